/// \file
/// The steppers for flat states, which replace runge_kutta4 and its kin.

#ifndef ODEINT_PHASELAG_STEPPER_SYMMETRIC_MULTISTEP_HPP
#define ODEINT_PHASELAG_STEPPER_SYMMETRIC_MULTISTEP_HPP

#include <odeint_phaselag/control/named_policy.hpp>
#include <odeint_phaselag/stepper/flat_stepper.hpp>

#include <boost/serialization/level.hpp>

#include <cstddef>

namespace odeint_phaselag {

/// A symmetric multistep method for  q' = p / m,  p' = f(t, q),  written as sys(x, dxdt, t).
///
/// It starts itself, takes one evaluation a step, and restarts when the state, the time or the step
/// does not continue its history. The constructors and do_step are those of detail::stepper_base.
///
/// \tparam Family  A member of odeint_phaselag::family.
/// \tparam Fitted  How many of the phase-lag and its derivatives vanish, up to half the steps.
/// \tparam State   With the parameters after it, as for pl::automatic.
template <class Family, std::size_t Fitted, class State, class Value = double, class Deriv = State,
          class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<State>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<State>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class symmetric_multistep
    : public detail::flat_stepper<detail::named_policy, detail::method<Family, Fitted>, State,
                                  Value, Deriv, Time, Algebra, Operations, Resizer>
{
    using base_type = typename symmetric_multistep::flat_stepper;

public:
    using stepper_type = symmetric_multistep;
    /// For code that is written for adams_bashforth. This stepper starts itself.
    using initializing_stepper_type = symmetric_multistep;

    using base_type::base_type;
};

/// The classical method of Quinlan and Tremaine. A frequency does not change its coefficients.
template <class State, class... Options>
using quinlan_tremaine8 = symmetric_multistep<family::quinlan_tremaine8, 0, State, Options...>;

/// Zero phase-lag.
template <class State, class... Options>
using phase_fitted8 = symmetric_multistep<family::quinlan_tremaine8, 1, State, Options...>;

/// Zero phase-lag and first derivative.
template <class State, class... Options>
using phase_fitted8_d1 = symmetric_multistep<family::quinlan_tremaine8, 2, State, Options...>;

/// Zero phase-lag and first two derivatives.
template <class State, class... Options>
using phase_fitted8_d2 = symmetric_multistep<family::quinlan_tremaine8, 3, State, Options...>;

/// Zero phase-lag and first three derivatives.
template <class State, class... Options>
using phase_fitted8_d3 = symmetric_multistep<family::quinlan_tremaine8, 4, State, Options...>;

} // namespace odeint_phaselag

/// The checkpoint carries its own version, so the archive adds no class information.
template <class Family, std::size_t Fitted, class... Options>
struct boost::serialization::implementation_level<
    odeint_phaselag::symmetric_multistep<Family, Fitted, Options...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_SYMMETRIC_MULTISTEP_HPP
