// Ordinary inputs on which a multistep method easily does worse than odeint's steppers. Expected
// values are closed forms, or come from the reference solver or from odeint's own stepper.

#include "support/reference.hpp"

BOOST_AUTO_TEST_SUITE(known_cases)

namespace {

using rk4 = odeint::runge_kutta4<vec>;
using dopri5 = odeint::runge_kutta_dopri5<vec>;

template <class Stepper>
vec solve(Stepper stepper, const vec_system& system, vec x, double from, double to)
{
    odeint::integrate_adaptive(stepper, std::cref(system), x, from, to, 0.01);
    return x;
}

/// The largest error along a run with a fixed dt.
template <class Stepper>
double largest_error(const vec_system& system, vec x, double dt, int steps)
{
    Stepper stepper;
    vec exact = x;
    double worst = 0;
    for (int i = 0; i < steps; ++i) {
        stepper.do_step(std::cref(system), x, dt * i, dt);
        exact = reference(system, exact, dt * i, dt * (i + 1));
        worst = std::max(gap(x, exact), worst);
    }
    return worst;
}

/// A ball that loses a fifth of its speed at the floor.
struct bouncing_ball
{
    void operator()(vec& x, vec& d, double /*t*/) const
    {
        if (x[0] < 0)
            x = {0, x[1] < 0 ? -0.8 * x[1] : x[1]};
        d = {x[1], -9.81};
    }
};

} // namespace

BOOST_AUTO_TEST_CASE(a_derivative_of_zero_hides_no_error)
{
    const vec_system decay = [](const vec& x, vec& d, double) { d = {0, -x[0] * x[1]}; };
    BOOST_TEST(std::abs(after_steps(automatic(), decay, {10, 1}, 0.01, 100)[1] / std::exp(-10) -
                        1) < 1e-5);
    const vec_system no_prey = [](const vec& x, vec& d, double) {
        d = {x[0] * (1 - x[1]), x[1] * (x[0] - 2)};
    };
    BOOST_TEST(std::abs(after_steps(automatic(), no_prey, {0, 1}, 0.01, 1000)[1] / std::exp(-20) -
                        1) < 1e-7);
}

BOOST_AUTO_TEST_CASE(one_stepper_may_serve_two_systems_in_turn)
{
    const vec_system friction = [](const vec& x, vec& d, double) { d = {0, -0.1 * x[1]}; };
    const auto split = [&](auto stepper) {
        vec x = {1, 0};
        for (int i = 0; i < 1000; ++i) {
            stepper.do_step(vec_system(oscillator), x, 0.02 * i, 0.01);
            stepper.do_step(std::cref(friction), x, 0.02 * i + 0.01, 0.01);
        }
        return x;
    };
    vec exact = {1, 0};
    for (int i = 0; i < 1000; ++i)
        exact = {exact[0] * std::cos(0.01) + exact[1] * std::sin(0.01),
                 (exact[1] * std::cos(0.01) - exact[0] * std::sin(0.01)) * std::exp(-0.001)};
    BOOST_TEST(gap(split(automatic()), exact) <= 3 * gap(split(rk4()), exact));
}

BOOST_AUTO_TEST_CASE(the_caller_may_set_a_smooth_input_before_each_step)
{
    double u = 0;
    const vec_system system = [&](const vec& x, vec& d, double) { d = {x[1], u - x[0]}; };
    automatic stepper;
    rk4 peer;
    vec x = {1, 0};
    vec y = x;
    vec exact = x;
    for (int i = 0; i < 200; ++i) {
        u = std::exp(-std::pow(0.1 * i - 7.6, 2));
        stepper.do_step(std::cref(system), x, 0.1 * i, 0.1);
        peer.do_step(std::cref(system), y, 0.1 * i, 0.1);
        exact = {u + (exact[0] - u) * std::cos(0.1) + exact[1] * std::sin(0.1),
                 exact[1] * std::cos(0.1) - (exact[0] - u) * std::sin(0.1)};
    }
    BOOST_TEST(gap(x, exact) <= 3 * gap(y, exact));
}

