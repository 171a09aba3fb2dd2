/// \file
/// Dense output: the states at both ends of the last step, and the stepper's interpolant between
/// them.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_STEPPER_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_STEPPER_HPP

#include <odeint_phaselag/checkpoint/archive.hpp>
#include <odeint_phaselag/stepper/drivers.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/numeric/odeint/stepper/stepper_categories.hpp>

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

/// Models odeint's dense-output stepper concept. `Inner` is a named stepper or a controller.
template <class Inner>
class dense_stepper : public own_drivers_mark
{
    static_assert(Inner::kind != run_kind::automatic,
                  "odeint_phaselag: dense output with pl::automatic takes a tolerance. Use "
                  "odeint's make_dense_output");
    static constexpr bool is_named = Inner::kind == run_kind::named;

public:
    using stepper_type = typename Inner::stepper_type;
    using controlled_stepper_type = Inner;
    using state_type = typename Inner::state_type;
    using value_type = typename Inner::value_type;
    using deriv_type = typename Inner::deriv_type;
    using time_type = typename Inner::time_type;
    using algebra_type = typename Inner::algebra_type;
    using operations_type = typename Inner::operations_type;
    using resizer_type = typename Inner::resizer_type;
    using stepper_category = odeint::dense_output_stepper_tag;

    explicit dense_stepper(Inner stepper = Inner()) : m_stepper(std::move(stepper)) {}

    /// For odeint's make_dense_output. The arguments are those of a controller.
    dense_stepper(const value_type& absolute, const value_type& relative,
                  const stepper_type& stepper)
        : m_stepper(absolute, relative, stepper)
    {
    }

    dense_stepper(const value_type& absolute, const value_type& relative, const time_type& max_dt,
                  const stepper_type& stepper)
        : m_stepper(absolute, relative, max_dt, stepper)
    {
    }

    // A move is a copy, so that there always are states.
    dense_stepper(const dense_stepper&) = default;
    dense_stepper& operator=(const dense_stepper&) = default;
    ~dense_stepper() = default;

    /// Sets the state and the time, and the step: with a tolerance, the longest that the next may
    /// be. The history is kept if they continue it.
    /// \throws non_finite_error unless t and dt are finite.
    template <class StateIn>
    void initialize(const StateIn& x, time_type t, time_type dt)
    {
        require_finite_times(t, dt);
        if (static_cast<const void*>(&x) != &current_state() || t != m_time) {
            m_states = std::make_shared<states>(states{space().copy_of(x), space().copy_of(x)});
            m_previous_time = t;
            m_fine.reset();
        }
        // odeint's integrate_adaptive asks for dt = end - t again and again if t + dt rounds to
        // more than the end.
        m_idle_calls = t == m_time ? m_idle_calls + 1 : 0;
        m_dt = m_idle_calls > most_idle_calls ? time_type(dt - 2 * epsilon<time_type>() * dt) : dt;
        m_time = m_start = t;
        m_count = 0;
        m_is_settled = false;
    }

    /// Takes a step, and returns the interval that it covers. It throws as the stepper within does.
    template <class System>
    std::pair<time_type, time_type> do_step(System system)
    {
        const time_type begin = m_time;
        m_idle_calls = 0;
        if (m_dt == 0)
            return {begin, begin};
        // Copies of the stepper share the states until one of them steps. Copying the states
        // themselves would not part them if their type is a handle.
        if (!is_sole_owner(m_states))
            m_states = std::make_shared<states>(
                states{space().copy_of((*m_states)[0]), space().copy_of((*m_states)[1])});
        state_type& next = (*m_states)[1 - m_current];
        time_type t = begin;
        if constexpr (is_named) {
            m_is_settled ? m_stepper.step(system, current_state(), next, t, m_dt, t + m_dt)
                         : unsettled_step(system, next);
            // Unlike a running sum, this does not drift.
            t = m_start + static_cast<time_type>(++m_count) * m_dt;
        } else {
            m_previous_time = m_time;
            m_stepper.step(system, current_state(), next, t, m_dt, true);
        }
        m_current = 1 - m_current;
        m_previous_time = std::exchange(m_time, t);
        return {begin, t};
    }

