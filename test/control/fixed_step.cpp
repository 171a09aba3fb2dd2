// pl::automatic with a fixed dt, against the odeint stepper that it replaces.

#include "problems/fpu_chain.hpp"
#include "support/random_system.hpp"

BOOST_AUTO_TEST_SUITE(fixed_step)

namespace {

using rk4 = odeint::runge_kutta4<vec>;

struct outcome
{
    double error;
    double rk4_error;
    /// For each step.
    double evaluations;
    pl::step_statistics counts;
};

/// The errors are the largest along the run.
outcome compare(const vec_system& system, const vec& start, double dt, int steps,
                double refinement = 8)
{
    automatic stepper;
    rk4 peer;
    vec x = start;
    vec y = start;
    vec exact = start;
    long evaluations = 0;
    const vec_system counted = counting(system, evaluations);
    outcome found{};
    for (int i = 0; i < steps; ++i) {
        stepper.do_step(std::cref(counted), x, dt * i, dt);
        peer.do_step(std::cref(system), y, dt * i, dt);
        exact = reference(system, exact, dt * i, dt * (i + 1), std::abs(dt) / refinement);
        found.error = std::max(gap(x, exact), found.error);
        found.rk4_error = std::max(gap(y, exact), found.rk4_error);
    }
    found.counts = stepper.statistics();
    BOOST_TEST(found.counts.evaluations == static_cast<std::uint64_t>(evaluations));
    found.evaluations = static_cast<double>(evaluations) / steps;
    return found;
}

void check_rough(const outcome& found)
{
    BOOST_TEST(found.error <= 3 * found.rk4_error);
    BOOST_TEST(found.evaluations <= 6);
}

} // namespace

BOOST_AUTO_TEST_CASE(a_smooth_force_gets_the_symmetric_method)
{
    for (const double angle : {0.1, 1.0, 2.0}) {
        const outcome found =
            compare(uncoupled{[](double q, double, double) { return -std::sin(q); }}, {angle, 0},
                    0.05, 2000, 2);
        BOOST_TEST(found.error < found.rk4_error / 100);
        BOOST_TEST(found.evaluations <= 1.3);
        BOOST_TEST(found.counts.symmetric_steps == 1993U);
    }
}

BOOST_AUTO_TEST_CASE(any_other_smooth_system_gets_the_adams_method)
{
    const std::vector<std::pair<vec_system, vec>> systems = {
        {uncoupled{[](double q, double v, double) { return -q - 0.15 * v; }}, {1, 0}},
        {[](const vec& x, vec& d, double) {
             d = {x[2], x[3], x[3], -x[2]};
         },
         {1, 0, 0, 1}},
        {[](const vec& x, vec& d, double) {
             d = {x[1] * x[2], -x[0] * x[2], -0.51 * x[0] * x[1]};
         },
         {0, 0.5, 0.5}},
        // The mass is not constant, which one state cannot show.
        {[](const vec& x, vec& d, double t) {
             d = {x[1] / (1 + t / 100), -x[0]};
         },
         {1, 0}}};
    for (const auto& [system, start] : systems)
        for (const double dt : {0.1, 0.03}) {
            const outcome found = compare(system, start, dt, 1000, 2);
            BOOST_TEST(found.error < found.rk4_error / 100);
            BOOST_TEST(found.evaluations <= 2.3);
            BOOST_TEST(found.counts.adams_steps > 970U);
        }
}

BOOST_AUTO_TEST_CASE(an_oscillation_gains_down_to_forty_steps_in_a_period)
{
    const uncoupled pendulum{[](double q, double, double) { return -std::sin(q); }};
    const uncoupled hardening{[](double q, double, double) { return -q - q * q * q; }};
    for (const outcome& found :
         {compare(pendulum, {1, 0}, 0.13, 800, 4), compare(pendulum, {2, 0}, 0.1, 1000, 4),
          compare(hardening, {0.2, 0}, 0.13, 800, 4), compare(hardening, {0.2, 0}, 0.17, 600, 4)}) {
        BOOST_TEST(found.error < found.rk4_error / 30);
        BOOST_TEST(found.evaluations < 3);
    }
}

BOOST_AUTO_TEST_CASE(an_estimate_is_lowered_when_the_frequency_falls)
{
    const uncoupled relaxing{
        [](double q, double, double t) { return -(1 + 400 * std::exp(-t)) * q; }};
    const vec later = reference(relaxing, {1, 0}, 0, 50, 0.002);
    const double exact = later[0] * std::cos(950) + later[1] * std::sin(950);
    const auto error = [&](auto stepper) {
        return std::abs(after_steps(stepper, relaxing, {1, 0}, 0.01, 100000)[0] - exact);
    };
    BOOST_TEST(error(automatic()) < error(rk4()) / 500);
}

