// A costly force: a low satellite of a rotating planet whose gravity has spherical harmonics.

#ifndef ODEINT_PHASELAG_EXAMPLE_GRAVITY_FIELD_HPP
#define ODEINT_PHASELAG_EXAMPLE_GRAVITY_FIELD_HPP

#include "problems/mechanics.hpp"

#include <array>
#include <cmath>
#include <cstddef>

namespace problems {

/// Ten orbits, in units of the planet's radius and GM. The field has the Earth's flattening. Its
/// other coefficients are made up, at the sizes of Kaula's rule.
struct gravity_field : sized<6>
{
    static constexpr std::size_t degree = 20;
    static constexpr state_type start = satellite::start;
    static constexpr double end_time = 70;

    template <class Real>
    void operator()(const std::array<Real, 6>& x, std::array<Real, 6>& dxdt, Real t) const
    {
        const Real turn = 0.0588 * t;
        const Real cosine = std::cos(turn);
        const Real sine = std::sin(turn);
        const std::array<Real, 3> a =
            pull<Real>(cosine * x[0] + sine * x[1], cosine * x[1] - sine * x[0], x[2]);
        dxdt = {x[3], x[4], x[5], cosine * a[0] - sine * a[1], sine * a[0] + cosine * a[1], a[2]};
    }

private:
    /// A cosine and a sine term for each degree n and order m.
    template <class Real>
    using harmonics = std::array<std::array<std::array<Real, 2>, degree + 2>, degree + 2>;

    static harmonics<double> make_coefficients()
    {
        harmonics<double> all{};
        for (std::size_t n = 2; n <= degree; ++n) {
            const auto rank = static_cast<double>(n);
            double size = 1e-5 / (rank * rank) * std::sqrt(2 * rank + 1);
            for (std::size_t m = 0; m <= n; ++m) {
                const auto order = static_cast<double>(m);
                const double phase = rank * rank + 7 * order * order;
                all[n][m] = {size * std::cos(phase), m > 0 ? size * std::sin(phase) : 0};
                if (m < n)
                    size *= std::sqrt((m == 0 ? 2 : 1) / ((rank + order + 1) * (rank - order)));
            }
        }
        all[0][0][0] = 1;
        all[2][0][0] = -1.08263e-3;
        return all;
    }

    /// In the planet's frame, by Cunningham's recurrences for the solid harmonics.
    template <class Real>
    static std::array<Real, 3> pull(Real x, Real y, Real z)
    {
        static const harmonics<double> coefficients = make_coefficients();
        const Real inverse = 1 / (x * x + y * y + z * z);
        harmonics<Real> v;
        v[0][0] = {std::sqrt(inverse), 0};
        for (std::size_t n = 1; n < v.size(); ++n) {
            const Real factor = static_cast<Real>(2 * n - 1) * inverse;
            const auto [c, s] = v[n - 1][n - 1];
            v[n][n] = {factor * (x * c - y * s), factor * (x * s + y * c)};
            for (std::size_t m = 0; m < n; ++m)
                for (std::size_t part = 0; part < 2; ++part) {
                    const Real older = m + 1 < n ? v[n - 2][m][part] : 0;
                    v[n][m][part] = (factor * z * v[n - 1][m][part] -
                                     static_cast<Real>(n + m - 1) * inverse * older) /
                                    static_cast<Real>(n - m);
                }
        }

        std::array<Real, 3> a{};
        for (std::size_t n = degree + 1; n-- > 0;)
            for (std::size_t m = 0; m <= n; ++m) {
                const auto term = [&](std::size_t order) -> std::array<Real, 2> {
                    const auto [c, s] = coefficients[n][m];
                    const auto [re, im] = v[n + 1][order];
                    return {c * re + s * im, c * im - s * re};
                };
                const auto rest = static_cast<Real>(n - m + 1);
                const Real up = m == 0 ? 1 : 0.5;
                const Real down = m == 0 ? 0 : rest * (rest + 1) / 2;
                const std::array<Real, 2> above = term(m + 1);
                const std::array<Real, 2> below = term(m == 0 ? 0 : m - 1);
                a[0] += down * below[0] - up * above[0];
                a[1] -= down * below[1] + up * above[1];
                a[2] -= rest * term(m)[0];
            }
        return a;
    }
};

} // namespace problems

#endif
