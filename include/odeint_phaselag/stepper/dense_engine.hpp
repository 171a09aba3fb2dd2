/// \file
/// Steps a named stepper, and interpolates in its last step.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP

#include <odeint_phaselag/stepper/dense_base.hpp>
#include <odeint_phaselag/stepper/stepper_base.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

/// The members of dense_output_stepper.
template <class Stepper>
class dense_engine : public dense_base<Stepper, checkpoint_access::space_of<Stepper>>
{
    static_assert(Stepper::kind == run_kind::named,
                  "odeint_phaselag: dense output with pl::automatic takes a tolerance. Use "
                  "odeint's make_dense_output");

public:
    using state_type = typename Stepper::state_type;
    using time_type = typename Stepper::time_type;

    explicit dense_engine(Stepper stepper = Stepper()) : m_stepper(std::move(stepper)) {}

    /// Sets the state, time and step. The history is kept if they continue it.
    template <class StateIn>
    void initialize(const StateIn& x, time_type t, time_type dt)
    {
        if (this->set_start(m_stepper.space(), x, t, dt))
            m_fine.reset();
        m_start = t;
        m_count = 0;
        m_settled = false;
    }

    /// Takes a step, and returns the interval that it covers.
    template <class System>
    std::pair<time_type, time_type> do_step(System system)
    {
        const time_type t = this->current_time();
        const time_type& dt = this->m_dt;
        if (dt == 0)
            return {t, t};
        state_type& next = this->next_state(m_stepper.space());
        if (m_settled)
            m_stepper.step(system, this->current_state(), next, t, dt, t + dt);
        else
            unsettled_step(system, next, t, dt);
        this->finish_step(m_start + static_cast<time_type>(++m_count) * dt);
        return {t, this->current_time()};
    }

    /// The state at t, without evaluating the system.
    /// \throws argument_error if t is more than a step's length outside the last step.
    template <class StateOut>
    void calc_state(time_type t, StateOut&& x) const
    {
        const time_type epoch = m_stepper.m_run ? m_stepper.m_run->clock().epoch : time_type(0);
        this->state_at(
            m_stepper.space(), t, x, epoch, [this](const time_type& lapse, StateOut& out) {
                const typename Stepper::run_type& run = *(m_fine ? *m_fine : m_stepper).m_run;
                m_stepper.space().write_from_layout(
                    out, run.layout(), [&](const state_rows<typename Stepper::real>& rows) {
                        run.interpolate(lapse, rows);
                    });
            });
    }

    /// Sizes are taken from the state given to initialize.
    template <class StateIn>
    void adjust_size(const StateIn& x)
    {
        m_stepper.adjust_size(x);
        if (!m_stepper.is_initialized())
            reset();
    }

    /// The multistep stepper within.
    const Stepper& stepper() const { return m_stepper; }

    /// Forgets the history, as at a jump in the force. The current state and time stay.
    void reset()
    {
        m_stepper.reset();
        m_fine.reset();
        this->forget_last_step();
        initialize(this->current_state(), this->current_time(), this->m_dt);
    }

private:
    /// A step that may be one of the first. The history then has no interpolant yet, so a second
    /// stepper crosses the step on a grid that is fine enough to fill its own.
    template <class System>
    void unsettled_step(System& system, state_type& result, const time_type& t, const time_type& dt)
    {
        Stepper next = m_stepper;
        state_type x = m_stepper.space().copy_of(this->current_state());
        next.step(system, x, x, t, dt, t + dt);

        std::optional<Stepper> fine;
        if (!next.m_run->is_running()) {
            fine = m_stepper;
            fine->reset();
            constexpr std::size_t count = Stepper::steps - 1;
            const time_type part = dt / static_cast<time_type>(count);
            state_type y = m_stepper.space().copy_of(this->current_state());
            for (std::size_t i = 0; i < count; ++i) {
                const time_type now = t + static_cast<time_type>(i) * part;
                fine->step(system, y, y, now, part,
                           i + 1 < count ? time_type(now + part) : time_type(t + dt));
            }
        }
        m_stepper.space().assign(result, x);
        m_stepper = std::move(next);
        m_fine = std::move(fine);
        m_settled = !m_fine && m_stepper.m_run->clock().step == dt;
    }

    Stepper m_stepper;
    std::optional<Stepper> m_fine;
    /// Times are m_start + m_count dt, which does not drift as a running sum would.
    time_type m_start = 0;
    std::int64_t m_count = 0;
    /// Whether the next step is sure to continue a full history.
    bool m_settled = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_DENSE_ENGINE_HPP
