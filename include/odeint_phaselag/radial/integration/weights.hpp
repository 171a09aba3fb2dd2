/// \file
/// The weights of phase_fitted8_d3 for one sector: its start, its steps and its final slope.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_WEIGHTS_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_WEIGHTS_HPP

#include <odeint_phaselag/method/weight_table.hpp>
#include <odeint_phaselag/radial/grid/refusals.hpp>

namespace odeint_phaselag::detail::radial {

using scheme = method<family::quinlan_tremaine8, 4>;

/// All are exact for the forces for which the fitted method is. Below, f is h^2 y''.
template <class Method>
struct sector_weights
{
    /// b_0 ... b_(k-1).
    static constexpr std::size_t b = 0;
    /// Rows of weights on f_0 ... f_(2k-1). Row 0 gives y_1 - y_0 - h y'_0, and row j gives
    /// y_(j+1) - 2 y_j + y_(j-1). The rows from k on are the mirror images of the earlier ones.
    static constexpr std::size_t rows = Method::k;
    static constexpr std::size_t size = rows + Method::k * Method::steps;

    static constexpr std::size_t index(std::size_t row, std::size_t point)
    {
        constexpr std::size_t last = Method::steps - 1;
        return row < Method::k ? rows + row * Method::steps + point
                               : rows + (last - row) * Method::steps + (last - point);
    }

    template <class T>
    static std::array<T, size> solve(const T& w)
    {
        using row = std::array<T, Method::steps>;
        std::array<T, size> result{};
        const std::array<T, Method::k> step = solve_b<Method, T>(w);
        std::copy(step.begin(), step.end(), result.begin());

        // y_j - y_0 - j h y'_0 for three j in turn.
        const linear_solver<T, Method::steps> solver = collocation<Method, T>(w);
        row before{};
        row here{};
        for (std::size_t j = 0; j < Method::k; ++j) {
            const T point(-static_cast<int>(j + 1));
            const row after = solver.solve(integrals<Method, T>(basis<Method, T>(w, point), 2));
            for (std::size_t i = 0; i < Method::steps; ++i)
                result[index(j, i)] = after[i] - T(2) * here[i] + before[i];
            before = here;
            here = after;
        }
        return result;
    }
};

using weight_layout = sector_weights<scheme>;
using weight_values = std::array<double, weight_layout::size>;

/// The weights at w = (omega h)^2, from a table that is built on first use.
template <class Real>
std::array<Real, weight_layout::size> fitted_weights(Real w)
{
    constexpr double reach = largest_v * largest_v;
    static const weight_table<weight_layout, Real> table(0, reach);
    return table(std::clamp(w, -reach, reach));
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_WEIGHTS_HPP
