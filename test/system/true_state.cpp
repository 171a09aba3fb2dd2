// The functor is shown the run's own states, and what it does with them counts.

#include "support/reference.hpp"

BOOST_AUTO_TEST_SUITE(true_state)

BOOST_AUTO_TEST_CASE(the_velocity_may_come_first)
{
    const vec_system pushed = [](const vec& x, vec& d, double t) {
        d = {std::exp(-std::pow((t - 10) / 0.4, 2)) - x[1], x[0]};
    };
    const double exact = std::cos(30) + 0.4 * std::sqrt(pi) * std::exp(-0.04) * std::sin(20);
    BOOST_TEST(std::abs(after_steps(vec_stepper(), pushed, {0, 1}, 0.05, 600)[1] - exact) < 1e-9);
}

BOOST_AUTO_TEST_CASE(every_evaluation_is_close_to_the_solution)
{
    long evaluations = 0;
    double furthest = 0;
    double furthest_later = 0;
    const vec_system watched = [&](const vec& x, vec& d, double t) {
        furthest = std::max(furthest, gap(x, cosine(t)));
        if (t > 1 && gap(x, cosine(t)) > 1e-12)
            ++evaluations;
        furthest_later = t > 1 ? std::max(furthest_later, gap(x, cosine(t))) : 0;
        d = {x[1], -x[0]};
    };
    after_steps(vec_stepper(), watched, {1, 0}, 0.05, 2000);
    BOOST_TEST(furthest < 2e-3);
    BOOST_TEST(furthest_later < 1e-3);
    // Only the probes are not right to the method's order.
    BOOST_TEST(evaluations < 20);
}

BOOST_AUTO_TEST_CASE(a_state_at_rest_is_not_probed_from_afar)
{
    const vec_system delicate = [](const vec& x, vec& d, double t) {
        BOOST_REQUIRE(gap(x, vec(4)) < 1e-3);
        d = {x[1], 1e-5 * std::sin(2 * t) - x[0], x[3], 1e-5 * std::sin(2 * t) - x[2]};
    };
    const vec x = after_steps(vec_stepper(), delicate, vec(4), 0.05, 400);
    BOOST_TEST(std::abs(x[2] - 1e-5 * (2 * std::sin(20) - std::sin(40)) / 3) < 1e-5 * 1e-9);
}

BOOST_AUTO_TEST_CASE(an_engine_burn_is_refused_if_a_probe_meets_it)
{
    constexpr double gm = 3.986004418e14;
    for (const double ignition : {2000.0, 5000.0, 9000.0}) {
        const vec_system orbit = [=](const vec& x, vec& d, double t) {
            const double pull = -gm / std::pow(std::hypot(x[0], x[1]), 3);
            const double phase = std::clamp((t - ignition) / 600, 0.0, 1.0);
            const double thrust = 0.01 * std::pow(std::sin(pi * phase), 2) / std::hypot(x[2], x[3]);
            d = {x[2], x[3], pull * x[0] + thrust * x[2], pull * x[1] + thrust * x[3]};
        };
        const vec start = {7e6, 0, 0, std::sqrt(gm / 7e6)};
        const vec exact = reference(orbit, start, 0, 86400, 10);
        const auto run = [&] { return after_steps(vec_stepper(), orbit, start, 30, 2880); };
        // The burn moves the satellite by 760 km. Only the first one lasts over a probe.
        if (ignition == 2000)
            check_refusal<pl::unsuitable_system>(run, {"velocity", "pl::automatic"});
        else
            BOOST_TEST(gap(run(), exact) < 100);
    }
}

BOOST_AUTO_TEST_CASE(friction_is_refused_at_a_probe_and_right_between_them)
{
    std::vector<uncoupled> systems = {
        {[](double q, double v, double) { return -q - 1e-25 * v; }},
        {[](double q, double v, double t) { return -q - (t > 50 ? std::copysign(1e-6, v) : 0); }},
        {[](double q, double v, double t) { return -q - (t > 50 && t < 50.15 ? 1e-12 * v : 0); }}};
    for (int i = 0; i < 24; ++i)
        systems.push_back({[i](double q, double v, double t) {
            const double phase = std::clamp((t - 5 - 0.25 * i) / 2.5, 0.0, 1.0);
            return -q - 0.3 * std::pow(std::sin(pi * phase), 4) * std::tanh(2 * v);
        }});
    for (std::size_t i = 0; i < systems.size(); ++i) {
        const auto run = [&] {
            return after_steps(vec_stepper(1.0), systems[i], {1, 0}, 0.05, 1200);
        };
        // These brakes are on at the probes of t = 6.75 and 13.15. Any other has three continuous
        // derivatives, which leaves the method with order 4.
        if ((i >= 3 && i <= 9) || i == 26)
            check_refusal<pl::unsuitable_system>(run, {"velocity"});
        else
            BOOST_TEST(gap(run(), reference(systems[i], {1, 0}, 0, 60)) < std::pow(0.05, 4));
    }
}

