/// \file
/// Keeps the steps short enough to see a force that jumps again and again.

#ifndef ODEINT_PHASELAG_CONTROL_JUMP_SPACING_HPP
#define ODEINT_PHASELAG_CONTROL_JUMP_SPACING_HPP

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace odeint_phaselag::detail {

/// Between the edges of a square wave the force is smooth, and the step would soon grow to leap
/// over a whole pulse. All lengths are positive.
class jump_spacing
{
public:
    void note_step(double length)
    {
        m_elapsed += length;
        ++m_steps;
    }

    void note_jump()
    {
        m_earlier = m_last > 0 ? m_last : m_elapsed;
        // Jumps that are only a few steps apart are noise or chatter, which no step can leap over.
        m_last = m_steps > 16 ? m_elapsed : 0;
        m_earlier = m_last > 0 ? m_earlier : 0;
        m_elapsed = 0;
        m_steps = 0;
    }

    /// By how much a step may grow. The limit lapses once the next jump is long overdue.
    double room_for_growth(double step) const
    {
        const double longer = (std::max)(m_last, m_earlier);
        if (m_elapsed >= 8 * longer)
            return HUGE_VAL;
        // Two jumps in quick succession must not hold the step down for long.
        const double shorter = (std::max)((std::min)(m_last, m_earlier), longer / 32);
        return (std::max)(shorter / 4 / step, 1.0);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_elapsed, m_steps, m_last, m_earlier);
    }

private:
    /// Since the last jump, or the start.
    double m_elapsed = 0;
    std::int64_t m_steps = 0;
    /// The last two intervals between jumps.
    double m_last = 0;
    double m_earlier = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_JUMP_SPACING_HPP
