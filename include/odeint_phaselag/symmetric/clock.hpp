/// \file
/// Tells the rounding in a driver's t and dt from a real change of time or step.

#ifndef ODEINT_PHASELAG_SYMMETRIC_CLOCK_HPP
#define ODEINT_PHASELAG_SYMMETRIC_CLOCK_HPP

#include <odeint_phaselag/parallel/communicator.hpp>
#include <odeint_phaselag/util/real.hpp>

#include <algorithm>
#include <cstdint>
#include <optional>
#include <type_traits>

namespace odeint_phaselag::detail {

/// The grid, and where the caller stands on it. The caller may be ahead of the newest grid point.
template <class Time>
struct grid_clock
{
    /// Where a call ends.
    struct move
    {
        /// Whether it reaches the next grid point.
        bool advances;
        /// From the newest grid point afterwards.
        Time offset;
        bool is_short;
    };

    grid_clock() = default;

    /// A grid from t. A restart in mid-run keeps the scale of the driver's rounding errors. All
    /// processes must have the same, also if only some had a run before.
    template <class Real>
    grid_clock(const Time& t, const Time& dt, const grid_clock& before,
               const communicator<Real>& processes)
        : step(dt), expected(t), anchor(t),
          epoch(static_cast<Time>(processes.maximum(static_cast<Real>(
              (std::max)(before.expects(t) ? before.epoch : Time(0), magnitude<Time>(t))))))
    {
    }

    /// Drivers compute t0 + n dt, so even near t = 0 they round at the size of t0.
    Time rounding(const Time& t) const { return epsilon<Time>() * (magnitude<Time>(t) + epoch); }

    /// False for an infinite t too.
    bool expects(const Time& t) const
    {
        const Time miss = magnitude<Time>(t - expected);
        // A driver that is given doubles computes in double, whatever the stepper's Time is.
        if constexpr (!std::is_same_v<Time, float> && !std::is_same_v<Time, double>)
            if (static_cast<Time>(static_cast<double>(t)) == t &&
                miss < 4 * epsilon<double>() * (magnitude<Time>(t) + epoch))
                return true;
        return miss < Time(4 * epsilon<Time>()) * (magnitude<Time>(t) + epoch);
    }

    /// Whether a call goes on from the last one with a whole step.
    BOOST_FORCEINLINE bool is_whole_step(const Time& t, const Time& dt) const
    {
        return dt == step && expects(t);
    }

    /// The move for this call, or nothing if the caller has really changed the step. A few short
    /// steps of differing lengths are output times; a repeated one is the new step.
    std::optional<move> plan(const Time& t, const Time& dt) const
    {
        if (dt == step)
            return move{true, offset, false};
        const Time h = magnitude<Time>(step);
        const Time slack = (std::min)(Time(4 * rounding(t + dt)), Time(h / 16));
        const bool full = magnitude<Time>(dt - step) <= slack;
        if (!full && ((dt > 0) != (step > 0) || magnitude<Time>(dt) > h || short_steps >= 3 ||
                      (short_steps > 0 && magnitude<Time>(dt - last_short) <= slack)))
            return std::nullopt;

        // integrate_times sums t, and ends each interval with a dt that makes up for the rounding.
        // Following its clock keeps that rounding out of the solution.
        Time drift = (t - anchor) - (static_cast<Time>(count) * step + offset);
        if (!expects(t) || magnitude<Time>(drift) > h / 1024)
            drift = 0;
        const Time close = (std::min)(rounding(t + dt), Time(h / 1024));
        Time target = offset + dt;
        if (magnitude<Time>(target + drift - step) <= close)
            return move{true, 0, !full};
        if (magnitude<Time>(target + drift) <= close)
            return move{false, 0, !full};
        if (magnitude<Time>(drift) > close)
            target += drift;
        if (target / step > 2 + Time(1) / 8)
            return std::nullopt;
        const bool advances = target / step >= 1;
        return move{advances, advances ? Time(target - step) : target, !full};
    }

    /// Records a whole step that ends at `end`.
    void tick(const Time& end)
    {
        expected = end;
        ++count;
        short_steps = 0;
    }

    void record(const Time& t, const Time& dt, const Time& end, const move& taken)
    {
        if (!expects(t)) {
            anchor = t - offset;
            count = 0;
            epoch = magnitude<Time>(t);
        }
        expected = end;
        count += taken.advances ? 1 : 0;
        offset = taken.offset;
        short_steps = taken.is_short ? short_steps + 1 : 0;
        last_short = dt;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(step, offset, expected, anchor, count, epoch, short_steps, last_short);
    }

    Time step = 0;
    Time offset = 0;
    /// The t that the next call should bring.
    Time expected = 0;
    /// The newest grid point is at anchor + count * step.
    Time anchor = 0;
    std::int64_t count = 0;
    Time epoch = 0;
    int short_steps = 0;
    Time last_short = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_CLOCK_HPP
