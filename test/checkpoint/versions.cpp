// The files in test/data/checkpoints_v* stand for what users have stored. They must never be
// written again.

#include "support/checkpoint.hpp"
#include "support/reference.hpp"
#include "support/stored_runs.hpp"
#include "support/table.hpp"

#include <boost/serialization/utility.hpp>
#include <boost/serialization/vector.hpp>

#include <map>

BOOST_AUTO_TEST_SUITE(versions)

namespace {

double distance(const vec& a, const vec& b)
{
    return gap(a, b);
}

double distance(const std::pair<vec, vec>& a, const std::pair<vec, vec>& b)
{
    return gap(a.first, b.first) + gap(a.second, b.second);
}

/// Loads a stepper, its state, and the end that its writer reached, and goes on to that end.
template <class Archive, class Stepper, class System, class State>
void check_next(Archive& archive, Stepper stepper, const System& system, State x, int pause)
{
    State end;
    archive >> boost::make_nvp("stepper", stepper) >> boost::make_nvp("paused", x) >>
        boost::make_nvp("end", end);
    BOOST_TEST(stepper.is_initialized() == (pause > 0));
    stored::run(stepper, system, x, pause, stored::last_step);
    BOOST_TEST(distance(x, end) < 1e-13, "paused after " << pause << ": " << distance(x, end));
}

auto checker(const std::string& folder)
{
    return [folder](const std::string& name, const auto& /*original*/, const auto& blank,
                    const auto& system, const auto& start) {
        std::ifstream file(data_path(folder + name + ".txt"));
        boost::archive::text_iarchive archive(file);
        BOOST_TEST_CONTEXT(folder << name)
        for (const int pause : stored::pauses)
            check_next(archive, blank, system, start, pause);
    };
}

/// pl::automatic may take other steps than its writer, so both are held to the true solution.
auto automatic_checker(const std::string& folder)
{
    return [folder](const std::string& name, const auto& /*original*/, const auto& blank,
                    const vec_system& system, const vec& start) {
        std::ifstream file(data_path(folder + name + ".txt"));
        boost::archive::text_iarchive archive(file);
        const vec exact = reference(system, start, 0, stored::end_time, 0.002);
        for (const int pause : stored::pauses) {
            auto stepper = blank;
            vec x;
            vec end;
            archive >> stepper >> x >> end;
            BOOST_TEST(stepper.is_initialized() == (pause > 0));
            stored::run(stepper, system, x, pause, stored::last_step);
            BOOST_TEST(gap(x, exact) <= 10 * gap(end, exact) + 1e-13,
                       folder << name << " paused after " << pause << ": " << gap(x, exact)
                              << ", its writer's " << gap(end, exact));
        }
    };
}

} // namespace

BOOST_AUTO_TEST_CASE(every_kind_of_run_continues)
{
    stored::for_each_run(checker("checkpoints_v1/"));
    stored::for_each_run(checker("checkpoints_v2/"));
    stored::for_each_run(checker("checkpoints_v3/"));
    stored::for_each_automatic_run(automatic_checker("checkpoints_v2/"));
    stored::for_each_automatic_run(automatic_checker("checkpoints_v3/"));
}

BOOST_AUTO_TEST_CASE(version_2_keeps_the_statistics)
{
    // As the writer counted them at the last pause.
    using counts = std::array<std::uint64_t, 6>;
    const std::map<std::string, counts> written = {{"automatic_symmetric", {189, 0, 32, 0, 10, 0}},
                                                   {"automatic_adams", {221, 0, 0, 32, 10, 0}},
                                                   {"automatic_fallback", {189, 0, 32, 0, 10, 0}},
                                                   {"controlled_symmetric", {201, 0, 0, 148, 0, 0}},
                                                   {"controlled_adams", {226, 0, 0, 168, 0, 0}}};
    stored::for_each_automatic_run(
        [&](const std::string& name, const auto&, auto stepper, const auto&, const vec&) {
            vec x;
            std::ifstream file(data_path("checkpoints_v2/" + name + ".txt"));
            boost::archive::text_iarchive archive(file);
            for (std::size_t i = 0; i < stored::pauses.size(); ++i)
                archive >> stepper >> x >> x;
            const pl::step_statistics s = stepper.statistics();
            BOOST_TEST((counts{s.evaluations, s.rejected_steps, s.symmetric_steps, s.adams_steps,
                               s.starting_steps, s.fallback_steps} == written.at(name)),
                       name);
        });
}

// A program that also serializes pointers to a stepper writes it with an id.
BOOST_AUTO_TEST_CASE_TEMPLATE(version_1_opens_with_or_without_object_tracking, Format, formats)
{
    for (const std::string name : {"tracked", "untracked"}) {
        std::ifstream file(data_path("checkpoints_v1/" + name + Format::extension),
                           std::ios::binary);
        typename Format::in archive(file);
        check_next(archive, stored::flat(), stored::pendulum, vec(), 20);
    }
}

BOOST_AUTO_TEST_CASE(version_1_continues_without_a_restart)
{
    std::ifstream file(data_path("checkpoint_v1.txt"));
    boost::archive::text_iarchive archive(file);
    stepper2 restored;
    state2 x;
    archive >> restored >> x[0] >> x[1];
    BOOST_TEST(restored.frequency() == 1);
    long evaluations = 0;
    odeint::integrate_n_steps(restored, forced.counting(evaluations), x, 2.0, 0.02, 100);
    BOOST_TEST(gap(x, forced_solution(4)) < 1e-12);
    BOOST_TEST(evaluations <= 102);
}

BOOST_AUTO_TEST_CASE(version_1_of_another_size_is_refused)
{
    std::ifstream file(data_path("checkpoints_v1/untracked.txt"));
    boost::archive::text_iarchive archive(file);
    pl::phase_fitted8_d3<std::array<double, 6>> other;
    check_refusal<pl::checkpoint_error>([&] { archive >> other; }, {"values"});
}

BOOST_AUTO_TEST_SUITE_END()
