/// \file
/// The phase-lag of a fitted method.

#ifndef ODEINT_PHASELAG_METHOD_PHASE_LAG_HPP
#define ODEINT_PHASELAG_METHOD_PHASE_LAG_HPP

#include <odeint_phaselag/method/periodicity.hpp>

#include <array>
#include <cmath>
#include <cstddef>

namespace odeint_phaselag {

/// The phase-lag at v of the method whose b's are fitted at `v_fit`: with A_j = a_j + v^2 b_j,
///
///     (A_0 + 2 sum A_j cos(j v)) / (2 sum j^2 A_j).
///
/// The numerator is summed in twice the precision, so values far below epsilon are still right.
/// \tparam Family, Fitted  The method, as in symmetric_multistep.
/// \param v_fit, v  The fitted and the true frequency, each times the step.
/// \throws argument_error unless both are finite and, for a fitted method, abs(v_fit) < pi.
template <class Family, std::size_t Fitted, class Real>
Real phase_lag(const Real& v_fit, const detail::same_t<Real>& v)
{
    using wide = detail::wide_t<Real>;
    constexpr std::size_t k = detail::half_steps<Family>;
    const std::array<wide, k> b = detail::wide_coefficients<Family, Fitted>(v_fit);
    const wide s = detail::wide_argument<Real>(v);

    // The first basis function of a once-fitted method is the cosine.
    using std::cos;
    const wide cosine = detail::magnitude<Real>(v) < 4
                            ? detail::basis<detail::method<Family, 1>, wide>(s * s, wide(1))[0]
                            : detail::widen<Real>(cos(v));
    const std::array<wide, k + 1> polynomial = detail::folded_polynomial<Family>(b, s);
    wide numerator = polynomial[k];
    wide denominator(static_cast<int>(2 * k * k) * Family::a[k]);
    for (std::size_t j = k; j-- > 0;) {
        numerator = numerator * wide(2) * cosine + polynomial[j];
        denominator =
            denominator + wide(static_cast<int>(2 * j * j)) * (wide(Family::a[j]) + s * s * b[j]);
    }
    return detail::narrow<Real>(numerator / denominator);
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_PHASE_LAG_HPP
