/// \file
/// The well behind a barrier, and the levels from which the search for its poles starts.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP

// Pruefer's angle counts the levels of the well that have y' = 0 where the barrier ends, however
// narrow they are, and each lies close to a pole.

#include <odeint_phaselag/radial/matching/shooting.hpp>

namespace odeint_phaselag::detail::radial {

/// A barrier that is higher than all beyond it traps the energies from their height to its own.
struct barrier
{
    /// A breakpoint at its top.
    double top;
    double low;
    double high;
};

/// What a potential in single precision allows.
inline constexpr double rough_accuracy = 1e-3;
/// The local rate times the step that gives an accuracy of about 1e-9.
inline constexpr double pole_v = 0.14;

template <class Real>
class well
{
public:
    /// For the energies of `range`. The well reaches to the breakpoint `rim`.
    well(const survey<Real>& samples, const barrier& range, double rim)
        : m_samples(samples), m_rim(rim), m_accuracy(relative_accuracy(range.top))
    {
        for (const double energy : {range.low / 2, range.low, range.high, 2 * range.high})
            m_counts.push_back(count(energy));
        // A broad pole may be in the range although its level is up to 2 outside.
        m_levels = {(std::max)(m_counts[1].levels - 2, m_counts[0].levels),
                    (std::min)(m_counts[2].levels + 2, m_counts[3].levels)};
        require_few_levels(m_counts[2].levels - m_counts[1].levels,
                           range.high + samples.problem.offset);
    }

    double rim() const { return m_rim; }
    double accuracy() const { return m_accuracy; }

    /// The first level whose pole may lie in the range, and the first beyond those.
    std::pair<int, int> levels() const { return m_levels; }

    /// The lower end and the length of a bracket for level n. It is halved until the level is alone
    /// in it, and then 8 times more.
    std::pair<double, double> locate(int n)
    {
        const auto is_above = [n](const level_count& end) -> bool { return end.levels > n; };
        for (int more = 8;;) {
            const auto next = std::find_if(m_counts.begin() + 1, m_counts.end() - 1, is_above);
            const level_count below = next[-1];
            if (more == 0 || !(below.energy < next->energy * (1 - 1024 * eps)))
                return {below.energy, next->energy - below.energy};
            more -= next->levels - below.levels == 1 && next->energy < 2 * below.energy;
            m_counts.insert(next, count((below.energy + next->energy) / 2));
        }
    }

    /// Whether there is a second hollow, and room for a few levels below an energy. The narrow
    /// poles of one hollow can then screen a broad pole of the other from the real axis.
    bool can_screen(double energy) const
    {
        // The height of a ridge between two hollows, as a share of the energy.
        constexpr double least_rise = 1.0 / 64;
        constexpr double least_fall = 1.0 / 16;
        constexpr double least_phase = 3 * pi;
        double lowest = infinity;
        double ridge = -infinity;
        for (std::size_t i = 0, rim = m_samples.index_of(m_rim); i < rim; ++i) {
            const double v = m_samples.effective()[i];
            lowest = (std::min)(lowest, v);
            ridge = v > lowest + least_rise * energy ? (std::max)(ridge, v) : ridge;
            if (v < energy && v < ridge - least_fall * energy)
                return m_samples.phase(energy, -infinity, m_rim) > least_phase;
        }
        return false;
    }

    /// Where the barrier begins for an energy.
    double foot(double energy) const
    {
        for (std::size_t i = m_samples.index_of(m_rim); i > 0; --i)
            if (m_samples.effective()[i - 1] < energy)
                return m_samples.radii[i];
        return m_rim;
    }

    /// The plan reaches to `end`, unless the barrier has this depth before that.
    mesh_plan make_plan(double low, double high, double end, double depth) const
    {
        const edge_finder<Real> outward(m_samples, 1, m_rim, low, high);
        const edge outer = outward.walk(foot(high), end, depth).value_or(edge{end});
        return {edge_finder(m_samples, -1, m_rim, low, high).find(phase_depth), outer, low, high,
                true};
    }

private:
    /// What is tried for, whatever the tolerance, so that a narrow width has its leading digits.
    /// It is less if V has only single precision, which shows as noise on short intervals.
    double relative_accuracy(double top) const
    {
        for (const double share : {0.31, 0.53, 0.71, 0.89}) {
            const double r = top - share * (top - m_samples.radii.front());
            const chebyshev_row<double> radii = chebyshev_points(r, r + (top - r) / 1024);
            chebyshev_row<Real> values;
            m_samples.problem.sample(radii.data(), values.data(), values.size());
            const double noise = chebyshev_series(values).error() / size_of(values.front());
            if (noise > 1e-8 && noise < 1e-5)
                return rough_accuracy;
        }
        return 1e-9;
    }

    /// The levels that have y' = 0 where the barrier ends, bound ones included.
    level_count count(double energy) const
    {
        const std::vector<double>& r = m_samples.radii;
        std::size_t i = m_samples.index_of(m_rim);
        while (i + 2 < r.size() && m_samples.effective()[i + 1] > energy)
            ++i;
        double end = r[i];
        for (double step = (r[i + 1] - end) / 2; step > 1e-6 * end; step /= 2)
            end += m_samples.problem.effective(end + step) > energy ? step : 0;
        const mesh_plan plan = make_plan(energy, energy, end, phase_depth);
        propagator<Real> integrator(m_samples, plan, m_accuracy / 256, pole_v);
        trace<Real> y;
        integrator.fit(energy, energy);
        integrator.run(y, {energy}, true, integrator.sectors().size(), {true, false, false});
        const bool falls = y.values.back() * y.slopes.back() < 0;
        return {energy, static_cast<int>(y.nodes.back()) + (falls ? 1 : 0)};
    }

    const survey<Real>& m_samples;
    double m_rim;
    double m_accuracy;
    /// Ascending. Locating a level adds to them.
    std::vector<level_count> m_counts;
    std::pair<int, int> m_levels;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP
