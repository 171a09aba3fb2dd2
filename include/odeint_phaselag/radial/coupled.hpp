/// \file
/// The S and K matrices of coupled channels. This header needs Eigen, and no other includes it.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_HPP

#include <odeint_phaselag/radial/coupled/matching.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// Refuses at once what the thresholds alone would make too much work.
inline void require_little_work(const coupled_equations& equations)
{
    // For each factor e of growth in a closed channel, which keeps needing new sectors.
    constexpr double closed_steps = 20;
    const Eigen::ArrayXd& kinetic = equations.kinetic;
    const double range = equations.blend.r_max - equations.blend.r_min;
    const double most = (std::max)(kinetic.maxCoeff(), -square(closed_steps) * kinetic.minCoeff());
    if (std::sqrt(most) * range > step_limit)
        fail<tolerance_error>("at E = ", equations.energy, " the work would pass the limit of ",
                              step_limit, " steps, since a threshold lies ",
                              kinetic.abs().maxCoeff(),
                              " away. Reduce r_max, or leave out channels that are far closed.");
}

/// The solutions are propagated more and more accurately, until S meets the tolerance.
inline coupled_matching solve_coupled(coupled_equations&& equations, double tolerance)
{
    // The bound on the error is linear, so it must be small whatever the tolerance.
    constexpr double largest_error = 1e-3;
    constexpr double largest_distortion = 0.1;
    // A sector always has this much round-off.
    constexpr double finest_accuracy = 16 * eps;
    require_tolerance(tolerance);
    const double allowed = (std::min)(tolerance, largest_error);
    require_little_work(equations);
    const survey<double> samples(equations.blend, infinity);
    double accuracy = (std::max)(allowed / 2, finest_accuracy);
    // The bound on the distortion is the error times the growth within a sector.
    const double growth = std::log(largest_distortion / allowed);
    for (;;) {
        coupled_matching result(equations,
                                coupled_propagator(equations, accuracy, growth).run(samples));
        const double excess =
            (std::max)(result.error / allowed, result.distortion / largest_distortion);
        if (excess <= 1)
            return result;
        if (accuracy > finest_accuracy && excess < infinity)
            accuracy = (std::max)(accuracy / (std::min)(8 * excess, 1e4), finest_accuracy);
        else if (result.distortion > largest_distortion || result.error > largest_error)
            fail<tolerance_error>("E = ", equations.energy,
                                  " is so close to a narrow resonance that round-off decides the "
                                  "result. Move the energy.");
        else
            fail_round_off(tolerance, equations.energy, result.error);
    }
}

} // namespace detail::radial

namespace radial {

/// The S-matrix among the open channels, in the order in which they are given. Beyond r_max, the
/// solution that enters in channel j is  ((G - i F) delta_ij - (G + i F) S_ij) / sqrt(k_i)  in the
/// open channel i, where F and G are the Riccati-Bessel functions of k_i r.
/// \param energy     It must be above the lowest threshold, and not on any.
/// \param tolerance  Absolute, for each element of S.
/// \throws argument_error if the problem, the energy or the tolerance is not valid.
/// \throws non_finite_error if the coupling is not finite.
/// \throws unsuitable_system if it is not symmetric, too rough, or too singular at the origin.
/// \throws tolerance_error with the reason, if the tolerance cannot be met.
template <class Potential>
Eigen::MatrixXcd s_matrix(const coupled_problem<Potential>& p, double energy, double tolerance)
{
    return detail::radial::solve_coupled({p, energy}, tolerance).s_matrix;
}

/// The real matrix K for which S = (1 + i K) / (1 - i K). It takes and throws what s_matrix does.
/// The tolerance is that of S, so a large K is off by up to about K^2 / 2 times as much.
template <class Potential>
Eigen::MatrixXd k_matrix(const coupled_problem<Potential>& p, double energy, double tolerance)
{
    return detail::radial::solve_coupled({p, energy}, tolerance).k_matrix();
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_HPP
