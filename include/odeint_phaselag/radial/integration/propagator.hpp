/// \file
/// Integrates a row of energies across a mesh, measures the error, and refines where it arises.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_PROPAGATOR_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_PROPAGATOR_HPP

#include <odeint_phaselag/radial/integration/march.hpp>
#include <odeint_phaselag/radial/integration/trace.hpp>

namespace odeint_phaselag::detail::radial {

/// Even steps across a sector.
template <class Scalar>
struct grid
{
    std::size_t steps = 0;
    double h = 0;
    /// h^2 V at each point.
    std::vector<Scalar> table;
    /// (omega h)^2, and the weights that are fitted to it.
    double w = infinity;
    weight_values weights{};
};

/// The one integrator behind all radial functions. They use it in a loop: run, say what error is
/// allowed, and refine, until nothing is left to refine. A complex energy makes the solution
/// complex where the potential is real.
template <class Scalar, class Potential = Scalar>
class propagator
{
public:
    /// Gives the plan of the mesh for an accuracy, which may be lowered later.
    using planner = std::function<mesh_plan(double accuracy)>;

    /// The local rate times the step stays below `fine_v` on the finer grid.
    propagator(const survey<Potential>& samples, planner make_plan, double accuracy,
               double fine_v = largest_v)
        : m_samples(samples), m_make_plan(std::move(make_plan)),
          m_coarse_v((std::min)(largest_v, grid_ratio * fine_v))
    {
        build(accuracy);
    }

    const mesh_plan& plan() const { return m_plan; }
    const std::vector<sector<Potential>>& sectors() const { return m_sectors; }
    const grid<Scalar>& fine_grid(std::size_t s) const { return m_grids[s].fine; }

    /// Fits the method to a range of energies. It must be called before a run, and after a change
    /// by refine. `shift` is added to V, which lets the energies be complex.
    void fit(double low, double high, const Scalar& shift = 0)
    {
        if (std::exchange(m_shift, shift) != shift)
            for (grid_set& grids : m_grids)
                grids.coarser[0].steps = grids.coarser[1].steps = grids.fine.steps = 0;
        m_total_steps = 0;
        for (std::size_t s = 0; s < m_sectors.size(); ++s) {
            const sector<Potential>& part = m_sectors[s];
            double& steps = m_grids[s].steps;
            const double rate =
                std::sqrt((std::max)(part.excess(low), part.excess(high)) + size_of(shift));
            steps = (std::max)(steps, part.width() * rate / m_coarse_v);
            const double enough = part.width() * rate / exact_v +
                                  exact_steps * static_cast<double>(part.series.degree() + 1);
            m_grids[s].is_exact = steps >= enough;
            m_total_steps += steps;
        }
        if (!(m_total_steps <= step_limit)) {
            refuse_ripple(m_samples, m_plan.outer.r);
            fail_work(high + m_samples.problem.offset);
        }
        const double energy = (low + high) / 2;
        for (std::size_t s = 0; s < m_sectors.size(); ++s) {
            grid_set& grids = m_grids[s];
            const double steps = std::ceil(grids.steps);
            prepare(grids.coarser[0], m_sectors[s], steps, energy);
            if (grids.steps < many_steps)
                prepare(grids.coarser[1], m_sectors[s], std::ceil(middle_ratio * steps), energy);
            prepare(grids.fine, m_sectors[s], std::ceil(grid_ratio * steps), energy);
        }
    }

