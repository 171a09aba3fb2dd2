#include "radial/independent.hpp"

#include <map>

BOOST_AUTO_TEST_SUITE(quasi_bound_states)

namespace {

using namespace radial_test;
using states = std::vector<radial::quasi_bound_state>;
using precise = std::complex<long double>;

const potential barrier = [](double r) { return 15 * r * r * std::exp(-r); };

problem molecule(double depth, int l, double r_max = infinite)
{
    return {[depth](double r) { return depth * (std::pow(r, -12) - 2 * std::pow(r, -6)); }, l,
            r_max};
}

/// The tolerance holds, and so do six digits of the width.
void check_states(const states& found, const states& exact, double tolerance)
{
    BOOST_REQUIRE_EQUAL(found.size(), exact.size());
    for (std::size_t i = 0; i < exact.size(); ++i) {
        BOOST_TEST_INFO_SCOPE("E = " << exact[i].energy << ", width " << exact[i].width);
        BOOST_TEST(std::abs(found[i].energy - exact[i].energy) <= tolerance);
        BOOST_TEST(std::abs(found[i].width - exact[i].width) <=
                   std::min(tolerance, 1e-6 * exact[i].width));
    }
}

/// The poles of layers that end in 0, below `top`, by Newton's method from many energies.
/// If `first` is not 0, the layer before that one is taken to be endless.
states exact_poles(const layers& stack, double top, const vec& depths = {0.01},
                   std::size_t first = 0)
{
    const auto mismatch = [&](precise energy) {
        precise y = first == 0 ? 0 : 1.0L / std::sqrt(precise(stack.heights[first - 1]) - energy);
        precise slope = 1;
        for (std::size_t i = first; i + 1 < stack.heights.size(); ++i) {
            const precise k = std::sqrt(energy - precise(stack.heights[i]));
            const precise phase = k * (precise(stack.edges[i + 1]) - precise(stack.edges[i]));
            const precise next = std::cos(phase) * y + std::sin(phase) / k * slope;
            slope = std::cos(phase) * slope - k * std::sin(phase) * y;
            y = next;
        }
        return slope - precise(0, 1) * std::sqrt(energy) * y;
    };
    states poles;
    for (std::size_t start = 0; start < 60; ++start) {
        precise energy(top * (double(start) + 0.5) / 60, -depths[start % depths.size()]);
        precise step = 1;
        for (int i = 0; i < 40 && std::abs(step) > 1e-16 && energy.real() > 0; ++i) {
            step = 2e-7L * mismatch(energy) / (mismatch(energy + 1e-7L) - mismatch(energy - 1e-7L));
            energy -= step / std::max(std::abs(step), 1.0L);
        }
        const radial::quasi_bound_state pole{double(energy.real()), double(-2 * energy.imag())};
        const auto is_same = [&](const auto& other) {
            return std::hypot(other.energy - pole.energy, other.width - pole.width) < 1e-11;
        };
        if (std::abs(step) <= 1e-16 && pole.energy > 0 && pole.energy < top &&
            std::none_of(poles.begin(), poles.end(), is_same))
            poles.push_back(pole);
    }
    std::sort(poles.begin(), poles.end(),
              [](const auto& a, const auto& b) { return a.energy < b.energy; });
    return poles;
}

/// The states within 0.1 of an energy that are wider than 1.
states broad_near(states all, double energy)
{
    const auto is_other = [energy](const auto& pole) {
        return pole.width < 1 || std::abs(pole.energy - energy) > 0.1;
    };
    all.erase(std::remove_if(all.begin(), all.end(), is_other), all.end());
    return all;
}

/// From a pole to the nearest of some others, in the complex plane.
double distance_to(const states& all, const radial::quasi_bound_state& pole)
{
    double least = infinite;
    for (const radial::quasi_bound_state& other : all)
        least =
            std::min(least, std::hypot(other.energy - pole.energy, (other.width - pole.width) / 2));
    return least;
}

} // namespace

BOOST_AUTO_TEST_CASE(reference_poles_with_long_tails)
{
    int rows = 0;
    for (const auto& [name, function] :
         {std::pair("barrier", barrier), std::pair("lennard_jones", lennard_jones),
          std::pair("woods_saxon", woods_saxon)})
        for (const auto& row : table_rows("poles.csv", name)) {
            const radial::quasi_bound_state exact{std::stod(row[2]), std::stod(row[3])};
            // The second pole of `barrier`, at 9.67, lies above its top.
            for (const double limit : {0.0, 40.0})
                for (const double tolerance : {1e-2, 1e-10}) {
                    // The Woods-Saxon formula turns to NaN, which is refused unless V is 0 there.
                    const double last = limit != 0 && row[0] == "woods_saxon" ? 400 : infinite;
                    const potential raised = [=, shape = function](double r) {
                        return limit + shape(std::min(r, last));
                    };
                    const problem p{raised, std::stoi(row[1]), infinite};
                    const states found = radial::quasi_bound_states(p, infinite, tolerance);
                    BOOST_REQUIRE(!found.empty());
                    check_states({found.back()}, {{exact.energy + limit, exact.width}}, tolerance);
                }
            ++rows;
        }
    BOOST_TEST(rows == 4);
}

BOOST_AUTO_TEST_CASE(rounding_noise_in_the_tail_leaves_a_pole_alone)
{
    const potential noisy = [](double r) { return barrier(r) + (6 / r / r - 6 / (r * r)); };
    check_states(radial::quasi_bound_states(problem{noisy, 0, infinite}, infinite, 1e-9),
                 {{6.8527806202965, 0.0510979223715825}}, 1e-9);
}

BOOST_AUTO_TEST_CASE(noise_in_the_wronskian_is_not_taken_for_a_pole)
{
    const potential rippled = [](double r) {
        return barrier(r) + 1e-3 * std::cos(r) / std::pow(1 + r, 4);
    };
    // By the Runge-Kutta method in long double, to r = 200. The rest adds less than 1e-11.
    const states exact{{6.852864359859, 0.051106555166}};
    for (const double end : {200.0, infinite})
        for (const double tolerance : {1e-2, 1e-8})
            check_states(radial::quasi_bound_states(problem{rippled, 0, end}, infinite, tolerance),
                         exact, tolerance);
}

BOOST_AUTO_TEST_CASE(errors_in_the_tail_make_no_pole_far_below_the_real_axis)
{
    // The search from a level above the barrier wanders there. The poles are from Taylor series in
    // quadruple precision, along a ray in the complex plane of r.
    const std::vector<std::tuple<double, int, radial::quasi_bound_state>> cases = {
        {500, 20, {102.691547994791, 3.15005874808}},
        {3500, 20, {20.520030855632, 6.14448857041e-6}},
        {4200, 8, {1.207500242382, 0.00139985749048}},
        {5750, 17, {17.468694293244, 0.333532769525}},
        {11400, 21, {10.907323944736, 3.71216642383e-8}}};
    for (const auto& [depth, l, exact] : cases)
        for (const double tolerance : {0.1, 1e-3, 1e-9})
            check_states(radial::quasi_bound_states(molecule(depth, l), infinite, tolerance),
                         {exact}, tolerance);
    // Rounding decides where it goes, so many wells are tried. The true poles that are wider than
    // their height cannot meet even this tolerance.
    for (const int l : {8, 19, 20})
        for (double depth = 1250; depth < 12000; depth += 500)
            for (const auto& found : radial::quasi_bound_states(molecule(depth, l), infinite, 0.1))
                BOOST_TEST(found.width < found.energy, "depth " << depth << ", l = " << l);
}

BOOST_AUTO_TEST_CASE(a_pole_that_is_wider_than_its_height_does_not_block_a_level)
{
    const potential well = [](double r) { return 6 / r - 18 / (1 + std::exp((r - 3) / 0.6)); };
    const problem nucleus = with_coulomb({well, 0, infinite}, 6);
    // By a Magnus method in long double, along a ray in the complex plane of r.
    const radial::quasi_bound_state level{0.2386725547816, 1.055682419304e-8};
    const radial::quasi_bound_state wide{0.8525933218194, 1.425725015641};
    check_states(radial::quasi_bound_states(nucleus, infinite, 1e-10), {level}, 1e-10);
    BOOST_TEST(distance_to(radial::quasi_bound_states(nucleus, infinite, 1e-3), wide) <= 1e-3);
}

