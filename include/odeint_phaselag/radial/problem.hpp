/// \file
/// The radial Schroedinger equation,  y'' = (l (l + 1) / r^2 + V(r) - E) y.

#ifndef ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
#define ODEINT_PHASELAG_RADIAL_PROBLEM_HPP

#include <odeint_phaselag/error.hpp>

#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::radial {

/// The condition  a y + b y' = 0  at an end. {1, 0} is y = 0, and {0, 1} is y' = 0.
struct boundary
{
    double a = 1;
    double b = 0;
};

/// A real or complex potential V(r), in units where hbar^2 / 2m = 1, and its boundary conditions.
/// Each function that solves a problem `p` throws
/// - argument_error, if `p`, an energy or the tolerance is not valid;
/// - non_finite_error, if V is NaN or infinite where it is needed;
/// - unsuitable_system, if V is too rough or too singular, or its tail does not fall off;
/// - tolerance_error, if the tolerance is below round-off or takes too much work.
template <class Potential>
struct problem
{
    /// The arguments become the members `potential`, `l`, `r_max` and `r_min`.
    problem(Potential function, int angular_momentum, double outer_radius, double core_radius = 0)
        : potential(std::move(function)), l(angular_momentum), r_max(outer_radius),
          r_min(core_radius)
    {
    }

    /// V(r), which is called only between r_min and r_max.
    Potential potential;
    /// The angular momentum.
    int l;
    /// Where V ends. It may be infinite.
    double r_max;
    /// The radius of a hard core, or 0. With l = 0 it may be negative or minus infinity, for bound
    /// states on a line.
    double r_min;
    /// The radii, in any order, at which V or one of its derivatives jumps.
    std::vector<double> breakpoints;
    /// Beyond r_max, V is coulomb / r. Inside, `potential` must include its Coulomb part.
    double coulomb = 0;
    /// Whether bound states have y(r_max) = 0, and do not decay beyond it.
    bool wall = false;
    /// The condition at a finite r_min.
    boundary left;
    /// If set, the condition of bound states at a finite r_max. {1, 0} is the same as `wall`.
    std::optional<boundary> right;
};

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
