/// \file
/// Chooses the order, the step and the number of evaluations of an Adams method.

#ifndef ODEINT_PHASELAG_ADAMS_STEP_CONTROL_HPP
#define ODEINT_PHASELAG_ADAMS_STEP_CONTROL_HPP

#include <odeint_phaselag/adams/method.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The factor on the step that takes an `error` of this order to `target`.
inline double step_factor(double error, double target, std::size_t order)
{
    const auto ratio = static_cast<float>(std::clamp(target / (error + 1e-300), 1e-30, 1e30));
    return std::pow(ratio, 1 / static_cast<float>(order + 1));
}

/// A change of step makes the method compute new weights, so the step is held while it may be.
class adams_control
{
public:
    /// From order 1, the order rises with each step, and the step doubles.
    explicit adams_control(std::size_t order = 1) : m_order(order), m_rising(order == 1) {}

    /// Below order 5 the method could not beat the one-step methods that it stands in for.
    static adams_control for_fixed_step(std::size_t order)
    {
        adams_control control(order);
        control.m_lowest_order = 5;
        return control;
    }

    std::size_t order() const { return m_order; }
    bool is_rising() const { return m_rising; }
    /// Whether the step has once been long enough.
    bool has_settled() const { return m_settled; }

    /// One evaluation a step is stable while 2^order times the feedback is small. A second is
    /// needed otherwise, and now and then to measure the feedback.
    bool needs_second_evaluation() const
    {
        return m_until_measurement == 0 || !is_stable_with_one(m_order);
    }

    /// The change that the correction made in the force, as a fraction of the residual.
    void note_feedback(double feedback)
    {
        // The residual passes through zero now and then, which makes single values wild.
        m_feedback = (std::min)(feedback, m_last_feedback > 0 ? 2 * m_last_feedback : feedback);
        m_last_feedback = feedback;
        m_until_measurement = measurement_interval;
    }

    int evaluations_per_step() const { return is_stable_with_one(m_order) ? 1 : 2; }

    /// After a step. Returns the factor on the next, which is at most most().
    template <class Most>
    BOOST_FORCEINLINE double accept(const order_errors& errors, std::size_t samples,
                                    const Most& most)
    {
        m_worst = {(std::max)(m_worst.lower, errors.lower), (std::max)(m_worst.same, errors.same),
                   (std::max)(m_worst.higher, errors.higher)};
        m_until_measurement -= m_until_measurement > 0 ? 1 : 0;
        m_failures = 0;
        if (BOOST_LIKELY(++m_held < holding_steps && errors.same < too_close && !m_rising))
            return 1;
        return decide(errors, samples, most());
    }

    /// After a step whose length cannot be changed: only the order is chosen.
    void accept_fixed(const order_errors& errors, std::size_t samples)
    {
        accept(errors, samples, [] { return 1.0; });
    }

    /// After a step whose error was above 1. Returns the factor on it.
    double reject(const order_errors& errors)
    {
        m_rising = m_rising && m_order <= 2;
        m_held = 0;
        m_worst = {};
        const double factor = step_factor(errors.same, target, m_order);
        // An error that is far above the last one comes from a jump, which no order can help with.
        // Short steps of high order then close in on it quickly.
        m_jump_ahead = m_jump_ahead || (errors.same > 100 && m_order > 1);
        if (m_order <= 2)
            return std::clamp(factor, 0.01, 0.5);
        if (errors.same > 100)
            return 0.25;
        if (errors.lower < errors.same || ++m_failures > 1)
            m_order = (std::max)(m_order - 1, m_lowest_order);
        return std::clamp(factor, 0.3, m_failures > 1 ? 0.5 : 0.8);
    }

    /// Whether the step that was just taken has crossed a jump. The samples before it then mislead.
    bool has_crossed_jump(const order_errors& errors) const
    {
        return m_jump_ahead && errors.same > 0.01 && errors.same > 0.8 * errors.lower;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_order, m_lowest_order, m_rising, m_settled, m_jump_ahead, m_held, m_failures,
               m_until_measurement, m_feedback, m_last_feedback, m_worst.lower, m_worst.same,
               m_worst.higher);
    }

private:
    static constexpr double target = 0.15;
    static constexpr double too_close = 0.5;
    static constexpr int holding_steps = 6;
    static constexpr int measurement_interval = 32;

    bool is_stable_with_one(std::size_t order) const
    {
        return m_feedback * static_cast<double>(1U << order) < 2;
    }

    BOOST_NOINLINE double decide(const order_errors errors, std::size_t samples, double most)
    {
        const order_errors worst = m_worst;
        m_worst = {};
        m_held = 0;
        if (m_rising)
            return (std::min)(rise(errors, samples, most), most);

        // An order that is a little lower is worth having if it saves the second evaluation.
        double error = worst.same;
        const bool saves =
            !is_stable_with_one(m_order) && m_order > 8 && is_stable_with_one(m_order - 2);
        const bool costs = is_stable_with_one(m_order) && !is_stable_with_one(m_order + 1);
        if (m_order > m_lowest_order && (worst.lower < worst.same || saves)) {
            --m_order;
            error = worst.lower;
        } else if (m_order < highest_adams_order && samples > m_order + 1 &&
                   worst.higher < 0.8 * worst.same && !(costs && m_order >= 8)) {
            ++m_order;
            error = worst.higher;
        }
        const double factor = (std::min)(step_factor(error, target, m_order), most);
        m_settled = m_settled || factor < 1.1;
        if (factor >= 2) {
            m_held = m_jump_ahead ? 0 : holding_steps - 3;
            m_jump_ahead = false;
            return 2;
        }
        m_jump_ahead = false;
        return factor < 1.1 && error < too_close ? 1 : (std::max)(factor, 0.5);
    }

    double rise(const order_errors& errors, std::size_t samples, double most)
    {
        const bool falling = m_order == 1 || errors.same < errors.lower;
        // Each further difference is smaller by about the ratio of the last two.
        const double next_error =
            m_order == 1 || !falling ? errors.same : errors.same * errors.same / errors.lower;
        // Widely different steps spoil the higher differences, so the order waits for the step.
        const double room = step_factor(errors.same, target, m_order);
        // While nothing happens, or the tail of a pulse rises, slow growth keeps the step from
        // leaping over that pulse.
        if (m_order >= 2 && room > 4 && most > 1.5)
            return errors.same > 1e-12 && 8 * errors.same < errors.lower ? 2 : 1.15;
        if (!falling || m_order == highest_adams_order || samples <= m_order) {
            m_rising = false;
            return std::clamp(room, 0.5, 2.0);
        }
        ++m_order;
        return std::clamp(step_factor(next_error, target, m_order), 0.5, 2.0);
    }

    std::size_t m_order;
    std::size_t m_lowest_order = 1;
    bool m_rising;
    bool m_settled = false;
    bool m_jump_ahead = false;
    /// The steps since the last decision, and their largest errors.
    int m_held = 0;
    order_errors m_worst{};
    /// The rejections in a row.
    int m_failures = 0;
    int m_until_measurement = 4;
    double m_feedback = 0;
    double m_last_feedback = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_STEP_CONTROL_HPP
