/// \file
/// The well behind a barrier, and the levels from which the search for its poles starts.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP

#include <odeint_phaselag/radial/matching/outgoing.hpp>
#include <odeint_phaselag/radial/matching/shooting.hpp>

namespace odeint_phaselag::detail::radial {

/// A barrier that is higher than all beyond it traps the energies from their height to its own.
struct barrier
{
    bool traps(complex energy) const { return energy.real() >= low && energy.real() < high; }

    /// A breakpoint at its top.
    double top;
    double low;
    double high;
};

/// What a potential in single precision allows.
inline constexpr double rough_accuracy = 1e-3;
/// The local rate times the step that gives an accuracy of about 1e-9.
inline constexpr double pole_v = 0.14;
/// The mesh for a pole serves the energies within this share of its own.
inline constexpr double pole_band = 0.125;

/// What is tried for, whatever the tolerance, so that a narrow width has its leading digits. It is
/// less if V has only single precision, which shows as noise on short intervals.
template <class Real>
double width_accuracy(const survey<Real>& samples, double top)
{
    // V may be constant on either side of the top. One noisy interval may only hold a kink.
    const double span = (std::max)(top - samples.radii.front(), samples.problem.length);
    int noisy = 0;
    for (const double share : {0.11, 0.29, 0.47, 0.69, 0.89, 1.13, 1.31, 1.53}) {
        const double r = samples.radii.front() + share * span;
        const chebyshev_row<double> radii = chebyshev_points(r, r + span / 1024);
        chebyshev_row<Real> values;
        samples.problem.sample(radii.data(), values.data(), values.size());
        const double noise = chebyshev_series(values).error() / size_of(values.front());
        noisy += noise > 1e-8 && noise < 1e-5;
    }
    return noisy > 1 ? rough_accuracy : 1e-9;
}

/// All that lies behind the radius `rim`.
template <class Real>
struct well
{
    /// Where the barrier at the rim begins for an energy.
    double foot(double energy) const
    {
        for (std::size_t i = samples.index_of(rim); i > 0; --i)
            if (samples.effective()[i - 1] < energy)
                return samples.radii[i];
        return rim;
    }

    /// The plan reaches to `end`, unless the barrier has this depth before that.
    mesh_plan make_plan(double low, double high, double end, double depth) const
    {
        const edge_finder<Real> outward(samples, 1, rim, low, high);
        const edge outer = outward.walk(foot(high), end, depth).value_or(edge{end});
        return {edge_finder(samples, -1, rim, low, high).find(phase_depth), outer, low, high};
    }

    /// A point beyond the rim, and beyond all that lies above an energy.
    double last_turn(double energy) const
    {
        std::size_t i = samples.radii.size() - 1;
        while (i > 0 && samples.effective()[i - 1] < energy)
            --i;
        return (std::max)(samples.radii[i], 1.01 * rim);
    }

    outgoing_wave<Real> outgoing(complex energy, double tail_accuracy) const
    {
        return {samples, last_turn((1 - pole_band) * std::abs(energy)), energy, tail_accuracy};
    }

    /// The plan out to `start`, for energies down to `depth` below the real axis.
    mesh_plan open_plan(double low, double high, double depth, const edge& start) const
    {
        // Behind a deeper barrier, a width underflows.
        constexpr double width_depth = 400;
        // A tail that oscillates without end is followed to this many times the size of the well.
        constexpr double longest_tail = 4096;
        mesh_plan plan = make_plan(low, high, start.r, width_depth);
        plan.outer = plan.outer.origin ? plan.outer : start;
        plan.absorption = depth;
        if (plan.outer.r > longest_tail * rim)
            refuse_ripple(samples);
        return plan;
    }

    /// The first boundary of a mesh that lies in the barrier for all its energies.
    std::size_t foot_boundary(const propagator<complex, Real>& mesh) const
    {
        const double begin = foot(mesh.plan().high) * (1 - 16 * eps);
        std::size_t b = 0;
        while (b < mesh.sectors().size() && mesh.sectors()[b].left < begin)
            ++b;
        return b;
    }

    const survey<Real>& samples;
    double rim;
    double accuracy;
};

/// The levels of a well that have y' = 0 where its barrier ends. Pruefer's angle counts them,
/// however narrow they are, and each lies close to a pole.
template <class Real>
class well_levels
{
public:
    well_levels(const well<Real>& inside, const barrier& range) : m_well(inside)
    {
        for (const double energy : {range.low / 2, range.low, range.high, 2 * range.high})
            m_counts.push_back(count(energy));
        // A broad pole may be in the range although its level is up to 2 outside.
        first = (std::max)(m_counts[1].levels - 2, m_counts[0].levels);
        end = (std::min)(m_counts[2].levels + 2, m_counts[3].levels);
        require_few_levels(m_counts[2].levels - m_counts[1].levels,
                           range.high + inside.samples.problem.offset);
    }

    /// The lower end and the length of a bracket for level n. It is halved until the level is alone
    /// in it, and then 8 times more.
    std::pair<double, double> locate(int n)
    {
        const auto is_above = [n](const level_count& next) -> bool { return next.levels > n; };
        for (int more = 8;;) {
            const auto next = std::find_if(m_counts.begin() + 1, m_counts.end() - 1, is_above);
            const level_count below = next[-1];
            if (more == 0 || !(below.energy < next->energy * (1 - 1024 * eps)))
                return {below.energy, next->energy - below.energy};
            more -= next->levels - below.levels == 1 && next->energy < 2 * below.energy;
            m_counts.insert(next, count((below.energy + next->energy) / 2));
        }
    }

    /// The first level whose pole may lie in the range, and the first beyond those.
    int first = 0;
    int end = 0;

private:
    /// Bound levels are included.
    level_count count(double energy) const
    {
        const survey<Real>& samples = m_well.samples;
        std::size_t i = samples.index_of(m_well.rim);
        while (i + 2 < samples.radii.size() && samples.effective()[i + 1] > energy)
            ++i;
        double r = samples.radii[i];
        for (double step = (samples.radii[i + 1] - r) / 2; step > 1e-6 * r; step /= 2)
            r += samples.problem.effective(r + step) > energy ? step : 0;
        const mesh_plan plan = m_well.make_plan(energy, energy, r, phase_depth);
        propagator<Real> integrator(samples, plan, m_well.accuracy / 256, pole_v);
        trace<Real> y;
        integrator.fit(energy, energy);
        integrator.run(y, {energy}, true, integrator.sectors().size(), {true});
        const bool falls = y.values.back() * y.slopes.back() < 0;
        return {energy, static_cast<int>(y.nodes.back()) + (falls ? 1 : 0)};
    }

    well<Real> m_well;
    /// Ascending. Locating a level adds to them.
    std::vector<level_count> m_counts;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_WELL_HPP
