#include "support/states.hpp"

#include <boost/operators.hpp>

namespace {

/// Has arithmetic, and no access to its parts that a library could find.
template <class T>
struct point : boost::additive1<point<T>, boost::multiplicative2<point<T>, double>>
{
    point(T a = 0, T b = 0) : x(a), y(b) {}
    point& operator+=(const point& other) { return *this = {x + other.x, y + other.y}; }
    point& operator*=(double factor)
    {
        return *this = {static_cast<T>(x * factor), static_cast<T>(y * factor)};
    }

    T x;
    T y;
};

/// Only its algebra knows that it holds two fields, and a name that is not part of the state.
struct fields
{
    vec u;
    vec w;
    std::string name;
};

struct fields_algebra
{
    template <class A, class B, class C, class Operation>
    void for_each3(A& a, B& b, C& c, Operation operation)
    {
        for (std::size_t i = 0; i < a.u.size(); ++i)
            operation(a.u[i], b.u[i], c.u[i]);
        for (std::size_t i = 0; i < a.w.size(); ++i)
            operation(a.w[i], b.w[i], c.w[i]);
    }
};

/// Only its operations know how to add it.
struct bare
{
    double x;
    double y;
};

struct bare_operations
{
    template <class A, class B>
    struct scale_sum2
    {
        scale_sum2(A first, B second) : a(first), b(second) {}
        void operator()(bare& out, const bare& l, const bare& r) const
        {
            out = {a * l.x + b * r.x, a * l.y + b * r.y};
        }

        A a;
        B b;
    };
};

template <class Coor, class Algebra, class Operations = odeint::default_operations>
using with_algebra =
    pl::partitioned::phase_fitted8_d3<Coor, Coor, double, Coor, Coor, double, Algebra, Operations>;

const auto coordinates = [](const auto& p) { return vec{p.x, p.y}; };
const auto negate = [](const auto& q, auto& a) { a = -1.0 * q; };

struct handle
{
    using iterator = vec::iterator;
    using const_iterator = vec::iterator;
    iterator begin() const { return values->begin(); }
    iterator end() const { return values->end(); }
    std::size_t size() const { return values->size(); }
    void resize(std::size_t size) { values = std::make_shared<vec>(size); }

    std::shared_ptr<vec> values = std::make_shared<vec>();
};

} // namespace

template <>
struct boost::numeric::odeint::is_resizeable<handle> : boost::true_type
{
};

BOOST_AUTO_TEST_SUITE(user_types)

BOOST_AUTO_TEST_CASE(points)
{
    using p2 = point<double>;
    check_pair_state<p2, with_algebra<p2, odeint::vector_space_algebra>>(p2(1, 2), p2(), negate,
                                                                         coordinates);

    using bodies = std::array<p2, 2>;
    static_assert(pl::detail::packed_size<bodies, double>() == 4);
    check_pair_state(
        bodies{p2(1, 2), p2(3, 4)}, bodies{},
        [](const bodies& q, bodies& a) {
            a = {-1.0 * q[0], -1.0 * q[1]};
        },
        [](const bodies& q) {
            return vec{q[0].x, q[0].y, q[1].x, q[1].y};
        });
}

BOOST_AUTO_TEST_CASE(a_point_of_another_precision_is_refused)
{
    using state = std::vector<point<float>>;
    state x = {{1, 2}, {0, 0}};
    const auto system = [](const state& y, state& d, double) { d = {y[1], -1.0 * y[0]}; };
    check_refusal<pl::unsuitable_system>(
        [&] { pl::phase_fitted8_d3<state>().do_step(system, x, 0.0, 0.1); }, {"Value"});
    check_refusal<pl::unsuitable_system>(
        [&] { pl::gauss_legendre<2, state>().do_step(system, x, 0.0, 0.1); }, {"Value"});
}

BOOST_AUTO_TEST_CASE(an_algebra_with_for_each3_alone)
{
    check_pair_state<fields, with_algebra<fields, fields_algebra>>(
        {{1, 2}, {3}, "q"}, {{0, 0}, {0}, "p"},
        [](const fields& q, fields& a) {
            a = {{-q.u[0], -q.u[1]}, {-q.w[0]}, ""};
        },
        [](const fields& q) {
            return vec{q.u[0], q.u[1], q.w[0]};
        });
}

BOOST_AUTO_TEST_CASE(automatic_needs_no_more_of_an_algebra)
{
    using state = std::pair<fields, fields>;
    check_automatic(
        pl::partitioned::automatic<fields, fields, double, fields, fields, double,
                                   fields_algebra>(),
        [](const fields& q, fields& a) {
            a = {{-q.u[0]}, {-q.w[0]}, ""};
        },
        state{{{1}, {3}, "q"}, {{0}, {0}, "p"}},
        [](const state& x, double t) { return std::abs(x.first.w[0] - 3 * std::cos(t)); }, 1e-11);
}

BOOST_AUTO_TEST_CASE(a_handle_whose_copies_share_their_values)
{
    const auto system = [](const handle& x, handle& d, double) {
        *d.values = {(*x.values)[1], -(*x.values)[0]};
    };
    const auto check = [&](auto stepper) {
        handle x{std::make_shared<vec>(vec{1, 0})};
        const std::shared_ptr<vec> users = x.values;
        odeint::integrate_n_steps(stepper, system, x, 0.0, 0.1, 30);
        BOOST_TEST(gap(*users, cosine(3)) < 1e-13);
    };
    check(pl::phase_fitted8_d3<handle>(1.0));
    check(pl::dense_output(pl::phase_fitted8_d3<handle>(1.0)));
    check(pl::gauss_legendre<6, handle>());
}

BOOST_AUTO_TEST_CASE(own_operations)
{
    using state = std::vector<bare>;
    check_pair_state<state, with_algebra<state, odeint::range_algebra, bare_operations>>(
        {{1, 2}}, {{0, 0}},
        [](const state& q, state& a) {
            a = {{-q[0].x, -q[0].y}};
        },
        [](const state& q) { return coordinates(q[0]); });
}

BOOST_AUTO_TEST_SUITE_END()
