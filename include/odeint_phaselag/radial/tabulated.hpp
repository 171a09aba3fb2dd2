/// \file
/// A smooth potential through a table.

#ifndef ODEINT_PHASELAG_RADIAL_TABULATED_HPP
#define ODEINT_PHASELAG_RADIAL_TABULATED_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/numerics/scalar.hpp>

namespace odeint_phaselag {
namespace detail::radial {

// A typical table has a wall that rises by orders of magnitude, and wide gaps in its tail. A spline
// or a barycentric interpolant, such as those of Boost.Math, oscillates there and binds false
// levels, and the shape-preserving ones of Boost.Math have low order. So the curve is made of
// quintic Hermite pieces. The derivatives at each point come from its smoothest neighbours (an
// essentially non-oscillatory stencil), and are limited where they are uncertain (Hyman's filter).

/// A smooth curve through real values at uneven radii, which invents no wells.
class table_curve
{
public:
    /// For at least three strictly ascending radii.
    table_curve(std::vector<double> radii, std::vector<double> values)
        : m_radii(std::move(radii)), m_values(std::move(values)), m_derivatives(m_radii.size())
    {
        for (std::size_t i = 0; i < m_radii.size(); ++i)
            m_derivatives[i] = limited(i, estimate_at(i));
    }

    const std::vector<double>& radii() const { return m_radii; }

    /// De Casteljau's algorithm on the piece that holds r.
    double operator()(double r) const
    {
        // The ends of a table are often rounded.
        const double slack = 1e-12 * (m_radii.back() - m_radii.front());
        if (!(r >= m_radii.front() - slack && r <= m_radii.back() + slack))
            fail<argument_error>("r = ", r, " is outside the table, which runs from ",
                                 m_radii.front(), " to ", m_radii.back(),
                                 ". Keep r_min and r_max within it, or extend the potential.");
        const auto above = std::upper_bound(m_radii.begin() + 1, m_radii.end() - 1, r);
        const auto i = static_cast<std::size_t>(above - m_radii.begin()) - 1;
        const double h = width(i);
        const derivatives& left = m_derivatives[i];
        const derivatives& right = m_derivatives[i + 1];
        double control[6] = {m_values[i],
                             m_values[i] + 0.2 * h * left.first,
                             m_values[i] + h * (0.4 * left.first + 0.05 * h * left.second),
                             m_values[i + 1] - h * (0.4 * right.first - 0.05 * h * right.second),
                             m_values[i + 1] - 0.2 * h * right.first,
                             m_values[i + 1]};
        const double t = (r - m_radii[i]) / h;
        for (std::size_t count = 5; count > 0; --count)
            for (std::size_t j = 0; j < count; ++j)
                control[j] = (1 - t) * control[j] + t * control[j + 1];
        return control[0];
    }

private:
    static constexpr std::size_t most_degree = 8;

    struct derivatives
    {
        double first = 0;
        double second = 0;
    };

    double width(std::size_t i) const { return m_radii[i + 1] - m_radii[i]; }
    double secant(std::size_t i) const { return (m_values[i + 1] - m_values[i]) / width(i); }

    /// The wider of the pieces beside point i.
    double spacing_at(std::size_t i) const
    {
        return (std::max)(i > 0 ? width(i - 1) : 0, i + 1 < m_radii.size() ? width(i) : 0);
    }

    /// Over the points from `first` to `last`, with radii in the given unit.
    double divided_difference(std::size_t first, std::size_t last, double unit) const
    {
        std::array<double, most_degree + 1> row{};
        std::copy_n(&m_values[first], last - first + 1, row.begin());
        for (std::size_t span = 1; first + span <= last; ++span)
            for (std::size_t j = first; j + span <= last; ++j)
                row[j - first] = (row[j - first + 1] - row[j - first]) *
                                 (unit / (m_radii[j + span] - m_radii[j]));
        return row[0];
    }

    /// Newton's series for the derivatives at point i. It grows to the side on which the table is
    /// smoother, and is cut off where two terms in a row are smallest.
    derivatives estimate_at(std::size_t i) const
    {
        const std::size_t end = m_radii.size() - 1;
        const double unit = spacing_at(i);
        std::size_t first = i;
        std::size_t last = i;
        // The derivatives at point i of the product of (r - radius) over the stencil.
        derivatives product{1 / unit, 0};
        derivatives sum;
        double previous = 0;
        derivatives best;
        double least_error = infinity;
        for (std::size_t degree = 1; degree <= (std::min)(most_degree, end); ++degree) {
            const double inner = first > 0 ? divided_difference(first - 1, last, unit) : 0;
            const double outer = last < end ? divided_difference(first, last + 1, unit) : 0;
            const bool goes_inward =
                last == end ||
                (first > 0 && std::abs(inner) * square(m_radii[i] - m_radii[first - 1]) <
                                  std::abs(outer) * square(m_radii[last + 1] - m_radii[i]));
            const double factor = goes_inward ? inner : outer;
            sum = {sum.first + factor * product.first, sum.second + factor * product.second};
            const double term = std::abs(factor * product.first);
            if (degree > 1 && term + previous <= least_error) {
                least_error = term + previous;
                best = sum;
            }
            previous = term;
            const double distance = m_radii[i] - m_radii[goes_inward ? --first : ++last];
            product = {product.first * distance / unit,
                       (product.second * distance + 2 * product.first) / unit};
        }
        return best;
    }

