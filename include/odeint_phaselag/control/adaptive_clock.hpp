/// \file
/// The times of a run whose steps vary, and the dt that its caller is asked to bring next.

#ifndef ODEINT_PHASELAG_CONTROL_ADAPTIVE_CLOCK_HPP
#define ODEINT_PHASELAG_CONTROL_ADAPTIVE_CLOCK_HPP

#include <odeint_phaselag/symmetric/clock.hpp>

#include <algorithm>

namespace odeint_phaselag::detail {

/// The run keeps its own grid, whatever dt the caller brings. The grid's time is a compensated sum,
/// so that the caller's rounding of t + dt does not build up.
template <class Time>
class adaptive_clock
{
public:
    template <class Real>
    void start(const Time& t, const Time& dt, const communicator<Real>& processes)
    {
        m_caller = grid_clock<Time>(t, dt, m_caller, processes);
        m_grid = t;
        m_grid_error = m_longest = 0;
    }

    /// Whether a call goes on from the last one, and in the same direction.
    BOOST_FORCEINLINE bool continues(const Time& t, const Time& dt) const
    {
        return (t == now() || m_caller.expects(t)) && (dt > 0) == (m_caller.step > 0);
    }

    /// Whether a call brings the suggested dt, and that is one whole step.
    BOOST_FORCEINLINE bool is_routine(const Time& t, const Time& dt) const
    {
        return t == now() && dt == m_routine_dt;
    }

    /// Where the last call ended.
    const Time& now() const { return m_caller.expected; }
    void set_now(const Time& t) { m_caller.expected = t; }

    /// The size of the times that the driver has computed with.
    const Time& epoch() const { return m_caller.epoch; }
    Time resolution() const { return 4 * m_caller.rounding(m_grid); }

    Time since_grid(const Time& t) const { return (t - m_grid) - m_grid_error; }
    Time after_grid(const Time& lapse) const { return m_grid + (m_grid_error + lapse); }
    void move_grid(const Time& lapse) { add_compensated(m_grid, m_grid_error, lapse); }

    /// The next step on the way to some time.
    struct target
    {
        Time t;
        /// From the newest grid point.
        Time reach;
        bool is_on_grid;
        bool is_last;
    };

    /// A grid point within rounding of `end` counts as that.
    target next_target(const Time& end, const Time& h) const
    {
        const Time wanted = since_grid(end);
        const Time beyond = h > 0 ? Time(wanted - h) : Time(h - wanted);
        const Time step = magnitude<Time>(h);
        const Time slack =
            (std::min)(Time(epsilon<Time>() * (magnitude<Time>(end) + step)), Time(step / 16));
        if (beyond < -slack)
            return {end, wanted, false, true};
        return {beyond <= slack ? end : after_grid(h), h, true, beyond <= slack};
    }

    /// The dt that ends on the next grid point, or on the one after it if that is very close.
    BOOST_FORCEINLINE Time suggest(const Time& h, bool on_grid, const Time& max_dt)
    {
        const Time step = magnitude<Time>(h);
        const Time lead = since_grid(now());
        if (BOOST_LIKELY(on_grid && 1024 * magnitude<Time>(lead) < step && step < max_dt &&
                         step > resolution())) {
            m_routine_dt = h - lead;
            m_longest = (std::max)(m_longest, magnitude<Time>(m_routine_dt));
            return m_routine_dt;
        }
        m_routine_dt = 0;
        Time length = step - (h > 0 ? lead : Time(-lead));
        if (BOOST_UNLIKELY(16 * length < step))
            length += step;
        length = (std::max)((std::min)(length, max_dt), resolution());
        m_longest = (std::max)(m_longest, length);
        return h > 0 ? length : Time(-length);
    }

    /// Whether to refuse a dt, so that the caller comes back with the suggested one. Any dt could
    /// be served, but a very long one would hide the steps from an observer. And integrate_times
    /// keeps the longest suggestion until it is refused, which would put every call off the grid.
    BOOST_FORCEINLINE bool refuses(const Time& dt, const Time& h)
    {
        const Time length = magnitude<Time>(dt);
        const Time step = magnitude<Time>(h);
        if (BOOST_LIKELY(length <= step + resolution()))
            return false;
        if (length <= 8 * step &&
            !(length == m_longest && 16 * length > 17 * step + 16 * resolution()))
            return false;
        m_longest = 0;
        return true;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_caller, m_grid, m_grid_error, m_longest, m_routine_dt);
    }

private:
    grid_clock<Time> m_caller;
    /// The time of the newest grid point, and what its sum has lost.
    Time m_grid = 0;
    Time m_grid_error = 0;
    /// The longest suggestion since the last refusal.
    Time m_longest = 0;
    /// The last suggestion, if it was one whole step; otherwise 0.
    Time m_routine_dt = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAPTIVE_CLOCK_HPP
