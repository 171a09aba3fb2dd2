// The total cross-section of a Woods-Saxon well from partial waves, and its s-wave resonances.

#include "problems/woods_saxon.hpp"

#include <odeint_phaselag/radial.hpp>

#include <boost/math/constants/constants.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

namespace pl = odeint_phaselag;
using boost::math::double_constants::pi;
using problems::woods_saxon_potential;

int main()
{
    const std::vector<double> energies = {1, 3, 10, 30};
    std::vector<double> sigma(energies.size());
    // Waves with l above k r_max pass the potential by.
    for (int l = 0; l <= 100; ++l) {
        const pl::radial::problem wave{woods_saxon_potential, l, 15.0};
        const std::vector<double> shifts = pl::radial::phase_shifts(wave, energies, 1e-8);
        for (std::size_t i = 0; i < energies.size(); ++i)
            sigma[i] += 4 * pi / energies[i] * (2 * l + 1) * std::pow(std::sin(shifts[i]), 2);
    }
    for (std::size_t i = 0; i < energies.size(); ++i)
        std::printf("E = %2.0f: cross-section %.4f\n", energies[i], sigma[i]);

    const pl::radial::problem s_wave{woods_saxon_potential, 0, 15.0};
    const std::vector<double> resonances = pl::radial::resonances(s_wave, 50, 1000, 1e-7);
    const double shift = pl::radial::phase_shift(s_wave, resonances.back(), 1e-9);
    for (const double energy : resonances)
        std::printf("resonance at E = %.6f\n", energy);
    return resonances.size() == 5 && std::abs(shift - pi / 2) < 1e-8 ? 0 : 1;
}
