/// \file
/// Integrates from both ends, and measures by an angle how far the solutions are from a level.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_SHOOTING_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_SHOOTING_HPP

// Pruefer's angle of a solution passes a multiple of pi at each zero. The sum of the angles of the
// two solutions, where they meet, rises with E and is (n + 1) pi at the level with n nodes. That
// holds wherever they meet, so each energy takes the place where both are largest. Then neither has
// been carried in the direction in which it decays, even in a double well.

#include <odeint_phaselag/radial/integration/wave_data.hpp>

namespace odeint_phaselag::detail::radial {

/// An energy, and the number of levels below it.
struct level_count
{
    double energy;
    int levels;
};

/// The two solutions for one energy, where they meet.
struct meeting
{
    /// The sum of the angles, less what it is at the level with n nodes.
    double miss(int n) const { return (nodes - n - 1) * pi + angle; }

    /// The number of levels below the energy, if the sum of the angles were smaller by `doubt`.
    int levels_below(double doubt = 0) const
    {
        return static_cast<int>((std::max)(nodes + std::floor((angle - doubt) / pi), 0.0));
    }

    /// How far the sum of the angles may be off without passing that of a level. The estimate of
    /// the error is linear, so it must be small too.
    double allowance() const
    {
        const bool is_lowest = nodes == 0 && angle < pi;
        return std::clamp(is_lowest ? pi - angle : std::abs(std::remainder(angle, pi)), 1e-300,
                          0.1);
    }

    std::size_t boundary = 0;
    double nodes = 0;
    double angle = 0;
    /// The wave number that weighs y against y'.
    double k = 0;
    /// One over the squared radius in the plane of the angle, for the inner and the outer solution.
    double inner_weight = 0;
    double outer_weight = 0;
};

/// The mesh for the levels from `low` to `high`. It reaches out both ways from the point `well`.
template <class Scalar>
mesh_plan bound_state_plan(const survey<Scalar>& samples, double well, double low, double high,
                           double depth)
{
    return {edge_finder(samples, -1, well, low, high).find(depth),
            edge_finder(samples, 1, well, low, high).find(depth), low, high};
}

/// A mesh for the bound states in a band of energies, and the last row that was integrated on it.
template <class Scalar>
class shooting
{
public:
    shooting(const survey<double>& samples, const mesh_plan& plan, double accuracy,
             double fine_v = largest_v)
        : m_problem(samples.problem), m_propagator(samples, plan, accuracy, fine_v)
    {
    }

    propagator<Scalar, double>& integrator() { return m_propagator; }

    /// The solution that crosses sector s on its way to a meeting.
    const trace<Scalar>& side(std::size_t s, const meeting& place) const
    {
        return s < place.boundary ? m_inner : m_outer;
    }
    const trace<Scalar>& inner() const { return m_inner; }
    const trace<Scalar>& outer() const { return m_outer; }

    /// The method must have been fitted to these energies. The outer solution starts as its edge
    /// demands, unless `start` is given, and goes inward at least to the boundary `reach`.
    void run(const std::vector<double>& energies, comparison compare, bool record = false,
             const std::optional<value_and_slope<Scalar>>& start = std::nullopt,
             std::size_t reach = SIZE_MAX)
    {
        const auto [low, high] = std::minmax_element(energies.begin(), energies.end());
        find_wells(*high);
        limit_wave_number(*low, *high);
        m_first = (std::min)(m_first, reach);
        m_propagator.run(m_inner, energies, true, m_last, {true, compare, record});
        m_propagator.run(m_outer, energies, false, m_first, {true, compare, record}, start);
    }

    /// The meeting at which the product of the two amplitudes is largest.
    meeting meet(std::size_t lane) const
    {
        // Across a thick barrier, one scale alone would overflow and the other underflow.
        const auto exponent = [&](std::size_t b) -> int {
            return m_inner.exponents[m_inner.at(b, lane)] + m_outer.exponents[m_outer.at(b, lane)];
        };
        std::size_t best = m_first;
        double largest = 0;
        for (std::size_t b = m_first; b <= m_last; ++b) {
            const double k = wave_number(b, lane);
            const double product = m_inner.solution(b, lane).envelope(k) / k *
                                   (m_outer.solution(b, lane).envelope(k) / k);
            if (scaled(product, 2 * (exponent(b) - exponent(best))) > largest) {
                largest = product;
                best = b;
            }
        }
        return meet_at(best, lane);
    }

