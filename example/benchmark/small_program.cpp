// The program whose compilation run.sh times: with runge_kutta4, or with -DNAMED, -DAUTOMATIC or
// -DTOLERANCE.

#if defined(NAMED) || defined(AUTOMATIC) || defined(TOLERANCE)
#include <odeint_phaselag/odeint_phaselag.hpp>
#else
#include <boost/numeric/odeint.hpp>
#endif

#include <array>
#include <cmath>
#include <iostream>

using namespace boost::numeric::odeint;
using state = std::array<double, 2>;

void pendulum(const state& x, state& dxdt, double /*t*/)
{
    dxdt = {x[1], -std::sin(x[0])};
}

int main()
{
#if defined(NAMED)
    const odeint_phaselag::phase_fitted8_d3<state> stepper;
#elif defined(AUTOMATIC)
    const odeint_phaselag::automatic<state> stepper;
#elif defined(TOLERANCE)
    const auto stepper = make_controlled(1e-9, 1e-9, odeint_phaselag::automatic<state>());
#else
    const runge_kutta4<state> stepper;
#endif
    state x = {0, 0.5};
    integrate_const(stepper, pendulum, x, 0.0, 100.0, 0.05);
    std::cout << x[0] << '\n';
}
