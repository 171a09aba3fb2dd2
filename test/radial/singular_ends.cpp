#include "radial/potentials.hpp"

#include <boost/math/special_functions/bessel.hpp>
#include <boost/math/special_functions/bessel_prime.hpp>

BOOST_AUTO_TEST_SUITE(singular_ends)

namespace {

using namespace radial_test;

/// A potential with the term that two dimensions add for m = 0.
potential planar(const potential& function)
{
    return [function](double r) { return -1 / (4 * r * r) + function(r); };
}

} // namespace

BOOST_AUTO_TEST_CASE(levels_in_two_dimensions)
{
    const vec balmer = first_values(5, [](double n) { return -1 / std::pow(n + 0.5, 2); });
    const vec disc = first_values(
        3, [](double n) { return std::pow(boost::math::cyl_bessel_j_zero(0.0, int(n) + 1), 2); });
    for (const double tolerance : {1e-4, 1e-8, 1e-11}) {
        const problem atom = with_coulomb({planar(hydrogen), 0, infinite}, -2);
        BOOST_TEST(std::abs(radial::bound_state(atom, 0, tolerance).energy + 4) <= tolerance);
        check_levels(radial::bound_states(atom, -0.04, tolerance), balmer, tolerance);
        check_levels(radial::bound_states(with_wall({planar(nothing), 0, 1}), 100, tolerance), disc,
                     tolerance);
        // The term may also be left over from a larger l.
        for (const int l : {0, 2}) {
            const potential trap = [l](double r) { return r * r - std::pow((l + 0.5) / r, 2); };
            check_levels(radial::bound_states(problem{trap, l, infinite}, 11, tolerance),
                         {2, 6, 10}, tolerance);
        }
    }
    const potential raised = planar([](double r) { return 7 - 2 / r; });
    BOOST_TEST(std::abs(radial::bound_state(problem{raised, 0, infinite}, 0, 1e-10).energy - 3) <=
               1e-10);

    const radial::wave<> y =
        radial::bound_state(problem{planar(hydrogen), 0, infinite}, 0, 1e-10).wave;
    for (const double r : {0.0, 1e-40, 1e-12, 1e-3, 0.3, 4.0})
        BOOST_TEST(std::abs(y(r) - 4 * std::sqrt(r) * std::exp(-2 * r)) <= 1e-10 * std::sqrt(r));
    BOOST_TEST(std::abs(radial::matrix_element(y, hydrogen, y) + 8) <= 1e-9);
}

BOOST_AUTO_TEST_CASE(attraction_just_short_of_critical)
{
    for (const int bits : {10, 24, 40}) {
        const double excess = std::ldexp(1, -bits);
        const problem p{[excess](double r) { return r * r + (excess - 0.25) / (r * r); }, 0,
                        infinite};
        BOOST_TEST(std::abs(radial::bound_state(p, 0, 1e-8).energy - 2 - 2 * std::sqrt(excess)) <=
                   1e-8);
        // The level moves with the root of the excess, so rounding V decides its last digits.
        if (bits == 40)
            check_refusal<pl::tolerance_error>([&] { radial::bound_state(p, 0, 1e-12); },
                                               {"round-off", "singular at r_min"});
    }
}

BOOST_AUTO_TEST_CASE(scattering_in_two_dimensions)
{
    for (const double k : {0.01, 1.0, 20.0}) {
        // y = sqrt(r) J_0(k r), up to r = 3.
        const double log_slope = 1.0 / 6 + k * boost::math::cyl_bessel_j_prime(0, 3 * k) /
                                               boost::math::cyl_bessel_j(0, 3 * k);
        const double exact = std::atan(k / log_slope) - 3 * k;
        const problem p{planar(nothing), 0, 3};
        BOOST_TEST(distance(radial::phase_shift(p, k * k, 1e-12), exact) <= 1e-12);
        const radial::wave<> y = radial::scattering_wave(p, k * k, 1e-11);
        BOOST_TEST(std::abs(y(1e-6) / y(0.01) - 0.01 * boost::math::cyl_bessel_j(0, 1e-6 * k) /
                                                    boost::math::cyl_bessel_j(0, 0.01 * k)) <=
                   1e-11);
    }
    BOOST_TEST(std::abs(radial::scattering_length(problem{planar(nothing), 0, 3}, 1e-12) + 3) <=
               1e-12);
}

BOOST_AUTO_TEST_CASE(a_critical_tail_binds_a_finite_number_of_levels)
{
    for (const double limit : {0.0, 5.0}) {
        const problem p{planar([limit](double r) { return limit + poeschl_teller(2)(r); }), 0,
                        infinite};
        BOOST_TEST(radial::bound_states(p, limit, 1e-9).size() == 1U);
        check_refusal<pl::argument_error>([&] { radial::bound_state(p, 1, 1e-9); },
                                          {"1 bound level"});
    }
    BOOST_TEST(radial::bound_states(problem{planar(nothing), 0, infinite}, 0, 1e-9).empty());

    // Every well binds in two dimensions. For a shallow disc of unit radius and this depth, the
    // level is at -4 exp(1/2 - 2 gamma - 4 / depth), up to a relative error of about depth / 50.
    const auto level = [](double depth) {
        return radial::bound_states(problem{planar(square_well(depth)), 0, infinite}, 0, 1e-9)
            .at(0);
    };
    const double gamma = boost::math::double_constants::euler;
    BOOST_TEST(std::abs(level(0.05).energy / (-4 * std::exp(0.5 - 2 * gamma - 80)) - 1) < 0.005);
    BOOST_TEST((level(0.001).energy < 0 && level(0.001).energy > -1e-9));
    check_refusal<pl::tolerance_error>([&] { level(0.001).wave(1); }, {"threshold"});
}

BOOST_AUTO_TEST_CASE(poles_at_both_ends)
{
    // (nu^2 - 1/4) / sin^2 has the levels (n + nu + 1/2)^2.
    for (const double c : {-0.24, -0.15, 0.01, 0.75, 30.0})
        for (const double start : {0.0, -pi / 2, -pi, 2.0}) {
            BOOST_TEST_INFO_SCOPE("c = " << c << " from " << start);
            const double nu = std::sqrt(c + 0.25);
            const potential function = [=](double r) {
                return c / std::pow(start == -pi ? std::sin(r) : std::sin(r - start), 2) - 0.25;
            };
            const vec exact =
                first_values(4, [nu](double n) { return std::pow(n + nu + 0.5, 2) - 0.25; });
            check_levels(radial::bound_states(with_wall({function, 0, start + pi, start}),
                                              exact[3] + 1, 1e-8),
                         exact, 1e-8);
        }

    const auto between_poles = [](double c) {
        return with_wall({[c](double r) { return c / std::pow(std::sin(r), 2) - 0.25; }, 0, pi});
    };
    const radial::level lowest = radial::bound_state(between_poles(-0.15), 0, 1e-11);
    BOOST_TEST(std::abs(lowest.energy - 0.1 - std::sqrt(0.1)) <= 1e-11);
    for (const double r : {1e-9, 0.5, pi - 1e-3, pi - 1e-9})
        BOOST_TEST(std::abs(lowest.wave(r) / lowest.wave(pi / 2) -
                            std::pow(std::sin(r), 0.5 + std::sqrt(0.1))) <= 1e-11);
    const potential squared_cosine = [](double r) { return std::pow(std::cos(r), 2); };
    BOOST_TEST(std::abs(radial::matrix_element(lowest.wave, squared_cosine, lowest.wave) -
                        1 / (3 + 2 * std::sqrt(0.1))) <= 1e-11);

    // The level moves with the root of c + 1/4, and doubles near pi are too far apart to fix that.
    for (const double excess : {0.0, 1e-10, 1e-6}) {
        const problem p = between_poles(excess - 0.25);
        const double tolerance = excess < 1e-8 ? 1e-3 : 1e-6;
        BOOST_TEST(std::abs(radial::bound_state(p, 0, tolerance).energy - excess -
                            std::sqrt(excess)) <= tolerance);
        check_refusal<pl::tolerance_error>([&] { radial::bound_state(p, 0, 1e-8); },
                                           {"singular at r_max = 3.14"});
    }
    const problem falling = with_wall({[](double r) { return -0.3 / std::pow(2 - r, 2); }, 0, 2});
    check_refusal<pl::unsuitable_system>([&] { radial::bound_state(falling, 0, 1e-3); },
                                         {"too singular at r_max = 2"});
}