    /// What turns the square of a solution, at the exit of sector s, into a share of the angle.
    double weight(std::size_t s, std::size_t lane, const meeting& place) const
    {
        const trace<Scalar>& run = side(s, place);
        return square(run.scale(run.exit_of(s), place.boundary, lane)) *
               (run.outward ? place.inner_weight : place.outer_weight);
    }

    /// The derivative of the sum of the angles in E, and the change of E that rounding can hide.
    std::pair<double, double> sensitivity(std::size_t lane, const meeting& place) const
    {
        const std::vector<sector<double>>& sectors = m_propagator.sectors();
        double slope = 0;
        double noise = angle_round_off;
        for (std::size_t s = 0; s < sectors.size(); ++s) {
            const trace<Scalar>& run = side(s, place);
            const double share = run.squares[run.at(run.exit_of(s), lane)] * weight(s, lane, place);
            slope += share;
            noise += eps * share *
                     (sectors[s].excess(run.energies[lane]) + std::abs(run.energies[lane]));
        }
        return {slope, noise / slope};
    }

    /// Asks for an error of the sum of the angles within `allowed`. The grids must have been
    /// compared. Returns what propagator::require does.
    double require_angle(std::size_t lane, const meeting& place, double allowed)
    {
        // The error of an edge is part of its sector's, unless the solutions meet at that edge.
        const std::size_t count = m_propagator.sectors().size();
        const mesh_plan& plan = m_propagator.plan();
        const double of_edge = place.boundary == 0 ? plan.inner.slope_error * place.inner_weight
                               : place.boundary == count
                                   ? plan.outer.slope_error * place.outer_weight
                                   : 0;
        const auto part = [&](std::size_t s) -> error_parts {
            const trace<Scalar>& run = side(s, place);
            return run.errors[run.at(run.exit_of(s), lane)] * weight(s, lane, place);
        };
        return m_propagator.require(count, allowed, part, {0, 0, angle_round_off + of_edge});
    }

    /// Asks for a relative error of the solution within `allowed` in all sectors that matter.
    void require_shape(std::size_t lane, const meeting& place, double allowed)
    {
        const std::vector<sector<double>>& sectors = m_propagator.sectors();
        m_propagator.require(sectors.size(), allowed, [&](std::size_t s) -> error_parts {
            const trace<Scalar>& run = side(s, place);
            const double k = sectors[s].wave_number(run.energies[lane]);
            const double size = std::sqrt(run.solution(run.exit_of(s), lane).envelope(k) *
                                          weight(s, lane, place) / place.k);
            return {run.relative_errors[run.at(run.exit_of(s), lane)] * wave_error_weight(size)};
        });
    }

    /// The two solutions of a recorded run as one.
    std::vector<wave_piece<Scalar>> joined(std::size_t lane, const meeting& place) const
    {
        const value_and_slope<Scalar> a = m_inner.solution(place.boundary, lane);
        const value_and_slope<Scalar> b = m_outer.solution(place.boundary, lane);
        const Scalar ratio =
            place.k * size_of(b.value) > size_of(b.slope) ? a.value / b.value : -a.slope / b.slope;
        std::vector<wave_piece<Scalar>> pieces;
        pieces.reserve(m_propagator.sectors().size());
        for (std::size_t s = 0; s < m_propagator.sectors().size(); ++s) {
            const trace<Scalar>& run = side(s, place);
            const sector<double>& part = m_propagator.sectors()[s];
            const Scalar factor = std::sqrt(place.inner_weight) * (run.outward ? 1 : ratio);
            pieces.push_back({part.left, part.right, run.records[s], lane, run.energies[lane],
                              factor * run.scale(run.entry_of(s), place.boundary, lane)});
        }
        return pieces;
    }

