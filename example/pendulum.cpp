// The tutorial's first program: a pendulum, checked against Jacobi's elliptic function.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/math/special_functions/jacobi_elliptic.hpp>

#include <array>
#include <cmath>
#include <iostream>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::array<double, 2>; // angle, angular velocity

void pendulum(const state& x, state& dxdt, double /*t*/)
{
    dxdt[0] = x[1];
    dxdt[1] = -std::sin(x[0]);
}

int main()
{
    // using stepper = runge_kutta4<state>;
    using stepper = pl::phase_fitted8_d3<state>;

    state x = {0, 0.5};
    integrate_n_steps(stepper(), pendulum, x, 0.0, 0.04, 25000);

    const double error = x[0] - 2 * std::asin(0.25 * boost::math::jacobi_sn(0.25, 1000.0));
    std::cout << "angle at t = 1000: " << x[0] << ", error " << error << '\n';
    return std::abs(error) < 1e-10 ? 0 : 1;
}
