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
    /// Steps of the one-step method that starts either of the two: Fehlberg 7(8) with a fixed dt,
    /// and dopri5 with a tolerance.
    std::uint64_t starting_steps = 0;
    /// Steps of odeint's own stepper where neither suits: runge_kutta4, the symplectic stepper or
    /// velocity_verlet with a fixed dt, and dopri5 with a tolerance.
    std::uint64_t fallback_steps = 0;
};

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_STATISTICS_HPP
