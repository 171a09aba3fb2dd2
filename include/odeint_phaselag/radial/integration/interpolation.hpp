/// \file
/// A solution between the points of an even grid.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_INTERPOLATION_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_INTERPOLATION_HPP

#include <odeint_phaselag/radial/integration/trace.hpp>
#include <odeint_phaselag/util/config.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <memory>

namespace odeint_phaselag::detail::radial {

/// The force is interpolated through this many points, and integrated twice.
inline constexpr std::size_t stencil_points = 12;

/// The largest local rate times the step at which the interpolation has this relative error.
inline double interpolation_v(double accuracy)
{
    return std::pow(10 * (std::max)(accuracy, eps), 1.0 / stencil_points);
}

using stencil_matrix = std::array<std::array<double, stencil_points>, stencil_points>;

/// Entry [origin][j][m] is the factor of t^(m+2) in the second integral of Lagrange's polynomial
/// for point j, where t counts steps from the point `origin`.
inline const std::array<stencil_matrix, stencil_points - 1>& lagrange_table()
{
    static const auto table = []() -> std::array<stencil_matrix, stencil_points - 1> {
        std::array<stencil_matrix, stencil_points - 1> result{};
        for (std::size_t origin = 0; origin < result.size(); ++origin)
            for (std::size_t j = 0; j < stencil_points; ++j) {
                std::array<double, stencil_points>& terms = result[origin][j];
                terms[0] = 1;
                double denominator = 1;
                for (std::size_t i = 0; i < stencil_points; ++i) {
                    if (i == j)
                        continue;
                    const double root = static_cast<double>(i) - static_cast<double>(origin);
                    for (std::size_t m = stencil_points; m-- > 0;)
                        terms[m] = (m > 0 ? terms[m - 1] : 0) - root * terms[m];
                    denominator *= static_cast<double>(j) - static_cast<double>(i);
                }
                for (std::size_t m = 0; m < stencil_points; ++m)
                    terms[m] /= denominator * static_cast<double>((m + 1) * (m + 2));
            }
        return result;
    }();
    return table;
}

/// One solution across one sector. It shares its record with the other solutions of its row.
template <class Scalar>
struct wave_piece
{
    std::size_t steps() const { return record->table.size() - 1; }

    value_and_slope<Scalar> at(double r) const
    {
        const double h = (right - left) / static_cast<double>(steps());
        const double position = (r - left) / h;
        const std::size_t n = (std::min)(static_cast<std::size_t>(position), steps() - 1);
        const std::size_t first =
            (std::min)(n - (std::min)(n, stencil_points / 2 - 1), steps() + 1 - stencil_points);
        Scalar terms[stencil_points] = {};
        const stencil_matrix& lagrange = lagrange_table()[n - first];
        for (std::size_t j = 0; j < stencil_points; ++j) {
            const Scalar force =
                (record->table[first + j] - energy) * record->value(first + j, lane);
            const double* row = lagrange[j].data();
            ODEINT_PHASELAG_UNROLL
            for (std::size_t m = 0; m < stencil_points; ++m)
                terms[m] += force * row[m];
        }

        const double t = position - static_cast<double>(n);
        Scalar once{};
        Scalar twice{};
        Scalar slope = record->difference(n, lane);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 1; i <= stencil_points; ++i) {
            const std::size_t m = stencil_points - i;
            once = once * t + static_cast<double>(m + 2) * terms[m];
            twice = twice * t + terms[m];
            slope -= terms[m];
        }
        return {factor * (record->value(n, lane) + t * (slope + t * twice)),
                factor * (slope + t * once) / h};
    }

    double left;
    double right;
    std::shared_ptr<const sector_record<Scalar>> record;
    std::size_t lane;
    /// h^2 E
    double energy;
    /// What the recorded values are multiplied by.
    Scalar factor;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_INTERPOLATION_HPP
