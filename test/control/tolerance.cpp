// pl::automatic with a tolerance: its accuracy, its cost in evaluations, and its failures.

#include "problems/catalogue.hpp"
#include "support/reference.hpp"

#include <map>

BOOST_AUTO_TEST_SUITE(tolerance)

namespace {

struct problem
{
    std::string name;
    vec_system system;
    vec start;
    double end;
    std::function<double(const vec&)> error;
};

const std::vector<problem>& catalogue()
{
    static const std::vector<problem> all = [] {
        std::vector<problem> list;
        problems::for_each_problem([&](const char* name, const auto& p, bool) {
            using state = typename std::decay_t<decltype(p)>::state_type;
            const auto fixed = [](const vec& x) {
                state y;
                std::copy(x.begin(), x.end(), y.begin());
                return y;
            };
            list.push_back({name,
                            [=](const vec& x, vec& dxdt, double t) {
                                state d;
                                p(fixed(x), d, t);
                                dxdt.assign(d.begin(), d.end());
                            },
                            vec(p.start.begin(), p.start.end()), p.end_time,
                            [=](const vec& x) { return p.error(fixed(x)); }});
        });
        return list;
    }();
    return all;
}

template <class Stepper>
vec solve(Stepper stepper, const vec_system& system, vec x, double end, double dt = 0.01)
{
    odeint::integrate_adaptive(stepper, std::cref(system), x, 0.0, end, dt);
    return x;
}

template <class Stepper>
double error_of(const problem& p, double tolerance, long& evaluations)
{
    evaluations = 0;
    return p.error(solve(odeint::make_controlled<Stepper>(tolerance, tolerance),
                         counting(p.system, evaluations), p.start, p.end, p.end / 1e4));
}

} // namespace

BOOST_AUTO_TEST_CASE(a_user_keeps_their_tolerance)
{
    for (const problem& p : catalogue())
        for (const double tolerance : {1e-6, 1e-9, 1e-12}) {
            long count = 0;
            const double peer =
                std::max(error_of<odeint::runge_kutta_dopri5<vec>>(p, tolerance, count),
                         error_of<odeint::runge_kutta_fehlberg78<vec>>(p, tolerance, count));
            BOOST_TEST(error_of<automatic>(p, tolerance, count) <= peer,
                       p.name << " at " << tolerance);
        }
}

BOOST_AUTO_TEST_CASE(eight_digits_take_a_fraction_of_fehlbergs_evaluations)
{
    // Fehlberg's own count, and the fraction that is allowed, in the order of the catalogue.
    const std::vector<std::pair<double, double>> limits = {
        {14800, 0.28}, {4300, 0.32}, {280000, 0.16}, {17000, 0.22}, {24500, 0.20}, {10100, 0.33},
        {30000, 0.20}, {3200, 0.50}, {9900, 0.50},   {4500, 0.55},  {2600, 0.55},  {2800, 0.70}};
    for (std::size_t i = 0; i < limits.size(); ++i) {
        const problem& p = catalogue()[i];
        // The loosest tolerance that works together with the next two.
        std::vector<long> counts;
        for (int rung = i == 2 ? 24 : 0; counts.size() < 3 && rung < 38; ++rung) {
            long count = 0;
            if (error_of<automatic>(p, 1e-6 / std::pow(1.8, rung), count) <= 1e-8)
                counts.push_back(count);
            else
                counts.clear();
        }
        BOOST_REQUIRE(counts.size() == 3U);
        BOOST_TEST(static_cast<double>(counts[0]) <= limits[i].first * limits[i].second,
                   p.name << ": " << counts[0]);
    }
}

BOOST_AUTO_TEST_CASE(a_smooth_motion_gains_at_a_loose_tolerance_too)
{
    const vec_system pendulum = uncoupled{[](double q, double, double) { return -std::sin(q); }};
    const vec_system rigid_body = [](const vec& x, vec& d, double) {
        d = {x[1] * x[2], -x[0] * x[2], -0.51 * x[0] * x[1]};
    };
    for (const auto& [system, start, tolerance] :
         {std::tuple(vec_system(oscillator), vec{1, 0}, 1e-4),
          std::tuple(pendulum, vec{1, 0}, 1e-4), std::tuple(pendulum, vec{2, 0}, 1e-5),
          std::tuple(rigid_body, vec{0, 1, 1}, 1e-4)}) {
        const vec exact = reference(system, start, 0, 100, 0.02);
        const vec peer =
            solve(odeint::make_controlled<odeint::runge_kutta_dopri5<vec>>(tolerance, tolerance),
                  system, start, 100);
        auto stepper = controlled(tolerance);
        BOOST_TEST(gap(solve(std::ref(stepper), system, start, 100), exact) <
                   gap(peer, exact) / 10);
        const pl::step_statistics counts = stepper.statistics();
        BOOST_TEST(counts.adams_steps + counts.symmetric_steps >
                   4 * (counts.starting_steps + counts.fallback_steps));
    }
}

