#include "radial/potentials.hpp"

#include <boost/math/special_functions/bessel.hpp>

BOOST_AUTO_TEST_SUITE(resonances)

using namespace radial_test;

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

BOOST_AUTO_TEST_CASE(resonances_with_a_charge_and_without_an_end)
{
    // With no other potential, a hard core has delta = pi/2 where G is 0 at its surface.
    for (const double charge : {-30.0, 30.0}) {
        const problem p = with_coulomb({[=](double r) { return charge / r; }, 2, 6, 2}, charge);
        const auto irregular = [charge](double energy) {
            const double k = std::sqrt(energy);
            return pl::detail::radial::coulomb_functions(2, charge / (2 * k), 2 * k).g.value;
        };
        std::size_t zeros = 0;
        for (int energy = 1; energy < 100; ++energy)
            zeros += irregular(energy) * irregular(energy + 1) < 0;
        const vec found = radial::resonances(p, 1, 100, 1e-8);
        BOOST_TEST(zeros >= 4U);
        BOOST_TEST(found.size() == zeros);
        for (const double energy : found)
            BOOST_TEST(irregular(energy - 1e-8) * irregular(energy + 1e-8) < 0);
    }
    // atan(1 / k) + atan(2 / k) is pi/2 at k^2 = 2.
    BOOST_TEST(gap(radial::resonances(problem{poeschl_teller(6), 0, infinite}, 1e-3, 50, 1e-9),
                   vec{2}) <= 1e-9);
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto search = [](double low, double high, double tolerance) {
        return [=] { radial::resonances(problem{woods_saxon, 0, 15}, low, high, tolerance); };
    };
    check_refusal<pl::argument_error>(search(0, 60, 1e-6), {"energy is 0"});
    check_refusal<pl::argument_error>(search(50, infinite, 1e-6), {"energy is inf"});
    check_refusal<pl::argument_error>(search(50, 60, -1), {"tolerance"});
    check_refusal<pl::tolerance_error>(search(50, 1e7, 1e-6), {"work limit", "narrower"});
    for (const double tolerance : {1e-15, 1e-13})
        check_refusal<pl::tolerance_error>(search(50, 60, tolerance), {"round-off"});
}

BOOST_AUTO_TEST_SUITE_END()
