/// \file
/// The part of odeint's interface that all fixed-step steppers with a history share.

#ifndef ODEINT_PHASELAG_STEPPER_STEPPER_BASE_HPP
#define ODEINT_PHASELAG_STEPPER_STEPPER_BASE_HPP

#include <odeint_phaselag/checkpoint/archive.hpp>
#include <odeint_phaselag/stepper/engine.hpp>

#include <boost/numeric/odeint/stepper/base/algebra_stepper_base.hpp>
#include <boost/numeric/odeint/stepper/stepper_categories.hpp>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// `Policy` says which method takes each step: see control/run.hpp.
template <template <class, class> class Policy, class Method, class Space>
class stepper_base : public odeint::algebra_stepper_base<typename Space::algebra_type,
                                                         typename Space::operations_type>
{
    using arguments = typename Space::arguments_type;
    using algebra_base = typename stepper_base::algebra_stepper_base;

protected:
    using real = typename Space::real;
    using space_type = Space;
    using method_type = Method;
    using policy_type = Policy<Method, typename Space::traits>;

public:
    using algebra_type = typename Space::algebra_type;
    using state_type = typename Space::state_type;
    using value_type = typename Space::value_type;
    using time_type = typename Space::time;
    using order_type = unsigned short;
    using stepper_category = odeint::stepper_tag;

    static constexpr std::size_t steps = Method::steps;
    static constexpr order_type order_value = Method::steps;

    /// A stepper that estimates the frequency.
    stepper_base(const algebra_type& algebra = algebra_type()) : algebra_base(algebra) {}

    /// \param frequency  The angular frequency to which the method is fitted: a number, a callable
    ///                   omega(t), per_component(...) or omega_squared(...). It is no tolerance.
    ///                   A bad one throws argument_error at the step that first uses it.
    template <class Frequency,
              class = std::enable_if_t<!std::is_base_of_v<stepper_base, Frequency> &&
                                       !std::is_base_of_v<algebra_type, Frequency>>>
    explicit stepper_base(Frequency frequency, const algebra_type& algebra = algebra_type())
        : algebra_base(algebra), m_settings{frequency_source<real, time_type>(std::move(frequency))}
    {
    }

    /// Refuses the tolerances that a bulirsch_stoer is constructed with.
    template <class Absolute, class Relative, class... More,
              class = std::enable_if_t<is_real_v<Relative>>>
    stepper_base(Absolute /*absolute*/, Relative /*relative*/, More... /*more*/)
    {
        static_assert(sizeof(Relative) == 0,
                      "odeint_phaselag: a stepper takes no tolerances itself. Write "
                      "make_controlled(absolute, relative, stepper), or make_dense_output");
    }

    order_type order() const { return order_value; }

    /// The frequency in use: negative for an exponential fit, the largest of a list, and 0 until an
    /// estimate or a callable has given one.
    real frequency() const
    {
        return m_settings.frequency.omega(is_initialized() ? m_engine.run->policy.frequency()
                                                           : m_settings.frequency.known());
    }

    /// Forgets the history. The next step is that of a new stepper.
    void reset() { m_engine.replace_run({}); }

    /// Whether there is a history.
    bool is_initialized() const { return m_engine.is_running(); }

    /// Turns a named stepper's probes and its test for oscillation on (the default) or off.
    void set_checks(bool on) { m_settings.checked = on; }

    /// Advances x from t to t + dt. If it throws, x is as it was.
    /// \param system  The functor, by value or through std::ref.
    /// \param x       The state at t. Any other than the last result restarts the method.
    /// \param dt      Of either sign. One that is shorter than the last keeps the history.
    /// \throws non_finite_error if t, dt, the state or the force is not finite.
    /// \throws argument_error for a bad frequency, list of masses or size of state.
    /// \throws unsuitable_system from a named stepper, unless the system is y'' = f(t, y); and from
    ///         any stepper, if a stated layout is not the system's or the state cannot be read.
    /// \throws step_size_error from a named stepper, if dt is unstable or resonates.
    template <class System, class StateInOut>
    BOOST_FORCEINLINE void do_step(System system, StateInOut&& x, time_type t, time_type dt)
    {
        auto&& view = state_view(x);
        step(system, view, view, t, dt, t + dt);
    }

    /// The same, from `in` to `out`, which is resized if it can be.
    template <class System, class StateIn, class StateOut,
              class = std::enable_if_t<arguments::is_flat || is_pair_v<StateIn>>>
    void do_step(System system, const StateIn& in, time_type t, StateOut&& out, time_type dt)
    {
        space().match_size(out, in);
        step(system, in, out, t, dt, t + dt);
    }

    /// Like adams_bashforth's: starts afresh, and advances x and t by steps - 1 steps. It throws as
    /// do_step does.
    template <class System, class StateInOut>
    void initialize(System system, StateInOut&& x, time_type& t, time_type dt)
    {
        stepper_base fresh = *this;
        fresh.reset();
        state_type trial = space().copy_of(x);
        for (std::size_t i = 0; i + 1 < steps; ++i) {
            const time_type now = t + static_cast<time_type>(i) * dt;
            fresh.step(system, trial, trial, now, dt, now + dt);
        }
        space().assign(x, trial);
        t += static_cast<time_type>(steps - 1) * dt;
        m_engine = std::move(fresh.m_engine);
    }

    /// Sizes are checked at every step, so this only drops a history of another size.
    template <class StateIn>
    void adjust_size(const StateIn& x)
    {
        if constexpr (is_pair_v<StateIn>)
            adjust_size(arguments::position_of(x));
        else if (is_initialized() && (arguments::is_flat ? 1 : 2) * space().access.count(x) !=
                                         m_engine.run->core.state.size())
            reset();
    }

    /// Refuses odeint's dense_output_runge_kutta<Stepper>, which calls this.
    template <class StateOut, class... Ends>
    void calc_state(StateOut& /*x*/, const Ends&... /*ends*/) const
    {
        static_assert(sizeof(StateOut) == 0,
                      "odeint_phaselag: for dense output, write make_dense_output(absolute, "
                      "relative, stepper), or for a fixed step pl::dense_output(named stepper)");
    }

    /// For Boost.Serialization. A load that throws checkpoint_error leaves the stepper as it was.
    template <class Archive>
    void serialize(Archive& archive, unsigned int /*version*/)
    {
        serialize_stepper(archive, *this);
    }

protected:
    /// A step that also gives the force at its end.
    template <class System, class In, class Out, class Force>
    void step_with_force(System& system, const In& in, const Out& out, Force& force,
                         const time_type& t, const time_type& dt)
    {
        state_type trial = space().copy_of(in);
        stepper_base next = *this;
        next.step(system, trial, trial, t, dt, t + dt);
        typename Space::owners_type owners(trial.first);
        owners.processes().attempt(
            [&] { unwrap(system)(trial.first, trial.second, force, t + dt); });
        owners.processes().any(false);
        space().assign(out, trial);
        m_engine = std::move(next.m_engine);
    }

    void state_form(stated_form<real> stated)
    {
        m_settings.stated = std::move(stated);
        reset();
    }

    step_statistics counts() const { return m_engine.counts(); }

private:
    template <class Stepper>
    friend class dense_stepper;
    template <class Stepper>
    friend class controller;
    friend checkpoint_access;

    static constexpr run_kind kind = policy_type::kind;

    Space space() const { return Space(this->m_algebra); }
    stepper_settings<real, time_type>& settings() { return m_settings; }

    template <class System, class In, class Out>
    BOOST_FORCEINLINE void step(System& system, const In& in, Out& out, const time_type& t,
                                const time_type& dt, const time_type& end)
    {
        if (!m_engine.try_routine_step(space(), m_settings, system, in, out, t, dt, end))
            general_step(system, in, out, t, dt, end);
    }

    template <class System, class In, class Out>
    BOOST_NOINLINE void general_step(System& system, const In& in, Out& out, const time_type t,
                                     const time_type dt, const time_type end)
    {
        require_finite_times(t, dt);
        if (dt == 0)
            space().assign(out, in);
        else
            m_engine.general_step(space(), m_settings, system, in, out, t, dt, end, false);
    }

    stepper_settings<real, time_type> m_settings;
    engine<policy_type, Space> m_engine;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_STEPPER_BASE_HPP
