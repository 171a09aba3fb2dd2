/// \file
/// What the user asks of a controlled stepper, and the failures to meet it.

#ifndef ODEINT_PHASELAG_CONTROL_LIMITS_HPP
#define ODEINT_PHASELAG_CONTROL_LIMITS_HPP

#include <odeint_phaselag/control/criteria.hpp>
#include <odeint_phaselag/error.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace odeint_phaselag::detail {

template <class Real, class Time>
struct step_limits
{
    /// Throws unless the tolerance can be met for these values at time t.
    void require_attainable(const communicator<Real>& processes, const Real* values,
                            std::size_t count, const Time& t) const
    {
        if (!(allowed.absolute >= 0 && allowed.relative >= 0 && allowed.relative_to_step >= 0) ||
            !is_finite<Real>(allowed.absolute + allowed.relative + allowed.relative_to_step))
            fail<argument_error>("the tolerances are ", allowed.absolute, " (absolute) and ",
                                 allowed.relative, " (relative) at t = ", t,
                                 ". They must be finite, and not negative.");
        const Real size = processes.maximum(largest(values, count));
        if (!is_finite<Real>(size))
            fail_non_finite("state", t);
        if (allowed.absolute + allowed.relative * size < epsilon<Real>() * size ||
            allowed.absolute + allowed.relative == 0)
            fail<tolerance_error>("the tolerances of ", allowed.absolute, " (absolute) and ",
                                  allowed.relative,
                                  " (relative) are below the round-off of a value of ", size,
                                  " at t = ", t, ". Raise them, or use a more precise type.");
    }

    /// Whether a state that grows can put the tolerance out of reach.
    bool depends_on_size() const { return allowed.relative < epsilon<Real>(); }

    /// A step of about the length of h, within max_dt, which the types of the state and of the time
    /// both hold exactly.
    Real usable_step(const Real& h) const
    {
        const auto length =
            static_cast<Real>((std::min)(static_cast<Time>(magnitude<Real>(h)), max_dt));
        return h < 0 ? Real(-length) : length;
    }

    /// By how much a step may grow, as far as that matters.
    double room_for_growth(const Real& h) const
    {
        const auto length = static_cast<Time>(magnitude<Real>(h));
        return max_dt / 16 > length ? 16 : static_cast<double>(Time(max_dt / length));
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(allowed, max_dt);
    }

    tolerance<Real> allowed;
    /// Positive.
    Time max_dt = (std::numeric_limits<Time>::max)();
};

/// A first step, for order 1, from the whole state and its derivative. It is at most `longest`.
template <class Real>
Real first_step(const communicator<Real>& processes, const tolerance<Real>& allowed,
                const Real* state, const Real* derivative, std::size_t count, const Real& longest)
{
    // In units of the tolerance. Their quotient is a time over which the state changes.
    std::array<Real, 2> peak{1, 0};
    for (std::size_t i = 0; i < count; ++i) {
        const Real unit =
            allowed.absolute + allowed.relative * (magnitude<Real>(state[i]) +
                                                   longest * magnitude<Real>(derivative[i]));
        update_max_abs(peak[0], state[i] / unit);
        update_max_abs(peak[1], derivative[i] / unit);
    }
    const auto [size, rate] = processes.maximum(peak);
    using std::sqrt;
    const Real scale = sqrt(size) / 16;
    if (scale < rate * longest)
        return scale / rate;
    // A system at rest has no time scale yet, and the caller's guess may be far too long.
    return size > 1 && rate > 0 ? longest : Real(longest / 32768);
}

/// A jump in the force takes a limited number of very short steps to pass. A singularity takes them
/// without end.
class vanishing_step_guard
{
public:
    void note_rejection(bool force_is_finite)
    {
        m_met_non_finite = m_met_non_finite || !force_is_finite;
    }

    /// For each new step h. It is `suspect` after a rejection, or if the time cannot resolve it.
    template <class Real>
    bool has_vanished(const Real& h, bool suspect)
    {
        m_suspects = suspect ? m_suspects + 1 : 0;
        m_met_non_finite = m_met_non_finite && suspect;
        return (suspect && m_suspects > 2 * precision_bits<Real>()) ||
               !(magnitude<Real>(h) > tiny<Real>());
    }

    template <class Time>
    [[noreturn]] void fail_at(const Time& t) const
    {
        if (m_met_non_finite)
            fail_non_finite("force", t);
        fail<step_size_error>(
            "the step that meets the tolerance has fallen below the rounding of the time at t = ",
            t,
            ". The system is singular there, as in a collision, or the type of the time is too "
            "coarse for so long a run.");
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_suspects, m_met_non_finite);
    }

private:
    /// How many steps in a row were suspect.
    int m_suspects = 0;
    bool m_met_non_finite = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_LIMITS_HPP
