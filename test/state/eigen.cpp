#include "support/states.hpp"

#include <Eigen/Core>

BOOST_AUTO_TEST_SUITE(eigen)

namespace {

using Eigen::Vector3d;

static_assert(pl::detail::packed_size<Eigen::Matrix<double, 3, 4>, double>() == 12);
static_assert(pl::detail::is_contiguous<Eigen::MatrixXcd, double>());
static_assert(pl::detail::is_contiguous<std::vector<Vector3d>, double>());

const auto negate = [](const auto& q, auto& a) { a = -q; };
const auto values = [](const auto& m) { return vec(m.data(), m.data() + m.size()); };

} // namespace

BOOST_AUTO_TEST_CASE(vectors_and_matrices)
{
    check_pair_state<Vector3d>({1, 2, 3}, Vector3d::Zero(), negate, values);
    check_pair_state<Eigen::MatrixXd>(Eigen::MatrixXd::Identity(2, 5), Eigen::MatrixXd::Zero(2, 5),
                                      negate, values);
}

BOOST_AUTO_TEST_CASE(a_container_of_vectors_body_by_body)
{
    using state = std::vector<Vector3d>;
    const auto system = [](const state& x, state& d, double) {
        d = {x[1], -x[0], x[3] / 2, -8 * x[2]};
    };
    const Vector3d a(1, 2, 3);
    state x = {a, Vector3d::Zero(), a, Vector3d::Zero()};
    odeint::integrate_n_steps(pl::phase_fitted8_d3<state>(pl::per_component({1.0, 2.0})), system, x,
                              0.0, 0.2, 50);
    BOOST_TEST((x[0] - a * std::cos(10)).norm() < 1e-13);
    BOOST_TEST((x[3] + 4 * a * std::sin(20)).norm() < 1e-12);
}

BOOST_AUTO_TEST_CASE(a_matrix_product_on_a_strided_view)
{
    using state = Eigen::VectorXd;
    Eigen::MatrixXd generator(2, 2);
    generator << 0, 1, -1, 0;
    Eigen::MatrixXd x = Eigen::MatrixXd::Identity(2, 2);
    const auto system = [&](const state& y, state& d, double) { d = generator * y; };
    pl::phase_fitted8_d3<state> stepper(1.0);
    for (int i = 0; i < 30; ++i)
        stepper.do_step(system, x.row(0).transpose(), 0.1 * i, 0.1);
    BOOST_TEST(gap(values(x), vec{std::cos(3), 0, -std::sin(3), 1}) < 1e-14);
}

BOOST_AUTO_TEST_CASE(a_map_or_ref_of_the_users_memory)
{
    using state = Eigen::VectorXd;
    const auto system = [](const state& x, state& d, double) { d << x[1], -x[0]; };
    const auto check = [&](auto stepper) {
        vec memory = {1, 0};
        Eigen::Map<state> map(memory.data(), 2);
        Eigen::Ref<state> ref(map);
        odeint::integrate_n_steps(stepper, system, map, 0.0, 0.1, 10);
        odeint::integrate_n_steps(stepper, system, ref, 1.0, 0.1, 20);
        BOOST_TEST(gap(memory, cosine(3)) < 1e-13);
    };
    check(pl::phase_fitted8_d3<state>(1.0));
    check(pl::gauss_legendre<6, state>());
    check(odeint::make_controlled(1e-14, 1e-14, pl::automatic<state>()));
}

BOOST_AUTO_TEST_CASE(an_output_takes_the_shape_of_the_input)
{
    using state = Eigen::MatrixXd;
    const auto system = [](const state& x, state& d, double) { d << x.row(1), -x.row(0); };
    state out(3, 2);
    pl::phase_fitted8_d3<state>(1.0).do_step(system, state(state::Ones(2, 3)), 0.0, out, 0.1);
    BOOST_REQUIRE(out.rows() == 2);
    BOOST_TEST(std::abs(out(0, 2) - std::cos(0.1) - std::sin(0.1)) < 1e-15);
}

BOOST_AUTO_TEST_SUITE_END()
