/// \file
/// Phase shifts to a tolerance.

#ifndef ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP
#define ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP

#include <odeint_phaselag/radial/matching/scattering.hpp>

namespace odeint_phaselag::radial {

/// phase_shift for each of a range of `energies`, in the order given. Neighbouring energies share
/// their grid and advance together in SIMD lanes, so this is far faster than a loop.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential, class Energies = std::vector<double>>
std::vector<double> phase_shifts(const problem<Potential>& p, const Energies& energies,
                                 double tolerance)
{
    return detail::radial::scatter<double>(detail::radial::make_equation<double>(p),
                                           {std::begin(energies), std::end(energies)}, tolerance);
}

/// The phase shift in [0, pi) at an energy > 0, less the Coulomb phase, to an absolute tolerance.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
double phase_shift(const problem<Potential>& p, double energy, double tolerance)
{
    return phase_shifts(p, {energy}, tolerance).front();
}

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP
