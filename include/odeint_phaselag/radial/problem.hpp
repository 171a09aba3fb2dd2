/// \file
/// The radial Schroedinger equation,  y'' = (l (l + 1) / r^2 + V(r) - E) y.

#ifndef ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
#define ODEINT_PHASELAG_RADIAL_PROBLEM_HPP

#include <odeint_phaselag/error.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <type_traits>
#include <utility>

namespace odeint_phaselag {
namespace radial {

/// A potential V(r), in units where hbar^2 / 2m = 1, that is taken as zero beyond r_max.
template <class Potential>
struct problem
{
    /// With r_min > 0 there is a hard core: y(r_min) = 0. Otherwise y is regular at the origin.
    problem(Potential function, int angular_momentum, double outer_radius, double core_radius = 0)
        : potential(std::move(function)), l(angular_momentum), r_max(outer_radius),
          r_min(core_radius)
    {
    }

    Potential potential;
    int l;
    double r_max;
    double r_min;
};

} // namespace radial

namespace detail::radial {

/// The most steps that one integration may take.
inline constexpr double step_limit = 2e6;

/// A valid problem, with the type of its potential erased.
struct equation
{
    template <class Potential>
    explicit equation(const odeint_phaselag::radial::problem<Potential>& p)
        : l(p.l), r_min(p.r_min), r_max(p.r_max)
    {
        static_assert(std::is_invocable_r_v<double, Potential&, double>,
                      "odeint_phaselag: the potential must be callable as V(r), and give a real");
        if constexpr (std::is_invocable_v<const Potential&, double>)
            potential = std::cref(p.potential);
        else
            potential = p.potential;
        if (l < 0)
            fail<argument_error>("the angular momentum is l = ", l,
                                 ", but it must not be negative.");
        if (!(r_min >= 0 && r_min < r_max && std::isfinite(r_max)))
            fail<argument_error>("r_min = ", r_min, " and r_max = ", r_max,
                                 " must be finite, with 0 <= r_min < r_max.");
    }

    /// V with the centrifugal term. The ends are approached from inside: V may jump or diverge
    /// there.
    double effective(double r) const
    {
        constexpr double margin = 4 * std::numeric_limits<double>::epsilon();
        r = (std::min)((std::max)(r, r_min * (1 + margin)), r_max * (1 - margin));
        const double value = potential(r);
        if (std::isnan(value))
            fail<non_finite_error>("the potential is NaN, not finite, at r = ", r, ".");
        return l == 0 ? value : value + l * (l + 1.0) / r / r;
    }

    std::function<double(double)> potential;
    int l;
    double r_min;
    double r_max;
};

inline void require_energy(double energy)
{
    if (!(energy > 0 && std::isfinite(energy)))
        fail<argument_error>("the energy is E = ", energy,
                             ", but scattering needs a finite E > 0.");
}

inline void require_tolerance(double tolerance)
{
    if (!(tolerance > 0 && std::isfinite(tolerance)))
        fail<argument_error>("the tolerance is ", tolerance,
                             ", but it must be finite and above round-off.");
}

[[noreturn]] inline void fail_round_off(double tolerance, double energy, double reachable)
{
    fail<tolerance_error>("a tolerance of ", tolerance, " is below round-off at E = ", energy,
                          ". About ", reachable, " can be reached.");
}

[[noreturn]] inline void fail_work(double energy)
{
    fail<tolerance_error>("at E = ", energy, " the work would pass the limit of ", step_limit,
                          " steps. Reduce r_max or the energy, or loosen the tolerance.");
}

} // namespace detail::radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_PROBLEM_HPP