BOOST_AUTO_TEST_CASE(a_table_with_its_knots_on_the_grid_is_integrated_exactly)
{
    const vec_system table = [](const vec&, vec& d, double t) {
        const double knot = std::floor(10 * t);
        d = {std::sin(knot / 10) * (knot + 1 - 10 * t) +
             std::sin((knot + 1) / 10) * (10 * t - knot)};
    };
    double trapezia = -std::sin(10) / 20;
    for (int i = 1; i <= 100; ++i)
        trapezia += std::sin(0.1 * i) / 10;
    BOOST_TEST(std::abs(after_steps(automatic(), table, {0}, 0.1, 100)[0] - trapezia) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_coarse_dt_is_no_worse_than_with_runge_kutta4)
{
    const vec_system driven = uncoupled{
        [](double q, double, double t) { return q * q * q / 6 - q + 2 * std::sin(2.78535 * t); }};
    const vec_system cubic = [](const vec& x, vec& d, double) { d = {-x[0] * x[0] * x[0] / 2}; };
    BOOST_TEST(largest_error<automatic>(driven, {0, 0}, 0.2, 100) <=
               3 * largest_error<rk4>(driven, {0, 0}, 0.2, 100));
    BOOST_TEST(largest_error<automatic>(cubic, {1}, 0.2, 100) <=
               3 * largest_error<rk4>(cubic, {1}, 0.2, 100));
}

BOOST_AUTO_TEST_CASE(a_functor_may_change_its_state_unless_the_stepper_is_a_named_one)
{
    const auto drop = [](auto stepper) {
        vec x = {1, 0};
        odeint::integrate_n_steps(stepper, bouncing_ball(), x, 0.0, 0.002, 1000);
        return x;
    };
    // The ball lands at T, 2.6 T and 3.88 T, and then rises at 0.512 g T.
    const double fall = std::sqrt(2 / 9.81);
    const double since = 2 - 3.88 * fall;
    const vec exact = {9.81 * since * (0.512 * fall - since / 2), 9.81 * (0.512 * fall - since)};
    BOOST_TEST(gap(drop(automatic()), exact) <= 3 * gap(drop(rk4()), exact));
    check_refusal<pl::unsuitable_system>([&] { drop(vec_stepper()); },
                                         {"changed", "pl::automatic"});
}

BOOST_AUTO_TEST_CASE(a_brief_push_a_wall_and_a_tone_are_seen)
{
    const vec_system pushed =
        uncoupled{[](double q, double, double t) { return (t > 34.9 && t < 35.1 ? 5 : 0) - q; }};
    BOOST_TEST(std::abs(solve(controlled(1e-9), pushed, {1, 0}, 0, 45)[0] -
                        (std::cos(45) + 5 * (std::cos(9.9) - std::cos(10.1)))) < 1e-7);

    const vec_system walled = uncoupled{[](double q, double, double) {
        const double z = (q + 0.4) / 0.1;
        return (std::abs(z) < 1 ? 400 * z * std::pow(1 - z * z, 3) : 0) - q;
    }};
    vec x = {1, 0};
    odeint::integrate_adaptive(controlled(1e-6), walled, x, 0.0, 50.0, 0.01,
                               [](const vec& y, double) { BOOST_REQUIRE(y[0] > -0.34); });

    const vec_system sounded = uncoupled{[](double q, double, double t) {
        return 0.1 * std::exp(-std::pow((t - 30) / 4, 2)) * std::sin(17 * t) - q;
    }};
    // The tone is so far from resonance that it leaves no trace.
    BOOST_TEST(gap(solve(controlled(1e-6), sounded, {1, 0}, 0, 50), cosine(50)) < 1e-4);
}

BOOST_AUTO_TEST_CASE(every_burn_of_a_rocket_is_seen)
{
    constexpr double gm = 398600.4418;
    for (int i = 0; i < 100; ++i) {
        const double ignition = 6000 + 137.0 * i;
        const vec_system orbit = [&](const vec& x, vec& d, double t) {
            const double pull = -gm / std::pow(std::hypot(x[0], x[1]), 3);
            const bool burns = t >= ignition && t <= ignition + 120;
            const double thrust = burns ? 1e-4 / std::hypot(x[2], x[3]) : 0;
            d = {x[2], x[3], pull * x[0] + thrust * x[2], pull * x[1] + thrust * x[3]};
        };
        const double speed = std::sqrt(gm / 7000);
        const vec x = solve(controlled(1e-10), orbit, {7000, 0, 0, speed}, 0, 25000);
        // The burn adds its work to the energy, and hardly changes the speed while it lasts.
        const double gain =
            (x[2] * x[2] + x[3] * x[3]) / 2 - gm / std::hypot(x[0], x[1]) + speed * speed / 2;
        BOOST_TEST(std::abs(gain / (0.012 * speed) - 1) < 2e-3, "ignition at " << ignition);
    }
}

BOOST_AUTO_TEST_CASE(a_relative_tolerance_has_no_floor)
{
    const auto relative = [](double absolute) {
        return odeint::make_controlled(absolute, 1e-8, automatic());
    };
    const vec_system decay = [](const vec& x, vec& d, double) { d = {-x[0]}; };
    BOOST_TEST(std::abs(solve(relative(0), decay, {1}, 0, 100)[0] / std::exp(-100) - 1) < 1e-6);
    const vec_system beside = [](const vec& x, vec& d, double) { d = {x[1], -x[0], 0}; };
    BOOST_TEST(std::abs(solve(relative(0), beside, {1, 0, 2e42}, 0, 30)[0] - std::cos(30)) < 1e-7);
    const vec_system driven =
        uncoupled{[](double q, double, double t) { return std::sin(2 * t) - q; }};
    BOOST_TEST(std::abs(solve(relative(1e-300), driven, {0, 0}, 0, 20)[0] -
                        (2 * std::sin(20) - std::sin(40)) / 3) < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_tolerance_below_round_off_is_served_to_round_off)
{
    for (const double tolerance : {1e-16, 1e-20})
        BOOST_TEST(gap(solve(controlled(tolerance), oscillator, {1, 0}, 0, 10), cosine(10)) <
                   1e-14);
    const vec_system growing = uncoupled{[](double q, double, double) { return q; }};
    const vec x = solve(odeint::make_controlled(1e-9, 0.0, automatic()), growing, {1, 0}, 0, 100);
    BOOST_TEST(std::abs(x[0] / std::cosh(100) - 1) < 1e-9);
}

BOOST_AUTO_TEST_CASE(a_start_that_is_faster_than_the_time_can_resolve_is_no_singularity)
{
    const vec_system steep = [](const vec& x, vec& d, double) { d = {1e35 / x[0]}; };
    BOOST_TEST(std::abs(solve(controlled(1e-6), steep, {1e5}, 3, 4)[0] / std::sqrt(2e35) - 1) <
               1e-5);
}

BOOST_AUTO_TEST_CASE(a_large_t0_costs_no_more_than_with_dopri5)
{
    for (const auto& [start, tolerance] :
         {std::pair(2451545.0, 1e-13), std::pair(8e8, 1e-10), std::pair(8e8, 1e-12)}) {
        const double t0 = start;
        const vec_system driven =
            uncoupled{[=](double q, double, double t) { return std::cos(2 * (t - t0)) - q; }};
        long own = 0;
        long peer = 0;
        const vec x = solve(controlled(tolerance), counting(driven, own), {1, 0}, t0, t0 + 20);
        solve(odeint::make_controlled<dopri5>(tolerance, tolerance), counting(driven, peer), {1, 0},
              t0, t0 + 20);
        BOOST_TEST(own <= 3 * peer);
        BOOST_TEST(std::abs(x[0] - (4 * std::cos(20) - std::cos(40)) / 3) < 20 * 2.2e-16 * t0);
    }
}

BOOST_AUTO_TEST_CASE(steps_that_differ_by_a_few_roundings_add_up_to_the_time)
{
    // The first value counts the time. An input that changes with each call keeps dopri5 in use.
    constexpr double t0 = 1e10;
    dice random(1);
    double input = 0;
    const vec_system system = [&](const vec& x, vec& d, double) { d = {1, x[2], -x[1], input}; };
    auto stepper = controlled(1e-12);
    vec x = {0, 1, 0, 0};
    double t = t0;
    for (double dt = 1e-3; t < t0 + 30;) {
        input = random.between(1, 2);
        dt += random.between(-6e-6, 6e-6);
        stepper.try_step(system, x, t, dt);
    }
    BOOST_TEST(std::abs(x[0] - (t - t0)) < 1e-3);
}

BOOST_AUTO_TEST_CASE(a_relative_tolerance_lets_a_value_leave_zero)
{
    // y'' = (t - 1)^3 from t = 1 on, so y(2) = 1/20.
    const vec_system system =
        uncoupled{[](double, double, double t) { return std::pow(std::max(t - 1, 0.0), 3); }};
    for (const double tolerance : {1e-6, 1e-10, 1e-13}) {
        const vec x =
            solve(odeint::make_controlled(0.0, tolerance, automatic()), system, {0, 0}, 0, 2);
        BOOST_TEST(std::abs(20 * x[0] - 1) < 10 * tolerance);
    }
}

BOOST_AUTO_TEST_CASE(a_kink_is_seen_whatever_the_size_of_other_values)
{
    // The second value is the integral of a force whose third derivative jumps at t = 1.003.
    const auto error_beside = [](auto stepper, double other) {
        const vec_system system = [](const vec& x, vec& d, double t) {
            d = {-x[0] / 8, std::cos(t) + std::pow(std::max(t - 1.003, 0.0), 3), 0};
        };
        vec x = {other, 1, 0};
        odeint::integrate_n_steps(stepper, system, x, 0.0, 0.01, 200);
        return std::abs(x[1] - 1 - std::sin(2.0) - std::pow(0.997, 4) / 4);
    };
    for (const double other : {1.0, 1e30})
        BOOST_TEST(error_beside(automatic(), other) <=
                   3 * error_beside(odeint::runge_kutta4<vec>(), other));
}

BOOST_AUTO_TEST_CASE(an_instability_is_not_taken_for_the_front_of_a_wave)
{
    // Beside a huge value, many small ones rise from rest. dt is too long for the Adams method.
    for (const double rate : {3.0, 4.8, 7.0}) {
        const vec_system system = [=](const vec& x, vec& d, double t) {
            d[0] = -x[0] / 8;
            for (std::size_t i = 1; i < x.size(); ++i)
                d[i] = rate * (std::pow(t, 4) - x[i]);
        };
        vec start(21);
        start[0] = 1e30;
        // y = t^4 - 4 t^3 / rate + ..., apart from a term that has decayed by t = 30.
        const double s = 30 * rate;
        const double exact = (((s - 4) * s + 12) * s * s - 24 * s + 24) / std::pow(rate, 4);
        BOOST_TEST(std::abs(after_steps(automatic(), system, start, 0.3, 100)[1] - exact) <=
                   3 * std::abs(after_steps(rk4(), system, start, 0.3, 100)[1] - exact));
    }
}

BOOST_AUTO_TEST_CASE(dense_output_ends_where_the_last_dt_rounds_past_the_end)
{
    // With these times, t + (end - t) is above the end, and odeint's driver asks for that dt again.
    const double t0 = -0.1 * 1024;
    const double end = 0.3 * 1024;
    BOOST_TEST_REQUIRE(t0 + (end - t0) > end);
    vec x = {0};
    odeint::integrate_adaptive(odeint::make_dense_output(1e-9, 1e-9, automatic()),
                               vec_system([](const vec&, vec& d, double) { d = {1}; }), x, t0, end,
                               1e4);
    BOOST_TEST(std::abs(x[0] - (end - t0)) < 1e-10);
}

BOOST_AUTO_TEST_CASE(max_step_checker_ends_a_run_that_sticks)
{
    long evaluations = 0;
    const vec_system sticking =
        counting(uncoupled{[](double q, double v, double) { return -q - std::copysign(0.3, v); }},
                 evaluations);
    const auto run = [&](auto stepper) {
        vec x = {2, 0};
        const vec times = {0, 20, 40};
        evaluations = 0;
        BOOST_CHECK_THROW(odeint::integrate_times(stepper, sticking, x, times.begin(), times.end(),
                                                  0.01, odeint::null_observer(),
                                                  odeint::max_step_checker(500)),
                          odeint::no_progress_error);
        return evaluations;
    };
    const long peer = run(odeint::make_controlled<dopri5>(1e-8, 1e-8));
    // The checker counts calls, and one of ours may hold several steps.
    BOOST_TEST(run(controlled(1e-8)) <= 10 * peer);
    BOOST_TEST(run(dense(1e-8)) <= 10 * peer);
}

BOOST_AUTO_TEST_CASE(a_derived_error_checker_sets_the_tolerances)
{
    struct strict : odeint::controlled_runge_kutta<automatic>::error_checker_type
    {
        strict() : default_error_checker(1e-12, 1e-12) {}
    };
    BOOST_TEST(gap(solve(odeint::controlled_runge_kutta<automatic, strict>(), forced,
                         as_vec(forced_solution(0)), 0, 10),
                   forced_solution(10)) < 1e-11);
}

BOOST_AUTO_TEST_CASE(a_max_dt_that_sets_the_steps_gives_even_outputs)
{
    vec x = {1, 0};
    int outputs = 0;
    odeint::integrate_adaptive(
        odeint::make_controlled(1e-2, 1e-2, 0.01, automatic()), vec_system(oscillator), x, 0.0, 1.0,
        0.01, [&](const vec&, double t) { BOOST_TEST(std::abs(t - 0.01 * outputs++) < 1e-14); });
    BOOST_TEST(outputs == 101);
}

BOOST_AUTO_TEST_CASE(a_stepper_that_is_passed_by_value_remembers_nothing)
{
    const auto stepper = controlled(1e-9);
    const vec end = solve(stepper, oscillator, {1, 0}, 0, 30);
    const vec_system stiffer = uncoupled{[](double q, double, double) { return -1.00001 * q; }};
    const vec first = solve(stepper, stiffer, end, 30, 60);
    BOOST_TEST(solve(stepper, stiffer, end, 30, 60) == first);
    BOOST_TEST(solve(controlled(1e-9), stiffer, end, 30, 60) == first);
}

BOOST_AUTO_TEST_CASE(the_verdict_of_a_named_stepper_does_not_depend_on_the_units)
{
    for (const double s : {1e-30, 1e-12, 1.0, 1e40}) {
        const vec_system jump = uncoupled{[=](double q, double, double) { return q > 0 ? -s : s; }};
        check_refusal<odeint::odeint_error>(
            [&] {
                after_steps(vec_stepper(), jump, {s, 0}, 0.05, 8000);
            },
            {"pl::automatic"});
    }
    using state = std::array<float, 2>;
    state x = {0.003F, 0};
    check_refusal<odeint::odeint_error>(
        [&] {
            odeint::integrate_n_steps(
                pl::phase_fitted8_d3<state, float>(),
                [](const state& y, state& d, float) {
                    d = {y[1], y[0] > 0 ? -5.0F : 5.0F};
                },
                x, 0.0F, 0.001F, 8000);
        },
        {"pl::automatic"});
}

BOOST_AUTO_TEST_CASE(integrate_needs_no_stepper)
{
    vec x = as_vec(forced_solution(0));
    std::size_t calls = 0;
    const std::size_t steps =
        pl::integrate(vec_system(forced), x, 0.0, 10.0, 0.1, [&](const vec& y, double t) {
            BOOST_TEST(gap(y, forced_solution(t)) < 1e-5);
            ++calls;
        });
    BOOST_TEST(calls == steps + 1);
    pl::integrate<double>(vec_system(forced), x, 10.0, 0.0, -0.1);
    BOOST_TEST(gap(x, forced_solution(0)) < 1e-5);
}

BOOST_AUTO_TEST_SUITE_END()
