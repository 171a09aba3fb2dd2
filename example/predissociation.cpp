// The levels of a rotating H2 molecule that lie above its dissociation energy, and are held only by
// the centrifugal barrier. In angstroms and 1/cm. Writes two tables for radial.gp.

#include <odeint_phaselag/radial.hpp>

#include <cmath>
#include <cstdio>
#include <fstream>
#include <limits>
#include <vector>

namespace pl = odeint_phaselag;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double pi = boost::math::double_constants::pi;
constexpr double unit = 16.857629 / 0.50391; // hbar^2 / 2m, in angstrom^2 / cm
constexpr double hbar = 5.3088375e-12;       // s / cm

/// The Morse potential of molecule.cpp, measured from the dissociation energy.
double morse(double r)
{
    const double decay = std::exp(-1.9426 * (r - 0.7414));
    return 38292 * decay * (decay - 2);
}

} // namespace

int main()
{
    pl::radial::problem molecule{[](double r) { return morse(r) / unit; }, 32, infinity};
    const std::vector<pl::radial::quasi_bound_state> states =
        pl::radial::quasi_bound_states(molecule, infinity, 1e-6 / unit);
    for (const pl::radial::quasi_bound_state& state : states)
        std::printf("E = %11.6f, width = %.5e, lifetime = %.3e s\n", unit * state.energy,
                    unit * state.width, hbar / (unit * state.width));

    // Across a narrow state, the phase shift turns by pi/2 within one width.
    int checked = 0;
    for (const pl::radial::quasi_bound_state& state : states) {
        if (unit * state.width < 1e-4 || unit * state.width > 10)
            continue;
        const std::vector<double> shifts = pl::radial::phase_shifts(
            molecule, {state.energy - state.width / 2, state.energy + state.width / 2}, 1e-3);
        if (std::abs(std::remainder(shifts[1] - shifts[0] - pi / 2, pi)) > 0.02)
            return 1;
        ++checked;
    }

    std::ofstream curve("barrier.csv");
    for (int i = 0; i <= 600; ++i) {
        const double r = 0.5 + 0.01 * i;
        curve << r << ',' << morse(r) + unit * molecule.l * (molecule.l + 1) / (r * r) << '\n';
    }
    std::ofstream table("lifetimes.csv");
    for (molecule.l = 1; molecule.l <= 40; ++molecule.l)
        for (const auto& [energy, width] :
             pl::radial::quasi_bound_states(molecule, infinity, 1e-6 / unit))
            table << molecule.l << ',' << unit * energy << ',' << hbar / (unit * width) << '\n';
    return checked > 0 ? 0 : 1;
}
