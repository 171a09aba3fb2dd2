/// \file
/// The energies at which the phase shift is pi/2.

#ifndef ODEINT_PHASELAG_RADIAL_RESONANCES_HPP
#define ODEINT_PHASELAG_RADIAL_RESONANCES_HPP

#include <odeint_phaselag/radial/phase_shift.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

/// An interval of energy, with the continuous phase shift at its ends.
struct bracket
{
    /// delta can rise at any rate, but by Wigner's causality bound it falls no faster than about
    /// r_max in k. So within the interval it stays this close to the range of its ends.
    double slack(double r_max) const
    {
        return (std::sqrt(high) - std::sqrt(low)) * (r_max + 1 / std::sqrt(low));
    }

    double low;
    double high;
    double shift_low;
    double shift_high;
};

/// How many of the levels pi/2 + n pi lie below a shift, counted from n = 0.
inline int levels_below(double shift)
{
    return static_cast<int>(std::floor(shift / pi + 0.5));
}

/// The short intervals in which delta may reach a level. Counting nodes makes delta continuous, so
/// no resonance is too narrow to show.
inline std::vector<bracket> scan(const equation& problem, double low, double high)
{
    constexpr double tolerance = 1e-7;
    constexpr double finest_slack = 1e-3;
    // Each radian of k r_max takes some samples, and each sample some steps per radian.
    const double radians = std::sqrt(high) * problem.r_max;
    if (!((radians - std::sqrt(low) * problem.r_max) * radians <= 1e8))
        fail<tolerance_error>("the search from E = ", low, " to ", high,
                              " would pass the work limit of "
                              "(k_high - k_low) k_high r_max^2 = 1e8. Search a narrower range.");

    const std::vector<double> ends = solve_ascending(problem, {low, high}, tolerance, true);
    std::vector<bracket> open{{low, high, ends[0], ends[1]}};
    std::vector<bracket> found;
    while (!open.empty()) {
        std::vector<bracket> wide;
        std::vector<double> middles;
        for (const bracket& part : open) {
            const double slack = (std::min)(part.slack(problem.r_max), 10 * pi);
            if (levels_below((std::min)(part.shift_low, part.shift_high) - slack) ==
                levels_below((std::max)(part.shift_low, part.shift_high) + slack))
                continue;
            (slack > finest_slack ? wide : found).push_back(part);
            if (slack > finest_slack)
                middles.push_back(std::sqrt(part.low) * std::sqrt(part.high));
        }
        const std::vector<double> shifts = solve_ascending(problem, middles, tolerance, true);
        open.clear();
        for (std::size_t i = 0; i < wide.size(); ++i) {
            open.push_back({wide[i].low, middles[i], wide[i].shift_low, shifts[i]});
            open.push_back({middles[i], wide[i].high, shifts[i], wide[i].shift_high});
        }
    }
    return found;
}

/// The energy at which delta is `level`. It is found on each grid in turn until it stays put, which
/// also works where delta is too steep to be had to any tolerance.
inline double locate(const equation& problem, const bracket& part, double level, double tolerance)
{
    // The margin keeps a root at the very end inside on every grid.
    const double margin = (part.high - part.low) / 16;
    const double low = part.low - margin;
    const double high = part.high + margin;
    const double slope = std::abs(part.shift_high - part.shift_low) / (part.high - part.low);
    propagator ladder(problem, low, high, std::clamp(tolerance * slope, 1e-13, 1e-7));
    const double round_off =
        (std::max)(ladder.round_off(high) / slope, 4 * epsilon<double>() * high);
    if (tolerance < round_off)
        fail_round_off(tolerance, part.low, round_off);

    convergence progress(tolerance / 2, 2);
    std::optional<double> last;
    for (int rung = ladder.lowest_rung(energy_block(problem, &high, &high + 1));; ++rung) {
        const auto miss = [&](double energy) -> double {
            const energy_block block(problem, &energy, &energy + 1);
            return block.waves[0].continuous_shift(ladder.run(block, rung, true)[0]) - level;
        };
        const double miss_low = miss(low);
        const double miss_high = miss(high);
        if (miss_low * miss_high > 0)
            continue;
        std::uintmax_t most_rounds = 500;
        const std::pair<double, double> ends = boost::math::tools::toms748_solve(
            miss, low, high, miss_low, miss_high,
            [&](double a, double b) {
                return b - a <= (std::max)(tolerance / 16, epsilon<double>() * b);
            },
            most_rounds);
        const double root = (ends.first + ends.second) / 2;
        if (last && progress.reached(std::abs(root - *last), root, 1e5 * round_off))
            return root;
        last = root;
    }
}

} // namespace detail::radial

namespace radial {

/// Every energy in [low, high] at which the phase shift passes pi/2, upward or downward, ascending.
/// The tolerance is absolute, in energy.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential>
std::vector<double> resonances(const problem<Potential>& p, double low, double high,
                               double tolerance)
{
    namespace inner = detail::radial;
    const inner::equation checked(p);
    inner::require_tolerance(tolerance);
    inner::require_energy(low);
    inner::require_energy(high);
    if (low > high)
        detail::fail<argument_error>("the energy range from ", low, " to ", high,
                                     " must be ascending.");

    std::vector<double> energies;
    for (const inner::bracket& part : inner::scan(checked, low, high)) {
        const int first = inner::levels_below((std::min)(part.shift_low, part.shift_high));
        const int last = inner::levels_below((std::max)(part.shift_low, part.shift_high));
        for (int n = first; n < last; ++n)
            energies.push_back(std::clamp(
                inner::locate(checked, part, (n + 0.5) * inner::pi, tolerance), low, high));
    }
    std::sort(energies.begin(), energies.end());
    return energies;
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_RESONANCES_HPP
