/// \file
/// The steppers for pair states, which replace symplectic_rkn_* and velocity_verlet.

#ifndef ODEINT_PHASELAG_STEPPER_PARTITIONED_HPP
#define ODEINT_PHASELAG_STEPPER_PARTITIONED_HPP

#include <odeint_phaselag/control/named_policy.hpp>
#include <odeint_phaselag/stepper/pair_stepper.hpp>

#include <boost/serialization/level.hpp>

#include <cstddef>

namespace odeint_phaselag::partitioned {

/// A symmetric multistep method on a pair (q, p). The system is pair(coor(p, dqdt), mom(q, dpdt))
/// with a linear `coor`, or `mom` alone, or sys(q, v, a, t). The constructors and do_step are
/// those of detail::stepper_base and detail::pair_stepper.
///
/// \tparam Family  A member of odeint_phaselag::family.
/// \tparam Fitted  How many of the phase-lag and its derivatives vanish, up to half the steps.
/// \tparam Coor    The container of the positions. `Momentum`, `CoorDeriv` and `MomentumDeriv` are
///                 those of the momenta and of the two derivatives.
/// \tparam Value   With the parameters after the derivatives, as for pl::automatic.
template <class Family, std::size_t Fitted, class Coor, class Momentum = Coor, class Value = double,
          class CoorDeriv = Coor, class MomentumDeriv = Coor, class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<Coor>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<Coor>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class symmetric_multistep
    : public detail::pair_stepper<detail::named_policy, detail::method<Family, Fitted>, Coor,
                                  Momentum, Value, CoorDeriv, MomentumDeriv, Time, Algebra,
                                  Operations, Resizer>
{
    using base_type = typename symmetric_multistep::pair_stepper;

public:
    using stepper_type = symmetric_multistep;

    using base_type::base_type;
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
