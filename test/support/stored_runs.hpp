// The runs whose checkpoints are kept in test/data. Only the public interface is used, so that this
// file also compiles against the release that wrote them.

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
using vec = std::vector<double>;
using flat = pl::phase_fitted8_d3<vec>;
using paired = pl::partitioned::phase_fitted8_d3<vec>;
using flat_system = std::function<void(const vec&, vec&, double)>;
using half_system = std::function<void(const vec&, vec&)>;

/// Steps `first` up to `last` of a run in which every 25th step is short.
template <class Stepper, class System, class State>
void run(Stepper& stepper, const System& system, State& x, int first, int last)
{
    for (int i = first; i < last; ++i) {
        const int short_steps = (i + 20) / 25;
        stepper.do_step(system, x, 0.125 * i - 0.0625 * short_steps, i % 25 == 4 ? 0.0625 : 0.125);
    }
}

/// Cold, in the start-up on and off the grid, just started, and running off and on the grid.
inline constexpr std::array<int, 6> pauses = {0, 2, 6, 8, 20, 40};
inline constexpr int last_step = 100;

/// Calls visit(name, stepper, stepper to load into, system, initial state) for each run.
template <class Visitor>
void for_each_run(const Visitor& visit)
{
    const flat_system pendulum = [](const vec& x, vec& d, double t) {
        d = {x[1], 0.01 * std::cos(t) - std::sin(x[0])};
    };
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

} // namespace stored

#endif
