#include "problems/duffing.hpp"
#include "problems/kepler.hpp"
#include "support/common.hpp"

#include <boost/math/special_functions/airy.hpp>

BOOST_AUTO_TEST_SUITE(frequency)

namespace {

using state4 = std::array<double, 4>;

template <class Stepper, class System, class State>
State run(Stepper stepper, const System& system, State x, double dt, std::size_t steps)
{
    odeint::integrate_n_steps(stepper, system, x, 0.0, dt, steps);
    return x;
}

template <class System, class State>
void check_estimate(const System& system, const State& start, const State& exact, double omega,
                    double dt, std::size_t steps)
{
    const double given =
        gap(run(pl::phase_fitted8_d3<State>(omega), system, start, dt, steps), exact);
    const double estimated =
        gap(run(pl::phase_fitted8_d3<State>(), system, start, dt, steps), exact);
    BOOST_TEST(estimated <= std::max(3 * given, 1e-12));
}

} // namespace

BOOST_AUTO_TEST_CASE(the_estimate_is_as_good_as_the_true_one)
{
    using problems::duffing;
    using problems::kepler;
    const state2 reference =
        run(odeint::runge_kutta_fehlberg78<state2>(), duffing(), duffing::start, 0.02, 5000);
    // Stiefel and Bettis: z'' + z = exp(it) / 1000.
    const auto spiral = [](const state4& x, state4& dxdt, double t) {
        dxdt = {x[2], x[3], std::cos(t) / 1000 - x[0], std::sin(t) / 1000 - x[1]};
    };
    const double c = std::cos(100);
    const double s = std::sin(100);
    const state4 spiral_end = {c + 0.05 * s, s - 0.05 * c, -0.9995 * s + 0.05 * c,
                               0.9995 * c + 0.05 * s};
    for (const std::size_t steps : {400U, 800U}) {
        const double dt = 100.0 / static_cast<double>(steps);
        check_estimate(duffing(), duffing::start, reference, duffing::omega, dt, steps);
        check_estimate(spiral, state4{1, 0, 0, 0.9995}, spiral_end, 1, dt, steps);
        for (const double e : {0.01, 0.05, 0.1, 0.2})
            check_estimate(kepler(), kepler::solution(e, 0), kepler::solution(e, 25), 1, dt / 4,
                           steps);
    }
}

BOOST_AUTO_TEST_CASE(the_estimate_survives_a_start_where_the_force_is_zero)
{
    const uncoupled lopsided{[](double q, double, double) { return q * q - q; }};
    int useful = 0;
    for (const double v : {0.3, -0.3})
        for (const double q : {0.0, -0.03 * v, -0.04 * v}) {
            stepper2 stepper;
            run(std::ref(stepper), lopsided, state2{q, v}, 0.01, 10);
            useful += stepper.frequency() > 0.4 ? 1 : 0;
            BOOST_TEST(stepper.frequency() < 2.5);
        }
    // The raw quotient is wild here, with either sign. A negative one gives no frequency.
    BOOST_TEST(useful >= 3);
}

