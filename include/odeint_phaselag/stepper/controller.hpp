/// \file
/// The controlled stepper that odeint's make_controlled gives.

#ifndef ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP
#define ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP

#include <odeint_phaselag/control/adaptive_run.hpp>
#include <odeint_phaselag/stepper/stepper_base.hpp>
#include <odeint_phaselag/util/shared_history.hpp>

#include <boost/numeric/odeint/stepper/controlled_step_result.hpp>
#include <boost/serialization/level.hpp>

#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// Models odeint's controlled stepper concept. `Stepper` gives the types, the symmetric method and
/// its frequency.
template <class Stepper>
class controller
{
    using space_type = typename Stepper::space_type;
    using method_type = typename Stepper::method_type;
    using real = typename space_type::real;
    using arguments = typename space_type::arguments_type;
    using run_type = adaptive_run<method_type, typename space_type::traits>;

public:
    using stepper_type = Stepper;
    using state_type = typename Stepper::state_type;
    using value_type = typename Stepper::value_type;
    using deriv_type = typename Stepper::deriv_type;
    using time_type = typename Stepper::time_type;
    using algebra_type = typename Stepper::algebra_type;
    using operations_type = typename Stepper::operations_type;
    using resizer_type = typename Stepper::resizer_type;
    using stepper_category = odeint::controlled_stepper_tag;

    /// odeint's default tolerances.
    controller()
        : controller(static_cast<value_type>(1e-6), static_cast<value_type>(1e-6), Stepper())
    {
    }

    controller(const value_type& absolute, const value_type& relative, const Stepper& stepper)
        : controller(absolute, relative, 0, stepper)
    {
    }

    /// A `max_dt` of 0 means no limit. Its sign does not matter.
    controller(const value_type& absolute, const value_type& relative, const time_type& max_dt,
               const Stepper& stepper)
        : controller(tolerance<value_type>{absolute, relative, relative}, max_dt, stepper)
    {
    }

    /// Advances x and t by dt, and suggests the next dt. On `fail` only dt has changed. If it
    /// throws, nothing has.
    template <class System, class StateInOut>
    BOOST_FORCEINLINE odeint::controlled_step_result try_step(System system, StateInOut&& x,
                                                              time_type& t, time_type& dt)
    {
        auto&& view = state_view(x);
        return step(system, view, view, t, dt, false);
    }

    /// The same, out of place.
    template <class System, class StateIn, class StateOut,
              class = std::enable_if_t<!std::is_same_v<std::decay_t<StateOut>, time_type> ||
                                       std::is_same_v<state_type, time_type>>>
    odeint::controlled_step_result try_step(System system, const StateIn& in, time_type& t,
                                            StateOut&& out, time_type& dt)
    {
        space().match_size(out, in);
        return step(system, in, out, t, dt, false);
    }

    /// odeint's forms with a known derivative, which is not read.
    template <class System, class StateInOut, class DerivIn,
              class = std::enable_if_t<!std::is_same_v<DerivIn, time_type>>>
    odeint::controlled_step_result try_step(System system, StateInOut& x, const DerivIn& /*dxdt*/,
                                            time_type& t, time_type& dt)
    {
        return try_step(std::move(system), x, t, dt);
    }

    template <class System, class StateIn, class DerivIn, class StateOut>
    odeint::controlled_step_result try_step(System system, const StateIn& in,
                                            const DerivIn& /*dxdt*/, time_type& t, StateOut& out,
                                            time_type& dt)
    {
        return try_step(std::move(system), in, t, out, dt);
    }

    /// The forms of odeint's controlled runge_kutta_dopri5. They only forget the history.
    template <class DerivIn>
    void initialize(const DerivIn& /*dxdt*/)
    {
        m_history.reset();
    }

    template <class System, class StateIn>
    void initialize(System /*system*/, const StateIn& /*x*/, time_type /*t*/)
    {
        m_history.reset();
    }

    /// Forgets the history and the statistics.
    void reset()
    {
        m_history.reset();
        m_counts = {};
    }

    /// Whether there is a history.
    bool is_initialized() const { return m_history.get() != nullptr; }

    /// Sizes are checked at every step, so this does nothing.
    template <class StateIn>
    void adjust_size(const StateIn& /*x*/)
    {
    }

