/// \file
/// The times of a run: its grid, and where the caller stands on it.

#ifndef ODEINT_PHASELAG_CONTROL_CLOCK_HPP
#define ODEINT_PHASELAG_CONTROL_CLOCK_HPP

#include <odeint_phaselag/parallel/communicator.hpp>
#include <odeint_phaselag/util/real.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <type_traits>

namespace odeint_phaselag::detail {

/// A step of about this length that the time can add up exactly: it has few digits, and none below
/// the rounding of t. It is hardly longer, so a cut is never undone.
template <class Real, class Time>
Time usable_step(const Time& length, const Time& t)
{
    using std::ldexp;
    static const auto shift = static_cast<Time>(
        ldexp(Time(1), precision_bits<Time>() -
                           (std::min)(precision_bits<Real>(), precision_bits<Time>()) / 4));
    const Time size = magnitude<Time>(length);
    const Time large = (std::max)(Time(shift * size), Time(2 * magnitude<Time>(t)));
    const Time rounded = as_stored<Time>(large + size) - large;
    return !(2 * rounded > size && 15 * rounded < 16 * size) ? length
           : length > 0                                      ? rounded
                                                             : Time(-rounded);
}

/// A part of a call. It ends at the next grid point, or else at the end of the call.
template <class Time>
struct leg
{
    Time begin;
    Time end;
    /// From the newest grid point to the end.
    Time offset;
    bool to_grid;
    bool is_last;
};

/// Tells the rounding in a driver's t and dt from a real change of time or step, and divides each
/// call into legs. The caller may be ahead of the newest grid point.
template <class Time>
class run_clock
{
public:
    /// Starts a grid at t. A restart in mid-run keeps the scale of the driver's rounding errors.
    /// All processes must have the same, also if only some had a run before.
    template <class Real>
    void start(const Time& t, const Time& dt, const communicator<Real>& processes)
    {
        const Time size = (std::max)(expects(t) ? epoch : Time(0), magnitude<Time>(t));
        *this = run_clock();
        epoch = static_cast<Time>(processes.maximum(static_cast<Real>(size)));
        step = dt;
        now = anchor = t;
    }

    /// Drivers compute t0 + n dt, so even near t = 0 they round at the size of t0.
    Time rounding(const Time& t) const { return epsilon<Time>() * (magnitude<Time>(t) + epoch); }

    /// Whether t is where the last call ended, up to rounding. False for an infinite t too.
    BOOST_FORCEINLINE bool expects(const Time& t) const
    {
        const Time miss = magnitude<Time>(t - now);
        // A driver that is given doubles computes in double, whatever the stepper's Time is.
        if constexpr (!std::is_same_v<Time, float> && !std::is_same_v<Time, double>)
            if (static_cast<Time>(static_cast<double>(t)) == t &&
                miss < 4 * epsilon<double>() * (magnitude<Time>(t) + epoch))
                return true;
        return miss < Time(4 * epsilon<Time>()) * (magnitude<Time>(t) + epoch);
    }

    /// Whether two lengths that end near t differ by rounding alone.
    bool are_close(const Time& a, const Time& b, const Time& t) const
    {
        return magnitude<Time>(a - b) <=
               (std::min)(Time(2 * rounding(t)), Time(magnitude<Time>(step) / most_drift));
    }

    /// For a grid that the caller has chosen: whether a call keeps it. A few short steps of
    /// differing lengths are output times, and a repeated one is a new step.
    bool keeps_step(const Time& t, const Time& dt) const
    {
        return !is_short(t, dt) ||
               ((dt > 0) == (step > 0) && magnitude<Time>(dt) < magnitude<Time>(step) &&
                short_steps < most_short_steps &&
                (short_steps == 0 || magnitude<Time>(dt - last_short) > slack(t + dt)));
    }

    /// Records a call that was one whole step from a grid point.
    BOOST_FORCEINLINE void tick(const Time& end)
    {
        now = end;
        ++count;
        short_steps = 0;
    }

    void begin_call(const Time& t, const Time& dt, const Time& end)
    {
        if (!expects(t) ||
            magnitude<Time>(since_grid(t) - offset) > magnitude<Time>(step) / most_drift) {
            epoch = expects(t) ? epoch : magnitude<Time>(t);
            anchor = t;
            count = 0;
            anchor_offset = offset;
        }
        // integrate_times sums t, and ends each interval with a dt that makes up for the rounding.
        // Following its clock there keeps that rounding out of the solution.
        m_remaining = (dt == step ? offset : since_grid(t)) + dt;
        short_steps = is_short(t, dt) ? short_steps + 1 : 0;
        last_short = dt;
        now = m_begin = t;
        m_elapsed = 0;
        m_end = end;
        m_has_arrived =
            !((m_remaining - offset) / step > 0) || (offset == 0 && are_close(m_remaining, 0, end));
    }

    bool has_arrived() const { return m_has_arrived; }
    /// From the newest grid point to the end of the call.
    const Time& remaining() const { return m_remaining; }
    /// How much of the call has been covered.
    const Time& elapsed() const { return m_elapsed; }
    const Time& end() const { return m_end; }
    /// The shortest step that moves the time for certain.
    Time resolution() const { return 4 * rounding(m_end); }

    leg<Time> next_leg() const
    {
        const bool ends_on_grid = are_close(m_remaining, step, m_end);
        if (ends_on_grid || m_remaining / step < 1)
            return {now, m_end, ends_on_grid ? step : m_remaining, ends_on_grid, true};
        return {now, Time(m_begin + (m_elapsed + (step - offset))), step, true, false};
    }

    void pass(const leg<Time>& taken)
    {
        m_elapsed += taken.offset - offset;
        m_has_arrived = taken.is_last;
        now = taken.end;
        offset = taken.to_grid ? Time(0) : taken.offset;
        if (taken.to_grid) {
            m_remaining -= step;
            ++count;
        }
    }

    /// A call that needs no leg ends all the same.
    void end_call()
    {
        if (m_has_arrived)
            now = m_end;
    }

    /// Sets the distance from the newest grid point to the next.
    void set_step(const Time& length)
    {
        anchor_offset = since_grid(now);
        anchor = now;
        count = 0;
        step = length;
    }

    /// Makes the present state the newest grid point.
    void move_grid_here()
    {
        anchor_offset -= offset;
        m_remaining -= offset;
        offset = 0;
    }

    Time step = 0;
    /// The time of the state, and how far that is after the newest grid point.
    Time now = 0;
    Time offset = 0;
    /// `anchor` is `anchor_offset` after the grid point that lies `count` steps before the newest.
    Time anchor = 0;
    Time anchor_offset = 0;
    std::int64_t count = 0;
    /// The size of the times that the driver has computed with.
    Time epoch = 0;
    /// How many calls in a row were short, and the dt of the last.
    int short_steps = 0;
    Time last_short = 0;

private:
    /// A caller whose times are off the grid by more than a step over this keeps a clock of its
    /// own.
    static constexpr int most_drift = 1024;
    static constexpr int most_short_steps = 3;

    Time since_grid(const Time& t) const
    {
        return ((t - anchor) - static_cast<Time>(count) * step) + anchor_offset;
    }

    Time slack(const Time& t) const
    {
        return (std::min)(Time(4 * rounding(t)), Time(magnitude<Time>(step) / 16));
    }

    bool is_short(const Time& t, const Time& dt) const
    {
        return dt != step && magnitude<Time>(dt - step) > slack(t + dt);
    }

    // The present call.
    Time m_begin = 0;
    Time m_end = 0;
    Time m_elapsed = 0;
    Time m_remaining = 0;
    bool m_has_arrived = true;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_CLOCK_HPP