BOOST_AUTO_TEST_CASE(a_point_charge_at_either_end)
{
    for (const double centre : {-7.0, 0.0, 3.0}) {
        const potential charge = [centre](double r) { return -2 / std::abs(r - centre); };
        for (const problem& p :
             {problem{charge, 0, infinite, centre}, with_wall({charge, 0, centre, -infinite})})
            check_levels(radial::bound_states(p, -0.1, 1e-11), {-1, -0.25, -1.0 / 9}, 1e-11);
    }
}

BOOST_AUTO_TEST_CASE(poles_between_the_ends)
{
    for (const double centre : {0.0, 1.0}) {
        const auto lowest = [centre](double power, double tolerance) {
            const potential pole = [=](double x) {
                return -std::pow(std::abs(x - centre), -power);
            };
            return radial::bound_state(problem{pole, 0, infinite, -infinite}, 0, tolerance).energy;
        };
        // From the series in sqrt(x), in 50 digits.
        BOOST_TEST(std::abs(lowest(0.5, 1e-5) + 1.653486204) <= 1e-5);
        // 4e-8 of this energy lies closer to the pole than doubles can get, and all of the next.
        check_refusal<odeint::odeint_error>([&] { lowest(0.5, 1e-8); }, {"a pole", "near r = "});
        check_refusal<odeint::odeint_error>([&] { lowest(1, 1e-3); }, {"the potential", " r = "});
    }
    // This is less singular than 1 / r^2, although it is far stronger wherever r > 1e-6.
    const problem nearly{[](double r) { return -std::pow(r, -1.9); }, 0, infinite};
    const problem doubled{[](double r) { return -2 * std::pow(r, -1.9); }, 0, infinite};
    BOOST_TEST(std::abs(radial::bound_state(doubled, 0, 1).energy /
                            radial::bound_state(nearly, 0, 1e-6).energy / 0x1p20 -
                        1) < 1e-10);
}

BOOST_AUTO_TEST_CASE(a_repulsive_pole_at_a_rounded_end_is_no_well)
{
    // Scarf's potential has the levels (a + n)^2.
    for (const auto& [a, b] : {std::pair(4.6180090194102377, 0.054189842657640867),
                               std::pair(5.6140551287680864, 0.69587243871628557)}) {
        const potential scarf = [a = a, b = b](double x) {
            return (a * a + b * b - a - b * (2 * a - 1) * std::sin(x)) / std::pow(std::cos(x), 2);
        };
        const problem p = with_wall({scarf, 0, pi / 2, -pi / 2});
        BOOST_TEST(std::abs(radial::bound_state(p, 0, 1e-9).energy - a * a) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_strong_pole_between_the_ends_is_named)
{
    const auto check = [](const std::function<void()>& call) {
        check_refusal<pl::unsuitable_system>(call, {"has a pole", "near r = 1.3"});
    };
    const problem p{[](double r) { return -1 / std::abs(r - 1.3); }, 0, 10};
    check([&] { radial::scattering_length(p, 1e-8); });
    check([&] { radial::resonances(p, 0.5, 10, 1e-8); });
    check([&] { radial::bound_state(p, 5, 1e-8); });
}

BOOST_AUTO_TEST_CASE(a_rough_tail_is_named_by_its_radius)
{
    const potential rough = [](double r) {
        return -(1 + (r > 50 && r < 60 ? std::sin(1e9 * r) : 0)) / std::pow(1 + r, 4);
    };
    check_refusal<pl::unsuitable_system>(
        [&] {
            radial::scattering_length(problem{rough, 0, infinite}, 1e-8);
        },
        {"too rough", "near r = 59."});
}

BOOST_AUTO_TEST_SUITE_END()
