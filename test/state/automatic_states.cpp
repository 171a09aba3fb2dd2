// pl::automatic on states of every shape and precision.

#include "support/multiprecision.hpp"
#include "support/states.hpp"

#include <complex>
#include <deque>

BOOST_AUTO_TEST_SUITE(automatic_states)

BOOST_AUTO_TEST_CASE(a_single_number)
{
    check_automatic(
        pl::automatic<double>(), [](double x, double& d, double t) { d = -t * x; }, 1.0,
        [](double x, double t) { return std::abs(x - std::exp(-t * t / 2)); }, 1e-11);
}

BOOST_AUTO_TEST_CASE(complex_numbers_that_are_not_contiguous)
{
    using state = std::deque<std::complex<double>>;
    const std::complex<double> a(2, -1);
    check_automatic(
        pl::automatic<state>(),
        [](const state& x, state& d, double) {
            d = {x[1] / 2.0, -2.0 * x[0], x[3], -x[2]};
        },
        state{a, 0, 0, a},
        [&](const state& x, double t) {
            return std::abs(x[0] - a * std::cos(t)) + std::abs(x[2] - a * std::sin(t));
        },
        1e-11);
}

BOOST_AUTO_TEST_CASE(floats_in_a_row_that_fills_some_packs_and_leaves_one_over)
{
    using state = std::array<float, 18>;
    // Only the first coordinate moves, so its error must survive every narrower pack.
    check_automatic(
        pl::automatic<state, float>(), oscillator, state{1},
        [](const state& x, double t) { return std::abs(x[0] - std::cos(t)); }, 1e-6);
}

BOOST_AUTO_TEST_CASE(fifty_digits)
{
    using state = std::array<real50, 2>;
    using stepper = pl::automatic<state, real50>;
    for (const int damping : {0, 1}) {
        // y = exp(-damping t) cos t
        const auto system = [damping](const state& x, state& d, const real50&) {
            d = {x[1], -(1 + damping) * x[0] - 2 * damping * x[1]};
        };
        const real50 exact = exp(real50(-2 * damping)) * cos(real50(2));
        state x = {1, -damping};
        state y = x;
        odeint::integrate_adaptive(odeint::make_controlled(real50(1e-30), real50(1e-30), stepper()),
                                   system, x, real50(0), real50(2), real50(1) / 10);
        odeint::integrate_n_steps(stepper(), system, y, real50(0), real50(1) / 500, 1000);
        BOOST_TEST(abs(x[0] - exact) < 1e-28);
        BOOST_TEST(abs(y[0] - exact) < 1e-25);
    }
}

BOOST_AUTO_TEST_SUITE_END()
