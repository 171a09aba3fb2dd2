// Coupled channels: the S-matrix of two channels, and the cross-sections with which an atom excites
// a rigid rotor from j = 0. Writes a table for rotor.gp. An argument sets the number of energies.

#include "problems/rigid_rotor.hpp"

#include <odeint_phaselag/radial/coupled.hpp>

#include <array>
#include <cmath>
#include <complex>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

namespace pl = odeint_phaselag;
using boost::math::double_constants::pi;

namespace {

/// Returns whether no flux is lost.
bool two_channels()
{
    const std::vector<pl::radial::channel> channels = {{0, 0.0}, {2, 119.0}};
    const auto coupling = [](double r, Eigen::MatrixXd& v) {
        v(0, 0) = v(1, 1) = 475 * (std::pow(r, -12) - std::pow(r, -6));
        v(0, 1) = v(1, 0) = v(0, 0) / 10;
    };
    const pl::radial::coupled_problem p{coupling, channels, 6.0};
    const Eigen::MatrixXcd s = pl::radial::s_matrix(p, 150, 1e-8);
    std::printf("probability of excitation: %.8f\n", std::norm(s(1, 0)));
    return std::abs(std::norm(s(0, 0)) + std::norm(s(1, 0)) - 1) < 1e-7;
}

/// The cross-sections for leaving j = 0, for reaching j = 2, and for reaching j = 4.
std::array<double, 3> cross_sections(double energy)
{
    constexpr int highest_j = 6;
    constexpr double rotational_constant = 20;
    std::array<double, 3> sigma{};
    // Waves that turn beyond about twice the size of the molecule excite nothing.
    for (int total = 0; total <= 2 * std::sqrt(energy); ++total) {
        problems::rigid_rotor rotor(total, highest_j, rotational_constant);
        rotor.depth = 50;
        const pl::radial::coupled_problem p{rotor, rotor.channels, 4.0};
        const Eigen::MatrixXcd s = pl::radial::s_matrix(p, energy, 1e-5);
        const double weight = pi / energy * (2 * total + 1);
        sigma[0] += weight * (1 - std::norm(s(0, 0)));
        // The channels ascend in j, so the open ones come first.
        for (Eigen::Index i = 1; i < s.rows(); ++i)
            sigma.at(rotor.j[i] / 2) += weight * std::norm(s(i, 0));
    }
    return sigma;
}

} // namespace

int main(int argc, char** argv)
{
    bool is_right = two_channels();
    const int count = argc > 1 ? std::stoi(argv[1]) : 30;
    std::ofstream table("rotor.csv");
    for (int i = 0; i < count; ++i) {
        // From the threshold of j = 2 to that of j = 6.
        const double energy = 120 + 720 * std::pow((i + 0.5) / count, 2);
        const auto [lost, second, fourth] = cross_sections(energy);
        std::printf("E = %5.1f: to j = 2 %.5f, to j = 4 %.5f\n", energy, second, fourth);
        table << energy << ',' << second << ',' << fourth << '\n';
        is_right &= second > 0 && std::abs(second + fourth - lost) < 1e-3;
    }
    return is_right ? 0 : 1;
}
