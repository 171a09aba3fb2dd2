/// \file
/// Integrates a block of energies at once, as the coordinates of one stepper.

#ifndef ODEINT_PHASELAG_RADIAL_PROPAGATOR_HPP
#define ODEINT_PHASELAG_RADIAL_PROPAGATOR_HPP

#include <odeint_phaselag/radial/matching.hpp>
#include <odeint_phaselag/radial/survey.hpp>
#include <odeint_phaselag/stepper/partitioned.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <map>
#include <utility>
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

    buffer<double> energies;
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
        const std::size_t lanes = block.energies.size();
        const std::size_t steps = table.size() - 1;

        // Time counts steps. The weights follow the potential, at the block's middle energy.
        const double middle = (block.energies.front() + block.energies.back()) / 2;
        partitioned::phase_fitted8_d3<row> stepper(
            omega_squared([&table, middle](double t) -> double {
                constexpr std::size_t held = 8;
                const std::size_t i = static_cast<std::size_t>(t) / held * held + held / 2;
                return std::clamp(-table[(std::min)(i, table.size() - 1)].at(middle), -1.0, 1.0);
            }));
        // Comparing grids is the stronger check.
        stepper.set_checks(false);

        row u(lanes, m_span.starts_at_node() ? 0 : 1);
        row slope(lanes, 1);
        for (std::size_t i = 0; i < lanes && !m_span.starts_at_node(); ++i)
            slope[i] = std::sqrt((std::max)(table[0].at(block.energies[i]), 0.0));

        std::vector<phasor> result(lanes);
        for (std::size_t step = 0; step < steps; ++step) {
            stepper.do_step(force{m_span, table, block.energies}, u, slope,
                            static_cast<double>(step), 1.0);
            for (std::size_t i = 0; i < lanes && count_nodes; ++i)
                result[i].nodes +=
                    static_cast<int>(std::signbit(u[i]) != (result[i].nodes % 2 == 1));
            if (step % 64 == 63)
                rescale(u, slope, result);
        }

        const mapping& map = m_span.map();
        const double stretch = map.stretch(m_problem.r_max);
        const double bend = map.a == 0 ? 0 : (1 - stretch) / (2 * map.a);
        const double h = m_span.length() / static_cast<double>(steps);
        // From a node the slope was 1 in steps; make the size of u the same on every grid.
        const double size = m_span.starts_at_node() ? h : 1;
        for (std::size_t i = 0; i < lanes; ++i) {
            const phasor wave =
                block.waves[i].match(size * stretch * u[i], size * (slope[i] / h + bend * u[i]));
            result[i].sine = wave.sine;
            result[i].cosine = wave.cosine;
        }
        return result;
    }

private:
    using row = buffer<double>;
    /// The equation at each grid point, times h^2.
    using grid = std::vector<local_equation>;

    static local_equation scaled(const domain& span, double t, std::size_t steps)
    {
        const double h = span.length() / static_cast<double>(steps);
        const local_equation local = span.at(t / static_cast<double>(steps));
        return {local.barrier * h * h, local.weight * h * h};
    }

    struct force
    {
        void operator()(const row& u, const row& /*slope*/, row& out, double t) const
        {
            // Only the start-up asks between grid points.
            const auto point = static_cast<std::size_t>(t);
            const local_equation local =
                static_cast<double>(point) == t ? table[point] : scaled(span, t, table.size() - 1);
            sweep<double>(0, u.size(), kernel{local, energies.data(), u.data(), out.data()});
        }

        struct kernel
        {
            template <class Lanes>
            BOOST_FORCEINLINE void operator()(Lanes at) const
            {
                at.store(out, (local.barrier - local.weight * at.load(energy)) * at.load(u));
            }

            local_equation local;
            const double* energy;
            const double* u;
            double* out;
        };

        const domain& span;
        const grid& table;
        const row& energies;
    };

    /// The equation is linear. The stepper notices the change, and restarts.
    static void rescale(row& u, row& slope, std::vector<phasor>& result)
    {
        constexpr int bits = 300;
        for (std::size_t i = 0; i < u.size(); ++i)
            if (std::abs(u[i]) > 0x1p300) {
                u[i] = std::ldexp(u[i], -bits);
                slope[i] = std::ldexp(slope[i], -bits);
                result[i].exponent += bits;
            }
    }

    const grid& grid_at(int rung, double energy)
    {
        const double steps = std::ceil(m_coarsest * std::pow(m_ratio, rung));
        if (!(steps <= step_limit))
            fail_work(energy);
        m_grids.erase(m_grids.begin(), m_grids.lower_bound(rung - 2));
        grid& table = m_grids[rung];
        for (std::size_t i = table.size(), count = static_cast<std::size_t>(steps); i <= count; ++i)
            table.push_back(scaled(m_span, static_cast<double>(i), count));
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
