#include "support/states.hpp"

#include <boost/array.hpp>
#include <boost/multi_array.hpp>
#include <boost/numeric/ublas/matrix.hpp>
#include <boost/numeric/ublas/vector.hpp>

#include <complex>
#include <deque>
#include <list>
#include <valarray>

BOOST_AUTO_TEST_SUITE(containers)

namespace {

namespace ublas = boost::numeric::ublas;
using complex = std::complex<double>;

template <class State>
constexpr bool is_fused = pl::detail::is_contiguous<State, double>();

static_assert(is_fused<vec> && is_fused<state2> && is_fused<boost::array<double, 4>>);
static_assert(is_fused<std::vector<complex>> && is_fused<std::vector<std::array<double, 3>>>);
static_assert(is_fused<ublas::vector<double>> && is_fused<ublas::matrix<double>>);
static_assert(!is_fused<std::deque<double>> && !is_fused<boost::multi_array<double, 2>>);

/// On four elements, interleaved.
template <class State>
void check_flat(State x)
{
    using element = std::decay_t<decltype(*std::begin(x))>;
    const auto at = [](auto& state, int i) -> auto&
    {
        return *std::next(std::begin(state), i);
    };
    element amplitude(2);
    if constexpr (std::is_same_v<element, complex>)
        amplitude = complex(2, -1);
    for (int i = 0; i < 4; ++i)
        at(x, i) = i == 0 || i == 3 ? amplitude : element(0);
    const auto system = [&](const State& y, State& d, double) {
        for (const int i : {0, 2}) {
            at(d, i) = at(y, i + 1);
            at(d, i + 1) = -at(y, i);
        }
    };
    odeint::integrate_n_steps(pl::phase_fitted8_d3<State>(pl::per_component({1.0, 1.0})), system, x,
                              0.0, 0.1, 30);
    const vec factor = {std::cos(3), -std::sin(3), std::sin(3), std::cos(3)};
    for (int i = 0; i < 4; ++i)
        BOOST_TEST(std::abs(at(x, i) - amplitude * at(factor, i)) < 1e-13);
}

const auto negate = [](const auto& q, auto& a) { a = -q; };

} // namespace

BOOST_AUTO_TEST_CASE(flat_containers)
{
    check_flat(boost::array<double, 4>());
    check_flat(std::list<double>(4));
    check_flat(std::valarray<double>(4));
    check_flat(ublas::vector<double>(4, 0.0));
    check_flat(std::vector<complex>(4));
    check_flat(std::deque<complex>(4));
}

BOOST_AUTO_TEST_CASE(scalar_pairs)
{
    check_pair_state(2.0, 0.0, negate, [](double x) { return vec{x}; });
    check_pair_state(complex(2, 3), complex(), negate, [](complex z) {
        return vec{z.real(), z.imag()};
    });
    double q = 1;
    double p = 0;
    pl::partitioned::phase_fitted8_d3<double>().do_step(negate, q, p, 0.0, 0.5);
    BOOST_TEST(gap(state2{q, p}, cosine(0.5)) < 1e-15);
}

BOOST_AUTO_TEST_CASE(matrices)
{
    ublas::matrix<double> q(2, 3, 1.0);
    q(1, 2) = -3;
    check_pair_state(q, ublas::matrix<double>(2, 3, 0.0), negate,
                     [](const auto& m) { return vec(m.data().begin(), m.data().end()); });

    using grid = boost::multi_array<double, 2>;
    const grid zero(boost::extents[2][3]);
    grid field = zero;
    field[1][2] = 5;
    check_pair_state(
        field, zero,
        [](const grid& y, grid& a) {
            std::transform(y.data(), y.data() + 6, a.data(), std::negate<>());
        },
        [](const grid& y) { return vec(y.data(), y.data() + 6); });
}

BOOST_AUTO_TEST_CASE(nested_containers)
{
    using nested = std::vector<vec>;
    check_pair_state(
        nested{{1, 2}, {3}}, nested{{0, 0}, {0}},
        [](const nested& q, nested& a) {
            a = {{-q[0][0], -q[0][1]}, {-q[1][0]}};
        },
        [](const nested& q) {
            return vec{q[0][0], q[0][1], q[1][0]};
        });
}

BOOST_AUTO_TEST_CASE(a_part_of_another_container)
{
    std::array<double, 4> x = {7, 1, 0, 7};
    odeint::integrate_n_steps(vec_stepper(1.0), oscillator,
                              boost::make_iterator_range(x.begin() + 1, x.end() - 1), 0.0, 0.1, 30);
    BOOST_TEST(gap(x, vec{7, std::cos(3), -std::sin(3), 7}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_pair_of_iterators_and_a_built_in_array)
{
    vec x = {1, 0, 7};
    double y[2] = {1, 0};
    odeint::integrate_n_steps(vec_stepper(1.0), oscillator,
                              std::make_pair(x.begin(), x.begin() + 2), 0.0, 0.1, 30);
    odeint::integrate_n_steps(stepper2(1.0), oscillator, y, 0.0, 0.1, 30);
    BOOST_TEST(gap(x, vec{std::cos(3), -std::sin(3), 7}) < 1e-14);
    BOOST_TEST(gap(state2{y[0], y[1]}, cosine(3)) < 1e-14);
}

BOOST_AUTO_TEST_CASE(wide_elements_may_alternate)
{
    using state = std::vector<std::array<double, 5>>;
    const auto system = [](const state& x, state& d, double) {
        for (std::size_t i = 0; i < 20; ++i)
            d[i / 5][i % 5] = i / 5 % 2 == 0 ? x[i / 5 + 1][i % 5] : -x[i / 5 - 1][i % 5];
    };
    state x = {{1, 2, 3, 4, 5}, {}, {6, 7, 8, 9, 10}, {}};
    odeint::integrate_n_steps(pl::phase_fitted8_d3<state>(1.0), system, x, 0.0, 0.1, 30);
    BOOST_TEST(std::abs(x[2][4] - 10 * std::cos(3)) < 1e-13);
}

BOOST_AUTO_TEST_SUITE_END()
