/// \file
/// What an automatic or controlled stepper has done so far.

#ifndef ODEINT_PHASELAG_STATISTICS_HPP
#define ODEINT_PHASELAG_STATISTICS_HPP

#include <cstdint>

namespace odeint_phaselag {

/// Counts since the stepper was made or reset. The steps are its own, of which one call can take
/// several.
struct step_statistics
{
    /// Calls of the system for its force.
    std::uint64_t evaluations = 0;
    /// Steps that were tried and then taken again, shorter or with another method.
    std::uint64_t rejected_steps = 0;
    /// Steps of the symmetric multistep method.
    std::uint64_t symmetric_steps = 0;
    /// Steps of the Adams method.
    std::uint64_t adams_steps = 0;
    /// With a fixed dt, the steps of Fehlberg 7(8) that start either of the two.
    std::uint64_t starting_steps = 0;
    /// With a fixed dt, the steps of the classical Runge-Kutta, symplectic or Verlet method.
    std::uint64_t fallback_steps = 0;
};

namespace detail {

template <class Stream>
void transfer_statistics(Stream& stream, step_statistics& counts)
{
    stream(counts.evaluations, counts.rejected_steps, counts.symmetric_steps, counts.adams_steps,
           counts.starting_steps, counts.fallback_steps);
}

} // namespace detail
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_STATISTICS_HPP
