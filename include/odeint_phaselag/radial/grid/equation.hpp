/// \file
/// A valid problem, with the type of its potential erased.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP

#include <odeint_phaselag/radial/grid/refusals.hpp>
#include <odeint_phaselag/radial/numerics/scalar.hpp>
#include <odeint_phaselag/radial/problem.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// The radius that stands for infinity.
inline constexpr double outermost_radius = 0x1p100;

/// A function of r that is called for many radii at a time, so that erasing its type costs little.
template <class Scalar>
using batch_function = std::function<void(const double* radii, Scalar* values, std::size_t count)>;

/// Refers to `function`, or copies it if calling it changes it.
template <class Scalar, class Function>
batch_function<Scalar> make_batch(const Function& function)
{
    const auto batch_of = [](auto held) -> batch_function<Scalar> {
        return [held](const double* radii, Scalar* values, std::size_t count) mutable {
            for (std::size_t i = 0; i < count; ++i)
                values[i] = static_cast<Scalar>(held(radii[i]));
        };
    };
    if constexpr (std::is_invocable_v<const Function&, double>)
        return batch_of(std::cref(function));
    else
        return batch_of(function);
}

/// The solver is compiled once for real potentials and once for complex ones. All of it is a
/// template on that scalar, so a program pays only for the parts that it uses.
template <class Scalar>
struct equation
{
    /// V at ascending radii. The values need not be finite.
    void sample(const double* radii, Scalar* values, std::size_t count) const
    {
        const auto inside =
            static_cast<std::size_t>(std::upper_bound(radii, radii + count, r_cut) - radii);
        potential(radii, values, inside);
        for (std::size_t i = inside; i < count; ++i)
            values[i] = coulomb / radii[i];
        if (offset != 0)
            for (std::size_t i = 0; i < count; ++i)
                values[i] -= offset;
    }

    double centrifugal(double r) const { return l == 0 ? 0 : l * (l + 1.0) / (r * r); }

    /// V with the centrifugal term, at ascending radii.
    void effective(const double* radii, Scalar* values, std::size_t count) const
    {
        sample(radii, values, count);
        for (std::size_t i = 0; i < count; ++i) {
            values[i] += centrifugal(radii[i]);
            if (!std::isfinite(size_of(values[i])))
                fail_potential_not_finite(radii[i], std::isnan(size_of(values[i])));
        }
    }

    Scalar effective(double r) const
    {
        Scalar value{};
        effective(&r, &value, 1);
        return value;
    }

    batch_function<Scalar> potential;
    int l = 0;
    double r_min = 0;
    /// The end of the interval on which the equation is solved.
    double r_max = infinity;
    /// Beyond this, V is coulomb / r.
    double r_cut = infinity;
    double coulomb = 0;
    /// Ascending, and strictly between r_min and r_max.
    std::vector<double> breakpoints;
    /// Subtracted from V, and from all energies, to put the threshold at 0.
    double offset = 0;
};

/// V may jump or diverge at a breakpoint or an end, so these are approached from one side.
inline double just_above(double r)
{
    return r * (1 + 4 * eps);
}

inline double just_below(double r)
{
    return r * (1 - 4 * eps);
}

/// Checks a problem. The result refers to its potential.
template <class Potential>
equation<scalar_of<Potential>> make_equation(const odeint_phaselag::radial::problem<Potential>& p)
{
    using scalar = scalar_of<Potential>;
    static_assert(std::is_invocable_r_v<scalar, Potential&, double>,
                  "odeint_phaselag: the potential must be callable as V(r), and give a real or a "
                  "std::complex<double>");
    if (p.l < 0)
        fail<argument_error>("the angular momentum is l = ", p.l, ", but it must not be negative.");
    if (!(p.r_min >= 0 && p.r_min < p.r_max && p.r_min < 1e100))
        fail<argument_error>("r_min = ", p.r_min, " and r_max = ", p.r_max,
                             " must have 0 <= r_min < r_max, and r_min < 1e100.");
    if (!std::isfinite(p.coulomb))
        fail<argument_error>("coulomb is ", p.coulomb, ", but it must be finite.");

    equation<scalar> result;
    result.potential = make_batch<scalar>(p.potential);
    result.l = p.l;
    result.r_min = p.r_min;
    if (p.r_max < outermost_radius * (std::max)(p.r_min, 1.0))
        result.r_max = result.r_cut = p.r_max;
    result.coulomb = p.coulomb;
    std::vector<double>& points = result.breakpoints;
    for (const double r : p.breakpoints) {
        if (!(r >= 0 && std::isfinite(r)))
            fail<argument_error>("a breakpoint is ", r, ", but it must be a finite radius.");
        if (just_below(r) > just_above(p.r_min) && just_above(r) < just_below(p.r_max))
            points.push_back(r);
    }
    std::sort(points.begin(), points.end());
    const auto coincide = [](double a, double b) -> bool { return just_above(a) >= just_below(b); };
    points.erase(std::unique(points.begin(), points.end(), coincide), points.end());
    return result;
}

/// The same, for the functions that have no meaning for a complex potential.
template <class Potential>
equation<scalar_of<Potential>>
make_real_equation(const odeint_phaselag::radial::problem<Potential>& p)
{
    static_assert(std::is_same_v<scalar_of<Potential>, double>,
                  "odeint_phaselag: the potential must be callable as V(r), and give a real. For "
                  "a complex potential, use s_matrix");
    return make_equation(p);
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_EQUATION_HPP
