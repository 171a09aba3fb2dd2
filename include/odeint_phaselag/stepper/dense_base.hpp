/// \file
/// What the dense-output steppers share: the last step's two states, and their times.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_BASE_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_BASE_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/numeric/odeint/stepper/stepper_categories.hpp>

#include <array>
#include <cstddef>
#include <memory>

namespace odeint_phaselag::detail {

/// Marks the steppers whose drivers are mended in dense_drivers.hpp.
struct dense_output_mark
{};

template <class Stepper, class Space>
class dense_base : public dense_output_mark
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
    using stepper_category = boost::numeric::odeint::dense_output_stepper_tag;

    dense_base() = default;
    // A move is a copy, so that there always are states.
    dense_base(const dense_base&) = default;
    dense_base& operator=(const dense_base&) = default;
    ~dense_base() = default;

    const state_type& current_state() const { return (*m_states)[m_current]; }
    const state_type& previous_state() const
    {
        return (*m_states)[m_time == m_previous_time ? m_current : 1 - m_current];
    }
    time_type current_time() const { return m_time; }
    time_type previous_time() const { return m_previous_time; }
    time_type current_time_step() const { return m_dt; }

protected:
    /// Sets the state, time and step. False if the state and time are the current ones.
    template <class StateIn>
    bool set_start(const Space& space, const StateIn& x, const time_type& t, const time_type& dt)
    {
        require_finite_times(t, dt);
        const bool is_new = static_cast<const void*>(&x) != &current_state() || t != m_time;
        if (is_new) {
            m_states = std::make_shared<states>(states{space.copy_of(x), space.copy_of(x)});
            m_previous_time = t;
        }
        m_time = t;
        m_dt = dt;
        return is_new;
    }

    /// Where the next step's result goes.
    state_type& next_state(const Space& space)
    {
        // Copies of the stepper share the states until one of them steps. Copying the states
        // themselves would not part them if their type is a handle.
        if (!is_sole_owner(m_states))
            m_states = std::make_shared<states>(
                states{space.copy_of((*m_states)[0]), space.copy_of((*m_states)[1])});
        return (*m_states)[1 - m_current];
    }

    void forget_last_step() { m_previous_time = m_time; }

    void finish_step(const time_type& t)
    {
        m_current = 1 - m_current;
        m_previous_time = m_time;
        m_time = t;
    }

    /// Writes the state at t to x. interpolate(lapse, x) gives it at `lapse` after the current
    /// time. `epoch` is the size of the times that the driver has computed with.
    template <class StateOut, class Interpolate>
    void state_at(const Space& space, const time_type& t, StateOut& x, const time_type& epoch,
                  const Interpolate& interpolate) const
    {
        const time_type lapse = t - m_time;
        const time_type length = m_time - m_previous_time;
        const bool covered =
            length != 0 && lapse / length >= -2 && lapse / length <= 1 + time_type(1) / 16;
        if (t == m_previous_time && length != 0) {
            space.assign(x, previous_state());
        } else if (covered && lapse != 0) {
            space.match_size(x, current_state());
            interpolate(lapse, x);
        } else if (magnitude<time_type>(lapse) <=
                   8 * epsilon<time_type>() * (magnitude<time_type>(t) + epoch)) {
            space.assign(x, current_state());
        } else {
            fail<argument_error>(
                "dense output is asked for t = ", t, ", but its last step is from ",
                m_previous_time, " to ", m_time, ". Call do_step until a step covers t.",
                magnitude<time_type>(lapse) > 16 * epsilon<time_type>()
                    ? ""
                    : " odeint's drivers compare times with an absolute epsilon, so they cannot "
                      "tell times this close apart: use a smaller unit of time.");
        }
    }

    time_type m_dt = 0;

private:
    using states = std::array<state_type, 2>;

    std::shared_ptr<states> m_states = std::make_shared<states>();
    std::size_t m_current = 0;
    time_type m_time = 0;
    time_type m_previous_time = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_DENSE_BASE_HPP