BOOST_AUTO_TEST_CASE(the_planets_survive_a_loose_tolerance)
{
    // Under dopri5's own control, an orbit shrinks until the run all but stops.
    const problem& planets = catalogue()[2];
    long count = 0;
    // The phases are lost, but no planet leaves the system, which is 100 AU wide.
    BOOST_TEST(error_of<automatic>(planets, 1.5e-4, count) < 100);
    BOOST_TEST(count < 50000);
}

BOOST_AUTO_TEST_CASE(the_energy_of_a_long_run_does_not_drift)
{
    vec x = pericentre(0.05);
    std::array<double, 2> worst{};
    odeint::integrate_adaptive(controlled(1e-10), kepler, x, 0.0, 20000 * pi, 0.1,
                               [&](const vec& y, double t) {
                                   double& part = worst[t < 2000 * pi ? 0 : 1];
                                   part = std::max(kepler_energy_error(y), part);
                               });
    BOOST_TEST(worst[0] < 1e-8);
    BOOST_TEST(worst[1] <= 3 * worst[0]);
}

BOOST_AUTO_TEST_CASE(jumps_kinks_and_pulses_meet_the_tolerance)
{
    // y'' = -y + a force that sets in at t = 4.321, and the response to it from rest.
    using shape = std::function<double(double)>;
    const std::vector<std::pair<shape, shape>> forces = {
        {[](double s) { return s > 0 ? 1 : 0; }, [](double s) { return 1 - std::cos(s); }},
        {[](double s) { return s > 0 ? 1e-5 : 0; },
         [](double s) { return 1e-5 * (1 - std::cos(s)); }},
        {[](double s) { return s > 0 ? 1e4 : 0; },
         [](double s) { return 1e4 * (1 - std::cos(s)); }},
        {[](double s) { return std::max(s, 0.0); }, [](double s) { return s - std::sin(s); }},
        {[](double s) { return std::exp(-25 * s * s); },
         [](double s) { return std::sqrt(pi) / 5 * std::exp(-0.01) * std::sin(s); }}};
    for (const auto& [force, response] : forces)
        for (const double tolerance : {1e-5, 1e-8, 1e-11})
            for (const double onset : {4.321, 40.0, 77.7})
                for (const double damping : {0.0, 1e-13}) {
                    const uncoupled system{[&, &f = force](double q, double v, double t) {
                        return f(t - onset) - q - damping * 1e3 * v * tolerance;
                    }};
                    auto stepper = controlled(tolerance);
                    const double exact = std::cos(onset + 5) + response(5);
                    BOOST_TEST(std::abs(solve(std::ref(stepper), system, {1, 0}, onset + 5)[0] -
                                        exact) < 20 * tolerance * (1 + std::abs(exact)));
                    BOOST_TEST(stepper.statistics().evaluations < 2000U);
                }
}

BOOST_AUTO_TEST_CASE(no_pulse_of_a_square_wave_is_missed)
{
    const double duty = 0.5;
    for (const double tolerance : {1e-6, 1e-9})
        for (int i = 0; i < 12; ++i) {
            const double period = 0.02 * std::pow(1.4, i);
            const uncoupled system{[=](double q, double, double t) {
                return (std::fmod(t, period) < duty * period ? 1 : 0) - q;
            }};
            double exact = std::cos(10);
            for (int n = 0; n * period < 10; ++n)
                exact +=
                    std::cos(std::max(10 - (n + duty) * period, 0.0)) - std::cos(10 - n * period);
            const double error =
                std::abs(solve(controlled(tolerance), system, {1, 0}, 10)[0] - exact);
            BOOST_TEST(error < 20 / period * tolerance,
                       "period " << period << ", duty " << duty << ": " << error);
        }
}

BOOST_AUTO_TEST_CASE(a_pulse_that_meets_a_system_at_rest_is_not_missed)
{
    for (const double tolerance : {1e-4, 1e-6, 1e-9})
        for (int centre = 6; centre < 35; ++centre) {
            const uncoupled system{
                [=](double q, double, double t) { return std::exp(-std::pow(t - centre, 2)) - q; }};
            const double exact = std::sqrt(pi) * std::exp(-0.25) * std::sin(40 - centre);
            BOOST_TEST(std::abs(solve(controlled(tolerance), system, {0, 0}, 40, 0.1)[0] - exact) <
                       30 * tolerance);
        }
}

