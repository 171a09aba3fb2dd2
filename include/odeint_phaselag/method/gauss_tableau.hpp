/// \file
/// The coefficients of the Gauss-Legendre collocation methods.

#ifndef ODEINT_PHASELAG_METHOD_GAUSS_TABLEAU_HPP
#define ODEINT_PHASELAG_METHOD_GAUSS_TABLEAU_HPP

#include <odeint_phaselag/util/twofold.hpp>

#include <boost/math/special_functions/legendre.hpp>

#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// Nodes c, weights b, and mu_ij = a_ij / b_j. The method conserves quadratic invariants when
/// mu_ij + mu_ji = 1, and unlike the condition on the a's, that can hold exactly after rounding
/// (Antonana, Makazaga and Murua 2017).
template <std::size_t Stages, class Real>
struct gauss_tableau
{
    gauss_tableau()
    {
        const std::vector<word_t<Real>> zeros =
            boost::math::legendre_p_zeros<word_t<Real>>(static_cast<int>(Stages));
        std::array<wide, Stages> nodes;
        std::array<wide, Stages> weights;
        for (std::size_t i = 0; i < zeros.size(); ++i) {
            // One Newton step doubles the digits of a zero.
            wide x(zeros[i]);
            const std::pair<wide, wide> rough = legendre(x);
            x = x - rough.first / rough.second;
            const wide slope = legendre(x).second;
            const std::size_t upper = Stages / 2 + i;
            const std::size_t lower = Stages - 1 - upper;
            nodes[upper] = (wide(1) + x) / wide(2);
            nodes[lower] = (wide(1) - x) / wide(2);
            weights[upper] = weights[lower] = wide(1) / ((wide(1) - x * x) * slope * slope);
        }

        for (std::size_t i = 0; i < Stages; ++i) {
            c[i] = narrow<Real>(nodes[i]);
            b[i] = narrow<Real>(weights[i]);
            mu[i][i] = Real(1) / 2;
            for (std::size_t j = 0; j < i; ++j) {
                // a_ij integrates a Lagrange polynomial over [0, c_i]; the rule itself does that.
                wide a(0);
                for (std::size_t r = 0; r < Stages; ++r)
                    a = a + nodes[i] * weights[r] * lagrange(nodes, j, nodes[i] * nodes[r]);
                mu[i][j] = narrow<Real>(a / weights[j]);
                mu[j][i] = 1 - mu[i][j];
            }
        }
    }

    std::array<Real, Stages> c{};
    std::array<Real, Stages> b{};
    std::array<std::array<Real, Stages>, Stages> mu{};

private:
    using wide = wide_t<Real>;

    /// P_Stages(x) and its derivative.
    static std::pair<wide, wide> legendre(const wide& x)
    {
        constexpr int degree = static_cast<int>(Stages);
        wide previous(1);
        wide current = x;
        for (int n = 1; n < degree; ++n)
            previous = std::exchange(current, (wide(2 * n + 1) * x * current - wide(n) * previous) /
                                                  wide(n + 1));
        return {current, wide(degree) * (previous - x * current) / (wide(1) - x * x)};
    }

    static wide lagrange(const std::array<wide, Stages>& nodes, std::size_t j, const wide& x)
    {
        wide product(1);
        for (std::size_t r = 0; r < Stages; ++r)
            if (r != j)
                product = product * (x - nodes[r]) / (nodes[j] - nodes[r]);
        return product;
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_METHOD_GAUSS_TABLEAU_HPP
