#include "support/common.hpp"

#include <boost/numeric/odeint/iterator/adaptive_time_iterator.hpp>
#include <boost/numeric/odeint/iterator/const_step_time_iterator.hpp>

namespace {

template <class Unused>
struct holder : odeint::runge_kutta4<state2>
{
};

struct dense_output_fixture
{
    pl::dense_output_stepper<stepper2> dense = pl::dense_output(stepper2(1.0));
    state2 x = forced_solution(0);
    double worst = 0;
    int visits = 0;
    std::function<void(const state2&, double)> observer = [this](const state2& y, double t) {
        pl::detail::update_max_abs(worst, gap(y, forced_solution(t)));
        ++visits;
    };

    state2& start() { return x = forced_solution(0); }
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(dense_output, dense_output_fixture)

BOOST_AUTO_TEST_CASE(is_accurate_in_every_step_and_one_ahead)
{
    long evaluations = 0;
    dense.initialize(x, 0.0, 0.025);
    for (int step = 0; step < 40; ++step) {
        const auto [from, to] = dense.do_step(forced.counting(evaluations));
        const long before = evaluations;
        for (const double part : {0.0, 0.01, 0.37, 0.9, 1.0, 1.5, 2.0}) {
            const double t = from + part * (to - from);
            dense.calc_state(t, x);
            BOOST_TEST(gap(x, forced_solution(t)) < (part <= 1 ? 1e-12 : 1e-11),
                       step << " + " << part << ": " << gap(x, forced_solution(t)));
        }
        BOOST_TEST(evaluations == before);
        BOOST_TEST(gap(dense.previous_state(), forced_solution(dense.previous_time())) < 1e-12);
    }
}

BOOST_AUTO_TEST_CASE(is_exact_on_the_fitted_oscillator)
{
    dense.initialize(cosine(0), 0.0, 0.9);
    for (int step = 0; step < 30; ++step) {
        const double t = dense.do_step(oscillator).first + 0.31;
        dense.calc_state(t, x);
        BOOST_TEST(gap(x, cosine(t)) < 1e-13);
    }
}

BOOST_AUTO_TEST_CASE(serves_every_driver_to_any_end)
{
    for (const double dt : {0.02, -0.02})
        for (const double steps : {0.4, 1.0, 1.5, 2.0, 3.0, 7.0, 7.3, 30.0, 150.0, 150.5}) {
            const double end = steps * dt;
            visits = 0;
            odeint::integrate_const(dense, forced, start(), 0.0, end, dt, observer);
            BOOST_TEST(visits >= static_cast<int>(steps));
            odeint::integrate_const(std::ref(dense), forced, start(), 0.0, end, dt, observer);
            odeint::integrate_const(dense, forced, start(), 0.0, end, dt, observer,
                                    odeint::max_step_checker(9));
            odeint::integrate_adaptive(std::ref(dense), forced, start(), 0.0, end, dt, observer);
            BOOST_TEST(gap(x, forced_solution(end)) < 1e-12);
            odeint::integrate_n_steps(dense, forced, start(), 0.0, dt,
                                      static_cast<std::size_t>(steps), observer);
            odeint::integrate_times(dense, forced, start(), vec{0, end / 7, end / 3, end}, dt,
                                    observer);
            BOOST_TEST(worst < 1e-12, "dt " << dt << ", " << steps << " steps: " << worst);
        }
}

BOOST_AUTO_TEST_CASE(a_run_of_one_step_without_an_observer)
{
    odeint::integrate_const(dense, forced, x, 0.0, 0.1, 0.1);
    BOOST_TEST(gap(x, forced_solution(0.1)) < 1e-14);
    odeint::integrate_const(boost::ref(dense), forced, start(), 0.0, 0.1, 0.1);
    BOOST_TEST(gap(x, forced_solution(0.1)) < 1e-14);
}

BOOST_AUTO_TEST_CASE(the_mended_driver_serves_derived_classes_and_references)
{
    struct derived : pl::dense_output_stepper<stepper2>
    {};
    odeint::integrate_const(derived(), forced, start(), 0.0, 0.02, 0.02, std::ref(observer));
    odeint::integrate_const(std::ref(dense), forced, start(), 0.0, 0.02, 0.02, std::ref(observer));
    BOOST_TEST(visits == 4);
    BOOST_TEST(worst < 1e-13);
    BOOST_TEST(gap(dense.current_state(), forced_solution(dense.current_time())) < 1e-13);

    // A user's template that merely holds a dense stepper is left to odeint.
    odeint::integrate_const(holder<decltype(dense)>(), forced, start(), 0.0, 1.0, 0.01);
    BOOST_TEST(gap(x, forced_solution(1)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(times_below_odeints_absolute_epsilon_are_explained)
{
    const uncoupled optical{[](double q, double, double) { return -25e28 * q; }};
    pl::dense_output_stepper<stepper2> fast(stepper2(5e14));
    x = {1, 0};
    const auto check = [](const state2& y, double t) {
        BOOST_TEST(std::abs(y[0] - std::cos(5e14 * t)) < 1e-12);
    };
    check_refusal<pl::argument_error>(
        [&] {
            odeint::integrate_times(fast, optical, x, vec{0, 1e-16, 2e-16, 1e-14}, 1e-16, check);
        },
        {"absolute epsilon"});
}

BOOST_AUTO_TEST_CASE(serves_the_iterators)
{
    const auto walk = [&](const auto& range) {
        for (auto it = range.first; it != range.second; ++it)
            observer((*it).first, (*it).second);
    };
    walk(odeint::make_const_step_time_range(dense, forced, start(), 0.0, 1.01, 0.02));
    walk(odeint::make_adaptive_time_range(dense, forced, start(), 0.0, 1.01, 0.02));
    BOOST_TEST(visits == 51 + 52);
    BOOST_TEST(worst < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_sliver_or_zero_step_from_its_own_state)
{
    long evaluations = 0;
    dense.initialize(x, 0.0, 0.02);
    for (int step = 0; step < 50; ++step)
        dense.do_step(forced);
    for (const double dt : {0.0, 2e-16, 0.02}) {
        dense.initialize(dense.current_state(), dense.current_time(), dt);
        dense.do_step(forced.counting(evaluations));
        dense.calc_state(dense.current_time(), x);
        BOOST_TEST(gap(x, forced_solution(1 + dt)) < 1e-12);
    }
    BOOST_TEST(evaluations == 1);
}

BOOST_AUTO_TEST_CASE(refuses_a_time_that_it_does_not_cover)
{
    dense.initialize(x, 0.0, 0.1);
    check_refusal<pl::argument_error>([&] { dense.calc_state(0.05, x); }, {"do_step"});
    dense.do_step(forced);
    check_refusal<pl::argument_error>([&] { dense.calc_state(0.5, x); }, {"t = 0.5"});
    dense.reset();
    check_refusal<pl::argument_error>([&] { dense.calc_state(0.05, x); }, {"do_step"});
}

BOOST_AUTO_TEST_CASE(survives_an_exception_at_any_evaluation)
{
    auto twin = dense;
    twin.initialize(x, 0.0, 0.1);
    dense.initialize(x, 0.0, 0.1);
    int fuse = 0;
    const uncoupled failing{[&fuse](double q, double v, double t) {
        return fuse-- == 0 ? throw std::bad_cast() : forced.force(q, v, t);
    }};
    for (int step = 0; step < 12; ++step) {
        twin.do_step(forced);
        for (int attempt = 0; dense.current_time() != twin.current_time(); attempt += 7) {
            fuse = attempt;
            try {
                dense.do_step(failing);
            } catch (const std::bad_cast&) {
                BOOST_TEST(dense.current_state() == twin.previous_state());
            }
        }
        BOOST_TEST(dense.current_state() == twin.current_state());
    }
}

BOOST_AUTO_TEST_CASE(works_on_pair_states)
{
    auto paired = pl::dense_output(pl::partitioned::phase_fitted8_d3<vec>(1.0));
    std::pair<vec, vec> y{{1.0}, {0.0}};
    odeint::integrate_times(
        paired, [](const vec& q, vec& dpdt) { dpdt[0] = -q[0]; }, y, vec{0, 0.15, 2.03, 3}, 0.1,
        [&](const std::pair<vec, vec>& z, double t) {
            BOOST_TEST(gap(state2{z.first[0], z.second[0]}, cosine(t)) < 1e-14);
        });
}

BOOST_AUTO_TEST_CASE(a_temporary_pair_of_references)
{
    const auto force = [](const double& q, double& a) { a = -q; };
    for (const double end : {0.125, 2.0}) {
        double q = 1;
        double p = 0;
        auto dense = pl::dense_output(pl::partitioned::phase_fitted8_d3<double>(1.0));
        odeint::integrate_const(dense, force, std::make_pair(std::ref(q), std::ref(p)), 0.0, end,
                                0.125);
        odeint::integrate_const(std::ref(dense), force, std::make_pair(std::ref(q), std::ref(p)),
                                0.0, end, 0.125);
        BOOST_TEST(std::abs(q - std::cos(2 * end)) < 1e-14);
    }
}

BOOST_AUTO_TEST_SUITE_END()
