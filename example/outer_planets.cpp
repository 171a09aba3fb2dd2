// The outer planets over 270,000 years: the energy error stays bounded.

#include "problems/outer_planets.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <functional>

using problems::outer_planets;
using state = outer_planets::state_type;

int main()
{
    odeint_phaselag::phase_fitted8_d3<state> stepper(outer_planets::omega);
    state x = outer_planets::start;
    const double energy = outer_planets::energy(x);
    double worst = 0;
    const auto watch = [&](const state& y, double /*t*/) {
        worst = std::max(worst, std::abs(outer_planets::energy(y) / energy - 1));
    };
    for (double t = 0; t < 1e8;) {
        t = boost::numeric::odeint::integrate_n_steps(std::ref(stepper), outer_planets(), x, t,
                                                      40.0, 250000, watch);
        std::printf("%6.0f years: largest relative energy error %.1e\n", t / 365.25, worst);
    }
    return worst < 1e-9 ? 0 : 1;
}
