#include "radial/potentials.hpp"

#include <boost/math/special_functions/bessel.hpp>

#include <map>

BOOST_AUTO_TEST_SUITE(scattering)

namespace {

using namespace radial_test;
namespace inner = pl::detail::radial;
using optical_potential = std::function<complex(double)>;
using optical_problem = radial::problem<optical_potential>;

constexpr complex i_unit(0, 1);

/// Woods-Saxon forms for the real and the imaginary part, and a uniformly charged sphere.
struct nucleus
{
    complex operator()(double r) const
    {
        const double charged =
            r < r_charge ? charge * (3 - std::pow(r / r_charge, 2)) / (2 * r_charge) : charge / r;
        return {charged - depth / (1 + std::exp((r - radius) / skin)),
                -absorption / (1 + std::exp((r - r_absorption) / skin_absorption))};
    }

    double depth;
    double radius;
    double skin;
    double charge;
    double r_charge;
    double r_max;
    double absorption = 0;
    double r_absorption = 1;
    double skin_absorption = 1;
};

double damping(double r, double range)
{
    return r < range ? std::exp(-std::pow(range / r - 1, 2)) : 1;
}

/// The HFD-B form.
double helium(double r)
{
    const double x = r / 2.963;
    const double dispersion =
        1.36745214 * std::pow(x, -6) + 0.42123807 * std::pow(x, -8) + 0.17473318 * std::pow(x, -10);
    return 10.948 / 12.12 *
           (184431.01 * std::exp(-10.43329537 * x - 2.27965105 * x * x) -
            damping(x, 1.4826) * dispersion);
}

/// The form of Gribakin and Flambaum.
double caesium(double r)
{
    const double dispersion =
        7020 * std::pow(r, -6) + 1.1e6 * std::pow(r, -8) + 1.7e8 * std::pow(r, -10);
    return 242200 *
           (0.0008 * std::pow(r, 5.53) * std::exp(-1.072 * r) - damping(r, 23.165) * dispersion);
}

potential power_law(double strength, double power)
{
    return [=](double r) { return strength * std::pow(r, -power); };
}

} // namespace

BOOST_AUTO_TEST_CASE(charged_and_optical_reference)
{
    const std::map<std::string, nucleus> cases = {
        {"proton_real", {2.4, 4.4, 0.65, 1.36, 4.4, 25}},
        {"attractive_real", {2.4, 4.4, 0.65, -1.36, 4.4, 25}},
        {"alpha_real", {28, 7.6, 0.6, 44.4, 7.4, 25}},
        {"ion_real", {36, 10.5, 0.6, 672, 10.2, 28}},
        {"neutron_optical", {1.9, 6.3, 0.65, 0, 6.3, 25, 0.47, 6.3, 0.5}},
        {"proton_optical", {1.9, 6.3, 0.65, 1.9, 6.3, 25, 0.47, 6.3, 0.5}},
        {"ion_optical", {36, 10.5, 0.6, 672, 10.2, 28, 18, 10.3, 0.45}},
        {"sub_barrier_optical", {30, 8, 0.6, 193.2, 7.8, 25, 9, 7.8, 0.45}}};
    int rows = 0;
    for (const auto& [name, target] : cases)
        for (const auto& row : table_rows("charged_and_optical.csv", name)) {
            BOOST_TEST_INFO_SCOPE(name << ", l = " << row[1] << ", E = " << row[2]);
            const double energy = std::stod(row[2]);
            const complex exact(std::stod(row[4]), std::stod(row[5]));
            optical_problem p{target, std::stoi(row[1]), target.r_max};
            p.coulomb = target.charge;
            for (const double tolerance : {1e-3, 1e-9})
                BOOST_TEST(std::abs(radial::s_matrix(p, energy, tolerance) - exact) <= tolerance);
            p.breakpoints = {target.r_charge};
            BOOST_TEST(std::abs(radial::s_matrix(p, energy, 1e-11) - exact) <= 1e-11);
            ++rows;
            if (target.absorption != 0)
                continue;
            const potential real_part = [&p](double r) { return p.potential(r).real(); };
            const problem real = with_coulomb({real_part, p.l, p.r_max}, p.coulomb);
            BOOST_TEST(distance(radial::phase_shift(real, energy, 1e-9), std::stod(row[6])) <=
                       1e-9);
            BOOST_TEST(std::abs(radial::s_matrix(real, energy, 1e-9) - exact) <= 1e-9);
        }
    BOOST_TEST(rows == 38);
}

BOOST_AUTO_TEST_CASE(a_point_charge_alone_does_not_scatter)
{
    for (const double eta : {-20.0, -1.0, 0.3, 30.0})
        for (const int l : {0, 1, 100})
            for (const double r_max : {0.1, 40.0, infinite}) {
                // The constant keeps the solver from leaving out the whole potential.
                const potential charge = [=](double r) {
                    return 4 * eta / r + (r < 40 ? 1e-12 : 0);
                };
                const problem p = with_coulomb({charge, l, r_max}, 4 * eta);
                BOOST_TEST(std::abs(radial::s_matrix(p, 4, 1e-10) - 1.0) <= 1e-10 + 4e-11);
            }
}

