/// \file
/// Where an integration starts, and in which variable it runs.

#ifndef ODEINT_PHASELAG_RADIAL_DOMAIN_HPP
#define ODEINT_PHASELAG_RADIAL_DOMAIN_HPP

#include <odeint_phaselag/radial/mapping.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

#include <vector>

namespace odeint_phaselag::detail::radial {

/// The interval of x for the energies from `low` to `high`.
class domain
{
public:
    domain(const equation& problem, double low, double high) : m_problem(problem)
    {
        std::vector<sample> samples = walk_inward(high);
        // Without a core or a singularity, y is as smooth at r = 0 as anywhere.
        const double tiny = innermost * problem.r_max;
        if (problem.l == 0 && problem.r_min == 0 && samples.back().rate < 1 &&
            std::abs(problem.effective(tiny)) <=
                2 * std::abs(problem.effective(1000 * tiny)) + high) {
            m_at_node = true;
            m_floor = tiny;
            m_end = problem.r_max;
            return;
        }
        choose_mapping(samples, low, high);
        m_begin = m_map.coordinate(samples.back().r);
        m_end = m_map.coordinate(problem.r_max);
    }

    const mapping& map() const { return m_map; }
    double length() const { return m_end - m_begin; }

    /// Whether u starts at 0. If not, it starts so deep in a forbidden region that any growing
    /// solution turns into the right one.
    bool starts_at_node() const { return m_at_node; }

    /// `fraction` runs from 0 at the start to 1 at r_max.
    double radius(double fraction) const
    {
        return (std::max)(m_map.radius(m_end - (1 - fraction) * length()), m_floor);
    }

    local_equation at(double fraction) const
    {
        const double r = radius(fraction);
        const double value = m_problem.effective(r);
        if (!std::isfinite(value))
            fail<non_finite_error>("the potential is not finite at r = ", r,
                                   ". For a hard core, give r_min.");
        return m_map.transform(r, value);
    }

private:
    static constexpr double innermost = 1e-12;

    struct sample
    {
        double r;
        double effective;
        /// The rate of growth in log r; 0 where the solution oscillates.
        double rate;
    };

    sample sample_at(double r, double energy) const
    {
        const double value = m_problem.effective(r);
        return {r, value, std::sqrt((std::max)(r * r * (value - energy) + 0.25, 0.0))};
    }

    /// Samples from r_max in to the start. A wrong slope there is damped by exp(-2 depth), where
    /// depth is the integral of the rate out to the first allowed region.
    std::vector<sample> walk_inward(double energy)
    {
        constexpr double widest = 1.0 / 16;
        // A pocket behind a deeper barrier holds only resonances far narrower than round-off.
        constexpr double opaque = 100;
        constexpr double forgotten = 1e-16;
        const double last =
            m_problem.r_min > 0 ? m_problem.r_min : innermost * innermost * m_problem.r_max;

        std::vector<sample> samples{sample_at(m_problem.r_max, energy)};
        // How many samples reach deep enough; 0 until some do.
        std::size_t start = 0;
        double depth = 0;
        for (double stride = widest; samples.back().r > last && depth < opaque;) {
            const sample outer = samples.back();
            const sample inner = sample_at((std::max)(outer.r * std::exp(-stride), last), energy);
            if (stride * inner.rate > 2 && stride > innermost) {
                stride /= 2;
                continue;
            }
            if (std::isinf(inner.effective) && inner.effective > 0)
                fail<non_finite_error>("the potential is not finite at r = ", inner.r,
                                       ". For a hard core, give r_min.");
            samples.push_back(inner);
            const double rate = (std::min)(outer.rate, inner.rate);
            const double width = std::log(outer.r / inner.r);
            depth = rate > 0 ? depth + rate * width : 0;
            // The error of the slope that the local rate suggests, floored against accidents.
            const double misfit = std::abs(inner.rate - outer.rate) / (width * rate * rate) + 1e-7;
            if (rate == 0)
                start = 0;
            else if (start == 0 && (std::min)(misfit, 1.0) * std::exp(-2 * depth) < forgotten)
                start = samples.size();
            if (start != 0 && inner.r < 1e-6 * m_problem.r_max)
                break;
            stride = (std::min)(2 * stride, widest);
        }

        if (start != 0)
            samples.resize(start);
        else if (m_problem.r_min > 0)
            m_at_node = true;
        else if (std::sqrt(energy) * m_problem.r_max > step_limit)
            fail_work(energy);
        else
            fail<unsuitable_system>("the potential is too singular at the origin: it attracts like "
                                    "1/r^2 or more strongly. Give a hard core with r_min.");
        return samples;
    }

    /// The a for which the fastest local rate, over the whole length, takes the fewest steps.
    void choose_mapping(const std::vector<sample>& samples, double low, double high)
    {
        const auto cost = [&](const mapping& map) -> double {
            double fastest = map.a == 0 ? 0 : 9 / (map.a * map.a);
            for (const sample& point : samples) {
                const local_equation local = map.transform(point.r, point.effective);
                fastest = (std::max)({fastest, std::abs(local.at(low)), std::abs(local.at(high))});
            }
            return std::sqrt(fastest) *
                   (map.coordinate(m_problem.r_max) - map.coordinate(samples.back().r));
        };
        // r = x needs a potential that is smooth on the scale of the whole interval.
        double least = samples.back().r > m_problem.r_max / 100 ? cost(mapping()) : HUGE_VAL;
        for (int halvings = 0; halvings < 20; ++halvings) {
            const mapping map{std::ldexp(m_problem.r_max, -halvings)};
            if (const double steps = cost(map); steps < least) {
                least = steps;
                m_map = map;
            }
        }
    }

    const equation& m_problem;
    mapping m_map;
    double m_begin = 0;
    double m_end = 0;
    double m_floor = 0;
    bool m_at_node = false;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_DOMAIN_HPP
