/// \file
/// A smooth potential through a table.

#ifndef ODEINT_PHASELAG_RADIAL_TABULATED_HPP
#define ODEINT_PHASELAG_RADIAL_TABULATED_HPP

// Boost.Math's splines need even spacing or have few derivatives, and its barycentric rational
// interpolant spreads the error of a steep wall over the whole table.

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/scalar.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

/// The quintic spline through a table, with not-a-knot ends, as a sum of B-splines. Through six
/// points or fewer it is one polynomial.
template <class Scalar>
class spline
{
public:
    spline(const std::vector<double>& radii, std::vector<Scalar> values)
        : m_terms(std::move(values))
    {
        check(radii, m_terms);
        m_degree = (std::min)(most_degree, radii.size() - 1);
        m_knots.assign(m_degree + 1, radii.front());
        for (std::size_t i = 3; i + 3 < radii.size(); ++i)
            m_knots.push_back(radii[i]);
        m_knots.insert(m_knots.end(), m_degree + 1, radii.back());
        interpolate(radii);
    }

    Scalar operator()(double r) const
    {
        // The ends of a table are often rounded.
        const double slack = 1e-12 * (m_knots.back() - m_knots.front());
        if (!(r >= m_knots.front() - slack && r <= m_knots.back() + slack))
            fail<argument_error>("r = ", r, " is outside the table, which runs from ",
                                 m_knots.front(), " to ", m_knots.back(),
                                 ". Keep r_min and r_max within it, or extend the potential.");
        const auto [first, weights] = basis_at(r);
        Scalar sum{};
        for (std::size_t j = 0; j <= m_degree; ++j)
            sum += weights[j] * m_terms[first + j];
        return sum;
    }

private:
    static constexpr std::size_t most_degree = 5;
    using basis_row = std::array<double, most_degree + 1>;

    static void check(const std::vector<double>& radii, const std::vector<Scalar>& values)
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
    }

    /// The index of the first B-spline that is not 0 at r, and the values from that one on, by the
    /// recurrence of Cox and de Boor.
    std::pair<std::size_t, basis_row> basis_at(double r) const
    {
        const double* knots = m_knots.data();
        const double* above = std::upper_bound(knots + m_degree + 1, knots + m_terms.size(), r);
        basis_row values{1};
        for (std::size_t degree = 1; degree <= m_degree; ++degree) {
            const double* below = above - degree;
            double carried = 0;
            for (std::size_t j = 0; j < degree; ++j) {
                const double share = values[j] / (above[j] - below[j]);
                values[j] = carried + (above[j] - r) * share;
                carried = (r - below[j]) * share;
            }
            values[degree] = carried;
        }
        return {static_cast<std::size_t>(above - knots) - m_degree - 1, values};
    }

    /// The matrix is banded and totally positive, so elimination needs no pivoting.
    void interpolate(const std::vector<double>& radii)
    {
        std::vector<std::pair<std::size_t, basis_row>> rows;
        for (std::size_t i = 0; i < radii.size(); ++i) {
            auto [first, row] = basis_at(radii[i]);
            for (std::size_t earlier = first; earlier < i; ++earlier) {
                const auto& [start, pivots] = rows[earlier];
                const double factor = row[earlier - first] / pivots[earlier - start];
                for (std::size_t column = earlier + 1; column <= start + m_degree; ++column)
                    row[column - first] -= factor * pivots[column - start];
                m_terms[i] -= factor * m_terms[earlier];
            }
            rows.emplace_back(first, row);
        }
        for (std::size_t i = radii.size(); i-- > 0;) {
            const auto& [first, row] = rows[i];
            for (std::size_t column = i + 1; column <= first + m_degree; ++column)
                m_terms[i] -= row[column - first] * m_terms[column];
            m_terms[i] /= row[i - first];
        }
    }

    std::size_t m_degree = 0;
    std::vector<double> m_knots;
    std::vector<Scalar> m_terms;
};

/// double or complex, whichever holds the elements of a range.
template <class Range>
using element_scalar = std::conditional_t<
    std::is_convertible_v<decltype(*std::begin(std::declval<const Range&>())), double>, double,
    complex>;

} // namespace detail::radial

namespace radial {

/// A callable V(r) with four continuous derivatives through real or complex values at ascending,
/// possibly uneven radii. It keeps its own copy of them, and throws if it is called outside them.
/// \throws argument_error if the table is unsorted, too short or not finite.
template <class Radii = std::vector<double>, class Values = std::vector<double>>
detail::radial::spline<detail::radial::element_scalar<Values>> tabulated(const Radii& radii,
                                                                         const Values& values)
{
    using scalar = detail::radial::element_scalar<Values>;
    return {std::vector<double>(std::begin(radii), std::end(radii)),
            std::vector<scalar>(std::begin(values), std::end(values))};
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_TABULATED_HPP
