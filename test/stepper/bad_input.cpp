#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(bad_input)

namespace {

constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();
constexpr double infinity = std::numeric_limits<double>::infinity();

using force = std::function<double(double, double, double)>;

state2 run(const force& f, const stepper2& stepper = stepper2(1.0), state2 x = {1, 0},
           double dt = 0.1, std::size_t steps = 1000)
{
    odeint::integrate_n_steps(stepper, uncoupled{f}, x, 0.0, dt, steps);
    return x;
}

using vec_system = std::function<void(const vec&, vec&, double)>;

vec run(const vec_system& system, vec x, const vec_stepper& stepper = vec_stepper(1.0))
{
    odeint::integrate_n_steps(stepper, system, x, 0.0, 0.1, 300);
    return x;
}

} // namespace

BOOST_AUTO_TEST_CASE(velocity_dependence_is_refused)
{
    const std::vector<force> forces = {
        [](double q, double v, double) { return -q - 0.2 * v; },
        [](double q, double v, double) { return -q - 1e-9 * v * std::abs(v); },
        [](double q, double v, double) { return -q - 1e-9 * std::pow(v, 13); },
        [](double q, double v, double) { return -q - 1e-9 * std::tanh(v); },
        [](double q, double v, double) { return -q + (1 - q * q) * v; },
        [](double q, double v, double) { return -q - 0.1 * std::max(v, 0.0); },
        [](double q, double v, double) { return -q * std::sqrt(1 - v * v / 100); },
        [](double q, double v, double t) { return -q - (t > 0.25 ? 0.2 * v : 0); }};
    for (const force& f : forces)
        check_refusal<pl::unsuitable_system>(
            [&] { run(f); }, {"velocity", "pl::automatic", "runge_kutta_fehlberg78"});

    // At rest in equilibrium; a magnetic field; a damper between two masses that move together.
    check_refusal<pl::unsuitable_system>(
        [&] {
            run(forces[0], stepper2(), {0, 0}, 0.1, 1);
        },
        {"velocity"});
    check_refusal<pl::unsuitable_system>(
        [] {
            run([](const vec& x, vec& d, double) { d = {x[2], x[3], x[3], -x[2]}; }, {1, 0, 0, 0});
        },
        {"velocity"});
    check_refusal<pl::unsuitable_system>(
        [] {
            run(
                [](const vec& x, vec& d, double) {
                    d = {x[1], x[3] - x[1] - x[0], x[3], x[1] - x[3] - x[2]};
                },
                {1, 0, 1, 0});
        },
        {"velocity"});
}