    /// A bound on one term of Newton's series for the slope at point i, over points on both sides.
    double central_term(std::size_t i, std::size_t degree) const
    {
        const std::size_t first =
            (std::min)(i - (std::min)(i, degree / 2), m_radii.size() - 1 - degree);
        const double unit = spacing_at(i);
        double term = std::abs(divided_difference(first, first + degree, unit));
        for (std::size_t j = first; j <= first + degree; ++j)
            term *= (std::max)(std::abs(m_radii[i] - m_radii[j]) / unit, 1.0);
        return term / unit;
    }

    /// Whether the table does not turn at either end of piece i.
    bool is_monotone(std::size_t i) const
    {
        return (i == 0 || secant(i - 1) * secant(i) >= 0) &&
               (i + 2 == m_radii.size() || secant(i) * secant(i + 1) >= 0);
    }

    /// Moves the derivatives so that the control points of the monotone pieces beside point i lie
    /// between the values at their ends. Derivatives that are too certain for that are kept.
    derivatives limited(std::size_t i, const derivatives& found) const
    {
        const bool has_inner = i > 0 && is_monotone(i - 1);
        const bool has_outer = i + 1 < m_radii.size() && is_monotone(i);
        const auto limit = [](double& value, double bound, double other_bound) {
            value =
                std::clamp(value, (std::min)(bound, other_bound), (std::max)(bound, other_bound));
        };
        derivatives result = found;
        if (has_inner)
            limit(result.first, 0, 5 * secant(i - 1));
        if (has_outer)
            limit(result.first, 0, 5 * secant(i));
        // Beyond this slope, no second derivative suits both pieces.
        if (has_inner && has_outer)
            limit(result.first, 0,
                  2.5 * (secant(i - 1) * width(i) + secant(i) * width(i - 1)) /
                      (width(i - 1) + width(i)));
        if (has_inner)
            limit(result.second, 8 * result.first / width(i - 1),
                  (8 * result.first - 20 * secant(i - 1)) / width(i - 1));
        if (has_outer)
            limit(result.second, -8 * result.first / width(i),
                  (20 * secant(i) - 8 * result.first) / width(i));

        const double change = std::abs(result.first - found.first) +
                              std::abs(result.second - found.second) * spacing_at(i) / 8;
        // One term alone could be small by accident.
        const std::size_t degree = (std::min)(most_degree, m_radii.size() - 1);
        const double uncertainty = central_term(i, degree) + central_term(i, degree - 1);
        return change <= 64 * uncertainty ? result : found;
    }

    std::vector<double> m_radii;
    std::vector<double> m_values;
    std::vector<derivatives> m_derivatives;
};

/// A checked table of real or complex values.
template <class Scalar>
class tabulated_potential
{
public:
    tabulated_potential(const std::vector<double>& radii, const std::vector<Scalar>& values)
    {
        if (radii.size() != values.size())
            fail<argument_error>("the table has ", radii.size(), " radii and ", values.size(),
                                 " values, but their sizes must be equal.");
        if (radii.size() < 4)
            fail<argument_error>("the table is too short: it has ", radii.size(),
                                 " points, and needs at least 4.");
        for (std::size_t i = 0; i < radii.size(); ++i) {
            if (!std::isfinite(radii[i]) || !std::isfinite(size_of(values[i])))
                fail<argument_error>("the table is not finite at index ", i, ": r = ", radii[i],
                                     " and V = ", values[i], ".");
            if (i > 0 && radii[i] <= radii[i - 1])
                fail<argument_error>("the table is unsorted at index ", i, ": r = ", radii[i],
                                     " follows ", radii[i - 1],
                                     ", but the radii must be strictly ascending.");
        }
        std::vector<double> parts(values.size());
        for (int n = 0; n < (std::is_same_v<Scalar, complex> ? 2 : 1); ++n) {
            for (std::size_t i = 0; i < values.size(); ++i)
                parts[i] = n == 0 ? std::real(values[i]) : std::imag(values[i]);
            m_curves.emplace_back(radii, parts);
        }
    }

    Scalar operator()(double r) const
    {
        if constexpr (std::is_same_v<Scalar, complex>)
            return {m_curves[0](r), m_curves[1](r)};
        else
            return m_curves[0](r);
    }

    friend std::vector<double> knots_of(const tabulated_potential& table)
    {
        return table.m_curves[0].radii();
    }

private:
    /// For the real part, and for the imaginary part if there is one.
    std::vector<table_curve> m_curves;
};

/// double or complex, whichever holds the elements of a range.
template <class Range>
using element_scalar = std::conditional_t<
    std::is_convertible_v<decltype(*std::begin(std::declval<const Range&>())), double>, double,
    complex>;

} // namespace detail::radial

namespace radial {

/// A callable V(r) through real or complex `values` at ascending, possibly uneven `radii`. It has
/// two continuous derivatives and an error of order 6 in the spacing, and it does not overshoot
/// at a steep wall. It copies the table, and throws argument_error outside it.
/// \throws argument_error if the table is unsorted, not finite, unequal in size, or under 4 points.
template <class Radii = std::vector<double>, class Values = std::vector<double>>
detail::radial::tabulated_potential<detail::radial::element_scalar<Values>>
tabulated(const Radii& radii, const Values& values)
{
    using scalar = detail::radial::element_scalar<Values>;
    return {std::vector<double>(std::begin(radii), std::end(radii)),
            std::vector<scalar>(std::begin(values), std::end(values))};
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_TABULATED_HPP
