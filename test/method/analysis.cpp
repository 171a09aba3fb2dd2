#include "support/common.hpp"
#include "support/multiprecision.hpp"
#include "support/table.hpp"

#include <boost/math/special_functions/binomial.hpp>

BOOST_AUTO_TEST_SUITE(analysis)

namespace {

using qt8 = pl::family::quinlan_tremaine8;

/// sum a_j y(jh) - h^2 sum b_j y''(jh), the local error on a known function.
template <class Method, class Function, class Second>
real50 residual(const real50& omega, const real50& h, Function y, Second second)
{
    using family = typename Method::family;
    const auto b = pl::coefficients<family, Method::fitted>(real50(omega * h));
    const int k = static_cast<int>(b.size());
    real50 sum = 0;
    for (int j = -k; j <= k; ++j) {
        const auto i = static_cast<std::size_t>(std::abs(j));
        sum += family::a[i] * y(j * h) - (i < b.size() ? h * h * b[i] * second(j * h) : real50(0));
    }
    return sum;
}

/// The local error on y'' = (W(x) - E) y, with y from its Taylor series, fitted to a constant near
/// W.
template <class Method>
real50 schroedinger_error(const real50& energy, const real50& h)
{
    const std::array<real50, 5> w = {3 - energy, 2, -5, 1, 4};
    std::vector<real50> taylor = {1, real50(1) / 3};
    for (std::size_t n = 0; n < 40; ++n) {
        real50 sum = 0;
        for (std::size_t i = 0; i <= std::min<std::size_t>(n, 4); ++i)
            sum += w[i] * taylor[n - i];
        taylor.push_back(sum / ((n + 1) * (n + 2)));
    }
    const auto y = [&](const real50& x) {
        return boost::math::tools::evaluate_polynomial(taylor.data(), x, taylor.size());
    };
    const auto second = [&](const real50& x) {
        return y(x) * boost::math::tools::evaluate_polynomial(w.data(), x, w.size());
    };
    return residual<Method>(sqrt(energy - 1), h, y, second);
}

} // namespace

// Near a zero of order m, halving the distance divides the phase-lag by 2^m: so it and exactly m -
// 1 derivatives vanish.
BOOST_AUTO_TEST_CASE_TEMPLATE(phase_lag_has_a_zero_of_the_promised_order, Method, all_methods)
{
    const real50 v = real50(1) / 5;
    const auto lag = [&](const real50& offset) {
        return pl::phase_lag<typename Method::family, Method::fitted>(v, v + offset);
    };
    const real50 offset = 1e-9;
    BOOST_TEST(std::abs(static_cast<double>(log(lag(2 * offset) / lag(offset))) / std::log(2.0) -
                        Method::fitted) < 1e-6);
    if (Method::fitted > 0)
        BOOST_TEST(abs(lag(0)) < 1e-85);
}

