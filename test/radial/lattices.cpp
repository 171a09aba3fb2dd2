#include "radial/independent.hpp"

BOOST_AUTO_TEST_SUITE(lattices)

using namespace radial_test;

BOOST_AUTO_TEST_CASE(cosine_lattices)
{
    const potential lattice = [](double r) { return 5 * std::cos(r); };
    // By an independent integrator.
    BOOST_TEST(std::abs(radial::bound_state(with_wall({lattice, 0, 40}), 0, 1e-8).energy +
                        3.48423886935) <= 1e-8);
    for (const std::size_t wells : {3U, 6U})
        for (const double height : {2.0, 5.0, 20.0}) {
            BOOST_TEST_INFO_SCOPE(wells << " wells of height " << height);
            vec terms(2 * wells + 1);
            terms.back() = height;
            const double width = 2 * pi * static_cast<double>(wells);
            const double high = 2.5 * std::sqrt(height) - height;
            const vec exact =
                fourier_levels(terms, width, true, high, 35 * static_cast<int>(wells));
            BOOST_TEST(exact.size() >= wells);
            const problem p =
                with_wall({[height](double r) { return height * std::cos(r); }, 0, width});
            for (const double tolerance : {1e-4, 1e-8, 1e-12})
                check_levels(radial::bound_states(p, high, tolerance), exact, tolerance);
        }
}

