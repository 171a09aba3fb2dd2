/// \file
/// The energies at which the phase shift passes pi/2.

#ifndef ODEINT_PHASELAG_RADIAL_RESONANCES_HPP
#define ODEINT_PHASELAG_RADIAL_RESONANCES_HPP

#include <odeint_phaselag/radial/phase_shift.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <deque>

namespace odeint_phaselag {
namespace detail::radial {

/// An interval of energy, with the continuous phase shift at its ends.
struct bracket
{
    /// delta can rise at any rate, but by Wigner's causality bound it falls no faster in k than
    /// about the range of V. So within the interval it stays this close to the range of its ends.
    double slack(double range) const
    {
        return (std::min)((std::sqrt(high) - std::sqrt(low)) * (range + 1 / std::sqrt(low)),
                          10 * pi);
    }

    /// The n of the first pi/2 + n pi that lies within `margin` of the range of the ends, and of
    /// the first beyond it.
    std::pair<int, int> crossings(double margin) const
    {
        const auto [least, most] = std::minmax(shift_low, shift_high);
        return {static_cast<int>(std::floor((least - margin) / pi + 0.5)),
                static_cast<int>(std::floor((most + margin) / pi + 0.5))};
    }

    double low;
    double high;
    double shift_low;
    double shift_high;
};

inline constexpr double scan_tolerance = 1e-7;
/// The intervals that are halved together.
inline constexpr std::size_t scan_batch = 64;

/// delta as a continuous function, at ascending energies. Where it is too steep for round-off to
/// leave it accurate, it still shows the crossing.
template <class Real>
std::vector<Real> continuous_shifts(std::deque<scattering<Real>>& bands,
                                    const std::vector<Real>& energies)
{
    std::vector<Real> shifts(energies.size());
    std::size_t done = 0;
    for (scattering<Real>& solver : bands)
        done = solver.sweep(energies, done, true, [&](std::size_t lane, std::size_t i) {
            solver.require_phase(lane, scan_tolerance);
            solver.require_linearity(lane);
            shifts[i] = solver.continuous_shift(lane);
        });
    return shifts;
}

/// Calls found(bracket) for the short intervals in which delta passes pi/2. Counting nodes makes
/// delta continuous, so no resonance is too narrow to show. The search is depth first from the top,
/// where round-off is largest, so that a refusal need not wait for the rest.
template <class Real, class Found>
void scan(const survey<Real>& samples, double low, double high, const Found& found)
{
    // The time that a wave takes from the turning point makes a Coulomb barrier count for more.
    const double range = scattering_tail(samples, std::sqrt(low), 1e-5).begin *
                         (samples.problem.coulomb > 0 ? 1.25 : 1);
    // Each radian of k r takes some samples, and each sample some steps per radian.
    const double radians = std::sqrt(high) * range;
    if (!((radians - std::sqrt(low) * range) * radians <= 1e8)) {
        refuse_ripple(samples, range);
        fail<tolerance_error>("the search from E = ", low, " to ", high,
                              " would pass the work limit of (k_high - k_low) k_high R^2 = 1e8, "
                              "where V reaches to R = ",
                              range, ". Search a narrower range, or reduce r_max.");
    }

    std::deque<scattering<Real>> bands;
    for (double from = low; bands.empty() || from < high; from *= band_ratio)
        bands.emplace_back(samples, from, (std::min)(band_ratio * from, high), scan_tolerance);
    const std::vector<double> ends = continuous_shifts(bands, {low, high});
    std::vector<bracket> open{{low, high, ends[0], ends[1]}};
    while (!open.empty()) {
        std::vector<bracket> wide;
        std::vector<double> middles;
        for (; !open.empty() && wide.size() < scan_batch; open.pop_back()) {
            const bracket& part = open.back();
            const double slack = part.slack(range);
            const std::pair<int, int> possible = part.crossings(slack);
            if (possible.first == possible.second)
                continue;
            // Over so short an interval delta is a straight line, unless a resonance is in it.
            const bool is_steep = part.shift_high - part.shift_low > 2 * slack;
            const bool may_hide_pair = is_steep && possible != part.crossings(0);
            if (slack <= (may_hide_pair ? scan_tolerance : 1e-3)) {
                found(part);
                continue;
            }
            wide.insert(wide.begin(), part);
            middles.insert(middles.begin(), std::sqrt(part.low) * std::sqrt(part.high));
        }
        const std::vector<double> shifts = continuous_shifts(bands, middles);
        for (std::size_t i = 0; i < wide.size(); ++i) {
            open.push_back({wide[i].low, middles[i], wide[i].shift_low, shifts[i]});
            open.push_back({middles[i], wide[i].high, shifts[i], wide[i].shift_high});
        }
    }
}

/// Finds the energy at which delta has a given value. The root counts as found when delta is
/// certain to lie on either side of that value within the tolerance of it. That also works where
/// delta is too steep to be had to any tolerance.
template <class Real>
double find_crossing(const survey<Real>& samples, const bracket& part, double shift,
                     double tolerance)
{
    if (tolerance < 4 * eps * part.high)
        fail_round_off(tolerance, part.low, 4 * eps * part.high);
    const double slope = std::abs(part.shift_high - part.shift_low) / (part.high - part.low);
    const double accuracy = std::clamp(tolerance * slope, 1e-13, scan_tolerance);
    scattering<Real> solver(samples, part.low, part.high, accuracy);
    // The factor by which round-off is too large for a sign to be certain, or 0.
    double excess = 0;
    // delta less the value sought. If `certain`, asks for an error that cannot change its sign.
    const auto miss = [&](double energy, bool certain = false) -> double {
        solver.run({energy}, {true, certain ? comparison::three_grids : comparison::none});
        const double result = solver.continuous_shift(0) - shift;
        const double allowed = std::clamp(0.9 * std::abs(result), 1e-300, 0.1);
        if (certain)
            excess =
                (std::max)({excess, solver.require_phase(0, allowed), solver.require_linearity(0)});
        return result;
    };
    const auto is_narrow = [tolerance](double a, double b) -> bool {
        return b - a <= (std::max)(tolerance / 16, eps * b);
    };
    // The margin keeps a root at the very end inside, although the scan had a coarser grid.
    const double width = part.high - part.low;
    for (double margin = width / 16; margin < (std::min)(16 * width, part.low);) {
        const double low = part.low - margin;
        const double high = part.high + margin;
        solver.integrator().fit(low, high);
        const double miss_low = miss(low);
        const double miss_high = miss(high);
        if (miss_low * miss_high > 0) {
            miss(low, true);
            miss(high, true);
            margin *= solver.integrator().refine() ? 1 : 2;
            continue;
        }
        std::uintmax_t rounds = 500;
        const auto [a, b] = boost::math::tools::toms748_solve(miss, low, high, miss_low, miss_high,
                                                              is_narrow, rounds);
        const double root = (a + b) / 2;
        excess = 0;
        const double below = miss((std::max)(root - 0.9 * tolerance, low), true);
        const double above = miss((std::min)(root + 0.9 * tolerance, high), true);
        if (solver.integrator().refine())
            continue;
        if (excess > 0 || below * above > 0)
            fail_round_off(tolerance, root, tolerance * std::clamp(excess, 2.0, 1e6));
        return root;
    }
    fail<tolerance_error>("near E = ", part.low,
                          " the phase shift stays so close to pi/2 that round-off decides "
                          "whether it passes. Search a range without that energy.");
}

} // namespace detail::radial

namespace radial {

/// Every energy in [low, high] at which the phase shift passes pi/2, upward or downward, ascending.
/// It need not be near a pole of S. `low` must be positive. The tolerance is absolute, in energy.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
std::vector<double> resonances(const problem<Potential>& p, double low, double high,
                               double tolerance)
{
    namespace inner = detail::radial;
    inner::require_tolerance(tolerance);
    inner::require_energy(low);
    inner::require_energy(high);
    if (low > high)
        detail::fail<argument_error>("the energy range from ", low, " to ", high,
                                     " must be ascending.");

    const inner::survey samples(inner::make_equation<double>(p), high);
    std::vector<double> energies;
    inner::scan(samples, low, high, [&](const inner::bracket& part) {
        for (auto [n, end] = part.crossings(0); n < end; ++n) {
            const double energy =
                inner::find_crossing(samples, part, (n + 0.5) * inner::pi, tolerance);
            energies.push_back(std::clamp(energy, low, high));
        }
    });
    std::sort(energies.begin(), energies.end());
    return energies;
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_RESONANCES_HPP
