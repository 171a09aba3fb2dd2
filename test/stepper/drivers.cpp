// What odeint's drivers send to a stepper.

#include "support/common.hpp"

#include <boost/numeric/odeint/iterator/const_step_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/n_step_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/times_time_iterator.hpp>
#include <boost/ref.hpp>

namespace {

/// An observer that tracks the largest error.
struct tracker
{
    void operator()(const state2& x, double t) const
    {
        pl::detail::update_max_abs(*worst, gap(x, solution(t - epoch)));
    }

    double* worst;
    state2 (*solution)(double) = cosine;
    double epoch = 0;
};

vec multiples(double spacing, int count, double first = 0)
{
    vec times;
    for (int i = 0; i <= count; ++i)
        times.push_back(first + spacing * i);
    return times;
}

struct drivers_fixture
{
    stepper2 stepper{1.0};
    state2 x = cosine(0);
    double worst = 0;
    long evaluations = 0;
    uncoupled counted = oscillator.counting(evaluations);
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(drivers, drivers_fixture)

BOOST_AUTO_TEST_CASE(every_driver_forward_and_backward)
{
    for (const double sign : {1.0, -1.0}) {
        const double dt = sign * 0.02;
        const tracker observer{&worst, forced_solution};
        const auto each_driver = [&](auto any) {
            x = forced_solution(0);
            odeint::integrate_const(any, forced, x, 0.0, sign * 5.01, dt, observer);
            x = forced_solution(0);
            odeint::integrate_n_steps(any, std::ref(forced), x, 0.0, dt, 250, observer);
            x = forced_solution(0);
            odeint::integrate_adaptive(any, boost::ref(forced), x, 0.0, sign * 5.01, dt, observer);
            BOOST_TEST(gap(x, forced_solution(sign * 5.01)) < 1e-12);
            x = forced_solution(0);
            odeint::integrate_times(any, forced, x, multiples(sign * 0.37, 14), dt, observer);
        };
        each_driver(stepper);
        each_driver(std::ref(stepper));
        each_driver(boost::ref(stepper));
    }
    BOOST_TEST(worst < 1e-12);
}

BOOST_AUTO_TEST_CASE(iterators_and_ranges)
{
    int visits = 0;
    const auto walk = [&](const auto& range) {
        for (auto it = range.first; it != range.second; ++it, ++visits)
            tracker{&worst}((*it).first, (*it).second);
        x = cosine(0);
    };
    const vec times = multiples(0.33, 9);
    walk(odeint::make_const_step_time_range(stepper, oscillator, x, 0.0, 3.05, 0.1));
    walk(odeint::make_n_step_time_range(std::ref(stepper), oscillator, x, 0.0, -0.1, 30));
    walk(odeint::make_times_time_range(stepper, oscillator, x, times.begin(), times.end(), 0.1));
    BOOST_TEST(visits == 31 + 31 + 10);
    BOOST_TEST(worst < 1e-14);
}

BOOST_AUTO_TEST_CASE(step_checkers)
{
    const vec times = {0, 1, 3};
    odeint::integrate_const(stepper, oscillator, x, 0.0, 5.0, 0.1, tracker{&worst},
                            odeint::max_step_checker(5));
    BOOST_TEST(worst < 1e-14);
    x = cosine(0);
    BOOST_CHECK_THROW(odeint::integrate_times(stepper, oscillator, x, times.begin(), times.end(),
                                              0.1, tracker{&worst}, odeint::max_step_checker(15)),
                      odeint::no_progress_error);
}

BOOST_AUTO_TEST_CASE(rounded_times_keep_the_history)
{
    for (const double epoch : {0.0, -250.3, 2451545.0, -1e9}) {
        evaluations = 0;
        x = cosine(0);
        odeint::integrate_n_steps(stepper, counted, x, epoch, 0.1, 5000);
        BOOST_TEST(gap(x, cosine(500)) < 1e-12);
        BOOST_TEST(evaluations < 5200);
    }
}

BOOST_AUTO_TEST_CASE(any_time_scale)
{
    for (const double omega : {1e-20, 1e-7, 1e9, 1e20}) {
        const uncoupled scaled{[omega](double q, double, double) { return -omega * omega * q; }};
        for (const stepper2& each : {stepper2(omega), stepper2()}) {
            evaluations = 0;
            x = cosine(0);
            odeint::integrate_n_steps(each, scaled.counting(evaluations), x, 0.0, 0.1 / omega,
                                      1000);
            BOOST_TEST(gap(state2{x[0], x[1] / omega}, cosine(100)) < 1e-13);
            BOOST_TEST(evaluations < 1200);
        }
    }
}

BOOST_AUTO_TEST_CASE(output_times_on_the_grid)
{
    odeint::integrate_times(stepper, oscillator, x, multiples(0.1, 100), 0.01, tracker{&worst});
    BOOST_TEST(worst < 1e-14);
    x = cosine(0);
    odeint::integrate_times(stepper, counted, x, multiples(0.1, 2000), 0.01, tracker{&worst});
    BOOST_TEST(worst < 1e-12);
    BOOST_TEST(evaluations < 1.02 * 20000);
}

BOOST_AUTO_TEST_CASE(output_times_from_a_julian_date)
{
    const double epoch = 2451545;
    odeint::integrate_times(stepper, counted, x, multiples(0.1, 1000, epoch), 0.01,
                            tracker{&worst, cosine, epoch});
    // The times themselves are spaced by 5e-10.
    BOOST_TEST(worst < 2e-9);
    BOOST_TEST(evaluations < 1.03 * 10000);
}

BOOST_AUTO_TEST_CASE(output_times_off_the_grid)
{
    for (const double spacing : {0.371, 0.05, 0.0233}) {
        const vec times = multiples(spacing, static_cast<int>(100 / spacing));
        std::size_t next = 0;
        const uncoupled watched{[&](double q, double v, double t) {
            BOOST_REQUIRE(t <= times.at(next) * (1 + 1e-15));
            return forced.force(q, v, t);
        }};
        evaluations = 0;
        x = forced_solution(0);
        odeint::integrate_times(stepper, watched.counting(evaluations), x, times, 0.02,
                                [&](const state2& y, double t) {
                                    tracker{&worst, forced_solution}(y, t);
                                    ++next;
                                });
        BOOST_TEST(worst < 1e-12);
        BOOST_TEST(evaluations < 5000 + 300);
    }
}

BOOST_AUTO_TEST_CASE(output_times_closer_than_the_step)
{
    odeint::integrate_times(stepper, counted, x, multiples(0.003, 3000), 0.01, tracker{&worst});
    BOOST_TEST(worst < 1e-13);
    BOOST_TEST(evaluations < 3200);
}

BOOST_AUTO_TEST_CASE(output_times_backward)
{
    x = cosine(10);
    odeint::integrate_times(stepper, oscillator, x, vec{10, 5, 0}, -0.03, tracker{&worst});
    BOOST_TEST(worst < 1e-14);
}

BOOST_AUTO_TEST_CASE(any_step_works_from_cold)
{
    odeint::integrate_adaptive(stepper, oscillator, x, 0.0, 1.05, 0.1);
    BOOST_TEST(gap(x, cosine(1.05)) < 1e-14);
    for (const double dt : {1e-300, 1e-17, -1e-9, 0.3, -1.7, 25.0}) {
        x = forced_solution(1);
        stepper2().do_step(forced, x, 1.0, dt);
        BOOST_TEST(gap(x, forced_solution(1 + dt)) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(a_real_change_of_step_restarts)
{
    double t = 0;
    x = forced_solution(0);
    for (const double dt : {0.02, 0.005, 0.025, -0.025, -0.01, 0.02}) {
        evaluations = 0;
        t = odeint::integrate_n_steps(std::ref(stepper), forced.counting(evaluations), x, t, dt,
                                      400);
        BOOST_TEST(gap(x, forced_solution(t)) < 2e-12);
        BOOST_TEST(evaluations > 400);
        BOOST_TEST(evaluations < 600);
    }
}

BOOST_AUTO_TEST_CASE(a_kick_is_noticed)
{
    odeint::integrate_n_steps(stepper, oscillator, x, 0.0, 0.125, 80,
                              [](state2& y, double t) { y[1] += t == 4 ? 1 : 0; });
    BOOST_TEST(gap(x, state2{std::cos(10) + std::sin(6), std::cos(6) - std::sin(10)}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_change_in_any_value_of_a_long_state_is_noticed)
{
    // 15 coordinates take every width of pack.
    for (std::size_t changed = 0; changed < 30; ++changed) {
        vec_stepper long_stepper(1.0);
        vec y(30, 0.0);
        odeint::integrate_n_steps(std::ref(long_stepper), oscillator, y, 0.0, 0.1, 10);
        y[changed] = 1;
        odeint::integrate_n_steps(std::ref(long_stepper), oscillator, y, 1.0, 0.1, 10);
        BOOST_TEST(std::abs(y[changed] - std::cos(1)) < 1e-14);
    }
}

BOOST_AUTO_TEST_CASE(many_short_calls)
{
    state2 y = x;
    const stepper2 cold = stepper;
    for (int call = 0; call < 100; ++call) {
        odeint::integrate_n_steps(cold, oscillator, x, 1.0 * call, 0.1, 10);
        odeint::integrate_n_steps(std::ref(stepper), counted, y, 1.0 * call, 0.1, 10);
    }
    BOOST_TEST(gap(x, cosine(100)) < 1e-13);
    BOOST_TEST(gap(y, cosine(100)) < 1e-13);
    BOOST_TEST(evaluations < 1100);
}

BOOST_AUTO_TEST_CASE(reset_gives_the_bits_of_a_new_stepper)
{
    stepper2 estimating;
    state2 fresh = forced_solution(0);
    odeint::integrate_n_steps(std::ref(estimating), forced, x, 0.0, 0.1, 50);
    fresh = x;
    estimating.reset();
    BOOST_TEST(estimating.frequency() == 0);
    odeint::integrate_n_steps(std::ref(estimating), forced, x, 5.0, 0.1, 50);
    odeint::integrate_n_steps(stepper2(), forced, fresh, 5.0, 0.1, 50);
    BOOST_TEST(x == fresh);
}

BOOST_AUTO_TEST_CASE(one_stepper_serves_states_of_several_sizes)
{
    vec_stepper reused(1.0);
    for (const std::size_t size : {2U, 20U, 0U, 6U}) {
        vec y(size, 0.0);
        vec exact(size, -std::sin(3));
        std::fill_n(y.begin(), size / 2, 1.0);
        std::fill_n(exact.begin(), size / 2, std::cos(3));
        odeint::integrate_n_steps(std::ref(reused), oscillator, y, 0.0, 0.1, 30);
        BOOST_TEST(gap(y, exact) < 1e-14);
    }
}

BOOST_AUTO_TEST_CASE(a_loop_that_always_passes_zero)
{
    for (int i = 0; i < 20; ++i)
        stepper.do_step(oscillator, x, 0.0, 0.1);
    for (int i = 0; i < 980; ++i)
        stepper.do_step(counted, x, 0.0, 0.1);
    BOOST_TEST(gap(x, cosine(100)) < 1e-13);
    BOOST_TEST(evaluations <= 2 * 980);

    // If the force depends on t, each call covers [0, dt] anew, as it does for a one-step method.
    vec y(x.begin(), x.end());
    for (int i = 0; i < 30; ++i) {
        stepper.do_step(forced, x, 0.0, 0.1);
        odeint::integrate_n_steps(odeint::runge_kutta4<vec>(), forced, y, 0.0, 0.0005, 200);
    }
    BOOST_TEST(gap(x, y) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_step_of_zero_changes_nothing)
{
    stepper2 twin = stepper;
    state2 y = x;
    for (int i = 0; i < 30; ++i) {
        stepper.do_step(counted, x, 0.1 * i, 0.0);
        stepper.do_step(oscillator, x, 0.1 * i, 0.1);
        twin.do_step(oscillator, y, 0.1 * i, 0.1);
    }
    BOOST_TEST(x == y);
    BOOST_TEST(evaluations == 0);
}

BOOST_AUTO_TEST_CASE(every_form_of_do_step_continues_one_history)
{
    static_assert(stepper2::steps == 8 && stepper2::order_value == 8);
    static_assert(std::is_same_v<stepper2::stepper_category, odeint::stepper_tag>);
    BOOST_TEST(stepper.order() == 8);
    double t = 0;
    stepper.initialize(oscillator, x, t, 0.125);
    BOOST_TEST(t == 0.875);
    stepper.adjust_size(x);
    state2 y{};
    const state2 dxdt{};
    stepper.do_step(counted, x, 0.875, y, 0.125);
    stepper.do_step(counted, y, dxdt, 1.0, 0.125);
    stepper.do_step(counted, y, dxdt, 1.125, x, 0.125);
    stepper.do_step(counted, boost::make_iterator_range(x), 1.25, 0.125);
    BOOST_TEST(gap(x, cosine(1.375)) < 1e-14);
    BOOST_TEST(evaluations == 4);

    t = 1.375;
    stepper.initialize(stepper2(), oscillator, x, t, -0.125);
    BOOST_TEST(gap(x, cosine(0.5)) < 1e-14);
}

// The driving force vanishes at both ends of each run, so only a look in between shows it.
BOOST_AUTO_TEST_CASE(time_is_rewound_to_where_the_force_is_the_same)
{
    const uncoupled driven{
        [](double q, double, double t) { return -q + 0.01 * std::sin(pi * t / 2); }};
    stepper2 stepper(1.0);
    state2 x = {1, 0};
    vec exact = {1, 0};
    for (int run = 0; run < 10; ++run) {
        odeint::integrate_n_steps(std::ref(stepper), driven, x, 0.0, 0.05, 40);
        odeint::integrate_n_steps(odeint::runge_kutta4<vec>(), driven, exact, 0.0, 0.0005, 4000);
    }
    BOOST_TEST(gap(x, exact) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_stepper_that_was_moved_from_starts_afresh)
{
    std::vector<vec_stepper> steppers(2, vec_stepper(1.0));
    vec x = {1, 0};
    odeint::integrate_n_steps(std::ref(steppers[0]), oscillator, x, 0.0, 0.1, 20);
    steppers[1] = std::move(steppers[0]);
    steppers.push_back(std::move(steppers[1]));
    for (vec_stepper& stepper : steppers) {
        vec y = x;
        odeint::integrate_n_steps(std::ref(stepper), oscillator, y, 2.0, 0.1, 20);
        BOOST_TEST(gap(y, cosine(4)) < 1e-14);
    }
}

BOOST_AUTO_TEST_SUITE_END()
