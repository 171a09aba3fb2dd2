/// \file
/// The elastic S-matrix of a real or complex potential.

#ifndef ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP
#define ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP

#include <odeint_phaselag/radial/matching/scattering.hpp>

namespace odeint_phaselag::radial {

/// The s_matrix below for each of a range of `energies`, in their order. Far faster than a loop.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential, class Energies = std::vector<double>,
          class = std::enable_if_t<!std::is_convertible_v<Energies, double>>>
std::vector<std::complex<double>> s_matrix(const problem<Potential>& p, const Energies& energies,
                                           double tolerance)
{
    return detail::radial::scatter<std::complex<double>>(
        detail::radial::make_equation<detail::radial::scalar_of<Potential>>(p),
        {std::begin(energies), std::end(energies)}, tolerance);
}

/// S at energy > 0, to an absolute tolerance. Far out, y is a multiple of (G - i F) - S (G + i F),
/// so S leaves out the Coulomb phase. For a real potential it is exp(2 i delta).
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
std::complex<double> s_matrix(const problem<Potential>& p, double energy, double tolerance)
{
    return s_matrix(p, std::vector<double>{energy}, tolerance).front();
}

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP
