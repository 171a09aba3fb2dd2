// Whatever happens on one rank, all take the same decision. Runs on any number of ranks.

#include "problems/distributed_chain.hpp"
#include "support/checkpoint.hpp"
#include "support/reference.hpp"

namespace {

using state = odeint::mpi_state<vec>;
using stepper = pl::phase_fitted8_d3<state>;

struct mpi_session
{
    boost::mpi::environment environment;
};

/// An oscillator on each rank. Like a halo exchange, each evaluation needs all ranks to take part.
struct collective
{
    void operator()(const state& x, state& dxdt, double t) const
    {
        BOOST_REQUIRE(all_reduce(x.world, t, boost::mpi::maximum<double>()) == t);
        local(x(), dxdt(), t);
    }

    uncoupled local;
};

struct fixture
{
    fixture() { x() = {1, 0}; }

    void run(const uncoupled& local, int last)
    {
        for (; step < last; ++step)
            method.do_step(collective{local}, x, 0.05 * step, 0.05);
    }

    /// The last rank alone meets `force` after `calm` steps. All must throw in the same step, and
    /// then go on as if nothing had happened.
    void check_shared_failure(int calm, const uncoupled& force)
    {
        run(oscillator, calm);
        fixture twin = *this;
        BOOST_CHECK_THROW(run(is_last ? force : oscillator, calm + 1), std::exception);
        BOOST_TEST(step == calm);
        run(oscillator, 60);
        twin.run(oscillator, 60);
        BOOST_TEST(x() == twin.x());
        BOOST_TEST(gap(x(), cosine(3)) < 1e-13);
    }

    state x;
    stepper method;
    int step = 0;
    bool is_last = x.world.rank() + 1 == x.world.size();
};

} // namespace

BOOST_TEST_GLOBAL_FIXTURE(mpi_session);
BOOST_FIXTURE_TEST_SUITE(ranks, fixture)

