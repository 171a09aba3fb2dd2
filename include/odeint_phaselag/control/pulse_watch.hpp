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
    /// From the backward differences of a force, up to the fourth, in units of the tolerance.
    template <class Real, class Lanes>
    BOOST_FORCEINLINE static packs<Lanes, 3> of_coordinates(Lanes /*at*/, const packs<Lanes, 5>& d)
    {
        using pack = pack_t<Lanes>;
        // The force and its derivatives, one step back. For an oscillation or an exponential, the
        // quotient of these two sums is the squared angle of a step, at any phase.
        const Real half = Real(1) / 2;
        const pack slope = d[1] - half * d[2];
        const pack upper = d[2] * d[2] + Lanes::abs(slope * (d[3] + half * d[4]));
        const pack lower = slope * slope + Lanes::abs((d[0] - d[1]) * d[2]);
        return {
            upper, pack(upper * (upper / Lanes::larger(upper, lower + tiny<Real>()))),
            pack(Lanes::abs(d[4]) + static_cast<Real>(tuning::largest_angle) * Lanes::abs(d[3]))};
    }

    /// The factor on a step of this `length`, with which `elapsed` has passed since the last call.
    /// `found` has the maxima of of_coordinates().
    template <class Real>
    double room(const std::array<Real, 3>& found, double length, double elapsed)
    {
        const double squared_angle =
            found[0] > 0 ? static_cast<double>(Real(found[1] / found[0])) : 0;
        // Where two oscillations cancel, one value can be wild. So a rise must be confirmed.
        const double rate = std::sqrt(squared_angle) * (1 / length);
        const double angle = (std::min)(rate, std::exchange(m_last_rate, rate)) * elapsed;
        // The earlier sums fade as this angle passes.
        const double whole = tuning::angle_of_mean + angle;
        const double total_angle = tuning::angle_of_mean * m_angle + whole * angle;
        const double total_time = tuning::angle_of_mean * m_time + whole * elapsed;
        m_angle = total_angle / whole;
        m_time = total_time / whole;
        const double room = total_angle > 0
                                ? tuning::largest_angle * total_time / (total_angle * length)
                                : HUGE_VAL;
        // dopri5's error is 1/2 at this fourth difference.
        const double most = tuning::dopri5_error_ratio / 2;
        const auto fourth = static_cast<double>(found[2]);
        return room < tuning::most_symmetric_growth &&
                       allows_factor(room * tuning::steps_in_dopri5_step, fourth, most, 4)
                   ? step_factor(fourth, most, 4) / tuning::steps_in_dopri5_step
                   : room;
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
