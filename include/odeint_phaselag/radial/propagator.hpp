/// \file
/// Integrates a block of energies at once, on any rung of a ladder of grids.

#ifndef ODEINT_PHASELAG_RADIAL_PROPAGATOR_HPP
#define ODEINT_PHASELAG_RADIAL_PROPAGATOR_HPP

#include <odeint_phaselag/radial/launch.hpp>
#include <odeint_phaselag/radial/matching.hpp>
#include <odeint_phaselag/radial/survey.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <map>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// Neighbouring energies, ascending, and their free waves.
struct energy_block
{
    energy_block(const equation& problem, const double* first, const double* last)
        : energies(first, last)
    {
        waves.reserve(energies.size());
        for (const double energy : energies)
            waves.emplace_back(problem, energy);
    }

    std::vector<double> energies;
    std::vector<free_wave> waves;
};

/// A ladder of ever finer grids for a band of energies. The potential is tabulated once on each.
class propagator
{
public:
    propagator(const equation& problem, double low, double high, double tolerance)
        : m_problem(problem), m_span(problem, low, high), m_survey(m_span, low, high, tolerance),
          m_coarsest((std::min)(m_survey.least_steps(low), m_survey.least_steps(high))),
          // An eighth-order error falls eightfold from rung to rung. A rough potential has a lower
          // order.
          m_ratio(m_survey.is_smooth() ? 1.3 : 2)
    {
    }

    propagator(const propagator&) = delete;
    propagator& operator=(const propagator&) = delete;

    /// The error of a phase shift that rounding alone brings.
    double round_off(double energy) const
    {
        return 2 * epsilon<double>() *
               ((std::max)(m_survey.phase(), std::sqrt(energy) * m_problem.r_max) + 8);
    }

    int lowest_rung(const energy_block& block) const
    {
        const double steps = (std::max)(m_survey.least_steps(block.energies.front()),
                                        m_survey.least_steps(block.energies.back()));
        if (!(steps <= step_limit))
            fail_work(block.energies.back());
        return static_cast<int>(std::ceil(std::log(steps / m_coarsest) / std::log(m_ratio) - 1e-9));
    }

    std::vector<phasor> run(const energy_block& block, int rung, bool count_nodes)
    {
        const grid& table = grid_at(rung, block.energies.back());
        const launch start(m_span, table, block.energies.front(), block.energies.back());
        const std::vector<fitted_span> plan =
            plan_fits(table, (block.energies.front() + block.energies.back()) / 2);
        std::vector<phasor> result;
        result.reserve(block.energies.size());
        while (result.size() < block.energies.size())
            if (count_nodes)
                extend<true, 1>(result, block, table, start, plan);
            else if (block.energies.size() - result.size() <= width)
                extend<false, 1>(result, block, table, start, plan);
            else
                extend<false, 4>(result, block, table, start, plan);
        return result;
    }

private:
    static constexpr std::size_t width = widest_lanes<double>;

    /// Appends the results for the block's next `Count` packs of energies.
    template <bool CountNodes, std::size_t Count>
    void extend(std::vector<phasor>& result, const energy_block& block, const grid& table,
                const launch& start, const std::vector<fitted_span>& plan) const
    {
        const std::size_t first = result.size();
        const std::size_t size = (std::min)(Count * width, block.energies.size() - first);
        using row = std::array<double, Count * width>;
        row energy{};
        for (std::size_t i = 0; i < energy.size(); ++i)
            energy[i] = block.energies[first + (std::min)(i, size - 1)];

        std::array<wave_front, Count> fronts;
        for (std::size_t j = 0; j < Count; ++j) {
            const pack own = energy_lanes{j * width}.load(energy.data());
            fronts[j] = wave_front(table, own, start.at(own));
        }
        march<CountNodes>(table, plan, fronts);
        row u{};
        row slope{};
        row exponent{};
        row nodes{};
        for (std::size_t j = 0; j < Count; ++j) {
            const energy_lanes at{j * width};
            at.store(u.data(), fronts[j].value);
            at.store(slope.data(), fronts[j].slope(table, plan.back()));
            at.store(exponent.data(), fronts[j].exponent);
            at.store(nodes.data(), fronts[j].nodes);
        }

        const mapping& map = m_span.map();
        const double stretch = map.stretch(m_problem.r_max);
        const double bend = map.a == 0 ? 0 : (1 - stretch) / (2 * map.a);
        const double h = m_span.length() / static_cast<double>(table.size() - 1);
        // From a node the slope was 1 in steps; make the size of u the same on every grid.
        const double scale = m_span.starts_at_node() ? h : 1;
        for (std::size_t i = 0; i < size; ++i) {
            result.push_back(block.waves[first + i].match(scale * stretch * u[i],
                                                          scale * (slope[i] / h + bend * u[i])));
            result.back().exponent = static_cast<int>(exponent[i]);
            result.back().nodes = static_cast<int>(nodes[i]);
        }
    }

    const grid& grid_at(int rung, double energy)
    {
        const double steps = std::ceil(m_coarsest * std::pow(m_ratio, rung));
        if (!(steps <= step_limit))
            fail_work(energy);
        m_grids.erase(m_grids.begin(), m_grids.lower_bound(rung - 2));
        grid& table = m_grids[rung];
        const std::size_t points =
            (static_cast<std::size_t>(steps) / scheme::steps + 1) * scheme::steps;
        table.reserve(points);
        for (std::size_t i = table.size(); i < points; ++i)
            table.push_back(on_grid(m_span, static_cast<double>(i), points - 1));
        return table;
    }

    const equation& m_problem;
    domain m_span;
    survey m_survey;
    double m_coarsest;
    double m_ratio;
    std::map<int, grid> m_grids;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_PROPAGATOR_HPP