BOOST_AUTO_TEST_CASE(a_kick_on_one_rank)
{
    run(oscillator, 80);
    x()[1] += is_last ? 1 : 0;
    run(oscillator, 200);
    BOOST_TEST(std::abs(x()[0] - std::cos(10) - (is_last ? std::sin(6) : 0)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_reset_or_a_new_size_on_one_rank)
{
    run(oscillator, 20);
    if (is_last)
        method.reset();
    run(oscillator, 40);
    if (is_last)
        x() = {x()[0], x()[0], x()[1], x()[1]};
    run(oscillator, 60);
    BOOST_TEST(std::abs(x()[0] - std::cos(3)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_bad_force_on_one_rank)
{
    const std::vector<uncoupled> forces = {
        {[](double, double, double) { return std::nan(""); }},

        {[](double, double, double) -> double { throw std::range_error("off the table"); }}};
    for (const uncoupled& force : forces)
        for (const int calm : {0, 3, 6, 30})
            fixture().check_shared_failure(calm, force);
    // These steps are probed.
    for (const int calm : {0, 3, 6, 23})
        fixture().check_shared_failure(calm,
                                       {[](double q, double v, double) { return -q - 1e-6 * v; }});
}

BOOST_AUTO_TEST_CASE(a_nan_in_the_state_of_one_rank)
{
    run(oscillator, 30);
    if (is_last)
        x()[0] = std::nan("");
    check_refusal<pl::non_finite_error>([&] { run(oscillator, 31); }, {"finite"});
}

BOOST_AUTO_TEST_CASE(a_bad_frequency_on_one_rank)
{
    method = stepper([this](double t) { return is_last && t > 1.01 ? 100.0 : 1.0; });
    check_refusal<odeint::odeint_error>([&] { run(oscillator, 60); },
                                        {is_last ? "dt" : "another rank"});
    // The frequency is taken three steps behind the end of the step.
    BOOST_TEST(step == 23);
}

BOOST_AUTO_TEST_CASE(an_unstable_mode_on_one_rank)
{
    method = stepper(1.0);
    const uncoupled fast{[](double q, double, double) { return -400 * q; }};
    check_refusal<pl::step_size_error>([&] { run(is_last ? fast : oscillator, 1000); },
                                       {"parasitic"});
}

BOOST_AUTO_TEST_CASE(the_estimate_comes_from_all_ranks)
{
    x() = {is_last ? 1.0 : 0.0, 0};
    run({[](double q, double, double) { return -9 * q; }}, 20);
    BOOST_TEST(std::abs(method.frequency() - 3) < 1e-10);
}

BOOST_AUTO_TEST_CASE(a_rank_may_hold_nothing)
{
    if (!is_last)
        x().clear();
    run(oscillator, 200);
    if (is_last)
        BOOST_TEST(gap(x(), cosine(10)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(output_times_and_checkpoints)
{
    odeint::integrate_times(std::ref(method), collective{oscillator}, x, vec{0, 0.12, 1.234, 2},
                            0.05, odeint::null_observer());
    step = 40;
    fixture restored;
    load(save(method), restored.method);
    restored.x = x;
    restored.step = step;
    run(oscillator, 60);
    restored.run(oscillator, 60);
    BOOST_TEST(x() == restored.x());
    BOOST_TEST(gap(x(), cosine(3)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(pair_states_and_gauss_legendre)
{
    std::pair<state, state> y;
    y.first() = {is_last ? 2.0 : 1.0};
    y.second() = {0};
    odeint::integrate_n_steps(
        pl::partitioned::phase_fitted8_d3<state>(),
        [](const state& q, state& a) { a()[0] = -q()[0]; }, y, 0.0, 0.05, 60);
    BOOST_TEST(std::abs(y.first()[0] - (is_last ? 2 : 1) * std::cos(3)) < 1e-13);

    x() = {is_last ? 1.0 : 0.0, 0};
    odeint::integrate_n_steps(pl::gauss_legendre<6, state>(), collective{oscillator}, x, 0.0, 0.25,
                              12);
    BOOST_TEST(std::abs(x()[0] - (is_last ? std::cos(3) : 0)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_reset_on_one_rank_near_time_zero)
{
    for (int i = 0; i < 400; ++i) {
        if (i == 200 && is_last)
            method.reset();
        method.do_step(collective{oscillator}, x, -20 + 0.1 * i, 0.1);
    }
    BOOST_TEST(gap(x(), cosine(40)) < 1e-12);
}

BOOST_AUTO_TEST_CASE(failures_outside_the_step_itself_reach_all_ranks)
{
    // The nine-argument step evaluates once more, for the acceleration that it hands back.
    state q;
    state v;
    state a;
    q() = {1};
    v() = a() = {0};
    const auto verlet = [&](const state& y, const state&, state& out, double) {
        out()[0] = is_last && &out == &a ? throw std::range_error("off the table") : -y()[0];
    };
    BOOST_CHECK_THROW(
        pl::partitioned::phase_fitted8_d3<state>().do_step(verlet, q, v, a, q, v, a, 0.0, 0.1),
        std::exception);
    BOOST_TEST(q()[0] == 1);

    const auto shrinking = [&](const state& y, state& d, double) {
        d() = is_last ? vec{0} : vec{y()[1], -y()[0]};
    };
    check_refusal<odeint::odeint_error>(
        [&] { pl::gauss_legendre<2, state>().do_step(shrinking, x, 0.0, 0.1); },
        {is_last ? "size" : "another rank"});
}

BOOST_AUTO_TEST_CASE(automatic_follows_what_one_rank_needs)
{
    const std::vector<uncoupled> forces = {
        oscillator,
        {[](double q, double v, double) { return -q - 0.1 * v; }},
        {[](double q, double, double t) { return (t > 5.01 ? 1e-3 : 0) - q; }}};
    for (const uncoupled& force : forces) {
        const uncoupled& own = is_last ? force : oscillator;
        const vec exact = reference(own, reference(own, {1, 0}, 0, 5.01 - 1e-12), 5.01 + 1e-12, 30);
        const auto check = [&](auto driven, double allowed) {
            x() = {1, 0};
            odeint::integrate_n_steps(std::ref(driven), collective{own}, x, 0.0, 0.05, 300);
            if (is_last)
                driven.reset();
            odeint::integrate_n_steps(driven, collective{own}, x, 15.0, 0.05, 300);
            BOOST_TEST(gap(x(), exact) < allowed);
        };
        check(pl::automatic<state>(), &force == &forces.back() ? 1e-4 : 1e-10);
        check(odeint::make_controlled(1e-10, 1e-10, pl::automatic<state>()), 1e-8);
        check(odeint::make_dense_output(1e-10, 1e-10, pl::automatic<state>()), 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(automatic_fails_on_all_ranks_together)
{
    for (const double onset : {-1.0, 0.1, 20.0})
        for (const bool throws : {false, true}) {
            const uncoupled broken{[&](double q, double, double t) {
                return !is_last || t < onset ? -q
                       : throws              ? throw std::range_error("off the table")
                                             : std::nan("");
            }};
            x() = {1, 0};
            BOOST_CHECK_THROW(odeint::integrate_n_steps(pl::automatic<state>(), collective{broken},
                                                        x, 0.0, 0.05, 500),
                              std::exception);
            x() = {1, 0};
            BOOST_CHECK_THROW(odeint::integrate_adaptive(
                                  odeint::make_controlled(1e-9, 1e-9, pl::automatic<state>()),
                                  collective{broken}, x, 0.0, 25.0, 0.05),
                              std::exception);
        }
}

BOOST_AUTO_TEST_SUITE_END()
