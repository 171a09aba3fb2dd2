// The problems on which steppers with a tolerance are compared, each with its error at the end.

#ifndef ODEINT_PHASELAG_EXAMPLE_CATALOGUE_HPP
#define ODEINT_PHASELAG_EXAMPLE_CATALOGUE_HPP

#include "problems/duffing.hpp"
#include "problems/mechanics.hpp"
#include "problems/outer_planets.hpp"
#include "problems/woods_saxon.hpp"

#include <boost/numeric/odeint.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace problems {

/// A problem whose end is known from Fehlberg 7(8) in long double.
template <class Problem>
struct solved : Problem
{
    using state_type = typename Problem::state_type;

    /// The largest error in a position.
    static double error(const state_type& x)
    {
        static const precise_state end = solve();
        double worst = 0;
        for (std::size_t i = 0; i < Problem::positions; ++i) {
            const auto miss = static_cast<double>(std::abs(x[i] - end[i]));
            worst = std::isnan(miss) ? HUGE_VAL : std::max(worst, miss);
        }
        return worst;
    }

private:
    using precise_state = std::array<long double, std::tuple_size_v<state_type>>;

    static precise_state solve()
    {
        namespace odeint = boost::numeric::odeint;
        precise_state x;
        std::copy(Problem::start.begin(), Problem::start.end(), x.begin());
        odeint::integrate_adaptive(
            odeint::make_controlled<odeint::runge_kutta_fehlberg78<precise_state, long double>>(
                1e-18L, 1e-18L),
            Problem(), x, 0.0L, static_cast<long double>(Problem::end_time), 1e-4L);
        return x;
    }
};

/// Calls visit(name, problem, whether its force ignores the velocity).
template <class Visit>
void for_each_problem(const Visit& visit)
{
    visit("Kepler, e = 0.9", solved<comet>(), true);
    visit("Pleiades", solved<pleiades>(), true);
    visit("outer planets", outer_planets(), true);
    visit("y'' = -(1 + t^2) y", solved<stiffening_spring>(), true);
    visit("Woods-Saxon", woods_saxon_resonances[0], true);
    visit("Duffing", solved<duffing>(), true);
    visit("satellite with drag", solved<satellite>(), false);
    visit("Arenstorf orbit", solved<arenstorf>(), false);
    visit("damped Duffing", solved<damped_duffing>(), false);
    visit("van der Pol", solved<van_der_pol>(), false);
    visit("double pendulum", solved<double_pendulum>(), false);
    visit("rigid body", solved<rigid_body>(), false);
}

} // namespace problems

#endif
