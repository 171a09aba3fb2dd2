/// \file
/// Finds all poles of S that one barrier traps: first from the levels of its well, and then
/// wherever a count shows that one is missing.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_TRAPPED_POLES_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_TRAPPED_POLES_HPP

#include <odeint_phaselag/radial/matching/pole_counter.hpp>
#include <odeint_phaselag/radial/matching/pole_finder.hpp>

#include <list>

namespace odeint_phaselag::detail::radial {

/// The order in which to search. The hardest states are the highest and the lowest, and taking them
/// first makes a refusal come early.
template <class Index>
Index from_both_ends(Index turn, Index count)
{
    return turn % 2 == 0 ? turn / 2 : count - 1 - turn / 2;
}

template <class Real>
class trapped_poles
{
public:
    /// The poles are appended to `poles`.
    trapped_poles(const survey<Real>& samples, const barrier& range, double tolerance,
                  std::vector<pole>& poles)
        : m_well{samples, range.top, width_accuracy(samples, range.top)}, m_range(range),
          m_tolerance(tolerance), m_poles(poles)
    {
    }

    void find_all()
    {
        well_levels<Real> levels(m_well, m_range);
        for (int i = 0, count = levels.end - levels.first; i < count; ++i) {
            const auto [level, spread] = levels.locate(levels.first + from_both_ends(i, count));
            if (!search_from(m_well, level, spread, true) && m_range.traps(level))
                m_failures.push_back(level);
        }
        // Attraction beyond the barrier can keep a pole above the threshold, with its level below.
        // A long tail would hide it from the count.
        const std::vector<Real>& v = m_well.samples.effective();
        if (const double start = m_range.high / 256;
            m_range.low < start &&
            *std::min_element(&v[m_well.samples.index_of(m_range.top)], &v.back()) < 0)
            search_from(m_well, start, start / 1024);
        // A user may well give the energy of a narrow state as E_high, and no side may pass a pole.
        for (double high = m_range.high * (1 + 1e-6); high > m_range.low; high /= band_ratio)
            if (!search_band({m_range.top, (std::max)(high / band_ratio, m_range.low), high}))
                break;
        if (!m_failures.empty())
            fail_broad(m_failures.front());
    }

private:
    /// An error may be this share of the distance to the next pole, or to the threshold.
    static constexpr double resolution = 1e-3;

    /// Searches where the greater of the real part and the depth lies in a band. Returns whether a
    /// pole may be missing below that.
    bool search_band(const barrier& band)
    {
        // Behind an opaque barrier, the poles are the levels.
        if (m_well.make_plan(band.high, band.high, m_well.last_turn(band.high), phase_depth)
                .outer.origin)
            return false;
        // Below this share of the energy, V reflects less than 1% of a wave's amplitude.
        constexpr double least_reflector = 0.04;
        const survey<Real>& samples = m_well.samples;
        std::size_t last = samples.radii.size() - 1;
        while (last > 0 && samples.short_range(last - 1) < least_reflector * band.low)
            --last;
        const well<Real> whole{samples, (std::max)(samples.radii[last], band.top), m_well.accuracy};

        pole_counter<Real> counter(whole, band);
        const region upper{band.low, band.high, 0, band.high};
        for (const region& part : {upper, region{m_range.low, band.low, band.low, band.high}})
            if (part.low < part.high && part.top < counter.reach(part.high))
                find_missing(whole, counter, part, counter.count(part));
        // The pole of a level whose search has failed may have been reached from elsewhere. And if
        // the count has gone this deep, one that is still missing is wider than its height.
        m_failures.remove_if([&](double level) -> bool {
            const auto is_own = [level](const pole& known) -> bool {
                return known.lies_below(level, 0);
            };
            return band.traps(level) && (2 * counter.reach(level) > level ||
                                         std::any_of(m_known.begin(), m_known.end(), is_own));
        });
        return !counter.is_settled(upper);
    }

    /// Halves a region that has `count` poles, until searches from its middle have found them all.
    void find_missing(const well<Real>& whole, pole_counter<Real>& counter, const region& part,
                      int count)
    {
        // What is still missing from so small a share of a radian lies beyond the rim, and has been
        // counted only because a side parts it from the infinity next to it.
        constexpr double least_size = 1.0 / 32;
        const auto is_held = [&](const pole& known) -> bool {
            return counter.holds(part, known.energy);
        };
        const double width = part.high - part.low;
        const double height =
            (std::min)(part.bottom, counter.reach(part.low + width / 2)) - part.top;
        const complex middle(part.low + width / 2, -part.top - height / 2);
        const double side = (std::max)(width, height);
        const double size =
            side / (std::min)(counter.radian(middle), 2 * pole_band * std::abs(middle));
        if (size < 1 && std::count_if(m_known.begin(), m_known.end(), is_held) < count)
            search_from(whole, middle, side / 64);
        if (size < least_size || std::count_if(m_known.begin(), m_known.end(), is_held) >= count)
            return;
        region halves[2] = {part, part};
        if (width > height)
            halves[0].high = halves[1].low = middle.real();
        else
            halves[0].bottom = halves[1].top = -middle.imag();
        const int first = counter.count(halves[0]);
        find_missing(whole, counter, halves[0], first);
        find_missing(whole, counter, halves[1], count - first);
    }

    /// Takes the pole that a search reaches, if it is trapped. Returns false if the search fails.
    bool search_from(const well<Real>& inside, complex start, double spread, bool is_level = false)
    {
        const pole found = pole_finder(inside, m_range, m_tolerance, m_known).find(start, spread);
        if (found.error == 0 || found.error == infinity)
            return found.error == 0;
        m_known.push_back(found);
        // A pole whose wave lies outside still belongs to a level that it lies below.
        const bool belongs = is_level && found.lies_below(start.real(), spread);
        if ((found.is_inside || belongs) && m_range.traps(found.energy))
            accept(found);
        return true;
    }

    /// Appends a pole, or refuses it. One that is wider than its height is no level, and must not
    /// keep the caller from those that are. So it is left out, if it cannot meet the tolerance.
    void accept(const pole& found)
    {
        const double offset = m_well.samples.problem.offset;
        const double error = width_error_factor * found.error + eps * std::abs(offset);
        const bool is_resolved = found.error < resolution * std::abs(found.energy);
        if (found.width > found.energy.real() && (error > m_tolerance || !is_resolved))
            return;
        if (!is_resolved)
            fail_broad(found.energy.real());
        const double energy = found.energy.real() + offset;
        for (const pole& other : m_poles)
            if ((std::max)(found.error, other.error) >=
                resolution * std::abs(other.energy - found.energy))
                fail<tolerance_error>(
                    "round-off decides the width of the state near E = ", energy,
                    ": it is too close to another. Solve for one well at a time.");
        if (error > m_tolerance)
            fail_round_off(m_tolerance, energy, error, ", for a state of width ", found.width);
        m_poles.push_back(found);
    }

    [[noreturn]] void fail_broad(double energy) const
    {
        fail<tolerance_error>("round-off decides the width of the state near E = ",
                              energy + m_well.samples.problem.offset,
                              ": it is too close to the threshold, or too broad for the tail "
                              "of V. Lower E_high, or end the tail sooner with r_max.");
    }

    well<Real> m_well;
    barrier m_range;
    double m_tolerance;
    std::vector<pole>& m_poles;
    /// All that the searches have found, trapped or not.
    std::vector<pole> m_known;
    /// The levels from which no pole was reached.
    std::list<double> m_failures;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_TRAPPED_POLES_HPP
