/// \file
/// A solution between the points of an even grid.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_INTERPOLATION_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_INTERPOLATION_HPP

#include <odeint_phaselag/radial/integration/trace.hpp>
#include <odeint_phaselag/util/config.hpp>

#include <boost/math/special_functions/bernoulli.hpp>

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
        const polynomial terms = expansion(n);
        const double t = position - static_cast<double>(n);
        Scalar value{};
        Scalar slope{};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 1; i <= terms.size(); ++i) {
            slope = slope * t + value;
            value = value * t + terms[terms.size() - i];
        }
        return {factor * value, factor * slope / h};
    }

    /// The integral of abs(y)^2, by the trapezoidal rule with Euler and Maclaurin's end
    /// corrections.
    double squared_integral() const
    {
        double sum =
            -(std::norm(record->value(0, lane)) + std::norm(record->value(steps(), lane))) / 2;
        for (std::size_t n = 0; n <= steps(); ++n)
            sum += std::norm(record->value(n, lane));
        // Taylor's shift, from the last point but one to the last.
        polynomial last = expansion(steps() - 1);
        for (std::size_t i = 0; i + 1 < last.size(); ++i)
            for (std::size_t m = last.size() - 1; m > i; --m)
                last[m - 1] += last[m];
        sum += end_correction(expansion(0)) - end_correction(last);
        return sum * std::norm(factor) * (right - left) / static_cast<double>(steps());
    }

    /// The factors of 1, t, t^2, ...
    using polynomial = std::array<Scalar, stencil_points + 2>;

    /// The recorded solution, where t counts steps from point n.
    polynomial expansion(std::size_t n) const
    {
        const std::size_t first =
            (std::min)(n - (std::min)(n, stencil_points / 2 - 1), steps() + 1 - stencil_points);
        polynomial terms{record->value(n, lane), record->difference(n, lane)};
        const stencil_matrix& lagrange = lagrange_table()[n - first];
        for (std::size_t j = 0; j < stencil_points; ++j) {
            const Scalar force =
                (record->table[first + j] - energy) * record->value(first + j, lane);
            const double* row = lagrange[j].data();
            ODEINT_PHASELAG_UNROLL
            for (std::size_t m = 0; m < stencil_points; ++m)
                terms[m + 2] += force * row[m];
        }
        ODEINT_PHASELAG_UNROLL
        for (std::size_t m = stencil_points + 1; m > 1; --m)
            terms[1] -= terms[m];
        return terms;
    }

    /// The sum over even m of B_m / m times the factor of t^(m-1) in abs(y)^2.
    static double end_correction(const polynomial& terms)
    {
        double sum = 0;
        for (std::size_t m = 2; m <= terms.size(); m += 2) {
            double product = 0;
            for (std::size_t i = 0; i < m / 2; ++i)
                product += 2 * std::real(std::conj(terms[i]) * terms[m - 1 - i]);
            sum += boost::math::unchecked_bernoulli_b2n<double>(m / 2) / static_cast<double>(m) *
                   product;
        }
        return sum;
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
