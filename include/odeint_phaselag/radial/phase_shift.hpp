/// \file
/// Phase shifts to a tolerance.

#ifndef ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP
#define ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP

#include <odeint_phaselag/radial/propagator.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <numeric>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

/// Follows the differences between the results on successive grids.
class convergence
{
public:
    /// Two results can agree by accident, so `agreements` in a row must be within the tolerance.
    convergence(double tolerance, int agreements) : m_tolerance(tolerance), m_needed(agreements) {}

    /// `noise` is a difference small enough to be put down to round-off, if it will not fall.
    bool reached(double difference, double energy, double noise)
    {
        m_agreements = difference <= m_tolerance ? m_agreements + 1 : 0;
        m_stalls = difference < m_least / 2 ? 0 : m_stalls + 1;
        m_least = (std::min)(m_least, difference);
        m_worst = m_stalls == 0 ? difference : (std::max)(m_worst, difference);
        if (m_agreements >= m_needed)
            return true;
        if (m_stalls >= 8 && m_least <= noise)
            fail_round_off(m_tolerance, energy, m_worst);
        return false;
    }

private:
    double m_tolerance;
    int m_needed;
    int m_agreements = 0;
    int m_stalls = 0;
    double m_least = HUGE_VAL;
    double m_worst = 0;
};

/// The angle between two results. Beside a narrow resonance both can have the same phase and yet be
/// on its wrong side; their sizes then differ, and the angle does not count.
inline double disagreement(const phasor& a, const phasor& b)
{
    const double cross = a.sine * b.cosine - a.cosine * b.sine;
    const double dot = a.sine * b.sine + a.cosine * b.cosine;
    const double ratio = dot / (b.sine * b.sine + b.cosine * b.cosine);
    const double growth =
        a.exponent == b.exponent ? ratio : std::ldexp(ratio, a.exponent - b.exponent);
    return std::abs(growth - 1) < 0.05 ? std::abs(cross / dot) : pi;
}

/// delta in [0, pi). What cannot be told from a multiple of pi is 0.
inline double reduce_shift(double shift, double uncertainty)
{
    const double reduced = shift - pi * std::floor(shift / pi);
    return reduced < 0 || reduced >= pi - uncertainty ? 0 : reduced;
}

/// The shifts at the ascending energies [first, last), which share one ladder of grids.
inline void solve_band(const equation& problem, const double* first, const double* last,
                       double tolerance, bool continuous, double* shifts)
{
    // A block shares its fit, which suits a wider one less well.
    constexpr std::ptrdiff_t most_lanes = 128;
    propagator ladder(problem, *first, last[-1], (std::max)(tolerance, 1e-13));
    // Throws at once if the highest energy would pass the work limit.
    ladder.lowest_rung(energy_block(problem, last - 1, last));
    if (tolerance < ladder.round_off(last[-1]))
        fail_round_off(tolerance, last[-1], ladder.round_off(last[-1]));

    int suggested = 0;
    for (const double* begin = first; begin != last;) {
        const double* end =
            std::upper_bound(begin, begin + (std::min)(last - begin, most_lanes), 1.5 * *begin);
        const energy_block block(problem, begin, end);
        // In a dense sweep, the block before has shown which grids are fine enough to be trusted.
        const bool dense = begin != first && end - begin >= 16 && *begin < 1.02 * begin[-1];
        convergence progress(tolerance, dense ? 1 : 2);
        int rung = (std::max)(ladder.lowest_rung(block), dense ? suggested : 0);
        std::vector<phasor> coarse;
        std::vector<phasor> fine = ladder.run(block, rung, false);
        std::vector<double> errors(fine.size());
        const double* worst = nullptr;
        do {
            coarse = std::exchange(fine, ladder.run(block, ++rung, continuous));
            std::transform(coarse.begin(), coarse.end(), fine.begin(), errors.begin(),
                           disagreement);
            worst = &*std::max_element(errors.begin(), errors.end());
        } while (!progress.reached(*worst, begin[worst - errors.data()],
                                   1e5 * ladder.round_off(*begin)));
        suggested = rung - (*worst < tolerance / 16 ? 2 : 1);

        for (std::size_t i = 0; i < fine.size(); ++i)
            *shifts++ = continuous ? block.waves[i].continuous_shift(fine[i])
                                   : reduce_shift(block.waves[i].shift(fine[i]),
                                                  (std::min)(errors[i] + ladder.round_off(begin[i]),
                                                             tolerance / 2));
        begin = end;
    }
}

/// The shifts at ascending energies: in [0, pi), or else continuous in the energy.
inline std::vector<double> solve_ascending(const equation& problem,
                                           const std::vector<double>& energies, double tolerance,
                                           bool continuous)
{
    std::vector<double> shifts(energies.size());
    const double* last = energies.data() + energies.size();
    for (const double* first = energies.data(); first != last;) {
        const double* end = std::upper_bound(first, last, 16 * *first);
        solve_band(problem, first, end, tolerance, continuous,
                   &shifts[static_cast<std::size_t>(first - energies.data())]);
        first = end;
    }
    return shifts;
}

} // namespace detail::radial

namespace radial {

/// The phase shift in [0, pi) at each energy, in the order given. Neighbouring energies share their
/// grid and advance together in SIMD lanes, so this is far faster than a loop over phase_shift.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential, class Energies = std::vector<double>>
std::vector<double> phase_shifts(const problem<Potential>& p, const Energies& energies,
                                 double tolerance)
{
    const detail::radial::equation checked(p);
    detail::radial::require_tolerance(tolerance);
    const std::vector<double> given(std::begin(energies), std::end(energies));
    std::for_each(given.begin(), given.end(), detail::radial::require_energy);

    std::vector<std::size_t> order(given.size());
    std::iota(order.begin(), order.end(), std::size_t(0));
    if (!std::is_sorted(given.begin(), given.end()))
        std::sort(order.begin(), order.end(),
                  [&given](std::size_t a, std::size_t b) { return given[a] < given[b]; });
    std::vector<double> values(given.size());
    for (std::size_t i = 0; i < order.size(); ++i)
        values[i] = given[order[i]];

    const std::vector<double> shifts =
        detail::radial::solve_ascending(checked, values, tolerance, false);
    for (std::size_t i = 0; i < order.size(); ++i)
        values[order[i]] = shifts[i];
    return values;
}

/// The phase shift in [0, pi), from value and slope at r_max, to an absolute tolerance.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential>
double phase_shift(const problem<Potential>& p, double energy, double tolerance)
{
    return phase_shifts(p, {energy}, tolerance).front();
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_PHASE_SHIFT_HPP