    /// Integrates from one edge to the boundary `stop`. The solution starts as the edge demands,
    /// unless `start` is given.
    void run(trace<Scalar>& result, const std::vector<double>& energies, bool outward,
             std::size_t stop, run_options options,
             const std::optional<value_and_slope<Scalar>>& start = std::nullopt)
    {
        const std::size_t lanes = energies.size();
        result.outward = outward;
        result.row_length = lanes == 1 ? 1 : (lanes + lane_group - 1) / lane_group * lane_group;
        result.allocate(energies, m_sectors.size());
        m_coarse_values.resize(2 * result.row_length);
        m_coarse_slopes.resize(2 * result.row_length);
        const std::size_t first = outward ? 0 : m_sectors.size();
        for (std::size_t lane = 0; lane < result.row_length; ++lane) {
            const value_and_slope<Scalar> y =
                start ? *start : edge_solution(outward, result.energies[lane]);
            const std::size_t at = result.at(first, lane);
            result.values[at] = y.value;
            result.slopes[at] = y.slope;
            result.exponents[at] = 0;
            result.nodes[at] = 0;
        }
        for (std::size_t boundary = first; boundary != stop; outward ? ++boundary : --boundary)
            cross(result, lanes, outward ? boundary : boundary - 1, options);
    }

    /// Asks that `sum` and the errors `part(s)` of the first sectors add up to no more than
    /// `allowed`, and notes what must be refined for that. Returns 0, or, if round-off stands in
    /// the way, the factor by which the error is too large.
    template <class Part>
    double require(std::size_t count, double allowed, const Part& part, error_parts sum = {})
    {
        std::pair<double, std::size_t> worst{sum.round_off, count - 1};
        for (std::size_t s = 0; s < count; ++s) {
            const error_parts next = part(s);
            sum = {sum.grid + next.grid, sum.model + next.model, sum.round_off + next.round_off};
            worst = (std::max)(worst, {next.round_off, s});
        }
        m_error = sum.total();
        if (m_error <= allowed)
            return 0;
        const double share = (std::max)(allowed - sum.round_off, sum.round_off / 16) / 2;
        if (sum.model > share)
            m_model_excess = (std::max)(m_model_excess, sum.model / share);
        // The fewest steps are taken if each adds the same error.
        if (sum.grid > share)
            for (std::size_t s = 0; s < count; ++s) {
                grid_set& grids = m_grids[s];
                grids.excess =
                    (std::max)(grids.excess, part(s).grid / share * m_total_steps / grids.steps);
            }
        if (sum.model > share || sum.grid > share)
            return 0;
        m_worst = worst.second;
        m_worst_share = worst.first / sum.round_off;
        return m_error < infinity ? m_error / allowed : infinity;
    }

    /// The sum of the errors in the last `require`.
    double error() const { return m_error; }

    /// Throws for the last `require` that could not be met.
    [[noreturn]] void fail_unreachable(double tolerance, double energy, double factor) const
    {
        const sector<Potential>& worst = m_sectors[m_worst];
        const equation<Potential>& problem = m_samples.problem;
        energy += problem.offset;
        for (const int direction : {-1, 1})
            if (const double end = problem.end(direction);
                problem.condition(direction).is_singular &&
                std::abs((direction < 0 ? worst.left : worst.right) - end) < 1e-3 * problem.length)
                fail_round_off(tolerance, energy, factor * tolerance, ", since V is singular at ",
                               name_of_end(direction), " = ", end);
        if (worst.width() < 1e-11 * worst.length && m_worst_share > 0.1)
            problem.fail_rough(worst.left);
        fail_round_off(tolerance, energy, factor * tolerance);
    }

    /// Acts on all that was required since the last call. Returns whether anything changed.
    bool refine()
    {
        if (m_model_excess > 0) {
            build(m_plan.accuracy / (std::min)(16 * m_model_excess, 1e6));
            return true;
        }
        bool changed = false;
        for (grid_set& grids : m_grids)
            if (const double excess = std::exchange(grids.excess, 0); excess > 1) {
                // The method has order 8.
                grids.steps *= std::clamp(1.05 * std::pow(excess, 0.125), 1.1, 4.0);
                changed = true;
            }
        return changed;
    }

private:
    /// The first 7 steps of a grid are exact. Unless they are a small part of it, the two grids can
    /// agree by accident. This is also a step for each term of V.
    static constexpr double least_steps = 24;

