// A charged particle in crossed electric and magnetic fields, with a fixed step. It gyrates and
// drifts along a cycloid, against which the result is checked.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::vector<double>; // x, y, vx, vy

// E points along y and B along z. Both, and the charge over the mass, are 1.
void lorentz(const state& x, state& dxdt, double /*t*/)
{
    dxdt = {x[2], x[3], x[3], 1 - x[2]};
}

template <class Stepper>
double error_of()
{
    state x = {0, 0, 0, 0};
    const double t = integrate_n_steps(Stepper(), lorentz, x, 0.0, 0.1, 1000);
    return std::hypot(x[0] - (t - std::sin(t)), x[1] - (1 - std::cos(t)));
}

int main()
{
    const double before = error_of<runge_kutta4<state>>();
    const double after = error_of<pl::automatic<state>>();
    std::printf("error %.0e with runge_kutta4, %.0e with pl::automatic\n", before, after);
    return after < before / 1000 ? 0 : 1;
}
