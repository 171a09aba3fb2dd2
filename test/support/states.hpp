// Checks of y'' = -y on states that support nothing but an element-wise or a whole-state functor.

#ifndef ODEINT_PHASELAG_TEST_STATES_HPP
#define ODEINT_PHASELAG_TEST_STATES_HPP

#include "support/common.hpp"

/// Runs from rest at q to t = 3, off the grid once, and returns (q, p).
template <class Stepper, class Coor, class Force>
std::pair<Coor, Coor> swing(const Coor& q, const Coor& zero, Force force)
{
    std::pair<Coor, Coor> x(q, zero);
    long evaluations = 0;
    const auto counted = [&](const Coor& y, Coor& a) {
        force(y, a);
        ++evaluations;
    };
    odeint::integrate_times(Stepper(1.0), counted, x, vec{0, 1.55, 3}, 0.1,
                            odeint::null_observer());
    BOOST_TEST(evaluations < 120);
    return x;
}

/// `values(state)` lists the reals of a state.
template <class Coor, class Stepper = pl::partitioned::phase_fitted8_d3<Coor>, class Force,
          class Values>
void check_pair_state(const Coor& q, const Coor& zero, Force force, Values values)
{
    const std::pair<Coor, Coor> x = swing<Stepper>(q, zero, force);
    const vec start = values(q);
    for (std::size_t i = 0; i < start.size(); ++i) {
        BOOST_TEST(std::abs(values(x.first)[i] - start[i] * std::cos(3)) < 1e-13);
        BOOST_TEST(std::abs(values(x.second)[i] + start[i] * std::sin(3)) < 1e-13);
    }
}

/// Runs to t = 3 with a fixed dt, with a tolerance, and with dense output. error(x, t) may then be
/// 20 times the tolerance.
template <class Stepper, class System, class State, class Error>
void check_automatic(const Stepper& stepper, const System& system, const State& start,
                     const Error& error, double tolerance)
{
    using time = typename Stepper::time_type;
    const auto check = [&](auto driven) {
        State x = start;
        odeint::integrate_times(
            driven, system, x, std::vector<time>{0, 1.5625, 3}, time(0.03125),
            [&](const State& y, time t) { BOOST_TEST(error(y, t) < 20 * tolerance); });
    };
    const auto allowed = static_cast<typename Stepper::value_type>(tolerance);
    check(stepper);
    check(odeint::make_controlled(allowed, allowed, stepper));
    check(odeint::make_dense_output(allowed, allowed, stepper));
}

#endif
