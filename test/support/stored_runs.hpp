// The runs whose checkpoints are kept in test/data. A run must not change once it is stored.

#ifndef ODEINT_PHASELAG_TEST_STORED_RUNS_HPP
#define ODEINT_PHASELAG_TEST_STORED_RUNS_HPP

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <array>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace stored {

namespace pl = odeint_phaselag;
namespace odeint = boost::numeric::odeint;
using vec = std::vector<double>;
using flat = pl::phase_fitted8_d3<vec>;
using paired = pl::partitioned::phase_fitted8_d3<vec>;
using flat_system = std::function<void(const vec&, vec&, double)>;
using half_system = std::function<void(const vec&, vec&)>;

inline const flat_system pendulum = [](const vec& x, vec& d, double t) {
    d = {x[1], 0.01 * std::cos(t) - std::sin(x[0])};
};

/// Steps `first` up to `last` of a run in which every 25th step is short.
template <class Stepper, class System, class State>
void run(Stepper& stepper, const System& system, State& x, int first, int last)
{
    for (int i = first; i < last; ++i) {
        const int short_steps = (i + 20) / 25;
        double t = 0.125 * i - 0.0625 * short_steps;
        double dt = i % 25 == 4 ? 0.0625 : 0.125;
        if constexpr (std::is_same_v<typename Stepper::stepper_category, odeint::stepper_tag>)
            stepper.do_step(system, x, t, dt);
        else
            odeint::integrate_adaptive(std::ref(stepper), system, x, t, t + dt, dt);
    }
}

/// Cold, in the start-up on and off the grid, just started, and running off and on the grid.
inline constexpr std::array<int, 6> pauses = {0, 2, 6, 8, 20, 40};
inline constexpr int last_step = 100;
inline constexpr double end_time = 12.25;

/// Calls visit(name, stepper, stepper to load into, system, initial state) for each run.
template <class Visitor>
void for_each_run(const Visitor& visit)
{
    const flat_system heavy = [](const vec& x, vec& d, double) {
        d = {x[1] / 3, -3 * std::sin(x[0]), x[3], -2 * x[2]};
    };
    const flat varying([](double t) { return 1 + t / 100; });
    flat stated(1.0);
    stated.set_layout(pl::layout::interleaved, vec{3, 1});
    visit("constant", flat(1.0), flat(), pendulum, vec{0.5, 0});
    visit("estimated", flat(), flat(2.0), pendulum, vec{0.5, 0});
    visit("varying", varying, varying, pendulum, vec{0.5, 0});
    visit("masses", flat(1.0), flat(), heavy, vec{0.5, 0.2, 0.3, 0.4});
    visit("stated", stated, flat(), heavy, vec{0.5, 0.2, 0.3, 0.4});
    visit("per_component", flat(pl::per_component({1.0, 1.4})), flat(), heavy,
          vec{0.5, 0.2, 0.3, 0.4});

    const half_system force = [](const vec& q, vec& d) { d = {-std::sin(q[0]), -q[1]}; };
    const half_system diagonal = [](const vec& p, vec& d) { d = {p[0] / 2, p[1] / 3}; };
    const half_system full = [](const vec& p, vec& d) { d = {2 * p[0] + p[1], p[0] + p[1]}; };
    const std::pair<vec, vec> start = {{0.5, 0.2}, {0.3, 0.1}};
    visit("pair", paired(1.0), paired(), force, start);
    visit("pair_masses", paired(0.6), paired(), std::make_pair(diagonal, force), start);
    visit("mass_matrix", paired(1.0), paired(), std::make_pair(full, force), start);
}

/// The same for each method of pl::automatic, with and without a tolerance.
template <class Visitor>
void for_each_automatic_run(const Visitor& visit)
{
    using automatic = pl::automatic<vec>;
    const flat_system harmonic = [](const vec& x, vec& d, double) { d = {x[1], -x[0]}; };
    const flat_system damped = [](const vec& x, vec& d, double) {
        d = {x[1], -x[0] - 0.15 * x[1]};
    };
    const flat_system stiff = [](const vec& x, vec& d, double) { d = {x[1], -100 * x[0]}; };
    visit("automatic_symmetric", automatic(), automatic(2.0), harmonic, vec{0.5, 0});
    visit("automatic_adams", automatic(), automatic(), damped, vec{0.5, 0});
    visit("automatic_fallback", automatic(), automatic(), stiff, vec{0.5, 0});

    const auto controlled = odeint::make_controlled(1e-14, 1e-14, automatic());
    const auto blank = odeint::make_controlled(1e-3, 1e-3, automatic());
    visit("controlled_symmetric", controlled, blank, harmonic, vec{0.5, 0});
    visit("controlled_adams", controlled, blank, damped, vec{0.5, 0});
}

} // namespace stored

#endif
