// A tour of the steppers' options, on two oscillators of frequencies 1 and 3.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <functional>
#include <iostream>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::vector<double>;
using stepper = pl::phase_fitted8_d3<state>;

void springs(const state& x, state& dxdt, double /*t*/)
{
    dxdt = {x[2], x[3], -x[0], -9 * x[1]};
}

template <class Stepper>
bool is_accurate(const Stepper& method)
{
    state x = {1, 2, 0, 0};
    integrate_n_steps(method, springs, x, 0.0, 0.01, 1000);
    return std::hypot(x[0] - std::cos(10), x[1] - 2 * std::cos(30)) < 1e-10;
}

bool frequencies()
{
    const stepper estimated;
    const stepper constant(3.0);
    const stepper varying([](double t) { return 3 - t / 100; });
    const stepper each(pl::per_component({1.0, 3.0}));
    const stepper squared(pl::omega_squared(9.0));
    return is_accurate(estimated) && is_accurate(constant) && is_accurate(varying) &&
           is_accurate(each) && is_accurate(squared);
}

bool families()
{
    using twelve_step = pl::symmetric_multistep<pl::family::quinlan_tremaine12, 6, state>;
    using robust = pl::symmetric_multistep<pl::family::hairer_lubich8, 4, state>;
    return is_accurate(twelve_step(3.0)) && is_accurate(robust(3.0)) &&
           is_accurate(pl::gauss_legendre<10, state>());
}

bool output_times()
{
    state x = {1, 2, 0, 0};
    const std::vector<double> times = {0, 0.123, 4.567, 10};
    integrate_times(stepper(3.0), springs, x, times, 0.01,
                    [](const state& y, double t) { std::cout << t << ' ' << y[0] << '\n'; });
    return std::abs(x[0] - std::cos(10)) < 1e-10;
}

bool many_calls()
{
    state x = {1, 2, 0, 0};
    stepper kept(3.0);
    for (int second = 0; second < 10; ++second)
        integrate_n_steps(std::ref(kept), springs, x, 1.0 * second, 0.01, 100);
    return std::abs(x[0] - std::cos(10)) < 1e-10;
}

bool refusal()
{
    state x = {1, 2, 0, 0};
    try {
        integrate_n_steps(stepper(3.0), springs, x, 0.0, 1.0, 10);
    } catch (const odeint_error& error) {
        std::cout << error.what() << '\n';
        return true;
    }
    return false;
}

bool analysis()
{
    using family = pl::family::quinlan_tremaine8;
    const std::array<double, 4> b = pl::coefficients<family, 4>(0.5);
    const double s0 = pl::periodicity_limit<family, 4>();
    const double lag = pl::phase_lag<family, 4>(0.5, 0.55);
    std::cout << "b_0 = " << b[0] << ", s0 = " << s0 << ", phase-lag " << lag << '\n';
    return std::abs(s0 - 1.8645) < 1e-4 && std::abs(lag) < 1e-7;
}

int main()
{
    return frequencies() && families() && output_times() && many_calls() && refusal() && analysis()
               ? 0
               : 1;
}
