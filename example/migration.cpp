// Four odeint programs before and after the change of stepper. Each solves y'' = -y up to t = 100.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <cstdio>
#include <functional>
#include <utility>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using vector = std::vector<double>;

void oscillator(const vector& x, vector& dxdt, double /*t*/)
{
    dxdt[0] = x[1];
    dxdt[1] = -x[0];
}

template <class Stepper>
double first_order_program()
{
    vector x = {1, 0};
    integrate_n_steps(Stepper(), oscillator, x, 0.0, 0.1, 1000);
    return x[0];
}

template <class Stepper>
double symplectic_program()
{
    const double mass = 2;
    const auto coor = [mass](const vector& p, vector& dqdt) { dqdt[0] = p[0] / mass; };
    const auto mom = [mass](const vector& q, vector& dpdt) { dpdt[0] = -mass * q[0]; };
    vector q = {1};
    vector p = {0};
    integrate_n_steps(Stepper(), std::make_pair(coor, mom),
                      std::make_pair(std::ref(q), std::ref(p)), 0.0, 0.1, 1000);
    return q[0];
}

template <class Stepper>
double verlet_program()
{
    const auto system = [](const vector& q, const vector& /*v*/, vector& a, double /*t*/) {
        a[0] = -q[0];
    };
    std::pair<vector, vector> x = {{1}, {0}};
    Stepper stepper;
    for (int i = 0; i < 1000; ++i)
        stepper.do_step(system, x, 0.1 * i, 0.1);
    return x.first[0];
}

template <class Stepper>
double controlled_program()
{
    vector x = {1, 0};
    integrate_adaptive(make_controlled(1e-12, 1e-12, Stepper()), oscillator, x, 0.0, 100.0, 0.1);
    return x[0];
}

bool report(const char* name, double before, double after, double limit = 1e-12)
{
    const double exact = std::cos(100);
    std::printf("%-30s error %.0e before, %.0e after\n", name, std::abs(before - exact),
                std::abs(after - exact));
    return std::abs(after - exact) < limit;
}

bool from_runge_kutta()
{
    const double before = first_order_program<runge_kutta4<vector>>();
    const double after = first_order_program<pl::automatic<vector>>();
    return report("runge_kutta4", before, after);
}

bool from_dopri5()
{
    const double before = controlled_program<runge_kutta_dopri5<vector>>();
    const double after = controlled_program<pl::automatic<vector>>();
    return report("runge_kutta_dopri5", before, after);
}

bool from_integrate()
{
    vector before = {1, 0};
    vector after = before;
    integrate(oscillator, before, 0.0, 100.0, 0.1);
    pl::integrate(oscillator, after, 0.0, 100.0, 0.1);
    return report("integrate", before[0], after[0], 1e-6);
}

bool from_symplectic()
{
    const double before = symplectic_program<symplectic_rkn_sb3a_mclachlan<vector>>();
    const double after = symplectic_program<pl::partitioned::automatic<vector>>();
    return report("symplectic_rkn_sb3a_mclachlan", before, after);
}

bool from_verlet()
{
    const double before = verlet_program<velocity_verlet<vector>>();
    const double after = verlet_program<pl::partitioned::automatic<vector>>();
    return report("velocity_verlet", before, after);
}

int main()
{
    return from_runge_kutta() && from_dopri5() && from_integrate() && from_symplectic() &&
                   from_verlet()
               ? 0
               : 1;
}