    /// Asks for errors that cannot change the number of levels below the energy. Each well has its
    /// own errors, so every meeting place is looked at. Returns whether round-off allows that.
    bool require_count(std::size_t lane)
    {
        std::vector<double> outer_errors(m_propagator.sectors().size() + 1);
        for (std::size_t b = outer_errors.size() - 1; b-- > m_first;)
            outer_errors[b] = outer_errors[b + 1] * square(m_outer.scale(b + 1, b, lane)) +
                              m_outer.errors[m_outer.at(b, lane)].total();
        double inner_error = 0;
        meeting worst;
        double worst_share = 0.5;
        for (std::size_t b = 0; b <= m_last; ++b) {
            if (b > 0)
                inner_error = inner_error * square(m_inner.scale(b - 1, b, lane)) +
                              m_inner.errors[m_inner.at(b, lane)].total();
            if (b < m_first)
                continue;
            const meeting place = meet_at(b, lane);
            const double share =
                (inner_error * place.inner_weight + outer_errors[b] * place.outer_weight) /
                place.allowance();
            if (share > worst_share) {
                worst_share = share;
                worst = place;
            }
        }
        return worst.k == 0 || require_angle(lane, worst, worst.allowance() / 2) == 0;
    }

private:
    static constexpr double angle_round_off = 2 * eps;

    /// Up to the first rise of the potential from below `energy`, and from its last fall to there,
    /// one solution is enough.
    void find_wells(double energy)
    {
        const std::vector<sector<double>>& sectors = m_propagator.sectors();
        m_first = m_problem.left.attracts() ? 0 : sectors.size();
        m_last = 0;
        for (std::size_t s = 0; s < sectors.size(); ++s) {
            if (sectors[s].rises_from < energy)
                m_first = (std::min)(m_first, s);
            if (sectors[s].falls_to < energy)
                m_last = s + 1;
        }
        if (m_problem.right.attracts())
            m_last = sectors.size();
        if (m_first > m_last)
            std::swap(m_first, m_last);
    }

    double wave_number(std::size_t b, std::size_t lane) const
    {
        const std::vector<sector<double>>& sectors = m_propagator.sectors();
        const sector<double>& before = sectors[b == 0 ? 0 : b - 1];
        const double value = (std::min)(b == 0 ? infinity : before.right_value,
                                        b == sectors.size() ? infinity : sectors[b].left_value);
        const double excess = std::abs(value - m_inner.energies[lane]);
        return (std::min)(std::sqrt(excess + 1 / square(before.length)), m_largest_k);
    }

    /// A wave number far above y' / y rounds the slope out of the angle. A thin sector changes
    /// y' / y only by its integral of V - E, however large V is there.
    void limit_wave_number(double low, double high)
    {
        constexpr double far_above = 16;
        const std::vector<sector<double>>& sectors = m_propagator.sectors();
        double k = 1 / (sectors.back().right - sectors.front().left);
        for (const sector<double>& part : sectors) {
            const double excess = (std::max)(part.excess(low), part.excess(high));
            k = (std::max)(k, (std::min)(std::sqrt(excess), excess * part.width()));
        }
        m_largest_k = far_above * k;
    }

    meeting meet_at(std::size_t b, std::size_t lane) const
    {
        meeting place;
        place.boundary = b;
        place.k = wave_number(b, lane);
        for (const trace<Scalar>* run : {&m_inner, &m_outer}) {
            const value_and_slope<Scalar> y = run->solution(b, lane);
            place.nodes += static_cast<double>(run->nodes[run->at(b, lane)]);
            const double slope = std::real(std::signbit(std::real(y.value)) ? -y.slope : y.slope);
            place.angle += std::atan2(place.k * std::abs(y.value), slope);
            (run->outward ? place.inner_weight : place.outer_weight) =
                place.k / y.envelope(place.k);
        }
        return place;
    }

    const equation<double>& m_problem;
    propagator<Scalar, double> m_propagator;
    trace<Scalar> m_inner;
    trace<Scalar> m_outer;
    /// The solutions may meet at the boundaries from m_first to m_last.
    std::size_t m_first = 0;
    std::size_t m_last = 0;
    double m_largest_k = 0;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_SHOOTING_HPP
