/// \file
/// The messages for systems that the named steppers cannot integrate.

#ifndef ODEINT_PHASELAG_SYSTEM_REFUSALS_HPP
#define ODEINT_PHASELAG_SYSTEM_REFUSALS_HPP

#include <odeint_phaselag/error.hpp>

namespace odeint_phaselag::detail {

template <class... Cause>
[[noreturn]] void fail_form(const Cause&... cause)
{
    fail<unsuitable_system>(
        "the system is not of the second-order form q' = p / m, p' = f(t, q) with constant "
        "masses: ",
        cause...,
        ". The flat layouts understood are [q..., p...], [q, p, q, p, ...], and body by body in 2 "
        "or 3 dimensions, each also with the momenta first; coor(p, dqdt) must be linear. "
        "pl::automatic and runge_kutta_fehlberg78 take any system.");
}

template <class Time>
[[noreturn]] void fail_rate(const Time& t)
{
    fail_form("q' is not that at t = ", t);
}

template <class Time>
[[noreturn]] void fail_velocity(const Time& t)
{
    fail<unsuitable_system>("the force depends on the velocity at t = ", t,
                            " (damping, drag, a magnetic field), but this method solves "
                            "y'' = f(t, y) alone. Use pl::automatic or runge_kutta_fehlberg78.");
}

template <class Time>
[[noreturn]] void fail_changed_force(const Time& t)
{
    fail<unsuitable_system>("the force changes between calls: at t = ", t,
                            " it is no longer what it was for the same state. Call reset() after "
                            "each change, or use pl::automatic.");
}

template <class Time>
[[noreturn]] void fail_changed_state(const Time& t)
{
    fail<unsuitable_system>("the system has changed the state that it was given at t = ", t,
                            ". Change the state between steps, or use pl::automatic.");
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_REFUSALS_HPP
