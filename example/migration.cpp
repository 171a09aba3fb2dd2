// odeint programs before and after the change of stepper, and how to find the new best step.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/math/special_functions/jacobi_elliptic.hpp>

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

bool from_bulirsch_stoer()
{
    vector before = {1, 0};
    vector after = before;
    integrate_const(bulirsch_stoer<vector>(1e-12, 1e-12), oscillator, before, 0.0, 100.0, 5.0);
    integrate_const(make_controlled(1e-12, 1e-12, pl::automatic<vector>()), oscillator, after, 0.0,
                    100.0, 5.0);
    return report("bulirsch_stoer", before[0], after[0]);
}

void pendulum(const vector& x, vector& dxdt, double /*t*/)
{
    dxdt[0] = x[1];
    dxdt[1] = -std::sin(x[0]);
}

template <class Stepper>
double with_steps(std::size_t steps)
{
    vector x = {0, 0.5};
    integrate_n_steps(Stepper(), pendulum, x, 0.0, 100.0 / static_cast<double>(steps), steps);
    return x[0];
}

template <class Stepper>
double with_tolerance(double tolerance)
{
    vector x = {0, 0.5};
    integrate_adaptive(make_controlled(tolerance, tolerance, Stepper()), pendulum, x, 0.0, 100.0,
                       0.1);
    return x[0];
}

template <class Stepper>
std::size_t fewest_steps(double wanted)
{
    std::size_t steps = 100;
    while (std::abs(with_steps<Stepper>(steps) - with_steps<Stepper>(2 * steps)) > wanted)
        steps += steps / 4;
    return steps;
}

template <class Stepper>
double loosest_tolerance(double wanted)
{
    double tolerance = 1e-3;
    while (std::abs(with_tolerance<Stepper>(tolerance) - with_tolerance<Stepper>(tolerance / 100)) >
           wanted)
        tolerance /= 10;
    return tolerance;
}

bool longer_steps()
{
    using stepper = pl::automatic<vector>;
    constexpr double wanted = 1e-8;
    const std::size_t steps = fewest_steps<stepper>(wanted);
    const double tolerance = loosest_tolerance<stepper>(wanted);
    std::printf("steps: %zu before, %zu after; tolerance: %.0e before, %.0e after\n",
                fewest_steps<runge_kutta4<vector>>(wanted), steps,
                loosest_tolerance<runge_kutta_dopri5<vector>>(wanted), tolerance);
    const double exact = 2 * std::asin(0.25 * boost::math::jacobi_sn(0.25, 100.0));
    return std::abs(with_steps<stepper>(steps) - exact) < 2 * wanted &&
           std::abs(with_tolerance<stepper>(tolerance) - exact) < 2 * wanted;
}

int main()
{
    return from_runge_kutta() && from_dopri5() && from_integrate() && from_bulirsch_stoer() &&
                   from_symplectic() && from_verlet() && longer_steps()
               ? 0
               : 1;
}