BOOST_AUTO_TEST_CASE(a_control_loop_may_set_the_force_between_calls)
{
    double held = 0;
    const vec_system system = [&](const vec& x, vec& d, double) { d = {x[1], held - x[0]}; };
    auto stepper = controlled(1e-6);
    vec x = {1, 0};
    vec exact = x;
    long peer = 0;
    for (int i = 0; i < 1000; ++i) {
        held = -0.5 * x[1];
        odeint::integrate_adaptive(std::ref(stepper), std::cref(system), x, 0.01 * i,
                                   0.01 * (i + 1), 0.01);
        held = -0.5 * exact[1];
        odeint::integrate_adaptive(
            odeint::make_controlled<odeint::runge_kutta_fehlberg78<vec>>(1e-6, 1e-6),
            counting(system, peer), exact, 0.01 * i, 0.01 * (i + 1), 0.01);
    }
    BOOST_TEST(gap(x, exact) < 1e-7);
    BOOST_TEST(stepper.statistics().evaluations < static_cast<std::uint64_t>(peer));
}

BOOST_AUTO_TEST_CASE(noise_or_a_kick_at_every_step_does_not_stall_the_run)
{
    dice random(1);
    for (const bool kicks : {false, true}) {
        const vec_system system = uncoupled{[&](double q, double, double) {
            return (kicks ? 0 : random.between(-0.01, 0.01)) - q;
        }};
        auto stepper = controlled(1e-6);
        vec x = {1, 0};
        double t = 0;
        for (double dt = 0.01; t < 3 && stepper.statistics().evaluations < 500000;) {
            stepper.try_step(std::cref(system), x, t, dt);
            x[1] *= kicks ? 1 + 1e-12 : 1;
        }
        BOOST_TEST(t >= 3);
        BOOST_TEST(gap(x, cosine(t)) < 1e-3);
    }
}

BOOST_AUTO_TEST_CASE(a_jump_late_in_a_run_is_resolved_beyond_the_rounding_of_the_time)
{
    const uncoupled system{[](double q, double, double t) { return (t >= 1e9 + 1 ? 1 : 0) - q; }};
    vec x = {1, 0};
    odeint::integrate_adaptive(controlled(1e-12), system, x, 1e9, 1e9 + 3, 0.1);
    BOOST_TEST(std::abs(x[0] - (std::cos(3) + 1 - std::cos(2))) < 1e-7);
}

BOOST_AUTO_TEST_CASE(a_stiff_or_sticking_system_still_runs)
{
    const uncoupled overdamped{[](double q, double v, double) { return -q - 1000 * v; }};
    const uncoupled sticking{[](double q, double v, double) { return -q - std::copysign(0.3, v); }};
    for (const auto& [system, tolerance] :
         {std::pair(overdamped, 1e-8), std::pair(sticking, 1e-4)}) {
        // While it sticks, every step has a jump. dopri5 underestimates its error there.
        long own = 0;
        long peer = 0;
        const vec x = solve(controlled(tolerance), counting(system, own), {1, 0}, 8);
        const vec y =
            solve(odeint::make_controlled<odeint::runge_kutta_dopri5<vec>>(tolerance, tolerance),
                  counting(system, peer), {1, 0}, 8);
        BOOST_TEST(gap(x, y) < 100 * tolerance);
        BOOST_TEST(own <= 3 * peer);
    }
}

BOOST_AUTO_TEST_CASE(the_first_dt_is_only_a_guess)
{
    for (const double dt : {1e-12, 1e-7, 0.1, 1e5}) {
        auto stepper = controlled(1e-10);
        vec x = {1, 0};
        const std::size_t calls =
            odeint::integrate_adaptive(std::ref(stepper), oscillator, x, 0.0, 100.0, dt);
        BOOST_TEST(gap(x, cosine(100)) < 1e-9);
        BOOST_TEST(calls > 150U);
        // A step covers at most 1/49 of a period, unless a frequency is given.
        BOOST_TEST(stepper.statistics().evaluations < 1100U);
        auto informed = odeint::make_controlled(1e-10, 1e-10, automatic(1.0));
        BOOST_TEST(gap(solve(std::ref(informed), oscillator, {1, 0}, 100, dt), cosine(100)) < 1e-9);
        BOOST_TEST(informed.statistics().evaluations < 600U);
    }
}

