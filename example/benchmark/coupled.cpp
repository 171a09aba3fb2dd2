// The time of the coupled-channel solver as a fraction of that of Johnson's method, for an atom and
// a rigid rotor. Johnson's method is told its best even step, and we are told only the tolerance.

#include "benchmark/stopwatch.hpp"
#include "problems/johnson.hpp"
#include "problems/rigid_rotor.hpp"

#include <odeint_phaselag/radial/coupled.hpp>

#include <cmath>
#include <cstdio>
#include <vector>

namespace {

namespace radial = odeint_phaselag::radial;
using problem = radial::coupled_problem<problems::rigid_rotor>;

double largest_difference(const Eigen::MatrixXcd& a, const Eigen::MatrixXcd& b)
{
    return (a - b).cwiseAbs().maxCoeff();
}

/// The fewest steps that reach the tolerance, to 1%. The error falls as their fourth power.
int johnson_steps(const problem& p, double energy, const Eigen::MatrixXcd& exact, double tolerance)
{
    for (int steps = 2000;;) {
        const double error =
            largest_difference(problems::johnson_s_matrix(p, energy, steps), exact);
        const double factor = std::pow(error / tolerance, 0.25);
        if (factor <= 1 && factor >= 0.99)
            return steps;
        steps = 2 * static_cast<int>(std::ceil(1.003 * factor * steps / 2));
    }
}

void compare(int highest_j, double energy)
{
    const problems::rigid_rotor rotor(6, highest_j);
    const problem p{rotor, rotor.channels, 8, 0.5625};
    const Eigen::MatrixXcd exact = radial::s_matrix(p, energy, 1e-11);
    for (const double tolerance : {1e-4, 1e-8}) {
        const int steps = johnson_steps(p, energy, exact, tolerance);
        const std::vector<double> times = bench::seconds(
            {[&] { benchmark::DoNotOptimize(radial::s_matrix(p, energy, tolerance)); },
             [&] { benchmark::DoNotOptimize(problems::johnson_s_matrix(p, energy, steps)); }});
        std::printf("%8zu %5td %9.0e %7.3f %9.1e %9.2f %12.2f %7d\n", p.channels.size(),
                    exact.rows(), tolerance, times[0] / times[1],
                    largest_difference(radial::s_matrix(p, energy, tolerance), exact),
                    1e3 * times[0], 1e3 * times[1], steps);
        std::fflush(stdout);
    }
}

} // namespace

int main()
{
    std::printf("%8s %5s %9s %7s %9s %9s %12s %7s\n", "channels", "open", "tolerance", "ratio",
                "our error", "our ms", "Johnson's ms", "steps");
    for (const int highest_j : {2, 6, 20})
        compare(highest_j, 1100);
    // Here most channels are closed.
    compare(10, 40);
}
