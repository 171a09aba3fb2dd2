// The controlled and dense-output forms of pl::automatic under everything that odeint and its users
// do with such steppers.

#include "support/random_system.hpp"

#include <boost/numeric/odeint/iterator/adaptive_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/const_step_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/n_step_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/times_time_iterator.hpp>

#include <thread>

BOOST_AUTO_TEST_SUITE(controlled_drivers)

namespace {

/// Records the times at which it has found the state right.
struct watcher
{
    void operator()(const vec& x, double t) const
    {
        BOOST_TEST(gap(x, forced_solution(t)) < 2e-9);
        times->push_back(t);
    }

    vec* times;
};

/// Runs every driver from `from` over `length`, with outputs about `spacing` apart.
template <class Stepper>
void check_drivers(Stepper stepper, double from, double length, double spacing)
{
    const double to = from + length;
    const double dt = std::copysign(spacing, length);
    const auto count = static_cast<std::size_t>(length / dt);
    vec outputs;
    for (std::size_t i = 0; i < count; ++i)
        outputs.push_back(from + dt * (static_cast<double>(i) + (i % 3 == 1 ? 0.999 : 0)));
    outputs.push_back(to);

    long evaluations = 0;
    const vec_system system = counting(forced, evaluations);
    vec seen;
    const watcher watch{&seen};
    vec x;
    const auto check = [&](const char* name, const std::function<void()>& drive,
                           std::size_t expected) {
        BOOST_TEST_CONTEXT(name << " from " << from << " over " << length << " by " << spacing)
        {
            x = as_vec(forced_solution(from));
            seen.clear();
            evaluations = 0;
            drive();
            BOOST_TEST((expected == 0 || seen.size() == expected));
            BOOST_TEST(std::abs(seen.back() - to) < 1e-12);
            BOOST_TEST(static_cast<double>(evaluations) <
                       80 + 30 * std::abs(length) + 1.5 * static_cast<double>(count));
        }
    };
    const auto iterate = [&](auto range) {
        for (const auto& [state, t] : boost::make_iterator_range(range.first, range.second))
            watch(state, t);
    };
    check(
        "adaptive", [&] { odeint::integrate_adaptive(stepper, system, x, from, to, dt, watch); },
        0);
    watch(x, to);
    check(
        "const", [&] { odeint::integrate_const(stepper, system, x, from, to, dt, watch); },
        count + 1);
    watch(x, to);
    check(
        "n_steps", [&] { odeint::integrate_n_steps(stepper, system, x, from, dt, count, watch); },
        count + 1);
    watch(x, to);
    check(
        "times", [&] { odeint::integrate_times(stepper, system, x, outputs, dt, watch); },
        count + 1);
    watch(x, to);
    check(
        "checked",
        [&] {
            odeint::integrate_n_steps(stepper, system, x, from, dt, count, watch,
                                      odeint::max_step_checker());
        },
        count + 1);
    check(
        "adaptive range",
        [&] { iterate(odeint::make_adaptive_time_range(stepper, system, x, from, to, dt)); }, 0);
    check(
        "times range",
        [&] {
            iterate(odeint::make_times_time_range(stepper, system, x, outputs.begin(),
                                                  outputs.end(), dt));
        },
        count + 1);
    using category = typename odeint::unwrap_reference<Stepper>::type::stepper_category;
    if constexpr (std::is_same_v<category, odeint::dense_output_stepper_tag>) {
        check(
            "const range",
            [&] { iterate(odeint::make_const_step_time_range(stepper, system, x, from, to, dt)); },
            count + 1);
        check(
            "n_step range",
            [&] { iterate(odeint::make_n_step_time_range(stepper, system, x, from, dt, count)); },
            count + 1);
    }
}

/// Drives a controlled stepper through random calls, and checks each against the reference.
void random_walk(unsigned seed)
{
    dice random(seed);
    const random_system problem(random);
    const vec_system system = problem;
    const double tolerance = random.power_of_ten(-11, -4);
    auto stepper = odeint::make_controlled(tolerance * problem.amplitude, tolerance, automatic());
    auto dense_stepper =
        odeint::make_dense_output(tolerance * problem.amplitude, tolerance, automatic());
    vec x = problem.start;
    double t = 0;
    for (int call = 0; call < 12; ++call) {
        const vec before = x;
        const double length = random.power_of_ten(-2, 1.2) * (random.pick(6) == 0 ? -0.25 : 1);
        const double dt = length / static_cast<double>(1 + random.pick(30));
        const double guess = dt * random.power_of_ten(-6, 6);
        const double to = t + length;
        switch (random.pick(6)) {
        case 0:
            odeint::integrate_adaptive(std::ref(stepper), std::cref(system), x, t, to, guess);
            break;
        case 1:
            odeint::integrate_n_steps(stepper, std::cref(system), x, t, dt,
                                      static_cast<std::size_t>(std::lround(length / dt)));
            break;
        case 2:
            odeint::integrate_times(std::ref(stepper), std::cref(system), x,
                                    vec{t, t + dt / 3, t + dt / 2, to}, guess,
                                    odeint::null_observer());
            break;
        case 3:
            odeint::integrate_adaptive(std::ref(dense_stepper), std::cref(system), x, t, to, guess);
            break;
        case 4:
            dense_stepper.initialize(x, t, guess);
            while ((to - dense_stepper.current_time()) / length > 0)
                dense_stepper.do_step(std::cref(system));
            dense_stepper.calc_state(to, x);
            break;
        default:
            odeint::integrate_adaptive(stepper, std::cref(system), x, t, to, dt);
        }
        const vec exact = reference(system, before, t, to, 0.03);
        const double size = problem.amplitude + gap(exact, vec(x.size()));
        BOOST_TEST(gap(x, exact) < 3 * (1 + std::abs(length)) * tolerance * size,
                   "call " << call << ": " << gap(x, exact) / size / tolerance);
        t = to;
        if (random.pick(5) == 0)
            x[random.pick(x.size())] *= 0.5;
    }
}

} // namespace

BOOST_AUTO_TEST_CASE(every_driver_by_value_and_by_reference_in_both_directions)
{
    auto kept = controlled(1e-10);
    auto kept_dense = dense(1e-10);
    for (const double length : {32.0, -32.0, 2.0})
        for (const double spacing : {0.03125, 0.25, 2.0}) {
            check_drivers(controlled(1e-10), -3, length, spacing);
            check_drivers(dense(1e-10), -3, length, spacing);
            check_drivers(std::ref(kept), 1, length, spacing);
            check_drivers(std::ref(kept_dense), 1, length, spacing);
        }
}

BOOST_AUTO_TEST_CASE(integrate_const_does_not_restart_a_copied_stepper)
{
    for (const double dt : {0.125, 0.1}) {
        long evaluations = 0;
        vec x = {1, 0};
        odeint::integrate_n_steps(controlled(1e-9), counting(oscillator, evaluations), x, -50.0, dt,
                                  800);
        BOOST_TEST(gap(x, cosine(800 * dt)) < 1e-8);
        // A restart at each output would take 7. Without a frequency, the steps are as short as dt.
        BOOST_TEST(evaluations < 3 * 800);
        evaluations = 0;
        x = {1, 0};
        odeint::integrate_n_steps(odeint::make_controlled(1e-9, 1e-9, automatic(1.0)),
                                  counting(oscillator, evaluations), x, -50.0, dt, 800);
        BOOST_TEST(gap(x, cosine(800 * dt)) < 1e-8);
        BOOST_TEST(evaluations < 2 * 800);
    }
}

BOOST_AUTO_TEST_CASE(copies_on_other_problems_and_threads_are_independent)
{
    const auto prototype = controlled(1e-10);
    const auto run = [&](double omega, vec& x) {
        x = {1, 0};
        odeint::integrate_const(
            prototype,
            vec_system(uncoupled{[=](double q, double, double) { return -omega * omega * q; }}), x,
            0.0, 64.0, 0.125);
    };
    std::array<vec, 4> results;
    std::thread first(run, 1, std::ref(results[0]));
    std::thread second(run, 2, std::ref(results[1]));
    run(1, results[2]);
    run(2, results[3]);
    first.join();
    second.join();
    BOOST_TEST(std::abs(results[0][0] - std::cos(64)) < 1e-8);
    BOOST_TEST(std::abs(results[1][0] - std::cos(128)) < 1e-8);
    BOOST_TEST((results[0] == results[2] && results[1] == results[3]));

    // Two copies of one history part ways, one of them with another force.
    auto stepper = prototype;
    vec x = {1, 0};
    odeint::integrate_adaptive(std::ref(stepper), vec_system(oscillator), x, 0.0, 50.0, 0.1);
    vec y = x;
    odeint::integrate_const(stepper,
                            vec_system(uncoupled{[](double, double, double) { return 0; }}), y,
                            50.0, 52.0, 0.5);
    odeint::integrate_const(stepper, vec_system(oscillator), x, 50.0, 52.0, 0.5);
    BOOST_TEST(std::abs(y[0] - (std::cos(50) - 2 * std::sin(50))) < 1e-8);
    BOOST_TEST(gap(x, cosine(52)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_kick_or_a_new_size_is_noticed)
{
    auto stepper = controlled(1e-10);
    vec x = {1, 0};
    odeint::integrate_const(std::ref(stepper), vec_system(oscillator), x, 0.0, 50.0, 0.5,
                            [&](const vec&, double t) { x[1] += t == 40 ? 1 : 0; });
    BOOST_TEST(std::abs(x[0] - std::cos(50) - std::sin(10)) < 1e-8);
    x = {1, 2, 0, 0};
    odeint::integrate_adaptive(std::ref(stepper), vec_system(oscillator), x, 50.0, 60.0, 0.5);
    BOOST_TEST(std::abs(x[1] - 2 * std::cos(10)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(max_dt_bounds_every_step)
{
    // A pulse that a free particle's steps would leap over.
    const vec_system pulse =
        uncoupled{[](double, double, double t) { return std::exp(-1e4 * (t - 7) * (t - 7)); }};
    for (const double direction : {1, -1}) {
        const auto check = [&](auto stepper) {
            vec x = {0, 0};
            double last = 7 - 7 * direction;
            odeint::integrate_adaptive(
                stepper, pulse, x, last, 7 + 7 * direction, direction, [&](const vec&, double t) {
                    BOOST_TEST(std::abs(t - std::exchange(last, t)) <= 0.02 + 1e-14);
                });
            BOOST_TEST(std::abs(x[1] - direction * std::sqrt(pi) / 100) < 1e-8);
        };
        check(odeint::make_controlled(1e-9, 1e-9, 0.02 * direction, automatic()));
        check(odeint::make_dense_output(1e-9, 1e-9, 0.02, automatic()));
    }
}

BOOST_AUTO_TEST_CASE(the_types_can_be_spelled_out)
{
    using spelled = odeint::controlled_runge_kutta<automatic>;
    using spelled_dense = odeint::dense_output_runge_kutta<spelled>;
    const auto error = [](auto stepper) {
        vec x = as_vec(forced_solution(0));
        odeint::integrate_adaptive(stepper, vec_system(forced), x, 0.0, 10.0, 0.1);
        return gap(x, forced_solution(10));
    };
    const spelled tight(spelled::error_checker_type(1e-11, 1e-11));
    BOOST_TEST(error(spelled()) == error(controlled(1e-6)));
    BOOST_TEST(error(spelled()) < 1e-5);
    BOOST_TEST(error(tight) < 1e-10);
    BOOST_TEST(error(spelled(controlled(1e-11))) < 1e-10);
    BOOST_TEST(error(spelled(spelled::error_checker_type(1e-2, 1e-2, 1, 0),
                             spelled::step_adjuster_type(0.02))) < 1e-5);
    BOOST_TEST(error(spelled_dense(tight)) < 1e-10);
    BOOST_TEST(error(spelled_dense(dense(1e-11))) < 1e-10);
    BOOST_CHECK_THROW(error(spelled(spelled::error_checker_type(-1, 1e-6))), pl::argument_error);
}

BOOST_AUTO_TEST_CASE(every_form_of_try_step)
{
    const vec_system system = oscillator;
    auto stepper = controlled(1e-10);
    vec x = {1, 0};
    vec y;
    const vec unused(2);
    double t = 0;
    double dt = 0.01;
    stepper.initialize(system, x, t);
    for (int i = 0; i < 50; ++i) {
        const double expected = t + dt;
        BOOST_TEST(stepper.try_step(system, x, t, y, dt) == odeint::success);
        BOOST_TEST(t == expected);
        BOOST_TEST(stepper.try_step(system, y, unused, t, dt) == odeint::success);
        BOOST_TEST(stepper.try_step(system, y, unused, t, x, dt) == odeint::success);
    }
    BOOST_TEST(gap(x, cosine(t)) < 1e-9);
    y = x;
    const double before = t;
    dt = 1e3;
    BOOST_TEST(stepper.try_step(system, x, t, dt) == odeint::fail);
    BOOST_TEST((x == y && t == before && dt < 1));
}

BOOST_AUTO_TEST_CASE(dense_output_finds_events)
{
    // A ball that bounces loses half its speed. It first lands at t = 1, and rests at t = 3.
    const vec_system fall = uncoupled{[](double, double, double) { return -2; }};
    auto stepper = dense(1e-12);
    stepper.initialize(vec{1, 0}, 0, 0.1);
    vec x(2);
    for (int bounce = 0; bounce < 6;) {
        auto [low, high] = stepper.do_step(fall);
        if (stepper.current_state()[0] > 0)
            continue;
        for (int i = 0; i < 60; ++i) {
            stepper.calc_state((low + high) / 2, x);
            (x[0] > 0 ? low : high) = (low + high) / 2;
        }
        BOOST_TEST(std::abs(low - (3 - std::ldexp(2, -bounce++))) < 1e-10);
        stepper.initialize(vec{0, -x[1] / 2}, low, stepper.current_time_step());
    }
}

BOOST_AUTO_TEST_CASE(pair_states_take_a_tolerance_too)
{
    std::pair<vec, vec> x{{1}, {0}};
    const auto coor = [](const vec& p, vec& d) { d = {p[0] / 4}; };
    const auto mom = [](const vec& q, vec& d) { d = {-4 * q[0]}; };
    odeint::integrate_const(
        odeint::make_controlled(1e-10, 1e-10, pl::partitioned::automatic<vec>()),
        std::make_pair(coor, mom), x, 0.0, 100.0, 0.5);
    BOOST_TEST(gap(state2{x.first[0], x.second[0] / 4}, cosine(100)) < 1e-8);
    odeint::integrate_times(
        odeint::make_dense_output(1e-10, 1e-10, pl::partitioned::automatic<vec>()),
        std::make_pair(coor, mom), x, vec{100, 50, 0}, -0.5, odeint::null_observer());
    BOOST_TEST(gap(state2{x.first[0], x.second[0] / 4}, cosine(0)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(random_systems_tolerances_and_calls_match_the_reference)
{
    for (unsigned seed = 0; seed < 200; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed) random_walk(seed);
}

BOOST_AUTO_TEST_SUITE_END()
