#include "radial/independent.hpp"

#include <boost/math/special_functions/airy.hpp>

BOOST_AUTO_TEST_SUITE(whole_line)

namespace {

using namespace radial_test;

const radial::boundary level_end{0, 1};

problem line(const potential& function)
{
    return {function, 0, infinite, -infinite};
}

problem with_ends(problem p, const radial::boundary& left, const radial::boundary& right)
{
    p.left = left;
    p.right = right;
    return p;
}

} // namespace

BOOST_AUTO_TEST_CASE(closed_forms)
{
    const vec odd = first_values(20, [](double n) { return 2 * n + 1; });
    const vec vibrations =
        first_values(18, [](double n) { return -std::pow(std::sqrt(320.0) - n - 0.5, 2); });
    // The well of Rosen and Morse, whose two sides have different limits.
    const vec sloped =
        first_values(3, [](double n) { return -std::pow(4 - n, 2) - 4 / std::pow(4 - n, 2); });
    for (const double centre : {0.0, -3.3, 250.0})
        for (const double sign : {-1.0, 1.0})
            for (const double tolerance : {1e-4, 1e-10}) {
                BOOST_TEST_INFO_SCOPE("centre " << centre << ", sign " << sign);
                const auto check = [&](const potential& function, double high, const vec& exact) {
                    const problem p = line([&](double x) { return function(sign * (x - centre)); });
                    check_levels(radial::bound_states(p, high, tolerance), exact, tolerance);
                    BOOST_TEST(std::abs(radial::bound_state(p, 2, tolerance).energy - exact[2]) <=
                               tolerance);
                };
                check([](double x) { return x * x; }, 40, odd);
                check(morse, infinite, vibrations);
                check(poeschl_teller(12), 0, {-9, -4, -1});
                check([](double x) { return poeschl_teller(20)(x) + 4 * std::tanh(x); }, 0, sloped);
            }
    // This formula is NaN far out on both sides.
    const potential overflowing = [](double x) {
        return -6 * (std::exp(x) * std::exp(-x)) / std::pow(std::cosh(x), 2);
    };
    check_levels(radial::bound_states(line(overflowing), 0, 1e-10), {-4, -1}, 1e-10);

    const levels wedge =
        radial::bound_states(line([](double x) { return std::abs(x - 0.3); }), 6, 1e-10);
    BOOST_REQUIRE(wedge.size() == 6U);
    for (const radial::level& level : wedge)
        BOOST_TEST(std::abs(level.n % 2 == 0 ? boost::math::airy_ai_prime(-level.energy)
                                             : boost::math::airy_ai(-level.energy)) <= 1e-10);
}

BOOST_AUTO_TEST_CASE(every_well_binds_and_no_barrier_does)
{
    for (const double s : {1e-2, 1e-6}) {
        const levels found = radial::bound_states(line(poeschl_teller(s * (s + 1), 2)), 0, 1e-9);
        BOOST_REQUIRE(found.size() == 1U);
        BOOST_TEST(std::abs(found[0].energy / (s * s) + 1) < 1e-7);
    }
    for (const potential& function :
         {nothing, poeschl_teller(-3), potential([](double x) { return std::tanh(x); })})
        BOOST_TEST(radial::bound_states(line(function), infinite, 1e-9).empty());
}

BOOST_AUTO_TEST_CASE(mathieu)
{
    for (const double q : {1.0, 25.0})
        for (const bool has_nodes : {true, false}) {
            const radial::boundary end = has_nodes ? radial::boundary{} : level_end;
            const vec exact = fourier_levels({0, 0, 2 * q}, pi, has_nodes, 300);
            for (const double start : {0.0, -pi}) {
                const problem p{[q](double x) { return 2 * q * std::cos(2 * x); }, 0, start + pi,
                                start};
                check_levels(radial::bound_states(with_ends(p, end, end), 300, 1e-11), exact,
                             1e-11);
            }
        }
}

