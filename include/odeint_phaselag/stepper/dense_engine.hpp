/// \file
/// Steps a multistep stepper, and interpolates in its last step.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP

#include <odeint_phaselag/stepper/multistep_base.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

/// The members of dense_output_stepper.
template <class Stepper>
class dense_engine
{
public:
    using stepper_type = Stepper;
    using state_type = typename Stepper::state_type;
    using value_type = typename Stepper::value_type;
    using deriv_type = typename Stepper::deriv_type;
    using time_type = typename Stepper::time_type;
    using algebra_type = typename Stepper::algebra_type;
    using operations_type = typename Stepper::operations_type;
    using resizer_type = typename Stepper::resizer_type;
    using stepper_category = odeint::dense_output_stepper_tag;

    explicit dense_engine(Stepper stepper = Stepper()) : m_stepper(std::move(stepper)) {}

    /// Sets the state, time and step. The history is kept if they continue it.
    template <class StateIn>
    void initialize(const StateIn& x, time_type t, time_type dt)
    {
        require_finite_times(t, dt);
        if (static_cast<const void*>(&x) != &current_state() || t != m_time) {
            state_type copy = m_stepper.own_copy(x);
            m_states[1 - m_current] = copy;
            m_states[m_current] = std::move(copy);
            m_previous_time = t;
            m_fine.reset();
        }
        m_time = m_start = t;
        m_dt = dt;
        m_count = 0;
        m_settled = false;
    }

    /// Takes a step, and returns the interval that it covers.
    template <class System>
    std::pair<time_type, time_type> do_step(System system)
    {
        if (m_dt == 0)
            return {m_time, m_time};
        if (m_settled)
            m_stepper.step(unwrap(system), m_states[m_current], m_states[1 - m_current], m_time,
                           m_dt, m_time + m_dt);
        else
            unsettled_step(unwrap(system));
        m_current = 1 - m_current;
        m_previous_time = m_time;
        m_time = m_start + static_cast<time_type>(++m_count) * m_dt;
        return {m_previous_time, m_time};
    }

    /// The state at t, without evaluating the system.
    /// \throws argument_error if t is more than a step's length outside the last step.
    template <class StateOut>
    void calc_state(time_type t, StateOut&& x) const
    {
        const time_type lapse = t - m_time;
        const time_type length = m_time - m_previous_time;
        const bool covered =
            length != 0 && lapse / length >= -2 && lapse / length <= 1 + time_type(1) / 16;
        if (t == m_previous_time) {
            m_stepper.assign(x, previous_state());
        } else if (covered && lapse != 0) {
            m_stepper.match_size(x, current_state());
            (m_fine ? *m_fine : m_stepper).interpolate(lapse, x);
        } else if (magnitude<time_type>(lapse) <=
                   8 * epsilon<time_type>() *
                       (magnitude<time_type>(t) + m_stepper.m_run.core.clock().epoch)) {
            m_stepper.assign(x, current_state());
        } else {
            fail<argument_error>("dense output is asked for t = ", t,
                                 ", but its last step is from ", m_previous_time, " to ", m_time,
                                 ". Call do_step until a step covers t.");
        }
    }

    /// Sizes are taken from the state given to initialize.
    template <class StateIn>
    void adjust_size(const StateIn& x)
    {
        m_stepper.adjust_size(x);
    }

    const state_type& current_state() const { return m_states[m_current]; }
    const state_type& previous_state() const { return m_states[1 - m_current]; }
    time_type current_time() const { return m_time; }
    time_type previous_time() const { return m_previous_time; }
    time_type current_time_step() const { return m_dt; }

    /// The multistep stepper within.
    const Stepper& stepper() const { return m_stepper; }

    /// Forgets the history, as at a jump in the force. The current state and time stay.
    void reset()
    {
        m_stepper.reset();
        initialize(state_type(current_state()), m_time, m_dt);
    }

private:
    /// A step that may be one of the first. The history then has no interpolant yet, so a second
    /// stepper crosses the step on a grid that is fine enough to fill its own.
    template <class System>
    void unsettled_step(System& system)
    {
        const time_type end = m_time + m_dt;
        Stepper next = m_stepper;
        state_type x = current_state();
        next.step(system, x, x, m_time, m_dt, end);

        std::optional<Stepper> fine;
        if (!next.m_run.core.is_running()) {
            fine = m_stepper;
            fine->reset();
            constexpr std::size_t count = Stepper::steps - 1;
            const time_type dt = m_dt / static_cast<time_type>(count);
            state_type y = current_state();
            for (std::size_t i = 0; i < count; ++i) {
                const time_type t = m_time + static_cast<time_type>(i) * dt;
                fine->step(system, y, y, t, dt, i + 1 < count ? time_type(t + dt) : end);
            }
        }
        m_states[1 - m_current] = std::move(x);
        m_stepper = std::move(next);
        m_fine = std::move(fine);
        m_settled = !m_fine && m_stepper.m_run.core.clock().step == m_dt;
    }

    Stepper m_stepper;
    std::optional<Stepper> m_fine;
    std::array<state_type, 2> m_states{};
    std::size_t m_current = 0;
    /// Times are m_start + m_count m_dt, which does not drift as a running sum would.
    time_type m_start = 0;
    std::int64_t m_count = 0;
    time_type m_dt = 0;
    time_type m_time = 0;
    time_type m_previous_time = 0;
    /// Whether the next step is sure to continue a full history.
    bool m_settled = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP
