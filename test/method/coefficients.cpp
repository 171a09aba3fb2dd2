#include "support/common.hpp"
#include "support/multiprecision.hpp"
#include "support/table.hpp"

BOOST_AUTO_TEST_SUITE(coefficients)

namespace {

using qt8 = pl::family::quinlan_tremaine8;

template <class Real>
double ulps(const Real& value, const real50& exact)
{
    int exponent = 0;
    frexp(exact, &exponent);
    return static_cast<double>(
        ldexp(abs(real50(value) - exact), std::numeric_limits<Real>::digits - exponent));
}

/// The b's at a v that Real holds exactly, against 50 digits at the same v.
template <class Method, class Real>
void check_rounding(double v)
{
    const auto b = pl::coefficients<typename Method::family, Method::fitted>(static_cast<Real>(v));
    const auto exact =
        pl::coefficients<typename Method::family, Method::fitted>(real50(static_cast<Real>(v)));
    for (std::size_t j = 0; j < b.size(); ++j)
        BOOST_TEST(ulps(b[j], exact[j]) <= 1, "b" << j << " at v = " << v);
}

real50 paper_numerator(std::size_t fitted, std::size_t j, const real50& v)
{
    const auto row = table_rows("paper_formulas.csv", "numerator").at(4 * (fitted - 2) + j);
    real50 sum = 0;
    for (std::size_t i = 3; i < row.size(); ++i) {
        std::array<int, 4> n{};
        std::istringstream(row[i]) >> n[0] >> n[1] >> n[2] >> n[3];
        sum += n[0] * pow(cos(v), n[1]) * pow(sin(v), n[2]) * pow(v, n[3]);
    }
    return sum;
}

std::array<real50, 4> paper_closed_form(std::size_t fitted, const real50& v)
{
    const real50 c = cos(v);
    const real50 s = sin(v);
    if (fitted == 0)
        return {real50(-50516) / 12096, real50(61449) / 12096, real50(-23622) / 12096,
                real50(17671) / 12096};
    if (fitted == 1) {
        const real50 w = v * v;
        const real50 b3 = (-192 * pow(c, 4) + 192 * pow(c, 3) + (96 - 327 * w) * c * c +
                           (404 * w - 120) * c - 137 * w + 24) /
                          (96 * w * pow(c - 1, 3));
        return {real50(601) / 24 - 20 * b3, 15 * b3 - real50(101) / 6, real50(109) / 16 - 6 * b3,
                b3};
    }
    const std::array<real50, 3> denominator = {(pow(c, 4) - 2 * pow(c, 3) + 2 * c - 1) * pow(v, 3),
                                               pow(v * s, 4) * (c - 1),
                                               pow(v, 5) * (c + 1) * pow(s, 3)};
    const std::array<std::array<int, 4>, 3> factor = {
        {{-12, 48, -24, 48}, {2, -8, 4, -8}, {-3, 4, -2, 12}}};
    std::array<real50, 4> b;
    for (std::size_t j = 0; j < 4; ++j)
        b[j] =
            paper_numerator(fitted, j, v) / (factor.at(fitted - 2)[j] * denominator.at(fitted - 2));
    return b;
}

} // namespace

BOOST_AUTO_TEST_CASE_TEMPLATE(match_the_reference_table, Method, all_methods)
{
    using family = typename Method::family;
    using own = pl::detail::method<family, Method::fitted>;
    int checked = 0;
    for (const auto& row : table_rows("coefficients.csv", family::name)) {
        // At v = 0 every fit is the classical method.
        if (std::stoul(row[1]) != Method::fitted && row[2] != "0")
            continue;
        ++checked;
        const real50 w(row[2]);
        using wide = pl::detail::twofold<real50>;
        const auto signed_fit =
            pl::detail::solve_b<own>(wide(real50(round(w * 1e12))) / wide(real50(1e12)));
        // A double cannot hold the table's v. Near v^2 = 3.4 that alone moves b_0 by a dozen ulps.
        const real50 v = sqrt(abs(w));
        const auto in_double = pl::coefficients<family, Method::fitted>(static_cast<double>(v));
        const auto moved = pl::coefficients<family, Method::fitted>(real50(static_cast<double>(v)));
        for (std::size_t j = 0; j < own::k; ++j) {
            const real50 exact(row[3 + j]);
            BOOST_TEST(ulps(signed_fit[j].rounded(), exact) <= 4, "b" << j << ", v^2 = " << row[2]);
            if (w >= 0)
                BOOST_TEST(ulps(in_double[j], w < 3 ? exact : moved[j]) <= 4,
                           "b" << j << ", v^2 = " << row[2]);
        }
    }
    BOOST_TEST(checked >= (Method::fitted == 0 ? 1 : 6));
}

