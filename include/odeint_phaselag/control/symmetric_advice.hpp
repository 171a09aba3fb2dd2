/// \file
/// With a tolerance: when the symmetric method is worth having, and with which step.

#ifndef ODEINT_PHASELAG_CONTROL_SYMMETRIC_ADVICE_HPP
#define ODEINT_PHASELAG_CONTROL_SYMMETRIC_ADVICE_HPP

#include <odeint_phaselag/control/multistep_methods.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

/// The symmetric method must hold its step, so it suits only stretches of even difficulty. Each
/// time that it has to be given up soon after its start, the wait before the next try grows. Errors
/// are relative to what is allowed, and steps are positive.
class symmetric_advice
{
public:
    /// After some Adams steps of this length, which took these evaluations each. True if a try is
    /// due.
    bool note_adams_steps(int count, double step, int evaluations)
    {
        m_shortest = m_time == 0 ? step : (std::min)(m_shortest, step);
        m_time += count * step;
        m_evaluations += count * evaluations;
        m_steps_since_decision += count;
        return m_steps_since_decision >= m_wait;
    }

    bool is_long_run() const { return m_earlier_steps >= tuning::long_run; }

    bool is_try_near() const { return m_steps_since_decision + tuning::review_interval >= m_wait; }

    /// The factor on the Adams step with which to start the symmetric method, whose `error` at that
    /// step is predicted. It is at most `most`, and 0 for no start. It must also suit the hardest
    /// part of the stretch just passed. A user who gives a frequency has vouched for the fit.
    double starting_factor(double error, std::size_t order, double step, double most,
                           bool is_vouched_for)
    {
        const auto count = static_cast<double>(m_steps_since_decision);
        m_adams_cost = m_evaluations / m_time;
        m_window = tuning::first_window;
        const double factor = (std::min)(
            step_factor(error, tuning::symmetric_target, order) * m_shortest / step, most);
        const bool is_steady = is_vouched_for || m_shortest * count > tuning::steady_steps * m_time;
        return is_affordable((is_steady ? 2 : 1) * factor * step) ? factor : 0;
    }

    /// The symmetric method has started with a new step.
    void begin_window()
    {
        m_earlier_steps += std::exchange(m_steps_since_decision, 0);
        m_worst = m_error_root_sum = 0;
    }

    /// After each symmetric step. True if a decision is due.
    BOOST_FORCEINLINE bool note_symmetric_step(const symmetric_errors& errors)
    {
        if (BOOST_UNLIKELY(++m_steps_since_decision <= tuning::settling_steps))
            return false;
        m_worst = (std::max)(m_worst, errors.truncation);
        m_error_root_sum += eighth_root(errors.truncation);
        return errors.whole > 1 || m_steps_since_decision >= tuning::settling_steps + m_window;
    }

    /// The factor on the step after one with this `error`. It is at most `most`, and 0 to give up.
    double decide(double error, std::size_t order, double step, double most)
    {
        if (error > 1) {
            const double factor = step_factor(error, tuning::symmetric_target, order);
            m_window = (std::min)(2 * m_window, tuning::long_run);
            return is_affordable(factor * step) ? factor : 0;
        }
        const double best = (std::min)({step_factor(m_worst, tuning::symmetric_target, order), most,
                                        tuning::most_symmetric_growth});
        const double factor = best > tuning::least_symmetric_growth ? best : 1;
        // Where the error varies and limits the step, the Adams method could save this much.
        const double evenness =
            best < 2 && best < most
                ? m_error_root_sum / static_cast<double>(m_window) / eighth_root(m_worst)
                : 1;
        // A step that is still too short has no symmetry worth keeping.
        m_window *= factor == 1 ? 2 : 1;
        begin_window();
        // Room for growth counts only if it comes from the fit: if the problem is just getting
        // easier, the Adams method would gain as much.
        const double gain = evenness < tuning::even_errors ? 1 : factor;
        return is_affordable(evenness * gain * step) ? factor : 0;
    }

    /// After a try that failed, or a symmetric stretch of `age` steps.
    void give_up(std::int64_t age)
    {
        m_wait =
            age >= 4 * m_wait ? tuning::first_wait : (std::min)(2 * m_wait, tuning::longest_wait);
        watch_adams();
    }

    void watch_adams()
    {
        begin_window();
        m_time = m_evaluations = 0;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_earlier_steps, m_steps_since_decision, m_wait, m_shortest, m_time, m_evaluations,
               m_adams_cost, m_window, m_worst, m_error_root_sum);
    }

private:
    static double eighth_root(double x)
    {
        return std::sqrt(std::sqrt(std::sqrt(static_cast<float>(x))));
    }

    bool is_affordable(double step) const
    {
        return step * m_adams_cost *
                   (is_long_run() ? tuning::affordable_cost_in_long_run : tuning::affordable_cost) >
               1;
    }

    std::int64_t m_earlier_steps = 0;
    std::int64_t m_steps_since_decision = 0;

    // An Adams stretch: the steps that it should last, its shortest step, its time, its
    // evaluations, and those for a unit of time.
    std::int64_t m_wait = tuning::first_wait;
    double m_shortest = 0;
    double m_time = 0;
    double m_evaluations = 0;
    double m_adams_cost = 0;

    // A window of symmetric steps: its length, its largest error, and the sum of their eighth
    // roots.
    std::int64_t m_window = 0;
    double m_worst = 0;
    double m_error_root_sum = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SYMMETRIC_ADVICE_HPP
