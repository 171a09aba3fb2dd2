// The ways of writing a system.

#include "support/common.hpp"

#include <boost/ref.hpp>

BOOST_AUTO_TEST_SUITE(conventions)

namespace {

using paired = pl::partitioned::phase_fitted8_d3<vec>;
using pair_state = std::pair<vec, vec>;

/// Six oscillators of frequency 1 with these masses, laid out in blocks.
struct springs
{
    std::size_t q(std::size_t i) const { return i / block * 2 * block + i % block; }
    std::size_t p(std::size_t i) const { return q(i) + block; }

    void operator()(const vec& x, vec& dxdt, double /*t*/) const
    {
        for (std::size_t i = 0; i < 6; ++i) {
            dxdt[q(i)] = x[p(i)] / mass[i];
            dxdt[p(i)] = -mass[i] * x[q(i)];
        }
        ++*evaluations;
    }

    /// With `speed` 0, the motion starts from rest.
    vec solution(double speed, double t) const
    {
        vec x(12);
        for (std::size_t i = 0; i < 6; ++i) {
            const double a = 1.0 - 0.5 * static_cast<double>(i);
            x[q(i)] = a * std::cos(t) + speed * std::sin(t);
            x[p(i)] = mass[i] * (speed * std::cos(t) - a * std::sin(t));
        }
        return x;
    }

    std::size_t block;
    vec mass;
    long* evaluations;
};

const vec unit_masses(6, 1.0);
const vec mixed_masses = {3, 3, 3, 1e-9, 0.7, 1};

void restoring_force(const vec& q, vec& dpdt)
{
    dpdt[0] = -q[0];
}

void check_cosine(const pair_state& x, double t)
{
    BOOST_TEST(gap(state2{x.first[0], x.second[0]}, cosine(t)) < 1e-14);
}

} // namespace

BOOST_AUTO_TEST_CASE(flat_layouts_and_masses_are_recognised)
{
    for (const std::size_t block : {6U, 1U, 2U, 3U})
        for (const vec& mass : {unit_masses, mixed_masses})
            for (const double speed : {0.0, 1.0}) {
                long evaluations = 0;
                const springs system{block, mass, &evaluations};
                vec x = system.solution(speed, 0);
                odeint::integrate_times(vec_stepper(), system, x, vec{0, 0.05, 10.03, 30}, 0.1,
                                        [&](const vec& y, double t) {
                                            BOOST_TEST(gap(y, system.solution(speed, t)) < 1e-12);
                                        });
                BOOST_TEST(evaluations < 500);
            }
}

BOOST_AUTO_TEST_CASE(a_stated_layout_is_used_and_checked)
{
    long evaluations = 0;
    const springs system{3, mixed_masses, &evaluations};
    const auto run = [&](pl::layout arrangement, const vec& masses) {
        vec_stepper stepper(1.0);
        stepper.set_layout(arrangement, masses);
        vec x = system.solution(0, 0);
        odeint::integrate_n_steps(stepper, system, x, 0.0, 0.1, 100);
        return x;
    };
    BOOST_TEST(gap(run(pl::layout::bodies_3d, mixed_masses), system.solution(0, 10)) < 1e-13);
    check_refusal<pl::unsuitable_system>([&] { run(pl::layout::halves, mixed_masses); },
                                         {"second-order"});
    check_refusal<pl::unsuitable_system>([&] { run(pl::layout::bodies_3d, {}); }, {"second-order"});
    check_refusal<pl::argument_error>([&] { run(pl::layout::bodies_3d, {1, 2}); }, {"2 masses"});
    check_refusal<pl::argument_error>([&] { run(pl::layout::halves, vec(6, 0.0)); }, {"mass"});
}

BOOST_AUTO_TEST_CASE(fixed_ends_whose_derivatives_are_never_written)
{
    const auto string = [](const vec& x, vec& dxdt, double) {
        dxdt[1] = x[4];
        dxdt[4] = (x[0] + x[2]) / 2 - x[1];
    };
    vec x = {2, 3, 2, 0, 0, 0};
    odeint::integrate_n_steps(vec_stepper(), string, x, 0.0, 0.1, 100);
    BOOST_TEST(gap(x, vec{2, 2 + std::cos(10), 2, 0, -std::sin(10), 0}) < 1e-13);
}

BOOST_AUTO_TEST_CASE(a_functor_is_not_copied_through_a_reference)
{
    struct counting
    {
        counting() = default;
        counting(const counting&) = delete;
        void operator()(state2& x, state2& dxdt, double)
        {
            dxdt = {x[1], -x[0]};
            ++calls;
        }
        int calls = 0;
    } system;
    state2 x = cosine(0);
    odeint::integrate_n_steps(stepper2(1.0), std::ref(system), x, 0.0, 0.1, 20);
    odeint::integrate_n_steps(stepper2(1.0), boost::ref(system), x, 2.0, 0.1, 20);
    BOOST_TEST(gap(x, cosine(4)) < 1e-14);
    BOOST_TEST(system.calls > 40);
}

