// A comet on an orbit like Halley's, in AU and years, observed at chosen dates. Its step must vary
// by a factor of several hundred. The result is checked against Kepler's third law.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/math/constants/constants.hpp>

#include <array>
#include <cmath>
#include <cstdio>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::array<double, 4>; // x, y, vx, vy

constexpr double sun = 4 * boost::math::double_constants::pi_sqr;

void gravity(const state& x, state& dxdt, double /*t*/)
{
    const double pull = -sun / std::pow(std::hypot(x[0], x[1]), 3);
    dxdt = {x[2], x[3], pull * x[0], pull * x[1]};
}

void print(const state& x, double t)
{
    std::printf("year %6.2f: %6.3f AU from the Sun\n", t, std::hypot(x[0], x[1]));
}

int main()
{
    const double perihelion = 0.586;
    const double eccentricity = 0.967;
    const double period = std::pow(perihelion / (1 - eccentricity), 1.5);
    state x = {perihelion, 0, 0, std::sqrt(sun * (1 + eccentricity) / perihelion)};

    const std::vector<double> dates = {0, 0.1, 1, 10, period / 2, period - 0.1, period};
    integrate_times(make_dense_output(1e-12, 1e-12, pl::automatic<state>()), gravity, x, dates,
                    0.01, print);

    const double miss = std::hypot(x[0] - perihelion, x[1]);
    std::printf("it misses its starting point by %.0e AU\n", miss);
    return miss < 1e-7 ? 0 : 1;
}
