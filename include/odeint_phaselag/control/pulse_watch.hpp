/// \file
/// With a tolerance: keeps the steps of a multistep method short enough to see a pulse.

#ifndef ODEINT_PHASELAG_CONTROL_PULSE_WATCH_HPP
#define ODEINT_PHASELAG_CONTROL_PULSE_WATCH_HPP

#include <odeint_phaselag/control/adams_control.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace odeint_phaselag::detail {

/// A step that suits the tolerance can be a twelfth of a period long, and so leap over a pulse that
/// odeint's steppers see. This estimates the period from the force, and limits the step to a part
/// of it.
class pulse_watch
{
public:
    /// Over the coordinates, the maxima of what of_coordinate() gives.
    template <class Real>
    using sizes = std::array<Real, 3>;

    /// From the backward differences of a force, up to the fourth, in units of the tolerance.
    template <class Real>
    BOOST_FORCEINLINE static sizes<Real> of_coordinate(const std::array<Real, 5>& d)
    {
        // The force and its derivatives, one step back. For an oscillation or an exponential, the
        // quotient of these two sums is the squared angle of a step, at any phase.
        const Real slope = d[1] - d[2] / 2;
        const Real upper = d[2] * d[2] + magnitude<Real>(slope * (d[3] + d[4] / 2));
        const Real lower = slope * slope + magnitude<Real>((d[0] - d[1]) * d[2]);
        return {upper, upper < lower ? Real(upper * (upper / lower)) : upper,
                magnitude<Real>(d[4]) +
                    static_cast<Real>(tuning::largest_angle) * magnitude<Real>(d[3])};
    }

    /// The factor on a step of this `length`, with which `elapsed` has passed since the last call.
    template <class Real>
    double room(const sizes<Real>& found, double length, double elapsed, int evaluations)
    {
        const double squared_angle =
            found[0] > 0 ? static_cast<double>(Real(found[1] / found[0])) : 0;
        // Where two oscillations cancel, one value can be wild. So a rise must be confirmed.
        const double rate = std::sqrt(squared_angle) / length;
        const double angle = (std::min)(rate, std::exchange(m_last_rate, rate)) * elapsed;
        const double kept = tuning::angle_of_mean / (tuning::angle_of_mean + angle);
        m_angle = kept * m_angle + angle;
        m_time = kept * m_time + elapsed;
        const double room =
            m_angle > 0 ? tuning::largest_angle * m_time / (m_angle * length) : HUGE_VAL;
        if (room >= tuning::most_symmetric_growth)
            return room;
        const double dopri5_step =
            step_factor(static_cast<double>(found[2]), tuning::dopri5_error_ratio / 2, 4);
        return (std::max)(room,
                          evaluations * dopri5_step / tuning::most_evaluations_per_dopri5_step);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_angle, m_time, m_last_rate);
    }

private:
    /// Of late, the oscillation has gone through this angle in this time.
    double m_angle = 0;
    double m_time = 0;
    double m_last_rate = HUGE_VAL;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_PULSE_WATCH_HPP
