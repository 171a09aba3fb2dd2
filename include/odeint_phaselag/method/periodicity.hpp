/// \file
/// The interval of periodicity.

#ifndef ODEINT_PHASELAG_METHOD_PERIODICITY_HPP
#define ODEINT_PHASELAG_METHOD_PERIODICITY_HPP

#include <odeint_phaselag/method/coefficients.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag {
namespace detail {

/// The characteristic polynomial on y'' = -(v/h)^2 y, in powers of x = z + 1/z. A pair of roots z
/// is on the unit circle when its x is real and in [-2, 2].
template <class Family, class T>
std::array<T, half_steps<Family> + 1> folded_polynomial(const std::array<T, half_steps<Family>>& b,
                                                        const T& v)
{
    constexpr std::size_t k = half_steps<Family>;
    std::array<T, k + 1> result{};
    result[0] = T(Family::a[0]) + v * v * b[0];
    // z^j + z^-j, by the recurrence of the Chebyshev polynomials.
    std::array<int, k + 2> previous{2};
    std::array<int, k + 2> current{0, 1};
    for (std::size_t j = 1; j <= k; ++j) {
        const T factor = j < k ? T(T(Family::a[j]) + v * v * b[j]) : T(Family::a[j]);
        std::array<int, k + 2> next{-previous[0]};
        for (std::size_t i = 0; i <= j; ++i) {
            result[i] = result[i] + factor * T(current[i]);
            next[i + 1] = current[i] - previous[i + 1];
        }
        previous = current;
        current = next;
    }
    return result;
}

/// Whether all roots of a monic polynomial are simple, real and in (-2, 2). By Sturm's theorem
/// each member of the chain is then positive at 2, and their signs alternate at -2.
template <std::size_t N>
bool roots_are_periodic(std::array<long double, N> upper)
{
    std::array<long double, N> lower{};
    for (std::size_t i = 1; i < N; ++i)
        lower[i - 1] = static_cast<long double>(i) * upper[i];
    for (std::size_t degree = N - 1;; --degree) {
        long double right = 0;
        long double left = 0;
        for (std::size_t i = degree + 1; i-- > 0;) {
            right = 2 * right + upper[i];
            left = -2 * left + upper[i];
        }
        if (!(right > 0) || !((degree % 2 == 0 ? left : -left) > 0))
            return false;
        if (degree == 0)
            return true;
        for (std::size_t shift = degree > 1 ? 2 : 0; shift-- > 0;) {
            const long double quotient = upper[degree - 1 + shift] / lower[degree - 1];
            for (std::size_t i = 0; i < degree; ++i)
                upper[i + shift] -= quotient * lower[i];
        }
        for (long double& value : upper)
            value = -value;
        std::swap(upper, lower);
    }
}

/// Scans for the first unstable v, then bisects.
template <class Family, std::size_t Fitted>
ODEINT_PHASELAG_COLD double find_periodicity_limit()
{
    std::array<long double, half_steps<Family>> b = coefficients<Family, 0>(0.0L);
    const auto stable = [&b](double v) -> bool {
        if constexpr (Fitted > 0) {
            const auto fitted = coefficients<Family, Fitted>(v);
            std::copy(fitted.begin(), fitted.end(), b.begin());
        }
        return roots_are_periodic(folded_polynomial<Family, long double>(b, v));
    };
    constexpr double stride = 1.0 / 128;
    double high = stride;
    while (stable(high))
        high += stride;
    for (double low = high - stride; high - low > 4 * epsilon<double>();) {
        const double middle = (low + high) / 2;
        (stable(middle) ? low : high) = middle;
    }
    return high;
}

} // namespace detail

/// s0: the method, fitted at omega, is periodic on y'' = -omega^2 y for abs(omega h) < s0.
/// \tparam Family, Fitted  The method, as in symmetric_multistep.
template <class Family, std::size_t Fitted>
double periodicity_limit()
{
    static const double limit = detail::find_periodicity_limit<Family, Fitted>();
    return limit;
}

namespace detail {

/// Whether w = (omega h)^2 is inside the classical method's interval. Fitting only widens that
/// interval, and it is much the cheaper to find.
template <class Method>
bool within_classical_limit(double w)
{
    const double limit = periodicity_limit<typename Method::family_type, 0>();
    return std::abs(w) < limit * limit;
}

} // namespace detail
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_PERIODICITY_HPP
