// Locates events with dense output: the perihelion passages of a Kepler orbit, due at t = 2 pi n.

#include "problems/kepler.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>
#include <cstdint>
#include <cstdio>
#include <utility>
#include <vector>

namespace pl = odeint_phaselag;
using problems::kepler;
using state = kepler::state_type;

int main()
{
    auto dense = pl::dense_output(pl::phase_fitted8_d3<state>(1.0));
    dense.initialize(kepler::solution(0.2, 1), 1.0, 0.01);

    // The radial velocity turns from negative to positive at perihelion.
    const auto receding = [&dense](double t) -> double {
        state x;
        dense.calc_state(t, x);
        return x[0] * x[2] + x[1] * x[3];
    };
    std::vector<double> passages;
    while (dense.current_time() < 20) {
        const auto [from, to] = dense.do_step(kepler());
        if (receding(from) < 0 && receding(to) >= 0) {
            std::uintmax_t most_rounds = 50;
            const std::pair<double, double> root = boost::math::tools::toms748_solve(
                receding, from, to, boost::math::tools::eps_tolerance<double>(), most_rounds);
            passages.push_back(root.first);
        }
    }

    bool on_time = passages.size() == 3;
    for (const double t : passages) {
        const double error = std::remainder(t, boost::math::double_constants::two_pi);
        std::printf("perihelion at t = %.12f, error %.0e\n", t, error);
        on_time = on_time && std::abs(error) < 1e-10;
    }
    return on_time ? 0 : 1;
}
