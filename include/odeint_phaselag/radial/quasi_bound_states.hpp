/// \file
/// The levels that are trapped behind a barrier, and their widths.

#ifndef ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP
#define ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP

#include <odeint_phaselag/radial/matching/pole_finder.hpp>

#include <boost/math/tools/minima.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// The poles below `limit`, ascending. Each barrier that is higher than all beyond it traps the
/// energies from their height to its own. A barrier or a jump further out reflects the wave, and so
/// can share a level among several poles. The search is then repeated with a well that reaches to
/// there.
template <class Complex>
std::vector<pole> find_poles(const equation<Complex>& problem, double limit, double tolerance)
{
    // A dip across which a wave turns by less than this is a ripple, and holds no level.
    constexpr double least_phase = 0.01;
    // A jump below this share of the energy reflects less than 1% of a wave's amplitude.
    constexpr double least_jump = 0.04;
    require_tolerance(tolerance);
    require_limit(limit);
    survey<Complex> samples(problem, infinity);
    const double threshold = limit_of_potential(samples, 1);
    if (std::isinf(threshold))
        return {};
    samples.set_offset(threshold);
    const std::vector<double>& r = samples.radii;
    std::vector<pole> poles;
    double low = 0;
    double rim = 0;
    double height = 64 * eps * std::abs(threshold);
    double phase = infinity;
    for (std::size_t top = r.size() - 1, i = top; i-- > 0;) {
        const double value = samples.effective()[i].real();
        if (value > height) {
            top = i;
            height = value;
            phase = 0;
        }
        if (phase >= least_phase)
            continue;
        phase += std::sqrt(height - value) * (r[i + 1] - r[i]);
        if (phase < least_phase && !(i == 0 && samples.problem.left.attracts()))
            continue;
        const double left = r[top > 0 ? top - 1 : 0];
        const auto depth = [&](double share) -> double {
            return -samples.problem.effective(left + share * (r[top + 1] - left)).real();
        };
        const double peak = -boost::math::tools::brent_find_minima(depth, 0.0, 1.0, 26).second;
        const double high = (std::min)((std::max)(height, peak), limit - threshold);
        // Round-off decides whether a level below this is bound.
        low = (std::max)(low,
                         64 * eps * (std::abs(threshold) + (std::min)(high, 1 / square(r[top]))));
        add_breakpoint(samples.problem, r[top]);
        if (!(low < high))
            continue;
        const std::vector<Complex>& v = samples.potential;
        std::size_t jump = (std::max)(samples.index_of(samples.problem.r_cut), top);
        while (jump > top && size_of(v[jump] - v[jump - 1]) < least_jump * high)
            --jump;
        rim = (std::max)(rim, r[jump]);
        add_breakpoint(samples.problem, rim);
        pole_finder(samples, r[top], rim, r[top], tolerance).find_all(low, high, poles);
        if (rim > r[top + 1])
            pole_finder(samples, r[top], rim, rim, tolerance).find_all(low, high, poles);
        low = high;
    }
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
    const auto valid = inner::make_equation<double, inner::complex>(p, inner::states::quasi_bound);
    std::vector<quasi_bound_state> states;
    for (const inner::pole& found : inner::find_poles(valid, high, tolerance))
        states.push_back({found.energy.real(), found.width});
    return states;
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_QUASI_BOUND_STATES_HPP