BOOST_AUTO_TEST_CASE(a_force_that_the_caller_changes_is_refused)
{
    for (const int onset : {0, 500}) {
        double held = 0;
        const vec_system system = [&](const vec& x, vec& d, double) { d = {x[1], held - x[0]}; };
        check_refusal<pl::unsuitable_system>(
            [&] {
                vec_stepper stepper;
                vec x = {1, 0};
                for (int i = 0; i < 2000; ++i) {
                    held = i < onset ? 0 : -1e-4 * x[0];
                    stepper.do_step(system, x, 0.01 * i, 0.01);
                }
            },
            {"changes between calls", "pl::automatic"});
    }
}

BOOST_AUTO_TEST_CASE(short_runs_are_checked_too)
{
    // The chain's highest frequency is 2, and round-off excites it.
    const vec_system chain = [](const vec& x, vec& d, double) {
        for (std::size_t i = 0; i < 32; ++i) {
            d[i] = x[32 + i];
            d[32 + i] = (i > 0 ? x[i - 1] : 0) - 2 * x[i] + (i < 31 ? x[i + 1] : 0);
        }
    };
    vec x(64);
    for (std::size_t i = 0; i < 32; ++i)
        x[i] = std::sin(pi * static_cast<double>(i + 1) / 33);
    check_refusal<pl::step_size_error>(
        [&] {
            for (int call = 0; call < 2222; ++call)
                x = after_steps(vec_stepper(), chain, x, 0.5, 18);
        },
        {"dt", "pl::automatic"});
    BOOST_TEST(gap(x, vec(64)) < 1.01);
}

BOOST_AUTO_TEST_CASE(a_kink_is_no_reason_to_refuse)
{
    const uncoupled kinked{
        [](double q, double, double t) { return (t > 5 ? std::sin(2 * (t - 5)) : 0) - q; }};
    const double exact = (2 * std::sin(15) - std::sin(30)) / 3;
    // A kink leaves the method with order 2.
    for (const std::size_t steps : {200U, 777U, 800U, 8000U}) {
        const double dt = 20.0 / static_cast<double>(steps);
        BOOST_TEST(std::abs(after_steps(vec_stepper(), kinked, {0, 0}, dt, steps)[0] - exact) <
                   dt * dt / 4);
    }
}

BOOST_AUTO_TEST_CASE(the_kinks_of_a_bouncing_ball_are_no_reason_either)
{
    const uncoupled contact{[](double q, double, double) { return 25 * std::max(-q, 0.0) - 1; }};
    const vec x = after_steps(vec_stepper(0.0), contact, {1, 0}, 0.01, 10000);
    BOOST_TEST(std::abs(x[1] * x[1] / 2 + x[0] + 12.5 * std::pow(std::min(x[0], 0.0), 2) - 1) <
               0.01);
}

BOOST_AUTO_TEST_CASE(a_slow_resonance_is_not_taken_for_kinks)
{
    check_refusal<pl::step_size_error>(
        [] { after_steps(vec_stepper(1.0), kepler, pericentre(0.05), 2 * pi / 89.875, 350000); },
        {"parasitic"});
}

BOOST_AUTO_TEST_CASE(round_off_in_float_is_no_reason_to_refuse)
{
    using state = std::array<float, 2>;
    const auto morse = [](const state& x, state& d, float) {
        d = {x[1], 2 * (std::exp(-x[0]) - 1) * std::exp(-x[0])};
    };
    state x = {0.001F, 0};
    odeint::integrate_n_steps(pl::phase_fitted8_d3<state, float>(), morse, x, 0.0F, 0.05F, 100000);
    BOOST_TEST(std::abs(std::hypot(x[0], x[1] / std::sqrt(2.0)) - 0.001) < 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()
