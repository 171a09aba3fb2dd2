// A pair of iterators may cover only a part of the stepper's state type, as in odeint's
// chaotic_system.cpp. The sanitizers of .ci/run watch these runs for overflows.

#include "support/common.hpp"

BOOST_AUTO_TEST_SUITE(ranges)

namespace {

using whole = std::array<double, 12>;

struct first_two
{
    template <class State, class Deriv>
    void operator()(const State& x, Deriv& dxdt, double /*t*/) const
    {
        boost::begin(dxdt)[0] = boost::begin(x)[1];
        boost::begin(dxdt)[1] = -boost::begin(x)[0];
    }
};

template <class Drive>
void check_part(const Drive& drive)
{
    whole x;
    x.fill(7);
    x[0] = 1;
    x[1] = 0;
    auto part = std::make_pair(x.begin(), x.begin() + 2);
    drive(part);
    BOOST_TEST(gap(state2{x[0], x[1]}, cosine(10)) < 1e-8);
    BOOST_TEST(std::count(x.begin(), x.end(), 7.0) == 10);
}

using automatic = pl::automatic<whole, double, whole, double, odeint::range_algebra>;
using named = pl::phase_fitted8_d3<whole, double, whole, double, odeint::range_algebra>;

} // namespace

BOOST_AUTO_TEST_CASE(with_a_fixed_dt)
{
    const auto check = [](auto stepper) {
        check_part([&](auto& part) {
            odeint::integrate_n_steps(stepper, first_two(), part, 0.0, 0.05, 200);
        });
    };
    check(automatic());
    check(named());
    check(pl::gauss_legendre<4, whole>());
    check(pl::dense_output(named()));
}

BOOST_AUTO_TEST_CASE(with_a_tolerance)
{
    const auto check = [](auto stepper) {
        check_part([&](auto& part) {
            odeint::integrate_adaptive(stepper, first_two(), part, 0.0, 10.0, 0.05);
        });
    };
    check(odeint::make_controlled(1e-10, 1e-10, automatic()));
    check(odeint::make_dense_output(1e-10, 1e-10, automatic()));
}

BOOST_AUTO_TEST_SUITE_END()