BOOST_AUTO_TEST_CASE(either_tolerance_may_be_zero)
{
    const uncoupled driven{[](double q, double, double t) { return std::sin(2 * t) - q; }};
    const double exact = (2 * std::sin(10) - std::sin(20)) / 3;
    for (const auto& [absolute, relative] : {std::pair(1e-9, 0.0), std::pair(0.0, 1e-9)}) {
        auto stepper = odeint::make_controlled(absolute, relative, automatic());
        BOOST_TEST(std::abs(solve(std::ref(stepper), driven, vec(4), 10)[1] - exact) < 1e-8);
        BOOST_TEST(stepper.statistics().evaluations < 1500U);
        BOOST_TEST(gap(solve(stepper, oscillator, {1, 0, 0, 0}, 10),
                       vec{std::cos(10), 0, -std::sin(10), 0}) < 1e-8);
    }
}

BOOST_AUTO_TEST_CASE(a_named_stepper_brings_its_method_and_frequency)
{
    using twelve_step = pl::symmetric_multistep<pl::family::quinlan_tremaine12, 6, vec>;
    const auto check = [](auto stepper, std::uint64_t most) {
        BOOST_TEST(gap(solve(std::ref(stepper), oscillator, {1, 0}, 1000), cosine(1000)) < 1e-8);
        BOOST_TEST(stepper.statistics().symmetric_steps > 4 * stepper.statistics().adams_steps);
        BOOST_TEST(stepper.statistics().evaluations < most);
    };
    for (const vec_stepper& named : {vec_stepper(1.0), vec_stepper([](double) { return 1.0; }),
                                     vec_stepper(pl::per_component({1.0}))})
        check(odeint::make_controlled(1e-10, 1e-10, named), 2000);
    check(odeint::make_dense_output(1e-10, 1e-10, twelve_step(1.0)), 12000);
    // A frequency that is far off only makes it take the Adams method.
    BOOST_TEST(gap(solve(odeint::make_controlled(1e-10, 1e-10, vec_stepper(50.0)), oscillator,
                         {1, 0}, 100),
                   cosine(100)) < 1e-8);
}

BOOST_AUTO_TEST_CASE(a_failure_gives_the_time_and_the_cause)
{
    const auto fails = [](auto error, const vec_system& system, double absolute, double relative,
                          std::initializer_list<const char*> words) {
        auto stepper = odeint::make_controlled(absolute, relative, automatic());
        long evaluations = 0;
        vec x = {1, 0};
        vec before;
        double t = 0;
        double t_before = 0;
        check_refusal<decltype(error)>(
            [&] {
                for (double dt = 0.01; t < 100;
                     stepper.try_step(counting(system, evaluations), x, t, dt))
                    std::tie(before, t_before) = std::tie(x, t);
            },
            words);
        BOOST_TEST((x == before && t == t_before));
        BOOST_TEST(evaluations < 10000);
    };
    const pl::non_finite_error non_finite("");
    for (const double tolerance : {1e-3, 1e-7, 1e-12}) {
        // The fall ends at t = pi / sqrt(8).
        fails(pl::step_size_error(""),
              uncoupled{[](double q, double, double) { return -q / std::pow(std::abs(q), 3); }},
              tolerance, tolerance, {"singular", "t = 1.11"});
        fails(pl::step_size_error(""),
              [](const vec& x, vec& d, double) {
                  d = {x[0] * x[0], 0};
              },
              tolerance, tolerance, {"singular", "t = "});
        fails(non_finite,
              uncoupled{[](double q, double, double t) { return t < 50 ? -q : std::nan(""); }},
              tolerance, tolerance, {"finite", "t = 50"});
        fails(non_finite, uncoupled{[](double q, double, double) { return std::sqrt(q) - 2; }},
              tolerance, tolerance, {"finite", "t = 1.3"});
        fails(non_finite, uncoupled{[](double, double, double t) { return t > 0 ? HUGE_VAL : 0; }},
              tolerance, tolerance, {"finite", "t = 0"});
    }
    fails(pl::argument_error(""), oscillator, -1e-6, 1e-6, {"negative", "t = 0"});
    fails(pl::argument_error(""), oscillator, 1e-6, std::nan(""), {"finite", "t = 0"});
    fails(pl::tolerance_error(""), oscillator, 0, 0, {"round-off", "t = 0"});
}

BOOST_AUTO_TEST_CASE(a_tolerance_just_above_round_off_is_served)
{
    for (const double tolerance : {1e-15, 2e-16}) {
        auto stepper = controlled(tolerance);
        BOOST_TEST(gap(solve(std::ref(stepper), kepler, pericentre(0.5), 2 * pi), pericentre(0.5)) <
                   1e-12);
        BOOST_TEST(stepper.statistics().evaluations < 3000U);
    }
}

BOOST_AUTO_TEST_SUITE_END()
