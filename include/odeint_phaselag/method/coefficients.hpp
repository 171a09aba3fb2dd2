/// \file
/// The b's of a fitted method.

#ifndef ODEINT_PHASELAG_METHOD_COEFFICIENTS_HPP
#define ODEINT_PHASELAG_METHOD_COEFFICIENTS_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/method/weights.hpp>

#include <boost/math/constants/constants.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag {
namespace detail {

/// The v at which a method is analysed, in twice the precision.
template <class Real>
wide_t<Real> wide_argument(const Real& v)
{
    if (!is_finite<Real>(v))
        fail<argument_error>("the frequency times the step is v = ", v, ", but it must be finite.");
    return widen<Real>(v);
}

/// The b's at v, in twice the precision.
template <class Family, std::size_t Fitted, class Real>
std::array<wide_t<Real>, half_steps<Family>> wide_coefficients(const Real& v)
{
    static_assert(is_real_v<Real>, "odeint_phaselag: v must be of a floating-point type");
    if (Fitted > 0 && !(magnitude<Real>(v) < boost::math::constants::pi<Real>()))
        fail<argument_error>("the fitted frequency times the step is v = ", v,
                             ", but the coefficients exist only for abs(v) < pi.");
    const wide_t<Real> wide_v = wide_argument(v);
    return solve_b<method<Family, Fitted>>(wide_v * wide_v);
}

} // namespace detail

/// b_0 ... b_(k-1) of the method fitted at v = omega h, to the last digit of the type of v.
/// \tparam Family, Fitted  The method, as in symmetric_multistep.
/// \param v  The fitted frequency times the step.
/// \throws argument_error unless v is finite and, for a fitted method, abs(v) < pi.
template <class Family, std::size_t Fitted, class Real>
std::array<Real, detail::half_steps<Family>> coefficients(const Real& v)
{
    return detail::narrow_all<Real>(detail::wide_coefficients<Family, Fitted>(v));
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_COEFFICIENTS_HPP