BOOST_AUTO_TEST_CASE(coffey_evans)
{
    // The triplets are split by 4e-4, by 8e-8, and by less than round-off.
    for (const double beta : {20.0, 30.0, 50.0}) {
        const vec exact = fourier_levels({beta * beta / 2, 0, 2 * beta, 0, -beta * beta / 2}, pi,
                                         true, 1500, 110);
        const potential function = [beta](double x) {
            return -2 * beta * std::cos(2 * x) + std::pow(beta * std::sin(2 * x), 2);
        };
        const problem p = with_wall({function, 0, pi / 2, -pi / 2});
        for (const double tolerance : {1e-5, 1e-10}) {
            check_levels(radial::bound_states(p, 1500, tolerance), exact, tolerance);
            BOOST_TEST(std::abs(radial::bound_state(p, 3, tolerance).energy - exact[3]) <=
                       tolerance);
        }
    }
}

BOOST_AUTO_TEST_CASE(doublets_that_are_split_by_little_more_than_the_tolerance)
{
    for (int i = 32; i < 48; ++i) {
        const double gap = i / 64.0;
        BOOST_TEST_INFO_SCOPE("half the gap " << gap);
        const layers wells{{-infinite, -gap - 1, -gap, gap, gap + 1, infinite},
                           {0, -400, 0, -400, 0}};
        check_levels(radial::bound_states(wells.as_problem(), -400.0 / 3, 1e-11),
                     wells.levels(-400.0 / 3), 1e-11);
    }
}

BOOST_AUTO_TEST_CASE(wells_behind_a_barrier_whose_damping_overflows)
{
    // The tilt shifts each oscillator, and the levels alternate between the two.
    for (const auto& [stiffness, centre, tilt] : {std::tuple(1e4, 4.0, 0.1), {1e3, 6.0, 0.5}}) {
        const potential wells = [k = stiffness, c = centre, f = tilt](double x) {
            return k * std::pow(std::abs(x) - c, 2) + f * x;
        };
        for (const double tolerance : {2.7e-5, 1e-7}) {
            const levels found =
                radial::bound_states(line(wells), 6 * std::sqrt(stiffness), tolerance);
            BOOST_TEST(found.size() == 6U);
            for (const radial::level& level : found) {
                const double x = (level.n % 2 == 0 ? -centre : centre) - tilt / (2 * stiffness);
                const double energy = wells(x) + (level.n | 1) * std::sqrt(stiffness);
                BOOST_TEST(std::abs(level.energy - energy) <= tolerance);
                BOOST_TEST(std::abs(radial::matrix_element(
                                        level.wave, [](double r) { return r; }, level.wave) -
                                    x) <= tolerance);
            }
        }
    }
}

BOOST_AUTO_TEST_CASE(features_far_smaller_than_the_wave)
{
    for (const double edge : {0.1 + 0.2 - 0.3, -1e-14, 1e-12}) {
        const layers step{{-1, edge, 1}, {-10, -5}};
        check_levels(radial::bound_states(step.as_problem(), 10, 1e-8), step.levels(10), 1e-8);
    }
    const layers spike{{-1, -1e-10, 1e-10, 1}, {0, 1e10, 0}};
    check_levels(radial::bound_states(with_breakpoints(spike.as_problem(), spike.edges), 10, 1e-9),
                 spike.levels(10), 1e-9);
}

