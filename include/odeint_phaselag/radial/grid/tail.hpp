/// \file
/// What the potential does far out: its limit, its oscillation, and where it may be cut off.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_TAIL_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_TAIL_HPP

#include <odeint_phaselag/radial/grid/survey.hpp>

namespace odeint_phaselag::detail::radial {

/// The largest -r^2 V in a tail that oscillates without end, and nothing for any other tail.
template <class Scalar>
std::optional<double> tail_ripple(const survey<Scalar>& samples, int direction)
{
    // In lengths, where an oscillation counts as endless.
    constexpr double far_out = 1e4;
    // The last samples are far apart, so an oscillation turns at most of them.
    constexpr int last_samples = 512;
    constexpr int least_turns = 32;
    int turns = 0;
    double largest = 0;
    for (std::size_t n = 1, wanted = last_samples; n + 1 < samples.radii.size() && wanted > 0;
         ++n) {
        const double r = direction * samples.radii[samples.from_end(direction, n)];
        if (r < far_out * samples.problem.length || std::isfinite(samples.problem.end(direction)))
            break;
        if (const Scalar* v = &samples.potential[samples.from_end(direction, n)];
            !samples.is_faded(*v)) {
            --wanted;
            turns += (std::real(v[0] - v[-1]) > 0) != (std::real(v[1] - v[0]) > 0);
            largest = (std::max)(largest, -std::real(*v) * r * r);
        }
    }
    return turns > least_turns ? std::optional(largest) : std::nullopt;
}

/// For a failure at r: throws if such a tail is its cause, and not roughness or the energy.
template <class Scalar>
void refuse_ripple(const survey<Scalar>& samples, double r = infinity)
{
    // In lengths.
    constexpr double tail_begin = 16;
    if (std::abs(r) > tail_begin * samples.problem.length &&
        (tail_ripple(samples, -1) || tail_ripple(samples, 1)))
        fail<unsuitable_system>("the tail of V oscillates without end, or is rounding noise, and "
                                "does not fall off fast enough. Give a finite ",
                                name_of_end(tail_ripple(samples, 1) ? 1 : -1), ".");
}

/// The limit of V towards an end. It is infinite if V confines there, or if the end is finite.
template <class Scalar>
double limit_of_potential(const survey<Scalar>& samples, int direction)
{
    const equation<Scalar>& problem = samples.problem;
    if (std::isfinite(problem.end(direction)) || problem.condition(direction).overflows)
        return infinity;
    // The last 8 octaves, from the end inward. An oscillation passes none of the tests below.
    std::array<double, 128> tail{};
    double r = samples.radii[samples.from_end(direction)];
    for (double& value : tail)
        value = std::real(samples.potential[samples.index_of(std::exchange(r, r * 23 / 24))]);
    const auto smaller = [](double a, double b) -> bool { return std::abs(a) < std::abs(b); };
    const double outer = *std::max_element(tail.begin(), tail.begin() + 64, smaller);
    if (!smaller(0.95 * *std::max_element(tail.begin() + 64, tail.end(), smaller), outer))
        return 0;
    if (std::abs(tail[0] - tail[32]) <= 4 * eps * std::abs(tail[0]))
        return tail[0];
    if (!(std::is_sorted(tail.rbegin(), tail.rend()) && tail[0] > 0))
        fail<unsuitable_system>(
            "the potential neither settles nor rises at large ", direction < 0 ? "negative " : "",
            "r, so no state is bound. Give a finite ", name_of_end(direction), ".");
    return infinity;
}

/// The part of a potential that is left out.
struct tail
{
    double begin;
    /// The integral of r^power abs(V - coulomb / r) beyond `begin`.
    double integral;
};

/// The longest tail whose integral is within `budget`, for a power of 0, 1 or 2. There is none if V
/// falls too slowly.
template <class Scalar>
std::optional<tail> negligible_tail(const survey<Scalar>& samples, int power, double budget)
{
    const auto integrand = [&](std::size_t i) -> double {
        const double r = samples.radii[i];
        return samples.short_range(i) * (power == 0 ? 1 : power == 1 ? r : r * r);
    };
    std::size_t i = samples.radii.size() - 1;
    if (samples.problem.right.overflows)
        fail_potential_not_finite(samples.radii[i], false);
    // Beyond the samples, the integrand is taken to fall no more slowly than r^-1.1.
    double integral = std::isinf(samples.problem.r_cut) ? 10 * integrand(i) * samples.radii[i] : 0;
    if (integral > budget)
        return std::nullopt;
    for (; i > 1; --i) {
        const double part =
            (std::max)(integrand(i), integrand(i - 1)) * (samples.radii[i] - samples.radii[i - 1]);
        if (integral + part > budget)
            break;
        integral += part;
    }
    const bool is_whole = i + 1 == samples.radii.size() && std::isfinite(samples.problem.r_cut);
    return tail{is_whole ? samples.problem.r_cut : samples.radii[i], integral};
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_TAIL_HPP