BOOST_AUTO_TEST_CASE(the_symmetric_method_returns_when_a_brake_has_been_released)
{
    const uncoupled braked{[](double q, double v, double t) {
        return -q - 0.1 * std::exp(-std::pow(t - 30, 2) / 4) * v;
    }};
    const outcome found = compare(braked, {1, 0}, 0.05, 6000, 2);
    BOOST_TEST(found.error < found.rk4_error / 100);
    BOOST_TEST(found.counts.adams_steps > 100U);
    BOOST_TEST(found.counts.symmetric_steps > 5000U);
}

BOOST_AUTO_TEST_CASE(rough_overdamped_or_coarse_problems_do_as_well_as_with_runge_kutta4)
{
    const uncoupled cut_off{[](double q, double, double) {
        return (q < 2.5 ? 48 * std::pow(q, -13) - 24 * std::pow(q, -7) : 0) - 0.1 * q;
    }};
    const uncoupled contact{[](double q, double, double) { return 400 * std::max(-q, 0.0) - 1; }};
    const uncoupled dry_friction{
        [](double q, double v, double) { return -q - std::copysign(0.02, v); }};
    const uncoupled square_wave{
        [](double q, double, double t) { return std::copysign(1.0, std::sin(0.7 * t)) - q; }};
    const uncoupled overdamped{[](double q, double v, double) { return -q - 25 * v; }};
    for (const double dt : {0.005, 0.02})
        for (const uncoupled& system : {cut_off, contact, dry_friction, square_wave})
            check_rough(compare(system, {3, 0}, dt, 1500, 30));
    for (const double dt : {0.01, 0.05, 0.1})
        check_rough(compare(overdamped, {1, 0}, dt, 500));
    for (const double dt : {0.3, 0.5, 0.8, 1.2, 2.2, 2.8})
        check_rough(compare(oscillator, {1, 0}, dt, 200));
    check_rough(compare(kepler, pericentre(0.9), 0.005, 3000));
}

BOOST_AUTO_TEST_CASE(a_force_that_the_caller_sets_is_held_over_the_step)
{
    for (const double gain : {1.0, 1e-3, 1e-7})
        for (const int onset : {0, 500}) {
            double held = 0;
            const vec_system system = [&](const vec& x, vec& d, double) {
                d = {x[1], held - (1 - gain) * x[0]};
            };
            const auto run = [&](auto&& stepper) {
                vec x = {1, 0};
                for (int i = 0; i < 2000; ++i) {
                    held = i < onset ? 0 : -gain * x[0];
                    stepper.do_step(std::cref(system), x, 0.01 * i, 0.01);
                }
                return x;
            };
            const vec exact = run(odeint::runge_kutta_fehlberg78<vec>());
            automatic stepper;
            BOOST_TEST(gap(run(stepper), exact) <= 3 * gap(run(rk4()), exact) + 1e-13);
            BOOST_TEST(stepper.statistics().evaluations <= 6 * 2000U);
        }
}

BOOST_AUTO_TEST_CASE(noise_and_kicks_cost_little)
{
    dice random(1);
    const uncoupled noisy{
        [&](double q, double, double) { return random.between(-1e-3, 1e-3) - q; }};
    automatic stepper;
    BOOST_TEST(gap(after_steps(std::ref(stepper), noisy, {1, 0}, 0.01, 2000), cosine(20)) < 1e-3);
    BOOST_TEST(stepper.statistics().evaluations < 4.2 * 2000);

    for (const int interval : {1, 5, 12, 40}) {
        stepper.reset();
        vec x = {1, 0};
        vec y = x;
        for (int i = 0; i < 2000; ++i) {
            for (vec* state : {&x, &y})
                (*state)[1] *= i % interval == 0 ? 0.999 : 1;
            stepper.do_step(oscillator, x, 0.01 * i, 0.01);
            y = reference(oscillator, y, 0, 0.01, 1);
        }
        BOOST_TEST(gap(x, y) < 3e-9);
        BOOST_TEST(stepper.statistics().evaluations < 4.5 * 2000);
    }
}

BOOST_AUTO_TEST_CASE(a_resonant_step_does_no_damage)
{
    for (const std::size_t per_orbit : {60U, 30U * 3, 50U}) {
        vec x = pericentre(0.05);
        double worst = 0;
        odeint::integrate_n_steps(
            automatic(), kepler, x, 0.0, 2 * pi / static_cast<double>(per_orbit), 3000 * per_orbit,
            [&](const vec& y, double) { worst = std::max(kepler_energy_error(y), worst); });
        BOOST_TEST(worst < 1e-5);
    }
}

