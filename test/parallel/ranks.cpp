// Whatever happens on one rank, all take the same decision. Runs on any number of ranks.

#include "problems/distributed_chain.hpp"
#include "support/checkpoint.hpp"
#include "support/common.hpp"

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
        {[](double q, double v, double) { return -q - 1e-9 * v; }},
        {[](double, double, double) -> double { throw std::range_error("off the table"); }}};
    for (const uncoupled& force : forces)
        for (const int calm : {0, 3, 6, 30})
            fixture().check_shared_failure(calm, force);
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

BOOST_AUTO_TEST_SUITE_END()
