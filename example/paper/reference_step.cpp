// The paper's search for the best step of its reference integrator on the outer planets: the step
// at which two neighbouring runs differ least. Writes reference_step.csv to the current directory.
// With an argument it leaves out the finest steps.

#include "problems/outer_planets.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <fstream>

using problems::outer_planets;
using state = outer_planets::state_type;

state solve(std::size_t steps)
{
    state x = outer_planets::start;
    boost::numeric::odeint::integrate_n_steps(
        odeint_phaselag::gauss_legendre<10, state>(), outer_planets(), x, 0.0,
        outer_planets::end_time / static_cast<double>(steps), steps);
    return x;
}

int main(int argc, char** /*argv*/)
{
    const std::size_t most_steps = argc > 1 ? 8000 : 50000;
    std::ofstream file("reference_step.csv");
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "steps,difference,error\n";
    double least = HUGE_VAL;
    double error_there = 0;
    std::size_t best = 0;
    bool has_converged = true;
    state coarser = solve(500);
    for (std::size_t steps = 625; steps < most_steps; steps += steps / 4) {
        const state x = solve(steps);
        double difference = 0;
        for (std::size_t i = 0; i < outer_planets::coordinates; ++i)
            difference = std::max(difference, std::abs(x[i] - coarser[i]));
        file << steps << ',' << difference << ',' << outer_planets::error(x) << '\n';
        if (difference < least) {
            least = difference;
            error_there = outer_planets::error(x);
            best = steps;
        }
        // The error is measured from an independent solution.
        has_converged = has_converged && (steps < 1900 || outer_planets::error(x) < 2e-11);
        coarser = x;
    }
    std::printf(
        "\nGauss-Legendre, order 20, on the outer planets\n  best step %.0f days (%zu steps): "
        "%.1e AU from the run before, true error %.1e AU\n",
        outer_planets::end_time / static_cast<double>(best), best, least, error_there);
    return has_converged && error_there < 2e-11 ? 0 : 1;
}
