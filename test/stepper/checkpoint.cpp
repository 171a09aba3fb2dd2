#include "support/checkpoint.hpp"
#include "support/common.hpp"
#include "support/multiprecision.hpp"
#include "support/table.hpp"

#include <boost/archive/binary_iarchive.hpp>
#include <boost/archive/binary_oarchive.hpp>
#include <boost/archive/xml_iarchive.hpp>
#include <boost/archive/xml_oarchive.hpp>

namespace {

/// Steps `first` up to `last` of a run with a short step now and then.
template <class Stepper, class System, class State>
void run(Stepper& stepper, const System& system, State& x, int first, int last)
{
    for (int i = first; i < last; ++i) {
        const int short_steps = (i + 20) / 25;
        stepper.do_step(system, x, 0.125 * i - 0.0625 * short_steps, i % 25 == 4 ? 0.0625 : 0.125);
    }
}

template <class In, class Out, class Stepper, class System, class State>
void check_continuation(const Stepper& original, const Stepper& blank, const System& system,
                        const State& start)
{
    for (const int pause : {0, 2, 6, 20, 40}) {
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

struct fixture
{
    fixture() { run(stepper, forced, x, 0, 20); }

    /// A load of `text` is refused, and the stepper goes on as if nothing had happened.
    void check_refused(const std::string& text, std::initializer_list<const char*> words)
    {
        stepper2 target = stepper;
        check_refusal<pl::checkpoint_error>([&] { load(text, target); }, words);
        BOOST_TEST((save(target) == save(stepper)));
    }

    stepper2 stepper{1.0};
    state2 x = forced_solution(0);
};

} // namespace

BOOST_FIXTURE_TEST_SUITE(checkpoint, fixture)

BOOST_AUTO_TEST_CASE(continues_bit_for_bit_with_any_frequency)
{
    const stepper2 varying([](double t) { return 1 + t / 100; });
    check_text(varying, varying, forced, x);
    for (const stepper2& original : {stepper2(), stepper2(1.5), stepper2(pl::omega_squared(-1)),
                                     stepper2(pl::per_component({2.0}))})
        check_text(original, stepper2(7.0), forced, x);
}

BOOST_AUTO_TEST_CASE(continues_bit_for_bit_in_any_archive)
{
    using namespace boost::archive;
    check_continuation<binary_iarchive, binary_oarchive>(stepper2(), stepper2(), forced, x);
    check_continuation<xml_iarchive, xml_oarchive>(stepper2(), stepper2(), forced, x);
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

BOOST_AUTO_TEST_CASE(every_truncation_is_refused)
{
    const std::string text = save(stepper);
    for (std::size_t size = text.find("archive") + 11; size + 1 < text.size(); ++size)
        check_refused(text.substr(0, size), {"truncated"});
}

BOOST_AUTO_TEST_CASE(another_stepper_is_refused)
{
    check_refused(save(pl::phase_fitted8_d2<state2>()), {"another method"});
    check_refused(save(pl::symmetric_multistep<pl::family::hairer_lubich8, 4, state2>()),
                  {"another method"});
    check_refused(save(pl::symmetric_multistep<pl::family::quinlan_tremaine10, 4, state2>()),
                  {"another method"});
    check_refused(save(pl::phase_fitted8_d3<std::array<float, 2>>()), {"another precision"});
    check_refused(save(pl::partitioned::phase_fitted8_d3<double>()), {"another kind of state"});
    check_refused(save(stepper2([](double) { return 1.0; })), {"callable"});
    check_refused(save(42), {"no checkpoint"});
}

BOOST_AUTO_TEST_CASE(a_newer_format_is_refused)
{
    std::string text = save(stepper);
    text[text.find("1885891687 1") + 11] = '2';
    check_refused(text, {"version 2", "newer"});
}

// The file must never be written again: it stands for what users have stored.
BOOST_AUTO_TEST_CASE(version_1_still_opens)
{
    std::ifstream file(data_path("checkpoint_v1.txt"));
    boost::archive::text_iarchive archive(file);
    stepper2 restored;
    archive >> restored >> x[0] >> x[1];
    BOOST_TEST(restored.frequency() == 1);
    long evaluations = 0;
    odeint::integrate_n_steps(restored, forced.counting(evaluations), x, 2.0, 0.02, 100);
    BOOST_TEST(gap(x, forced_solution(4)) < 1e-12);
    BOOST_TEST(evaluations <= 102);
}

BOOST_AUTO_TEST_SUITE_END()
