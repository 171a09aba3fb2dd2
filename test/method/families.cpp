// The order and accuracy of every family. Double cannot show order 12 at a stable step.

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(families)

namespace {

using real = long double;
using state = std::array<real, 2>;

/// exp(sin t), which solves the nonlinear, time-dependent equation below.
state solution(real t)
{
    return {std::exp(std::sin(t)), std::cos(t) * std::exp(std::sin(t))};
}

void force(const state& x, state& dxdt, real t)
{
    const real y = solution(t)[0];
    const real c = std::cos(t);
    dxdt = {x[1], y * (c * c - std::sin(t)) + (y * y - x[0] * x[0]) / 8};
}

template <class Stepper>
state errors(Stepper stepper, std::size_t steps)
{
    state worst{};
    state x = solution(0);
    odeint::integrate_n_steps(stepper, force, x, real(0), 8 / static_cast<real>(steps), steps,
                              [&](const state& y, real t) {
                                  for (std::size_t i = 0; i < 2; ++i)
                                      pl::detail::update_max_abs(worst[i], y[i] - solution(t)[i]);
                              });
    return worst;
}

} // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(order_is_the_number_of_steps, Method, all_methods)
{
    const typename Method::template stepper<state, real> stepper(1);
    const state coarse = errors(stepper, 200);
    const state fine = errors(stepper, 400);
    for (std::size_t i = 0; i < 2; ++i) {
        const auto order = static_cast<double>(std::log2(coarse[i] / fine[i]));
        // The velocity formula is itself one order higher, which can still show at these steps.
        BOOST_TEST(order > stepper.order() - 0.5);
        BOOST_TEST(order < stepper.order() + 0.5 + static_cast<double>(i));
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(a_fit_makes_the_oscillator_exact, Method, all_methods)
{
    typename Method::template stepper<state, real> stepper(1);
    void (*const spring)(const state&, state&, real) = [](const state& x, state& dxdt, real) {
        dxdt = {x[1], -x[0]};
    };
    const real dt = 0.125;
    state x = {1, 0};
    odeint::integrate_n_steps(std::ref(stepper), spring, x, real(0), dt, 400);
    const real error = std::hypot(x[0] - std::cos(real(50)), x[1] + std::sin(real(50)));
    // Without a fit, the phase lags by a small constant times dt^order in each unit of time.
    BOOST_TEST(error < (Method::fitted > 0 ? 1e4 * std::numeric_limits<real>::epsilon()
                                           : 5 * std::pow(dt, stepper.order())));
}

BOOST_AUTO_TEST_SUITE_END()
