/// \file
/// Carries the regular solutions of coupled channels to r_max, with a bound on their error.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_PROPAGATION_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_PROPAGATION_HPP

// An error is measured by the Wronskian of the computed with the exact solutions. That is
// conserved, so the errors of the sectors add up, and it is all that the error of S depends on.
// Their sum is bounded by a quadratic form, which is carried along with each change of the basis.

#include <odeint_phaselag/radial/coupled/sector.hpp>
#include <odeint_phaselag/radial/coupled/start.hpp>
#include <odeint_phaselag/radial/grid/mesh.hpp>

namespace odeint_phaselag::detail::radial {

struct propagated_solutions
{
    solution_basis basis;
    /// For the solution with the coefficients c, the Wronskian is off by at most c^H error c.
    matrix error;
    /// A bound on the relative change that the errors make to the amplitude of any solution. Beside
    /// a narrow resonance it can be large, and `error` holds only while it is small.
    double distortion = 0;
};

class coupled_propagator
{
public:
    /// The errors of the sectors are to add up to `accuracy`, where the solutions have their usual
    /// size. Beyond the wall, none grows by more than exp(`resonant_growth`) in one sector.
    coupled_propagator(coupled_equations& equations, double accuracy, double resonant_growth)
        : m_equations(equations), m_accuracy(accuracy), m_resonant_growth(resonant_growth)
    {
    }

    propagated_solutions run(const survey<double>& samples)
    {
        const coupled_start start =
            find_start(m_equations, samples, -std::log(minor_share * m_accuracy) / 2);
        const matrix zero = matrix::Zero(m_equations.size(), m_equations.size());
        m_result = {{zero, zero, {}, {}}, zero};
        m_result.basis.slopes.setIdentity();
        m_result.basis.k.setConstant(m_equations.size(), 1 / start.r);
        // Away from a hard core, Y = 0 is wrong by about the length over which Y changes.
        if (start.r > samples.problem.r_min)
            m_result.error.diagonal().array() +=
                start.r / (std::max)(slowest_growth(m_equations.at(start.r), start.r), 0.5);
        const double growth = (std::max)(std::log(m_accuracy / sector_round_off), least_growth);
        cross_range(samples, start.r, start.wall_end, growth);
        // Nothing resonates inside the wall, and the error of the start is large there.
        m_result.distortion = 0;
        cross_range(samples, start.wall_end, samples.problem.r_max,
                    (std::min)(growth, m_resonant_growth));
        return std::move(m_result);
    }

private:
    /// The share of the accuracy for the start, and for what is not smooth in each piece of V.
    static constexpr double minor_share = 1.0 / 16;
    /// A ratio of the grids above grid_ratio is counted as if the order were 7, and not 8.
    static constexpr double counted_order = 7;
    static constexpr double largest_ratio = 4;
    /// Growth within a sector magnifies this much round-off. Less than the least growth would only
    /// make more sectors.
    static constexpr double sector_round_off = 256 * eps;
    static constexpr double least_growth = 3;
    /// The first 7 steps of a grid are exact, and must be a small part of it for the order to show.
    static constexpr double least_steps = 16;
    /// They are about as much work as this many other steps.
    static constexpr double start_up_steps = 200;
    /// With this many, two grids do not agree by accident in all of them, and need no third.
    static constexpr Eigen::Index many_channels = 4;
    /// A sector is long, so the method may be fitted poorly in it, and converge more slowly.
    static constexpr double poor_fit = 2;

    /// Divides a range into pieces on which V is smooth, and those into sectors.
    void cross_range(const survey<double>& samples, double from, double to, double most_growth)
    {
        if (!is_clearly_before(from, to))
            return;
        // The mesh is not to mind growth, since it knows only the blend. In that, a feature of one
        // element of V is diluted by the number of channels.
        mesh_plan plan{{from}, {to}, infinity, m_equations.kinetic.maxCoeff()};
        plan.accuracy = minor_share * m_accuracy / static_cast<double>(m_equations.size());
        plan.longest = 1 / std::sqrt(plan.high);
        plan.least_phase = start_up_steps * largest_v;
        const std::vector<sector<double>> pieces = mesh_builder(samples, plan).build();
        for (const sector<double>& piece : pieces)
            for (double r = piece.left; r < piece.right;) {
                const coupled_sector part(m_equations, r, piece.right, most_growth);
                const double share = part.width() / piece.width();
                const auto [basis, error] =
                    cross(part, share * static_cast<double>(piece.series.degree() + 1),
                          share * m_accuracy / static_cast<double>(pieces.size()));
                const double roughness =
                    static_cast<double>(m_equations.size()) * piece.model_error + piece.round_off;
                accept(part, basis, error, roughness);
                r = part.right;
            }
    }

