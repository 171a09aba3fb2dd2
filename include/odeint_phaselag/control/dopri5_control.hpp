/// \file
/// Chooses the steps of dopri5: as odeint does at a loose tolerance, and otherwise with more care.

#ifndef ODEINT_PHASELAG_CONTROL_DOPRI5_CONTROL_HPP
#define ODEINT_PHASELAG_CONTROL_DOPRI5_CONTROL_HPP

#include <odeint_phaselag/control/adams_control.hpp>
#include <odeint_phaselag/control/dopri5_step.hpp>

#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>

#include <algorithm>
#include <cmath>

namespace odeint_phaselag::detail {

/// Lengths are positive.
class dopri5_control
{
public:
    struct verdict
    {
        bool is_taken;
        /// On the length of the step.
        double factor;
        /// Whether the step has met a jump, or is too long for its samples to be of use.
        bool is_rough;
    };

    /// Whether every step so far was chosen as odeint's controlled stepper chooses it.
    bool is_plain() const { return m_is_plain; }

    /// The most that a tolerance may be tightened before the rounding of the time matters.
    double room_for_caution() const { return m_shift < 1 ? 1 / (m_shift + 1e-300) : 1; }

    /// Another method has failed, perhaps at a jump within this distance.
    void expect_jump(double distance)
    {
        m_careful_rejections = tuning::most_careful_rejections;
        m_distance_past_jump = distance;
    }

    /// `resolution` is that of the time.
    verdict judge(double length, const dopri5_measures& found, double resolution)
    {
        const auto [error, shifted_error, motion, change] = found;
        // A first step at rest may be far too long. The tails of a pulse that it has leapt over are
        // all that shows.
        if (m_first_rejections > 0 && motion < 1 && change < 1 && change > 0 &&
            tuning::dopri5_error_ratio * error > change) {
            --m_first_rejections;
            return {false, adjuster().decrease_step(1, HUGE_VAL, error_order), true};
        }
        m_first_rejections = error <= 1 ? 0 : m_first_rejections;
        m_shift = motion * resolution / length;
        m_is_plain = m_is_plain && m_plain_steps < tuning::most_plain_steps &&
                     (motion >= 1 || error <= 1) && motion <= tuning::faint_motion &&
                     length > tuning::well_resolved_step * resolution;
        return m_is_plain ? judge_plainly(found) : judge_with_care(length, found, resolution);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_calm_steps, m_careful_rejections, m_distance_past_jump, m_last_error,
               m_first_rejections, m_is_plain, m_plain_steps, m_shift, m_shifted_steps);
    }

private:
    using adjuster = boost::numeric::odeint::default_step_adjuster<double, double>;

    /// Whether the derivative is small beside its change, as where a pulse sets in.
    static bool is_in_tail(const dopri5_measures& found)
    {
        return found.change > 0 && !(2 * found.change < found.motion);
    }

    verdict judge_plainly(const dopri5_measures& found)
    {
        if (!(found.error <= 1))
            return {false, adjuster().decrease_step(1, found.error, error_order), true};
        ++m_plain_steps;
        m_calm_steps = tuning::calm_steps;
        m_last_error = found.error;
        const double most =
            is_in_tail(found) && found.motion < 1 ? tuning::growth_in_tail : HUGE_VAL;
        return {true, (std::min)(adjuster().increase_step(1, found.error, order), most),
                tuning::dopri5_error_ratio * found.error > (std::max)(found.change, 1.0)};
    }

    verdict judge_with_care(double length, const dopri5_measures& found, double resolution)
    {
        const auto [error, shifted_error, motion, change] = found;
        const bool is_surprise = !(error < tuning::surprising_error);
        if (is_surprise && m_calm_steps >= tuning::calm_steps)
            expect_jump(length);
        const bool is_careful = m_careful_rejections > 0;
        // At a jump, and in noise, the error is in proportion to the step.
        const bool is_noisy = tuning::dopri5_error_ratio * error > tuning::error_of_noise * change;
        double bound = error * (is_careful                      ? tuning::dopri5_underestimate
                                : is_noisy || m_calm_steps == 0 ? 1
                                                                : tuning::dopri5_caution);
        // No step can meet a relative tolerance where a value leaves zero, or a tight one at a
        // jump. From there on, for as long as it is needed, the error may be that of a shift in
        // time.
        const bool is_shifted =
            !(bound <= 1) && m_shifted_steps < tuning::most_shifted_steps &&
            (m_shifted_steps > 0 ? length < tuning::longest_shifted_step * resolution
                                 : length < resolution && m_last_error < tuning::negligible_error);
        const bool is_resolved = bound <= 1 && length >= tuning::well_resolved_step * resolution;
        m_shifted_steps = is_resolved ? 0 : m_shifted_steps + (is_shifted ? 1 : 0);
        bound = is_shifted && m_shifted_steps > tuning::unshifted_tries ? shifted_error : bound;
        if (!(bound <= 1)) {
            m_calm_steps = 0;
            m_careful_rejections -= is_careful && error <= 1 ? 1 : 0;
            const double factor = adjuster().decrease_step(
                1, is_careful ? std::pow(bound, error_order - 1) : bound, error_order);
            return {false, factor, is_surprise};
        }
        m_last_error = error;
        // An oscillation has such an error only in a step of more than a radian.
        const bool is_rough =
            tuning::dopri5_error_ratio * error > change && tuning::dopri5_error_ratio * bound > 1;
        m_distance_past_jump -= length;
        m_careful_rejections = m_distance_past_jump > 0 && !is_rough ? m_careful_rejections : 0;
        const bool was_calm = m_calm_steps > 0;
        m_calm_steps = is_rough ? 0 : (std::min)(m_calm_steps + 1, tuning::calm_steps);
        if (is_careful || is_shifted || (is_rough && (is_noisy || !was_calm)))
            return {true, adjuster().increase_step(1, bound, order), is_rough};
        const double factor =
            tuning::part_of_dopri5_step * step_factor(error, usual_error, error_order);
        return {true, (std::min)(factor, is_in_tail(found) ? tuning::growth_in_tail : usual_growth),
                is_rough};
    }

    static constexpr int order = 5;
    static constexpr int error_order = 4;
    /// What odeint's adjuster aims at, and the most that it lets a step grow.
    static constexpr double usual_error = 0.59;
    static constexpr double usual_growth = 4.5;

    /// The smooth steps since the last rejection.
    int m_calm_steps = 0;
    double m_last_error = 1;
    /// The steps that were judged with a shift in time, since the last that was well resolved.
    int m_shifted_steps = 0;
    int m_first_rejections = tuning::most_first_rejections;
    bool m_is_plain = true;
    int m_plain_steps = 0;
    /// What the resolution of the time does to a value, in units of the tolerance.
    double m_shift = 0;
    /// While a jump is being crossed: the rejections that are left, and how far that reaches.
    int m_careful_rejections = 0;
    double m_distance_past_jump = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_DOPRI5_CONTROL_HPP
