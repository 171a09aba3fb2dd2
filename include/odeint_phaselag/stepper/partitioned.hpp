/// \file
/// The steppers for pair states, which replace symplectic_rkn_* and velocity_verlet.

#ifndef ODEINT_PHASELAG_STEPPER_PARTITIONED_HPP
#define ODEINT_PHASELAG_STEPPER_PARTITIONED_HPP

#include <odeint_phaselag/stepper/multistep_base.hpp>

#include <boost/numeric/odeint/util/resizer.hpp>
#include <boost/serialization/level.hpp>

#include <cstddef>
#include <functional>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::partitioned {

/// A symmetric multistep method on a pair (q, p). The system is pair(coor(p, dqdt), mom(q, dpdt))
/// with a linear `coor`, or `mom` alone, or sys(q, v, a, t).
///
/// \tparam Family  A member of odeint_phaselag::family.
/// \tparam Fitted  How many of the phase-lag and its derivatives vanish, up to half the steps.
template <class Family, std::size_t Fitted, class Coor, class Momentum = Coor, class Value = double,
          class CoorDeriv = Coor, class MomentumDeriv = Coor, class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<Coor>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<Coor>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class symmetric_multistep : public detail::multistep_base<
                                detail::method<Family, Fitted>,
                                detail::pair_arguments<Coor, Momentum, CoorDeriv, MomentumDeriv>,
                                Value, Time, Algebra, Operations>
{
    using base_type = typename symmetric_multistep::multistep_base;

public:
    using coor_type = Coor;
    using momentum_type = Momentum;
    using velocity_type = Momentum;
    using coor_deriv_type = CoorDeriv;
    using momentum_deriv_type = MomentumDeriv;
    using acceleration_type = MomentumDeriv;
    using deriv_type = std::pair<CoorDeriv, MomentumDeriv>;
    using resizer_type = Resizer;
    using stepper_type = symmetric_multistep;

    using base_type::base_type;
    using base_type::do_step;
    using base_type::initialize;

    /// The symplectic steppers' form, with q and p apart.
    template <class System, class CoorInOut, class MomentumInOut,
              class = std::enable_if_t<!detail::is_pair_v<std::remove_reference_t<CoorInOut>>>>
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
        this->step_with_force(detail::unwrap(system), std::make_pair(std::ref(qin), std::ref(vin)),
                              std::make_pair(std::ref(qout), std::ref(vout)), aout, t, dt);
    }

    /// velocity_verlet's forms. The start-up finds the acceleration itself, so they only reset.
    template <class AccelerationIn>
    void initialize(const AccelerationIn& /*ain*/)
    {
        this->reset();
    }

    template <class System, class CoorIn, class VelocityIn,
              class = std::enable_if_t<!detail::is_pair_v<CoorIn>>>
    void initialize(System /*system*/, const CoorIn& /*q*/, const VelocityIn& /*v*/, Time /*t*/)
    {
        this->reset();
    }
};

/// The classical method of Quinlan and Tremaine. A frequency does not change its coefficients.
template <class Coor, class... Options>
using quinlan_tremaine8 = symmetric_multistep<family::quinlan_tremaine8, 0, Coor, Options...>;

/// Zero phase-lag.
template <class Coor, class... Options>
using phase_fitted8 = symmetric_multistep<family::quinlan_tremaine8, 1, Coor, Options...>;

/// Zero phase-lag and first derivative.
template <class Coor, class... Options>
using phase_fitted8_d1 = symmetric_multistep<family::quinlan_tremaine8, 2, Coor, Options...>;

/// Zero phase-lag and first two derivatives.
template <class Coor, class... Options>
using phase_fitted8_d2 = symmetric_multistep<family::quinlan_tremaine8, 3, Coor, Options...>;

/// Zero phase-lag and first three derivatives.
template <class Coor, class... Options>
using phase_fitted8_d3 = symmetric_multistep<family::quinlan_tremaine8, 4, Coor, Options...>;

} // namespace odeint_phaselag::partitioned

/// The checkpoint carries its own version, so the archive adds no class information.
template <class Family, std::size_t Fitted, class... Options>
struct boost::serialization::implementation_level<
    odeint_phaselag::partitioned::symmetric_multistep<Family, Fitted, Options...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_PARTITIONED_HPP