    /// The solutions beyond a sector and their error, from finer and finer grids until that is
    /// `allowed`. V takes this many terms of a polynomial there.
    std::pair<solution_basis, double> cross(const coupled_sector& part, double terms,
                                            double allowed)
    {
        const double phase = part.rate * part.width();
        double steps = std::ceil((std::max)(phase / m_v, least_steps + 2 * terms));
        m_work += phase / largest_v + start_up_steps;
        if (!(m_work <= step_limit && part.width() > 0))
            fail_work(m_equations.energy);
        solution_basis fine = part.cross(m_result.basis, steps);
        double ratio = grid_ratio;
        for (bool is_first = true;; is_first = false) {
            steps = std::ceil(ratio * steps);
            const solution_basis coarse = std::exchange(fine, part.cross(m_result.basis, steps));
            const double noise = eps * (2 + phase) * fine.condition;
            const auto change = [&](const solution_basis& other) -> double {
                return (std::max)(distance(fine, other) - 4 * noise, 0.0);
            };
            double error =
                error_share * std::pow(grid_ratio / ratio, counted_order) * change(coarse);
            if (error <= allowed && m_equations.size() < many_channels) {
                const double middle = std::ceil(steps * middle_ratio / grid_ratio);
                error = (std::max)(error, poor_fit * middle_share *
                                              change(part.cross(m_result.basis, middle)));
            }
            // The factor by which the steps would have to be more, for half of what is allowed.
            const double wanted = std::pow(2 * error / allowed, 1 / counted_order);
            if (!(error > allowed && steps < phase / exact_v + exact_steps * terms)) {
                const double least = (std::max)(is_first ? m_v : m_v / grid_ratio, exact_v);
                if (phase > 0)
                    m_v = std::clamp(grid_ratio * phase / steps / wanted, least, largest_v);
                return {std::move(fine), error + noise};
            }
            ratio = std::clamp(wanted, grid_ratio, largest_ratio);
        }
    }

    /// `roughness` is the size of what is not smooth in V, and rounding E less a threshold adds to
    /// it. It counts with the amplitude of a solution at both ends, since its values may be 0
    /// there.
    void accept(const coupled_sector& part, const solution_basis& next, double error,
                double roughness)
    {
        const Eigen::VectorXd of_values =
            part.width() / 2 * (roughness + eps / 2 * m_equations.kinetic.abs());
        const Eigen::VectorXd of_slopes =
            of_values.array() * next.k.array().inverse().cwiseMin(part.width()).square();
        const auto add_roughness = [&](const solution_basis& y) {
            m_result.error.noalias() +=
                y.values.transpose() * matrix(of_values.asDiagonal() * y.values);
            m_result.error.noalias() +=
                y.slopes.transpose() * matrix(of_slopes.asDiagonal() * y.slopes);
        };
        add_roughness(m_result.basis);
        const matrix carried = m_result.error * next.transform;
        m_result.distortion = (std::max)(
            carried.colwise().norm().maxCoeff() * std::exp(part.growth), m_result.distortion);
        m_result.error.noalias() = next.transform.transpose() * carried;
        add_roughness(next);
        m_result.error.diagonal().array() += error;
        m_result.basis = next;
    }

    coupled_equations& m_equations;
    double m_accuracy;
    double m_resonant_growth;
    /// The local rate times the step, for the first grid of the next sector.
    double m_v = largest_v;
    double m_work = 0;
    propagated_solutions m_result;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_PROPAGATION_HPP