BOOST_AUTO_TEST_CASE(a_new_stepper_for_every_step_is_cheap_and_accurate)
{
    long evaluations = 0;
    vec x = {1, 0};
    for (int i = 0; i < 100; ++i)
        automatic().do_step(counting(oscillator, evaluations), x, 0.1 * i, 0.1);
    BOOST_TEST(evaluations <= 1600);
    BOOST_TEST(gap(x, cosine(10)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(output_times_cost_no_accuracy)
{
    const uncoupled damped{[](double q, double v, double) { return -q - 0.15 * v; }};
    for (const vec_system& system : {vec_system(forced), vec_system(damped)})
        for (const double direction : {1, -1}) {
            vec times = {0, 1e-9};
            for (int i = 1; i < 60; ++i)
                times.push_back(0.137 * i);
            for (double& t : times)
                t *= direction;
            automatic stepper;
            vec x = {1, 0};
            odeint::integrate_times(
                std::ref(stepper), system, x, times, 0.02 * direction, [&](const vec& y, double t) {
                    BOOST_TEST(gap(y, reference(system, {1, 0}, 0, t, 0.05)) < 1e-12);
                });
            BOOST_TEST(stepper.statistics().starting_steps < 12U);
            BOOST_TEST(stepper.statistics().fallback_steps == 0U);
        }
}

BOOST_AUTO_TEST_CASE(a_small_coordinate_is_judged_on_its_own_scale)
{
    for (const double size : {1e-4, 1e-7, 1e-10})
        for (const bool held : {false, true}) {
            double torque = 0;
            const vec_system system = [&](const vec& x, vec& d, double t) {
                d = {x[2], x[3], -x[0], held ? torque : size * std::cos(t) - x[1] - 20 * x[3]};
            };
            const auto run = [&](auto stepper, int parts) {
                vec x = {1, size, 0, 0};
                for (int i = 0; i < 300; ++i) {
                    torque = -0.1 * x[1];
                    odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x, 0.1 * i,
                                              0.1 / parts, parts);
                }
                return x[1] / size;
            };
            const double exact = run(rk4(), 30);
            BOOST_TEST(std::abs(run(automatic(), 1) - exact) <=
                       3 * std::abs(run(rk4(), 1) - exact) + 1e-14 / size);
        }
}

BOOST_AUTO_TEST_CASE(a_wave_that_spreads_from_one_mass_gets_the_symmetric_method)
{
    vec start(400);
    start[100] = 0.1;
    const outcome found = compare(problems::fpu_chain(), start, 0.05, 1500, 1);
    BOOST_TEST(found.error < found.rk4_error / 10);
    BOOST_TEST(found.counts.symmetric_steps > 1000U);
}

BOOST_AUTO_TEST_CASE(round_off_in_the_force_is_not_taken_for_roughness)
{
    // So far from the origin, the force has only ten digits.
    const uncoupled distant{[](double q, double, double) { return 1e6 - q; }};
    const outcome found = compare(distant, {1e6 + 1, 0}, 0.005, 2000, 1);
    BOOST_TEST(found.counts.symmetric_steps > 1900U);
    BOOST_TEST(found.error < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_rough_run_does_not_spoil_the_next_one)
{
    automatic stepper;
    after_steps(std::ref(stepper), oscillator, {1, 0}, 1.2, 3000);
    BOOST_TEST(gap(after_steps(std::ref(stepper), oscillator, {1, 0}, 0.05, 200), cosine(10)) <
               1e-12);
}

BOOST_AUTO_TEST_CASE(a_failure_leaves_the_state_as_it_was)
{
    for (const double onset : {-1.0, 0.22, 5.02}) {
        const uncoupled broken{
            [=](double q, double, double t) { return t < onset ? -q : std::nan(""); }};
        automatic stepper;
        vec x = {1, 0};
        int i = 0;
        check_refusal<pl::non_finite_error>(
            [&] {
                for (; i < 200; ++i)
                    stepper.do_step(broken, x, 0.05 * i, 0.05);
            },
            {"finite", "t = "});
        BOOST_TEST(gap(x, cosine(0.05 * i)) < 1e-12);
        BOOST_TEST(std::abs(0.05 * i - std::max(onset, 0.0)) < 0.05);
        stepper.do_step(oscillator, x, 0.05 * i, 0.05);
        BOOST_TEST(gap(x, cosine(0.05 * (i + 1))) < 1e-8);
    }
    check_refusal<pl::argument_error>(
        [] {
            after_steps(automatic(std::nan("")), oscillator, {1, 0}, 0.1, 1);
        },
        {"frequency"});
}

BOOST_AUTO_TEST_CASE(random_systems_are_never_much_worse_than_with_runge_kutta4)
{
    for (unsigned seed = 0; seed < 150; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            dice random(seed);
            const random_system system(random);
            const double dt = random.power_of_ten(-1.7, -0.3);
            const outcome found = compare(system, system.start, dt, 300, 2);
            BOOST_TEST(found.error <= 3 * found.rk4_error + 1e-14 * system.amplitude);
            BOOST_TEST(found.evaluations <= 6);
        }
}

BOOST_AUTO_TEST_SUITE_END()
