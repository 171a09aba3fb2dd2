/// \file
/// The characteristic roots of a fitted method.

#ifndef ODEINT_PHASELAG_METHOD_ROOTS_HPP
#define ODEINT_PHASELAG_METHOD_ROOTS_HPP

#include <odeint_phaselag/method/periodicity.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <cstddef>

namespace odeint_phaselag {
namespace detail {

/// All roots of a monic polynomial, by the Weierstrass (Durand-Kerner) iteration.
template <class Real, std::size_t N>
std::array<std::complex<Real>, N - 1> polynomial_roots(const std::array<Real, N>& polynomial)
{
    using complex = std::complex<Real>;
    std::array<complex, N - 1> roots;
    complex guess(Real(2), Real(0));
    for (complex& root : roots)
        root = guess *= complex(Real(2) / 5, Real(9) / 10);

    // Double roots gain one bit in each round, and end in noise; hence the fixed bound.
    Real change = 1;
    for (int round = 100 + 2 * precision_bits<Real>(); round > 0 && change > epsilon<Real>();
         --round) {
        change = 0;
        for (std::size_t i = 0; i < roots.size(); ++i) {
            complex value = polynomial[N - 1];
            complex spread = Real(1);
            for (std::size_t j = roots.size(); j-- > 0;) {
                value = value * roots[i] + polynomial[j];
                if (j != i)
                    spread *= roots[i] - roots[j];
            }
            const complex correction = value / spread;
            roots[i] -= correction;
            update_max_abs(change, std::abs(correction) / (4 + std::abs(roots[i])));
        }
    }
    return roots;
}

} // namespace detail

/// The roots of the characteristic equation on y'' = -(v/h)^2 y, with the b's fitted at `v_fit`.
/// They come in pairs z, 1/z. The first pair is the principal one, nearest to exp(+-iv); the method
/// is periodic when all lie on the unit circle.
/// \tparam Family, Fitted  The method, as in symmetric_multistep.
/// \param v_fit, v  The fitted and the true frequency, each times the step.
/// \throws argument_error unless both are finite and, for a fitted method, abs(v_fit) < pi.
template <class Family, std::size_t Fitted, class Real>
std::array<std::complex<Real>, 2 * detail::half_steps<Family>>
characteristic_roots(const Real& v_fit, const detail::same_t<Real>& v)
{
    using complex = std::complex<Real>;
    constexpr std::size_t k = detail::half_steps<Family>;
    std::array<complex, k> sums =
        detail::polynomial_roots(detail::narrow_all<Real>(detail::folded_polynomial<Family>(
            detail::wide_coefficients<Family, Fitted>(v_fit), detail::wide_argument<Real>(v))));
    using std::cos;
    const Real exact = 2 * cos(v);
    std::sort(sums.begin(), sums.end(), [&exact](const complex& a, const complex& b) {
        return std::norm(a - exact) < std::norm(b - exact);
    });

    std::array<complex, 2 * k> roots;
    for (std::size_t i = 0; i < k; ++i) {
        // z + 1/z is known; of the two solutions, take the larger first, which does not cancel.
        const complex half = sums[i] / Real(2);
        const complex offset =
            complex(Real(0), Real(1)) * std::sqrt((Real(1) - half) * (Real(1) + half));
        const bool swap = std::norm(half + offset) < Real(1) / 2;
        roots[2 * i] = swap ? half - offset : half + offset;
        roots[2 * i + 1] = Real(1) / roots[2 * i];
    }
    return roots;
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_METHOD_ROOTS_HPP