BOOST_AUTO_TEST_CASE(a_damping_constant_of_zero_is_fine)
{
    const double zero = 0;
    BOOST_TEST(gap(run([&](double q, double v, double) { return -q - zero * v * v * v; }),
                   cosine(100)) < 1e-13);
    BOOST_TEST(gap(run([&](double q, double v, double) { return -q - zero * std::sinh(v); }),
                   cosine(100)) < 1e-13);
    BOOST_TEST(gap(run([&](double q, double v, double t) {
                       return -q - (t > 9 ? zero * std::sinh(v) : 0);
                   }),
                   cosine(100)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_force_with_rounding_noise_is_fine)
{
    // As from a threaded sum, whose order varies.
    unsigned calls = 0;
    BOOST_TEST(gap(run([&](double q, double, double) {
                       return -q * (1 + 2.3e-16 * (++calls * 2654435761U >> 31U));
                   }),
                   cosine(100)) < 1e-12);
    BOOST_TEST(gap(run([](double q, double, double) { return -static_cast<float>(q); }),
                   cosine(100)) < 1e-5);
    const state2 x =
        run([](double q, double, double) { return 1e6 - q; }, stepper2(1.0), {1e6 + 1, 0});
    BOOST_TEST(gap(state2{x[0] - 1e6, x[1]}, cosine(100)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(other_forms_are_refused)
{
    unsigned calls = 0;
    const std::vector<std::pair<vec_system, vec>> systems = {
        {[](const vec& x, vec& d, double) {
             d = {x[1], -x[0], 1};
         },
         {1, 0, 0}},
        {[](const vec& x, vec& d, double) {
             d = {x[0] * (1 - x[1]), x[1] * (x[0] - 1)};
         },
         {2, 1}},
        {[](const vec& x, vec& d, double) {
             d = {x[1] + x[0] - 1, -x[0]};
         },
         {1, 0}},
        {[](const vec& x, vec& d, double) {
             d = {x[1] / std::sqrt(1 + x[1] * x[1]), -x[0]};
         },
         {1, 0}},
        {[](const vec& x, vec& d, double) {
             d = {x[1] / (1 + x[0] * x[0]), -x[0]};
         },
         {1, 0}},
        {[](const vec& x, vec& d, double t) {
             d = {x[1] / (1 + t / 1e6), -x[0]};
         },
         {1, 0}},
        {[](const vec& x, vec& d, double t) {
             d = {x[1] / (t < 5 ? 1 : 2), -x[0]};
         },
         {1, 0}},
        {[](const vec& x, vec& d, double) {
             d = {x[3], x[2], -x[0], -x[1]};
         },
         {1, 2, 3, 4}},
        {[](const vec& x, vec& d, double) { d = {x[1]}; }, {1, 0}},
        {[&](const vec& x, vec& d, double) {
             d = {x[1], 1e-7 * (++calls % 3) - x[0]};
         },
         {1, 0}}};
    for (const auto& system : systems)
        check_refusal<pl::unsuitable_system>([&] { run(system.first, system.second); },
                                             {"second-order", "[q..., p...]"});
}

BOOST_AUTO_TEST_CASE(an_unstable_step_is_refused)
{
    const double limit = pl::periodicity_limit<pl::family::quinlan_tremaine8, 4>();
    for (const stepper2& stepper :
         {stepper2(3.0), stepper2(pl::omega_squared(-9)), stepper2(pl::per_component({3.0})),
          stepper2([](double) { return 3; })})
        for (const double dt : {limit / 3, -0.7})
            check_refusal<pl::step_size_error>(
                [&] {
                    run(oscillator.force, stepper, {1, 0}, dt, 1);
                },
                {"largest stable dt is 0.62151"});
    check_refusal<pl::step_size_error>(
        [] {
            run(oscillator.force, stepper2(), {1, 0}, 1.9, 7);
        },
        {"largest stable dt is 1.8645"});
    check_refusal<pl::step_size_error>(
        [] { run(oscillator.force, stepper2([](double t) { return t < 50 ? 1 : 30; })); },
        {"dt", "t = 50"});
}

BOOST_AUTO_TEST_CASE(a_bad_frequency_is_refused)
{
    for (const stepper2& stepper :
         {stepper2(not_a_number), stepper2(infinity), stepper2(pl::omega_squared(-infinity)),
          stepper2(pl::per_component({not_a_number})), stepper2(pl::per_component({1.0, 1.0})),
          stepper2(pl::per_component(vec())),
          stepper2([](double t) { return t < 50 ? 1 : not_a_number; })})
        check_refusal<pl::argument_error>([&] { run(oscillator.force, stepper); }, {"frequency"});
}

BOOST_AUTO_TEST_CASE(values_that_are_not_finite_are_refused)
{
    for (const double bad : {not_a_number, infinity, -infinity}) {
        for (const int steps_before : {0, 3, 50})
            for (std::size_t where = 0; where < 4; ++where) {
                stepper2 stepper(1.0);
                state2 x = cosine(0);
                const double t = odeint::integrate_n_steps(std::ref(stepper), oscillator, x, 0.0,
                                                           0.1, steps_before);
                std::array<double, 4> call = {x[0], x[1], t, 0.1};
                call[where] = bad;
                x = {call[0], call[1]};
                check_refusal<pl::non_finite_error>(
                    [&] { stepper.do_step(oscillator, x, call[2], call[3]); }, {"finite", "t = "});
            }
        for (const bool checks : {true, false}) {
            stepper2 stepper(1.0);
            stepper.set_checks(checks);
            const auto from = [&](double onset) {
                run([&](double q, double, double t) { return t < onset ? -q : bad; }, stepper);
            };
            check_refusal<pl::non_finite_error>([&] { from(-1); }, {"finite", "t = 0"});
            check_refusal<pl::non_finite_error>([&] { from(0.25); }, {"finite", "t = 0.3"});
            check_refusal<pl::non_finite_error>([&] { from(42.05); }, {"finite", "t = 42.1"});
        }
    }
}

BOOST_AUTO_TEST_CASE(overflow_is_refused)
{
    check_refusal<pl::non_finite_error>(
        [] {
            run([](double q, double, double) { return q; }, stepper2(), {1, 1}, 0.1, 8000);
        },
        {"finite"});
    check_refusal<pl::non_finite_error>(
        [] {
            run([](double, double, double) { return 0; }, stepper2(), {0, 1e301}, 1, 8000);
        },
        {"finite"});
}

BOOST_AUTO_TEST_CASE(a_faster_mode_is_refused)
{
    const vec_system two_modes = [](const vec& x, vec& d, double) {
        d = {x[2], x[3], -x[0], -100 * x[1]};
    };
    check_refusal<pl::step_size_error>(
        [&] {
            run(two_modes, {1, 1e-12, 0, 0});
        },
        {"dt", "t = ", "too fast"});
}

BOOST_AUTO_TEST_CASE(a_jump_in_the_force_is_refused_unless_the_stepper_is_reset)
{
    const force jump = [](double q, double, double t) { return (t > 4 ? 1 : 0) - q; };
    check_refusal<pl::step_size_error>([&] { run(jump); }, {"dt", "jump", "reset()"});

    stepper2 stepper(1.0);
    state2 x = cosine(0);
    odeint::integrate_n_steps(std::ref(stepper), uncoupled{jump}, x, 0.0, 0.125, 32);
    stepper.reset();
    odeint::integrate_n_steps(std::ref(stepper), uncoupled{jump}, x, 4.0, 0.125, 48);
    BOOST_TEST(gap(x, state2{std::cos(10) + 1 - std::cos(6), std::sin(6) - std::sin(10)}) < 1e-8);
}

BOOST_AUTO_TEST_CASE(forces_that_rise_from_nothing_or_fade_raise_no_alarm)
{
    const force pulse = [](double q, double, double t) {
        return std::exp(-(t - 30) * (t - 30)) - q;
    };
    const double amplitude = std::sqrt(pi) * std::exp(-0.25);
    for (const stepper2& stepper : {stepper2(1.0), stepper2()})
        BOOST_TEST(gap(run(pulse, stepper, {0, 0}, 0.05, 1200),
                       state2{amplitude * std::sin(30), amplitude * std::cos(30)}) < 1e-9);

    const force barrier = [](double q, double, double) { return q * std::exp(-q * q); };
    BOOST_TEST(std::abs(run(barrier, stepper2(), {-25, 2}, 0.02, 2000)[1] - 2) < 1e-9);
    BOOST_TEST(gap(run([](double, double, double) { return 0; }, stepper2(), {1, 2}),
                   state2{201, 2}) < 1e-13);
    BOOST_TEST(gap(run([](double q, double, double) { return -std::sin(q - 3 * pi) + 1e-15; },
                       stepper2(), {3 * pi, 0}),
                   state2{3 * pi, 0}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_singular_start_is_refused)
{
    // The fall ends at t = 1.11.
    check_refusal<pl::step_size_error>(
        [] {
            run([](double q, double, double) { return -q / std::pow(std::abs(q), 3); }, stepper2(),
                {1, 0}, 0.5, 3);
        },
        {"dt", "start-up"});
}

BOOST_AUTO_TEST_CASE(one_switch_turns_the_checks_off)
{
    stepper2 stepper(1.0);
    stepper.set_checks(false);
    state2 x = cosine(0);
    long evaluations = 0;
    const uncoupled jump{[](double q, double, double t) { return (t > 4 ? 1 : 0) - q; }};
    odeint::integrate_n_steps(std::ref(stepper), jump, x, 0.0, 0.1, 7);
    odeint::integrate_n_steps(std::ref(stepper), jump.counting(evaluations), x, 7 * 0.1, 0.1, 1000);
    BOOST_TEST(evaluations == 1000);
    stepper.set_checks(true);
    check_refusal<pl::step_size_error>(
        [&] { odeint::integrate_n_steps(stepper, jump, x, 100.7, 0.1, 100); }, {"parasitic"});
}

BOOST_AUTO_TEST_CASE(a_refused_call_leaves_the_stepper_as_it_was)
{
    const uncoupled damped{[](double q, double v, double t) { return forced.force(q, v, t) - v; }};
    const uncoupled broken{[](double, double, double) { return not_a_number; }};
    stepper2 stepper;
    stepper2 twin;
    state2 x = forced_solution(0);
    state2 y = x;
    for (int i = 0; i < 150; ++i) {
        const double t = 0.1 * i;
        state2 other = {not_a_number, 0};
        BOOST_CHECK_THROW(stepper.do_step(forced, other, t, 0.1), pl::non_finite_error);
        BOOST_CHECK_THROW(stepper.do_step(forced, x, t, infinity), pl::non_finite_error);
        // These steps are probed.
        if (i < 7 || i == 23 || i == 135)
            BOOST_CHECK_THROW(stepper.do_step(damped, x, t, 0.1), pl::unsuitable_system);
        BOOST_CHECK_THROW(stepper.do_step(broken, x, t, 0.1), pl::non_finite_error);
        stepper.do_step(forced, x, t, 0.1);
        twin.do_step(forced, y, t, 0.1);
        BOOST_REQUIRE(x == y);
    }
}

BOOST_AUTO_TEST_CASE(round_off_in_a_lattice_at_rest_raises_no_alarm)
{
    const auto chain = [](const vec& x, vec& d, double t) {
        const auto place = [&x](std::size_t i) {
            return 0.1 * static_cast<double>(i) + (i % 11 == 0 ? 0 : x[i - 1]);
        };
        for (std::size_t i = 0; i < 10; ++i) {
            d[i] = x[10 + i];
            d[10 + i] = (place(i + 2) - place(i + 1)) - (place(i + 1) - place(i));
        }
        d[10] += 0.01 * std::exp(-(t - 20) * (t - 20));
    };
    vec exact(20);
    odeint::integrate_n_steps(odeint::runge_kutta4<vec>(), chain, exact, 0.0, 0.002, 20000);
    for (const std::size_t steps : {800U, 4000U}) {
        vec x(20);
        odeint::integrate_n_steps(vec_stepper(), chain, x, 0.0, 40.0 / static_cast<double>(steps),
                                  steps);
        BOOST_TEST(gap(x, exact) < 1e-10);
    }
}

BOOST_AUTO_TEST_SUITE_END()
