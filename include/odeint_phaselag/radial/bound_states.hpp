/// \file
/// Bound states, by their number of nodes.

#ifndef ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP
#define ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP

#include <odeint_phaselag/radial/matching/level_band.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// Counts the levels of a potential, and divides them into bands that can share a mesh. Inside this
/// class, energies are measured from the threshold, if there is one.
template <class Real>
class spectrum
{
public:
    using level = odeint_phaselag::radial::level;

    spectrum(const equation<Real>& problem, double tolerance)
        : m_samples(problem, infinity), m_tolerance(tolerance)
    {
        require_tolerance(tolerance);
        const double limit =
            (std::min)(limit_of_potential(m_samples, -1), limit_of_potential(m_samples, 1));
        if (std::isfinite(limit)) {
            m_threshold = 0;
            m_samples.set_offset(limit);
        }
        find_bottom();
    }

    level with_nodes(int n)
    {
        if (n < 0)
            fail<argument_error>("the number of nodes is n = ", n,
                                 ", but it must not be negative.");
        level_count low{m_bottom, 0};
        // Counting all levels would be wasteful if there are far more than n.
        if (m_threshold == 0 && !has_infinitely_many() && rough_count(0) < 4.0 * n + 1000) {
            const level_count top = count(0);
            if (n >= top.levels)
                fail<argument_error>("there is no level with n = ", n,
                                     " nodes: for l = ", m_samples.problem.l, " the potential has ",
                                     top.levels,
                                     top.levels == 1 ? " bound level." : " bound levels.",
                                     cut_off_height() > 0 ? wall_advice : "");
            return solve(low, top, n, n + 1).front();
        }
        // An energy above the level is sought ever closer to the threshold, or ever higher.
        for (double span = m_first_span;; span *= 4) {
            const double from = low.energy;
            double energy = m_threshold == 0 ? from / 4 : from + span;
            // Levels can crowd suddenly, as they do above the rim of a small well in a large box.
            const double crowd = 2 * rough_count(from) + 4.0 * n + 32;
            while (rough_count(energy) > crowd && energy - from > 1e-9 * std::abs(from))
                energy = from + (span = (energy - from) / 2);
            const level_count high = is_at_threshold(from) ? level_count{0, n + 1} : count(energy);
            if (high.levels > n)
                return solve(low, high, n, n + 1).front();
            low = high;
        }
    }

    std::vector<level> below(double limit)
    {
        require_limit(limit);
        const double energy = (std::min)(limit - m_samples.problem.offset, m_threshold);
        if (energy == infinity || (energy == m_threshold && has_infinitely_many())) {
            refuse_ripple(m_samples);
            fail<argument_error>("there are infinitely many levels below E_high = ", limit,
                                 ". Lower it", m_threshold == 0 ? " below the threshold." : ".");
        }
        const level_count top = count(energy);
        if (const double height = (std::min)(limit, cut_off_height()); height > 0)
            require_no_trapped_levels(height, top.levels);
        require_few_levels(top.levels, limit);
        std::vector<level> levels = solve({m_bottom, 0}, top, 0, top.levels);
        // Levels closer than the tolerance may have come out in the wrong order.
        for (std::size_t i = 1; i < levels.size(); ++i)
            levels[i].energy = (std::max)(levels[i].energy, levels[i - 1].energy);
        return levels;
    }

private:
    static constexpr const char* wall_advice = " V is cut off to 0 beyond r_max, so no level above "
                                               "0 is bound. To keep the particle inside, "
                                               "set wall, or make r_max infinite.";

    /// By how much V falls at r_max, where it is cut off.
    double cut_off_height() const
    {
        const equation<Real>& problem = m_samples.problem;
        if (std::isfinite(problem.r_max) || std::isinf(problem.r_cut) || problem.offset != 0)
            return 0;
        const std::size_t i = m_samples.index_of(problem.r_cut) - 1;
        const bool falls = m_samples.potential[i] > m_samples.potential[i + 1];
        return falls ? (std::min)(m_samples.short_range(i), m_samples.potential[i]) : 0;
    }