BOOST_AUTO_TEST_CASE(wells_whose_levels_are_equal_to_round_off)
{
    // Tunnelling splits these levels by far less than round-off, so each is that of one well.
    for (double height = 4000; height < 4100; height += 20) {
        BOOST_TEST_INFO_SCOPE("height " << height);
        vec exact;
        for (const double energy : fourier_levels({height / 2, 0, height / 2}, pi, true, 450, 90))
            exact.insert(exact.end(), 6, energy);
        const potential wells = [height](double r) { return height * std::pow(std::cos(r), 2); };
        check_levels(radial::bound_states(with_wall({wells, 0, 6 * pi}), 450, 1e-10), exact, 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(more_equal_levels_than_fit_in_a_band)
{
    const double energy = fourier_levels({2000, 0, 2000}, pi, true, 100, 90).at(0);
    const potential wells = [](double r) { return 4000 * std::pow(std::cos(r), 2); };
    check_levels(radial::bound_states(with_wall({wells, 0, 34 * pi}), 100, 1e-9), vec(34, energy),
                 1e-9);
}

BOOST_AUTO_TEST_CASE(long_and_endless_lattices)
{
    // The lowest level of 80 wells lies just above the bottom of the band, whose wave has
    // y' = 0 at the top and the bottom of each well.
    const vec band = fourier_levels({0, 5}, pi, false, 0);
    const potential lattice = [](double r) { return 5 * std::cos(r); };
    const double lowest = radial::bound_state(with_wall({lattice, 0, 160 * pi}), 0, 1e-9).energy;
    BOOST_TEST((lowest > band.at(0) - 1e-9 && lowest < band.at(0) + 1e-7));

    check_refusal<pl::unsuitable_system>(
        [&] {
            radial::bound_state(problem{lattice, 0, infinite}, 0, 1e-6);
        },
        {"neither settles"});
    const problem ripples{[](double x) { return -std::sin(x) / x; }, 0, infinite, -infinite};
    check_refusal<pl::unsuitable_system>([&] { radial::bound_states(ripples, 0, 1e-6); },
                                         {"oscillates"});
}

BOOST_AUTO_TEST_CASE(a_tail_that_oscillates_without_end_is_named)
{
    const auto check = [](const std::function<void()>& call) {
        check_refusal<pl::unsuitable_system>(call, {"oscillates", "fall off", "finite r_max"});
    };
    const auto ripple = [](int power) -> problem {
        return {[power](double r) { return -5 * std::sin(r) / std::pow(r, power); }, 0, infinite};
    };
    for (const problem& p : {ripple(1), ripple(2)}) {
        check([&] { radial::phase_shift(p, 50, 1e-8); });
        check([&] { radial::resonances(p, 1, 2, 1e-8); });
        check([&] { radial::bound_states(p, 0, 1e-8); });
        check_refusal<pl::unsuitable_system>([&] { radial::scattering_length(p, 1e-8); },
                                             {"fall off", "finite r_max"});
    }
    check([&] { radial::scattering_wave(ripple(1), 2, 1e-8); });
    check([&] { radial::quasi_bound_states(ripple(2), infinite, 1e-8); });
    const problem faster{[](double r) { return 30 * std::cos(r) / (1 + r * r * r * r); }, 0,
                         infinite};
    check([&] { radial::quasi_bound_states(faster, infinite, 1e-8); });
    check([&] { radial::scattering_length(faster, 1e-8); });
}

BOOST_AUTO_TEST_CASE(a_level_is_found_in_spite_of_an_oscillating_tail)
{
    // V = y'' / y - 1 for y = exp(g) / cosh(x), with g' = sin(x) / (4 + 4 x^2). It falls as 1 /
    // x^2.
    const potential well = [](double x) {
        const double slope = std::sin(x) / (4 + 4 * x * x);
        const double bend = (std::cos(x) / 4 - 2 * x * slope) / (1 + x * x);
        return slope * (slope - 2 * std::tanh(x)) + bend - 2 / std::pow(std::cosh(x), 2);
    };
    const problem line{well, 0, infinite, -infinite};
    BOOST_TEST(std::abs(radial::bound_state(line, 0, 1e-9).energy + 1) <= 1e-9);
    const problem repulsive{[](double r) { return 3 * std::pow(std::sin(r), 2) / r; }, 0, infinite};
    check_refusal<pl::argument_error>([&] { radial::bound_state(repulsive, 0, 1e-6); },
                                      {"0 bound levels"});
}

BOOST_AUTO_TEST_CASE(superlattices_with_and_without_breakpoints)
{
    const double height = 0.3 / 0.5687;
    for (const auto& [wells, barrier] : {std::pair(2, 20.0), {2, 45.0}, {3, 20.0}, {8, 10.0}}) {
        BOOST_TEST_INFO_SCOPE(wells << " wells, " << barrier << " apart");
        layers stack{{0}, {height}};
        for (int i = 0; i < wells; ++i) {
            stack.edges.insert(stack.edges.end(), {30 + i * (barrier + 6), 36 + i * (barrier + 6)});
            stack.heights.insert(stack.heights.end(), {0, height});
        }
        stack.edges.push_back(stack.edges.back() + 30);
        const vec exact = stack.levels(height);
        for (const problem& p :
             {stack.as_problem(), with_breakpoints(stack.as_problem(), stack.edges)})
            for (const double tolerance : {1e-6, 1e-11})
                check_levels(radial::bound_states(p, height, tolerance), exact, tolerance);
    }
}

BOOST_AUTO_TEST_CASE(thousands_of_jumps_need_no_breakpoints)
{
    seeded_numbers between(7);
    layers stack{{0}, {}};
    for (int i = 0; i < 2000; ++i) {
        stack.edges.push_back(stack.edges.back() + between(0.006, 0.014));
        stack.heights.push_back(between(-5, -3));
    }
    const double energy = radial::bound_state(stack.as_problem(), 3, 1e-10).energy;
    BOOST_TEST(stack.levels_below(energy - 1e-10) == 3);
    BOOST_TEST(stack.levels_below(energy + 1e-10) == 4);
}

BOOST_AUTO_TEST_CASE(the_waves_of_a_narrow_band_are_orthonormal)
{
    const levels band = radial::bound_states(
        with_wall({[](double r) { return 5 * std::cos(r); }, 0, 8 * pi}), -3, 1e-8);
    BOOST_TEST(band.size() == 4U);
    for (const radial::level& a : band)
        for (const radial::level& b : band)
            BOOST_TEST(std::abs(radial::matrix_element(
                                    a.wave, [](double) { return 1.0; }, b.wave) -
                                (a.n == b.n)) <= 1e-8);
}

BOOST_AUTO_TEST_SUITE_END()
