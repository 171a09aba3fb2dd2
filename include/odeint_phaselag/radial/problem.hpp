/// \file
/// The radial Schroedinger equation,  y'' = (l (l + 1) / r^2 + V(r) - E) y.

#ifndef ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
#define ODEINT_PHASELAG_RADIAL_PROBLEM_HPP

#include <odeint_phaselag/error.hpp>

#include <utility>
#include <vector>

namespace odeint_phaselag::radial {

/// A real or complex potential V(r), in units where hbar^2 / 2m = 1, and its boundary conditions.
template <class Potential>
struct problem
{
    /// With r_min > 0 there is a hard core: y(r_min) = 0. Otherwise y is regular at the origin.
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
    /// The radius of the hard core, or 0.
    double r_min;
    /// The radii, in any order, at which V or one of its derivatives jumps.
    std::vector<double> breakpoints;
    /// Beyond r_max, V is coulomb / r. Inside, `potential` must include its Coulomb part.
    double coulomb = 0;
    /// Whether bound states have y(r_max) = 0, and do not decay beyond it.
    bool wall = false;
};

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