BOOST_AUTO_TEST_CASE(symplectic_systems)
{
    const auto coor = [](const vec& p, vec& dqdt) { dqdt = {p[0] / 4, p[1] / 9}; };
    const auto mom = [](const vec& q, vec& dpdt) { dpdt = {-4 * q[0], -9 * q[1]}; };
    vec q = {1, 2};
    vec p = {0, 0};
    odeint::integrate_n_steps(paired(1.0), std::make_pair(coor, boost::cref(mom)),
                              std::make_pair(boost::ref(q), boost::ref(p)), 0.0, 0.1, 50);
    odeint::integrate_n_steps(paired(), std::make_pair(std::ref(coor), mom),
                              std::make_pair(std::ref(q), std::ref(p)), 5.0, 0.1, 50);
    BOOST_TEST(gap(q, vec{std::cos(10), 2 * std::cos(10)}) < 1e-13);
    BOOST_TEST(gap(p, vec{-4 * std::sin(10), -18 * std::sin(10)}) < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_full_mass_matrix)
{
    // The inverse mass matrix has eigenvalue 3 on (1, 1) and 1 on (1, -1).
    const auto coor = [](const state2& p, state2& dqdt) {
        dqdt = {2 * p[0] + p[1], p[0] + 2 * p[1]};
    };
    const auto mom = [](const state2& q, state2& dpdt) { dpdt = {-q[0], -q[1]}; };
    const double fast = std::sqrt(3.0);
    std::pair<state2, state2> x{{2, 0}, {0, 0}};
    odeint::integrate_times(pl::partitioned::phase_fitted8_d3<state2>(), std::make_pair(coor, mom),
                            x, vec{0, 0.03, 5.01, 10}, 0.02, [&](const auto& y, double t) {
                                const state2 a = {std::cos(fast * t), -std::sin(fast * t) / fast};
                                const state2 b = cosine(t);
                                BOOST_TEST(gap(y.first, state2{a[0] + b[0], a[0] - b[0]}) < 1e-12);
                                BOOST_TEST(gap(y.second, state2{a[1] + b[1], a[1] - b[1]}) < 1e-12);
                            });
}

BOOST_AUTO_TEST_CASE(every_form_of_do_step_on_pairs)
{
    paired stepper(1.0);
    pair_state x{{1.0}, {0.0}};
    double t = 0;
    stepper.initialize(restoring_force, x, t, 0.125);
    check_cosine(x, t);
    pair_state y;
    stepper.do_step(restoring_force, x, 0.875, y, 0.125);
    stepper.do_step(restoring_force, y.first, y.second, 1.0, 0.125);
    stepper.adjust_size(y.first);
    BOOST_TEST(stepper.is_initialized());
    stepper.do_step(restoring_force, y, 1.125,
                    std::make_pair(std::ref(x.first), std::ref(x.second)), 0.125);
    check_cosine(x, 1.25);
}

BOOST_AUTO_TEST_CASE(verlet_systems)
{
    const auto system = [](const vec& q, const vec& v, vec& a, double t) {
        a[0] = forced.force(q[0], v[0], t);
    };
    paired stepper(1.0);
    pair_state x{{forced_solution(0)[0]}, {0.0}};
    vec a(1);
    stepper.initialize(a);
    stepper.initialize(system, x.first, x.second, 0.0);
    odeint::integrate_n_steps(std::ref(stepper), system, x, 0.0, 0.02, 99);
    stepper.do_step(system, x.first, x.second, a, x.first, x.second, a, 1.98, 0.02);
    BOOST_TEST(gap(state2{x.first[0], x.second[0]}, forced_solution(2)) < 1e-12);
    BOOST_TEST(std::abs(a[0] - (std::cos(4) - std::cos(2))) < 1e-12);
}

BOOST_AUTO_TEST_CASE(unsuitable_pair_systems_are_refused)
{
    const auto run = [](auto system, pair_state x) {
        odeint::integrate_n_steps(paired(1.0), system, x, 0.0, 0.1, 100);
    };
    const auto damped = [](const vec& q, const vec& v, vec& a, double t) {
        a[0] = -q[0] - (t > 3 ? 1e-9 * v[0] : 0);
    };
    const auto relativistic = [](const vec& p, vec& dqdt) { dqdt[0] = p[0] / std::hypot(1, p[0]); };
    check_refusal<pl::unsuitable_system>([&] { run(damped, {{1.0}, {0.0}}); }, {"velocity"});
    check_refusal<pl::unsuitable_system>(
        [&] {
            run(std::make_pair(relativistic, restoring_force), {{1.0}, {0.0}});
        },
        {"second-order", "linear"});
    check_refusal<pl::unsuitable_system>(
        [&] {
            run(damped, {{1.0}, {0.0, 0.0}});
        },
        {"second-order"});
}

BOOST_AUTO_TEST_SUITE_END()
