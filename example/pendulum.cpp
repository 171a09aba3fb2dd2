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

// using stepper = runge_kutta4<state>;
using stepper = pl::automatic<state>;

state with_a_fixed_step()
{
    state x = {0, 0.5};
    integrate_n_steps(stepper(), pendulum, x, 0.0, 0.04, 25000);
    return x;
}

state with_a_tolerance()
{
    state x = {0, 0.5};
    integrate_adaptive(make_controlled(1e-12, 1e-12, stepper()), pendulum, x, 0.0, 1000.0, 0.04);
    return x;
}

int main()
{
    const double exact = 2 * std::asin(0.25 * boost::math::jacobi_sn(0.25, 1000.0));
    const double fixed = std::abs(with_a_fixed_step()[0] - exact);
    const double controlled = std::abs(with_a_tolerance()[0] - exact);
    std::cout << "error of the angle at t = 1000: " << fixed << " with a fixed step, " << controlled
              << " with a tolerance\n";
    return fixed < 1e-10 && controlled < 1e-9 ? 0 : 1;
}
