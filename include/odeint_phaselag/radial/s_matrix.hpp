/// \file
/// The elastic S-matrix of a real or complex potential.

#ifndef ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP
#define ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP

#include <odeint_phaselag/radial/matching/scattering.hpp>

#include <complex>
#include <iterator>
#include <type_traits>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

template <class Scalar>
complex s_matrix_of(const matching<Scalar>& match, double /*uncertainty*/)
{
    return match.s_matrix();
}

} // namespace detail::radial

namespace radial {

/// S at each energy, in the order given. This is far faster than a loop over the energies.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential, class Energies = std::vector<double>,
          class = std::enable_if_t<!std::is_convertible_v<Energies, double>>>
std::vector<std::complex<double>> s_matrix(const problem<Potential>& p, const Energies& energies,
                                           double tolerance)
{
    namespace inner = detail::radial;
    return inner::scatter(inner::make_equation(p),
                          std::vector<double>(std::begin(energies), std::end(energies)), tolerance,
                          2, inner::s_matrix_of<inner::scalar_of<Potential>>);
}

/// S, to an absolute tolerance. Far out, y is a multiple of (G - i F) - S (G + i F), so S leaves
/// out the Coulomb phase. For a real potential it is exp(2 i delta).
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential>
std::complex<double> s_matrix(const problem<Potential>& p, double energy, double tolerance)
{
    return s_matrix(p, std::vector<double>{energy}, tolerance).front();
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_S_MATRIX_HPP
