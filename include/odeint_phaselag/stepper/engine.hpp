/// \file
/// Takes each call of a stepper from the user's types to its run.

#ifndef ODEINT_PHASELAG_STEPPER_ENGINE_HPP
#define ODEINT_PHASELAG_STEPPER_ENGINE_HPP

#include <odeint_phaselag/control/run.hpp>
#include <odeint_phaselag/stepper/state_space.hpp>
#include <odeint_phaselag/system/inlined_system.hpp>
#include <odeint_phaselag/system/sized_system.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// The way of most calls is try_routine_step() here and in the run, and the policy's
/// routine_step(). For a small state all of that is one function, with the functor inlined. Any
/// other call takes general_step().
template <class Policy, class Space>
class engine
{
    using real = typename Space::real;
    using time = typename Space::time;
    using traits = typename Space::traits;
    using arguments = typename Space::arguments_type;
    using access = typename Space::access_type;
    using adapter_type = typename Space::adapter_type;
    using settings_type = stepper_settings<real, time>;

public:
    using run_type = detail::run<Policy>;

    /// Whether there is a history.
    bool is_running() const { return run && run->core.is_sound; }
    step_statistics counts() const { return run ? run->core.counts : step_statistics(); }

    void replace_run(copying_ptr<run_type> other)
    {
        run = std::move(other);
        m_adapter.reset();
    }

    /// The short way. False if it does not serve this call.
    template <class System, class In, class Out>
    BOOST_FORCEINLINE bool
    try_routine_step([[maybe_unused]] const Space& space,
                     [[maybe_unused]] const settings_type& settings,
                     [[maybe_unused]] System& system, [[maybe_unused]] const In& in,
                     [[maybe_unused]] Out& out, [[maybe_unused]] const time& t,
                     [[maybe_unused]] const time& dt, [[maybe_unused]] const time& end)
    {
        if constexpr (traits::is_small) {
            if constexpr (adapter_type::template has_fixed_size<const In> &&
                          adapter_type::template has_fixed_size<Out>)
                return BOOST_LIKELY(
                           run &&
                           (traits::is_flat ||
                            run->core.gives_rate ==
                                gives_rate(arguments::template kind<unwrapped_t<System>>))) &&
                       try_inlined_step(settings, unwrap(system), in, out, t, dt, end);
        } else if constexpr (steps_in_place<In, Out>) {
            if (BOOST_UNLIKELY(!m_adapter || !m_adapter->fits(space.access, in) ||
                               !space.has_equal_halves(in)))
                return false;
            m_adapter->template bind<with_rows>(system, space.access, communicator<real>());
            return adapter_step(m_adapter->read(in), m_adapter->begin_writing(out), *run,
                                *m_adapter, settings, t, dt, end);
        }
        return false;
    }

    /// Serves any call whose dt is not 0. False if the policy refuses that dt.
    template <class System, class In, class Out>
    BOOST_FORCEINLINE bool general_step(const Space& space, const settings_type& settings,
                                        System& system, const In& in, Out& out, const time& t,
                                        const time& dt, const time& end, bool takes_one_step)
    {
        typename Space::owners_type owners(arguments::position_of(in));
        const communicator<real> processes = owners.processes();
        space.require_equal_halves(processes, in);
        const bool is_new = !m_adapter || !m_adapter->fits(space.access, in);
        const auto connect = [&](bool afresh) -> step_call<real, time> {
            if (BOOST_UNLIKELY(afresh))
                make_adapter(space, in);
            m_adapter->template bind<with_rows>(system, space.access, processes);
            return {m_adapter->read(in), m_adapter->begin_writing(out), t, dt, end, takes_one_step};
        };
        step_call<real, time> call = connect(is_new);
        // A copied or loaded stepper has no adapter yet, but must step just as its original would.
        const bool was_not_tried = is_new || !steps_in_place<In, Out>;
        outcome result =
            !traits::distributed && was_not_tried && run->core.countdown > 0 &&
                    adapter_step(call.in, call.out, *run, *m_adapter, settings, t, dt, end)
                ? outcome::done
                : run->resume(*m_adapter, settings, step_call<real, time>(call));
        if (BOOST_UNLIKELY(result == outcome::restart)) {
            // The functor's arguments are copied from the state again, whatever else that holds.
            if (!is_new && !traits::is_small && !adapter_type::takes_rows)
                call = connect(true);
            result = run->start(*m_adapter, settings, step_call<real, time>(call));
        }
        if (result == outcome::done)
            m_adapter->finish_writing(out);
        return result == outcome::done;
    }

