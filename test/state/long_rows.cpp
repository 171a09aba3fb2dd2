// States long enough for the streaming passes and, with OpenMP, for several chunks.

#include "support/common.hpp"

#ifdef _OPENMP
#include <boost/numeric/odeint/external/openmp/openmp.hpp>
#endif

BOOST_AUTO_TEST_SUITE(long_rows)

namespace {

#ifdef _OPENMP
using steppers =
    std::tuple<vec_stepper,
               pl::phase_fitted8_d3<vec, double, vec, double, odeint::openmp_range_algebra>>;
#else
using steppers = std::tuple<vec_stepper>;
#endif

} // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(every_coordinate_is_stepped_and_watched, Stepper, steppers)
{
    // An odd size leaves the momenta unaligned.
    const std::size_t n = pl::detail::uncached_size + 3;
    vec x(2 * n);
    for (std::size_t i = 0; i < n; ++i)
        x[i] = static_cast<double>(i % 101) / 100;
    const vec start = x;
    double poison = 0;
    const auto system = [&](const vec& y, vec& d, double) {
        std::copy_n(&y[n], n, d.begin());
        std::transform(y.data(), &y[n], &d[n], std::negate<>());
        d[n + n / 3] += poison;
    };
    Stepper stepper(1.0);
    odeint::integrate_n_steps(std::ref(stepper), system, x, 0.0, 0.125, 12);

    poison = std::nan("");
    check_refusal<pl::non_finite_error>([&] { stepper.do_step(system, x, 1.5, 0.125); },
                                        {"finite"});
    poison = 0;
    x[n + n / 2] += 1;
    stepper.do_step(system, x, 1.5, 0.125);

    vec exact(2 * n);
    for (std::size_t i = 0; i < n; ++i) {
        exact[i] = start[i] * std::cos(1.625) + (i == n / 2 ? std::sin(0.125) : 0);
        exact[n + i] = -start[i] * std::sin(1.625) + (i == n / 2 ? std::cos(0.125) : 0);
    }
    BOOST_TEST(gap(x, exact) < 1e-14);
}

#ifdef _OPENMP
BOOST_AUTO_TEST_CASE(the_number_of_threads_leaves_the_bits_unchanged)
{
    const std::size_t n = 20011;
    const auto check = [&](const auto& stepper, double damping) {
        const uncoupled system{
            [=](double q, double v, double) { return -q - 0.1 * q * q * q - damping * v; }};
        std::array<vec, 2> ends;
        for (std::size_t i = 0; i < ends.size(); ++i) {
            omp_set_num_threads(static_cast<int>(1 + 2 * i));
            ends[i] = vec(2 * n);
            for (std::size_t j = 0; j < n; ++j)
                ends[i][j] = static_cast<double>(j % 101) / 100;
            odeint::integrate_n_steps(stepper, system, ends[i], 0.0, 0.125, 12);
        }
        BOOST_TEST((ends[0] == ends[1]));
        state2 last = {0.5, 0};
        odeint::integrate_n_steps(odeint::runge_kutta4<state2>(), system, last, 0.0, 0.001, 1500);
        BOOST_TEST(std::abs(ends[1][101 * 190 + 50] - last[0]) < 1e-6);
    };
    using automatic = pl::automatic<vec, double, vec, double, odeint::openmp_range_algebra>;
    check(std::tuple_element_t<1, steppers>(), 0);
    check(automatic(), 0.1);
    check(odeint::make_controlled(1e-7, 1e-7, automatic()), 0.1);
}

BOOST_AUTO_TEST_CASE(an_openmp_state_is_stepped_by_the_threads)
{
    using state = odeint::openmp_state<double>;
    using stepper = pl::phase_fitted8_d3<state>;
    static_assert(std::is_same_v<pl::detail::algebra_traits<stepper::algebra_type>::executor,
                                 pl::detail::threaded_executor>);
    state x(2);
    x[0].assign(20011, 1.0);
    x[1].assign(20011, 0.0);
    const auto system = [](const state& y, state& d, double) {
        d[0] = y[1];
        std::transform(y[0].begin(), y[0].end(), d[1].begin(), std::negate<>());
    };
    odeint::integrate_n_steps(stepper(1.0), system, x, 0.0, 0.125, 16);
    BOOST_TEST(gap(x[0], vec(20011, std::cos(2))) < 1e-14);
}
#endif

BOOST_AUTO_TEST_SUITE_END()
