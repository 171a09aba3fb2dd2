/// \file
/// The members that odeint's steppers for flat states have.

#ifndef ODEINT_PHASELAG_STEPPER_FLAT_STEPPER_HPP
#define ODEINT_PHASELAG_STEPPER_FLAT_STEPPER_HPP

#include <odeint_phaselag/layout.hpp>
#include <odeint_phaselag/stepper/stepper_base.hpp>

#include <boost/numeric/odeint/util/resizer.hpp>
#include <boost/numeric/odeint/util/state_wrapper.hpp>

#include <cstddef>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

template <template <class, class> class Policy, class Method, class State, class Value, class Deriv,
          class Time, class Algebra, class Operations, class Resizer>
class flat_stepper
    : public stepper_base<
          Policy, Method,
          state_space<flat_arguments<State, Deriv>, Value, Time, Algebra, Operations>>
{
    using base_type = typename flat_stepper::stepper_base;

public:
    using deriv_type = Deriv;
    using resizer_type = Resizer;
    using wrapped_state_type = odeint::state_wrapper<State>;
    using wrapped_deriv_type = odeint::state_wrapper<Deriv>;

    using base_type::base_type;
    using base_type::do_step;
    using base_type::initialize;

    /// odeint's form with a known derivative, which is not read.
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

    /// Refuses the forms of odeint's error steppers, whose last argument receives the error.
    template <
        class System, class... Arguments,
        class Last = std::tuple_element_t<sizeof...(Arguments), std::tuple<Time, Arguments...>>,
        class = std::enable_if_t<!std::is_convertible_v<Last, Time>>>
    void do_step(System /*system*/, Arguments&&... /*arguments*/)
    {
        static_assert(sizeof(System) == 0,
                      "odeint_phaselag: do_step gives no estimate of its error. Write "
                      "make_controlled(absolute, relative, stepper), and call its try_step");
    }

    /// adams_bashforth's form with a starting stepper. The built-in start-up is used instead.
    template <class Starter, class System, class StateInOut>
    void initialize(Starter /*starter*/, System system, StateInOut& x, Time& t, Time dt)
    {
        base_type::initialize(std::move(system), x, t, dt);
    }

    /// States the layout instead of having it recognised, and resets the stepper. A layout that
    /// is not the system's makes a later step throw unsuitable_system.
    /// \param arrangement  Where the positions and the momenta lie in the state.
    /// \param masses       The m of q' = p / m: one for each coordinate, or none if all are 1.
    /// \throws argument_error if a mass is zero or not finite.
    template <class Masses = std::vector<double>>
    void set_layout(layout arrangement, const Masses& masses = Masses())
    {
        using mass_type = typename base_type::real;
        std::vector<mass_type> values = to_vector<mass_type>(masses);
        for (const mass_type& mass : values)
            if (!is_finite<mass_type>(mass) || !is_finite<mass_type>(1 / mass))
                fail<argument_error>("a stated mass is ", mass,
                                     ". Masses must be finite and not zero.");
        constexpr std::size_t width = element_width<local_t<State>, mass_type>();
        this->state_form({true, static_cast<std::size_t>(arrangement) * width, std::move(values)});
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_FLAT_STEPPER_HPP
