// The largest energy error over 3,000 Kepler orbits of eccentricity 0.05, against steps per orbit,
// for the four families. Writes resonance_bands.csv to the current directory. With an argument it
// tries only whole numbers of steps. It fails unless the refused runs are just those that go
// astray.

#include "problems/kepler.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <ostream>

namespace {

namespace pl = odeint_phaselag;
using problems::kepler;

/// NaN if the stepper throws.
template <class Stepper>
double energy_error(double steps_per_orbit, bool checked)
{
    Stepper stepper(1.0);
    stepper.set_checks(checked);
    kepler::state_type x = kepler::solution(0.05, 0);
    const double dt = boost::math::double_constants::two_pi / steps_per_orbit;
    double worst = 0;
    try {
        for (int i = 0; i < 3000 * steps_per_orbit; ++i) {
            stepper.do_step(kepler(), x, i * dt, dt);
            if (i % 37 == 0)
                worst = std::max(worst, std::abs(kepler::energy_error(x)));
        }
    } catch (const boost::numeric::odeint::odeint_error&) {
        return NAN;
    }
    return worst;
}

/// Returns the number of wrong verdicts.
template <class Family, std::size_t Fitted>
int write_family(std::ostream& file, int stride)
{
    constexpr double astray = 0.01;
    int wrong = 0;
    using stepper = pl::symmetric_multistep<Family, Fitted, kepler::state_type>;
    // The narrowest bands are a fraction of a step wide.
    for (int eighths = 8 * 30; eighths <= 8 * 110; eighths += stride) {
        const double steps = eighths / 8.0;
        const double checked = energy_error<stepper>(steps, true);
        const bool refused = std::isnan(checked);
        const double error = refused ? energy_error<stepper>(steps, false) : checked;
        file << Family::name << ',' << steps << ',' << error << ',' << refused << '\n';
        wrong += refused == (error < astray) ? 1 : 0;
    }
    return wrong;
}

} // namespace

int main(int argc, char** /*argv*/)
{
    const int stride = argc > 1 ? 8 : 1;
    std::ofstream file("resonance_bands.csv");
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "family,steps_per_orbit,energy_error,refused\n";
    int wrong = write_family<pl::family::quinlan_tremaine8, 4>(file, stride);
    wrong += write_family<pl::family::quinlan_tremaine10, 5>(file, stride);
    wrong += write_family<pl::family::quinlan_tremaine12, 6>(file, stride);
    wrong += write_family<pl::family::hairer_lubich8, 4>(file, stride);
    return wrong == 0 ? 0 : 1;
}