BOOST_AUTO_TEST_CASE(the_one_in_use_is_reported)
{
    const auto after_a_run = [](stepper2 stepper) {
        const uncoupled fast{[](double q, double, double) { return -9 * q; }};
        run(std::ref(stepper), fast, cosine(0), 0.1, 20);
        return stepper.frequency();
    };
    BOOST_TEST(stepper2(3).frequency() == 3);
    BOOST_TEST(stepper2(pl::omega_squared(-4.0)).frequency() == -2);
    BOOST_TEST(after_a_run(stepper2(-2.5F)) == 2.5);
    BOOST_TEST(after_a_run(stepper2(pl::per_component({2.75}))) == 2.75);
    BOOST_TEST(std::abs(after_a_run(stepper2()) - 3) < 1e-12);
    // The last stencil is centred three steps before the end.
    BOOST_TEST(std::abs(after_a_run(stepper2([](double t) { return 2 + t; })) - 3.7) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_varying_frequency_beats_a_constant_one)
{
    // y = Ai(-20 - t)
    const uncoupled airy{[](double q, double, double t) { return -(20 + t) * q; }};
    const auto exact = [](double t) {
        return state2{boost::math::airy_ai(-20 - t), -boost::math::airy_ai_prime(-20 - t)};
    };
    const auto error = [&](const stepper2& stepper, std::size_t steps = 1000) {
        return gap(run(stepper, airy, exact(0), 50.0 / static_cast<double>(steps), steps),
                   exact(50));
    };
    const stepper2 following([](double t) { return std::sqrt(20 + t); });
    const double varying = error(following);
    BOOST_TEST(std::abs(std::log2(varying / error(following, 2000)) - 8) < 0.5);
    BOOST_TEST(varying < error(stepper2(std::sqrt(45.0))) / 100);
    BOOST_TEST(std::abs(error(stepper2(pl::omega_squared([](double t) { return 20 + t; }))) -
                        varying) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_negative_square_fits_an_exponential)
{
    const uncoupled growth{[](double q, double, double) { return 4 * q; }};
    const state2 x = run(stepper2(pl::omega_squared(-4)), growth, state2{1, 2}, 0.25, 100);
    BOOST_TEST(gap(state2{x[0] / std::exp(50), x[1] / std::exp(50)}, state2{1, 2}) < 1e-13);
}

BOOST_AUTO_TEST_CASE(each_component_can_have_its_own)
{
    const std::size_t n = 15;
    vec omega(n);
    for (std::size_t i = 0; i < n; ++i)
        omega[i] = 1 + static_cast<double>(i - i % 2);
    const auto modes = [&](const vec& x, vec& dxdt, double) {
        for (std::size_t i = 0; i < n; ++i) {
            dxdt[2 * i] = x[2 * i + 1];
            dxdt[2 * i + 1] = -omega[i] * omega[i] * x[2 * i];
        }
    };
    vec x(2 * n, 1.0);
    odeint::integrate_times(vec_stepper(pl::per_component(omega)), modes, x, vec{0, 3.33, 10}, 0.1,
                            [&](const vec& y, double t) {
                                for (std::size_t i = 0; i < n; ++i) {
                                    const double phase = omega[i] * t;
                                    BOOST_TEST(std::abs(y[2 * i] - std::cos(phase) -
                                                        std::sin(phase) / omega[i]) < 1e-12);
                                    BOOST_TEST(std::abs(y[2 * i + 1] - std::cos(phase) +
                                                        std::sin(phase) * omega[i]) < 1e-11);
                                }
                            });
}

BOOST_AUTO_TEST_CASE(the_classical_stepper_uses_it_only_to_check_the_step)
{
    using classical = pl::quinlan_tremaine8<state2>;
    const state2 x = run(classical(), oscillator, cosine(0), 0.1, 100);
    BOOST_TEST(gap(run(classical(5.0), oscillator, cosine(0), 0.1, 100), x) < 1e-13);
    BOOST_TEST(gap(run(classical([](double) { return 2.0; }), oscillator, cosine(0), 0.1, 100), x) <
               1e-13);
    check_refusal<pl::step_size_error>([] { run(classical(8.0), oscillator, cosine(0), 0.1, 1); },
                                       {"dt", "0.0897"});
}

// The force has frequencies 1 and 2. At some starts they cancel, and the raw quotient is wild.
BOOST_AUTO_TEST_CASE(an_estimate_stays_near_the_frequencies_present)
{
    int useful = 0;
    for (int i = 0; i < 630; ++i) {
        stepper2 stepper;
        state2 x = forced_solution(0.01 * i);
        odeint::integrate_n_steps(std::ref(stepper), forced, x, 0.01 * i, 0.03, 8);
        BOOST_TEST(stepper.frequency() < 3);
        useful += stepper.frequency() > 0.9 ? 1 : 0;
    }
    BOOST_TEST(useful > 400);
}

BOOST_AUTO_TEST_CASE(an_estimate_does_not_detune_a_slow_mode)
{
    const auto two_modes = [](const state4& x, state4& d, double) {
        d = {x[2], x[3], -x[0], -400 * x[1]};
    };
    const state4 x =
        run(pl::phase_fitted8_d3<state4>(), two_modes, state4{1, 0.01, 0, 0}, 0.03, 70000);
    BOOST_TEST(std::abs(x[0] - std::cos(2100)) < 1e-10);
}

BOOST_AUTO_TEST_CASE(an_estimate_is_lowered_when_the_frequency_falls)
{
    const uncoupled relaxing{
        [](double q, double, double t) { return -(1 + 400 * std::exp(-t)) * q; }};
    const state2 later =
        run(odeint::runge_kutta_fehlberg78<state2>(), relaxing, cosine(0), 0.005, 10000);
    const double exact = later[0] * std::cos(2950) + later[1] * std::sin(2950);
    const auto error = [&](const stepper2& stepper) {
        return std::abs(run(stepper, relaxing, cosine(0), 0.03, 100000)[0] - exact);
    };
    BOOST_TEST(error(stepper2()) < 2 * error(stepper2(0.0)));
}

BOOST_AUTO_TEST_SUITE_END()
