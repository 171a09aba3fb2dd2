/// \file
/// Scattering wavefunctions.

#ifndef ODEINT_PHASELAG_RADIAL_SCATTERING_WAVE_HPP
#define ODEINT_PHASELAG_RADIAL_SCATTERING_WAVE_HPP

#include <odeint_phaselag/radial/matching/scattering.hpp>
#include <odeint_phaselag/radial/wave.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// Asks for errors of the normalised wave within the tolerance, in its phase and in its size.
template <class Scalar>
void require_wave(scattering<Scalar>& solver, double energy, double tolerance)
{
    propagator<Scalar>& integrator = solver.integrator();
    const trace<Scalar>& run = solver.solutions();
    const std::size_t count = integrator.sectors().size();
    // The largest amplitude up to each boundary.
    std::vector<double> largest(count + 1);
    integrator.require(count, wave_accuracy(tolerance / 2), [&](std::size_t s) -> error_parts {
        const double k = (std::max)(integrator.sectors()[s].wave_number(energy), std::sqrt(energy));
        const double slope = std::sqrt(run.solution(s + 1, 0).envelope(k));
        const double unit = solver.normalisation(s + 1, 0);
        largest[s + 1] = (std::max)(largest[s], unit * slope / k);
        return {run.relative_errors[s + 1] * wave_error_weight(unit * slope / solver.match(0).k())};
    });

    const double allowed = (std::min)(tolerance / 2, 0.01);
    if (const double excess = solver.require_phase(0, allowed); excess > 0)
        integrator.fail_unreachable(tolerance, energy, excess);
    const auto allowed_change = [&](std::size_t boundary) -> double {
        return (std::min)(4 * allowed / std::clamp(largest[boundary], 1e-100, 1.0), 0.05);
    };
    if (const double excess = solver.require_amplitude(0, allowed_change); excess > 0)
        integrator.fail_unreachable(tolerance, energy, excess);
}

template <class Scalar>
std::shared_ptr<const wave_data<Scalar>> solve_scattering_wave(const equation<Scalar>& problem,
                                                               double energy, double tolerance)
{
    require_tolerance(tolerance);
    require_energy(energy);
    const survey<Scalar> samples(problem, energy);
    const double accuracy = wave_accuracy(tolerance);
    scattering<Scalar> solver(samples, energy, energy, tolerance, value_depth,
                              interpolation_v(accuracy));
    do {
        solver.integrator().fit(energy, energy);
        solver.run({energy}, {false, comparison::three_grids, true});
        require_wave(solver, energy, tolerance);
    } while (solver.integrator().refine());

    const matching<Scalar>& match = solver.match(0);
    solver.require_phase(0, infinity);
    // The solution is F + (S - 1) (G + i F) / 2i times the amplitude of its incoming wave.
    const complex turn = std::abs(match.incoming()) / match.incoming();
    Scalar phase = 1;
    if constexpr (std::is_same_v<Scalar, complex>)
        phase = turn;
    else if (std::real(turn / std::polar(1.0, match.phase_shift(solver.integrator().error()))) < 0)
        phase = -1;
    const auto result = std::make_shared<wave_data<Scalar>>();
    for (const sector<Scalar>& part : solver.integrator().sectors()) {
        const std::size_t s = result->pieces.size();
        result->pieces.push_back({part.left, part.right, solver.solutions().records[s], 0, energy,
                                  phase * solver.normalisation(s, 0)});
    }
    const Scalar factor = phase / std::abs(match.incoming());
    result->outside = [match, factor](double r) -> value_and_slope<Scalar> {
        if (std::isinf(r))
            fail<argument_error>("a scattering wave has no value at an infinite radius.");
        const value_and_slope<Scalar> y = match.beyond(r);
        return {factor * y.value, factor * y.slope};
    };
    result->set_ends(samples.problem);
    result->wave_number = match.k();
    result->accuracy = accuracy;
    return result;
}

} // namespace detail::radial

namespace radial {

/// The solution at an energy > 0 that is F cos(delta) + G sin(delta) at large r, with delta in
/// [0, pi). For a complex potential it is complex, and F + (S - 1) (G + i F) / 2i there. The
/// tolerance is absolute in y, or relative to the largest value if that is above 1.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
wave<detail::radial::scalar_of<Potential>> scattering_wave(const problem<Potential>& p,
                                                           double energy, double tolerance)
{
    namespace inner = detail::radial;
    const auto checked = inner::make_equation<inner::scalar_of<Potential>>(p);
    return wave(inner::solve_scattering_wave(checked, energy, tolerance));
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_SCATTERING_WAVE_HPP
