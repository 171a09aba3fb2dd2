/// \file
/// Finds the size of a potential, and from it the radii at which to sample it.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_SAMPLING_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_SAMPLING_HPP

#include <odeint_phaselag/radial/grid/equation.hpp>

namespace odeint_phaselag::detail::radial {

/// The least and the greatest abs(r) at which a potential changes its character.
struct feature_range
{
    feature_range with(double r) const { return {(std::min)(inner, r), (std::max)(outer, r)}; }
    bool empty() const { return outer == 0; }

    double inner = infinity;
    double outer = 0;
};

/// Samples V at `start` and at its halves. The strength of V is the change of r^2 (V(2 r) - V(r))
/// over an octave: it has no unit, and neither a constant nor a 1/r^2 term adds to it. A feature is
/// where the strength passes 1 or has a peak, or else where it comes closest to 1.
template <class Scalar>
void find_features(const equation<Scalar>& problem, double start, int octaves, double energy,
                   feature_range& found)
{
    constexpr double faintest_peak = 1e-3;
    // No wave gets through an octave in which r^2 (V - E) is this large.
    constexpr double opaque = 1e5;
    Scalar values[3] = {};
    double strengths[2] = {-1, -1};
    double closest = 0;
    double closest_ratio = 0;
    double r = start;
    for (int n = 0; n < octaves && r > problem.r_min && r < problem.r_cut; ++n, r /= 2) {
        values[2] = std::exchange(values[1], values[0]);
        problem.potential(&r, values, 1);
        const double strength = r * r * size_of(4.0 * values[2] - 5.0 * values[1] + values[0]);
        const double noise = 256 * eps * r * r * (size_of(values[0]) + size_of(values[2]));
        if (n < 2 || !std::isfinite(strength) || (strength <= noise && noise > 1))
            continue;
        const double here = strength > noise ? strength : 0;
        // A jump has the same strength in two octaves.
        const bool is_peak = strengths[1] >= 0 && strengths[0] >= strengths[1] &&
                             strengths[0] > (std::max)(here, faintest_peak);
        if (is_peak || (strengths[0] >= 0 && (here > 1) != (strengths[0] > 1)))
            found = found.with(2 * std::abs(r));
        strengths[1] = std::exchange(strengths[0], here);
        if (const double ratio = here > 1 ? 1 / here : here; ratio > closest_ratio) {
            closest_ratio = ratio;
            closest = 2 * std::abs(r);
        }
        if (r * r * ((std::min)(std::real(values[0]), std::real(values[1])) - energy) > opaque)
            break;
    }
    if (found.empty() && closest > 0)
        found = found.with(closest);
}

/// The features on both sides of 0, as far as a wave of this energy can get from outside. If one
/// sample in each octave shows none, the samples are shifted.
template <class Scalar>
feature_range find_features(const equation<Scalar>& problem, double energy)
{
    constexpr int most_shifts = 256;
    const int octaves = std::ilogb(outermost_radius);
    feature_range found;
    for (int shift = 0; shift < most_shifts && found.empty(); ++shift) {
        // Multiples of the golden ratio fill an octave evenly.
        const double factor = std::exp2(-std::fmod(shift * boost::math::double_constants::phi, 1));
        for (const double end : {just_below((std::min)(problem.r_cut, outermost_radius)),
                                 just_above((std::max)(problem.r_min, -outermost_radius))})
            find_features(problem, factor * end,
                          std::abs(end) > outermost_radius / 2 ? 2 * octaves : octaves, energy,
                          found);
    }
    return found;
}

/// How many samples the octave that ends at `distance` needs to show a smooth well whose width is
/// the unit of that distance. Beyond 2^18 the well must be wider in proportion, and at 2^26 they
/// end. So the cost grows only with the logarithm of r_max.
inline double samples_for_unit_width(double distance)
{
    if (distance <= 1 || distance > 0x1p18)
        return distance > 1 && distance <= 0x1p26 ? 128 : 0;
    return (std::max)(std::clamp(distance / 2, 256.0, 1024.0), (std::min)(distance / 64, 2048.0));
}

/// How many samples the octave that ends at r gets.
template <class Scalar>
double samples_per_octave(const equation<Scalar>& problem, const feature_range& features, double r)
{
    constexpr double even_samples = 4096;
    if (r > problem.r_cut)
        return 4;
    const double distance = std::abs(r);
    const double range = r > 0 ? problem.r_cut - (std::max)(problem.r_min, 0.0)
                               : (std::min)(problem.r_cut, 0.0) - problem.r_min;
    // A user whose unit of length suits the problem expects features of that width to be seen.
    const double count =
        (std::max)({distance > 1e-4 * problem.length ? 16.0 : 2.0,
                    even_samples * distance / (2 * range), samples_for_unit_width(distance)});
    // Whatever the unit, the features get close samples, unless the even ones are close enough.
    if (features.empty() || range <= 64 * features.inner)
        return count;
    if (distance <= 2 * features.inner)
        return (std::max)(count, 512 * distance / features.inner);
    const double width = (std::max)(features.inner, features.outer / 16);
    return (std::max)({count, samples_for_unit_width(distance / features.inner),
                       distance <= width ? 256 : samples_for_unit_width(distance / width)});
}

/// Appends ascending radii between two ends or breakpoints, which are on the same side of 0.
template <class Scalar>
void add_radii(const equation<Scalar>& problem, const feature_range& features, double from,
               double to, std::vector<double>& radii)
{
    const double sign = from < 0 ? -1 : 1;
    double left = (std::min)(std::abs(from), std::abs(to));
    double end = (std::max)(std::abs(from), std::abs(to));
    if (std::isinf(end))
        end = (std::max)(outermost_radius * left, problem.far_radius);
    // V may have a pole at 0 only if that is an end.
    if (const bool ends_at_zero = problem.r_min == 0 || problem.r_max == 0; left == 0)
        left = (std::min)((ends_at_zero ? 1e-24 : 4 * eps) * problem.length, end / 4);
    const auto first = static_cast<std::ptrdiff_t>(radii.size());
    radii.push_back(sign * just_above(left));
    // An octave ends at end / 2^n.
    int octave = std::ilogb(end) - std::ilogb(left) + 1;
    for (double right = std::ldexp(end, -octave); octave >= 0; --octave, right *= 2) {
        const double width = right - left;
        if (width <= 1024 * eps * right)
            continue;
        const double wanted = samples_per_octave(problem, features, sign * right);
        const int count = static_cast<int>(wanted * 2 * width / right) + 1;
        const double spacing = width / count;
        radii.resize(radii.size() + static_cast<std::size_t>(count));
        double* added = radii.data() + radii.size() - count;
        for (int i = 0; i < count; ++i)
            added[i] = sign * (left + (i + 0.5) * spacing);
        left = right;
    }
    radii.push_back(sign * just_below(end));
    if (sign < 0)
        std::reverse(radii.begin() + first, radii.end());
}

/// Ascending radii: even across a finite range, logarithmic towards 0 and infinity, on both
/// sides of each breakpoint, and at the knots of a table. Sets the problem's length and far radius.
template <class Scalar>
std::vector<double> survey_radii(equation<Scalar>& problem, double energy)
{
    const feature_range features = find_features(problem, energy);
    problem.length = (std::min)(features.inner, problem.r_cut - problem.r_min);
    if (std::isinf(problem.length))
        problem.length = std::isnormal(problem.r_min) ? std::abs(problem.r_min) : 1;
    // A wall of height 1e70 has a tiny length, and its well must still lie far within the survey.
    problem.far_radius = (std::max)(outermost_radius * problem.length,
                                    (std::min)(0x1p60 * features.outer, outermost_radius));
    std::vector<double> radii;
    radii.reserve(8192);
    double left = problem.r_min;
    for (const double point : problem.breakpoints)
        add_radii(problem, features, std::exchange(left, point), point, radii);
    add_radii(problem, features, left, problem.r_max, radii);
    const auto count = static_cast<std::ptrdiff_t>(radii.size());
    for (const double r : problem.knots)
        if (const auto next = std::lower_bound(radii.begin(), radii.begin() + count - 1, r);
            next != radii.begin() && is_clearly_before(next[-1], r) && is_clearly_before(r, *next))
            radii.push_back(r);
    std::inplace_merge(radii.begin(), radii.begin() + count, radii.end());
    return radii;
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_SAMPLING_HPP
