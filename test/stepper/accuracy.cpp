#include "problems/kepler.hpp"
#include "problems/outer_planets.hpp"
#include "problems/woods_saxon.hpp"
#include "support/common.hpp"

namespace {

using problems::kepler;
using problems::outer_planets;

template <class Stepper, class Problem>
double digits(Stepper stepper, const Problem& problem, std::size_t steps)
{
    auto x = Problem::start;
    odeint::integrate_n_steps(stepper, problem, x, 0.0,
                              Problem::end_time / static_cast<double>(steps), steps);
    return -std::log10(problem.error(x));
}

/// The largest errors in position and velocity along a run.
template <class Stepper, class System, class Solution>
state2 errors(Stepper stepper, const System& system, Solution solution, double dt,
              std::size_t steps)
{
    state2 worst{};
    auto x = solution(0.0);
    odeint::integrate_n_steps(stepper, system, x, 0.0, dt, steps, [&](const auto& y, double t) {
        const auto exact = solution(t);
        for (std::size_t i = 0; i < y.size(); ++i)
            pl::detail::update_max_abs(worst[2 * i / y.size()], y[i] - exact[i]);
    });
    return worst;
}

template <class Stepper, class System, class Solution>
void check_order(const Stepper& stepper, const System& system, Solution solution, double dt)
{
    const auto steps = static_cast<std::size_t>(20 / dt);
    const state2 coarse = errors(stepper, system, solution, dt, steps);
    const state2 fine = errors(stepper, system, solution, dt / 2, 2 * steps);
    for (std::size_t i = 0; i < 2; ++i)
        BOOST_TEST(std::abs(std::log2(coarse[i] / fine[i]) - 8) < 0.5,
                   "order " << std::log2(coarse[i] / fine[i]));
}

/// The mean and the largest energy error over some orbits.
template <class Stepper>
state2 energy_errors(Stepper& stepper, kepler::state_type& x, int per_orbit, int first, int orbits)
{
    state2 result{};
    const double dt = 2 * pi / per_orbit;
    for (int i = first * per_orbit; i < (first + orbits) * per_orbit; ++i) {
        stepper.do_step(kepler(), x, i * dt, dt);
        result[0] += kepler::energy_error(x) / (orbits * per_orbit);
        pl::detail::update_max_abs(result[1], kepler::energy_error(x));
    }
    return result;
}

} // namespace

BOOST_AUTO_TEST_SUITE(accuracy)

BOOST_AUTO_TEST_CASE_TEMPLATE(order_is_eight_in_position_and_velocity, Method, paper_methods)
{
    check_order(
        typename Method::template stepper<kepler::state_type>(1.0), kepler(),
        [](double t) { return kepler::solution(0.2, t); }, 0.04);
    check_order(typename Method::template stepper<state2>(1.0), forced, forced_solution, 0.08);
}

using fitted_methods = fits<pl::family::quinlan_tremaine8, 1, 2, 3, 4>;

BOOST_AUTO_TEST_CASE_TEMPLATE(fitted_oscillator_is_exact, Method, fitted_methods)
{
    const double limit = pl::periodicity_limit<typename Method::family, Method::fitted>();
    for (const double v : {1e-4, 1e-3, 1e-2, 0.1, 0.25, 0.4, 0.55, 0.7, 0.6 * limit, 0.7 * limit,
                           0.8 * limit, 0.9 * limit}) {
        const state2 worst =
            errors(typename Method::template stepper<state2>(1.0), oscillator, cosine, v, 10000);
        BOOST_TEST(std::max(worst[0], worst[1]) < 5e-11,
                   "v = " << v << ": " << worst[0] << ", " << worst[1]);
    }
}

// Where omega dt is a root of the a's, the principal root of phase_fitted8_d3 meets a parasitic
// one. A double root sums the rounding errors twice.
BOOST_AUTO_TEST_CASE(round_off_grows_quadratically_at_the_double_roots)
{
    for (const double v : {pi / 3, 2 * pi / 5}) {
        const auto roots = pl::characteristic_roots<pl::family::quinlan_tremaine8, 4>(v, v);
        BOOST_TEST(std::abs(roots[0].real() - roots[2].real()) < 1e-7);
        BOOST_TEST(errors(stepper2(1.0), oscillator, cosine, v, 10000)[0] <
                   1e8 * std::numeric_limits<double>::epsilon());
        for (const double beside : {v - 0.02, v + 0.02})
            BOOST_TEST(errors(stepper2(1.0), oscillator, cosine, beside, 10000)[0] < 5e-11);
    }
}

