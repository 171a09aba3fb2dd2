/// \file
/// Small functions that work alike on real and complex potentials, and the standard headers that
/// the whole solver uses.

#ifndef ODEINT_PHASELAG_RADIAL_NUMERICS_SCALAR_HPP
#define ODEINT_PHASELAG_RADIAL_NUMERICS_SCALAR_HPP

#include <boost/math/constants/constants.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <iterator>
#include <limits>
#include <memory>
#include <numeric>
#include <optional>
#include <string>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail::radial {

using complex = std::complex<double>;

inline constexpr double pi = boost::math::double_constants::pi;
inline constexpr double eps = std::numeric_limits<double>::epsilon();
inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// double or complex, whichever holds the values of a function of r.
template <class Function>
using scalar_of =
    std::conditional_t<std::is_invocable_r_v<double, Function&, double>, double, complex>;

inline double square(double x)
{
    return x * x;
}

/// abs(x) to within a factor of sqrt(2), without a square root.
template <class Scalar>
double size_of(const Scalar& x)
{
    return std::abs(std::real(x)) + std::abs(std::imag(x));
}

/// x 2^exponent. Solutions carry such an exponent against overflow, and it is nearly always 0.
template <class Scalar>
Scalar scaled(const Scalar& x, int exponent)
{
    if (exponent == 0)
        return x;
    if constexpr (std::is_same_v<Scalar, double>)
        return std::ldexp(x, exponent);
    else
        return {std::ldexp(x.real(), exponent), std::ldexp(x.imag(), exponent)};
}

/// A solution and its derivative at one point.
template <class Scalar>
struct value_and_slope
{
    /// The squared amplitude of y' for a wave number k. Unlike y or y', it has no zeros.
    double envelope(double k) const { return std::norm(k * value) + std::norm(slope); }

    Scalar value;
    Scalar slope;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_NUMERICS_SCALAR_HPP
