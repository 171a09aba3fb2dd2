// An atom that collides with a homonuclear rigid rotor, in the channels of one total angular
// momentum. The potential is Lester and Bernstein's, in units where its minimum lies at r = 1.

#ifndef ODEINT_PHASELAG_EXAMPLE_RIGID_ROTOR_HPP
#define ODEINT_PHASELAG_EXAMPLE_RIGID_ROTOR_HPP

#include <odeint_phaselag/radial/coupled/problem.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <vector>

namespace problems {

inline double factorial(int n)
{
    double product = 1;
    for (int i = 2; i <= n; ++i)
        product *= i;
    return product;
}

/// Racah's triangle coefficient, which is 0 unless a, b and c can be the sides of a triangle.
inline double triangle(int a, int b, int c)
{
    if (c < std::abs(a - b) || c > a + b)
        return 0;
    return std::sqrt(factorial(a + b - c) * factorial(a - b + c) * factorial(b + c - a) /
                     factorial(a + b + c + 1));
}

/// Wigner's 3j symbol (a b c; 0 0 0), for an even a + b + c.
inline double three_j(int a, int b, int c)
{
    const int half = (a + b + c) / 2;
    return (half % 2 == 0 ? 1 : -1) * triangle(a, b, c) * factorial(half) /
           (factorial(half - a) * factorial(half - b) * factorial(half - c));
}

/// Wigner's 6j symbol {a b c; d e f}, by Racah's sum.
inline double six_j(int a, int b, int c, int d, int e, int f)
{
    double sum = 0;
    for (int t = std::max({a + b + c, a + e + f, d + b + f, d + e + c});
         t <= std::min({a + b + d + e, b + c + e + f, a + c + d + f}); ++t)
        sum += (t % 2 == 0 ? 1 : -1) * factorial(t + 1) / factorial(t - a - b - c) /
               factorial(t - a - e - f) / factorial(t - d - b - f) / factorial(t - d - e - c) /
               factorial(a + b + d + e - t) / factorial(b + c + e + f - t) /
               factorial(a + c + d + f - t);
    return sum * triangle(a, b, c) * triangle(a, e, f) * triangle(d, b, f) * triangle(d, e, c);
}

/// The channels that couple to j = 0, and the potential  depth (r^-12 - 2 r^-6) (1 + 0.2283 P_2).
struct rigid_rotor
{
    /// The rotor's levels are `constant` j (j + 1), for even j up to `highest_j`.
    rigid_rotor(int total, int highest_j, double constant = 2.351)
    {
        for (int level = 0; level <= highest_j; level += 2)
            for (int l = std::abs(total - level); l <= total + level; l += 2) {
                j.push_back(level);
                channels.push_back({l, constant * level * (level + 1)});
            }
        const auto size = static_cast<Eigen::Index>(j.size());
        legendre.resize(size, size);
        for (std::size_t a = 0; a < j.size(); ++a)
            for (std::size_t b = 0; b < j.size(); ++b) {
                const int la = channels[a].l;
                const int lb = channels[b].l;
                // Percival and Seaton's coefficient.
                legendre(static_cast<Eigen::Index>(a), static_cast<Eigen::Index>(b)) =
                    (total % 2 == 0 ? 1 : -1) * three_j(j[a], 2, j[b]) * three_j(la, 2, lb) *
                    six_j(j[a], la, total, lb, j[b], 2) *
                    std::sqrt((2 * j[a] + 1.0) * (2 * j[b] + 1) * (2 * la + 1) * (2 * lb + 1));
            }
    }

    void operator()(double r, Eigen::MatrixXd& v) const
    {
        const double sixth = 1 / (r * r * r * r * r * r);
        const double radial = depth * sixth * (sixth - 2);
        v = 0.2283 * radial * legendre;
        v.diagonal().array() += radial;
    }

    double depth = 1000;
    /// The rotor's angular momentum in each channel.
    std::vector<int> j;
    std::vector<odeint_phaselag::radial::channel> channels;
    /// The matrix of P_2(cos theta).
    Eigen::MatrixXd legendre;
};

} // namespace problems

#endif
