#include "problems/woods_saxon.hpp"
#include "support/common.hpp"
#include "support/table.hpp"

#include <odeint_phaselag/radial.hpp>

#include <boost/math/special_functions/bessel_prime.hpp>

#include <random>

namespace {

namespace radial = pl::radial;
using boost::math::sph_bessel;
using boost::math::sph_neumann;
using potential = std::function<double(double)>;
using problem = radial::problem<potential>;

const potential woods_saxon = problems::woods_saxon_potential;
const potential lennard_jones = [](double r) { return 500 * (std::pow(r, -12) - std::pow(r, -6)); };
const potential nothing = [](double) { return 0.0; };

double distance(double a, double b)
{
    return std::abs(std::remainder(a - b, pi));
}

void check_shift(const problem& p, double energy, double exact,
                 std::initializer_list<double> tolerances = {1e-4, 1e-7, 1e-10})
{
    for (const double tolerance : tolerances) {
        const double shift = radial::phase_shift(p, energy, tolerance);
        BOOST_TEST((shift >= 0 && shift < pi));
        BOOST_TEST(distance(shift, exact) <= tolerance, "l = " << p.l << ", E = " << energy << ": "
                                                               << distance(shift, exact) << " > "
                                                               << tolerance);
    }
}

/// delta from y'/y at r.
double match(unsigned l, double energy, double r, double log_slope)
{
    const double k = std::sqrt(energy);
    const double g = (log_slope - 1 / r) / k;
    return std::atan((boost::math::sph_bessel_prime(l, k * r) - g * sph_bessel(l, k * r)) /
                     (boost::math::sph_neumann_prime(l, k * r) - g * sph_neumann(l, k * r)));
}

/// An independent solution: the Pruefer angle, with an adaptive Runge-Kutta method between `stops`.
double by_runge_kutta(const problem& p, double energy, const vec& stops)
{
    using angle = std::array<long double, 1>;
    const long double k = std::sqrt(energy);
    angle theta = {p.r_min > 0 ? 0 : std::atan(k * stops[0] / (p.l + 1))};
    const auto system = [&](const angle& y, angle& d, long double r) {
        const long double centrifugal = p.l == 0 ? 0 : p.l * (p.l + 1) / (r * r);
        d[0] = k - (p.potential(static_cast<double>(r)) + centrifugal) *
                       std::pow(std::sin(y[0]), 2) / k;
    };
    for (std::size_t i = 0; i + 1 < stops.size(); ++i)
        odeint::integrate_adaptive(
            odeint::make_controlled(1e-16L, 0.0L, 0.01L,
                                    odeint::runge_kutta_dopri5<angle, long double>()),
            system, theta, static_cast<long double>(stops[i]),
            static_cast<long double>(stops[i + 1]), 1e-9L);
    return match(static_cast<unsigned>(p.l), energy, p.r_max,
                 static_cast<double>(k / std::tan(theta[0])));
}

} // namespace

BOOST_AUTO_TEST_SUITE(radial_equation)

BOOST_AUTO_TEST_CASE(reference_table)
{
    int rows = 0;
    for (const auto& [name, function] :
         {std::pair("woods_saxon", woods_saxon), std::pair("lennard_jones", lennard_jones)})
        for (const auto& row : table_rows("phase_shifts.csv", name)) {
            const problem p{function, std::stoi(row[1]), std::stod(row[3]), std::stod(row[2])};
            check_shift(p, std::stod(row[4]), std::stod(row[5]), {1e-3, 1e-6, 1e-9});
            if (row[5].size() > 20)
                check_shift(p, std::stod(row[4]), std::stod(row[5]), {1e-12});
            ++rows;
        }
    BOOST_TEST(rows == 12);
    // The repulsion needs no hard core: at r = 0.6 the solution has died out.
    check_shift({lennard_jones, 5, 15}, 25, 1.7631740296, {1e-9});
}

BOOST_AUTO_TEST_CASE(hard_spheres_and_free_waves)
{
    for (const unsigned l : {0U, 1U, 7U, 100U, 400U})
        for (const double energy : {1e-6, 0.3, 40.0, 2e4}) {
            const double x = std::sqrt(energy) * 1.25;
            const double exact =
                l > 50 && x < 10 ? 0 : std::atan(sph_bessel(l, x) / sph_neumann(l, x));
            check_shift({nothing, static_cast<int>(l), 6, 1.25}, energy, exact);
            BOOST_TEST(radial::phase_shift(problem{nothing, static_cast<int>(l), 6}, energy,
                                           1e-9) <= 1e-9);
        }
}

BOOST_AUTO_TEST_CASE(square_wells_and_barriers_that_end_at_r_max)
{
    for (const unsigned l : {0U, 3U, 30U})
        for (const double depth : {900.0, -150.0}) {
            const double inner = std::sqrt(200 + depth);
            const double log_slope = 0.5 + inner * boost::math::sph_bessel_prime(l, 2 * inner) /
                                               sph_bessel(l, 2 * inner);
            check_shift({[=](double r) { return r < 2 ? -depth : 0; }, static_cast<int>(l), 2}, 200,
                        match(l, 200, 2, log_slope));
        }
    // Through this barrier the solution grows by exp(2000).
    check_shift({[](double) { return 1e6 + 4; }, 0, 2}, 4, match(0, 4, 2, 1000));
}

BOOST_AUTO_TEST_CASE(many_barriers_do_not_overflow)
{
    const problem p{[](double r) { return 6000 * std::pow(std::sin(2 * r), 2) - 1000; }, 0, 8 * pi};
    check_shift(p, 30, by_runge_kutta(p, 30, {0, p.r_max}), {1e-8});
}

BOOST_AUTO_TEST_CASE(inverse_square_potentials)
{
    // c / r^2 turns l + 1/2 into another order of Bessel function.
    for (const int l : {0, 2, 100})
        for (const double c : {-0.1, 3.0}) {
            const double order = std::sqrt((l + 0.5) * (l + 0.5) + c);
            const double log_slope = 0.05 + 12 * boost::math::cyl_bessel_j_prime(order, 120.0) /
                                                boost::math::cyl_bessel_j(order, 120.0);
            check_shift({[c](double r) { return c / r / r; }, l, 10}, 144,
                        match(static_cast<unsigned>(l), 144, 10, log_slope));
        }
}

BOOST_AUTO_TEST_CASE(poeschl_teller_well)
{
    const problem p{[](double r) { return -6 / std::pow(std::cosh(r), 2); }, 0, 20};
    for (const double k : {0.01, 1.0, 30.0})
        check_shift(p, k * k, std::atan(1 / k) + std::atan(2 / k));
}

BOOST_AUTO_TEST_CASE(singular_origins)
{
    const potential yukawa = [](double r) { return -40 * std::exp(-r) / r; };
    const potential hulthen = [](double r) { return 5 * std::exp(-r) / (1 - std::exp(-r)); };
    for (const potential& function : {yukawa, hulthen})
        for (const int l : {0, 1, 12})
            for (const double energy : {0.5, 300.0}) {
                const problem p{function, l, 12};
                check_shift(p, energy, by_runge_kutta(p, energy, {1e-8, 12}), {1e-5, 1e-9});
            }
}

BOOST_AUTO_TEST_CASE(kinks_and_narrow_features)
{
    const problem sphere{[](double r) { return r < 2.1 ? 10 * (3 - r * r / 4.41) / 4.2 : 10 / r; },
                         1, 9};
    check_shift(sphere, 7, by_runge_kutta(sphere, 7, {1e-6, 2.1, 9}));
    const problem wedge{[](double r) { return std::min(4 * (r - 3.3), 0.0); }, 0, 7};
    check_shift(wedge, 7, by_runge_kutta(wedge, 7, {0, 3.3, 7}), {1e-4, 1e-7});
    const problem spike{[](double r) { return 0.5 * std::exp(-std::pow((r - 4.123) / 0.002, 2)); },
                        0, 10};
    check_shift(spike, 1, by_runge_kutta(spike, 1, {0, 4.11, 4.123, 4.14, 10}));
}

BOOST_AUTO_TEST_CASE(random_smooth_potentials_meet_the_tolerance)
{
    std::mt19937 random(7);
    const auto between = [&](double a, double b) {
        return a + (b - a) * static_cast<double>(random()) / 4294967296.0;
    };
    for (int trial = 0; trial < 25; ++trial) {
        const std::array<double, 4> c = {between(-300, 300), between(0, 5), between(0.2, 2),
                                         between(-9, 9)};
        const problem p{[c](double r) {
                            return c[0] * std::exp(-std::pow((r - c[1]) / c[2], 2)) +
                                   c[3] * std::exp(-r) / r;
                        },
                        static_cast<int>(between(0, 4) * between(0, 4)), 8};
        const double energy = std::exp(between(-2, 6));
        check_shift(p, energy, by_runge_kutta(p, energy, {1e-8, 8}), {1e-2, 1e-4, 1e-6, 1e-8});
    }
}

BOOST_AUTO_TEST_CASE(a_sweep_meets_the_tolerance_in_any_order)
{
    vec energies;
    for (int i = 0; i < 1500; ++i)
        energies.push_back(0.5 + (i * 577 % 1500) * 0.66);
    energies.push_back(energies[3]);
    long evaluations = 0;
    const radial::problem counted{
        [&evaluations](double r) { return ++evaluations, -6 / std::pow(std::cosh(r), 2); }, 0, 20};
    for (const double tolerance : {1e-5, 1e-8, 1e-11}) {
        evaluations = 0;
        const vec shifts = radial::phase_shifts(counted, energies, tolerance);
        BOOST_REQUIRE(shifts.size() == energies.size());
        for (std::size_t i = 0; i < shifts.size(); ++i)
            BOOST_TEST(distance(shifts[i], std::atan(1 / std::sqrt(energies[i])) +
                                               std::atan(2 / std::sqrt(energies[i]))) <= tolerance);
        BOOST_TEST(evaluations < 100 * 1500);
    }
    BOOST_TEST(radial::phase_shifts(counted, vec(), 1e-8).empty());
}

BOOST_AUTO_TEST_CASE(woods_saxon_resonances)
{
    const radial::problem p{problems::woods_saxon_potential, 0, 15};
    const vec exact = {53.588871935, 90.191214398, 163.215340891, 341.495874278, 989.701915883};
    // The reference values are rounded to 5e-10.
    for (const double tolerance : {1e-3, 1e-6, 1e-9})
        BOOST_TEST(gap(radial::resonances(p, 50, 1000, tolerance), exact) <= tolerance + 5e-10);
    BOOST_TEST(radial::resonances(p, 400, 900, 1e-6).empty());
}

BOOST_AUTO_TEST_CASE(resonances_of_a_hard_sphere_and_behind_a_barrier)
{
    // delta = pi/2 at the zeros of y_l.
    for (const int l : {0, 4}) {
        vec exact;
        for (int n = 1; std::pow(boost::math::cyl_neumann_zero(l + 0.5, n), 2) < 400; ++n)
            exact.push_back(std::pow(boost::math::cyl_neumann_zero(l + 0.5, n), 2));
        BOOST_TEST(gap(radial::resonances(problem{nothing, l, 3, 1}, 0.01, 400, 1e-8), exact) <=
                   1e-8);
    }
    // The levels of an oscillator, with widths far below round-off, as it is cut off at r = 8.
    const problem trap{[](double r) { return r * r; }, 2, 8};
    vec narrow;
    for (const double energy : radial::resonances(trap, 6, 16, 1e-9))
        if (std::abs(std::remainder(energy - 7, 4)) < 1e-9)
            narrow.push_back(energy);
    BOOST_TEST(gap(narrow, vec{7, 11, 15}) < 1e-9);
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto shift = [](const problem& p, double energy = 10, double tolerance = 1e-8) {
        return [=] { radial::phase_shift(p, energy, tolerance); };
    };
    const problem good{woods_saxon, 0, 15};
    const double nan = std::nan("");
    for (const double energy : {0.0, -1.0, nan, HUGE_VAL})
        check_refusal<pl::argument_error>(shift(good, energy), {"energy"});
    for (const double tolerance : {0.0, -1.0, nan})
        check_refusal<pl::argument_error>(shift(good, 10, tolerance), {"tolerance"});
    check_refusal<pl::argument_error>(shift({woods_saxon, -1, 15}), {"l = -1"});
    check_refusal<pl::argument_error>(shift({woods_saxon, 0, 1, 2}), {"r_min"});
    check_refusal<pl::argument_error>(shift({woods_saxon, 0, nan}), {"r_max"});
    check_refusal<pl::argument_error>([&] { radial::resonances(good, 9, 3, 1e-6); }, {"ascending"});

    check_refusal<pl::tolerance_error>(shift(good, 10, 1e-17), {"round-off"});
    check_refusal<pl::tolerance_error>([&] { radial::resonances(good, 900, 1000, 1e-14); },
                                       {"round-off"});
    check_refusal<pl::tolerance_error>(shift(good, 1e14), {"limit", "2000000 steps"});
    check_refusal<pl::tolerance_error>(shift({woods_saxon, 3, 15}, 1e300), {"limit"});
    check_refusal<pl::tolerance_error>([&] { radial::resonances(good, 1, 1e9, 1e-3); }, {"limit"});

    check_refusal<pl::non_finite_error>(shift({[](double r) { return std::sqrt(r - 3); }, 0, 9}),
                                        {"NaN"});
    check_refusal<pl::non_finite_error>(
        shift({[](double r) { return r < 1 ? HUGE_VAL : 0; }, 0, 9}), {"r_min"});
    for (const double jump : {-20.0, 0.01})
        check_refusal<pl::unsuitable_system>(
            shift({[=](double r) { return woods_saxon(r) + (r < 2.5 ? jump : 0); }, 0, 9}),
            {"jumps", "r = 2."});
    check_refusal<pl::unsuitable_system>(shift({[](double r) { return -1 / r / r / r; }, 1, 9}),
                                         {"singular", "r_min"});
}

BOOST_AUTO_TEST_SUITE_END()
