// The named steppers: our time over a peer's, each at its own best step.

#include "benchmark/chain.hpp"
#include "benchmark/tuning.hpp"
#include "problems/outer_planets.hpp"
#include "problems/woods_saxon.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cstdio>
#include <string>
#include <vector>

namespace {

namespace pl = odeint_phaselag;
using namespace bench;
using problems::outer_planets;
using problems::woods_saxon;

struct entry
{
    job work;
    /// How many units of work, such as steps, one job is.
    double units;
    std::string setting;
};

entry tuned(const solver& method)
{
    const double effort = method.tune().value();
    return {method.at(effort), 1, std::to_string(static_cast<long>(effort)) + " steps"};
}

template <class Problem>
entry fehlberg(const Problem& problem, double fewest)
{
    return tuned(
        n_steps<odeint::runge_kutta_fehlberg78<typename Problem::state_type>>(problem, fewest));
}

void compare(const char* name, const entry& ours, const entry& peer)
{
    const std::vector<double> times = seconds({ours.work, peer.work});
    const double own = times[0] / ours.units;
    const double theirs = times[1] / peer.units;
    std::printf("%-32s %7.4f %11.2f %-12s %11.2f %s\n", name, own / theirs, 1e6 * own,
                ours.setting.c_str(), 1e6 * theirs, peer.setting.c_str());
    std::fflush(stdout);
}

void planets()
{
    using state = outer_planets::state_type;
    using twelve_step = pl::symmetric_multistep<pl::family::quinlan_tremaine12, 6, state>;
    const entry peer = fehlberg(outer_planets(), 5000);
    compare(
        "planets, phase_fitted8_d3",
        tuned(n_steps<pl::phase_fitted8_d3<state>>(outer_planets(), 5000, outer_planets::omega)),
        peer);
    compare("planets, 12 steps, fitted",
            tuned(n_steps<twelve_step>(outer_planets(), 5000, outer_planets::omega)), peer);
}

void schroedinger()
{
    const woods_saxon& high = problems::woods_saxon_resonances[0];
    compare(
        "Woods-Saxon, phase_fitted8_d3",
        tuned(n_steps<pl::phase_fitted8_d3<woods_saxon::state_type>>(high, 300, high.frequency())),
        fehlberg(high, 300));
}

void chain()
{
    using state = std::vector<double>;
    running_chain ours(pl::phase_fitted8_d3<state>(2.0), 1000000);
    running_chain peer(odeint::adams_bashforth<8, state>(), 1000000);
    compare("one step, 1e6 masses", {ours.one_cycle(), ours.cycle, ""},
            {peer.one_cycle(), peer.cycle, "adams_bashforth<8>"});
}
} // namespace

int main(int argc, char** argv)
{
    std::printf("%-32s %7s %11s %-12s %11s %s\n", "", "ratio", "our us", "", "peer's us",
                "(Fehlberg 7(8) unless named)");
    // An argument selects one group, for profiling.
    const std::string only = argc > 1 ? argv[1] : "";
    if (only.empty() || only == "planets")
        planets();
    if (only.empty() || only == "schroedinger")
        schroedinger();
    if (only.empty() || only == "chain")
        chain();
}
