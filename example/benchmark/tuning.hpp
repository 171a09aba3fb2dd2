// Finds the cheapest setting at which a solver reaches an accuracy.

#ifndef ODEINT_PHASELAG_EXAMPLE_TUNING_HPP
#define ODEINT_PHASELAG_EXAMPLE_TUNING_HPP

#include "benchmark/rkn12.hpp"
#include "benchmark/stopwatch.hpp"

#include <boost/numeric/odeint.hpp>

#include <cmath>
#include <cstddef>
#include <functional>
#include <optional>
#include <stdexcept>

namespace bench {

namespace odeint = boost::numeric::odeint;

inline constexpr double goal = 1e-8;

inline long evaluation_count = 0;

/// A problem that counts its evaluations. A `Tag` of its own gives a solver code of its own, which
/// the compiler then inlines as it would in a program with no other solver.
template <class Problem, int Tag = 0>
struct counted : Problem
{
    using state_type = typename Problem::state_type;

    void operator()(const state_type& x, state_type& dxdt, double t) const
    {
        ++evaluation_count;
        Problem::operator()(x, dxdt, t);
    }
};

/// A whole run, from construction on, that returns its error. The effort is the number of steps, or
/// stands for a tolerance.
struct solver
{
    /// Infinite if the run fails.
    double error(double effort) const
    {
        try {
            const double found = run(effort);
            return std::isnan(found) ? HUGE_VAL : found;
        } catch (const std::runtime_error&) {
            return HUGE_VAL;
        }
    }

    /// For a problem that is `counted`.
    long evaluations(double effort) const
    {
        evaluation_count = 0;
        error(effort);
        return evaluation_count;
    }

    job at(double effort) const
    {
        return [run = run, effort] { benchmark::DoNotOptimize(run(effort)); };
    }

    /// The least effort, to 0.5%, that reaches this error. One that only passes through zero
    /// does not count: every effort up to 1.5 times as much must reach it too.
    std::optional<double> tune(double wanted = goal) const
    {
        constexpr double coarse = 1.05;
        constexpr double fine = 1.005;
        double effort = least;
        for (int passes = 0; passes < 9;) {
            if (passes == 0 && effort > most)
                return std::nullopt;
            const double found = error(effort);
            passes = found <= wanted ? passes + 1 : 0;
            effort *= found > 100 * wanted ? 1.25 : coarse;
        }
        effort /= std::pow(coarse, 9);
        while (error(effort / fine) <= wanted)
            effort /= fine;
        return effort;
    }

    std::function<double(double effort)> run;
    double least;
    double most;
};

/// `method(x, dt, steps)` integrates the problem from t = 0.
template <class Problem, class Method>
solver fixed_step(const Problem& problem, double fewest, Method method)
{
    const auto run = [problem, method](double effort) -> double {
        const auto steps = static_cast<std::size_t>(effort);
        typename Problem::state_type x = problem.start;
        benchmark::DoNotOptimize(x);
        method(x, Problem::end_time / static_cast<double>(steps), steps);
        return problem.error(x);
    };
    return {run, fewest, 1000 * fewest};
}

/// A fixed-step solver from an odeint stepper and its constructor's arguments.
template <class Stepper, class Problem, class... Arguments>
solver n_steps(const Problem& problem, double fewest, Arguments... arguments)
{
    return fixed_step(
        problem, fewest, [=](typename Problem::state_type& x, double dt, std::size_t steps) {
            odeint::integrate_n_steps(Stepper(arguments...), problem, x, 0.0, dt, steps);
        });
}

/// `method(x, tolerance)` integrates the problem. With the tolerance as effort^-8, effort grows
/// about as the steps of an eighth-order method do.
template <class Problem, class Method>
solver adaptive(const Problem& problem, Method method)
{
    const auto run = [problem, method](double effort) -> double {
        typename Problem::state_type x = problem.start;
        benchmark::DoNotOptimize(x);
        method(x, std::pow(effort, -8));
        return problem.error(x);
    };
    return {run, 3, 100};
}

/// `make(tolerance)` gives a controlled stepper.
template <class Problem, class Make>
solver controlled(const Problem& problem, Make make)
{
    return adaptive(problem, [problem, make](typename Problem::state_type& x, double tolerance) {
        odeint::integrate_adaptive(make(tolerance), problem, x, 0.0, Problem::end_time,
                                   Problem::end_time / 1e4);
    });
}

template <class Problem>
solver fixed_rkn12(const Problem& problem, double fewest)
{
    return fixed_step(problem, fewest,
                      [problem](typename Problem::state_type& x, double dt, std::size_t steps) {
                          rkn12(problem).march(x, dt, steps);
                      });
}

template <class Problem>
solver adaptive_rkn12(const Problem& problem)
{
    solver method = adaptive(problem, [problem](typename Problem::state_type& x, double tolerance) {
        rkn12(problem).adapt(x, Problem::end_time, Problem::end_time / 1e4, tolerance);
    });
    method.least = 1.5;
    return method;
}

} // namespace bench

#endif
