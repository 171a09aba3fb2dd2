#include "support/common.hpp"
#include "support/multiprecision.hpp"

#include <boost/multiprecision/cpp_dec_float.hpp>

BOOST_AUTO_TEST_SUITE(precision)

namespace {

template <class Real>
using state = std::array<Real, 2>;

/// The largest error on y'' = -y, on and off the grid of step `dt`.
template <class Real, class Stepper>
double oscillator_error(Stepper stepper, double dt, int steps)
{
    using std::abs, std::cos, std::sin;
    using time = typename Stepper::time_type;
    state<Real> x = {1, 0};
    Real worst = 0;
    const auto system = [](const state<Real>& y, state<Real>& d, const time&) {
        d = {y[1], -y[0]};
    };
    double t = 0;
    for (int i = 0; i < steps; ++i) {
        const double length = i == 2 || i == 20 ? dt / 2 : dt;
        stepper.do_step(system, x, time(t), time(length));
        t += length;
        pl::detail::update_max_abs(worst, abs(x[0] - cos(Real(t))) + abs(x[1] + sin(Real(t))));
    }
    return static_cast<double>(worst);
}

template <class Real>
using own_precision = pl::phase_fitted8_d3<state<Real>, Real>;

} // namespace

using built_in = std::tuple<float, long double>;

BOOST_AUTO_TEST_CASE_TEMPLATE(built_in_types_reach_their_own_round_off, Real, built_in)
{
    const auto budget = static_cast<double>(1000 * std::numeric_limits<Real>::epsilon());
    // Not pi / 3 or 2 pi / 5: accuracy.cpp covers the double roots there.
    for (const double dt : {0.015625, 0.25, 0.75, 1.5}) {
        BOOST_TEST(oscillator_error<Real>(own_precision<Real>(1), dt, 200) < budget);
        // Value is left at double.
        BOOST_TEST(oscillator_error<Real>(pl::phase_fitted8_d3<state<Real>>(1), dt, 200) < budget);
    }
    BOOST_TEST(oscillator_error<Real>(own_precision<Real>(), 0.25, 200) < budget);
}

BOOST_AUTO_TEST_CASE(a_long_run_in_float_keeps_its_history)
{
    using floats = std::vector<float>;
    long evaluations = 0;
    floats x(62, 0);
    std::fill_n(x.begin(), 31, 1.0F);
    odeint::integrate_n_steps(pl::phase_fitted8_d3<floats, float>(1),
                              oscillator.counting(evaluations), x, 0.0F, 0.01F, 50000);
    BOOST_TEST(std::abs(x[30] - std::cos(50000 * double{0.01F})) < 1e-5);
    BOOST_TEST(evaluations < 51000);
}

BOOST_AUTO_TEST_CASE(fifty_digits)
{
    BOOST_TEST(oscillator_error<real50>(own_precision<real50>(1), 0.25, 400) < 1e-44);
    BOOST_TEST(oscillator_error<real50>(own_precision<real50>(), 1.5, 400) < 1e-44);
}

BOOST_AUTO_TEST_CASE(fifty_decimal_digits_with_expression_templates)
{
    using real = boost::multiprecision::cpp_dec_float_50;
    BOOST_TEST(oscillator_error<real>(
                   pl::phase_fitted8<state<real>, real>([](const real&) { return real(1); }), 0.25,
                   100) < 1e-44);
}

BOOST_AUTO_TEST_CASE(times_in_double_keep_the_history_of_a_wider_stepper)
{
    long evaluations = 0;
    const auto system = [&](const state<long double>& y, state<long double>& d, long double t) {
        d = {y[1], -y[0] + 0.75L * std::cos(2 * t)};
        ++evaluations;
    };
    state<long double> x = {0.75, 0};
    odeint::integrate_n_steps(own_precision<long double>(1), system, x, 0.0, 0.01, 1000);
    BOOST_TEST(std::abs(x[0] - forced_solution(10)[0]) < 1e-13);
    BOOST_TEST(evaluations < 1200);
}

BOOST_AUTO_TEST_SUITE_END()
