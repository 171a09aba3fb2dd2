// pl::automatic with a tolerance against controlled peers: the evaluations and the time that each
// needs to reach 1e-8.

#include "benchmark/tuning.hpp"
#include "problems/catalogue.hpp"
#include "problems/gravity_field.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <optional>
#include <string>
#include <vector>

namespace {

namespace pl = odeint_phaselag;
using namespace bench;

/// The effort of the loosest tolerance, on a ladder of ratio 1.8, that reaches the goal together
/// with the next two.
std::optional<double> cheapest_effort(const solver& method)
{
    const double rung = std::pow(1.8, 1.0 / 8);
    int passes = 0;
    for (int n = 0; n < 56; ++n) {
        const double effort = std::pow(1e-2, -1.0 / 8) * std::pow(rung, n);
        passes = method.error(effort) <= goal ? passes + 1 : 0;
        if (passes == 3)
            return effort / (rung * rung);
    }
    return std::nullopt;
}

template <int Tag, class Stepper, class Problem>
solver with_tolerance(const Problem& problem)
{
    return controlled(counted<Problem, Tag>{problem}, [](double tolerance) {
        return odeint::make_controlled<Stepper>(tolerance, tolerance);
    });
}

template <class Problem>
void compare(const char* name, const Problem& problem, bool ignores_velocity)
{
    using state = typename Problem::state_type;
    std::vector<solver> solvers = {
        with_tolerance<0, odeint::runge_kutta_fehlberg78<state>>(problem),
        with_tolerance<1, pl::automatic<state>>(problem),
        with_tolerance<2, odeint::runge_kutta_dopri5<state>>(problem)};
    if (ignores_velocity)
        solvers.push_back(adaptive_rkn12(counted<Problem, 3>{problem}));

    std::vector<job> jobs(4, [] {});
    std::vector<double> counts(4);
    for (std::size_t i = 0; i < solvers.size(); ++i)
        if (const std::optional<double> effort = cheapest_effort(solvers[i])) {
            jobs[i] = solvers[i].at(*effort);
            counts[i] = static_cast<double>(solvers[i].evaluations(*effort));
        }
    const std::vector<double> times = seconds(jobs, 7, 0.03);

    std::printf("%-20s %8.0f %8.0f", name, counts[0], 1e6 * times[0]);
    double best_peer = times[0];
    for (std::size_t i = 1; i < jobs.size(); ++i) {
        if (counts[i] > 0)
            std::printf("   %6.3f %6.3f", counts[i] / counts[0], times[i] / times[0]);
        else
            std::printf("   %13s", i < solvers.size() ? "not reached" : "");
        if (i > 1 && counts[i] > 0)
            best_peer = std::min(best_peer, times[i]);
    }
    std::printf("   %9.2f\n", times[1] / best_peer);
    std::fflush(stdout);
}

} // namespace

int main(int argc, char** argv)
{
    std::printf("Evaluations and time: Fehlberg's own (us), then as fractions of Fehlberg's.\n"
                "%-20s %17s   %13s   %13s   %13s   %s\n",
                "", "Fehlberg 7(8)", "automatic", "dopri5", "RKN 12(10)", "our time / best peer's");
    // An argument selects one problem, for profiling.
    const std::string only = argc > 1 ? argv[1] : "";
    const auto run = [&](const char* name, const auto& problem, bool ignores_velocity) {
        if (std::string(name).find(only) != std::string::npos)
            compare(name, problem, ignores_velocity);
    };
    // work_precision.cpp has the other problems of the catalogue.
    using namespace problems;
    run("gravity field", solved<gravity_field>(), true);
    run("Pleiades", solved<pleiades>(), true);
    run("y'' = -(1 + t^2) y", solved<stiffening_spring>(), true);
    run("satellite with drag", solved<satellite>(), false);
    run("Arenstorf orbit", solved<arenstorf>(), false);
    run("damped Duffing", solved<damped_duffing>(), false);
    run("van der Pol", solved<van_der_pol>(), false);
    run("double pendulum", solved<double_pendulum>(), false);
    run("rigid body", solved<rigid_body>(), false);
}
