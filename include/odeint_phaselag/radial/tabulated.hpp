/// \file
/// A smooth potential through a table.

#ifndef ODEINT_PHASELAG_RADIAL_TABULATED_HPP
#define ODEINT_PHASELAG_RADIAL_TABULATED_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/numerics/table_curve.hpp>

#include <cmath>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

/// A checked table of real or complex values.
template <class Scalar>
class tabulated_potential
{
public:
    tabulated_potential(const std::vector<double>& radii, const std::vector<Scalar>& values)
    {
        check(radii, values);
        std::vector<double> real_parts;
        std::vector<double> imaginary_parts;
        for (const Scalar& value : values) {
            real_parts.push_back(std::real(value));
            imaginary_parts.push_back(std::imag(value));
        }
        m_real = {radii, std::move(real_parts)};
        if constexpr (std::is_same_v<Scalar, complex>)
            m_imaginary = {radii, std::move(imaginary_parts)};
    }

    Scalar operator()(double r) const
    {
        const double first = m_real.first_radius();
        const double last = m_real.last_radius();
        // The ends of a table are often rounded.
        const double slack = 1e-12 * (last - first);
        if (!(r >= first - slack && r <= last + slack))
            fail<argument_error>("r = ", r, " is outside the table, which runs from ", first,
                                 " to ", last,
                                 ". Keep r_min and r_max within it, or extend the potential.");
        if constexpr (std::is_same_v<Scalar, complex>)
            return {m_real(r), m_imaginary(r)};
        else
            return m_real(r);
    }

private:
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

    table_curve m_real;
    table_curve m_imaginary;
};

/// double or complex, whichever holds the elements of a range.
template <class Range>
using element_scalar = std::conditional_t<
    std::is_convertible_v<decltype(*std::begin(std::declval<const Range&>())), double>, double,
    complex>;

} // namespace detail::radial

namespace radial {

/// A callable V(r) through real or complex values at ascending, possibly uneven radii. It has two
/// continuous derivatives and an error of order 6 in the spacing, and it does not overshoot at a
/// steep wall. It keeps its own copy of the table, and throws if it is called outside it.
/// \throws argument_error if the table is unsorted, too short or not finite.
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
