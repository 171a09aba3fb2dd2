/// \file
/// The part of odeint's interface that the flat and the partitioned steppers share.

#ifndef ODEINT_PHASELAG_STEPPER_MULTISTEP_BASE_HPP
#define ODEINT_PHASELAG_STEPPER_MULTISTEP_BASE_HPP

#include <odeint_phaselag/stepper/checkpoint.hpp>
#include <odeint_phaselag/stepper/step_engine.hpp>

#include <boost/numeric/odeint/stepper/stepper_categories.hpp>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

template <class Stepper>
class dense_engine;

template <class Method, class Arguments, class Value, class Time, class Algebra, class Operations>
class multistep_base : public step_engine<Method, Arguments, Value, Time, Algebra, Operations>
{
    using engine = typename multistep_base::step_engine;

protected:
    using real_type = typename engine::real_type;

public:
    using state_type = typename Arguments::state_type;
    using value_type = Value;
    using time_type = Time;
    using order_type = unsigned short;
    using stepper_category = odeint::stepper_tag;

    static constexpr std::size_t steps = Method::steps;
    static constexpr order_type order_value = Method::steps;

    /// A stepper that estimates the frequency at each start.
    multistep_base(const Algebra& algebra = Algebra()) : engine(algebra, {}) {}

    /// `frequency` is a number, a callable omega(t), per_component(...) or omega_squared(...).
    template <class Frequency,
              class = std::enable_if_t<!std::is_base_of_v<multistep_base, Frequency> &&
                                       !std::is_base_of_v<Algebra, Frequency>>>
    explicit multistep_base(Frequency frequency, const Algebra& algebra = Algebra())
        : engine(algebra, frequency_source<real_type, Time>(std::move(frequency)))
    {
    }

    order_type order() const { return order_value; }

    /// The frequency in use: negative for an exponential fit, the largest of a list, and 0 until an
    /// estimate or a callable has given one.
    real_type frequency() const
    {
        const frequency_source<real_type, Time>& source = m_options.frequency;
        return source.omega(m_run.core.is_cold() ? source.known() : m_run.core.given_frequency());
    }

    /// Forgets the history. The next step is that of a new stepper.
    void reset() { m_run = run(); }

    /// Whether there is a history.
    bool is_initialized() const { return !m_run.core.is_cold(); }

    /// Turns the probing evaluations and the oscillation check on (the default) or off.
    void set_checks(bool on)
    {
        m_options.checked = on;
        m_run.space.form.decoys_shown = false;
    }

    /// Advances x from t to t + dt. If it throws, x and the stepper are as they were.
    template <class System, class StateInOut>
    BOOST_FORCEINLINE void do_step(System system, StateInOut&& x, time_type t, time_type dt)
    {
        auto&& view = state_view(x);
        step(unwrap(system), view, view, t, dt, t + dt);
    }

    /// The same, out of place.
    template <class System, class StateIn, class StateOut,
              class = std::enable_if_t<Arguments::is_flat || is_pair_v<StateIn>>>
    void do_step(System system, const StateIn& in, time_type t, StateOut&& out, time_type dt)
    {
        match_size(out, in);
        step(unwrap(system), in, out, t, dt, t + dt);
    }

    /// Like adams_bashforth's: starts afresh, and advances x and t by steps - 1 steps.
    template <class System, class StateInOut>
    void initialize(System system, StateInOut&& x, time_type& t, time_type dt)
    {
        multistep_base fresh = *this;
        fresh.reset();
        auto trial = fresh.own_copy(x);
        for (std::size_t i = 0; i + 1 < steps; ++i)
            fresh.do_step(std::ref(unwrap(system)), trial, t + static_cast<Time>(i) * dt, dt);
        assign(x, trial);
        t += static_cast<Time>(steps - 1) * dt;
        replace(std::move(fresh.m_run));
    }

    /// Sizes are checked at every step, so this only drops a history of another size.
    template <class StateIn>
    void adjust_size(const StateIn& x)
    {
        if constexpr (is_pair_v<StateIn>)
            adjust_size(Arguments::position_of(x));
        else if (access().count(x) != m_run.space.object_size())
            reset();
    }

    /// For Boost.Serialization. A load that throws leaves the stepper as it was.
    template <class Archive>
    void serialize(Archive& archive, unsigned int /*version*/)
    {
        if constexpr (Archive::is_loading::value) {
            run_options<real_type, Time> options;
            stated_form<real_type> stated;
            run loaded;
            checkpoint_format::transfer(archive, Arguments::is_flat, m_options.frequency, options,
                                        stated, loaded.space.form, loaded.core);
            m_options = std::move(options);
            m_stated = std::move(stated);
            replace(std::move(loaded));
        } else {
            checkpoint_format::transfer(archive, Arguments::is_flat, m_options.frequency, m_options,
                                        m_stated, m_run.space.form, m_run.core);
        }
    }

protected:
    /// A step that also gives the force at its end.
    template <class System, class In, class Out, class Force>
    void step_with_force(System& system, const In& in, const Out& out, Force& force, const Time& t,
                         const Time& dt)
    {
        state_type trial = own_copy(in);
        multistep_base backup = *this;
        backup.step(system, trial, trial, t, dt, t + dt);
        system(trial.first, trial.second, force, t + dt);
        assign(out, trial);
        replace(std::move(backup.m_run));
    }

    void state_form(stated_form<real_type> stated)
    {
        m_stated = std::move(stated);
        reset();
    }

private:
    template <class Stepper>
    friend class dense_engine;

    using run = typename engine::run;
    using engine::access;
    using engine::assign;
    using engine::m_options;
    using engine::m_run;
    using engine::m_stated;
    using engine::replace;
    using engine::step;

    template <class State>
    state_type own_copy(const State& x) const
    {
        using position_type = typename Arguments::position_type;
        using momentum_type = typename Arguments::momentum_type;
        if constexpr (Arguments::is_flat)
            return access().template copy_of<state_type>(x);
        else
            return {access().template copy_of<position_type>(Arguments::position_of(x)),
                    access().template copy_of<momentum_type>(Arguments::momentum_of(x))};
    }

    template <class Out, class In>
    void match_size(Out& out, const In& in) const
    {
        access().match_size(Arguments::position_of(out), Arguments::position_of(in));
        access().match_size(Arguments::momentum_of(out), Arguments::momentum_of(in));
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_MULTISTEP_BASE_HPP
