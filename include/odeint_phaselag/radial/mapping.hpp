/// \file
/// A change of variable that lets one even grid reach into a singular origin.

#ifndef ODEINT_PHASELAG_RADIAL_MAPPING_HPP
#define ODEINT_PHASELAG_RADIAL_MAPPING_HPP

#include <odeint_phaselag/radial/problem.hpp>

#include <cmath>

namespace odeint_phaselag::detail::radial {

/// The equation at one point, as  u'' = (barrier - E weight) u.
struct local_equation
{
    double at(double energy) const { return barrier - energy * weight; }

    double barrier;
    double weight;
};

/// r = a log(1 + exp(x / a)) is logarithmic below r = a and linear above it; a = 0 means r = x.
/// With y = sqrt(dr/dx) u (Liouville), the equation for u(x) has no first derivative either.
struct mapping
{
    double radius(double x) const
    {
        return a == 0 ? x : (std::max)(x, 0.0) + a * std::log1p(std::exp(-std::abs(x) / a));
    }

    /// dr/dx
    double stretch(double r) const { return a == 0 ? 1 : -std::expm1(-r / a); }

    double coordinate(double r) const { return a == 0 ? r : r + a * std::log(stretch(r)); }

    local_equation transform(double r, double effective_potential) const
    {
        const double weight = stretch(r) * stretch(r);
        return {weight * effective_potential + (a == 0 ? 0 : (1 - weight) / (4 * a * a)), weight};
    }

    double a = 0;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MAPPING_HPP
