/// \file
/// Chooses the order, the step and the number of evaluations of the Adams method.

#ifndef ODEINT_PHASELAG_CONTROL_ADAMS_CONTROL_HPP
#define ODEINT_PHASELAG_CONTROL_ADAMS_CONTROL_HPP

#include <odeint_phaselag/adams/method.hpp>
#include <odeint_phaselag/control/tuning.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>

namespace odeint_phaselag::detail {

/// The factor on the step that takes an `error` of this order to `target`.
inline double step_factor(double error, double target, std::size_t order)
{
    const auto ratio = static_cast<float>(std::clamp(target / (error + 1e-300), 1e-30, 1e30));
    return std::pow(ratio, 1 / static_cast<float>(order + 1));
}

/// Whether step_factor() is at least `factor`. That is much quicker to tell.
BOOST_FORCEINLINE bool allows_factor(double factor, double error, double target, std::size_t order)
{
    for (std::size_t bits = order + 1, bit = 0; bit < 4; ++bit, factor *= factor)
        error *= (bits >> bit & 1U) != 0 ? factor : 1;
    return error <= target;
}

class adams_control
{
public:
    explicit adams_control(std::size_t order = tuning::lowest_adams_order) : m_order(order) {}

    std::size_t order() const { return m_order; }
    /// The steps since the last decision.
    int held() const { return m_held; }

    /// A second evaluation is needed for stability, and now and then to measure that need.
    bool needs_second_evaluation() const
    {
        return !m_knows_feedback || m_insists || !is_stable_with_one(m_order);
    }
    int evaluations_per_step() const { return is_stable_with_one(m_order) ? 1 : 2; }
    void forget_feedback() { m_knows_feedback = false; }
    /// Asks for second evaluations until the next decision.
    void insist_on_second_evaluations() { m_insists = true; }

    /// The same, unless one evaluation is stable by a wide margin.
    void insist_on_margin()
    {
        m_insists = m_insists || !is_stable_with_one(m_order + tuning::orders_of_margin);
    }

    /// The change that a second evaluation made in the force, as a fraction of the residual.
    void note_feedback(double feedback)
    {
        m_feedback = feedback;
        m_knows_feedback = true;
    }

    /// The largest error of the next step. One that is far above the last few has met a kink, where
    /// the estimate is too low.
    BOOST_FORCEINLINE double limit() const
    {
        return std::clamp(tuning::sudden_rise * (std::max)(m_worst.current, m_earlier_worst),
                          tuning::limit_at_kink, 1.0);
    }

    /// After a step that was taken. True if a decision is due.
    BOOST_FORCEINLINE bool note_step(const order_errors& errors)
    {
        m_worst = {(std::max)(m_worst.lower, errors.lower),
                   (std::max)(m_worst.current, errors.current),
                   (std::max)(m_worst.higher, errors.higher)};
        m_rejections = 0;
        return ++m_held >= m_hold || errors.current >= tuning::close_to_limit;
    }

    /// Moves to the order with the least error over the steps that were held, and returns that
    /// error.
    BOOST_NOINLINE double choose_order(std::size_t samples)
    {
        const order_errors worst = std::exchange(m_worst, {});
        m_earlier_worst = worst.current;
        m_held = 0;
        m_insists = false;
        // An order that is a little lower is worth having if it saves the second evaluation.
        const bool is_ample = m_order >= tuning::ample_adams_order;
        const bool saves = m_order > tuning::ample_adams_order && !is_stable_with_one(m_order) &&
                           is_stable_with_one(m_order - 2);
        const bool costs =
            is_ample && is_stable_with_one(m_order) && !is_stable_with_one(m_order + 1);
        if (m_order > tuning::lowest_adams_order && (worst.lower < worst.current || saves)) {
            --m_order;
            return worst.lower;
        }
        if (m_order < highest_adams_order && samples > m_order + 1 && !costs &&
            worst.higher < tuning::gain_for_higher_order * worst.current) {
            ++m_order;
            return worst.higher;
        }
        return worst.current;
    }

    /// choose_order() for a fixed dt. The errors of an oscillation cancel only while the order
    /// stays the same, so each time that it falls, it is held for twice as long.
    void settle_order(std::size_t samples)
    {
        const std::size_t before = m_order;
        choose_order(samples);
        if (m_order < before)
            m_hold = (std::min)(2 * m_hold, tuning::longest_hold);
    }

    /// Chooses the order, and returns the factor on the step.
    double decide(std::size_t samples)
    {
        const double error = choose_order(samples);
        return error < tuning::close_to_limit &&
                       !allows_factor(tuning::least_growth, error, tuning::adams_target, m_order)
                   ? 1
                   : (std::min)(step_factor(error, tuning::adams_target, m_order),
                                tuning::most_growth);
    }

    /// After a step whose `error` was above the limit(). Returns the factor on it, or 0 to give up.
    double reject(double error)
    {
        const double excess = error / limit();
        m_earlier_worst = (std::max)(m_earlier_worst, std::exchange(m_worst, {}).current);
        forget_feedback();
        if (!(excess < tuning::error_of_a_jump) || ++m_rejections >= tuning::most_rejections)
            return 0;
        // A cut leaves the samples as far apart as they were, so a second one must be deeper.
        const double factor =
            step_factor(excess, tuning::adams_target, m_rejections == 1 ? m_order : 1);
        return std::clamp(factor, tuning::sharpest_cut, tuning::mildest_cut);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_order, m_held, m_hold, m_worst.lower, m_worst.current, m_worst.higher,
               m_earlier_worst, m_rejections, m_knows_feedback, m_insists, m_feedback);
        stream.require(m_order >= tuning::lowest_adams_order && m_order <= highest_adams_order);
    }

private:
    bool is_stable_with_one(std::size_t order) const
    {
        return m_feedback * static_cast<double>(1U << order) < tuning::stable_feedback;
    }

    std::size_t m_order;
    int m_held = 0;
    int m_hold = tuning::holding_steps;
    /// The largest errors since the last decision, and before it.
    order_errors m_worst{};
    double m_earlier_worst = 1;
    /// The rejections in a row.
    int m_rejections = 0;
    bool m_knows_feedback = false;
    bool m_insists = false;
    double m_feedback = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAMS_CONTROL_HPP
