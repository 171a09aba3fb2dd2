/// \file
/// The refusals that several parts of the solver share.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_REFUSALS_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_REFUSALS_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/numerics/scalar.hpp>

namespace odeint_phaselag::detail::radial {

/// The most steps of the coarser grid.
inline constexpr double step_limit = 2e6;

inline const char* name_of_end(int direction)
{
    return direction < 0 ? "r_min" : "r_max";
}

inline void require_energy(double energy)
{
    if (!(energy > 0 && std::isfinite(energy)))
        fail<argument_error>("the energy is ", energy, ", but scattering needs a finite E > 0.");
}

inline void require_tolerance(double tolerance)
{
    if (!(tolerance > 0 && std::isfinite(tolerance)))
        fail<argument_error>("the tolerance is ", tolerance,
                             ", but it must be finite and above round-off.");
}

inline void require_limit(double high)
{
    if (std::isnan(high))
        fail<argument_error>("the energy E_high is NaN.");
}

inline void require_few_levels(int levels, double high)
{
    constexpr int most_levels = 2000;
    if (levels > most_levels)
        fail<tolerance_error>("there are ", levels, " levels below E = ", high,
                              ", and the limit for one call is ", most_levels, ". Lower E_high.");
}

/// `cause` may go on with the first sentence.
template <class... Parts>
[[noreturn]] void fail_round_off(double tolerance, double energy, double reachable,
                                 const Parts&... cause)
{
    if (!std::isfinite(reachable))
        fail<tolerance_error>("at E = ", energy, " the solution overflows. Choose other units.");
    // Rounded up to one digit, so that the advice can be followed as it is printed.
    const double unit = std::pow(10.0, std::floor(std::log10(reachable)));
    fail<tolerance_error>("a tolerance of ", tolerance, " is below round-off at E = ", energy,
                          cause..., ". About ", std::ceil(1.2 * reachable / unit) * unit,
                          " can be reached.");
}

template <class... Parts>
[[noreturn]] void fail_work(double energy, const Parts&... cause)
{
    fail<tolerance_error>("at E = ", energy, " the work would pass the limit of ", step_limit,
                          " steps", cause...,
                          ". Reduce r_max or the energy, or loosen the tolerance.");
}

[[noreturn]] inline void fail_potential_not_finite(double r, bool is_nan)
{
    if (is_nan)
        fail<non_finite_error>("the potential is NaN, not finite, at r = ", r, ".");
    fail<non_finite_error>("the potential is not finite at r = ", r,
                           ". For a hard core, give r_min; for a hard wall, r_max and wall.");
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_REFUSALS_HPP
