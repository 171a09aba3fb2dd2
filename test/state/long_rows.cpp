// States long enough for the streaming passes and, with OpenMP, for several chunks.

#include "support/common.hpp"

#ifdef _OPENMP
#include <boost/numeric/odeint/external/openmp/openmp.hpp>
#endif

namespace {

#ifdef _OPENMP
using steppers =
    std::tuple<vec_stepper,
               pl::phase_fitted8_d3<vec, double, vec, double, odeint::openmp_range_algebra>>;
#else
using steppers = std::tuple<vec_stepper>;
#endif

} // namespace

BOOST_AUTO_TEST_SUITE(long_rows)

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

BOOST_AUTO_TEST_SUITE_END()
