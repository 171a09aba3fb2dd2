// Which method pl::automatic uses when. An oscillator is braked around t = 150, and its force jumps
// at t = 300. Prints a line of CSV for each step, which switching.gp draws.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <functional>
#include <utility>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::array<double, 2>;

void oscillator(const state& x, state& dxdt, double t)
{
    const double brake = 0.04 * std::exp(-std::pow((t - 150) / 10, 2));
    dxdt = {x[1], (t > 300.05 ? 1 : 0) - x[0] - brake * x[1]};
}

/// Returns the state at the end.
template <class Stepper>
state trace(Stepper stepper)
{
    state x = {1, 0};
    pl::step_statistics before;
    double last = 0;
    integrate_adaptive(
        std::ref(stepper), oscillator, x, 0.0, 450.0, 0.125, [&](const state& y, double t) {
            const pl::step_statistics now = stepper.statistics();
            const int method = now.fallback_steps > before.fallback_steps   ? 3
                               : now.starting_steps > before.starting_steps ? 2
                               : now.adams_steps > before.adams_steps       ? 1
                                                                            : 0;
            if (t > 0)
                std::printf("%g,%g,%g,%d\n", t, y[0], t - std::exchange(last, t), method);
            before = now;
        });
    // Two empty lines end a data set for gnuplot.
    std::printf("\n\n");
    return x;
}

int main()
{
    const state controlled = trace(make_controlled(1e-9, 1e-9, pl::automatic<state>()));
    const state fixed = trace(pl::automatic<state>());

    // The reference takes short steps of odeint's own, and ends one of them at the jump.
    state exact = {1, 0};
    const auto before_jump = [](const state& x, state& dxdt, double t) {
        oscillator(x, dxdt, std::min(t, 300.0));
    };
    integrate_n_steps(runge_kutta_fehlberg78<state>(), before_jump, exact, 0.0, 0.05, 6001);
    const double rest = 450 - 300.05;
    const double position = 1 + (exact[0] - 1) * std::cos(rest) + exact[1] * std::sin(rest);
    // A fixed step cannot place the jump better than to a part of its length.
    return std::abs(controlled[0] - position) < 1e-7 && std::abs(fixed[0] - position) < 0.125 / 3
               ? 0
               : 1;
}
