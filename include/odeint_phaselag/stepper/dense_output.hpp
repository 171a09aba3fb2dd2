/// \file
/// Dense output for the multistep steppers, as odeint's drivers see it.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP

#include <odeint_phaselag/stepper/dense_engine.hpp>

#include <boost/numeric/odeint/integrate/integrate_const.hpp>

#include <cstddef>
#include <functional>
#include <utility>

namespace odeint_phaselag {
namespace detail {

/// odeint's integrate_const asks for the state at t0 + dt without ever taking a step if the run is
/// shorter than two steps. Such a run goes to the plain stepper.
template <class Stepper, class System, class State, class Time, class... Watchers>
std::size_t integrate_const_dense(dense_engine<Stepper>& dense, System& system, State& x, Time t0,
                                  Time t1, Time dt, Watchers&... watchers)
{
    const Time shortfall = ((t0 + dt) + dt) - t1;
    if ((dt > 0 ? shortfall : Time(-shortfall)) > epsilon<Time>())
        return odeint::integrate_const(dense.stepper(), system, x, t0, t1, dt, watchers...);
    return odeint::integrate_const(std::ref(dense), system, x, t0, t1, dt, watchers...);
}

} // namespace detail

/// Models odeint's dense-output stepper concept, at the full order of a multistep stepper.
template <class Stepper>
class dense_output_stepper : public detail::dense_engine<Stepper>
{
public:
    using detail::dense_engine<Stepper>::dense_engine;
};

/// The dense-output form of a multistep stepper.
template <class Stepper>
dense_output_stepper<Stepper> dense_output(Stepper stepper)
{
    return dense_output_stepper<Stepper>(std::move(stepper));
}

} // namespace odeint_phaselag

// Each is more specialised than one of odeint's own overloads, so that qualified calls find it too.
// Those without an observer forward to these. `Reference` is std::reference_wrapper or Boost's, and
// a const state is a temporary range or pair of references.
namespace boost::numeric::odeint {

template <class Stepper, class System, class State, class Time, class Observer>
std::size_t integrate_const(odeint_phaselag::dense_output_stepper<Stepper> dense, System system,
                            State& x, Time t0, Time t1, Time dt, Observer observer)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense, system, x, t0, t1, dt,
                                                                   observer);
}

template <class Stepper, class System, class State, class Time, class Observer>
std::size_t integrate_const(odeint_phaselag::dense_output_stepper<Stepper> dense, System system,
                            const State& x, Time t0, Time t1, Time dt, Observer observer)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense, system, x, t0, t1, dt,
                                                                   observer);
}

template <template <class> class Reference, class Stepper, class System, class State, class Time,
          class Observer>
std::size_t integrate_const(Reference<odeint_phaselag::dense_output_stepper<Stepper>> dense,
                            System system, State& x, Time t0, Time t1, Time dt, Observer observer)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense.get(), system, x, t0, t1,
                                                                   dt, observer);
}

template <template <class> class Reference, class Stepper, class System, class State, class Time,
          class Observer>
std::size_t integrate_const(Reference<odeint_phaselag::dense_output_stepper<Stepper>> dense,
                            System system, const State& x, Time t0, Time t1, Time dt,
                            Observer observer)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense.get(), system, x, t0, t1,
                                                                   dt, observer);
}

template <class Stepper, class System, class State, class Time, class Observer, class Checker>
std::size_t integrate_const(odeint_phaselag::dense_output_stepper<Stepper> dense, System system,
                            State& x, Time t0, Time t1, Time dt, Observer observer, Checker checker)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense, system, x, t0, t1, dt,
                                                                   observer, checker);
}

template <class Stepper, class System, class State, class Time, class Observer, class Checker>
std::size_t integrate_const(odeint_phaselag::dense_output_stepper<Stepper> dense, System system,
                            const State& x, Time t0, Time t1, Time dt, Observer observer,
                            Checker checker)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense, system, x, t0, t1, dt,
                                                                   observer, checker);
}

template <template <class> class Reference, class Stepper, class System, class State, class Time,
          class Observer, class Checker>
std::size_t integrate_const(Reference<odeint_phaselag::dense_output_stepper<Stepper>> dense,
                            System system, State& x, Time t0, Time t1, Time dt, Observer observer,
                            Checker checker)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense.get(), system, x, t0, t1,
                                                                   dt, observer, checker);
}

template <template <class> class Reference, class Stepper, class System, class State, class Time,
          class Observer, class Checker>
std::size_t integrate_const(Reference<odeint_phaselag::dense_output_stepper<Stepper>> dense,
                            System system, const State& x, Time t0, Time t1, Time dt,
                            Observer observer, Checker checker)
{
    return odeint_phaselag::detail::integrate_const_dense<Stepper>(dense.get(), system, x, t0, t1,
                                                                   dt, observer, checker);
}

} // namespace boost::numeric::odeint

#endif // ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP
