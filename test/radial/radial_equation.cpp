#include "radial/potentials.hpp"

#include <boost/math/special_functions/bessel_prime.hpp>

BOOST_AUTO_TEST_SUITE(radial_equation)

namespace {

using namespace radial_test;
using boost::math::sph_bessel;
using boost::math::sph_neumann;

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

BOOST_AUTO_TEST_CASE(a_small_well_in_a_long_range)
{
    const potential gaussian = [](double r) { return -5 * r * r * std::exp(-r * r); };
    const potential nuclear = [](double r) {
        return (200 * std::exp(-1.487 * r * r) - 178 * std::exp(-0.639 * r * r)) / 41.47;
    };
    for (const double r_max : {1e4, 3e4, 1e5, infinite}) {
        check_shift({gaussian, 0, r_max}, 1e-6, 3.138632367, {1e-6, 1e-8});
        check_shift({nuclear, 0, r_max}, 1e-8, 3.141050002, {1e-4, 1e-8});
        // This formula is NaN beyond r = 433.
        check_shift({woods_saxon, 0, r_max}, 100,
                    by_runge_kutta({woods_saxon, 0, 30}, 100, {0, 30}));

        long evaluations = 0;
        const potential counted = [&](double r) { return ++evaluations, gaussian(r); };
        radial::phase_shift(problem{counted, 0, r_max}, 1e4, 1e-8);
        BOOST_TEST(evaluations < 20000);
    }
    // Far from the origin, a Gaussian shows only as a sample of 1e-100 or so. Moving a well by half
    // a wavelength leaves its phase shift.
    const auto moved = [](double centre) -> potential {
        return [centre](double r) { return -3 * std::exp(-std::pow(r - centre, 2)); };
    };
    const double exact = by_runge_kutta({moved(10), 0, 20}, 1, {0, 20});
    for (const double r_max : {1e5, infinite})
        for (const int turns : {100, 3333, 31000})
            check_shift({moved(10 + turns * pi), 0, r_max}, 1, exact, {1e-8});
}

BOOST_AUTO_TEST_CASE(a_square_well_far_from_the_origin)
{
    const double q = std::sqrt(11);
    for (const double r_max : {1e5, infinite})
        for (const double start : {700.4, 5000.5, 77777.7}) {
            const potential well = [start](double r) {
                return r > start && r < start + 1 ? -10 : 0;
            };
            const double inside = std::atan2(q * std::sin(start), std::cos(start)) + q;
            const double exact = std::atan2(std::sin(inside), q * std::cos(inside)) - start - 1;
            check_shift({well, 0, r_max}, 1, exact, {1e-7});
        }
}

BOOST_AUTO_TEST_CASE(a_power_law_tail_to_infinity)
{
    // Beyond r = 300 the tail adds its mean, to better than 1e-11.
    const potential polarisation = [](double r) { return -10 / std::pow(1 + r * r, 2); };
    const double tail = 10 / (2 * 3 * std::pow(300, 3));
    check_shift({polarisation, 0, infinite}, 1,
                by_runge_kutta({polarisation, 0, 300}, 1, {0, 300}) + tail, {1e-4, 1e-8});
}

BOOST_AUTO_TEST_CASE(a_range_of_few_steps)
{
    // y' / y at r = 1 for V - E = a + b r^2, from the power series of y.
    const auto log_slope = [](long double a, long double b) {
        long double before = 0;
        long double term = 1;
        long double value = 0;
        long double slope = 0;
        for (int n = 1; n < 80; n += 2) {
            value += term;
            slope += n * term;
            before = std::exchange(term, (a * term + b * before) / ((n + 1) * (n + 2)));
        }
        return static_cast<double>(slope / value);
    };
    for (const auto& [a, b] : {std::pair(3.0, -0.75), {-19.0, 0.65}}) {
        const problem p{[a = a, b = b](double r) { return a + b * r * r; }, 0, 1};
        for (int energy = 1; energy <= 40; ++energy)
            check_shift(p, energy, match(0, energy, 1, log_slope(a - energy, b)), {1e-6, 1e-8});
        BOOST_TEST(std::abs(radial::scattering_length(p, 1e-8) - 1 + 1 / log_slope(a, b)) <= 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_faint_layer_is_not_taken_for_rounding)
{
    const problem p{[](double r) { return r < 1 ? -4 / r : r < 5 ? 1e-9 : 0; }, 0, 9};
    check_shift(p, 1, by_runge_kutta(p, 1, {1e-12, 1, 5, 9}), {1e-10});
}

BOOST_AUTO_TEST_CASE(a_tall_thin_layer_ends_at_its_breakpoint)
{
    const double width = 0x1p-30;
    const potential layer = [width](double r) { return r > 1 && r <= 1 + width ? 1 / width : 0; };
    const double rate = std::sqrt(1 / width - 1);
    const double ratio = std::tanh(rate * width);
    const double log_slope = (1 / std::tan(1) + rate * ratio) / (1 + ratio / rate / std::tan(1));
    check_shift(with_breakpoints({layer, 0, 5}, {1, 1 + width}), 1,
                match(0, 1, 1 + width, log_slope));
}

BOOST_AUTO_TEST_CASE(a_core_that_turns_over_behind_an_opaque_wall)
{
    // Buckingham's form falls to minus infinity at the origin.
    const potential buckingham = [](double r) {
        return 1e7 * std::exp(-4 * r) - 2000 / std::pow(r, 6);
    };
    check_shift({buckingham, 0, 12}, 3, by_runge_kutta({buckingham, 0, 12, 2}, 3, {2, 12}));
}

BOOST_AUTO_TEST_CASE(jumps_stated_or_not)
{
    const potential cut = [](double r) { return r < 2.5 ? 2 * lennard_jones(r) : 0; };
    check_shift({cut, 0, 20}, 25, 1.925284985, {1e-3, 1e-8});
    const double exact = match(0, 1, 1, std::sqrt(11) / std::tan(std::sqrt(11)));
    check_shift({square_well(10), 0, 3}, 1, exact);
    check_shift(with_breakpoints({square_well(10), 0, 3}, {7, 1, 1, 0}), 1, exact, {1e-4, 1e-13});
    for (const double jump : {-20.0, 0.01}) {
        const problem p{[=](double r) { return woods_saxon(r) + (r < 2.5 ? jump : 0); }, 0, 9};
        check_shift(p, 10, by_runge_kutta(p, 10, {0, 2.5, 9}));
    }
    check_shift({square_well(-1e30), 0, 3}, 1, -1);
    // Too thin for any sample to meet, unless it is stated.
    for (const double width : {0x1p-20, 0x1p-27}) {
        const problem shell{[=](double r) { return r > 2 && r < 2 + width ? 1 / width : 0; }, 0, 9};
        const double inside = std::sqrt(1 / width - 1);
        const double t = std::tanh(inside * width);
        const double log_slope = (inside * t + 1 / std::tan(2)) / (1 + t / inside / std::tan(2));
        check_shift(with_breakpoints(shell, {2, 2 + width}), 1, match(0, 1, 2 + width, log_slope),
                    {1e-8, 1e-11});
    }

    const potential table = [](double r) {
        const auto well = [](double i) { return -12 / (1 + std::exp((i / 4.5 - 1.8) / 0.65)); };
        const double i = std::floor(4.5 * r);
        return well(i) + (4.5 * r - i) * (well(i + 1) - well(i));
    };
    check_shift({table, 5, 20}, 9, 2.116086618, {1e-3, 1e-8});
}

BOOST_AUTO_TEST_CASE(low_energies_and_large_l)
{
    const problem threshold{poeschl_teller(2.000001), 0, 25};
    check_shift(threshold, 1e-11, 1.675814585856, {1e-4, 1e-8});
    check_refusal<pl::tolerance_error>([&] { radial::phase_shift(threshold, 1e-11, 1e-10); },
                                       {"round-off"});
    check_shift({lennard_jones, 999999, 15}, 25, 0);
    // The core is felt although it lies 1,000 times inside the turning point.
    const double x = 1e-3;
    check_shift({nothing, 1, 1e4, 1}, x * x, std::atan(sph_bessel(1, x) / sph_neumann(1, x)),
                {1e-12});
}

BOOST_AUTO_TEST_CASE(random_smooth_potentials_meet_the_tolerance)
{
    seeded_numbers between(7);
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

BOOST_AUTO_TEST_CASE(a_phase_shift_beside_a_narrow_resonance)
{
    // A square well behind a square barrier, with a width of about 1e-10.
    const problem p = with_breakpoints({[](double r) { return r < 1 ? 0 : 150; }, 0, 2}, {1});
    const auto exact = [](double energy) {
        const long double k = std::sqrt(static_cast<long double>(energy));
        const long double kappa = std::sqrt(150.0L - energy);
        const long double t = std::tanh(kappa);
        const long double y = std::sin(k) + k * std::cos(k) * t / kappa;
        const long double slope = k * std::cos(k) + kappa * t * std::sin(k);
        return static_cast<double>(std::atan2(k * y, slope) - 2 * k);
    };
    double centre = 8;
    for (double step = 0.5; step > 1e-15; step /= 2) {
        const double k = std::sqrt(centre + step);
        centre += k / std::tan(k) + std::sqrt(150 - k * k) > 0 ? step : 0;
    }
    for (const double detuning : {1e-3, 1e-6, -1e-8, 1e-9, 1e-10})
        check_shift(p, centre + detuning, exact(centre + detuning), {1e-1, 1e-3});
    check_refusal<pl::tolerance_error>([&] { radial::phase_shift(p, centre, 1e-9); },
                                       {"round-off"});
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
    check_refusal<pl::non_finite_error>(
        shift({[](double r) { return r < 5 ? -1 : std::nan(""); }, 0, 9}), {"NaN", "r = 5"});
    check_refusal<pl::argument_error>(shift(with_breakpoints(good, {nan})), {"breakpoint"});
    check_refusal<pl::argument_error>(shift(with_coulomb(good, nan)), {"coulomb"});
    check_refusal<pl::unsuitable_system>(shift({hydrogen, 0, infinite}), {"coulomb", "is -2"});
    check_refusal<pl::unsuitable_system>(
        shift({[](double r) { return static_cast<float>(woods_saxon(r)); }, 0, 15}, 10, 1e-11),
        {"rough", "near r = "});
    check_refusal<pl::unsuitable_system>(shift({[](double r) { return -1 / r / r / r; }, 1, 9}),
                                         {"singular", "r_min"});
}

BOOST_AUTO_TEST_SUITE_END()
