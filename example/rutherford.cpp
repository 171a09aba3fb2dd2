// The elastic cross-section of 30 MeV protons on lead-208, as a ratio to Rutherford's. The optical
// potential has round, typical parameters and no spin-orbit term. Writes rutherford.csv for
// radial.gp.

#include <odeint_phaselag/radial.hpp>

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/legendre.hpp>

#include <cmath>
#include <complex>
#include <cstddef>
#include <cstdio>
#include <fstream>
#include <vector>

namespace pl = odeint_phaselag;

namespace {

using complex = std::complex<double>;

// In MeV and fm. The energy is that in the centre-of-mass frame.
constexpr double mass_ratio = 208.0 / 209;
constexpr double energy = 30 * mass_ratio;
constexpr double unit = 20.7498 / mass_ratio; // hbar^2 / 2m
constexpr double charges = 82 * 1.439965;
constexpr double charge_radius = 7.1;

/// A real well, absorption inside and at the surface, and a uniformly charged sphere.
complex optical_potential(double r)
{
    const double well = 1 / (1 + std::exp((r - 6.9) / 0.75));
    const double absorber = 1 / (1 + std::exp((r - 7.8) / 0.65));
    const double coulomb =
        r < charge_radius ? (3 - std::pow(r / charge_radius, 2)) / (2 * charge_radius) : 1 / r;
    return {charges * coulomb - 53 * well, -absorber * (4 + 4 * 7 * (1 - absorber))};
}

/// abs(f / f_Rutherford)^2. The Coulomb phase for l = 0 is common to both, and is left out.
double ratio_to_rutherford(const std::vector<complex>& s, double eta, double angle)
{
    const double sine_squared = std::pow(std::sin(angle / 2), 2);
    const complex rutherford = -eta / sine_squared * std::polar(1.0, -eta * std::log(sine_squared));
    complex nuclear = 0;
    double phase = 0;
    for (int l = 0; l < static_cast<int>(s.size()); ++l) {
        nuclear += std::polar(2 * l + 1.0, 2 * phase) * (s[static_cast<std::size_t>(l)] - 1.0) *
                   boost::math::legendre_p(l, std::cos(angle));
        phase += std::atan(eta / (l + 1));
    }
    return std::norm(1.0 + nuclear / (complex(0, 1) * rutherford));
}

} // namespace

int main()
{
    using boost::math::double_constants::degree;
    using boost::math::double_constants::pi;

    pl::radial::problem proton{[](double r) { return optical_potential(r) / unit; }, 0, 30.0};
    proton.coulomb = charges / unit;
    proton.breakpoints = {charge_radius};
    std::vector<std::complex<double>> s;
    for (proton.l = 0; proton.l <= 40; ++proton.l)
        s.push_back(pl::radial::s_matrix(proton, energy / unit, 1e-9));

    const double k = std::sqrt(energy / unit);
    const double eta = proton.coulomb / (2 * k);
    std::ofstream file("rutherford.csv");
    for (int angle = 1; angle <= 180; ++angle) {
        const double ratio = ratio_to_rutherford(s, eta, angle * degree);
        file << angle << ',' << ratio << '\n';
        if (angle % 20 == 0)
            std::printf("%3d degrees: %.5f\n", angle, ratio);
    }

    // The flux that S lacks must be what the imaginary potential takes from the wave.
    proton.l = 5;
    const pl::radial::wave<std::complex<double>> y =
        pl::radial::scattering_wave(proton, energy / unit, 1e-9);
    double absorbed = 0;
    for (int i = 1; i < 3000; ++i)
        absorbed -= 0.04 / k * proton.potential(0.01 * i).imag() * std::norm(y(0.01 * i));

    double reaction = 0;
    for (std::size_t l = 0; l < s.size(); ++l)
        reaction += pi / (k * k) * static_cast<double>(2 * l + 1) * (1 - std::norm(s[l]));
    std::printf("Reaction cross-section: %.0f mb\n", 10 * reaction);
    const bool has_converged = std::abs(s.back() - 1.0) < 1e-8;
    const bool is_rutherford_forward = std::abs(ratio_to_rutherford(s, eta, degree) - 1) < 0.01;
    const bool conserves_flux = std::abs(absorbed + std::norm(s[5]) - 1) < 1e-8;
    return has_converged && is_rutherford_forward && conserves_flux ? 0 : 1;
}
