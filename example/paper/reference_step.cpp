// The paper's search for the best step of its reference integrator on the outer planets: the step
// at which two neighbouring runs differ least. Writes reference_step.csv to the current directory.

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

int main()
{
    std::ofstream file("reference_step.csv");
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "steps,difference,error\n";
    double least = HUGE_VAL;
    double error_there = 0;
    std::size_t best = 0;
    state coarser = solve(500);
    for (std::size_t steps = 625; steps < 50000; steps += steps / 4) {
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
        coarser = x;
    }
    std::printf(
        "\nGauss-Legendre, order 20, on the outer planets\n  best step %.0f days (%zu steps): "
        "%.1e AU from the run before, true error %.1e AU\n",
        outer_planets::end_time / static_cast<double>(best), best, least, error_there);
}