BOOST_AUTO_TEST_CASE(tails_that_are_lost_in_rounding)
{
    // Each has a solution at the threshold that is all but bound.
    const potential difference = [](double x) { return 6 * std::pow(std::tanh(x), 2) - 6; };
    check_levels(radial::bound_states(line(difference), -1e-12, 1e-9), {-4, -1}, 1e-9);
    BOOST_TEST(std::abs(radial::bound_state(line(difference), 0, 1e-9).energy + 4) <= 1e-9);
    const potential bond = [](double x) { return 20.25 * (std::pow(1 - std::exp(-x), 2) - 1); };
    BOOST_TEST(std::abs(radial::bound_state(line(bond), 3, 1e-9).energy + 1) <= 1e-9);

    // The second level lies a few last digits below the limit of V, or less.
    for (const double excess : {1e-8, 1e-7, 1e-6}) {
        const potential well = [=](double x) { return (2 + excess) * std::pow(std::tanh(x), 2); };
        const double order = (std::sqrt(9 + 4 * excess) - 1) / 2;
        check_levels(radial::bound_states(line(well), 3, 1e-9),
                     {order, 2 + excess - std::pow(order - 1, 2)}, 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(random_layers_with_random_ends)
{
    seeded_numbers between(5);
    for (int trial = 0; trial < 60; ++trial) {
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        layers stack{{trial % 5 == 0 ? 0 : between(-12, 2)},
                     {},
                     {between(-4, 4), between(-1, 1)},
                     {between(-4, 4), 1}};
        for (int i = 0; i < 5; ++i) {
            stack.edges.push_back(stack.edges.back() + between(0.3, 3));
            stack.heights.push_back(between(-30, 20));
        }
        stack.left.b += std::copysign(0.3, stack.left.b);
        double high = 25;
        if (trial % 2 == 1) {
            stack.edges.front() = -infinite;
            high = stack.heights.front();
        }
        if (trial % 3 == 1) {
            stack.edges.back() = infinite;
            high = std::min(high, stack.heights.back());
        }
        const problem p = with_breakpoints(
            stack.as_problem(),
            trial % 4 == 0 ? vec{} : vec(stack.edges.begin() + 1, stack.edges.end() - 1));
        check_levels(radial::bound_states(p, high, 1e-10), stack.levels(high), 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(levels_at_both_ends_behind_thick_barriers)
{
    const layers stack{{-30, 0, 3, 33}, {50, 0, 50}, {7, 1}, {-6.9, 1}};
    check_levels(radial::bound_states(stack.as_problem(), 10, 1e-10), stack.levels(10), 1e-10);
}

BOOST_AUTO_TEST_CASE(a_formula_that_turns_to_nan_on_either_side)
{
    // This is -6 / cosh^2 x.
    for (const double side : {-2.0, 2.0}) {
        const potential well = [side](double x) {
            return -24 * std::exp(side * x) / std::pow(1 + std::exp(side * x), 2);
        };
        check_levels(radial::bound_states(problem{well, 0, infinite, -infinite}, 0, 1e-10),
                     {-4, -1}, 1e-10);
    }
    const potential broken = [](double x) { return -std::exp(-x * x) * std::sqrt(x + 2); };
    check_refusal<pl::non_finite_error>(
        [&] {
            radial::bound_state(problem{broken, 0, infinite, -infinite}, 0, 1e-8);
        },
        {"NaN"});
}

BOOST_AUTO_TEST_CASE(waves_and_matrix_elements)
{
    const potential position = [](double x) { return x + 2; };
    const levels found =
        radial::bound_states(line([](double x) { return std::pow(x + 2, 2); }), 8, 1e-10);
    for (const double x : {-infinite, -1e9, -30.0, -4.4, -2.0, 0.0, 0.7, 50.0}) {
        const double z = std::max(x + 2, -1e9);
        const double gauss = std::exp(-z * z / 2) / std::pow(pi, 0.25);
        BOOST_TEST(std::abs(found[0].wave(x) - gauss) <= 1e-10);
        BOOST_TEST(std::abs(found[0].wave.derivative(x) + z * gauss) <= 1e-10);
        BOOST_TEST(std::abs(found[1].wave(x) + std::sqrt(2) * z * gauss) <= 1e-10);
    }
    for (const radial::level& a : found)
        for (const radial::level& b : found) {
            const double exact =
                std::abs(a.n - b.n) == 1 ? -std::sqrt(std::max(a.n, b.n) / 2.0) : 0;
            BOOST_TEST(std::abs(radial::matrix_element(a.wave, position, b.wave) - exact) <= 1e-10);
        }
    // A Franck-Condon factor.
    const radial::wave<> moved =
        radial::bound_state(line([](double x) { return x * x; }), 0, 1e-10).wave;
    const potential one = [](double) { return 1.0; };
    BOOST_TEST(std::abs(radial::matrix_element(moved, one, found[0].wave) - std::exp(-1)) <= 1e-10);
    const potential growing = [](double x) { return x < 0 ? std::exp(x * x) : 1; };
    check_refusal<pl::tolerance_error>([&] { radial::matrix_element(moved, growing, moved); },
                                       {"died out at r = -"});

    // The state that an end binds by itself, and one that does not vanish at either end.
    const radial::wave<> surface =
        radial::bound_state(with_ends({nothing, 0, -1, -infinite}, {}, {3, -1}), 0, 1e-10).wave;
    const radial::wave<> cosine =
        radial::bound_state(with_ends({nothing, 0, 2}, level_end, level_end), 2, 1e-10).wave;
    for (const double d : {-0.1, 0.0, 0.4, 2.0}) {
        BOOST_TEST(std::abs(surface(-1 - d) - (d < 0 ? 0 : std::sqrt(6) * std::exp(-3 * d))) <=
                   1e-10);
        BOOST_TEST(std::abs(cosine(d) - (d < 0 ? 0 : std::cos(pi * d))) <= 1e-10);
    }
    BOOST_TEST(std::abs(radial::matrix_element(surface, position, surface) - 5.0 / 6) <= 1e-10);
    BOOST_TEST(std::abs(radial::matrix_element(cosine, position, cosine) - 3) <= 1e-10);
}

BOOST_AUTO_TEST_CASE(scattering_obeys_the_left_boundary)
{
    for (const double core : {0.0, 1.5})
        for (const double log_slope : {-2.0, 0.4}) {
            const problem p = with_ends({nothing, 0, 4, core}, {-log_slope, 1}, level_end);
            BOOST_TEST(distance(radial::phase_shift(p, 9, 1e-11),
                                std::atan(3 / log_slope) - 3 * core) <= 1e-11);
            BOOST_TEST(std::abs(radial::scattering_length(p, 1e-11) - core + 1 / log_slope) <=
                       1e-11);
        }
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const problem well = line(poeschl_teller(6));
    const std::vector<std::function<void()>> scattering = {
        [&] { radial::phase_shift(well, 1, 1e-6); },
        [&] { radial::s_matrix(well, 1, 1e-6); },
        [&] { radial::scattering_wave(well, 1, 1e-6); },
        [&] { radial::scattering_length(well, 1e-6); },
        [&] { radial::resonances(well, 1, 2, 1e-6); },
        [&] { radial::quasi_bound_states(well, 1, 1e-6); }};
    for (const auto& call : scattering)
        check_refusal<pl::argument_error>(call, {"r_min = -inf", "whole line"});

    const auto lowest = [](const problem& p) { return [=] { radial::bound_state(p, 0, 1e-6); }; };
    check_refusal<pl::argument_error>([&] { radial::bound_state(well, 2, 1e-6); },
                                      {"2 bound levels"});
    check_refusal<pl::argument_error>(lowest({nothing, 1, 1, -1}), {"needs l = 0"});
    check_refusal<pl::argument_error>(lowest(with_ends({nothing, 1, 1}, level_end, {})),
                                      {"needs l = 0"});
    check_refusal<pl::argument_error>(lowest(with_ends({nothing, 0, 1}, {0, 0}, {})),
                                      {"r_min", "not both 0"});
    check_refusal<pl::argument_error>(lowest(with_ends({nothing, 0, 1}, {}, {std::nan(""), 1})),
                                      {"r_max", "finite"});
    check_refusal<pl::argument_error>(lowest(with_wall(with_ends({nothing, 0, 1}, {}, level_end))),
                                      {"wall", "right"});
    check_refusal<pl::unsuitable_system>(lowest(with_ends({hydrogen, 0, 9}, level_end, {})),
                                         {"singular at r_min"});
    check_refusal<pl::unsuitable_system>(lowest(line([](double x) { return x * x * x; })),
                                         {"negative r", "r_min"});
    const problem soft_charge{[](double x) { return -1 / std::hypot(x, 1); }, 0, 5, -infinite};
    check_refusal<pl::argument_error>([&] { radial::bound_states(soft_charge, 0, 1e-6); },
                                      {"infinitely many"});
    const problem without_wall{[](double x) { return x * x; }, 0, 8, -8};
    check_refusal<pl::argument_error>([&] { radial::bound_states(without_wall, 9, 1e-6); },
                                      {"set wall"});
}

BOOST_AUTO_TEST_SUITE_END()
