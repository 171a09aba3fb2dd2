/// \file
/// Finds the levels in a band of energies, all at once, and their waves.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_LEVEL_BAND_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_LEVEL_BAND_HPP

#include <odeint_phaselag/radial/level.hpp>
#include <odeint_phaselag/radial/matching/shooting.hpp>

namespace odeint_phaselag::detail::radial {

/// A wave that throws when it is called.
template <class Real>
odeint_phaselag::radial::wave<Real> unusable_wave(int n)
{
    const auto data = std::make_shared<wave_data<Real>>();
    data->refusal =
        "level " + std::to_string(n) +
        " is so close to another level, or to the threshold, that round-off decides "
        "its wave. Its energy is right. In a double well, solve for one well at a time.";
    return odeint_phaselag::radial::wave<Real>(data);
}

template <class Real>
class level_band
{
public:
    /// For the levels from `first` to before `last`, which lie between `low` and `high`. No energy
    /// may pass `threshold`. `well` is the point at which the potential is lowest.
    level_band(const survey<Real>& samples, double well, const level_count& low,
               const level_count& high, int first, int last, double threshold, double tolerance)
        : m_problem(samples.problem), m_threshold(threshold), m_tolerance(tolerance),
          // A wave is accurate to the tolerance over the spacing of the levels, which has no unit.
          // Where the spacing is below 1, it is accurate to the tolerance itself.
          m_wave_accuracy(wave_accuracy(
              tolerance /
              (std::max)((high.energy - low.energy) / (high.levels - low.levels), 1.0))),
          // On this mesh a level may lie just outside the band.
          m_low(low.energy - (high.energy - low.energy) / 16),
          m_high(high.energy + (std::min)(high.energy - low.energy, threshold - high.energy) / 16),
          m_shooting(samples, bound_state_plan(samples, well, m_low, m_high, value_depth),
                     m_wave_accuracy / 256, interpolation_v(m_wave_accuracy))
    {
        for (int n = first; n < last; ++n) {
            m_roots.emplace_back().n = n;
            const double share = (n - low.levels + 0.5) / (high.levels - low.levels);
            m_energies.push_back(low.energy + share * (high.energy - low.energy));
        }
    }

    void solve(std::vector<odeint_phaselag::radial::level>& levels)
    {
        propagator<Real>& integrator = m_shooting.integrator();
        // Most of the refinement can be done before the levels are known.
        integrator.fit(m_low, m_high);
        m_shooting.run(m_energies, comparison::two_grids);
        for (std::size_t i = 0; i < m_roots.size(); ++i)
            m_shooting.require_shape(i, m_shooting.meet(i), m_wave_accuracy / 4);
        integrator.refine();
        do {
            integrator.fit(m_low, m_high);
            converge();
            measure_gaps();
            m_shooting.run(m_energies, comparison::three_grids, true);
            for (std::size_t i = 0; i < m_roots.size(); ++i)
                require_level(i);
        } while (integrator.refine());

        for (std::size_t i = 0; i < m_roots.size(); ++i) {
            const root& found = m_roots[i];
            if (found.excess > 0)
                integrator.fail_unreachable(m_tolerance, m_energies[i], found.excess);
            levels.push_back({found.n, m_energies[i] + m_problem.offset, make_wave(i)});
        }
    }

private:
    struct root
    {
        int n = 0;
        /// Of the miss at the last trial.
        double slope = 0;
        /// The bracket, and the misses at its ends, which are infinite until they are known.
        double low = 0;
        double high = 0;
        double miss_low = 0;
        double miss_high = 0;
        /// The last two changes of the energy.
        double last_step = 0;
        double older_step = 0;
        bool is_found = false;
        /// Whether a step has been small enough, but could not be trusted.
        bool was_close = false;
        /// How far the energy may be from the level on this grid.
        double residual = 0;
        /// The change of the energy that rounding can hide.
        double noise = 0;
        /// No other level, nor the threshold, is closer than this.
        double gap = 0;
        /// The error of the energy, and the factor by which round-off makes it too large, or 0.
        double error = 0;
        double excess = 0;
    };

    /// Newton's method within brackets. Every energy that is tried narrows all of them.
    void converge()
    {
        for (root& level : m_roots)
            level = {level.n, level.slope, m_low, m_high, -infinity, infinity, infinity, infinity};
        std::vector<std::size_t> open(m_roots.size());
        std::iota(open.begin(), open.end(), std::size_t(0));
        std::vector<double> trials;
        std::vector<meeting> places;
        while (!open.empty()) {
            trials.clear();
            for (const std::size_t i : open)
                trials.push_back(m_energies[i]);
            m_shooting.run(trials, comparison::none);
            places.clear();
            for (std::size_t lane = 0; lane < open.size(); ++lane) {
                places.push_back(m_shooting.meet(lane));
                for (const std::size_t i : open)
                    narrow(m_roots[i], trials[lane], places[lane].miss(m_roots[i].n));
            }
            for (std::size_t lane = 0; lane < open.size(); ++lane)
                advance(open[lane], lane, places[lane]);
            const auto is_found = [this](std::size_t i) -> bool { return m_roots[i].is_found; };
            open.erase(std::remove_if(open.begin(), open.end(), is_found), open.end());
        }
    }

    static void narrow(root& level, double energy, double miss)
    {
        if (energy < level.low || energy > level.high)
            return;
        (miss < 0 ? level.low : level.high) = energy;
        (miss < 0 ? level.miss_low : level.miss_high) = miss;
    }

    void advance(std::size_t i, std::size_t lane, const meeting& place)
    {
        root& level = m_roots[i];
        double& energy = m_energies[i];
        const double last_slope = level.slope;
        std::tie(level.slope, level.noise) = m_shooting.sensitivity(lane, place);
        const double miss = place.miss(level.n);
        const double step = -miss / level.slope;
        const double width = level.high - level.low;
        const bool is_bracketed = std::isfinite(level.miss_high - level.miss_low);
        // Rounding leaves the sign of the miss undecided over a few times the noise.
        if (std::abs(miss) < 1e-3 && std::abs(step) <= 16 * level.noise) {
            // Midway between two close levels the miss has a pole, and the step is as small there.
            // But only at a root is the slope the same in two trials.
            level.is_found = std::abs(level.slope - last_slope) < level.slope / 4;
            if (level.is_found || !std::exchange(level.was_close, true)) {
                energy += step + (level.is_found ? 0 : std::copysign(2 * level.noise, step));
                return;
            }
        }
        if (!(width > (std::max)(level.noise, 2 * eps * std::abs(energy)))) {
            // The trials for other levels may have closed the bracket far from this one's.
            energy = std::clamp(energy, level.low, level.high);
            level.residual = is_bracketed ? width : infinity;
            level.is_found = true;
            return;
        }

        double next = energy + step;
        if (is_bracketed && (std::abs(miss) > 1 || next <= level.low || next >= level.high))
            next = level.low + width * level.miss_low / (level.miss_low - level.miss_high);
        if (!(next > level.low && next < level.high) ||
            std::abs(next - energy) > level.older_step / 2)
            next = level.low + width / 2;
        level.older_step = std::exchange(level.last_step, std::abs(next - energy));
        energy = next;
    }

    /// Counts the levels on both sides of each, ever closer, until it is alone between the counts.
    /// Making the counts certain also shows that n is right, whatever happens in other wells.
    void measure_gaps()
    {
        std::vector<std::size_t> open;
        for (std::size_t i = 0; i < m_roots.size(); ++i) {
            root& level = m_roots[i];
            level.gap = (std::min)(
                {1.5 / level.slope, (m_threshold - m_energies[i]) / 2, (m_high - m_low) / 4});
            open.push_back(i);
        }
        std::vector<double> probes;
        while (!open.empty()) {
            probes.clear();
            for (const std::size_t i : open)
                for (const double side : {-1.0, 1.0})
                    probes.push_back(m_energies[i] + side * m_roots[i].gap);
            m_shooting.run(probes, comparison::two_grids);
            std::vector<std::size_t> crowded;
            for (std::size_t j = 0; j < open.size(); ++j) {
                root& level = m_roots[open[j]];
                const bool is_alone = m_shooting.meet(2 * j).levels_below() == level.n &&
                                      m_shooting.meet(2 * j + 1).levels_below() == level.n + 1;
                if (!is_alone && level.gap > 64 * level.noise) {
                    level.gap /= 8;
                    crowded.push_back(open[j]);
                    continue;
                }
                m_shooting.require_count(2 * j);
                m_shooting.require_count(2 * j + 1);
                level.gap = is_alone ? level.gap : 0;
            }
            open = std::move(crowded);
        }
    }

    void require_level(std::size_t i)
    {
        root& level = m_roots[i];
        const meeting place = m_shooting.meet(i);
        const double slope = m_shooting.sensitivity(i, place).first;
        m_shooting.require_shape(i, place, m_wave_accuracy);
        // An error that moves the energy mixes in other waves, by its ratio to their distance.
        m_shooting.require_angle(i, place, m_wave_accuracy * level.gap * slope);
        level.excess = m_shooting.require_angle(i, place, m_tolerance * slope);
        // Refining for the waves changes the round-off by less than this, and so need not go on.
        constexpr double hopeless = 4;
        if (level.excess > hopeless)
            m_shooting.integrator().fail_unreachable(m_tolerance, m_energies[i], level.excess);
        level.error = m_shooting.integrator().error() / slope + level.residual;
        const double rounding = eps * std::abs(m_problem.offset);
        if (level.residual + rounding > m_tolerance)
            level.excess = (level.error + rounding) / m_tolerance;
    }

    odeint_phaselag::radial::wave<Real> make_wave(std::size_t lane)
    {
        const root& level = m_roots[lane];
        if (!(level.error <= (std::max)(m_wave_accuracy, 1e-4) * level.gap))
            return unusable_wave<Real>(level.n);
        const auto data = std::make_shared<wave_data<Real>>();
        data->pieces = m_shooting.joined(lane, m_shooting.meet(lane));
        data->set_ends(m_problem);
        data->accuracy = m_wave_accuracy;
        return odeint_phaselag::radial::wave<Real>(data);
    }

    const equation<Real>& m_problem;
    double m_threshold;
    double m_tolerance;
    double m_wave_accuracy;
    double m_low;
    double m_high;
    shooting<Real> m_shooting;
    std::vector<root> m_roots;
    std::vector<double> m_energies;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_LEVEL_BAND_HPP
