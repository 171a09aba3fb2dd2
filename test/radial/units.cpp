#include "radial/independent.hpp"

BOOST_AUTO_TEST_SUITE(units)

namespace {

using namespace radial_test;

const vec factors = {1e-15, 1e-12, 1e-9, 1e-4, 1, 1e3, 1e6};

/// The same problem with all lengths times `factor`, and so all energies over its square.
problem rescaled(const problem& p, double factor)
{
    problem result = p;
    result.potential = [function = p.potential, factor](double r) {
        return function(r / factor) / (factor * factor);
    };
    result.r_min *= factor;
    result.r_max *= factor;
    result.coulomb /= factor;
    result.left.b *= factor;
    if (result.right)
        result.right->b *= factor;
    for (double& r : result.breakpoints)
        r *= factor;
    return result;
}

void check_levels_in_all_units(const problem& p, double high, const vec& exact)
{
    for (const double factor : factors) {
        BOOST_TEST_INFO_SCOPE("lengths times " << factor);
        const double unit = 1 / (factor * factor);
        levels found = radial::bound_states(rescaled(p, factor), high * unit, 1e-9 * unit);
        for (radial::level& level : found)
            level.energy /= unit;
        check_levels(found, exact, 1e-9);
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(a_narrow_well_beside_a_wide_one)
{
    const layers wells{{0, 5, 12.55, 12.85, infinite}, {-1, 0, -8, 0}};
    check_levels_in_all_units(wells.as_problem(), 0, wells.levels(0));

    seeded_numbers between(11);
    for (int trial = 0; trial < 8; ++trial) {
        const double edge = between(1, 6);
        const double start = edge * between(1.5, 6);
        layers stack{{0, edge, start, start * between(1.01, 1.03), trial % 2 == 0 ? infinite : 1e4},
                     {between(-3, -1), 0, between(-30, -5), 0}};
        if (trial >= 4) {
            stack.edges.front() = -edge;
            stack.left = {between(-1, 1), 1};
        }
        check_levels_in_all_units(stack.as_problem(), -1e-3, stack.levels(-1e-3));
    }
}

BOOST_AUTO_TEST_CASE(lone_wells_far_from_the_origin)
{
    check_levels_in_all_units({poeschl_teller(6, 777.7), 0, infinite}, -0.1, {-4, -1});
    const layers well{{0, 5000.5, 5001.5, infinite}, {2, -8, 2}};
    check_levels_in_all_units(well.as_problem(), 0, well.levels(0));
    const layers in_a_box{{0, 5000.5, 5001.5, 1e7}, {0, -10, 0}};
    check_levels_in_all_units(in_a_box.as_problem(), -0.1, in_a_box.levels(-0.1));
}

BOOST_AUTO_TEST_CASE(a_distant_well_whose_wall_is_enormous_at_the_origin)
{
    for (const double centre : {60.0, 75.0, 80.0, 100.0}) {
        const potential well = [centre](double r) {
            return 100 * std::exp(centre - r) * (std::exp(centre - r) - 2);
        };
        check_levels_in_all_units({well, 0, infinite}, 0,
                                  first_values(10, [](double n) { return -std::pow(9.5 - n, 2); }));
    }
}

BOOST_AUTO_TEST_CASE(a_distant_well_beside_another)
{
    // The inner well sets the size of the potential, and the outer one is 3e6 such sizes away.
    const layers wells{{0, 1e-4, 300, 303, infinite}, {-1e7, 0, -8, 0}};
    check_levels_in_all_units(wells.as_problem(), 0, wells.levels(0));
}

BOOST_AUTO_TEST_CASE(wells_at_the_limit_of_the_resolution)
{
    // The shallow well sets the size of the potential, and the wide step must not take its place.
    for (const double start : {45.0, 5e6}) {
        const double width = (1 + start) / 64;
        const double depth = 10 / (width * width);
        const layers wells{{0, 1, start, start + width, 1e9, infinite},
                           {-0.2, 0, -depth, 3e-18, 0}};
        check_levels_in_all_units(with_breakpoints(wells.as_problem(), {1}), -depth / 2,
                                  wells.levels(-depth / 2));
    }
}

BOOST_AUTO_TEST_CASE(smooth_and_singular_potentials)
{
    check_levels_in_all_units(with_coulomb({hydrogen, 0, 3}, -2), -0.1, {-1, -0.25, -1.0 / 9});
    check_levels_in_all_units({[](double r) { return r * r - 0.25 / (r * r); }, 0, infinite}, 7,
                              {2, 6});
    check_levels_in_all_units({[](double x) { return x * x; }, 0, infinite, -infinite}, 6,
                              {1, 3, 5});
    check_levels_in_all_units({hulthen, 0, infinite}, -0.1, first_values(2, [](double n) {
                                  return -std::pow(1 / (n + 1) - 0.025 * (n + 1), 2);
                              }));
}

BOOST_AUTO_TEST_CASE(scattering_and_waves)
{
    for (const double factor : factors) {
        BOOST_TEST_INFO_SCOPE("lengths times " << factor);
        const double unit = 1 / (factor * factor);
        const problem p = rescaled({poeschl_teller(6), 0, infinite}, factor);
        BOOST_TEST(distance(radial::phase_shift(p, unit, 1e-10), pi / 4 + std::atan(2)) <= 1e-10);
        BOOST_TEST(std::abs(radial::scattering_length(p, 1e-9 * factor) / factor - 1.5) <= 1e-9);
        BOOST_TEST(std::abs(radial::resonances(p, unit, 3 * unit, 1e-9 * unit).at(0) / unit - 2) <=
                   1e-9);

        const radial::wave<> y = radial::bound_state(p, 0, 1e-10 * unit).wave;
        BOOST_TEST(std::abs(y(factor) * std::sqrt(factor) -
                            std::sqrt(3) * std::tanh(1) / std::cosh(1)) <= 1e-9);
        BOOST_TEST(std::abs(radial::matrix_element(y, p.potential, y) / unit + 2.4) <= 1e-9);
        const radial::wave<> sine =
            radial::scattering_wave(rescaled({nothing, 0, 1}, factor), unit, 1e-10);
        BOOST_TEST(std::abs(radial::matrix_element(sine, p.potential,
                                                   radial::scattering_wave(p, unit, 1e-10)) *
                                factor +
                            std::sin(pi / 4 + std::atan(2))) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(poles)
{
    const auto row = table_rows("poles.csv", "lennard_jones").at(0);
    for (const double factor : factors) {
        const double unit = 1 / (factor * factor);
        const auto found = radial::quasi_bound_states(
            rescaled({lennard_jones, std::stoi(row[1]), infinite}, factor), infinite, 1e-9 * unit);
        BOOST_REQUIRE(found.size() == 1U);
        BOOST_TEST(std::abs(found[0].energy / unit - std::stod(row[2])) <= 1e-9);
        BOOST_TEST(std::abs(found[0].width / unit - std::stod(row[3])) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_broad_pole_in_a_long_tail)
{
    // The outgoing wave grows in the tail, so the error depends steeply on where it starts. The
    // pole is from Runge-Kutta steps in long double, along a ray in the complex plane of r.
    const problem p{[](double r) { return -12.5586 / (1 + std::pow(r / 2.61477, 5)); }, 1,
                    infinite};
    for (const double factor : factors) {
        const double unit = 1 / (factor * factor);
        const auto found = radial::quasi_bound_states(rescaled(p, factor), infinite, 1e-9 * unit);
        BOOST_REQUIRE(found.size() == 1U);
        BOOST_TEST(std::abs(found[0].energy / unit - 0.00706530207732) <= 1e-9);
        BOOST_TEST(std::abs(found[0].width / unit - 0.01329452176059) <= 1e-9);
    }
}

BOOST_AUTO_TEST_SUITE_END()