    /// Writes the state at t to `out`, without evaluating the system.
    /// \throws argument_error if t is more than a step's length outside the last step.
    template <class StateOut>
    void calc_state(time_type t, StateOut&& out) const
    {
        auto&& x = state_view(out);
        const time_type offset = t - m_time;
        const time_type length = m_time - m_previous_time;
        const bool is_covered =
            length != 0 && offset / length >= -2 && offset / length <= 1 + time_type(1) / 16;
        const time_type epoch =
            m_stepper.m_engine.run ? m_stepper.m_engine.run->core.clock.epoch : time_type(0);
        if (t == m_previous_time && length != 0) {
            space().assign(x, previous_state());
        } else if (is_covered && offset != 0) {
            space().match_size(x, current_state());
            (m_fine ? *m_fine : m_stepper).m_engine.interpolate(space(), offset, x);
        } else if (magnitude<time_type>(offset) <=
                   8 * epsilon<time_type>() * (magnitude<time_type>(t) + epoch)) {
            space().assign(x, current_state());
        } else {
            fail<argument_error>(
                "dense output is asked for t = ", t, ", but its last step is from ",
                m_previous_time, " to ", m_time, ". Call do_step until a step covers t.",
                magnitude<time_type>(offset) > 16 * epsilon<time_type>()
                    ? ""
                    : " odeint's drivers compare times with an absolute epsilon, so they cannot "
                      "tell times this close apart: use a smaller unit of time.");
        }
    }

    const state_type& current_state() const { return (*m_states)[m_current]; }
    const state_type& previous_state() const
    {
        return (*m_states)[m_time == m_previous_time ? m_current : 1 - m_current];
    }
    time_type current_time() const { return m_time; }
    time_type previous_time() const { return m_previous_time; }
    time_type current_time_step() const { return m_dt; }

    /// Sizes are taken from the state given to initialize.
    template <class StateIn>
    void adjust_size(const StateIn& x)
    {
        m_stepper.adjust_size(x);
        if (is_named && !m_stepper.is_initialized())
            reset();
    }

    /// Forgets the history, as at a jump in the force, and any statistics. The current state and
    /// time stay.
    void reset()
    {
        m_stepper.reset();
        m_fine.reset();
        m_previous_time = m_time;
        initialize(current_state(), m_time, m_dt);
    }

    /// The stepper within.
    const Inner& stepper() const { return m_stepper; }

    /// With a tolerance, the evaluations and steps since this object was made or reset.
    step_statistics statistics() const { return m_stepper.statistics(); }

private:
    using states = std::array<state_type, 2>;
    /// No program initializes a stepper this often without a step, unless it is in that loop.
    static constexpr int most_idle_calls = 1000;

    checkpoint_access::space_of<Inner> space() const { return m_stepper.space(); }

    /// A step of a named stepper that may be one of the first. The history then has no interpolant
    /// yet, so a second stepper crosses the step on a grid that is fine enough to fill its own.
    template <class System>
    void unsettled_step(System& system, state_type& result)
    {
        const time_type end = m_time + m_dt;
        Inner next = m_stepper;
        state_type x = space().copy_of(current_state());
        next.step(system, x, x, m_time, m_dt, end);
        std::optional<Inner> fine;
        if (next.m_engine.run->policy.is_starting()) {
            fine = m_stepper;
            fine->reset();
            constexpr std::size_t count = Inner::steps - 1;
            const time_type part = m_dt / static_cast<time_type>(count);
            state_type y = space().copy_of(current_state());
            for (std::size_t i = 0; i < count; ++i) {
                const time_type now = m_time + static_cast<time_type>(i) * part;
                fine->step(system, y, y, now, part, i + 1 < count ? time_type(now + part) : end);
            }
        }
        space().assign(result, x);
        m_stepper = std::move(next);
        m_fine = std::move(fine);
        m_is_settled = !m_fine && m_stepper.m_engine.run->core.clock.step == m_dt;
    }

    Inner m_stepper;
    std::shared_ptr<states> m_states = std::make_shared<states>();
    std::size_t m_current = 0;
    time_type m_time = 0;
    time_type m_previous_time = 0;
    time_type m_dt = 0;
    int m_idle_calls = 0;

    // These are for a named stepper, whose times are m_start + m_count m_dt.
    time_type m_start = 0;
    std::int64_t m_count = 0;
    std::optional<Inner> m_fine;
    /// Whether the next step is sure to continue a full history.
    bool m_is_settled = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_DENSE_STEPPER_HPP
