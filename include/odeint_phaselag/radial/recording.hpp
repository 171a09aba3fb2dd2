/// \file
/// Turns the grid points that an integration has recorded into the pieces of a wave.

#ifndef ODEINT_PHASELAG_RADIAL_RECORDING_HPP
#define ODEINT_PHASELAG_RADIAL_RECORDING_HPP

#include <odeint_phaselag/radial/propagator.hpp>
#include <odeint_phaselag/radial/wave.hpp>

#include <algorithm>
#include <cstddef>
#include <vector>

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
    const grid<Scalar>& points = integrator.fine_grid(s);
    wave_piece<Scalar> piece{integrator.sectors()[s].left, integrator.sectors()[s].right, {}};
    piece.points.resize(points.steps + 1);
    const Scalar* record = run.records[s].data() + lane;
    const std::size_t row = run.row_length;
    const double energy = square(points.h) * run.energies[lane];
    for (std::size_t n = 0; n <= points.steps; ++n) {
        const std::size_t travelled = run.outward ? n : points.steps - n;
        const Scalar value = factor * record[2 * travelled * row];
        const Scalar difference = n == points.steps ? 0
                                  : run.outward     ? record[(2 * travelled + 3) * row]
                                                    : -record[(2 * travelled + 1) * row];
        piece.points[n] = {value, factor * difference, (points.table[n] - energy) * value};
    }
    return piece;
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_RECORDING_HPP