BOOST_AUTO_TEST_CASE(absorbing_square_well)
{
    for (const complex depth : {complex(10, 3), complex(-5, 4000), complex(2, -0.5)}) {
        optical_problem p{[depth](double r) { return r < 1 ? -depth : 0; }, 0, infinite};
        p.breakpoints = {1};
        const vec energies = {30, 0.01, 7, 7.1, 7.2};
        const std::vector<complex> found = radial::s_matrix(p, energies, 1e-10);
        for (std::size_t n = 0; n < energies.size(); ++n) {
            const double k = std::sqrt(energies[n]);
            const complex q = std::sqrt(energies[n] + depth);
            const complex ratio = i_unit * k * std::tan(q) / q;
            const complex exact = std::polar(1.0, -2 * k) * (1.0 + ratio) / (1.0 - ratio);
            BOOST_TEST(std::abs(found[n] - exact) <= 1e-10);

            const radial::wave<complex> y = radial::scattering_wave(p, energies[n], 1e-10);
            const auto outside = [&](double r) {
                return std::sin(k * r) + (exact - 1.0) / (2.0 * i_unit) * std::polar(1.0, k * r);
            };
            BOOST_TEST(std::abs(y(8) - outside(8)) <= 1e-10);
            BOOST_TEST(std::abs(y(0.9) - outside(1) * std::sin(0.9 * q) / std::sin(q)) <= 1e-10);
        }
        const complex q = std::sqrt(depth);
        BOOST_TEST(std::abs(radial::scattering_length(p, 1e-10) - (1.0 - std::tan(q) / q)) <=
                   1e-10);
    }
}

