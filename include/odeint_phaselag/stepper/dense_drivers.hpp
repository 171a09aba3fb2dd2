/// \file
/// Overloads of odeint's integrate_const and integrate_n_steps for the dense-output steppers of
/// this library.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_DRIVERS_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_DRIVERS_HPP

// odeint's driver can ask for the state at a time that no step has reached: if the run is shorter
// than two steps, or if its last step comes out shorter than it was asked to be. A stepper cannot
// take the missing step itself, since calc_state is not given the system.

#include <odeint_phaselag/stepper/dense_base.hpp>
#include <odeint_phaselag/system/convention.hpp>

#include <boost/numeric/odeint/integrate/integrate_const.hpp>
#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// Takes steps until the stepper has reached t, but none beyond `end`. Returns their number.
/// check() is called after each.
template <class Stepper, class System, class Time, class... Checker>
std::size_t step_to(Stepper& stepper, System& system, const Time& t, const Time& end,
                    Checker&... check)
{
    using time = typename Stepper::time_type;
    const time sign = stepper.current_time_step() < 0 ? -1 : 1;
    const time target = sign * time(t - end) > 0 ? end : t;
    std::size_t count = 0;
    for (; sign * (target - stepper.current_time()) > 4 * epsilon<Time>() * magnitude<time>(target);
         ++count) {
        const time left = end - stepper.current_time();
        if (sign * stepper.current_time_step() > sign * left)
            stepper.initialize(stepper.current_state(), stepper.current_time(), left);
        stepper.do_step(std::ref(unwrap(system)));
        (check(), ...);
    }
    return count;
}

/// A dense-output stepper whose calc_state takes any step that is missing.
template <class Stepper, class System, class Time>
struct completing_stepper
{
    using state_type = typename Stepper::state_type;
    using value_type = typename Stepper::value_type;
    using deriv_type = typename Stepper::deriv_type;
    using time_type = typename Stepper::time_type;
    using stepper_category = typename Stepper::stepper_category;

    template <class StateIn>
    void initialize(const StateIn& x, const time_type& t, const time_type& dt)
    {
        stepper.initialize(x, t, dt);
    }

    template <class SameSystem>
    std::pair<time_type, time_type> do_step(SameSystem same)
    {
        return stepper.do_step(std::move(same));
    }

    template <class StateOut>
    void calc_state(const time_type& t, StateOut&& x) const
    {
        added_steps += step_to(stepper, system, static_cast<Time>(t), end);
        stepper.calc_state(t, x);
    }

    const state_type& current_state() const { return stepper.current_state(); }
    time_type current_time() const { return stepper.current_time(); }
    time_type current_time_step() const { return stepper.current_time_step(); }

    Stepper& stepper;
    System& system;
    Time end;
    std::size_t& added_steps;
};

template <class Stepper, class System, class State, class Time, class... Watchers>
std::size_t integrate_const_dense(Stepper& stepper, System& system, State& x, const Time& t0,
                                  const Time& t1, const Time& dt, Watchers&... watchers)
{
    std::size_t added_steps = 0;
    const std::size_t steps = odeint::integrate_const(
        completing_stepper<unwrapped_t<Stepper>, System, Time>{unwrap(stepper), system, t1,
                                                               added_steps},
        system, x, t0, t1, dt, watchers...);
    return steps + added_steps;
}

/// When it runs backward, odeint's integrate_n_steps can stop short of its last output, and it
/// never puts that output into x.
template <class Stepper, class System, class State, class Time, class Observer, class... Checker>
Time integrate_n_steps_dense(Stepper& stepper, System& system, State& x, const Time& t0,
                             const Time& dt, std::size_t count, Observer& observer,
                             Checker&... checker)
{
    const Time end = t0 + static_cast<Time>(count) * dt;
    stepper.initialize(x, t0, dt);
    for (std::size_t n = 0; n <= count; ++n) {
        const Time t = t0 + static_cast<Time>(n) * dt;
        step_to(stepper, system, t, end, checker...);
        stepper.calc_state(t, x);
        observer(x, t);
        (checker.reset(), ...);
    }
    return end;
}

/// `Result`, if the stepper or what it refers to derives from `Mark`.
template <class Mark, class Stepper, class Result>
using if_marked = std::enable_if_t<std::is_base_of_v<Mark, unwrapped_t<Stepper>>, Result>;

} // namespace odeint_phaselag::detail