// The expected digits come from an independent implementation, rounded to a tenth.
BOOST_AUTO_TEST_CASE_TEMPLATE(digits_on_the_problems_of_the_paper, Method, paper_methods)
{
    using scalar = typename Method::template stepper<state2>;
    using planets = typename Method::template stepper<outer_planets::state_type>;
    const auto check = [](double found, const std::array<double, 5>& expected) {
        BOOST_TEST(std::abs(found - expected[Method::fitted]) < 0.1, found << " digits");
    };
    const auto& high = problems::woods_saxon_resonances[0];
    const auto& low = problems::woods_saxon_resonances[2];
    check(digits(scalar(high.frequency()), high, 1200), {2.6, 5.3, 6.9, 8.3, 8.5});
    check(digits(scalar(high.frequency(-50)), high, 1200), {2.6, 3.9, 5.0, 6.0, 7.0});
    check(digits(scalar(low.frequency()), low, 1200), {6.0, 8.0, 9.3, 9.3, 9.8});
    check(digits(planets(outer_planets::omega), outer_planets(), 25000), {6.2, 6.3, 6.4, 6.6, 6.7});
    check(digits(planets(outer_planets::omega), outer_planets(), 50000), {8.6, 8.7, 8.9, 9.0, 9.2});
    for (const std::size_t steps : {125000U, 250000U, 500000U})
        BOOST_TEST(digits(planets(outer_planets::omega), outer_planets(), steps) >
                   -std::log10(3e-11));
}

BOOST_AUTO_TEST_CASE(digits_of_the_longer_families_on_the_planets)
{
    using state = outer_planets::state_type;
    const pl::symmetric_multistep<pl::family::quinlan_tremaine10, 5, state> ten(
        outer_planets::omega);
    const pl::symmetric_multistep<pl::family::quinlan_tremaine12, 6, state> twelve(
        outer_planets::omega);
    BOOST_TEST(std::abs(digits(ten, outer_planets(), 25000) - 9.6) < 0.1);
    BOOST_TEST(std::abs(digits(twelve, outer_planets(), 16000) - 7.7) < 0.1);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(energy_does_not_drift_in_ten_thousand_orbits, Method, paper_methods)
{
    typename Method::template stepper<kepler::state_type> stepper(1.0);
    auto x = kepler::solution(0.2, 0);
    const state2 early = energy_errors(stepper, x, 160, 0, 500);
    energy_errors(stepper, x, 160, 500, 9000);
    const state2 late = energy_errors(stepper, x, 160, 9500, 500);
    BOOST_TEST(early[1] < 1e-8);
    BOOST_TEST(late[1] < 1.1 * early[1]);
    BOOST_TEST(std::abs(late[0] - early[0]) < 0.01 * early[1]);
}

BOOST_AUTO_TEST_CASE(resonance_is_refused_and_hairer_lubich_has_none)
{
    const auto run = [](auto stepper, double e, int per_orbit) {
        auto x = kepler::solution(e, 0);
        return energy_errors(stepper, x, per_orbit, 0, 3000)[1];
    };
    using state = kepler::state_type;
    check_refusal<pl::step_size_error>([&] { run(pl::phase_fitted8_d3<state>(1.0), 0.05, 60); },
                                       {"dt", "t = ", "resonance", "too fast", "reset()"});
    check_refusal<pl::step_size_error>([&] { run(pl::quinlan_tremaine8<state>(), 0.05, 60); },
                                       {"dt"});
    BOOST_TEST(run(pl::phase_fitted8_d3<state>(1.0), 0.5, 300) < 1e-6);
    BOOST_TEST(run(pl::symmetric_multistep<pl::family::hairer_lubich8, 4, state>(1.0), 0.05, 60) <
               1e-7);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(one_evaluation_a_step, Method, paper_methods)
{
    using stepper = typename Method::template stepper<state2>;
    for (const stepper& each : {stepper(1.0), stepper()}) {
        long evaluations = 0;
        state2 x = cosine(0);
        odeint::integrate_n_steps(each, oscillator.counting(evaluations), x, 0.0, 0.4, 5000);
        BOOST_TEST(evaluations <= 5300);
    }
}

BOOST_AUTO_TEST_CASE(polynomial_motion_from_rest_is_exact)
{
    const uncoupled ramp{[](double, double, double t) { return 6 * t; }};
    state2 x{};
    odeint::integrate_n_steps(stepper2(), ramp, x, 0.0, 0.1, 20);
    BOOST_TEST(gap(x, state2{8, 12}) < 1e-13);
    x = {};
    odeint::integrate_n_steps(pl::phase_fitted8_d2<state2>(1.0), ramp, x, 0.0, 0.1, 20);
    BOOST_TEST(gap(x, state2{8, 12}) < 1e-13);
}

BOOST_AUTO_TEST_SUITE_END()
