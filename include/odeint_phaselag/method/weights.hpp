/// \file
/// The weights of a method, solved from exactness on its basis.

#ifndef ODEINT_PHASELAG_METHOD_WEIGHTS_HPP
#define ODEINT_PHASELAG_METHOD_WEIGHTS_HPP

#include <odeint_phaselag/method/basis.hpp>
#include <odeint_phaselag/method/family.hpp>
#include <odeint_phaselag/util/linear_solver.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The b_0 ... b_(k-1) that go with a left-hand side, by default the method's own. The stencil is
/// symmetric, so only the even basis functions constrain them.
template <class Method, class T>
ODEINT_PHASELAG_COLD std::array<T, Method::k>
solve_b(const T& w, const std::array<int, Method::k + 1>& a = Method::family_type::a)
{
    constexpr std::size_t k = Method::k;
    typename linear_solver<T, k>::matrix_type matrix{};
    std::array<T, k> left_side{};
    for (std::size_t j = 0; j <= k; ++j) {
        const basis_values<Method, T> phi = basis<Method, T>(w, T(static_cast<int>(j)));
        const int copies = j == 0 ? 1 : 2;
        for (std::size_t i = 0; i < k; ++i) {
            left_side[i] = left_side[i] + T(copies * a[j]) * phi[2 * i + 2];
            if (j < k)
                matrix[i][j] = T(copies) * phi[2 * i];
        }
    }
    return linear_solver<T, k>(matrix).solve(left_side);
}

/// Turns what a linear formula gives on each basis function into its weights on the forces at
/// tau = 0, -1, ..., 1 - 2k.
template <class Method, class T>
ODEINT_PHASELAG_COLD linear_solver<T, Method::steps> collocation(const T& w)
{
    typename linear_solver<T, Method::steps>::matrix_type matrix{};
    for (std::size_t j = 0; j < Method::steps; ++j) {
        const basis_values<Method, T> phi = basis<Method, T>(w, T(-static_cast<int>(j)));
        for (std::size_t i = 0; i < Method::steps; ++i)
            matrix[i][j] = phi[i];
    }
    return linear_solver<T, Method::steps>(matrix);
}

/// The first or second integral, from 0, of each basis function.
template <class Method, class T>
std::array<T, Method::steps> integrals(const basis_values<Method, T>& phi, std::size_t times)
{
    std::array<T, Method::steps> result;
    std::copy_n(phi.data() + times, Method::steps, result.begin());
    return result;
}

/// All that a step needs, in one array.
template <class Method>
struct step_weights
{
    /// sum (b - c), then b_j - c_j for j = 1 ... k - 1: see symmetric/recurrence.hpp.
    static constexpr std::size_t excess = 0;
    /// h y'_n = (y_n - y_(n-1)) + h^2 sum_j weight_j f_(n-j).
    static constexpr std::size_t velocity = Method::k;
    /// h y'_(n+1) = (y_(n+1) - y_n) + h^2 sum_j weight_j f_(n-j), before f_(n+1) is known.
    static constexpr std::size_t next_velocity = velocity + Method::steps;
    /// Like `excess`, for Cowell's central formula, whose left-hand side is one second difference.
    static constexpr std::size_t central = next_velocity + Method::steps;
    static constexpr std::size_t size = central + Method::k;

    template <class T>
    ODEINT_PHASELAG_COLD static std::array<T, size> solve(const T& w)
    {
        std::array<T, size> result{};
        subtract_left_side(solve_b<Method, T>(w), Method::c, result.data() + excess);
        subtract_left_side(solve_b<Method, T>(w, {-2, 1}), {1}, result.data() + central);

        const linear_solver<T, Method::steps> solver = collocation<Method, T>(w);
        const basis_values<Method, T> ahead = basis<Method, T>(w, T(1));
        std::array<T, Method::steps> gain = integrals<Method, T>(ahead, 1);
        for (std::size_t i = 0; i < Method::steps; ++i)
            gain[i] = gain[i] - ahead[i + 2];
        const auto now = solver.solve(integrals<Method, T>(basis<Method, T>(w, T(-1)), 2));
        const auto next = solver.solve(gain);
        std::copy(now.begin(), now.end(), result.data() + velocity);
        std::copy(next.begin(), next.end(), result.data() + next_velocity);
        return result;
    }

private:
    template <class T>
    static void subtract_left_side(const std::array<T, Method::k>& b,
                                   const std::array<int, Method::k>& c, T* result)
    {
        for (std::size_t j = 1; j < Method::k; ++j)
            result[j] = b[j] - T(c[j]);
        // While a constant force is in the null space the sum is zero, and must be exactly so.
        if constexpr (Method::fitted == Method::k) {
            result[0] = b[0] - T(c[0]);
            for (std::size_t j = 1; j < Method::k; ++j)
                result[0] = result[0] + T(2) * result[j];
        }
    }
};

/// The interpolant of the force: entry 2k i + j is the share of f_(n-j) in the factor of phi_i.
template <class Method>
struct interpolant_weights
{
    static constexpr std::size_t size = Method::steps * Method::steps;

    template <class T>
    ODEINT_PHASELAG_COLD static std::array<T, size> solve(const T& w)
    {
        std::array<T, size> result;
        const linear_solver<T, Method::steps> solver = collocation<Method, T>(w);
        for (std::size_t i = 0; i < Method::steps; ++i) {
            std::array<T, Method::steps> unit{};
            unit[i] = T(1);
            const auto row = solver.solve(unit);
            std::copy(row.begin(), row.end(), result.data() + i * Method::steps);
        }
        return result;
    }
};

/// Rounds weights that were solved in twice the precision.
template <class Real, std::size_t N>
std::array<Real, N> narrow_all(const std::array<wide_t<Real>, N>& values)
{
    std::array<Real, N> result;
    std::transform(values.begin(), values.end(), result.begin(), narrow<Real>);
    return result;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_METHOD_WEIGHTS_HPP