// An overload must be more specialised than odeint's own. It cannot be so in the stepper, if it is
// to serve derived classes and references, so it is in the type of the time. DEFINE is given that
// type, the state's type, and further template parameters. A const state is a temporary range or
// pair of references.
// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses)
#define ODEINT_PHASELAG_MULTIPRECISION Number<Backend, Option>
#define ODEINT_PHASELAG_FOR_EACH_TIME(DEFINE, STATE)                                               \
    DEFINE(float, STATE, class State)                                                              \
    DEFINE(double, STATE, class State)                                                             \
    DEFINE(long double, STATE, class State)                                                        \
    DEFINE(ODEINT_PHASELAG_MULTIPRECISION, STATE, class State,                                     \
           template <class, auto> class Number, class Backend, auto Option)

// odeint's overloads without an observer forward to these.
#define ODEINT_PHASELAG_INTEGRATE_CONST(TIME, STATE, ...)                                          \
    template <class Stepper, class System, class Observer, __VA_ARGS__>                            \
    odeint_phaselag::detail::if_marked<odeint_phaselag::detail::dense_output_mark, Stepper,        \
                                       std::size_t>                                                \
    integrate_const(Stepper stepper, System system, STATE& x, TIME t0, TIME t1, TIME dt,           \
                    Observer observer)                                                             \
    {                                                                                              \
        return odeint_phaselag::detail::integrate_const_dense(stepper, system, x, t0, t1, dt,      \
                                                              observer);                           \
    }                                                                                              \
    template <class Stepper, class System, class Observer, class Checker, __VA_ARGS__>             \
    odeint_phaselag::detail::if_marked<odeint_phaselag::detail::dense_output_mark, Stepper,        \
                                       std::size_t>                                                \
    integrate_const(Stepper stepper, System system, STATE& x, TIME t0, TIME t1, TIME dt,           \
                    Observer observer, Checker checker)                                            \
    {                                                                                              \
        return odeint_phaselag::detail::integrate_const_dense(stepper, system, x, t0, t1, dt,      \
                                                              observer, checker);                  \
    }

#define ODEINT_PHASELAG_INTEGRATE_N_STEPS(TIME, STATE, ...)                                        \
    template <class Stepper, class System, class Observer, __VA_ARGS__>                            \
    odeint_phaselag::detail::if_marked<odeint_phaselag::detail::dense_output_mark, Stepper, TIME>  \
    integrate_n_steps(Stepper stepper, System system, STATE& x, TIME t0, TIME dt,                  \
                      std::size_t count, Observer observer)                                        \
    {                                                                                              \
        using namespace odeint_phaselag::detail;                                                   \
        return integrate_n_steps_dense(unwrap(stepper), system, x, t0, dt, count,                  \
                                       unwrap(observer));                                          \
    }                                                                                              \
    template <class Stepper, class System, class Observer, class Checker, __VA_ARGS__>             \
    odeint_phaselag::detail::if_marked<odeint_phaselag::detail::dense_output_mark, Stepper, TIME>  \
    integrate_n_steps(Stepper stepper, System system, STATE& x, TIME t0, TIME dt,                  \
                      std::size_t count, Observer observer, Checker checker)                       \
    {                                                                                              \
        using namespace odeint_phaselag::detail;                                                   \
        return integrate_n_steps_dense(unwrap(stepper), system, x, t0, dt, count,                  \
                                       unwrap(observer), unwrap(checker));                         \
    }

namespace boost::numeric::odeint {
ODEINT_PHASELAG_FOR_EACH_TIME(ODEINT_PHASELAG_INTEGRATE_CONST, State)
ODEINT_PHASELAG_FOR_EACH_TIME(ODEINT_PHASELAG_INTEGRATE_CONST, const State)
ODEINT_PHASELAG_FOR_EACH_TIME(ODEINT_PHASELAG_INTEGRATE_N_STEPS, State)
ODEINT_PHASELAG_FOR_EACH_TIME(ODEINT_PHASELAG_INTEGRATE_N_STEPS, const State)
} // namespace boost::numeric::odeint
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

#undef ODEINT_PHASELAG_INTEGRATE_N_STEPS
#undef ODEINT_PHASELAG_INTEGRATE_CONST
#undef ODEINT_PHASELAG_FOR_EACH_TIME
#undef ODEINT_PHASELAG_MULTIPRECISION

#endif // ODEINT_PHASELAG_STEPPER_DENSE_DRIVERS_HPP