    /// An oscillator with a finite r_max has no bound states unless `wall` is set. Returning none
    /// would be right, but is hardly what the caller has asked for.
    void require_no_trapped_levels(double height, int bound_levels) const
    {
        equation<Real> walled = m_samples.problem;
        walled.r_max = walled.r_cut;
        while (!walled.breakpoints.empty() && walled.breakpoints.back() >= walled.r_max)
            walled.breakpoints.pop_back();
        spectrum inside(walled, m_tolerance);
        height = (std::min)(height - inside.m_samples.problem.offset, inside.m_threshold);
        if (inside.rough_count(height) > 2.0 * bound_levels + 32 ||
            inside.count(height).levels > bound_levels)
            fail<argument_error>("the potential holds levels between 0 and E_high only as far as "
                                 "r_max = ",
                                 walled.r_max, ".", wall_advice);
    }

    void find_bottom()
    {
        const equation<Real>& problem = m_samples.problem;
        const std::vector<Real>& values = m_samples.effective();
        for (std::size_t i = 0; i < values.size(); ++i)
            if (values[i] < m_bottom)
                if (const double height = problem.hardy_potential(m_samples.radii[i], values[i]);
                    height < m_bottom) {
                    m_bottom = height;
                    m_well = m_samples.radii[i];
                }
        // An end at which y does not vanish lowers the levels by less than 4 rate^2.
        double rate = 0;
        for (const int direction : {-1, 1}) {
            const end_condition& end = problem.condition(direction);
            if (!end.is_node())
                rate += (std::max)(-end.log_slope, 0.0) + 2 / (problem.r_max - problem.r_min);
            if (end.attracts())
                m_well = m_samples.radii[m_samples.from_end(direction)];
        }
        m_bottom -= 4 * square(rate);
        m_first_span = 16 / square(problem.local_length(m_well)) + 1e-9 * std::abs(m_bottom);
    }

    bool has_infinitely_many() const { return binds_without_end(-1) || binds_without_end(1); }

    /// Kneser's criterion: the tail attracts more strongly than -1 / (4 r^2).
    bool binds_without_end(int direction) const
    {
        const equation<Real>& problem = m_samples.problem;
        if (std::isfinite(problem.end(direction)))
            return false;
        // No count can follow a ripple above this r^2 V to the threshold, whatever levels it has.
        constexpr double strong_ripple = 0.01;
        if (m_bottom < 0 && tail_ripple(m_samples, direction) > strong_ripple)
            return true;
        const std::vector<Real>& values = m_samples.potential;
        std::size_t n = 0;
        while (n + 1 < values.size() &&
               m_samples.is_faded(values[m_samples.from_end(direction, n)]))
            ++n;
        const std::size_t i = m_samples.from_end(direction, n);
        if (direction * m_samples.radii[i] < 0 ||
            std::real(problem.langer(m_samples.radii[i], 0, m_samples.effective()[i]).q) >= 0)
            return false;
        // Then it must have been fading, and no faster than 1 / r^2.
        return n == 0 || (values[m_samples.from_end(direction, n - 1)] < 0 &&
                          values[m_samples.index_of(m_samples.radii[i] / 2)] > 4.1 * values[i]);
    }

    /// Whether a wave of this energy would reach nearly as far as the survey, as in a shallow well
    /// in two dimensions, or whether the next count would be lost in the rounding of the threshold.
    bool is_at_threshold(double energy) const
    {
        const double reach = 1e-4 * m_samples.problem.far_radius;
        return m_threshold == 0 &&
               -energy < (std::max)(1 / square(reach), 64 * m_samples.problem.rounding);
    }

    /// The number of levels below an energy, from the survey alone.
    double rough_count(double energy) const { return m_samples.phase(energy) / pi; }