    /// Writes the state at `offset` after the present one. It is valid over the last step.
    template <class State>
    void interpolate(const Space& space, const time& offset, State& x) const
    {
        space.write_from_layout(x, run->policy.layout(run->core.state.size()),
                                [&](const state_rows<real>& rows) {
                                    run->policy.interpolate(run->core.clock.offset + offset, rows);
                                });
    }

    copying_ptr<run_type> run;

private:
    template <class System, bool SecondOrder>
    using inlined_type = inlined_system<traits, arguments, access, System, SecondOrder>;

    /// Whether try_routine_step() takes these states to adapter_step().
    template <class In, class Out>
    static constexpr bool steps_in_place =
        !traits::is_small && !traits::distributed &&
        adapter_type::template is_contiguous<const In> && adapter_type::template is_contiguous<Out>;

    static constexpr bool with_rows = Policy::kind != run_kind::named;

    template <class System, class In, class Out>
    BOOST_FORCEINLINE bool
    try_inlined_step([[maybe_unused]] const settings_type& settings,
                     [[maybe_unused]] System& system, [[maybe_unused]] const In& in,
                     [[maybe_unused]] Out& out, [[maybe_unused]] const time& t,
                     [[maybe_unused]] const time& dt, [[maybe_unused]] const time& end)
    {
        if constexpr (traits::coordinates != 0)
            if (BOOST_LIKELY(run->core.shape == inlined_shape::second_order))
                return inlined_step<inlined_type<System, true>>(*run, settings, system, in, out, t,
                                                                dt, end);
        if constexpr (traits::is_flat && Policy::kind != run_kind::named)
            if (run->core.shape == inlined_shape::first_order)
                return inlined_step<inlined_type<System, false>>(*run, settings, system, in, out, t,
                                                                 dt, end);
        if constexpr (adapter_type::takes_rows && Policy::kind == run_kind::automatic)
            if (run->core.shape == inlined_shape::rows)
                return inlined_step<inlined_row_system<traits, System>>(*run, settings, system, in,
                                                                        out, t, dt, end);
        return false;
    }

    template <class Inlined, class System, class In, class Out>
    ODEINT_PHASELAG_ONE_COPY ODEINT_PHASELAG_FLATTEN static bool
    inlined_step(run_type& current, const settings_type& settings, System& system, const In& in,
                 Out& out, const time t, const time dt, const time end)
    {
        Inlined inlined(system);
        return current.try_routine_step(
            inlined, settings,
            {adapter_type::small_rows(in), adapter_type::small_rows(out), t, dt, end, false});
    }

    /// The routine step of any state that has no inlined one.
    ODEINT_PHASELAG_ONE_COPY static bool adapter_step(const state_rows<const real> in,
                                                      const state_rows<real> out, run_type& current,
                                                      row_system<traits>& system,
                                                      const settings_type& settings, const time t,
                                                      const time dt, const time end)
    {
        if (BOOST_UNLIKELY(current.core.countdown == 0 || !current.suits(system)))
            return false;
        current.policy.use_layout(system);
        const step_call<real, time> call{in, out, t, dt, end, false};
        if constexpr (traits::is_fixed && !traits::is_small) {
            if constexpr (traits::coordinates != 0)
                if (BOOST_LIKELY(current.core.shape == inlined_shape::second_order))
                    return current.try_routine_step(sized_system<traits, true>{system}, settings,
                                                    call);
            if constexpr (traits::is_flat && Policy::kind != run_kind::named)
                if (current.core.shape == inlined_shape::first_order)
                    return current.try_routine_step(sized_system<traits, false>{system}, settings,
                                                    call);
        }
        return current.try_routine_step(system, settings, call);
    }

    template <class State>
    BOOST_NOINLINE void make_adapter(const Space& space, const State& x)
    {
        m_adapter.reset();
        m_adapter.reset(new adapter_type(space.access, x, Policy::kind == run_kind::named));
        if (!run)
            run.reset(new run_type);
    }

    /// There is none without a run.
    cache_ptr<adapter_type> m_adapter;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_ENGINE_HPP
