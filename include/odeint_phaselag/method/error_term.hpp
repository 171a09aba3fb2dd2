/// \file
/// The principal term of the local truncation error.

#ifndef ODEINT_PHASELAG_METHOD_ERROR_TERM_HPP
#define ODEINT_PHASELAG_METHOD_ERROR_TERM_HPP

#include <odeint_phaselag/method/weights.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag {

/// The c_j of the principal error term  h^(2k+2) sum_j c_j omega^(2j) y^(2k+2-2j),  j = 0 ...
/// Fitted.
///
/// That is  c_0 h^(2k+2) D^(2k+2-2m) (D^2 + omega^2)^m y:  the only operator of this order that
/// vanishes where the method is exact, with the classical method's constant.
/// \tparam Family, Fitted  The method, as in symmetric_multistep. It has 2k steps, and m = Fitted.
/// \tparam Real  The type of the result.
template <class Family, std::size_t Fitted, class Real = double>
std::array<Real, Fitted + 1> principal_error_term()
{
    using wide = detail::wide_t<Real>;
    constexpr std::size_t k = detail::method<Family, Fitted>::k;
    using classical = detail::method<Family, 0>;
    const std::array<wide, k> b = detail::solve_b<classical>(wide(0));

    // The residual of the classical method on y = t^(2k+2) / (2k+2)!.
    std::array<wide, Fitted + 1> term{};
    for (std::size_t j = 1; j <= k; ++j) {
        const wide t(static_cast<int>(j));
        const detail::basis_values<classical, wide> power = detail::basis<classical>(wide(0), t);
        const wide y = power[2 * k + 1] * t / wide(static_cast<int>(2 * k + 2));
        term[0] =
            term[0] + wide(2) * (wide(Family::a[j]) * y - (j < k ? b[j] : wide(0)) * power[2 * k]);
    }
    for (std::size_t j = 1; j <= Fitted; ++j)
        term[j] = term[j - 1] * wide(static_cast<int>(Fitted + 1 - j)) / wide(static_cast<int>(j));
    return detail::narrow_all<Real>(term);
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_ERROR_TERM_HPP