    /// A level that round-off cannot tell from the energy is not below it.
    level_count count(double energy)
    {
        if (energy <= m_bottom)
            return {energy, 0};
        shooting<Real> solver(
            m_samples, bound_state_plan(m_samples, m_well, energy, energy, phase_depth), 1e-6);
        bool is_certain = false;
        do {
            solver.integrator().fit(energy, energy);
            solver.run({energy}, comparison::two_grids);
            is_certain = solver.require_count(0);
        } while (solver.integrator().refine());

        const meeting place = solver.meet(0);
        if (is_certain)
            return {energy, place.levels_below()};
        solver.require_angle(0, place, infinity);
        if (solver.integrator().error() > 1e-3)
            fail<tolerance_error>("round-off makes it impossible to count the levels below E = ",
                                  energy + m_samples.problem.offset, ".");
        return {energy, place.levels_below(2 * solver.integrator().error())};
    }

    /// Appends the levels from `first` to before `last` to `levels`.
    std::vector<level> solve(const level_count& low, const level_count& high, int first, int last,
                             std::vector<level> levels = {})
    {
        first = (std::max)(first, low.levels);
        last = (std::min)(last, high.levels);
        if (first >= last)
            return levels;
        if (is_at_threshold(low.energy)) {
            refuse_ripple(m_samples);
            if (-2 * low.energy > m_tolerance)
                fail_round_off(m_tolerance, m_samples.problem.offset, -2 * low.energy);
            for (int n = first; n < last; ++n)
                levels.push_back(
                    {n, low.energy / 2 + m_samples.problem.offset, unusable_wave<Real>(n)});
            return levels;
        }
        if (!(high.energy > low.energy))
            fail<tolerance_error>("round-off makes it impossible to find level ", first, ".");
        // Levels crowd towards a threshold.
        const bool is_near_threshold = m_threshold == 0 && high.energy > low.energy / 16;
        if (!is_near_threshold && can_share_mesh(low, high, last - first)) {
            level_band<Real>(m_samples, m_well, low, high, first, last, m_threshold, m_tolerance)
                .solve(levels);
            return levels;
        }
        const level_count middle =
            count(is_near_threshold ? low.energy / 16 : (low.energy + high.energy) / 2);
        return solve(middle, high, first, last, solve(low, middle, first, last, std::move(levels)));
    }

    /// The highest energy sets the length of the mesh, and the lowest one its step in the tails.
    bool can_share_mesh(const level_count& low, const level_count& high, int wanted) const
    {
        const double span = high.energy - low.energy;
        if (span < 1e-9 * std::abs(high.energy))
            return true;
        const mesh_plan plan =
            bound_state_plan(m_samples, m_well, high.energy, high.energy, value_depth);
        return wanted <= 32 && std::sqrt(span) * (plan.outer.r - plan.inner.r) <= 500;
    }

    survey<Real> m_samples;
    double m_tolerance;
    /// 0, or infinite if the potential confines.
    double m_threshold = infinity;
    /// No level lies below this.
    double m_bottom = infinity;
    /// A point that the lowest levels can reach.
    double m_well = 0;
    /// A first guess at the height of the lowest level above m_bottom.
    double m_first_span = 0;
};

} // namespace detail::radial

namespace radial {

/// The level of `p` with n nodes, from n = 0. The tolerance is absolute, in energy.
/// \throws argument_error with the number of levels, if there is no such level.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
level bound_state(const problem<Potential>& p, int n, double tolerance)
{
    namespace inner = detail::radial;
    return inner::spectrum(inner::make_equation<double>(p, inner::states::bound), tolerance)
        .with_nodes(n);
}

/// Every level of `p` below the energy `high`, ascending. The tolerance is absolute, in energy.
/// \throws argument_error if there are infinitely many.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
std::vector<level> bound_states(const problem<Potential>& p, double high, double tolerance)
{
    namespace inner = detail::radial;
    return inner::spectrum(inner::make_equation<double>(p, inner::states::bound), tolerance)
        .below(high);
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP
