/// \file
/// The forces for which a method is exact. Every weight is derived from this basis.

#ifndef ODEINT_PHASELAG_METHOD_BASIS_HPP
#define ODEINT_PHASELAG_METHOD_BASIS_HPP

#include <odeint_phaselag/util/twofold.hpp>

#include <array>
#include <cmath>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The number of terms after which n^m x^n / n! is negligible at this precision.
inline std::size_t series_length(double x, std::size_t m, int bits)
{
    double term = 1;
    int exponent = bits + 6 * static_cast<int>(m);
    std::size_t n = 0;
    // The term is held as mantissa and exponent: at many digits it would underflow.
    while (term > 0 && (exponent > 0 || static_cast<double>(n) < x)) {
        int shift = 0;
        term = std::frexp(term * x / static_cast<double>(++n), &shift);
        exponent += shift;
    }
    return n;
}

template <class Method, class T>
using basis_values = std::array<T, Method::steps + 2>;

/// phi_0(tau) ... phi_(2k+1)(tau), where, with time in steps and w = (omega h)^2,
///
///     phi_i(tau) = sum_r binomial(-m, r) w^r tau^(i+2r) / (i+2r)!
///
/// The first 2k span the null space of D^(2k-2m) (D^2 + w)^m, and phi_(i+1) is the integral of
/// phi_i from 0. They tend to tau^i / i! as w goes to 0, so nothing cancels there.
template <class Method, class T>
basis_values<Method, T> basis(const T& w, const T& tau)
{
    constexpr std::size_t m = Method::fitted;
    basis_values<Method, T> phi;
    phi.fill(T(1));

    if constexpr (m > 0) {
        // Horner's rule, nested m deep, for phi_i / (tau^i / i!); even and odd i do not mix.
        const T x = w * tau * tau;
        std::array<std::array<T, m>, 2> nested;
        nested[0].fill(T(1));
        nested[1].fill(T(1));
        const std::size_t extra = series_length(std::sqrt(gauge<T>::size(x)), m, gauge<T>::bits());
        for (std::size_t i = phi.size() + extra; i-- > 0;) {
            const T ratio = x / T(static_cast<int>((i + 1) * (i + 2)));
            T inner(1);
            for (T& level : nested[i % 2]) {
                level = inner - ratio * level;
                inner = level;
            }
            if (i < phi.size())
                phi[i] = inner;
        }
    }

    T power(1);
    for (std::size_t i = 1; i < phi.size(); ++i) {
        power = power * tau / T(static_cast<int>(i));
        phi[i] = phi[i] * power;
    }
    return phi;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_METHOD_BASIS_HPP
