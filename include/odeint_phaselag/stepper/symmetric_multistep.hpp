/// \file
/// The steppers for flat states, which replace runge_kutta4 and its kin.

#ifndef ODEINT_PHASELAG_STEPPER_SYMMETRIC_MULTISTEP_HPP
#define ODEINT_PHASELAG_STEPPER_SYMMETRIC_MULTISTEP_HPP

#include <odeint_phaselag/layout.hpp>
#include <odeint_phaselag/stepper/multistep_base.hpp>

#include <boost/numeric/odeint/util/resizer.hpp>
#include <boost/numeric/odeint/util/state_wrapper.hpp>
#include <boost/serialization/level.hpp>

#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag {

/// A symmetric multistep method for  q' = p / m,  p' = f(t, q),  written as sys(x, dxdt, t).
///
/// It starts itself, takes one evaluation a step, and restarts when the state, the time or the step
/// does not continue its history.
///
/// \tparam Family  A member of odeint_phaselag::family.
/// \tparam Fitted  How many of the phase-lag and its derivatives vanish, up to half the steps.
template <class Family, std::size_t Fitted, class State, class Value = double, class Deriv = State,
          class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<State>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<State>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class symmetric_multistep : public detail::multistep_base<detail::method<Family, Fitted>,
                                                          detail::flat_arguments<State, Deriv>,
                                                          Value, Time, Algebra, Operations>
{
    using base_type = typename symmetric_multistep::multistep_base;

public:
    using deriv_type = Deriv;
    using resizer_type = Resizer;
    using stepper_type = symmetric_multistep;
    using wrapped_state_type = boost::numeric::odeint::state_wrapper<State>;
    using wrapped_deriv_type = boost::numeric::odeint::state_wrapper<Deriv>;

    using base_type::base_type;
    using base_type::do_step;
    using base_type::initialize;

    /// odeint's form with a known derivative. The history holds it already, so it is not read.
    template <
        class System, class StateInOut, class DerivIn,
        class = std::enable_if_t<!std::is_arithmetic_v<DerivIn> && !std::is_same_v<DerivIn, Time>>>
    void do_step(System system, StateInOut& x, const DerivIn& /*dxdt*/, Time t, Time dt)
    {
        base_type::do_step(std::move(system), x, t, dt);
    }

    /// The same, out of place.
    template <class System, class StateIn, class DerivIn, class StateOut>
    void do_step(System system, const StateIn& in, const DerivIn& /*dxdt*/, Time t, StateOut& out,
                 Time dt)
    {
        base_type::do_step(std::move(system), in, t, out, dt);
    }

    /// adams_bashforth's form with a starting stepper. The built-in start-up is used instead.
    template <class Starter, class System, class StateInOut>
    void initialize(Starter /*starter*/, System system, StateInOut& x, Time& t, Time dt)
    {
        base_type::initialize(std::move(system), x, t, dt);
    }

    /// States the layout instead of having it recognised, and resets the stepper. `masses` has one
    /// entry for each coordinate, or none if all are 1.
    template <class Masses = std::vector<double>>
    void set_layout(layout arrangement, const Masses& masses = Masses())
    {
        using real = typename base_type::real_type;
        std::vector<real> values = detail::to_vector<real>(masses);
        for (const real& mass : values)
            if (!detail::is_finite<real>(mass) || !detail::is_finite<real>(1 / mass))
                detail::fail<argument_error>("a stated mass is ", mass,
                                             ". Masses must be finite and not zero.");
        this->state_form(
            {true, static_cast<std::size_t>(arrangement) * base_type::width, std::move(values)});
    }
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