    /// With this many, V changes so little in a step that two grids will do.
    static constexpr double many_steps = 120;
    static constexpr double error_shares[2] = {error_share, middle_share};

    struct grid_set
    {
        /// The coarse grid, and the middle one.
        std::array<grid<Scalar>, 2> coarser;
        grid<Scalar> fine;
        /// What the coarse grid should have.
        double steps = least_steps;
        /// The factor by which the error must fall.
        double excess = 0;
        /// Whether the steps are so short that the grids can differ only by round-off.
        bool is_exact = false;
    };

    void build(double accuracy)
    {
        m_plan = m_make_plan(accuracy);
        m_plan.accuracy = accuracy;
        m_sectors = mesh_builder(m_samples, m_plan).build();
        m_grids.assign(m_sectors.size(), {});
        m_model_excess = 0;
    }

    void prepare(grid<Scalar>& points, const sector<Potential>& part, double steps, double energy)
    {
        if (points.steps != static_cast<std::size_t>(steps)) {
            points.steps = static_cast<std::size_t>(steps);
            points.h = part.width() / steps;
            while (m_counting.size() <= points.steps)
                m_counting.push_back(static_cast<double>(m_counting.size()));
            m_potential.resize(points.steps + 1);
            part.series.evaluate(0, steps, m_counting.data(), m_potential.data(), points.steps + 1);
            points.table.resize(points.steps + 1);
            const double factor = square(points.h);
            for (std::size_t i = 0; i <= points.steps; ++i)
                points.table[i] = (m_potential[i] + m_shift) * factor;
        }
        const double w = square(points.h) * (energy - (part.lowest + part.highest) / 2);
        if (std::exchange(points.w, w) != w)
            points.weights = fitted_weights(w);
    }

    value_and_slope<Scalar> edge_solution(bool outward, double energy) const
    {
        const edge& end = outward ? m_plan.inner : m_plan.outer;
        const sector<Potential>& part = outward ? m_sectors.front() : m_sectors.back();
        const int direction = outward ? -1 : 1;
        if (!end.origin) {
            const double log_slope = m_samples.problem.condition(direction).log_slope;
            const double steepness = std::abs(log_slope) * part.length;
            if (steepness < 1)
                return {1, log_slope};
            return {1 / steepness, std::copysign(1 / part.length, log_slope)};
        }
        const Scalar excess = (outward ? part.left_value : part.right_value) + m_shift - energy;
        const Scalar q = m_samples.problem.langer(end.r, *end.origin, excess).q;
        const double distance = direction * (*end.origin - end.r);
        return {1, (end.is_critical || std::real(q) < 0 ? 0 : std::sqrt(q)) / std::abs(distance) +
                       0.5 / distance};
    }

    void cross(trace<Scalar>& result, std::size_t lanes, std::size_t s, run_options options)
    {
        const std::size_t from = result.at(result.entry_of(s), 0);
        const std::size_t to = result.at(result.exit_of(s), 0);
        march_kernel<Scalar> march{};
        march.direction = result.outward ? 1 : -1;
        march.row_length = result.row_length;
        march.energies = result.energies.data();
        march.first_values = &result.values[from];
        march.first_slopes = &result.slopes[from];
        march.squares = &result.squares[to];
        const auto march_on = [&](const grid<Scalar>& points, std::size_t count, Scalar* values,
                                  Scalar* slopes) {
            march.lanes = count;
            march.table = result.outward ? &points.table.front() : &points.table.back();
            march.steps = points.steps;
            march.h = points.h;
            march.weights = points.weights.data();
            march.last_values = values;
            march.last_slopes = slopes;
            march();
        };

        // All lanes share their grids, so the middle one need only try the first of them.
        const bool has_middle =
            options.compare == comparison::three_grids && m_grids[s].steps < many_steps;
        const std::size_t compared[2] = {options.compare == comparison::none ? 0 : lanes,
                                         has_middle ? (std::min)(lanes, lane_group) : 0};
        for (std::size_t g = 0; g < 2 && compared[g] > 0; ++g)
            march_on(m_grids[s].coarser[g], compared[g], &m_coarse_values[g * result.row_length],
                     &m_coarse_slopes[g * result.row_length]);
        const grid<Scalar>& fine = m_grids[s].fine;
        if (options.count_nodes)
            march.nodes = &result.nodes[to];
        if (options.record)
            march.record = result.new_record(s, fine.table);
        march_on(fine, lanes, &result.values[to], &result.slopes[to]);

        for (std::size_t lane = 0; lane < lanes; ++lane) {
            result.nodes[to + lane] += result.nodes[from + lane];
            result.exponents[to + lane] = result.exponents[from + lane];
            result.correct_squares(from + lane, to + lane, fine.h);
            if (lane < compared[0])
                measure_error(result, s, lane, lane < compared[1] ? 2 : 1);
            result.rescale(to + lane, m_sectors[s].length);
        }
        // The lanes that only pad the row must not overflow.
        for (std::size_t lane = lanes; lane < result.row_length; ++lane)
            result.values[to + lane] = result.slopes[to + lane] = 0;
    }

