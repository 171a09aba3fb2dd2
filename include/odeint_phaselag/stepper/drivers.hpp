/// \file
/// Overloads of odeint's drivers for the controlled and dense-output steppers of this library.

#ifndef ODEINT_PHASELAG_STEPPER_DRIVERS_HPP
#define ODEINT_PHASELAG_STEPPER_DRIVERS_HPP

// odeint's drivers copy a controlled stepper for each output, and throw the copy away with its
// history. Here one stepper serves the whole run.
//
// With dense output they can ask for the state at a time that no step has reached: if the run is
// shorter than two steps, or if its last step comes out shorter than it was asked to be. A stepper
// cannot take the missing step itself, since calc_state is not given the system. And
// integrate_adaptive ends by copying a whole State to a range, which may be shorter.

#include <odeint_phaselag/system/convention.hpp>

#include <boost/numeric/odeint/integrate/integrate_adaptive.hpp>
#include <boost/numeric/odeint/integrate/integrate_const.hpp>
#include <boost/numeric/odeint/integrate/integrate_n_steps.hpp>
#include <boost/range/iterator_range_core.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <iterator>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// Marks the steppers that get these overloads.
struct own_drivers_mark
{};

template <class Stepper>
inline constexpr bool is_controlled_v =
    std::is_same_v<typename Stepper::stepper_category, odeint::controlled_stepper_tag>;

/// A controlled stepper that odeint's own drivers take, and whose copies are all the same stepper.
template <class Stepper>
struct controlled_reference
{
    using state_type = typename Stepper::state_type;
    using value_type = typename Stepper::value_type;
    using deriv_type = typename Stepper::deriv_type;
    using time_type = typename Stepper::time_type;
    using stepper_category = odeint::controlled_stepper_tag;

    template <class System, class State, class Time>
    BOOST_FORCEINLINE odeint::controlled_step_result try_step(System& system, State& x, Time& t,
                                                              Time& dt)
    {
        return stepper.try_step(system, x, t, dt);
    }

    Stepper& stepper;
};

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
std::size_t own_integrate_const(Stepper& stepper, System& system, State& x, const Time& t0,
                                const Time& t1, const Time& dt, Watchers&... watchers)
{
    if constexpr (is_controlled_v<Stepper>) {
        return odeint::integrate_const(controlled_reference<Stepper>{stepper}, system, x, t0, t1,
                                       dt, watchers...);
    } else {
        std::size_t added_steps = 0;
        const std::size_t steps = odeint::integrate_const(
            completing_stepper<Stepper, System, Time>{stepper, system, t1, added_steps}, system, x,
            t0, t1, dt, watchers...);
        return steps + added_steps;
    }
}

/// With dense output, odeint's integrate_n_steps can stop short of its last output, and it
/// never puts that output into x.
template <class Stepper, class System, class State, class Time, class Observer, class... Checker>
Time own_integrate_n_steps(Stepper& stepper, System& system, State& x, const Time& t0,
                           const Time& dt, std::size_t count, Observer& observer,
                           Checker&... checker)
{
    if constexpr (is_controlled_v<Stepper>) {
        return odeint::integrate_n_steps(controlled_reference<Stepper>{stepper}, system, x, t0, dt,
                                         count, observer, checker...);
    } else {
        const Time end = t0 + static_cast<Time>(count) * dt;
        stepper.initialize(x, t0, dt);
        for (std::size_t n = 0; n <= count; ++n) {
            const Time t = t0 + static_cast<Time>(n) * dt;
            step_to(stepper, system, t, end, unwrap(checker)...);
            stepper.calc_state(t, x);
            unwrap(observer)(x, t);
            (unwrap(checker).reset(), ...);
        }
        return end;
    }
}

template <class Stepper, class System, class Range, class Time, class Observer>
std::size_t own_integrate_adaptive(Stepper& stepper, System& system, const Range& x, const Time& t0,
                                   const Time& t1, const Time& dt, Observer& observer)
{
    stepper.initialize(x, t0, dt);
    typename Stepper::state_type whole = stepper.current_state();
    const std::size_t steps =
        odeint::integrate_adaptive(std::ref(stepper), system, whole, t0, t1, dt, observer);
    std::copy_n(boost::begin(whole), boost::size(x), boost::begin(x));
    return steps;
}

/// `Result`, if the stepper or what it refers to has the mark.
template <class Stepper, class Result>
using if_own = std::enable_if_t<std::is_base_of_v<own_drivers_mark, unwrapped_t<Stepper>>, Result>;

/// The same, for dense output on a range of iterators.
template <class Stepper, class Iterator, class = if_own<Stepper, void>,
          class = typename std::iterator_traits<Iterator>::iterator_category>
