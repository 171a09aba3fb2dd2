// The radial solver's time, in units of one Fehlberg 7(8) run of the Woods-Saxon problem.

#include "benchmark/tuning.hpp"
#include "problems/woods_saxon.hpp"

#include <odeint_phaselag/radial.hpp>

#include <cstddef>
#include <cstdio>
#include <string>
#include <vector>

namespace {

namespace radial = odeint_phaselag::radial;
using namespace bench;
using problems::woods_saxon;

struct row
{
    std::string name;
    /// How many units of work, such as energies, one job is.
    double units;
    job work;
};

} // namespace

int main(int argc, char** argv)
{
    const woods_saxon& middle = problems::woods_saxon_resonances[1];
    const solver peer =
        n_steps<odeint::runge_kutta_fehlberg78<woods_saxon::state_type>>(middle, 200);
    const double steps = peer.tune().value();

    // As a lambda, the potential can be inlined here as it is in the peer.
    radial::problem p{[](double r) { return problems::woods_saxon_potential(r); }, 0, 15};
    p.wall = true;
    std::vector<double> energies(4096);
    for (std::size_t i = 0; i < energies.size(); ++i)
        energies[i] = 100 + 900 * static_cast<double>(i) / 4095;

    const std::vector<row> rows = {
        {"all 14 levels", 1, [&] { benchmark::DoNotOptimize(radial::bound_states(p, 0, goal)); }},
        {"the same, and normalising their waves", 1,
         [&] {
             for (const radial::level& level : radial::bound_states(p, 0, goal))
                 benchmark::DoNotOptimize(level.wave(1));
         }},
        {"one phase shift", 1,
         [&] { benchmark::DoNotOptimize(radial::phase_shift(p, middle.energy, goal)); }},
        {"each of 4,096 phase shifts", 4096,
         [&] { benchmark::DoNotOptimize(radial::phase_shifts(p, energies, goal)); }}};

    // An argument selects the rows whose names begin with it, for profiling.
    const std::string only = argc > 1 ? argv[1] : "";
    std::printf("%-40s %7s %9s %9s (Fehlberg 7(8), %.0f steps)\n", "", "ratio", "our us",
                "peer's us", steps);
    for (const row& entry : rows) {
        if (entry.name.rfind(only, 0) != 0)
            continue;
        const std::vector<double> times = seconds({entry.work, peer.at(steps)});
        const double own = times[0] / entry.units;
        std::printf("%-40s %7.4f %9.2f %9.2f\n", entry.name.c_str(), own / times[1], 1e6 * own,
                    1e6 * times[1]);
        std::fflush(stdout);
    }
}