BOOST_AUTO_TEST_CASE(a_coulomb_wave_has_gamows_slope_at_the_origin)
{
    for (const double eta : {-3.0, 0.5, 8.0}) {
        const problem p = with_coulomb({power_law(2 * eta, 1), 0, 5}, 2 * eta);
        const double gamow = std::sqrt(2 * pi * eta / std::expm1(2 * pi * eta));
        BOOST_TEST(std::abs(radial::scattering_wave(p, 1, 1e-10).derivative(0) / gamow - 1) < 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(scattering_lengths)
{
    const std::map<std::string, problem> cases = {
        {"square_well", with_breakpoints({square_well(10), 0, infinite}, {1})},
        {"square_well_near_pole", {square_well(2.467), 0, 1}},
        {"exponential", {[](double r) { return -5 * std::exp(-r); }, 0, infinite}},
        {"hulthen", {[](double r) { return -0.6 / (std::exp(0.3 * r) - 1); }, 0, infinite}},
        {"static_hydrogen",
         {[](double r) { return -2 * (1 + 1 / r) * std::exp(-2 * r); }, 0, infinite}},
        {"malfliet_tjon",
         {[](double r) {
              return (1438.72 * std::exp(-3.11 * r) - 626.885 * std::exp(-1.55 * r)) / (41.47 * r);
          },
          0, infinite}},
        {"core_r4", {power_law(-100, 4), 0, infinite, 1}},
        {"core_r6", {power_law(-2000, 6), 0, infinite, 1}},
        {"lennard_jones", {lennard_jones, 0, infinite}},
        {"lennard_jones_deep", {deep_lennard_jones, 0, infinite}},
        {"helium", {helium, 0, infinite}},
        {"caesium", {caesium, 0, infinite, 4}}};
    for (const auto& [name, p] : cases) {
        const double exact = std::stod(table_rows("scattering_lengths.csv", name).at(0)[1]);
        // Rounding the depth of the well near its pole moves the length by 3e-9.
        for (const double tolerance : {1e3, 1e-2, 1e-5, std::abs(exact) > 1000 ? 5e-8 : 1e-9}) {
            BOOST_TEST_INFO_SCOPE(name << " to " << tolerance);
            BOOST_TEST(std::abs(radial::scattering_length(p, tolerance) - exact) <= tolerance);
        }
    }
    for (const double power : {3.5, 4.0, 12.0}) {
        const double nu = 1 / (power - 2);
        const double exact = std::pow(nu * 3, 2 * nu) * std::tgamma(1 - nu) / std::tgamma(1 + nu);
        const problem p{power_law(9, power), 0, infinite};
        BOOST_TEST(std::abs(radial::scattering_length(p, 1e-10) - exact) <= 1e-10);
    }
    BOOST_TEST(std::abs(radial::scattering_length(problem{nothing, 0, infinite, 2}, 1e-12) - 2) <=
               1e-12);
    BOOST_TEST(std::abs(radial::scattering_length(problem{nothing, 0, 7}, 1e-12)) <= 1e-12);

    const auto length = [](const problem& p) {
        return [=] { radial::scattering_length(p, 1e-9); };
    };
    check_refusal<pl::tolerance_error>(length(cases.at("square_well_near_pole")), {"round-off"});
    check_refusal<pl::unsuitable_system>(length({power_law(1, 3), 0, infinite, 1}), {"1/r^3"});
    check_refusal<pl::tolerance_error>(length({poeschl_teller(2), 0, infinite}), {"infinity"});
    check_refusal<pl::argument_error>(length({nothing, 1, 5}), {"l = 1"});
    check_refusal<pl::argument_error>(length(with_coulomb({nothing, 0, 5}, 2)), {"coulomb = 2"});
}

BOOST_AUTO_TEST_CASE(two_grids_that_agree_by_accident)
{
    // Outside a core of radius 1, -C / r^6 is solved by Bessel functions of order 1/4. For some C,
    // the first two grids beside the core have the same error.
    for (double strength = 50; strength < 300; ++strength) {
        const double x = std::sqrt(strength) / 2;
        const double exact = std::sqrt(x / 2) * std::tgamma(0.75) / std::tgamma(1.25) *
                             boost::math::cyl_bessel_j(-0.25, x) /
                             boost::math::cyl_bessel_j(0.25, x);
        const problem p{[strength](double r) { return -strength / std::pow(r, 6); }, 0, infinite,
                        1};
        for (const double tolerance : {1e-5, 3.2e-6})
            BOOST_TEST(std::abs(radial::scattering_length(p, tolerance) - exact) <= tolerance,
                       "C = " << strength);
    }
}

BOOST_AUTO_TEST_CASE(a_scattering_length_with_a_jump_in_its_tail)
{
    // For V = -c^2 / r^4, y is r sin(c / r + phase). Here c falls from 2 to 1 at r = 20.
    const potential tail = [](double r) { return -(r < 20 ? 4 : 1) / std::pow(r, 4); };
    const double phase = std::atan(std::tan(2.0 / 20 - 2) / 2) - 1.0 / 20;
    for (const vec& breakpoints : {vec{}, vec{20}}) {
        const problem p = with_breakpoints({tail, 0, infinite, 1}, breakpoints);
        BOOST_TEST(std::abs(radial::scattering_length(p, 1e-9) + 1 / std::tan(phase)) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(coulomb_functions_against_40_digits)
{
    const auto rows = table_rows("coulomb_functions.csv", "coulomb");
    BOOST_TEST(rows.size() == 168U);
    for (const auto& row : rows) {
        BOOST_TEST_INFO_SCOPE("l = " << row[1] << ", eta = " << row[2] << ", rho = " << row[3]);
        const inner::coulomb_values found =
            inner::coulomb_functions(std::stoi(row[1]), std::stod(row[2]), std::stod(row[3]));
        const double scale = std::ldexp(1, found.exponent - std::stoi(row[4]));
        const complex f(std::stod(row[5]), std::stod(row[6]));
        const complex g(std::stod(row[7]), std::stod(row[8]));
        const double allowed = 1e-14 + 2e-15 * (std::abs(std::stod(row[2])) + std::stod(row[1]));
        BOOST_TEST(std::abs(complex(found.f.value, found.f.slope) / scale / f - 1.0) < allowed);
        BOOST_TEST(std::abs(complex(found.g.value, found.g.slope) * scale / g - 1.0) < allowed);
    }
}

BOOST_AUTO_TEST_CASE(every_vector_width_crosses_a_sector_alike)
{
    // y'' = -E y, from y = 0 and y' = 1 over a length of 10.
    constexpr std::size_t lanes = 32;
    const vec table(401);
    const vec zeros(lanes);
    const vec ones(lanes, 1);
    vec energies;
    for (std::size_t lane = 0; lane < lanes; ++lane)
        energies.push_back(3 + 0.1 * static_cast<double>(lane));
    const inner::weight_values weights = inner::fitted_weights(4.5 * 0.025 * 0.025);
    for (std::size_t width = inner::processor_lanes(); width >= 2; width /= 2) {
        vec values(lanes);
        vec slopes(lanes);
        vec squares(lanes);
        std::vector<std::uint64_t> nodes(lanes);
        inner::run_vectorised(inner::march_kernel<double>{table.data(), 1, 400, 0.025,
                                                          weights.data(), lanes, energies.data(),
                                                          zeros.data(), ones.data(), values.data(),
                                                          slopes.data(), squares.data(),
                                                          nodes.data(), nullptr, lanes},
                              width);
        for (std::size_t lane = 0; lane < lanes; ++lane) {
            const double k = std::sqrt(energies[lane]);
            BOOST_TEST(std::abs(values[lane] - std::sin(10 * k) / k) < 1e-12);
            BOOST_TEST(std::abs(slopes[lane] - std::cos(10 * k)) < 1e-12);
            BOOST_TEST(static_cast<double>(nodes[lane]) == std::floor(10 * k / pi));
        }
        const vec terms = {0, 0, 0, 1};
        inner::run_vectorised(inner::clenshaw_kernel<double>{terms.data(), 3, 3, 4, energies.data(),
                                                             values.data(), lanes - 3},
                              width);
        for (std::size_t lane = 0; lane < lanes - 3; ++lane)
            BOOST_TEST(std::abs(values[lane] - std::cos(3 * std::acos((energies[lane] - 5) / 2))) <
                       1e-13);
    }
}

BOOST_AUTO_TEST_SUITE_END()
