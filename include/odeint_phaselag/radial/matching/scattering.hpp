/// \file
/// Solves the scattering problem for a band of energies, to a given error of the phase shift.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_SCATTERING_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_SCATTERING_HPP

#include <odeint_phaselag/radial/integration/propagator.hpp>
#include <odeint_phaselag/radial/matching/matching.hpp>

namespace odeint_phaselag::detail::radial {

/// The tail of V that moves no phase shift, at this wave number or above, by more than `accuracy`.
template <class Scalar>
tail scattering_tail(const survey<Scalar>& samples, double k, double accuracy)
{
    if (const std::optional<tail> found = negligible_tail(samples, 0, accuracy * k))
        return *found;
    refuse_ripple(samples);
    fail<unsuitable_system>(
        "r_max is infinite, but V - coulomb / r does not fall off faster than 1/r: r V(r) is ",
        samples.radii.back() * samples.potential.back(), " at r = ", samples.radii.back(),
        ". For a 1/r tail, set coulomb to that value. If V tends to a constant, subtract it "
        "from V and E.");
}

/// A mesh for a band of energies, and the last row of them that was integrated on it.
template <class Scalar>
class scattering
{
public:
    /// `tolerance` only guides the first mesh.
    scattering(const survey<Scalar>& samples, double low, double high, double tolerance,
               double depth = phase_depth, double fine_v = largest_v)
        : m_problem(samples.problem),
          m_propagator(
              samples,
              [this, &samples, low, high, depth](double accuracy) -> mesh_plan {
                  return make_plan(samples, low, high, accuracy, depth);
              },
              (std::min)(tolerance, 1e-4) / 128, fine_v)
    {
    }

    scattering(const scattering&) = delete;
    scattering& operator=(const scattering&) = delete;

    propagator<Scalar>& integrator() { return m_propagator; }
    const trace<Scalar>& solutions() const { return m_trace; }
    const matching<Scalar>& match(std::size_t lane) const { return m_matches[lane]; }

    /// The method must have been fitted to these energies.
    void run(const std::vector<double>& energies, run_options options)
    {
        const std::size_t last = m_propagator.sectors().size();
        m_propagator.run(m_trace, energies, true, last, options);
        m_matches.clear();
        for (std::size_t lane = 0; lane < energies.size(); ++lane) {
            const value_and_slope<Scalar> y = m_trace.solution(last, lane);
            m_matches.emplace_back(m_problem.l, m_problem.coulomb, energies[lane],
                                   m_propagator.plan().outer.r, y);
            // Under a barrier, y may be larger where the tail begins than it is further out.
            if (options.compare != comparison::none)
                m_trace.errors[m_trace.at(last, lane)].model += m_tail * std::norm(y.value);
        }
    }

    /// Solves at the ascending energies from index `first` to the end of the band, and returns the
    /// next index. They go in rows that share a fit. `accept(lane, i)` states its demands for
    /// energy i and takes the result. It is called again if they were not met.
    template <class Accept>
    std::size_t sweep(const std::vector<double>& energies, std::size_t first, bool count_nodes,
                      const Accept& accept)
    {
        const double high = m_propagator.plan().high;
        for (std::vector<double> row; first < energies.size() && energies[first] <= high;
             first += row.size()) {
            // A fit suits a wide row less well, and a long mesh takes memory for each lane.
            const std::size_t most = m_propagator.sectors().size() < 1000 ? 128 : 16;
            const double* from = &energies[first];
            row.assign(from,
                       std::upper_bound(from, from + (std::min)(energies.size() - first, most),
                                        (std::min)(1.5 * *from, high)));
            do {
                m_propagator.fit(row.front(), row.back());
                run(row, {count_nodes, comparison::three_grids});
                for (std::size_t lane = 0; lane < row.size(); ++lane)
                    accept(lane, first + lane);
            } while (m_propagator.refine());
        }
        return first;
    }

    /// The nodes must have been counted.
    double continuous_shift(std::size_t lane) const
    {
        const std::size_t at = m_trace.at(m_propagator.sectors().size(), lane);
        return m_matches[lane].continuous_shift(static_cast<double>(m_trace.nodes[at]));
    }

    /// What brings the solution at a boundary to unit amplitude at large r, apart from its phase.
    double normalisation(std::size_t boundary, std::size_t lane) const
    {
        const std::size_t last = m_propagator.sectors().size();
        const int exponent = m_trace.exponents[m_trace.at(boundary, lane)] -
                             m_trace.exponents[m_trace.at(last, lane)] - m_matches[lane].exponent();
        return scaled(1 / std::abs(m_matches[lane].incoming()), exponent);
    }

    /// Asks for an error of delta within `allowed`. Returns what propagator::require does.
    double require_phase(std::size_t lane, double allowed)
    {
        const std::size_t last = m_propagator.sectors().size();
        const matching<Scalar>& outside = m_matches[lane];
        const double unit = normalisation(last, lane);
        const double weight = unit * (unit / outside.k());
        // Where y oscillates in the tail, its square is about 1 at most.
        return m_propagator.require(
            last, allowed,
            [&](std::size_t s) -> error_parts { return m_trace.error_of(s, last, lane, weight); },
            {0, 2 * m_tail / outside.k(), outside.round_off()});
    }