    /// The stepper that this one was made from. It takes no steps itself.
    const Stepper& stepper() const { return m_stepper; }

    /// The evaluations and steps since this object was made or reset. Drivers work on a copy unless
    /// they are given std::ref.
    step_statistics statistics() const { return m_counts; }

    /// For Boost.Serialization. A load that throws leaves the stepper as it was.
    template <class Archive>
    void serialize(Archive& archive, unsigned int /*version*/)
    {
        serialize_stepper(archive, *this);
    }

protected:
    controller(const tolerance<value_type>& allowed, const time_type& max_dt, Stepper stepper)
        : m_stepper(std::move(stepper)), m_limits{{static_cast<real>(allowed.absolute),
                                                   static_cast<real>(allowed.relative),
                                                   static_cast<real>(allowed.relative_to_step)}}
    {
        m_stepper.reset();
        if (!(magnitude<time_type>(max_dt) >= 0))
            fail<argument_error>("max_dt is not a number. Give 0 for no limit.");
        if (max_dt != 0)
            m_limits.max_dt = (std::min)(m_limits.max_dt, magnitude<time_type>(max_dt));
    }

private:
    template <class Any>
    friend class controlled_dense_output;
    friend checkpoint_access;

    static constexpr run_kind kind = run_kind::controlled;

    struct history
    {
        run_type run;
        cache_ptr<typename space_type::adapter_type> adapter;
    };

    space_type space() const { return m_stepper.space(); }
    const stepper_settings<real, time_type>& settings() const { return m_stepper.settings(); }
    const run_type* run() const { return is_initialized() ? &m_history.get()->run : nullptr; }
    std::size_t stored_values() const { return run() ? run()->layout().values : 0; }

    template <class System, class In, class Out>
    BOOST_FORCEINLINE odeint::controlled_step_result
    step(System& system, const In& in, Out& out, time_type& t, time_type& dt, bool one_step)
    {
        require_finite_times(t, dt);
        if (BOOST_UNLIKELY(dt == 0)) {
            space().assign(out, in);
            return odeint::success;
        }
        if (BOOST_UNLIKELY(magnitude<time_type>(dt) > m_limits.max_dt) && exceeds_max_dt(t, dt)) {
            dt = dt > 0 ? m_limits.max_dt : time_type(-m_limits.max_dt);
            if (!one_step)
                return odeint::fail;
        }
        typename space_type::owners_type owners(arguments::position_of(in));
        const communicator<real> processes = owners.processes();
        space().require_equal_halves(processes, in);
        history& past = m_history.acquire(
            [&](const history& candidate) { return candidate.run.clock().continues(t, dt); });
        typename space_type::adapter_type& adapter =
            space().connect(past.adapter, system, in, processes);

        const std::uint64_t evaluations = adapter.evaluations();
        const bool served = past.run.advance(
            {adapter, settings(), m_limits, m_counts},
            {adapter.read(in), adapter.begin_writing(out), t, dt, t + dt}, one_step, dt);
        m_counts.evaluations += adapter.evaluations() - evaluations;
        if (BOOST_UNLIKELY(!served))
            return odeint::fail;
        adapter.finish_writing(out);
        t = past.run.clock().now();
        return odeint::success;
    }

    /// A dt that is the difference of two times may be over the limit by their rounding.
    bool exceeds_max_dt(const time_type& t, const time_type& dt) const
    {
        return magnitude<time_type>(dt) - m_limits.max_dt >
               4 * epsilon<time_type>() * (magnitude<time_type>(t) + m_limits.max_dt);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_stepper.m_settings, m_limits);
        transfer_statistics(stream, m_counts);
        const bool present = stream.exchange(is_initialized() ? 1 : 0) != 0;
        if (Stream::loading)
            m_history.reset();
        if (Stream::loading && present)
            m_history.acquire([](const history& /*any*/) { return true; });
        // Saving changes nothing.
        if (present)
            stream(const_cast<run_type&>(*run()));
    }

    Stepper m_stepper;
    step_limits<real, time_type> m_limits;
    shared_history<history> m_history;
    step_statistics m_counts;
};

} // namespace odeint_phaselag::detail

/// The checkpoint carries its own version, so the archive adds no class information.
template <class Stepper>
struct boost::serialization::implementation_level<odeint_phaselag::detail::controller<Stepper>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP
