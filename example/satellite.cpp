// A low satellite loses height to the drag of the atmosphere. The force depends on the velocity.

#include "problems/mechanics.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <cstdio>
#include <functional>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using problems::satellite;
using state = satellite::state_type;

int main()
{
    state x = satellite::start;
    auto stepper = make_controlled(1e-11, 1e-11, pl::automatic<state>());
    integrate_const(
        std::ref(stepper), satellite(), x, 0.0, 300.0, 50.0, [](const state& y, double t) {
            std::printf("t = %3.0f: height %.6f\n", t, std::hypot(y[0], y[1], y[2]) - 1);
        });
    const pl::step_statistics counts = stepper.statistics();
    std::printf("%lu evaluations\n", static_cast<unsigned long>(counts.evaluations));

    state y = satellite::start;
    integrate_n_steps(pl::gauss_legendre<8, state>(), satellite(), y, 0.0, 0.25, 1200);
    const double difference = std::hypot(x[0] - y[0], x[1] - y[1], x[2] - y[2]);
    std::printf("%.0e from the result of Gauss-Legendre of order 16\n", difference);
    return difference < 1e-8 ? 0 : 1;
}
