/// \file
/// The members that odeint's symplectic steppers and velocity_verlet have.

#ifndef ODEINT_PHASELAG_STEPPER_PAIR_STEPPER_HPP
#define ODEINT_PHASELAG_STEPPER_PAIR_STEPPER_HPP

#include <odeint_phaselag/stepper/stepper_base.hpp>

#include <boost/numeric/odeint/util/resizer.hpp>

#include <functional>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

template <template <class, class> class Policy, class Method, class Coor, class Momentum,
          class Value, class CoorDeriv, class MomentumDeriv, class Time, class Algebra,
          class Operations, class Resizer>
class pair_stepper
    : public stepper_base<Policy, Method,
                          state_space<pair_arguments<Coor, Momentum, CoorDeriv, MomentumDeriv>,
                                      Value, Time, Algebra, Operations>>
{
    using base_type = typename pair_stepper::stepper_base;

public:
    using coor_type = Coor;
    using momentum_type = Momentum;
    using velocity_type = Momentum;
    using coor_deriv_type = CoorDeriv;
    using momentum_deriv_type = MomentumDeriv;
    using acceleration_type = MomentumDeriv;
    using deriv_type = std::pair<CoorDeriv, MomentumDeriv>;
    using resizer_type = Resizer;

    using base_type::base_type;
    using base_type::do_step;
    using base_type::initialize;

    /// The symplectic steppers' form, with q and p apart.
    template <class System, class CoorInOut, class MomentumInOut,
              class = std::enable_if_t<!is_pair_v<std::remove_reference_t<CoorInOut>>>>
    void do_step(System system, CoorInOut&& q, MomentumInOut&& p, Time t, Time dt)
    {
        base_type::do_step(std::move(system), std::make_pair(std::ref(q), std::ref(p)), t, dt);
    }

    /// velocity_verlet's form, which also gives the acceleration at t + dt. `ain` is not read.
    template <class System, class CoorIn, class VelocityIn, class AccelerationIn, class CoorOut,
              class VelocityOut, class AccelerationOut>
    void do_step(System system, const CoorIn& qin, const VelocityIn& vin,
                 const AccelerationIn& /*ain*/, CoorOut& qout, VelocityOut& vout,
                 AccelerationOut& aout, Time t, Time dt)
    {
        this->step_with_force(system, std::make_pair(std::ref(qin), std::ref(vin)),
                              std::make_pair(std::ref(qout), std::ref(vout)), aout, t, dt);
    }

    /// velocity_verlet's forms. The stepper finds the acceleration itself, so they only reset.
    template <class AccelerationIn>
    void initialize(const AccelerationIn& /*ain*/)
    {
        this->reset();
    }

    template <class System, class CoorIn, class VelocityIn,
              class = std::enable_if_t<!is_pair_v<CoorIn>>>
    void initialize(System /*system*/, const CoorIn& /*q*/, const VelocityIn& /*v*/, Time /*t*/)
    {
        this->reset();
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_PAIR_STEPPER_HPP
