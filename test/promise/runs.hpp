// Runs a stepper on a generated problem through one of odeint's drivers, and measures its error.

#ifndef ODEINT_PHASELAG_TEST_PROMISE_RUNS_HPP
#define ODEINT_PHASELAG_TEST_PROMISE_RUNS_HPP

#include "promise/problem.hpp"

#include <map>

namespace promise {

enum class driver
{
    /// The caller's own loop, which may set an input before each interval.
    loop,
    constant,
    n_steps,
    adaptive,
    times
};

/// How a problem is run. The times are the user's.
struct plan
{
    driver way;
    /// The step or its first guess. For the first three drivers, also the time between outputs.
    double dt;
    std::size_t intervals;
    vec times;
};

inline plan make_plan(const user_problem& problem, dice& random, driver way, double natural_dt)
{
    const double length = std::max(problem.natural.length, 2 * natural_dt);
    plan made{problem.natural.has_input() ? driver::loop : way,
              natural_dt * problem.time_unit,
              static_cast<std::size_t>(length / natural_dt),
              {problem.t0}};
    const double spacing = random.power_of_ten(-1.3, 0.7);
    for (double s = 0; way == driver::times && (s += spacing * random.between(0.2, 1.8)) < length;)
        made.times.push_back(problem.time(s));
    made.times.push_back(problem.time(length));
    return made;
}

/// The outputs of a run, in natural units.
struct trace
{
    vec times;
    std::vector<vec> states;
    long evaluations = 0;
    /// Why it did not reach a finite result.
    std::string failure;
};

/// Takes its state by a reference that is not const, since some problems write to it.
struct flat_system
{
    template <class State>
    void operator()(State& x, State& dxdt, double t) const
    {
        problem->evaluate(x.data(), dxdt.data(), t);
    }

    // odeint's out-of-place steps pass a const state.
    template <class State>
    void operator()(const State& x, State& dxdt, double t) const
    {
        State copy = x;
        problem->evaluate(copy.data(), dxdt.data(), t);
    }

    const user_problem* problem;
};

inline const vec& flattened(const vec& x)
{
    return x;
}

template <std::size_t N>
vec flattened(const std::array<double, N>& x)
{
    return {x.begin(), x.end()};
}

inline vec flattened(const std::pair<vec, vec>& x)
{
    vec all = x.first;
    all.insert(all.end(), x.second.begin(), x.second.end());
    return all;
}

/// `is_kept` passes the same stepper to each interval of a loop. odeint's dopri5 would then use the
/// derivative from before the input was set.
template <class Stepper, class System, class State>
trace run(Stepper stepper, const System& system, State x, const user_problem& problem,
          const plan& how, long most_evaluations, bool is_kept = true)
{
    constexpr bool is_fixed =
        std::is_base_of_v<odeint::stepper_tag, typename Stepper::stepper_category>;
    trace found;
    const std::function<void(const State&, double)> observe = [&](const State& y, double t) {
        found.times.push_back(problem.natural_time(t));
        found.states.push_back(problem.to_natural(flattened(y)));
        if (!std::isfinite(
                std::accumulate(found.states.back().begin(), found.states.back().end(), 0.0)))
            throw std::range_error("not finite");
    };
    problem.evaluations = 0;
    problem.most_evaluations = most_evaluations;
    const auto time = [&](std::size_t n) { return problem.t0 + static_cast<double>(n) * how.dt; };
    try {
        if (how.way == driver::loop) {
            observe(x, problem.t0);
            for (std::size_t n = 0; n < how.intervals; ++n) {
                problem.natural.held =
                    problem.natural.input(found.states.back(), found.times.back());
                if constexpr (is_fixed)
                    stepper.do_step(system, x, time(n), how.dt);
                else if (is_kept)
                    odeint::integrate_adaptive(std::ref(stepper), system, x, time(n), time(n + 1),
                                               how.dt);
                else
                    odeint::integrate_adaptive(stepper, system, x, time(n), time(n + 1), how.dt);
                observe(x, time(n + 1));
            }
        } else if (how.way == driver::constant) {
            odeint::integrate_const(stepper, system, x, problem.t0,
                                    time(how.intervals) + how.dt / 2, how.dt, observe);
        } else if (how.way == driver::n_steps) {
            odeint::integrate_n_steps(stepper, system, x, problem.t0, how.dt, how.intervals,
                                      observe);
        } else if (how.way == driver::times) {
            odeint::integrate_times(stepper, system, x, how.times, how.dt, observe);
        } else {
            // With a tolerance each stepper has steps of its own, so only the ends can be compared.
            const std::function<void(const State&, double)> ignore = [](const State&, double) {};
            odeint::integrate_adaptive(stepper, system, x, problem.t0, how.times.back(), how.dt,
                                       is_fixed ? observe : ignore);
            if (!is_fixed)
                observe(x, how.times.back());
        }
    } catch (const user_problem::out_of_evaluations&) {
        found.failure = "too many evaluations";
    } catch (const std::exception& error) {
        found.failure = error.what();
    }
    found.evaluations = problem.evaluations;
    return found;
}

/// The true states at the times of a trace.
inline std::vector<vec> solution_at(const natural_problem& problem, const vec& times)
{
    std::vector<vec> states;
    vec x = problem.start;
    double now = 0;
    for (const double s : times) {
        problem.held = problem.input(x, now);
        problem.advance(x, now, s);
        states.push_back(x);
        now = s;
    }
    return states;
}

/// The largest error over the run, with that of each value in its own unit.
inline double largest_error(const natural_problem& problem, const trace& found,
                            const std::vector<vec>& exact, const vec& units)
{
    double worst = 0;
    for (std::size_t n = 0; n < std::min(found.states.size(), exact.size()); ++n)
        for (std::size_t i = 0; i < units.size(); ++i) {
            const double miss = found.states[n][i] - exact[n][i];
            const bool is_angle = i == 0 && problem.extra == feature::wrapped_angle;
            worst = std::max(worst,
                             std::abs(is_angle ? std::remainder(miss, 2 * pi) : miss) / units[i]);
        }
    return worst;
}

} // namespace promise

#endif