BOOST_AUTO_TEST_CASE_TEMPLATE(are_correctly_rounded_over_the_stable_range, Method, all_methods)
{
    const double limit = pl::periodicity_limit<typename Method::family, Method::fitted>();
    for (const double fraction : {1e-30, 1e-4, 0.31, 0.77, 1.0}) {
        check_rounding<Method, float>(fraction * limit);
        check_rounding<Method, double>(fraction * limit);
        check_rounding<Method, long double>(fraction * limit);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(match_the_closed_forms_of_the_paper, Method, paper_methods)
{
    for (const double v : {0.05, 0.3, 0.7, 1.0, 1.4, 1.86, 2.8}) {
        const auto exact = paper_closed_form(Method::fitted, real50(v));
        const auto b = pl::coefficients<qt8, Method::fitted>(real50(v));
        const auto in_double = pl::coefficients<qt8, Method::fitted>(v);
        for (std::size_t j = 0; j < 4; ++j) {
            // The closed forms lose 14 of the 50 digits at the smallest v.
            BOOST_TEST(abs(b[j] / exact[j] - 1) < 1e-34);
            BOOST_TEST(ulps(in_double[j], exact[j]) <= 4);
        }
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(match_the_series_of_the_paper, Method, paper_methods)
{
    const real50 v = real50(1) / 1000;
    const auto b = pl::coefficients<qt8, Method::fitted>(v);
    const auto rows = table_rows("paper_formulas.csv", "series");
    for (std::size_t j = 0; j < 4; ++j) {
        // The classical b is the constant term of any of the series.
        const auto& row = rows.at(4 * (std::max<std::size_t>(Method::fitted, 1) - 1) + j);
        real50 sum = 0;
        for (std::size_t n = 0; n < (Method::fitted == 0 ? 1 : 7); ++n) {
            const std::string& term = row.at(3 + n);
            const std::size_t slash = term.find('/');
            sum += real50(term.substr(0, slash)) / real50(term.substr(slash + 1)) * pow(v, 2 * n);
        }
        BOOST_TEST(abs(b[j] - sum) < pow(v, 14) / 1000);
    }
}

BOOST_AUTO_TEST_CASE_TEMPLATE(tables_give_the_solved_weights, Method, all_methods)
{
    using own = pl::detail::method<typename Method::family, Method::fitted>;
    using weights = pl::detail::step_weights<own>;
    const double limit = pl::periodicity_limit<typename Method::family, Method::fitted>();
    for (int i = -99; i < 100; i += 3) {
        const double w = limit * limit * i / 100;
        const auto solved = pl::detail::solved_weights<weights>(w);
        const double size = pl::detail::largest(solved.data(), solved.size());
        BOOST_TEST(gap(pl::detail::tabulated_weights<own, weights>(w), solved) <=
                   4 * size * std::numeric_limits<double>::epsilon());
    }
}

BOOST_AUTO_TEST_CASE(do_not_exist_at_the_pole)
{
    for (const double v : {pi, -4.0, std::nan("")})
        check_refusal<pl::argument_error>([v] { pl::coefficients<qt8, 2>(v); },
                                          {"frequency", "pi"});
}

BOOST_AUTO_TEST_SUITE_END()
