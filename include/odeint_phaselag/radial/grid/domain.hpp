/// \file
/// Where an integration starts and ends.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP

#include <odeint_phaselag/radial/grid/survey.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

// With y = sqrt(r) u(log r), the equation is  u'' = (1/4 + r^2 (V - E)) u  (Langer), where V
// includes the centrifugal term. A region is called forbidden if that bracket is positive. Its root
// is the rate of growth, and the integral of the rate over log r is the depth. One rule then serves
// a singular origin, a repulsive wall, and the tail of a bound state, even at the threshold.

namespace odeint_phaselag::detail::radial {

/// An end of the interval of integration.
struct edge
{
    double r;
    /// Whether y = 0 there. If not, the edge lies so deep in a forbidden region that any solution
    /// that grows away from it turns into the right one.
    bool is_node;
};

/// What is wanted of a solution. An error at the edge fades as exp(-2 depth) in its phase, but only
/// as exp(-depth) in its values.
enum class purpose
{
    phase,
    values
};

/// V with Langer's term, which bounds the levels from below (Hardy's inequality).
inline double langer_potential(double r, double effective)
{
    return effective + 0.25 / (r * r);
}

/// Whether r^2 (V - E) stays within `allowed` of its value at r, from there to the end of the
/// survey. The solution is then so nearly a power of r that little depth is needed.
template <class Scalar>
bool stays_level(const survey<Scalar>& samples, double r, bool outward, double energy,
                 double allowed)
{
    const equation<Scalar>& problem = samples.problem;
    if (outward ? std::isfinite(problem.r_max) : problem.r_min > 0)
        return false;
    const Scalar level = r * r * (problem.effective(r) - energy);
    const std::size_t here = samples.index_of(r);
    const std::size_t count = outward ? samples.radii.size() - here : here + 1;
    for (std::size_t n = 0; n < count; ++n) {
        const std::size_t i = outward ? here + n : here - n;
        const Scalar there = square(samples.radii[i]) * (samples.effective()[i] - energy);
        if (size_of(there - level) > allowed + 8 * eps * size_of(level))
            return false;
    }
    return true;
}

/// Walks from `from` towards `limit` until it is deep enough to start. A bounded V at the origin is
/// better served by a node there, so that walk leaves out Langer's term and gives up early.
template <class Scalar>
std::optional<double> walk_to_depth(const survey<Scalar>& samples, double from, double limit,
                                    double energy, purpose wanted, bool bounded = false)
{
    constexpr double widest = 0.25;
    const bool outward = limit > from;
    const auto rate_at = [&](double r) -> double {
        const double excess = r * r * (std::real(samples.problem.effective(r)) - energy);
        return std::sqrt((std::max)(excess + (bounded ? 0 : 0.25), 0.0));
    };
    double r = from;
    double rate = rate_at(r);
    double depth = 0;
    for (double stride = widest / 16; r != limit;) {
        const double next = outward ? (std::min)(r * std::exp(stride), limit)
                                    : (std::max)(r * std::exp(-stride), limit);
        const double next_rate = rate_at(next);
        if (stride * next_rate > 2 && stride > 1e-13) {
            stride /= 2;
            continue;
        }
        const double least = (std::min)(rate, next_rate);
        depth = least > 0 ? depth + least * stride : 0;
        // The relative error of the starting slope that would fade to round-off.
        const double harmless = 1e-16 * std::exp(wanted == purpose::phase ? 2 * depth : depth);
        const double allowed = harmless * least * least;
        const bool may_be_power = least > 0 &&
                                  std::abs(square(next_rate) - square(rate)) <= allowed + 4 * eps &&
                                  (depth > 2 || least < 0.1);
        if (next != limit && (harmless > 1 || (may_be_power && stays_level(samples, next, outward,
                                                                           energy, allowed))))
            return next;
        if (bounded && next < from / 16 && next_rate < 0.1)
            break;
        r = next;
        rate = next_rate;
        stride = (std::min)(2 * stride, widest);
    }
    return std::nullopt;
}

/// Whether y is as smooth at r = 0 as anywhere, or nearly so.
template <class Scalar>
bool has_regular_origin(const survey<Scalar>& samples)
{
    const double r = samples.radii.front();
    const double size = size_of(samples.potential.front());
    return samples.problem.l == 0 && samples.problem.r_min == 0 &&
           r < 1e-12 * (std::min)(samples.problem.r_cut, 1.0) && r * r * size < 1e-16 &&
           size <= 2 * size_of(samples.potential[samples.index_of(1000 * r)]);
}

template <class Scalar>
bool is_forbidden(const survey<Scalar>& samples, std::size_t i, double energy)
{
    return langer_potential(samples.radii[i], std::real(samples.effective()[i])) > energy;
}

/// The inner edge for energies up to `energy`, if the integration goes out to `right` at least.
template <class Scalar>
edge inner_edge(const survey<Scalar>& samples, double right, double energy, purpose wanted)
{
    const equation<Scalar>& problem = samples.problem;
    const bool regular = has_regular_origin(samples);
    const std::size_t last = samples.index_of(right);
    std::size_t allowed = 0;
    while (allowed < last && (regular ? std::real(samples.potential[allowed]) > energy
                                      : is_forbidden(samples, allowed, energy)))
        ++allowed;
    if (allowed == 0 && regular)
        return {0, true};

    const double from = (std::min)(samples.radii[allowed], right);
    const double limit = problem.r_min > 0 ? just_above(problem.r_min)
                         : regular         ? samples.radii.front()
                                           : 1e-30 * from;
    const bool falls_in = allowed == 0 && from < 1e-12 * (std::min)(problem.r_cut, 1.0) &&
                          !is_forbidden(samples, 0, 0) &&
                          square(from) * size_of(samples.potential[0]) > 0.25;
    if (from > limit && !falls_in)
        if (const std::optional<double> start =
                walk_to_depth(samples, from, limit, energy, wanted, regular))
            return {*start, false};
    if (problem.r_min == 0 && !regular)
        fail<unsuitable_system>("the potential is too singular at the origin: it attracts like "
                                "1/r^2 or more strongly. Give a hard core with r_min.");
    return {problem.r_min, true};
}

/// The outer edge for bound states up to `energy`, if the integration goes in to `left` at least.
template <class Scalar>
edge outer_edge(const survey<Scalar>& samples, double left, double energy, purpose wanted)
{
    const equation<Scalar>& problem = samples.problem;
    const std::size_t first = samples.index_of(left);
    std::size_t allowed = samples.radii.size() - 1;
    while (allowed > first && is_forbidden(samples, allowed, energy))
        --allowed;

    const double from = samples.radii[allowed];
    const double limit = std::isinf(problem.r_max) ? 1e30 * from : just_below(problem.r_max);
    if (from < limit)
        if (const std::optional<double> start = walk_to_depth(samples, from, limit, energy, wanted))
            return {*start, false};
    if (std::isinf(problem.r_max))
        fail_work(energy + problem.offset);
    return {problem.r_max, true};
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
    if (samples.overflows)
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

#endif // ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