BOOST_AUTO_TEST_CASE(phase_lag_is_the_formula_of_the_paper)
{
    const auto b = pl::coefficients<qt8, 2>(0.5);
    for (const double v : {0.9, 2.0, 7.0}) {
        const double c = std::cos(v);
        const double w = v * v;
        const double printed =
            (16 * std::pow(c, 4) + (8 * b[3] * w - 16) * c * c * c + (4 * b[2] * w - 8) * c * c +
             (10 + (2 * b[1] - 6 * b[3]) * w) * c - 2 + (b[0] - 2 * b[2]) * w) /
            (10 + (18 * b[3] + 8 * b[2] + 2 * b[1]) * w);
        BOOST_TEST(std::abs(pl::phase_lag<qt8, 2>(0.5, v) - printed) < 1e-14);
    }
    // Far below epsilon it still follows the error constant: -C v^10 / 10.
    BOOST_TEST(std::abs(pl::phase_lag<qt8, 0>(0.0, 0.01) / (-45767.0 / 725760 * 1e-20 / 10) - 1) <
               1e-3);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(periodicity_ends_where_a_root_leaves_the_circle, Method, all_methods)
{
    using family = typename Method::family;
    const double limit = pl::periodicity_limit<family, Method::fitted>();
    BOOST_TEST(
        std::abs(limit -
                 std::stod(table_rows("periodicity.csv", family::name).at(Method::fitted)[2])) <
        1e-6);
    const double classical = pl::periodicity_limit<family, 0>();
    BOOST_TEST(limit >= classical);

    const auto growth = [](double v) {
        double largest = 0;
        for (const auto& root : pl::characteristic_roots<family, Method::fitted>(v, v))
            largest = std::max(largest, std::abs(root));
        return largest - 1;
    };
    BOOST_TEST(growth(0.5 * limit) < 1e-12);
    BOOST_TEST(growth(0.9999 * limit) < 1e-10);
    BOOST_TEST(growth(1.0001 * limit) > 1e-4);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(roots_solve_the_characteristic_equation, Method, all_methods)
{
    using family = typename Method::family;
    const auto b = pl::coefficients<family, Method::fitted>(0.2);
    for (const double v : {0.0, 0.1, 0.2, 1.3, 9.0}) {
        const auto roots = pl::characteristic_roots<family, Method::fitted>(0.2, v);
        // The product of (z - root) at any z is the polynomial.
        const std::complex<double> z(0.3, 1.7);
        std::complex<double> product = 1;
        for (const auto& root : roots)
            product *= z - root;
        std::complex<double> sum = family::a[0] + v * v * b[0];
        for (std::size_t j = 1; j <= b.size(); ++j)
            sum += (family::a[j] + (j < b.size() ? v * v * b[j] : 0)) *
                   (std::pow(z, j) + 1.0 / std::pow(z, j));
        BOOST_TEST(std::abs(product / (sum * std::pow(z, b.size())) - 1.0) < 1e-11);
    }
    if (Method::fitted > 0)
        BOOST_TEST(std::abs(pl::characteristic_roots<family, Method::fitted>(0.2, 0.2)[0] -
                            std::polar(1.0, 0.2)) < 1e-13);
}

BOOST_AUTO_TEST_CASE(roots_work_in_multiprecision)
{
    const real50 v = real50(1) / 2;
    BOOST_TEST(abs(pl::characteristic_roots<qt8, 3>(v, v)[0].imag() - sin(v)) < 1e-47);
}

BOOST_AUTO_TEST_CASE_TEMPLATE(error_terms_are_those_of_the_paper, Method, paper_methods)
{
    const auto term = pl::principal_error_term<qt8, Method::fitted, real50>();
    for (unsigned j = 0; j <= Method::fitted; ++j)
        BOOST_TEST(abs(term[j] * 725760 / 45767 -
                       boost::math::binomial_coefficient<double>(Method::fitted, j)) < 1e-48);
}

// On exp(rate t), every derivative is a power of the rate; several rates pin every c_j.
BOOST_AUTO_TEST_CASE_TEMPLATE(error_term_is_the_limit_of_the_residual, Method, all_methods)
{
    const auto term = pl::principal_error_term<typename Method::family, Method::fitted>();
    const int power = 2 * static_cast<int>(Method::family::a.size());
    const real50 h = real50(1) / 500;
    const double omega = 1.5;
    for (const double rate : {0.7, 1.0, 1.4, 2.0, 2.6, 3.1, 4.0}) {
        double expected = 0;
        for (std::size_t j = 0; j < term.size(); ++j)
            expected += term[j] * std::pow(omega / rate, 2 * j) * std::pow(rate, power);
        const real50 found = residual<Method>(
            omega, h, [rate](const real50& t) { return exp(rate * t); },
            [rate](const real50& t) { return exp(rate * t) * rate * rate; });
        BOOST_TEST(abs(found / pow(h, power) / expected - 1) < 1e-3);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(schroedinger_error_grows_with_the_stated_power, Method, paper_methods)
{
    const real50 h = 2e-5;
    const real50 ratio = schroedinger_error<Method>(2e4, h) / schroedinger_error<Method>(1e4, h);
    const std::array<double, 5> power = {5, 4, 3, 3, 2};
    BOOST_TEST(std::abs(std::log2(static_cast<double>(ratio)) - power[Method::fitted]) < 0.02);
}

BOOST_AUTO_TEST_SUITE_END()
