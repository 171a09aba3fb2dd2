#include "problems/outer_planets.hpp"
#include "support/common.hpp"
#include "support/multiprecision.hpp"

BOOST_AUTO_TEST_SUITE(gauss_legendre)

namespace {

using state3 = std::array<double, 3>;

/// Euler's equations of a free rigid body. |x|^2 and the energy are quadratic invariants.
void rigid_body(const state3& x, state3& dxdt, double /*t*/)
{
    dxdt = {0.5 * x[1] * x[2], -x[2] * x[0], 0.5 * x[0] * x[1]};
}

/// On y' = y^2 cos t, whose solution is 1 / (2 - sin t).
template <std::size_t Stages>
double measured_order(std::size_t steps)
{
    using state = std::array<real50, 1>;
    const auto error = [](std::size_t count) {
        state x = {real50(1) / 2};
        odeint::integrate_n_steps(
            pl::gauss_legendre<Stages, state, real50>(),
            [](const state& y, state& d, const real50& t) { d[0] = y[0] * y[0] * cos(t); }, x,
            real50(0), real50(1) / count, count);
        return static_cast<double>(abs(x[0] - 1 / (2 - sin(real50(1)))));
    };
    return std::log2(error(steps) / error(2 * steps));
}

} // namespace

BOOST_AUTO_TEST_CASE(order_is_twice_the_stages)
{
    BOOST_TEST(std::abs(measured_order<1>(16) - 2) < 0.1);
    BOOST_TEST(std::abs(measured_order<3>(8) - 6) < 0.1);
    BOOST_TEST(std::abs(measured_order<10>(8) - 20) < 0.2);
    static_assert(pl::gauss_legendre<10, state2>::order_value == 20);
}

BOOST_AUTO_TEST_CASE(conserves_quadratic_invariants_at_a_coarse_step)
{
    state3 x = {0.6, 0, 0.8};
    odeint::integrate_n_steps(pl::gauss_legendre<2, state3>(), rigid_body, x, 0.0, 0.7, 20000);
    BOOST_TEST(std::abs(x[0] * x[0] + x[1] * x[1] + x[2] * x[2] - 1) < 3e-14);
    BOOST_TEST(std::abs(x[0] * x[0] - x[2] * x[2] + 0.28) < 3e-14);
}

BOOST_AUTO_TEST_CASE(solves_the_planets)
{
    using problems::outer_planets;
    for (const std::size_t steps : {2000U, 4000U}) {
        auto x = outer_planets::start;
        odeint::integrate_n_steps(pl::gauss_legendre<10, outer_planets::state_type>(),
                                  outer_planets(), x, 0.0, 1e6 / static_cast<double>(steps), steps);
        BOOST_TEST(outer_planets::error(x) < 3e-11);
    }
}

BOOST_AUTO_TEST_CASE(sums_are_compensated)
{
    double x = 1;
    odeint::integrate_n_steps(
        pl::gauss_legendre<1, double>(), [](double, double& d, double) { d = 1; }, x, 0.0, 1e-17,
        1000);
    BOOST_TEST(std::abs(x - (1 + 1e-14)) < 3e-16);
}

BOOST_AUTO_TEST_CASE(takes_any_first_order_system_and_size)
{
    using complex = std::complex<double>;
    using state = std::vector<complex>;
    const complex rate(-0.1, 1);
    pl::gauss_legendre<6, state> stepper;
    const auto decay = [&](const state& x, state& d, double) {
        std::transform(x.begin(), x.end(), d.begin(), [&](complex z) { return rate * z; });
    };
    for (const std::size_t size : {1U, 5U}) {
        state x(size, 1.0);
        odeint::integrate_adaptive(std::ref(stepper), decay, x, 0.0, -3.1, -0.25);
        state y;
        stepper.do_step(decay, x, -3.1, y, 0.1);
        BOOST_TEST(gap(y, state(size, std::exp(-3.0 * rate))) < 1e-14);
    }
}

BOOST_AUTO_TEST_CASE(failures_are_clear_and_leave_no_trace)
{
    pl::gauss_legendre<4, state2> stepper;
    state2 x = cosine(0);
    stepper.do_step(oscillator, x, 0.0, 0.3);
    auto twin = stepper;
    state2 y = x;
    for (const double dt : {8.0, 1e3, 1e200})
        check_refusal<pl::step_size_error>([&] { stepper.do_step(oscillator, x, 0.3, dt); },
                                           {"converge", "dt"});
    state2 bad = {std::nan(""), 0};
    check_refusal<pl::non_finite_error>([&] { stepper.do_step(oscillator, bad, 0.3, 0.3); },
                                        {"finite"});
    stepper.do_step(oscillator, x, 0.3, 0.3);
    twin.do_step(oscillator, y, 0.3, 0.3);
    BOOST_TEST(x == y);
}

BOOST_AUTO_TEST_CASE(a_decay_goes_on_through_round_off_and_underflow)
{
    const auto relax = [](const vec& x, vec& d, double) { d[0] = 1 - std::exp(x[0]); };
    for (const double start : {1.0, 1e-6}) {
        vec x = {start};
        odeint::integrate_n_steps(pl::gauss_legendre<5, vec>(), relax, x, 0.0, 0.1, 300);
        BOOST_TEST(std::abs(x[0] + std::log1p(std::expm1(-start) * std::exp(-30))) < 1e-15);
    }
    const uncoupled damped{[](double q, double v, double) { return -q - v; }};
    vec x = {1, 0};
    odeint::integrate_n_steps(pl::gauss_legendre<5, vec>(), damped, x, 0.0, 0.5, 3200);
    BOOST_TEST(std::abs(x[0]) < 1e-307);
}

BOOST_AUTO_TEST_SUITE_END()
