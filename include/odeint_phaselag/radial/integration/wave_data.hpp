/// \file
/// A solution as a function of r, from the grid points that an integration has recorded.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP

#include <odeint_phaselag/radial/integration/propagator.hpp>

#include <boost/math/special_functions/bernoulli.hpp>

#include <atomic>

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
    double step() const { return (right - left) / static_cast<double>(steps()); }

    value_and_slope<Scalar> at(double r) const
    {
        const double h = step();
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
        return sum * std::norm(factor) * step();
    }

    /// The integral of y^2, with no conjugate, by the trapezoidal rule.
    Scalar rough_square() const
    {
        Scalar sum = 0;
        for (std::size_t n = 0; n <= steps(); ++n)
            sum += record->value(n, lane) * record->value(n, lane) * (n % steps() == 0 ? 0.5 : 1);
        return sum * factor * factor * step();
    }

    /// The factors of 1, t, t^2, ...
    using polynomial = std::array<Scalar, stencil_points + 2>;

    /// The recorded solution, where t counts steps from point n.
    polynomial expansion(std::size_t n) const
    {
        const std::size_t first =
            (std::min)(n - (std::min)(n, stencil_points / 2 - 1), steps() + 1 - stencil_points);
        polynomial terms{record->value(n, lane), record->difference(n, lane)};
        const double shift = square(step()) * energy;
        const stencil_matrix& lagrange = lagrange_table()[n - first];
        for (std::size_t j = 0; j < stencil_points; ++j) {
            const Scalar force =
                (record->table[first + j] - shift) * record->value(first + j, lane);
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
            sum += boost::math::unchecked_bernoulli_b2n<double>(m / 2) * product / double(m);
        }
        return sum;
    }

    double left;
    double right;
    std::shared_ptr<const sector_record<Scalar>> record;
    std::size_t lane;
    double energy;
    /// What the recorded values are multiplied by.
    Scalar factor;
};

/// The part of a sector's relative error that counts for a wave, given the size of the solution
/// there relative to its typical size. Tails that are not negligible keep their relative accuracy.
inline double wave_error_weight(double relative_size)
{
    return (std::min)(1e3 * relative_size, 1.0);
}

/// The relative error for which the grid of a wave is chosen.
inline double wave_accuracy(double tolerance)
{
    return std::clamp(tolerance, 1e-13, 1e-3);
}

/// All that a wave knows. It does not refer to the potential.
template <class Scalar>
class wave_data
{
public:
    value_and_slope<Scalar> at(double r) const
    {
        const double factor = normalisation();
        if (std::isnan(r))
            fail<argument_error>("a wave was called at a radius that is NaN.");
        const auto piece = std::partition_point(
            pieces.begin(), pieces.end(),
            [r](const wave_piece<Scalar>& part) -> bool { return part.right < r; });
        const value_and_slope<Scalar> y = r < edge(-1)   ? continued(-1, r)
                                          : r <= edge(1) ? piece->at(r)
                                          : outside      ? outside(r)
                                                         : continued(1, r);
        return {factor * y.value, factor * y.slope};
    }

    /// Appends radii between which the wave is a polynomial of low degree, or nearly so.
    void add_quadrature_ends(std::vector<double>& ends) const
    {
        for (const wave_piece<Scalar>& piece : pieces) {
            const std::size_t count = piece.steps() / stencil_points;
            for (std::size_t i = 0; i < count; ++i)
                ends.push_back(piece.left + (piece.right - piece.left) * static_cast<double>(i) /
                                                static_cast<double>(count));
        }
        ends.push_back(pieces.back().right);
    }

    /// Found on first use, since many programs want only the energies.
    double normalisation() const
    {
        double factor = m_factor.load(std::memory_order_relaxed);
        if (factor > 0)
            return factor;
        if (!refusal.empty())
            fail<tolerance_error>(refusal);
        double norm = is_bound() ? 0 : 1;
        for (const wave_piece<Scalar>& piece : pieces)
            norm += is_bound() ? piece.squared_integral() : 0;
        factor = 1 / std::sqrt(norm);
        m_factor.store(factor, std::memory_order_relaxed);
        return factor;
    }

    bool is_bound() const { return wave_number == 0; }

    void set_ends(const equation<Scalar>& problem)
    {
        m_ends = {problem.r_min, outside ? infinity : problem.r_max};
        m_poles = {problem.left.is_singular, problem.right.is_singular && !outside};
    }

    /// Beyond its end the wave is 0. V may have a pole there.
    double end(int direction) const { return m_ends[direction > 0]; }
    bool has_pole(int direction) const { return m_poles[direction > 0]; }

    /// Where the pieces end.
    double edge(int side) const { return side < 0 ? pieces.front().left : pieces.back().right; }

    std::vector<wave_piece<Scalar>> pieces;
    /// For a scattering wave, the free solution beyond the last piece.
    std::function<value_and_slope<Scalar>(double)> outside;
    /// At large r, or 0 for a bound state.
    double wave_number = 0;
    /// How well the values fit a smooth function, relative to their size.
    double accuracy = 0;
    /// If not empty, why the wave cannot be used.
    std::string refusal;

private:
    /// Beyond the pieces, the wave goes on as it was started: as a power of the distance to a pole,
    /// or else as an exponential that is below round-off.
    value_and_slope<Scalar> continued(int direction, double r) const
    {
        const double from = edge(direction);
        const double to = end(direction);
        const value_and_slope<Scalar> y = (direction < 0 ? pieces.front() : pieces.back()).at(from);
        if (direction * r > direction * to || y.value == 0.0)
            return {};
        if (!has_pole(direction)) {
            const double decay = r == to ? 0 : std::exp(-size_of(y.slope / y.value * (r - from)));
            return {y.value * decay, y.slope * decay};
        }
        const double share = (r - to) / (from - to);
        const Scalar power = (from - to) * y.slope / y.value;
        // A power of all but 1 would spoil the slope at the pole.
        if (size_of(power - 1.0) < 1e-6)
            return {y.value * share, y.slope};
        if (share == 0)
            return {0, std::real(power) > 1 ? 0 : std::copysign(infinity, std::real(y.slope))};
        const Scalar ratio = std::exp((power - 1.0) * std::log(share));
        return {y.value * ratio * share, y.slope * ratio};
    }

    std::array<double, 2> m_ends{};
    std::array<bool, 2> m_poles{};
    mutable std::atomic<double> m_factor{0};
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP
