// The vibrational levels and wavefunctions of H2 in a Morse potential, in angstroms and 1/cm.
// Writes molecule.csv for radial.gp.

#include <odeint_phaselag/radial.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <fstream>
#include <limits>
#include <vector>

namespace pl = odeint_phaselag;

namespace {

constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double well_depth = 38292;     // 1/cm
constexpr double bond_length = 0.7414;   // angstrom
constexpr double steepness = 1.9426;     // 1/angstrom
constexpr double reduced_mass = 0.50391; // dalton

/// In 1/cm, from the bottom of the well.
double morse(double r)
{
    return well_depth * std::pow(1 - std::exp(-steepness * (r - bond_length)), 2);
}

void write_curves(const std::vector<pl::radial::level>& levels, double unit)
{
    std::ofstream file("molecule.csv");
    for (int i = 0; i <= 400; ++i) {
        const double r = 0.25 + 0.01 * i;
        file << r << ',' << morse(r);
        for (const pl::radial::level& level : levels)
            file << ',' << unit * level.energy << ',' << level.wave(r);
        file << '\n';
    }
}

} // namespace

int main()
{
    const double unit = 16.857629 / reduced_mass; // hbar^2 / 2m, in angstrom^2 / cm
    const pl::radial::problem molecule{[unit](double r) { return morse(r) / unit; }, 0, infinity};
    const std::vector<pl::radial::level> levels =
        pl::radial::bound_states(molecule, well_depth / unit, 1e-6 / unit);
    for (const pl::radial::level& level : levels) {
        const double rotation = pl::radial::matrix_element(
            level.wave, [unit](double r) { return unit / (r * r); }, level.wave);
        std::printf("v = %2d: E = %12.6f, B = %7.4f\n", level.n, unit * level.energy, rotation);
    }
    write_curves(levels, unit);

    // A calculation of the electrons would give the potential as a table, such as this one.
    std::vector<double> radii;
    std::vector<double> values;
    for (int i = 0; i < 60; ++i) {
        radii.push_back(0.15 * std::pow(1.07, i));
        values.push_back((morse(radii.back()) - well_depth) / unit);
    }
    const pl::radial::problem table{pl::radial::tabulated(radii, values), 0, radii.back(),
                                    radii.front()};
    const double lowest = pl::radial::bound_state(table, 0, 1e-6 / unit).energy;
    const double table_error = std::abs(unit * (lowest - levels[0].energy) + well_depth);
    std::printf("A table of %zu points moves v = 0 by %.1e\n", radii.size(), table_error);

    double error = 0;
    for (const pl::radial::level& level : levels) {
        const double root = std::sqrt(well_depth) - steepness * std::sqrt(unit) * (level.n + 0.5);
        error = std::max(error, std::abs(unit * level.energy - (well_depth - root * root)));
    }
    std::printf("The largest difference from Morse's formula is %.1e\n", error);
    return levels.size() == 17 && error < 1e-6 && table_error < 0.01 ? 0 : 1;
}