    void measure_error(trace<Scalar>& result, std::size_t s, std::size_t lane,
                       std::size_t coarser_grids) const
    {
        const sector<Potential>& part = m_sectors[s];
        const std::size_t at = result.at(result.exit_of(s), lane);
        const double energy = result.energies[lane];
        const double k = part.wave_number(energy);
        const value_and_slope<Scalar> y{result.values[at], result.slopes[at]};
        const double envelope = y.envelope(k);
        // A solution that decays keeps the rounding errors of its start.
        const double entry = result.solution(result.entry_of(s), lane).envelope(k);
        const double amplified = entry > envelope ? entry / envelope : 1;
        const double sums = eps * std::sqrt(static_cast<double>(m_grids[s].fine.steps));
        const double noise = (4 * sums + 4 * eps * k * part.width()) * amplified;
        // The amplitude takes part, so that the grids cannot agree by an accident of the phase.
        double difference = 0;
        for (std::size_t g = 0; g < coarser_grids && !m_grids[s].is_exact; ++g) {
            const std::size_t i = g * result.row_length + lane;
            const value_and_slope<Scalar> change{m_coarse_values[i] - y.value,
                                                 m_coarse_slopes[i] - y.slope};
            difference = (std::max)(
                difference, error_shares[g] * (std::sqrt(change.envelope(k) / envelope) - noise));
        }

        result.relative_errors[at] = difference;
        result.errors[at] = {difference * envelope / k, part.model_error * result.squares[at],
                             (part.round_off + eps * (part.excess(energy) + std::abs(energy) / 2)) *
                                     result.squares[at] +
                                 sums / 2 * size_of(y.value) * size_of(y.slope)};
        if (s == (result.outward ? 0 : m_sectors.size() - 1))
            result.errors[at].round_off +=
                (result.outward ? m_plan.inner : m_plan.outer).slope_error;
    }

    const survey<Potential>& m_samples;
    planner m_make_plan;
    double m_coarse_v;
    mesh_plan m_plan;
    std::vector<sector<Potential>> m_sectors;
    std::vector<grid_set> m_grids;
    Scalar m_shift = 0;
    double m_total_steps = 0;
    double m_error = 0;
    /// The factor by which the error of the polynomials must fall, or 0.
    double m_model_excess = 0;
    /// The sector with the most round-off in the last demand that could not be met, and its share.
    std::size_t m_worst = 0;
    double m_worst_share = 0;
    /// 0, 1, 2, ..., and V at the points of a grid.
    std::vector<double> m_counting;
    std::vector<Potential> m_potential;
    /// A row for each of the coarser grids, at the end of a sector.
    std::vector<Scalar> m_coarse_values;
    std::vector<Scalar> m_coarse_slopes;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_PROPAGATOR_HPP
