/// \file
/// Coupled radial equations,  y_i'' = (l_i (l_i + 1) / r^2 + threshold_i - E) y_i + sum V_ij y_j.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_PROBLEM_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_PROBLEM_HPP

#include <utility>
#include <vector>

namespace odeint_phaselag::radial {

/// One of the coupled equations.
struct channel
{
    /// The angular momentum.
    int l = 0;
    /// The channel is open at energies above this.
    double threshold = 0;
};

/// Channels and their coupling, in units where hbar^2 / 2m = 1. The functions that take a problem
/// check it, and throw an argument_error if it is not valid.
template <class Potential>
struct coupled_problem
{
    /// The arguments become the members `potential`, `channels`, `r_max` and `r_min`.
    coupled_problem(Potential function, std::vector<channel> basis, double outer_radius,
                    double core_radius = 0)
        : potential(std::move(function)), channels(std::move(basis)), r_max(outer_radius),
          r_min(core_radius)
    {
    }

    /// potential(r, v) fills the Eigen::MatrixXd v, which comes sized and zeroed, with the real
    /// symmetric V(r). It is called only between r_min and r_max.
    Potential potential;
    /// The rows of V, in order.
    std::vector<channel> channels;
    /// Where V ends. It must be finite.
    double r_max;
    /// The radius of a hard core, or 0 for the solutions that are regular at the origin.
    double r_min;
    /// The radii, in any order, at which V or one of its derivatives jumps.
    std::vector<double> breakpoints;
};

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_PROBLEM_HPP
