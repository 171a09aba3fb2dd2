#include "radial/potentials.hpp"

#include <boost/math/special_functions/airy.hpp>
#include <boost/math/special_functions/bessel.hpp>

#include <map>

BOOST_AUTO_TEST_SUITE(bound_states)

namespace {

using namespace radial_test;

const potential radius = [](double r) { return r; };

/// The root of an increasing function.
double bisect(const potential& function, double low, double high)
{
    for (int i = 0; i < 100; ++i)
        (function((low + high) / 2) < 0 ? low : high) = (low + high) / 2;
    return low;
}

/// An independent solution for walls at both ends: Pruefer's angle at r_max, by the classical
/// Runge-Kutta method. It passes (n + 1) pi at level n.
double final_angle(const problem& p, double energy)
{
    constexpr int steps = 6000;
    const double h = (p.r_max - p.r_min) / steps;
    const auto rate = [&](double r, double angle) {
        return 8 - (p.potential(r) + p.l * (p.l + 1) / (r * r) + 64 - energy) *
                       std::pow(std::sin(angle), 2) / 8;
    };
    double angle = 0;
    for (int i = 0; i < steps; ++i) {
        const double r = p.r_min + i * h;
        const double a = rate(r, angle);
        const double b = rate(r + h / 2, angle + h / 2 * a);
        const double c = rate(r + h / 2, angle + h / 2 * b);
        angle += h / 6 * (a + 2 * b + 2 * c + rate(r + h, angle + h * c));
    }
    return angle;
}

} // namespace

BOOST_AUTO_TEST_CASE(reference_energies_and_mean_radii)
{
    const std::map<std::string, problem> cases = {
        {"woods_saxon", with_wall({woods_saxon, 0, 15})},
        {"morse", {morse, 0, infinite}},
        {"hydrogen", with_coulomb({hydrogen, 0, infinite}, -2)},
        {"hulthen", {hulthen, 0, infinite}},
        {"lennard_jones", {deep_lennard_jones, 0, infinite}},
        {"double_well", with_wall({double_well, 0, 7, 1})}};
    int rows = 0;
    for (auto [name, p] : cases)
        for (const auto& row : table_rows("bound_states.csv", name)) {
            BOOST_TEST_INFO_SCOPE(name << ", l = " << row[1] << ", n = " << row[2]);
            p.l = std::stoi(row[1]);
            const int n = std::stoi(row[2]);
            const radial::level level = radial::bound_state(p, n, 1e-9);
            BOOST_TEST(level.n == n);
            BOOST_TEST(std::abs(level.energy - std::stod(row[3])) <= 1e-9);
            BOOST_TEST(std::abs(radial::bound_state(p, n, 1e-2).energy - std::stod(row[3])) <=
                       1e-2);
            // Rounding V, by 1e-14, mixes the lowest pair, which is split by 4e-6.
            const double allowed = name == "double_well" && n < 2 ? 1e-8 : 1e-9;
            const double mean = radial::matrix_element(level.wave, radius, level.wave);
            BOOST_TEST(std::abs(mean / std::stod(row[4]) - 1) <= allowed);
            ++rows;
        }
    BOOST_TEST(rows == 47);
}

BOOST_AUTO_TEST_CASE(whole_spectra)
{
    vec table;
    for (const auto& row : table_rows("bound_states.csv", "woods_saxon"))
        if (row[1] == "0")
            table.push_back(std::stod(row[3]));
    const vec vibrations =
        first_values(18, [](double n) { return -std::pow(std::sqrt(320.0) - n - 0.5, 2); });
    const vec balmer = first_values(31, [](double n) { return -1 / std::pow(n + 1, 2); });
    for (const double tolerance : {1e-3, 1e-8, 1e-11}) {
        check_levels(radial::bound_states(with_wall({woods_saxon, 0, 15}), 0, tolerance), table,
                     tolerance);
        check_levels(radial::bound_states(problem{morse, 0, infinite}, 0, tolerance), vibrations,
                     tolerance);
        check_levels(radial::bound_states(with_coulomb({hydrogen, 0, 3}, -2), -1e-3, tolerance),
                     balmer, tolerance);
    }
    check_levels(radial::bound_states(problem{hydrogen, 0, infinite}, -1e-3, 1e-9), balmer, 1e-9);
    const potential noisy = [](double r) { return static_cast<float>(woods_saxon(r)); };
    check_levels(radial::bound_states(with_wall({noisy, 0, 15}), 0, 1e-3), table, 1e-3);
    BOOST_TEST(radial::bound_states(problem{deep_lennard_jones, 0, 1e5}, 7, 1e-9).size() == 15U);
    BOOST_TEST(radial::bound_states(problem{hulthen, 0, infinite}, infinite, 1e-9).size() == 6U);
    for (const double high : {-303.0, -1e300, -infinite})
        BOOST_TEST(radial::bound_states(problem{morse, 0, infinite}, high, 1e-9).empty());
    for (const double charge : {0.0, 50.0})
        BOOST_TEST(radial::bound_states(with_coulomb({nothing, 0, 5}, charge), 0, 1e-9).empty());
}

BOOST_AUTO_TEST_CASE(potentials_that_confine_or_settle_above_zero)
{
    for (const int l : {0, 1, 40})
        check_levels(
            radial::bound_states(problem{[](double r) { return r * r; }, l, infinite}, 200, 1e-10),
            first_values((201 - 2 * l) / 4, [l](double n) { return 4 * n + 2 * l + 3; }), 1e-10);
    check_levels(
        radial::bound_states(problem{radius, 0, infinite}, 10, 1e-10),
        first_values(6, [](double n) { return -boost::math::airy_ai_zero<double>(int(n) + 1); }),
        1e-10);
    check_levels(radial::bound_states(with_wall({nothing, 3, 2}), 300, 1e-10),
                 first_values(9,
                              [](double n) {
                                  return std::pow(
                                      boost::math::cyl_bessel_j_zero(3.5, int(n) + 1) / 2, 2);
                              }),
                 1e-10);
    BOOST_TEST(std::abs(radial::bound_state(with_wall({nothing, 0, 1}), 999, 1e-7).energy -
                        1e6 * pi * pi) <= 1e-7);
    const problem raised{[](double r) { return 320 * std::pow(1 - std::exp(3 - r), 2); }, 0,
                         infinite};
    check_levels(
        radial::bound_states(raised, 1000, 1e-9),
        first_values(18, [](double n) { return 320 - std::pow(std::sqrt(320.0) - n - 0.5, 2); }),
        1e-9);
}

BOOST_AUTO_TEST_CASE(a_small_well_in_a_large_box)
{
    const auto energy = [](const problem& p, int n) {
        return radial::bound_state(p, n, 1e-10).energy;
    };
    BOOST_TEST(std::abs(energy(with_wall({hydrogen, 0, 1e5}), 3) + 1.0 / 16) <= 1e-10);
    BOOST_TEST(std::abs(energy(with_wall({deep_lennard_jones, 0, 1e5}), 14) +
                        1.794658375369509e-5) <= 1e-10);
    for (const double r_max : {1e15, std::numeric_limits<double>::max()})
        BOOST_TEST(std::abs(energy({hydrogen, 0, r_max}, 3) + 1.0 / 16) <= 1e-10);
    // This formula is NaN beyond r = 433. The lowest level does not feel the wall of the table.
    for (const problem& p : {problem{woods_saxon, 0, 1e5}, with_wall({woods_saxon, 0, 1e5}),
                             problem{woods_saxon, 0, infinite}})
        BOOST_TEST(std::abs(energy(p, 0) + 49.45778872808258) <= 1e-10);
    // 1/r^2 terms that all but make the particle fall in, and that make a wall.
    BOOST_TEST(
        std::abs(energy({[](double r) { return r * r - 0.2499 / (r * r); }, 0, infinite}, 0) -
                 2.02) <= 1e-10);
    BOOST_TEST(std::abs(energy(with_wall({[](double r) { return 6 / std::pow(std::cos(r), 2); }, 0,
                                          pi / 2}),
                               1) -
                        36) <= 1e-10);
}

BOOST_AUTO_TEST_CASE(square_wells_with_and_without_breakpoints)
{
    vec exact;
    for (const int n : {0, 1, 2})
        exact.push_back(bisect(
            [n](double energy) {
                const double q = std::sqrt(energy + 100);
                return q + std::atan2(q, std::sqrt(-energy)) - (n + 1) * pi;
            },
            -100, 0));
    for (const problem& p : {problem{square_well(100), 0, 1}, problem{square_well(100), 0, 2.7},
                             with_breakpoints({square_well(100), 0, infinite}, {1})})
        check_levels(radial::bound_states(p, 0, 1e-10), exact, 1e-10);
}

BOOST_AUTO_TEST_CASE(levels_at_the_threshold)
{
    // -s (s + 1) / cosh^2 r has a level at -(s - 1)^2 if s > 1.
    for (const double excess : {1e-2, 1e-5, 1e-8}) {
        const problem p{poeschl_teller((1 + excess) * (2 + excess)), 0, infinite};
        const levels found = radial::bound_states(p, 0, 1e-9);
        BOOST_REQUIRE(found.size() == 1U);
        BOOST_TEST(std::abs(std::sqrt(-found[0].energy) / excess - 1) < 1e-6);
    }
    for (const double depth : {2.0, 2 - 1e-9})
        BOOST_TEST(radial::bound_states(problem{poeschl_teller(depth), 0, 40}, 0, 1e-9).empty());
}

BOOST_AUTO_TEST_CASE(a_small_well_is_found_anywhere)
{
    for (const double r_max : {1e5, infinite})
        for (const double centre : {40.0, 777.7, 61234.5})
            check_levels(
                radial::bound_states(problem{poeschl_teller(6, centre), 0, r_max}, -0.1, 1e-9),
                {-4, -1}, 1e-9);
    // Every sample of the survey lies above these levels.
    const potential parabola = [](double r) { return std::pow(r - 61234.5, 2); };
    check_levels(radial::bound_states(problem{parabola, 0, infinite}, 4, 1e-9), {1, 3}, 1e-9);
}

BOOST_AUTO_TEST_CASE(wells_that_do_not_feel_each_other)
{
    // Two oscillators, whose levels differ by far less than the error of a coarse grid.
    for (const double shift : {1e-6, -1e-6, 0.0}) {
        const problem p{[shift](double r) {
                            return std::min(std::pow(r - 12, 2),
                                            9 * std::pow(r - 32, 2) - 2 + shift);
                        },
                        0, infinite};
        const levels found = radial::bound_states(p, 4, 1e-9);
        check_levels(found, {1 + std::min(shift, 0.0), 1 + std::max(shift, 0.0), 3}, 1e-9);
        BOOST_TEST(std::abs(radial::bound_state(p, 1, 1e-9).energy - found[1].energy) <= 2e-9);
        if (shift == 0) {
            check_refusal<pl::tolerance_error>([&] { found[0].wave(12); },
                                               {"level 0", "round-off"});
            const radial::wave<>& mixed = found[1].wave;
            const radial::wave<>& good = found[2].wave;
            check_refusal<pl::tolerance_error>([&] { radial::matrix_element(mixed, radius, good); },
                                               {"level 1"});
            check_refusal<pl::tolerance_error>([&] { radial::matrix_element(good, radius, mixed); },
                                               {"level 1"});
            continue;
        }
        const radial::wave<> lowest = radial::bound_state(p, 0, 1e-3).wave;
        BOOST_TEST(std::abs(radial::matrix_element(lowest, radius, lowest) -
                            (shift > 0 ? 12 : 32)) < 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(random_wells_against_runge_kutta)
{
    seeded_numbers between(3);
    for (int trial = 0; trial < 8; ++trial) {
        const std::array<double, 4> c = {between(-90, 0), between(1, 3), between(-90, 90),
                                         between(3, 5)};
        const problem p = with_wall({[c](double r) {
                                         return c[0] * std::exp(-4 * std::pow(r - c[1], 2)) +
                                                c[2] * std::exp(-2 * std::pow(r - c[3], 2));
                                     },
                                     trial % 3, 6, 0.5});
        const levels found = radial::bound_states(p, 5, 1e-6);
        BOOST_TEST(static_cast<double>(found.size()) == std::floor(final_angle(p, 5) / pi));
        for (const radial::level& level : found) {
            BOOST_TEST(final_angle(p, level.energy - 1e-6) < (level.n + 1) * pi);
            BOOST_TEST(final_angle(p, level.energy + 1e-6) > (level.n + 1) * pi);
        }
    }
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto level = [](const problem& p, int n, double tolerance = 1e-8) {
        return [=] { radial::bound_state(p, n, tolerance); };
    };
    const auto all = [](const problem& p, double high) {
        return [=] { radial::bound_states(p, high, 1e-8); };
    };
    check_refusal<pl::argument_error>(level({morse, 0, infinite}, 18), {"18 bound levels"});
    check_refusal<pl::argument_error>(level({deep_lennard_jones, 0, infinite}, 15), {"has 15"});
    check_refusal<pl::argument_error>(level({nothing, 2, 9}, 0), {"has 0"});
    check_refusal<pl::argument_error>(level({morse, 0, 9}, -1), {"n = -1"});
    check_refusal<pl::argument_error>(level({morse, 0, 9}, 0, 0), {"tolerance"});
    check_refusal<pl::tolerance_error>(level({morse, 0, 9}, 0, 1e-15), {"round-off"});
    check_refusal<pl::tolerance_error>(level(with_wall({nothing, 0, 1}), 2000000000), {"limit"});
    check_refusal<pl::argument_error>(all({morse, 0, 9}, std::nan("")), {"NaN"});
    check_refusal<pl::tolerance_error>(all({hydrogen, 0, infinite}, -1e-7), {"3162 levels"});

    const problem without_wall{[](double r) { return r * r; }, 0, 10};
    check_refusal<pl::argument_error>(level(without_wall, 0), {"has 0", "set wall"});
    check_refusal<pl::argument_error>(all(without_wall, 20), {"r_max = 10", "set wall"});
    BOOST_TEST(radial::bound_states(without_wall, 2.9, 1e-8).empty());

    // Near the origin, this damped dispersion term is nothing but huge rounding errors.
    const potential cancelling = [](double r) {
        const double x = 3 * r;
        double sum = 0;
        for (int k = 6; k >= 0; --k)
            sum = 1 + sum * x / (k + 1);
        return 1e5 * (std::exp(-x) - (1 - std::exp(-x) * sum) / std::pow(r, 6));
    };
    check_refusal<pl::tolerance_error>(all({cancelling, 0, infinite}, 0), {"formula", "r_min"});

    const potential dipole = [](double r) { return -1 / (r * r); };
    const potential raised = [](double r) { return 5 - 2 / r; };
    for (const problem& p : {problem{hydrogen, 0, infinite}, with_coulomb({hydrogen, 3, 9}, -2),
                             problem{dipole, 0, infinite, 1}, problem{raised, 0, infinite}})
        check_refusal<pl::argument_error>(all(p, 5), {"infinitely many"});
    check_refusal<pl::argument_error>(all(with_wall({nothing, 0, 1}), infinite), {"infinitely"});
    check_refusal<pl::unsuitable_system>(level({dipole, 0, 9}, 0), {"singular"});
    check_refusal<pl::unsuitable_system>(level({[](double r) { return -r; }, 0, infinite}, 0),
                                         {"large r"});
}

BOOST_AUTO_TEST_SUITE_END()
