/// \file
/// The controlled stepper that odeint's make_controlled gives.

#ifndef ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP
#define ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP

#include <odeint_phaselag/control/tolerance_policy.hpp>
#include <odeint_phaselag/stepper/drivers.hpp>
#include <odeint_phaselag/stepper/stepper_base.hpp>

#include <boost/numeric/odeint/stepper/controlled_step_result.hpp>
#include <boost/serialization/level.hpp>

#include <limits>
#include <tuple>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// Models odeint's controlled stepper concept. `Stepper` gives the types, the symmetric method and
/// its frequency.
template <class Stepper>
class controller : public own_drivers_mark
{
    using space_type = typename Stepper::space_type;
    using method_type = typename Stepper::method_type;
    using real = typename space_type::real;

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

    /// The error of each value in one step is held to `absolute` plus `relative` times its size.
    /// `stepper` gives the symmetric method, its frequency and any stated layout.
    controller(const value_type& absolute, const value_type& relative, const Stepper& stepper)
        : controller(absolute, relative, 0, stepper)
    {
    }

    /// A `max_dt` of 0 means no limit. Its sign does not matter.
    /// \throws argument_error if it is NaN.
    controller(const value_type& absolute, const value_type& relative, const time_type& max_dt,
               const Stepper& stepper)
        : controller(tolerance<value_type>{absolute, relative, relative}, max_dt, stepper)
    {
    }

    /// Advances x and t by dt, and suggests the next dt. On `fail` only dt has changed. If it
    /// throws, nothing has.
    /// \param system  The functor, by value or through std::ref.
    /// \param dt      The time to advance by, of either sign. It becomes the suggestion.
    /// \throws step_size_error at a singularity.
    /// \throws non_finite_error if t, dt, the state or the force is not finite.
    /// \throws argument_error for a tolerance that is negative or not finite, or a bad frequency.
    /// \throws tolerance_error if both tolerances are 0.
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
        forget_history();
    }

    template <class System, class StateIn>
    void initialize(System /*system*/, const StateIn& /*x*/, time_type /*t*/)
    {
        forget_history();
    }

    /// Forgets the history and the statistics.
    void reset() { m_engine.replace_run({}); }

    /// Whether there is a history.
    bool is_initialized() const { return m_engine.is_running(); }

    /// Sizes are checked at every step, so this does nothing.
    template <class StateIn>
    void adjust_size(const StateIn& /*x*/)
    {
    }

    /// The stepper that this one was made from. It takes no steps itself.
    const Stepper& stepper() const { return m_stepper; }

    /// The evaluations and steps since this object was made or reset. Drivers work on a copy unless
    /// they are given std::ref.
    step_statistics statistics() const { return m_engine.counts(); }

    /// For Boost.Serialization. A load that throws checkpoint_error leaves the stepper as it was.
    template <class Archive>
    void serialize(Archive& archive, unsigned int /*version*/)
    {
        serialize_stepper(archive, *this);
    }

protected:
    controller(const tolerance<value_type>& allowed, const time_type& max_dt, Stepper stepper)
        : m_stepper(std::move(stepper))
    {
        m_stepper.reset();
        if (!(magnitude<time_type>(max_dt) >= 0))
            fail<argument_error>("max_dt is not a number. Give 0 for no limit.");
        constexpr bool is_named = Stepper::kind == run_kind::named;
        const time_type no_limit = (std::numeric_limits<time_type>::max)();
        settings().allowed = {static_cast<real>(allowed.absolute),
                              static_cast<real>(allowed.relative),
                              static_cast<real>(allowed.relative_to_step)};
        settings().max_dt =
            max_dt != 0 ? (std::min)(no_limit, magnitude<time_type>(max_dt)) : no_limit;
        settings().is_named = is_named;
    }

private:
    template <class Any>
    friend class dense_stepper;
    friend checkpoint_access;

    static constexpr run_kind kind = run_kind::controlled;

    space_type space() const { return m_stepper.space(); }
    stepper_settings<real, time_type>& settings() { return m_stepper.settings(); }

    void forget_history()
    {
        if (m_engine.run) {
            m_engine.run->core.is_sound = false;
            m_engine.run->core.countdown = 0;
        }
    }

    /// With `takes_one_step` it cannot fail, and may stop short of t + dt.
    template <class System, class In, class Out>
    BOOST_FORCEINLINE odeint::controlled_step_result
    step(System& system, const In& in, Out& out, time_type& t, time_type& dt, bool takes_one_step)
    {
        const time_type end = t + dt;
        if (!m_engine.try_routine_step(space(), settings(), system, in, out, t, dt, end)) {
            // Copies, so that the caller's own can stay in registers.
            std::pair<time_type, time_type> times{t, dt};
            const bool is_served =
                general_step(system, in, out, times.first, times.second, takes_one_step);
            std::tie(t, dt) = times;
            return is_served ? odeint::success : odeint::fail;
        }
        t = end;
        dt = m_engine.run->core.suggestion;
        return odeint::success;
    }

    template <class System, class In, class Out>
    BOOST_NOINLINE bool general_step(System& system, const In& in, Out& out, time_type& t,
                                     time_type& dt, bool takes_one_step)
    {
        require_finite_times(t, dt);
        if (dt == 0) {
            space().assign(out, in);
            return true;
        }
        // A dt that is the difference of two times may be over the limit by their rounding.
        const time_type& max_dt = settings().max_dt;
        if (magnitude<time_type>(dt) > max_dt &&
            magnitude<time_type>(dt) - max_dt >
                4 * epsilon<time_type>() * (magnitude<time_type>(t) + max_dt)) {
            dt = dt > 0 ? max_dt : time_type(-max_dt);
            if (!takes_one_step)
                return false;
        }
        const bool is_served = m_engine.general_step(space(), settings(), system, in, out, t, dt,
                                                     t + dt, takes_one_step);
        t = is_served ? m_engine.run->core.clock.now : t;
        dt = m_engine.run->core.suggestion;
        return is_served;
    }

    Stepper m_stepper;
    engine<tolerance_policy<method_type, typename space_type::traits>, space_type> m_engine;
};

} // namespace odeint_phaselag::detail

/// The checkpoint carries its own version, so the archive adds no class information.
template <class Stepper>
struct boost::serialization::implementation_level<odeint_phaselag::detail::controller<Stepper>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_CONTROLLER_HPP
