// The solvers of the work-precision plots.

#ifndef ODEINT_PHASELAG_EXAMPLE_PEERS_HPP
#define ODEINT_PHASELAG_EXAMPLE_PEERS_HPP

#include "benchmark/tuning.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <gsl/gsl_errno.h>
#include <gsl/gsl_odeiv2.h>

#include <algorithm>
#include <array>
#include <cstddef>
#include <memory>
#include <string>
#include <vector>

namespace bench {

namespace pl = odeint_phaselag;

/// A method in each mode that it has, fixed or adaptive. It is credited with the better.
struct contestant
{
    std::string name;
    std::vector<solver> modes;
};

/// Adams methods are started with Fehlberg 7(8), since their default starter limits the accuracy.
template <class Stepper, class Problem>
solver adams(const Problem& problem, double fewest)
{
    using state = typename Problem::state_type;
    return fixed_step(problem, fewest, [problem](state& x, double dt, std::size_t steps) {
        Stepper stepper;
        odeint::runge_kutta_fehlberg78<state> starter;
        double t = 0;
        stepper.initialize(std::ref(starter), problem, x, t, dt);
        odeint::integrate_n_steps(std::ref(stepper), problem, x, t, dt, steps - 7);
    });
}

/// odeint's symplectic steppers have no t, so it rides along as a coordinate of unit speed.
template <class Problem>
solver symplectic(const Problem& problem, double fewest)
{
    using state = typename Problem::state_type;
    constexpr std::size_t n = std::tuple_size_v<state> / 2;
    using half = std::array<double, n + 1>;
    const auto force = [problem](const half& q, half& a) {
        state x{};
        state dxdt;
        std::copy_n(q.begin(), n, x.begin());
        problem(x, dxdt, q[n]);
        std::copy_n(dxdt.begin() + n, n, a.begin());
        a[n] = 0;
    };
    return fixed_step(problem, fewest / 4, [force](state& x, double dt, std::size_t steps) {
        std::pair<half, half> y;
        std::copy_n(x.begin(), n, y.first.begin());
        std::copy_n(x.begin() + n, n, y.second.begin());
        y.second[n] = 1;
        odeint::symplectic_rkn_sb3a_mclachlan<half> stepper;
        for (std::size_t i = 0; i < steps; ++i) {
            // A running sum of t would limit the accuracy.
            y.first[n] = static_cast<double>(i) * dt;
            stepper.do_step(force, y, 0.0, dt);
        }
        std::copy_n(y.first.begin(), n, x.begin());
        std::copy_n(y.second.begin(), n, x.begin() + n);
    });
}

template <class Problem>
class gsl_rk8pd
{
public:
    using state = typename Problem::state_type;

    gsl_rk8pd(const Problem& problem, double tolerance)
        : m_problem(problem),
          m_driver(gsl_odeiv2_driver_alloc_y_new(&m_system, gsl_odeiv2_step_rk8pd,
                                                 Problem::end_time / 1e4, tolerance, tolerance),
                   gsl_odeiv2_driver_free)
    {
    }

    void adapt(state& x)
    {
        double t = 0;
        if (gsl_odeiv2_driver_apply(m_driver.get(), &t, Problem::end_time, x.data()) != GSL_SUCCESS)
            x.fill(NAN);
    }

    void march(state& x, double dt, std::size_t steps)
    {
        state error;
        for (std::size_t i = 0; i < steps; ++i)
            gsl_odeiv2_step_apply(m_driver->s, static_cast<double>(i) * dt, dt, x.data(),
                                  error.data(), nullptr, nullptr, &m_system);
    }

private:
    static int derivative(double t, const double* x, double* dxdt, void* problem)
    {
        (*static_cast<const Problem*>(problem))(*reinterpret_cast<const state*>(x),
                                                *reinterpret_cast<state*>(dxdt), t);
        return GSL_SUCCESS;
    }

    Problem m_problem;
    gsl_odeiv2_system m_system{derivative, nullptr, std::tuple_size_v<state>, &m_problem};
    std::unique_ptr<gsl_odeiv2_driver, void (*)(gsl_odeiv2_driver*)> m_driver;
};

/// With a fixed step and with a tolerance.
template <class Stepper, class Problem>
std::vector<solver> both_modes(const Problem& problem, double fewest)
{
    return {n_steps<Stepper>(counted<Problem, 1>{problem}, fewest),
            controlled(counted<Problem, 2>{problem}, [](double tolerance) {
                return odeint::make_controlled<Stepper>(tolerance, tolerance);
            })};
}

/// The first few of the contestants are this library's.
inline constexpr std::size_t own_contestants = 5;

/// With no `frequency`, the named steppers estimate it. pl::automatic is never given one.
template <class Problem, class... Frequency>
std::vector<contestant> contestants(const Problem& plain, double fewest, Frequency... frequency)
{
    using state = typename Problem::state_type;
    using twelve_step = pl::symmetric_multistep<pl::family::quinlan_tremaine12, 6, state>;
    const counted<Problem> problem{plain};
    const std::vector<solver> automatic = both_modes<pl::automatic<state>>(plain, fewest);
    return {
        {"automatic with a tolerance", {automatic[1]}},
        {"automatic with a fixed dt", {automatic[0]}},
        {"phase_fitted8_d3", {n_steps<pl::phase_fitted8_d3<state>>(problem, fewest, frequency...)}},
        {"quinlan_tremaine12 fitted", {n_steps<twelve_step>(problem, fewest, frequency...)}},
        {"quinlan_tremaine8",
         {n_steps<pl::quinlan_tremaine8<state>>(problem, fewest, frequency...)}},
        {"Fehlberg 7(8)", both_modes<odeint::runge_kutta_fehlberg78<state>>(plain, fewest / 2)},
        {"RKN 12(10)",
         {fixed_rkn12(counted<Problem, 3>{plain}, fewest / 16),
          adaptive_rkn12(counted<Problem, 4>{plain})}},
        {"dopri5", both_modes<odeint::runge_kutta_dopri5<state>>(plain, fewest)},
        {"Bulirsch-Stoer",
         {controlled(problem,
                     [](double tolerance) {
                         return odeint::bulirsch_stoer<state>(tolerance, tolerance);
                     })}},
        {"Adams-Bashforth 8", {adams<odeint::adams_bashforth<8, state>>(problem, fewest)}},
        {"Adams-Bashforth-Moulton 8",
         {adams<odeint::adams_bashforth_moulton<8, state>>(problem, fewest)}},
        {"sb3a_mclachlan", {symplectic(problem, fewest)}},
        {"GSL rk8pd",
         {fixed_step(problem, fewest / 4,
                     [problem](state& x, double dt, std::size_t steps) {
                         gsl_rk8pd(problem, 1).march(x, dt, steps);
                     }),
          adaptive(problem, [problem](state& x, double tolerance) {
              gsl_rk8pd(problem, tolerance).adapt(x);
          })}}};
}

} // namespace bench

#endif
