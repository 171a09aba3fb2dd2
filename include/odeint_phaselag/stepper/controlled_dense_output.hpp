/// \file
/// The dense-output stepper that odeint's make_dense_output gives.

#ifndef ODEINT_PHASELAG_STEPPER_CONTROLLED_DENSE_OUTPUT_HPP
#define ODEINT_PHASELAG_STEPPER_CONTROLLED_DENSE_OUTPUT_HPP

#include <odeint_phaselag/stepper/controller.hpp>
#include <odeint_phaselag/stepper/dense_drivers.hpp>

#include <utility>

namespace odeint_phaselag::detail {

/// Models odeint's dense-output stepper concept, with steps that meet a tolerance.
template <class Stepper>
class controlled_dense_output : public dense_base<Stepper, checkpoint_access::space_of<Stepper>>
{
public:
    using controlled_stepper_type = controller<Stepper>;
    using state_type = typename Stepper::state_type;
    using value_type = typename Stepper::value_type;
    using time_type = typename Stepper::time_type;

    explicit controlled_dense_output(const controller<Stepper>& stepper = {}) : m_stepper(stepper)
    {
    }

    controlled_dense_output(const value_type& absolute, const value_type& relative,
                            const Stepper& stepper)
        : m_stepper(absolute, relative, stepper)
    {
    }

    controlled_dense_output(const value_type& absolute, const value_type& relative,
                            const time_type& max_dt, const Stepper& stepper)
        : m_stepper(absolute, relative, max_dt, stepper)
    {
    }

    /// Sets the state and the time, and the longest that the next step may be. The history is kept
    /// if they continue it.
    template <class StateIn>
    void initialize(const StateIn& x, time_type t, time_type dt)
    {
        this->set_start(m_stepper.space(), x, t, dt);
    }

    /// Takes a step, and returns the interval that it covers.
    template <class System>
    std::pair<time_type, time_type> do_step(System system)
    {
        const time_type begin = this->current_time();
        if (this->m_dt == 0)
            return {begin, begin};
        time_type t = begin;
        state_type& next = this->next_state(m_stepper.space());
        this->forget_last_step();
        m_stepper.step(system, this->current_state(), next, t, this->m_dt, true);
        this->finish_step(t);
        return {begin, t};
    }

    /// The state at t, without evaluating the system.
    /// \throws argument_error if t is more than a step's length outside the last step.
    template <class StateOut>
    void calc_state(time_type t, StateOut&& x) const
    {
        const auto* run = m_stepper.run();
        this->state_at(m_stepper.space(), t, x, run ? run->clock().epoch() : time_type(0),
                       [&](const time_type& lapse, StateOut& out) {
                           m_stepper.space().write_from_layout(out, run->layout(),
                                                               [&](const state_rows<real>& rows) {
                                                                   run->interpolate(lapse, rows);
                                                               });
                       });
    }

    /// Sizes are taken from the state given to initialize.
    template <class StateIn>
    void adjust_size(const StateIn& /*x*/)
    {
    }

    /// Forgets the history and the statistics. The current state and time stay.
    void reset()
    {
        m_stepper.reset();
        this->forget_last_step();
    }

    /// The evaluations and steps since this object was made or reset.
    step_statistics statistics() const { return m_stepper.statistics(); }

private:
    using real = typename checkpoint_access::space_of<Stepper>::real;

    controller<Stepper> m_stepper;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_CONTROLLED_DENSE_OUTPUT_HPP
