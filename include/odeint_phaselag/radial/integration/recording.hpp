/// \file
/// Turns the grid points that an integration has recorded into the pieces of a wave.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_RECORDING_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_RECORDING_HPP

#include <odeint_phaselag/radial/integration/propagator.hpp>
#include <odeint_phaselag/radial/wave.hpp>

#include <algorithm>
#include <cstddef>

namespace odeint_phaselag::detail::radial {

/// The part of a sector's relative error that counts for a wave, given the size of the solution
/// there relative to its typical size. Tails that are not negligible keep their relative accuracy.
inline double wave_error_weight(double relative_size)
{
    return (std::min)(1e3 * relative_size, 1.0);
}

/// The relative error for which the grid of a wave is chosen.
inline double wave_accuracy(double tolerance)
{
    return std::clamp(tolerance, 1e-13, 1e-3);
}

/// The solution of one lane across sector s, times `factor`.
template <class Scalar>
wave_piece<Scalar> recorded_piece(const propagator<Scalar>& integrator, const trace<Scalar>& run,
                                  std::size_t s, std::size_t lane, const Scalar& factor)
{
    const sector<Scalar>& part = integrator.sectors()[s];
    const double energy = square(integrator.fine_grid(s).h) * run.energies[lane];
    return {part.left, part.right, run.records[s], lane, energy, factor};
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_RECORDING_HPP