using if_dense_on_range = std::enable_if_t<!is_controlled_v<unwrapped_t<Stepper>>, std::size_t>;

} // namespace odeint_phaselag::detail

// An overload must be more specialised than odeint's own. It cannot be so in the stepper, if it is
// to serve derived classes and references, so it is in the type of the time. The macros take that
// type, the state's, the last parameters, their names, and their template parameters. A const state
// is a temporary range or pair of references.
// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses)
#define ODEINT_PHASELAG_LIST(...) __VA_ARGS__
#define ODEINT_PHASELAG_DRIVERS(TIME, STATE, PARAMETERS, ARGUMENTS, ...)                           \
    template <class Stepper, class System, class State, __VA_ARGS__>                               \
    odeint_phaselag::detail::if_own<Stepper, std::size_t>                                          \
    integrate_const(Stepper stepper, System system, STATE& x, TIME t0, TIME t1, TIME dt,           \
                    ODEINT_PHASELAG_LIST PARAMETERS)                                               \
    {                                                                                              \
        using namespace odeint_phaselag::detail;                                                   \
        return own_integrate_const(unwrap(stepper), system, x, t0, t1, dt,                         \
                                   ODEINT_PHASELAG_LIST ARGUMENTS);                                \
    }                                                                                              \
    template <class Stepper, class System, class State, __VA_ARGS__>                               \
    odeint_phaselag::detail::if_own<Stepper, TIME>                                                 \
    integrate_n_steps(Stepper stepper, System system, STATE& x, TIME t0, TIME dt,                  \
                      std::size_t count, ODEINT_PHASELAG_LIST PARAMETERS)                          \
    {                                                                                              \
        using namespace odeint_phaselag::detail;                                                   \
        return own_integrate_n_steps(unwrap(stepper), system, x, t0, dt, count,                    \
                                     ODEINT_PHASELAG_LIST ARGUMENTS);                              \
    }
#define ODEINT_PHASELAG_RANGE_DRIVER(...)                                                          \
    template <class Stepper, class System, class Iterator, class Time, class Observer>             \
    odeint_phaselag::detail::if_dense_on_range<Stepper, Iterator>                                  \
    integrate_adaptive(Stepper stepper, System system, __VA_ARGS__& x, Time t0, Time t1, Time dt,  \
                       Observer observer)                                                          \
    {                                                                                              \
        using namespace odeint_phaselag::detail;                                                   \
        return own_integrate_adaptive(unwrap(stepper), system, x, t0, t1, dt, observer);           \
    }
#define ODEINT_PHASELAG_MULTIPRECISION Number<Backend, Option>
#define ODEINT_PHASELAG_FOR_EACH_TIME(...)                                                         \
    ODEINT_PHASELAG_DRIVERS(float, __VA_ARGS__)                                                    \
    ODEINT_PHASELAG_DRIVERS(double, __VA_ARGS__)                                                   \
    ODEINT_PHASELAG_DRIVERS(long double, __VA_ARGS__)                                              \
    ODEINT_PHASELAG_DRIVERS(ODEINT_PHASELAG_MULTIPRECISION, __VA_ARGS__,                           \
                            template <class, auto> class Number, class Backend, auto Option)

namespace boost::numeric::odeint {

// odeint's overloads without an observer forward to these.
ODEINT_PHASELAG_FOR_EACH_TIME(State, (Observer observer), (observer), class Observer)
ODEINT_PHASELAG_FOR_EACH_TIME(const State, (Observer observer), (observer), class Observer)
ODEINT_PHASELAG_FOR_EACH_TIME(State, (Observer observer, Checker checker), (observer, checker),
                              class Observer, class Checker)
ODEINT_PHASELAG_FOR_EACH_TIME(const State, (Observer observer, Checker checker),
                              (observer, checker), class Observer, class Checker)
ODEINT_PHASELAG_RANGE_DRIVER(std::pair<Iterator, Iterator>)
ODEINT_PHASELAG_RANGE_DRIVER(const std::pair<Iterator, Iterator>)
ODEINT_PHASELAG_RANGE_DRIVER(iterator_range<Iterator>)
ODEINT_PHASELAG_RANGE_DRIVER(const iterator_range<Iterator>)

} // namespace boost::numeric::odeint
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

#undef ODEINT_PHASELAG_LIST
#undef ODEINT_PHASELAG_RANGE_DRIVER
#undef ODEINT_PHASELAG_DRIVERS
#undef ODEINT_PHASELAG_FOR_EACH_TIME
#undef ODEINT_PHASELAG_MULTIPRECISION

#endif // ODEINT_PHASELAG_STEPPER_DRIVERS_HPP