BOOST_AUTO_TEST_CASE(a_pole_may_be_reached_from_another_level_than_its_own)
{
    // By a Magnus method in long double.
    check_states({radial::quasi_bound_states(molecule(2000, 21, 30), infinite, 1e-6).at(1)},
                 {{59.3480203, 2.1999953}}, 1e-6);
    // The pole of the second level lies just above the barrier.
    BOOST_TEST(radial::quasi_bound_states(molecule(900, 19, 30), infinite, 1e-6).size() == 1U);
}

BOOST_AUTO_TEST_CASE(square_wells_behind_coulomb_and_centrifugal_barriers)
{
    std::map<vec, states> cases;
    for (const auto& row : table_rows("poles.csv", "square_well"))
        cases[{std::stod(row[1]), std::stod(row[4]), std::stod(row[5]), std::stod(row[6])}]
            .push_back({std::stod(row[2]), std::stod(row[3])});
    BOOST_TEST(cases.size() == 5U);
    for (const auto& [c, exact] : cases) {
        const potential function = [c = c](double r) { return r < c[2] ? -c[1] : c[3] / r; };
        for (const double r_max : {c[2], 40.0, infinite}) {
            const problem p = with_coulomb({function, static_cast<int>(c[0]), r_max}, c[3]);
            check_states(radial::quasi_bound_states(p, infinite, 1e-10), exact, 1e-10);
            check_states(radial::quasi_bound_states(p, exact.back().energy - 1e-6, 1e-3),
                         {exact.begin(), exact.end() - 1}, 1e-3);
        }
    }
}

BOOST_AUTO_TEST_CASE(widths_down_to_underflow)
{
    // Behind a thick square barrier, the width is the flux of the level of an endless one.
    const vec energies = layers{{0, 1, infinite}, {0, 100}}.levels(100);
    for (const double thickness : {4.0, 30.0, 1e4}) {
        states exact;
        for (const double energy : energies) {
            const double k = std::sqrt(energy);
            const double kappa = std::sqrt(100 - energy);
            exact.push_back({energy, 16 * std::pow(k * kappa, 3) *
                                         std::exp(-2 * kappa * thickness) / (1e4 * (1 + kappa))});
        }
        const problem p{[](double r) { return r < 1 ? 0 : 100; }, 0, 1 + thickness};
        check_states(radial::quasi_bound_states(p, 99, 1e-10), exact, 1e-10);
    }
}

BOOST_AUTO_TEST_CASE(thick_and_thin_barriers_have_all_their_poles)
{
    seeded_numbers between(2);
    for (int trial = 0; trial < 10; ++trial) {
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const double edge = between(0.5, 3);
        const double top = between(5, 60);
        const layers stack{{0, edge, edge + std::exp(between(-4, 0)), infinite},
                           {between(-30, 2), top, 0}};
        check_states(radial::quasi_bound_states(with_breakpoints(stack.as_problem(), {edge}),
                                                infinite, 1e-9),
                     exact_poles(stack, top), 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(two_wells_behind_two_barriers)
{
    // The wells are alike, so the poles come in close pairs with very different widths.
    const layers twins{{0, 1.15, 2.4, 3.4, 3.9, infinite}, {0, 50, 0, 50, 0}};
    check_states(radial::quasi_bound_states(twins.as_problem(), 30, 1e-9), exact_poles(twins, 30),
                 1e-9);

    // Above the outer barrier only the inner well traps, and its poles are the narrow ones.
    const layers steps{{0, 2, 3, 5, 5.7, infinite}, {-5, 60, -3, 12, 0}};
    states trapped = exact_poles(steps, 50);
    const auto is_free = [](const auto& pole) { return pole.energy > 12 && pole.width > 0.1; };
    trapped.erase(std::remove_if(trapped.begin(), trapped.end(), is_free), trapped.end());
    BOOST_TEST(trapped.size() >= 6U);
    check_states(radial::quasi_bound_states(steps.as_problem(), 50, 1e-9), trapped, 1e-9);
}

BOOST_AUTO_TEST_CASE(reflection_from_further_out_hides_no_pole)
{
    // Each has more poles than its inner well has levels, or a broad one beside narrow ones.
    const std::pair<layers, double> cases[] = {
        {{{0, 3.68, 3.7466, 7.318, 8.055, infinite}, {-0.182, 27.7, -15.95, 10.98, 0}}, 17.1},
        {{{0, 3.957, 4.018, 4.567, 5.665, infinite}, {-9.47, 42.26, -17.89, 35.6, 0}}, 40.7},
        {{{0, 1.703, 1.808, 2.597, 2.926, infinite}, {-11.17, 19.25, -18.63, 6.1, 0}}, 16.5},
        {{{0, 2.577, 3.126, 4.939, 4.968, infinite}, {-26.86, 67.67, -2, 16.14, 0}}, 15.8},
        {{{0, 2.9125, 5.1677, 8.5121, 8.5381, infinite}, {-8.369, 16.811, -1.227, 39.3, 0}}, 15.2},
        {{{0, 3.746, 5.183, 7.729, 9.421, 11.03, 11.0684, infinite},
          {-8.955, 3.79, -25.98, 5.378, -2.428, 3.094, 0}},
         2.56}};
    for (const auto& [stack, energy] : cases) {
        BOOST_TEST_INFO_SCOPE("the pole near " << energy);
        const states exact = exact_poles(stack, 1.2 * energy, {0.01, 2});
        const states found = radial::quasi_bound_states(stack.as_problem(), infinite, 1e-9);
        const auto nearest = [e = energy](const states& all) {
            BOOST_REQUIRE(!all.empty());
            return *std::min_element(all.begin(), all.end(), [e](const auto& a, const auto& b) {
                return std::abs(a.energy - e) < std::abs(b.energy - e);
            });
        };
        BOOST_TEST(std::abs(nearest(exact).energy - energy) < 0.1);
        check_states({nearest(found)}, {nearest(exact)}, 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(broad_poles_beyond_a_thick_barrier)
{
    seeded_numbers between(3);
    for (int trial = 0; trial < 12; ++trial) {
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const double edge = 20 + between(1, 3);
        const double top = between(15, 35);
        const layers stack{{0, 20, edge, edge + between(0.03, 0.1), infinite},
                           {50, between(-20, 0), top, 0}};
        const states exact = exact_poles(stack, top, {2}, 1);
        // A pocket at the origin makes the wave cross the whole barrier. It holds no level.
        const potential pocket = [&stack](double r) { return r < 0.1 ? 0 : stack(r); };
        check_states(radial::quasi_bound_states(problem{pocket, 0, infinite}, top, 1e-9), exact,
                     1e-9);
    }
}

BOOST_AUTO_TEST_CASE(a_comb_of_barriers)
{
    // Each tooth is the highest beyond its own place, and there is no room for a level between two.
    layers comb{{0}, {}};
    for (int i = 0; i < 12; ++i) {
        comb.edges.push_back(i == 0 ? 2 : comb.edges.back() + 0.01);
        comb.edges.push_back(comb.edges.back() + 0.03);
        comb.heights.insert(comb.heights.end(), {-5, 60 - 4.0 * i});
    }
    comb.edges.push_back(infinite);
    comb.heights.push_back(0);
    const states exact = exact_poles(comb, 30);
    BOOST_TEST(exact.size() >= 3U);
    check_states(radial::quasi_bound_states(comb.as_problem(), 30, 1e-9), exact, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_superlattice_has_its_poles_up_to_the_top)
{
    layers lattice{{0}, {}};
    for (int i = 0; i < 6; ++i) {
        lattice.edges.insert(lattice.edges.end(), {1.985 * i + 0.997, 1.985 * (i + 1)});
        lattice.heights.insert(lattice.heights.end(), {0, 13.533});
    }
    lattice.edges.push_back(infinite);
    lattice.heights.push_back(0);
    // The second band reaches across the top.
    states found = radial::quasi_bound_states(lattice.as_problem(), infinite, 1e-9);
    states exact = exact_poles(lattice, 13.533);
    BOOST_REQUIRE(found.size() == 9U);
    BOOST_REQUIRE(exact.size() >= 3U);
    check_states({found.end() - 3, found.end()}, {exact.end() - 3, exact.end()}, 1e-9);
}

BOOST_AUTO_TEST_CASE(narrow_poles_do_not_screen_a_broad_one)
{
    const layers plateau{{0, 1.15, 11.15, 11.4, 13.7, 13.8, infinite}, {0, 11, 25, 0, 21, 0}};
    const layers long_well{{0, 40, 41, 42, 42.25, infinite}, {0, 50, 0, 50, 0}};
    for (const auto& [stack, high, energy] :
         {std::tuple(plateau, 12.25, 11.4), {long_well, 50, 22.9}}) {
        BOOST_TEST_INFO_SCOPE("the pole near " << energy);
        const states exact = broad_near(exact_poles(stack, 1.05 * energy, {1.4, 0.5}), energy);
        BOOST_TEST(exact.size() == 1U);
        check_states(broad_near(radial::quasi_bound_states(stack.as_problem(), high, 1e-6), energy),
                     exact, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_plateau_just_below_a_broad_pole)
{
    // The narrow poles of the plateau crowd around the broad one, and E_high lies among them.
    const std::tuple<layers, double, double> cases[] = {
        {{{0, 10, 10.7, 12.9, 13, infinite}, {54, 50, 0, 62, 0}}, 56.5, 53.845},
        {{{0, 5, 5.5, 7.6, 7.75, infinite}, {59, 56, 0, 65, 0}}, 61.75, 59.281},
        {{{0, 10, 10.65, 11.6, 11.7, infinite}, {53, 50, 0, 63, 0}}, 55.25, 53.358},
        {{{0, 10, 10.3, 11.4, 11.55, infinite}, {89, 85, 0, 100, 0}}, 91.25, 84.675}};
    for (const auto& [stack, high, energy] : cases) {
        BOOST_TEST_INFO_SCOPE("the pole near " << energy);
        const states exact = broad_near(exact_poles(stack, high, {1, 2.3}), energy);
        BOOST_TEST(exact.size() == 1U);
        check_states(broad_near(radial::quasi_bound_states(stack.as_problem(), high, 1e-6), energy),
                     exact, 1e-6);
    }
}

BOOST_AUTO_TEST_CASE(a_long_well_behind_several_barriers)
{
    const layers stack{{0, 40, 40.65, 41.95, 43.1, 44.05, 44.25, infinite},
                       {0, 62, 0, 50, 0, 50, 0}};
    const states found = radial::quasi_bound_states(stack.as_problem(), 20, 1e-6);
    // From 60 starts, Newton's method reaches most of them.
    const states exact = exact_poles(stack, 20, {0.01, 0.3});
    BOOST_TEST(exact.size() >= 30U);
    for (const radial::quasi_bound_state& pole : exact)
        BOOST_TEST(distance_to(found, pole) <= 1e-6, "the pole at " << pole.energy);
}

BOOST_AUTO_TEST_CASE(the_poles_that_move_with_the_well_are_returned)
{
    // The well outside the barrier has poles too, and some poles belong to both.
    seeded_numbers between(4);
    int inside = 0;
    int outside = 0;
    for (int trial = 0; trial < 8; ++trial) {
        const double top = between(10, 40);
        const double edge = between(1, 3);
        const double rim = edge + between(0.05, 0.4);
        const layers stack{{0, edge, rim, rim + between(1, 4), infinite},
                           {between(-10, 0), top, between(-30, -5), 0}};
        layers raised = stack;
        raised.heights[0] += 1e-6;
        raised.heights[1] += 1e-6;
        const states moved = exact_poles(raised, top, {0.01, 2});
        const states found = radial::quasi_bound_states(stack.as_problem(), infinite, 1e-9);
        for (const radial::quasi_bound_state& pole : exact_poles(stack, top, {0.01, 2})) {
            BOOST_TEST_INFO_SCOPE("trial " << trial << ", E = " << pole.energy);
            const double share = distance_to(moved, pole) / 1e-6;
            if (share > 0.34 && share < 100) {
                ++inside;
                BOOST_TEST(distance_to(found, pole) <= 1e-9);
            } else if (share < 0.1) {
                ++outside;
                BOOST_TEST(distance_to(found, pole) > 1e-3);
            }
        }
    }
    BOOST_TEST(inside >= 20);
    BOOST_TEST(outside >= 5);
}

BOOST_AUTO_TEST_CASE(the_poles_of_a_cut_in_the_tail_are_left_out)
{
    // Reflection at r_max makes a string of poles with a width of about 4, below the top at 9.57.
    const potential deep = [](double r) { return 6145.6 * (std::pow(r, -12) - std::pow(r, -6)); };
    const states found = radial::quasi_bound_states(problem{deep, 12, 17}, infinite, 1e-8);
    BOOST_REQUIRE(found.size() == 1U);
    BOOST_TEST(found[0].width < 1e-9);
}

BOOST_AUTO_TEST_CASE(poles_just_above_the_threshold)
{
    // As the well gets deeper, its second pole nears the threshold. The outer well is too weak to
    // count as a jump, but it keeps the pole above the threshold when the level is below.
    for (const double depth : {8.18, 8.2, 8.22, 8.24}) {
        const layers stack{{0, 2, 2.3, 3.3, infinite}, {-depth, 30, -1.1, 0}};
        const states found = radial::quasi_bound_states(stack.as_problem(), infinite, 1e-9);
        check_states({found.at(0)}, exact_poles(stack, 0.5, {0.1}), 1e-9);
    }
    // Here the level is above the threshold only if the whole of the thin barrier counts.
    const layers thin{{0, 3.23479, 3.81996, 7.71376, 7.7353, 11.66552, 11.74704, infinite},
                      {-25.8047, 25.7963, -0.494, 106.972, -11.9451, 123.745, 0}};
    check_states(radial::quasi_bound_states(thin.as_problem(), 0.5, 1e-9),
                 exact_poles(thin, 0.5, {1e-4}), 1e-9);
}

BOOST_AUTO_TEST_CASE(a_pole_below_the_floor_of_its_well)
{
    const layers stack{{0, 2.46953, 2.49902, 5.4253, infinite}, {0.76809, 3.14582, -10.436, 0}};
    const states found = radial::quasi_bound_states(stack.as_problem(), infinite, 1e-9);
    const states exact = exact_poles(stack, 3.14582, {0.3});
    BOOST_REQUIRE(!found.empty() && !exact.empty());
    check_states({found.back()}, {exact.back()}, 1e-9);
}

BOOST_AUTO_TEST_CASE(a_potential_in_single_precision)
{
    for (const auto& [name, function] :
         {std::pair("barrier", barrier), std::pair("lennard_jones", lennard_jones)})
        for (const auto& row : table_rows("poles.csv", name)) {
            const potential rounded = [shape = function](double r) {
                return static_cast<float>(shape(static_cast<float>(r)));
            };
            const problem p{rounded, std::stoi(row[1]), infinite};
            const radial::quasi_bound_state found = radial::quasi_bound_states(p, 20, 1e-2).at(0);
            BOOST_TEST(std::abs(found.energy - std::stod(row[2])) <= 1e-2);
            BOOST_TEST(std::abs(found.width / std::stod(row[3]) - 1) <= 1e-3);
            check_refusal<pl::unsuitable_system>([&] { radial::quasi_bound_states(p, 20, 1e-9); },
                                                 {"rough"});
        }
    // Here only the barrier is rounded. The pole is the first of the square wells in the table.
    const potential nucleus = [](double r) { return static_cast<float>(r < 5 ? -30 : 50 / r); };
    const states found =
        radial::quasi_bound_states(with_coulomb({nucleus, 0, 30}, 50), infinite, 1e-2);
    BOOST_TEST(std::abs(found.at(0).energy - 6.31380769585547) <= 1e-2);
    BOOST_TEST(std::abs(found.at(0).width / 0.00135775177408 - 1) <= 1e-3);
}

BOOST_AUTO_TEST_CASE(nothing_is_trapped_without_a_barrier)
{
    const potential oscillator = [](double r) { return r * r; };
    for (const problem& p :
         {problem{nothing, 3, 5}, problem{morse, 0, infinite}, problem{lennard_jones, 30, infinite},
          with_coulomb({hydrogen, 2, infinite}, -2), problem{oscillator, 0, infinite}})
        BOOST_TEST(radial::quasi_bound_states(p, 100, 1e-9).empty());
    BOOST_TEST(radial::quasi_bound_states(problem{barrier, 0, infinite}, -1, 1e-9).empty());
}

BOOST_AUTO_TEST_CASE(nothing_is_trapped_by_a_barrier_that_is_all_but_transparent)
{
    // The first has a narrow pole at E = 0.065, but its wave lies outside, up to the distant well.
    const potential with_well = [](double r) {
        return 20.99 * r * r * std::exp(-3 * r) - (r > 14.1225 && r < 14.3588 ? 4.0312 : 0);
    };
    const potential with_bump = [](double r) {
        return 3.2428 * std::exp(-r * r) + (r > 0.39897 && r < 0.42083 ? 29.366 : 0);
    };
    for (const problem& p : {problem{with_well, 0, infinite}, problem{with_bump, 0, 6.52}})
        BOOST_TEST(radial::quasi_bound_states(p, infinite, 1e-7).empty());
}

BOOST_AUTO_TEST_CASE(a_refusal_does_not_wait_for_all_levels)
{
    // There are 1,592 levels, and the search for each calls V tens of thousands of times.
    int calls = 0;
    const potential box = [&calls](double r) {
        ++calls;
        return r < 500 ? 0 : 100;
    };
    check_refusal<pl::tolerance_error>(
        [&] {
            radial::quasi_bound_states(problem{box, 0, 501}, infinite, 1e-13);
        },
        {"round-off"});
    BOOST_TEST(calls < 1000000);
}

BOOST_AUTO_TEST_CASE(a_refusal_does_not_wait_for_all_barriers)
{
    // There are more than 50 barriers, and a wave that grows outward outruns this tail.
    int calls = 0;
    const potential ripples = [&calls](double r) {
        ++calls;
        return -3 * std::exp(-0.1 * r) * std::cos(3 * r);
    };
    check_refusal<pl::tolerance_error>(
        [&] {
            radial::quasi_bound_states(problem{ripples, 0, infinite}, infinite, 1e-8);
        },
        {"too broad for the tail"});
    BOOST_TEST(calls < 2000000);
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto all = [](const problem& p, double high, double tolerance) {
        return [=] { radial::quasi_bound_states(p, high, tolerance); };
    };
    const problem good{barrier, 0, infinite};
    check_refusal<pl::tolerance_error>(all(good, 10, 1e-15), {"round-off", "width 0.051"});
    check_refusal<pl::argument_error>(all(good, 10, 0), {"tolerance"});
    check_refusal<pl::argument_error>(all(good, std::nan(""), 1e-9), {"NaN"});
    const layers wide{{0, 1000, 1001, infinite}, {0, 100, 0}};
    check_refusal<pl::tolerance_error>(all(wide.as_problem(), 100, 1e-9), {"levels below", "2000"});
    // Two equal wells that do not feel each other: round-off decides which state is in which.
    const layers equal{{0, 8, 9, 17, 18, 26, infinite}, {50, 0, 50, 0, 50, 0}};
    check_refusal<pl::tolerance_error>(all(equal.as_problem(), 10, 1e-6), {"close to another"});
}

BOOST_AUTO_TEST_SUITE_END()
