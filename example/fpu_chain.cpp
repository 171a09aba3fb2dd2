// The experiment of Fermi, Pasta, Ulam and Tsingou: energy leaves the first mode of a nonlinear
// chain, and comes back instead of being shared out.

#include "problems/fpu_chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <cstddef>
#include <cstdio>
#include <functional>
#include <vector>

using boost::math::double_constants::pi;
using problems::fpu_chain;
using state = std::vector<double>;

constexpr std::size_t masses = 31;

double shape(int mode, std::size_t i)
{
    return std::sin(pi * mode * static_cast<double>(i + 1) / (masses + 1));
}

double mode_energy(const state& x, int mode)
{
    const double omega = 2 * std::sin(pi * mode / (2 * (masses + 1)));
    double q = 0;
    double v = 0;
    for (std::size_t i = 0; i < masses; ++i) {
        q += x[i] * shape(mode, i);
        v += x[masses + i] * shape(mode, i);
    }
    return (v * v + omega * omega * q * q) / (masses + 1);
}

int main()
{
    state x(2 * masses);
    for (std::size_t i = 0; i < masses; ++i)
        x[i] = 2.8 * shape(1, i);
    const double energy = fpu_chain::energy(x);

    // The fastest mode, of frequency 2, limits the step, although it holds no energy.
    odeint_phaselag::phase_fitted8_d3<state> stepper;
    std::printf("     t   share of the energy in modes 1, 3 and 5\n");
    for (double t = 0; t < 6000;) {
        t = boost::numeric::odeint::integrate_n_steps(std::ref(stepper), fpu_chain(), x, t, 0.0625,
                                                      6400);
        std::printf("%6.0f   %.3f %.3f %.3f\n", t, mode_energy(x, 1) / energy,
                    mode_energy(x, 3) / energy, mode_energy(x, 5) / energy);
    }
    const double error = std::abs(fpu_chain::energy(x) / energy - 1);
    std::printf("relative energy error %.0e\n", error);
    return error < 1e-9 ? 0 : 1;
}