    /// Beside a narrow resonance, the solution decays through a barrier, and a small error in its
    /// angle before the barrier changes its amplitude behind it. The error of delta is linear in
    /// the errors of the sectors only while that change is small. This asks that it stay below
    /// `allowed(b)` at each boundary b.
    template <class Limit>
    double require_amplitude(std::size_t lane, const Limit& allowed)
    {
        const std::vector<sector<Scalar>>& sectors = m_propagator.sectors();
        const double energy = m_trace.energies[lane];
        double sum = 0;
        double worst = 1;
        std::size_t worst_boundary = 0;
        double worst_limit = 0;
        for (std::size_t b = 1; b <= sectors.size(); ++b) {
            sum = sum * square(m_trace.scale(b - 1, b, lane)) +
                  m_trace.errors[m_trace.at(b, lane)].total();
            const double change = sum * amplification(b, lane, energy, sum / allowed(b));
            if (change > worst * allowed(b)) {
                worst = change / allowed(b);
                worst_boundary = b;
                worst_limit = sum / worst;
            }
        }
        return m_propagator.require(worst_boundary, worst_limit, [&](std::size_t s) -> error_parts {
            return m_trace.error_of(s, worst_boundary, lane, 1);
        });
    }

    /// The same, for the phase shift alone.
    double require_linearity(std::size_t lane)
    {
        return require_amplitude(lane, [](std::size_t /*boundary*/) -> double { return 0.05; });
    }

private:
    mesh_plan make_plan(const survey<Scalar>& samples, double low, double high, double accuracy,
                        double depth)
    {
        const tail rest = scattering_tail(samples, std::sqrt(low), accuracy);
        m_tail = rest.integral;
        if (std::sqrt(high) * std::fmin(rest.begin - samples.radii[0], m_problem.length) >
            step_limit)
            fail_work(high);
        mesh_plan plan{
            edge_finder(samples, -1, rest.begin, low, high).find(depth), {rest.begin}, low, high};
        plan.longest = 1 / std::sqrt(low);
        return plan;
    }

    /// The relative change of the amplitude, beyond the next sector or the matching, for a unit
    /// error of the Wronskian at boundary b. It is only bounded if that is harmless for `error`.
    double amplification(std::size_t b, std::size_t lane, double energy, double error) const
    {
        const std::vector<sector<Scalar>>& sectors = m_propagator.sectors();
        const bool is_last = b == sectors.size();
        const sector<Scalar>& part = sectors[is_last ? b - 1 : b];
        if (!is_last && part.highest <= energy && part.absorption == 0)
            return 0;
        const double k = part.wave_number(energy);
        const double before = m_trace.solution(b, lane).envelope(k);
        if (is_last) {
            const matching<Scalar>& outside = m_matches[lane];
            return std::sqrt(outside.irregular_envelope(k) / before) /
                   (outside.k() * size_of(outside.incoming()));
        }
        const double after =
            m_trace.solution(b + 1, lane).envelope(k) * square(m_trace.scale(b + 1, b, lane));
        const double without_growth = k / std::sqrt(before) / std::sqrt(after);
        const double bound = without_growth * std::exp(part.most_growth(energy));
        if (bound * error <= 1)
            return bound;
        const grid<Scalar>& points = m_propagator.fine_grid(b);
        double growth = 0;
        for (const Scalar& value : points.table)
            growth += std::sqrt(complex(value - square(points.h) * energy)).real();
        return without_growth * std::exp(growth);
    }

    const equation<Scalar>& m_problem;
    /// The integral of the size of V over the tail that is left out.
    double m_tail = 0;
    propagator<Scalar> m_propagator;
    trace<Scalar> m_trace;
    std::vector<matching<Scalar>> m_matches;
};

/// At each energy, in the order given: delta if `Value` is real, and otherwise S.
template <class Value, class Scalar>
std::vector<Value> scatter(const equation<Scalar>& problem, std::vector<double> energies,
                           double tolerance)
{
    constexpr bool is_shift = std::is_same_v<Value, double>;
    require_tolerance(tolerance);
    std::for_each(energies.begin(), energies.end(), require_energy);
    if (energies.empty())
        return {};

    std::vector<std::size_t> order(energies.size());
    std::iota(order.begin(), order.end(), std::size_t(0));
    std::sort(order.begin(), order.end(),
              [&](std::size_t a, std::size_t b) -> bool { return energies[a] < energies[b]; });
    std::sort(energies.begin(), energies.end());
    std::vector<Value> results(energies.size());

    // The error estimate is linear, so it must be small whatever the tolerance.
    const double allowed = (std::min)(is_shift ? tolerance : tolerance / 2, 0.01);
    const survey<Scalar> samples(problem, energies.back());
    for (std::size_t done = 0; done < energies.size();) {
        const double low = energies[done];
        const double top = std::upper_bound(energies.begin(), energies.end(), band_ratio * low)[-1];
        scattering<Scalar> solver(samples, low, top, allowed);
        done = solver.sweep(energies, done, false, [&](std::size_t lane, std::size_t i) {
            if (const double excess = solver.require_phase(lane, allowed); excess > 0)
                solver.integrator().fail_unreachable(tolerance, energies[i], excess);
            const double error = solver.integrator().error();
            if (solver.require_linearity(lane) > 0)
                fail<tolerance_error>(
                    "E = ", energies[i],
                    " is so close to a narrow resonance that round-off decides the result. "
                    "Move the energy, or loosen the tolerance.");
            if constexpr (is_shift)
                results[order[i]] =
                    solver.match(lane).phase_shift((std::min)(error, allowed - error));
            else
                results[order[i]] = solver.match(lane).s_matrix();
        });
    }
    return results;
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_SCATTERING_HPP
