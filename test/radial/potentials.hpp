// The potentials and checks that the radial tests share.

#ifndef ODEINT_PHASELAG_TEST_RADIAL_POTENTIALS_HPP
#define ODEINT_PHASELAG_TEST_RADIAL_POTENTIALS_HPP

#include "problems/woods_saxon.hpp"
#include "support/common.hpp"
#include "support/table.hpp"

#include <odeint_phaselag/radial.hpp>

#include <cmath>
#include <complex>
#include <functional>
#include <random>

namespace radial_test {

namespace radial = pl::radial;
using complex = std::complex<double>;
using potential = std::function<double(double)>;
using problem = radial::problem<potential>;
using levels = std::vector<radial::level>;

inline constexpr double infinite = HUGE_VAL;

inline const potential nothing = [](double) { return 0.0; };
inline const potential woods_saxon = problems::woods_saxon_potential;
inline const potential hydrogen = [](double r) { return -2 / r; };
inline const potential morse = [](double r) {
    return 320 * (std::exp(-2 * (r - 3)) - 2 * std::exp(-(r - 3)));
};
inline const potential hulthen = [](double r) { return -0.1 / (std::exp(0.05 * r) - 1); };
inline const potential lennard_jones = [](double r) {
    return 500 * (std::pow(r, -12) - std::pow(r, -6));
};
inline const potential deep_lennard_jones = [](double r) {
    return 3761 * (std::pow(r, -12) - 2 * std::pow(r, -6));
};
inline const potential double_well = [](double r) {
    return 200 * std::pow((r - 4) * (r - 4) - 1, 2);
};

inline potential square_well(double depth)
{
    return [depth](double r) { return r < 1 ? -depth : 0; };
}

inline potential poeschl_teller(double depth, double centre = 0)
{
    return [=](double r) { return -depth / std::pow(std::cosh(r - centre), 2); };
}

inline problem with_wall(problem p)
{
    p.wall = true;
    return p;
}

inline problem with_breakpoints(problem p, const vec& radii)
{
    p.breakpoints = radii;
    return p;
}

inline problem with_coulomb(problem p, double charge)
{
    p.coulomb = charge;
    return p;
}

/// The distance between two phase shifts.
inline double distance(double a, double b)
{
    return std::abs(std::remainder(a - b, pi));
}

inline void check_levels(const levels& found, const vec& exact, double tolerance)
{
    BOOST_REQUIRE_EQUAL(found.size(), exact.size());
    for (std::size_t n = 0; n < exact.size(); ++n) {
        BOOST_TEST(found[n].n == static_cast<int>(n));
        BOOST_TEST(std::abs(found[n].energy - exact[n]) <= tolerance,
                   "n = " << n << ": " << found[n].energy - exact[n]);
    }
}

inline vec first_values(int count, const potential& formula)
{
    vec values;
    values.reserve(static_cast<std::size_t>(count));
    for (int n = 0; n < count; ++n)
        values.push_back(formula(n));
    return values;
}

/// The same numbers with every standard library.
class seeded_numbers
{
public:
    explicit seeded_numbers(unsigned seed) : m_engine(seed) {}

    double operator()(double low, double high)
    {
        return low + (high - low) * static_cast<double>(m_engine()) / 4294967296.0;
    }

private:
    std::mt19937 m_engine;
};

} // namespace radial_test

#endif
