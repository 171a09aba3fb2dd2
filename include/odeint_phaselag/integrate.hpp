/// \file
/// The stand-in for odeint's integrate, which names no stepper.

#ifndef ODEINT_PHASELAG_INTEGRATE_HPP
#define ODEINT_PHASELAG_INTEGRATE_HPP

#include <odeint_phaselag/stepper/generation.hpp>

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>

#include <cstddef>
#include <type_traits>

namespace odeint_phaselag {

/// Integrates sys(x, dxdt, t) with pl::automatic, at odeint's default tolerances of 1e-6.
/// \tparam Value    The real type, for a state that does not tell it. By default it is the state's.
/// \param system    The functor, by value or through std::ref.
/// \param x         The state at t0, which becomes that at t1.
/// \param dt        A guess of the first step, with the sign of t1 - t0.
/// \param observer  Optional. It is called as observer(x, t) at t0 and after each step.
/// \returns The number of steps that the observer has seen.
/// \throws step_size_error at a singularity, and non_finite_error for a time, state or force that
///         is not finite.
template <class Value = void, class System, class State, class Time, class... Observer>
std::size_t integrate(System system, State& x, Time t0, Time t1, Time dt, Observer... observer)
{
    // The observer is a pack so that odeint's own function wins where both namespaces are in use.
    using real = std::conditional_t<std::is_void_v<Value>,
                                    detail::scalar_t<detail::local_t<State>, double>, Value>;
    return boost::numeric::odeint::integrate_adaptive(
        detail::controller<automatic<State, real, State, Time>>(), system, x, t0, t1, dt,
        observer...);
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_INTEGRATE_HPP
