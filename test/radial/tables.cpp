#include "radial/potentials.hpp"

BOOST_AUTO_TEST_SUITE(tables)

namespace {

using namespace radial_test;

vec uneven_radii(int intervals, double r_max)
{
    seeded_numbers between(5);
    vec radii = {0};
    for (int i = 1; i < intervals; ++i)
        radii.push_back(r_max * std::pow((i + between(-0.3, 0.3)) / intervals, 1.3));
    radii.push_back(r_max);
    return radii;
}

vec values_at(const vec& radii, const potential& function)
{
    vec values(radii.size());
    std::transform(radii.begin(), radii.end(), values.begin(), function);
    return values;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_fine_table_gives_the_results_of_its_formula)
{
    const vec radii = uneven_radii(600, 15);
    const problem p{radial::tabulated(radii, values_at(radii, woods_saxon)), 0, 15};
    BOOST_TEST(distance(radial::phase_shift(p, 341.495874, 1e-11), 1.5707963297916184) < 1e-9);
    BOOST_TEST(std::abs(radial::bound_state(with_wall(p), 13, 1e-11).energy + 3.908232481206228) <
               1e-8);
}

BOOST_AUTO_TEST_CASE(the_error_has_order_six)
{
    vec errors;
    for (const int intervals : {100, 400}) {
        const vec radii = uneven_radii(intervals, 15);
        const potential table = radial::tabulated(radii, values_at(radii, woods_saxon));
        const vec between = uneven_radii(3001, 15);
        errors.push_back(gap(values_at(between, table), values_at(between, woods_saxon)));
        BOOST_TEST(gap(values_at(radii, table), values_at(radii, woods_saxon)) == 0);
    }
    BOOST_TEST(errors[1] < errors[0] / std::pow(4, 5.5));
}

BOOST_AUTO_TEST_CASE(polynomials_are_reproduced)
{
    for (const auto& [intervals, degree] : {std::pair(3, 2), {5, 3}, {7, 5}, {30, 3}, {30, 5}}) {
        const potential polynomial = [power = degree](double r) { return std::pow(r - 1, power); };
        const vec radii = uneven_radii(intervals, 2);
        const vec between = uneven_radii(101, 2);
        const potential table = radial::tabulated(radii, values_at(radii, polynomial));
        BOOST_TEST(gap(values_at(between, table), values_at(between, polynomial)) < 1e-13,
                   intervals << " intervals, degree " << degree);
    }
    const std::vector<complex> absorbing = {{1, 0}, {2, 1}, {3, 4}, {4, 9}};
    BOOST_TEST(std::abs(radial::tabulated({0, 1, 2, 3}, absorbing)(1.5) - complex(2.5, 2.25)) <
               1e-14);
}

BOOST_AUTO_TEST_CASE(steep_walls_and_wide_gaps_bind_no_false_levels)
{
    const auto levels = [](const vec& radii, const potential& function) {
        const problem p{radial::tabulated(radii, values_at(radii, function)), 0, radii.back(),
                        radii.front()};
        return radial::bound_states(p, 0, 1e-8);
    };
    // Spaced as in a calculation of a molecule's electrons. The levels are 1.8 to 34 apart.
    const vec sparse = {1,   1.5, 2, 2.25, 2.5, 2.75, 2.9, 3,  3.1, 3.25, 3.5, 4,
                        4.5, 5,   6, 7,    8,   10,   12,  15, 20,  30,   50,  100};
    const std::vector<radial::level> found = levels(sparse, morse);
    BOOST_TEST(found.size() == 18U);
    for (const radial::level& level : found)
        BOOST_TEST(std::abs(level.energy + std::pow(std::sqrt(320.0) - level.n - 0.5, 2)) < 0.1);

    // The first value is 4e27.
    vec even;
    for (int i = 1; i <= 1000; ++i)
        even.push_back(0.01 * i);
    BOOST_TEST(std::abs(levels(even, deep_lennard_jones).at(0).energy + 3403.473279009819) < 1e-5);
}

BOOST_AUTO_TEST_CASE(a_monotone_table_is_not_overshot)
{
    seeded_numbers between(11);
    for (int trial = 0; trial < 200; ++trial) {
        vec radii = {0};
        vec values = {1};
        for (int i = 0; i < 4 + trial % 20; ++i) {
            radii.push_back(radii.back() + std::exp(between(-2, 2)));
            values.push_back(values.back() * std::exp(between(-6, 0)));
        }
        const potential table = radial::tabulated(radii, values);
        bool stays_between = true;
        for (std::size_t i = 1; i < radii.size(); ++i)
            for (const double share : {0.05, 0.3, 0.7, 0.95}) {
                const double value = table(radii[i - 1] + share * (radii[i] - radii[i - 1]));
                stays_between = stays_between && value <= values[i - 1] && value >= values[i];
            }
        BOOST_TEST(stays_between, "trial " << trial);
    }
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto table = [](const vec& r, const vec& v) { return [=] { radial::tabulated(r, v); }; };
    check_refusal<pl::argument_error>(table({1, 3, 2, 4}, {1, 2, 3, 4}), {"unsorted", "index 2"});
    check_refusal<pl::argument_error>(table({1, 2, 2, 4}, {1, 2, 3, 4}), {"unsorted"});
    check_refusal<pl::argument_error>(table({1, 2, 3}, {1, 2, 3}), {"too short"});
    check_refusal<pl::argument_error>(table({1, 2, 3, 4}, {1, 2, 3}), {"sizes"});
    check_refusal<pl::argument_error>(table({1, 2, 3, infinite}, {1, 2, 3, 4}), {"not finite"});
    check_refusal<pl::argument_error>(table({1, 2, 3, 4}, {1, std::nan(""), 3, 4}), {"not finite"});
    check_refusal<pl::argument_error>(
        [&] {
            radial::phase_shift(problem{radial::tabulated({0, 1, 2, 3}, {1, 2, 3, 4}), 0, 4}, 1,
                                1e-6);
        },
        {"outside the table", "r_max"});
}

BOOST_AUTO_TEST_CASE(a_narrow_feature_that_the_table_resolves_is_seen)
{
    // A well with an integral of -3/4, so narrow that it acts as a delta function at r = 37.41.
    const double pi = boost::math::double_constants::pi;
    const double width = 1e-5;
    vec radii;
    vec values;
    for (int i = 0; i <= 100; ++i) {
        radii.push_back(i);
        values.push_back(0);
        for (int j = -40; j <= 40 && i == 37; ++j) {
            radii.push_back(37.41 + j * width / 40);
            values.push_back(std::abs(j) < 40 ? -std::pow(std::cos(j * pi / 80), 4) / width : 0);
        }
    }
    const radial::problem table{radial::tabulated(radii, values), 0, 100.0};
    const double shift = std::atan(1 / (1 / std::tan(37.41) - 0.75)) - 37.41;
    BOOST_TEST(std::abs(std::remainder(radial::phase_shift(table, 1, 1e-8) - shift, pi)) <= width);
    BOOST_TEST(std::abs(radial::bound_state(table, 0, 1e-8).energy + 0.75 * 0.75 / 4) <= width);
}

BOOST_AUTO_TEST_SUITE_END()
