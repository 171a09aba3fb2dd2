// pl::automatic with a fixed dt against runge_kutta4: at the same dt, and at the same error.

#include "benchmark/tuning.hpp"
#include "problems/catalogue.hpp"
#include "problems/gravity_field.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cstdio>
#include <vector>

namespace {

using namespace bench;

constexpr double wanted_error = 1e-6;

template <class Problem>
void compare(const char* name, const Problem& problem, double fewest)
{
    using state = typename Problem::state_type;
    const solver peer = n_steps<odeint::runge_kutta4<state>>(counted<Problem, 0>{problem}, fewest);
    const solver ours =
        n_steps<odeint_phaselag::automatic<state>>(counted<Problem, 1>{problem}, fewest);
    const double steps = peer.tune(wanted_error).value();
    const double own_steps = ours.tune(wanted_error).value();
    const std::vector<double> times =
        seconds({peer.at(steps), ours.at(steps), ours.at(own_steps)}, 7, 0.03);
    std::printf("%-20s %9.0f   %9.0e %6.2f   %9.1f %6.3f\n", name, steps, ours.error(steps),
                times[1] / times[0], steps / own_steps, times[2] / times[0]);
    std::fflush(stdout);
}

} // namespace

int main()
{
    using namespace problems;
    std::printf("runge_kutta4 reaches 1e-6. Times are fractions of its own.\n"
                "%-20s %9s   %16s   %16s\n%-20s %9s   %9s %6s   %9s %6s\n",
                "", "", "at the same dt", "at that error", "", "its steps", "error", "time",
                "dt, times", "time");
    compare("gravity field", solved<gravity_field>(), 500);
    compare("outer planets", outer_planets(), 10000);
    compare("satellite with drag", solved<satellite>(), 1000);
    compare("Duffing", solved<duffing>(), 500);
    compare("damped Duffing", solved<damped_duffing>(), 500);
    compare("van der Pol", solved<van_der_pol>(), 500);
}
