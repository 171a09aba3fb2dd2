// Two problems on a line: the tunnelling splitting of a double well, and the torsion of ethane.

#include <odeint_phaselag/radial.hpp>

#include <cmath>
#include <cstdio>
#include <limits>
#include <vector>

namespace pl = odeint_phaselag;

int main()
{
    constexpr double infinity = std::numeric_limits<double>::infinity();
    constexpr double pi = boost::math::double_constants::pi;

    // Razavy's double well, whose two lowest levels are known exactly.
    const auto wells = [](double x) { return std::pow(0.1 * std::cosh(2 * x) - 2, 2); };
    const pl::radial::problem line{wells, 0, infinity, -infinity};
    const std::vector<pl::radial::level> pair = pl::radial::bound_states(line, 3.5, 1e-10);
    const double dipole = pl::radial::matrix_element(
        pair.at(0).wave, [](double x) { return x; }, pair.at(1).wave);
    const double splitting = pair[1].energy - pair[0].energy;
    std::printf("The splitting is %.10f, and <0|x|1> = %.8f\n", splitting, dipole);

    // In 1/cm, for a barrier of 1024 and a rotational constant of 10.7. The states that are even
    // about the bottom and about the top of the barrier have y' = 0 at both.
    const auto barrier = [](double angle) { return 512 / 10.7 * (1 - std::cos(3 * angle)); };
    pl::radial::problem torsion{barrier, 0, pi / 3};
    torsion.left = pl::radial::boundary{0, 1};
    torsion.right = pl::radial::boundary{0, 1};
    const double lowest = 10.7 * pl::radial::bound_state(torsion, 0, 1e-8).energy;
    std::printf("The torsion has a zero-point energy of %.4f\n", lowest);

    // The first terms of the series for a deep well.
    const double series = 1.5 * std::sqrt(1024 * 10.7) - 9 * 10.7 / 16;
    return std::abs(splitting - 0.4) < 2e-10 && std::abs(lowest - series) < 0.5 ? 0 : 1;
}
