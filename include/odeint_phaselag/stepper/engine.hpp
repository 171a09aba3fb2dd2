/// \file
/// Takes each call of a stepper from the user's types to its run.

#ifndef ODEINT_PHASELAG_STEPPER_ENGINE_HPP
#define ODEINT_PHASELAG_STEPPER_ENGINE_HPP

#include <odeint_phaselag/control/run.hpp>
#include <odeint_phaselag/stepper/state_space.hpp>
#include <odeint_phaselag/system/inlined_system.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// The way of a call is step(), run::try_routine_step(), and the policy's routine_step(). For a
/// small state all of that is one function, with the functor inlined. Any other call takes
/// general_step().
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

    /// The short way for a small state. False if it does not serve this call.
    template <class System, class In, class Out>
    BOOST_FORCEINLINE bool
    try_inlined_step([[maybe_unused]] const settings_type& settings,
                     [[maybe_unused]] System& system, [[maybe_unused]] const In& in,
                     [[maybe_unused]] Out& out, [[maybe_unused]] const time& t,
                     [[maybe_unused]] const time& dt, [[maybe_unused]] const time& end)
    {
        if constexpr (traits::is_small && adapter_type::template has_fixed_size<const In> &&
                      adapter_type::template has_fixed_size<Out>) {
            if (BOOST_UNLIKELY(!run) ||
                (!traits::is_flat &&
                 run->core.gives_rate != gives_rate(arguments::template kind<unwrapped_t<System>>)))
                return false;
            if constexpr (traits::coordinates != 0)
                if (BOOST_LIKELY(run->core.shape == inlined_shape::second_order))
                    return inlined_step<true>(*run, settings, unwrap(system), in, out, t, dt, end);
            if constexpr (traits::is_flat && Policy::kind != run_kind::named)
                if (run->core.shape == inlined_shape::first_order)
                    return inlined_step<false>(*run, settings, unwrap(system), in, out, t, dt, end);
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
            m_adapter->bind(system, space.access, processes);
            if constexpr (Policy::kind != run_kind::named)
                m_adapter->template bind_for_rows<System>();
            return {m_adapter->read(in), m_adapter->begin_writing(out), t, dt, end, takes_one_step};
        };
        step_call<real, time> call = connect(is_new);
        outcome result = run->resume(*m_adapter, settings, call);
        if (BOOST_UNLIKELY(result == outcome::restart)) {
            // The functor's arguments are copied from the state again, whatever else that holds.
            if (!is_new && !traits::is_small && !adapter_type::takes_rows)
                call = connect(true);
            result = run->start(*m_adapter, settings, call);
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
    template <bool SecondOrder, class System, class In, class Out>
    ODEINT_PHASELAG_ONE_COPY static bool
    inlined_step(run_type& current, const settings_type& settings, System& system, const In& in,
                 Out& out, const time t, const time dt, const time end)
    {
        inlined_system<traits, arguments, access, System, SecondOrder> inlined(system);
        return current.try_routine_step(
            inlined, settings,
            {adapter_type::small_rows(in), adapter_type::small_rows(out), t, dt, end, false});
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
