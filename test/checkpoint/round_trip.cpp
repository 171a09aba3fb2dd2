// A run that is saved and loaded goes on bit for bit.

#include "support/checkpoint.hpp"
#include "support/multiprecision.hpp"
#include "support/reference.hpp"
#include "support/stored_runs.hpp"

BOOST_AUTO_TEST_SUITE(round_trip)

namespace {

using stored::run;

template <class In, class Out, class Stepper, class System, class State>
void check_continuation(const Stepper& original, const Stepper& blank, const System& system,
                        const State& start)
{
    for (const int pause : {0, 2, 6, 20, 40, 77, 130}) {
        Stepper stepper = original;
        State x = start;
        run(stepper, system, x, 0, pause);
        Stepper restored = blank;
        load<In>(save<Out>(stepper), restored);
        State y = x;
        run(stepper, system, x, pause, 200);
        run(restored, system, y, pause, 200);
        BOOST_TEST((x == y), "paused after " << pause);
    }
}

template <class Stepper, class System, class State>
void check_text(const Stepper& original, const Stepper& blank, const System& system,
                const State& start)
{
    check_continuation<boost::archive::text_iarchive, boost::archive::text_oarchive>(
        original, blank, system, start);
}

const state2 origin = forced_solution(0);

} // namespace

BOOST_AUTO_TEST_CASE(continues_bit_for_bit_with_any_frequency)
{
    const stepper2 varying([](double t) { return 1 + t / 100; });
    check_text(varying, varying, forced, origin);
    for (const stepper2& original : {stepper2(), stepper2(1.5), stepper2(pl::omega_squared(-1)),
                                     stepper2(pl::per_component({2.0}))})
        check_text(original, stepper2(7.0), forced, origin);
}

BOOST_AUTO_TEST_CASE(continues_bit_for_bit_in_any_archive)
{
    using namespace boost::archive;
    check_continuation<binary_iarchive, binary_oarchive>(stepper2(), stepper2(), forced, origin);
    check_continuation<xml_iarchive, xml_oarchive>(stepper2(), stepper2(), forced, origin);
}

BOOST_AUTO_TEST_CASE(keeps_layouts_masses_and_precision)
{
    const auto heavy = [](const vec& y, vec& d, double) { d = {y[1] / 3, -y[0], y[3], -y[2]}; };
    vec_stepper stated;
    stated.set_layout(pl::layout::interleaved, vec{3, 1});
    stated.set_checks(false);
    check_text(stated, vec_stepper(), heavy, vec{1, 2, 3, 4});
    check_text(vec_stepper(), stated, heavy, vec{1, 2, 3, 4});

    using pairs = pl::partitioned::phase_fitted8_d3<vec>;
    const auto coor = [](const vec& p, vec& d) { d = {2 * p[0] + p[1], p[0] + p[1]}; };
    const auto mom = [](const vec& q, vec& d) { d = {-q[0], -q[1]}; };
    check_text(pairs(), pairs(), std::make_pair(coor, mom), std::make_pair(vec{1, 2}, vec{3, 4}));

    using precise = std::array<real50, 2>;
    using classical = pl::quinlan_tremaine8<precise>;
    check_text(
        classical(), classical(),
        [](const precise& y, precise& d, double) {
            d = {y[1], -y[0]};
        },
        precise{1, 0});
}

BOOST_AUTO_TEST_CASE(continues_bit_for_bit_with_any_method_of_automatic)
{
    stored::for_each_automatic_run([](const char* name, const auto&... setup) {
        BOOST_TEST_CONTEXT(name) check_text(setup...);
    });

    using pairs = pl::partitioned::automatic<vec>;
    const auto verlet = [](const vec& q, const vec&, vec& a, double) { a = {-100 * q[0]}; };
    check_text(pairs(), pairs(), verlet, std::make_pair(vec{1}, vec{0}));
}

BOOST_AUTO_TEST_CASE(a_coarse_run_of_automatic_may_be_saved_after_every_call)
{
    const vec_system pendulum = uncoupled{[](double q, double, double) { return -std::sin(q); }};
    const auto check = [](const auto& blank, const auto& call) {
        const auto end_of = [&](bool is_saved) {
            auto stepper = blank;
            vec x = {2, 0};
            double t = 0;
            double dt = 0.1;
            for (int i = 0; i < 300; ++i) {
                call(stepper, x, t, dt);
                if (is_saved)
                    load(save(std::exchange(stepper, blank)), stepper);
            }
            return std::tuple(x, t, stepper.statistics().evaluations);
        };
        BOOST_TEST((end_of(true) == end_of(false)));
    };
    check(automatic(), [&](auto& stepper, vec& x, double& t, double dt) {
        stepper.do_step(pendulum, x, t, dt);
        t += dt;
    });
    for (const double tolerance : {1e-3, 1e-5})
        check(controlled(tolerance), [&](auto& stepper, vec& x, double& t, double& dt) {
            stepper.try_step(pendulum, x, t, dt);
        });
}

BOOST_AUTO_TEST_CASE(a_run_that_is_saved_often_is_refused_at_the_same_step)
{
    // This step lies in a resonance band.
    const double dt = 2 * pi / 89.87;
    const auto refused_step = [&](bool is_saved) {
        vec_stepper stepper(1.0);
        vec x = pericentre(0.05);
        int i = 0;
        check_refusal<pl::step_size_error>(
            [&] {
                for (; i < 400000; ++i) {
                    stepper.do_step(kepler, x, dt * i, dt);
                    if (is_saved && i % 100 == 0)
                        load(save(std::exchange(stepper, vec_stepper())), stepper);
                }
            },
            {"parasitic"});
        return std::pair(i, x);
    };
    BOOST_TEST((refused_step(true) == refused_step(false)));
}

BOOST_AUTO_TEST_CASE(numbers_that_are_not_finite_are_kept)
{
    stepper2 stepper;
    std::array<long double, 3> saved = {HUGE_VALL, -HUGE_VALL, std::nanl("")};
    std::array<long double, 3> loaded{};
    auto target = pl::checkpoint(stepper, loaded[0], loaded[1], loaded[2]);
    load(save(pl::checkpoint(stepper, saved[0], saved[1], saved[2])), target);
    BOOST_TEST((loaded[0] == HUGE_VALL && loaded[1] == -HUGE_VALL && std::isnan(loaded[2])));
}

BOOST_AUTO_TEST_SUITE_END()
