/// \file
/// The levels that are trapped behind a barrier, and their widths.

#ifndef ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP
#define ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP

#include <odeint_phaselag/radial/matching/trapped_poles.hpp>

#include <boost/math/tools/minima.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// The barriers that trap energies below `limit`, from the outside inward.
template <class Real>
std::vector<barrier> find_barriers(const survey<Real>& samples, double limit)
{
    // A dip across which a wave turns by less than this is a ripple, and makes no barrier.
    constexpr double least_phase = 0.01;
    // Barriers between which it turns by less than this hold no level, and count as one.
    constexpr double joining_phase = 0.2;
    const std::vector<double>& r = samples.radii;
    const std::vector<Real>& v = samples.effective();
    std::vector<barrier> barriers;
    double height = 64 * samples.problem.rounding;
    double phase = infinity;
    for (std::size_t top = r.size() - 1, i = top; i-- > 0;) {
        if (v[i] > height) {
            top = i;
            height = v[i];
            phase = 0;
        }
        if (phase >= least_phase)
            continue;
        phase += std::sqrt(height - v[i]) * (r[i + 1] - r[i]);
        if (phase < least_phase && !(i == 0 && samples.problem.left.attracts()))
            continue;
        const double left = r[top > 0 ? top - 1 : 0];
        const auto depth = [&](double share) -> double {
            return -samples.problem.effective(left + share * (r[top + 1] - left));
        };
        const double peak = -boost::math::tools::brent_find_minima(depth, 0.0, 1.0, 26).second;
        const double high = (std::min)((std::max)(height, peak), limit);
        // Round-off decides whether a level below this is bound.
        const double least =
            64 * (samples.problem.rounding + eps * (std::min)(high, 1 / square(r[top])));
        const double low = barriers.empty() ? least : barriers.back().high;
        if (!(low < high))
            continue;
        if (!barriers.empty() && samples.phase(high, r[top], barriers.back().top) < joining_phase)
            barriers.back().high = high;
        else
            barriers.push_back({r[top], low, high});
    }
    return barriers;
}

/// The poles below `limit`, ascending.
template <class Real>
std::vector<pole> find_poles(const equation<Real>& problem, double limit, double tolerance)
{
    require_tolerance(tolerance);
    require_limit(limit);
    survey<Real> samples(problem, infinity);
    const double threshold = limit_of_potential(samples, 1);
    if (std::isinf(threshold))
        return {};
    samples.set_offset(threshold);
    const std::vector<barrier> barriers = find_barriers(samples, limit - threshold);
    for (const barrier& next : barriers)
        add_breakpoint(samples.problem, next.top);
    std::vector<pole> poles;
    for (std::size_t i = 0; i < barriers.size(); ++i)
        trapped_poles(samples, barriers[from_both_ends(i, barriers.size())], tolerance, poles)
            .find_all();
    for (pole& found : poles)
        found.energy += threshold;
    std::sort(poles.begin(), poles.end(), [](const pole& a, const pole& b) -> bool {
        return a.energy.real() < b.energy.real();
    });
    return poles;
}

} // namespace detail::radial

namespace radial {

/// A pole of S at  energy - i width / 2.
struct quasi_bound_state
{
    double energy = 0;
    /// The full width, which is the inverse of the lifetime. It is 0 if it underflows.
    double width = 0;
};

/// Every pole of S below the energy `high`, which may be infinite, that lies above the threshold
/// and below the top of the barrier that traps it, ascending. The tolerance is absolute, in the
/// energy and in the width. A width far below it still has its leading digits.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
std::vector<quasi_bound_state> quasi_bound_states(const problem<Potential>& p, double high,
                                                  double tolerance)
{
    namespace inner = detail::radial;
    const auto valid = inner::make_equation<double>(p, inner::states::quasi_bound);
    std::vector<quasi_bound_state> states;
    for (const inner::pole& found : inner::find_poles(valid, high, tolerance))
        states.push_back({found.energy.real(), found.width});
    return states;
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP
