/// \file
/// The steppers that choose their own method.

#ifndef ODEINT_PHASELAG_STEPPER_AUTOMATIC_HPP
#define ODEINT_PHASELAG_STEPPER_AUTOMATIC_HPP

#include <odeint_phaselag/control/fixed_policy.hpp>
#include <odeint_phaselag/stepper/flat_stepper.hpp>
#include <odeint_phaselag/stepper/pair_stepper.hpp>

#include <boost/serialization/level.hpp>

namespace odeint_phaselag {
namespace detail {

/// That of phase_fitted8_d3.
using automatic_method = method<family::quinlan_tremaine8, 4>;

} // namespace detail

/// A stepper for any system sys(x, dxdt, t). It uses phase_fitted8_d3 where the force is smooth and
/// ignores the velocity, an Adams method where it is smooth otherwise, and runge_kutta4's formula
/// where it is rough or dt is long. odeint's make_controlled and make_dense_output give it a
/// tolerance. The constructors and do_step are those of detail::stepper_base.
///
/// \tparam State   The container of the values. `Deriv` is that of their derivatives.
/// \tparam Value   The real type, for a state that does not tell it. `Time` is that of t and dt.
/// \tparam Algebra With `Operations` and `Resizer`, as in odeint. It selects OpenMP or MPI.
template <class State, class Value = double, class Deriv = State, class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<State>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<State>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class automatic : public detail::flat_stepper<detail::fixed_policy, detail::automatic_method, State,
                                              Value, Deriv, Time, Algebra, Operations, Resizer>
{
    using base_type = typename automatic::flat_stepper;

public:
    using stepper_type = automatic;
    /// For code that is written for adams_bashforth. This stepper starts itself.
    using initializing_stepper_type = automatic;

    using base_type::base_type;

    /// The evaluations and steps since the stepper was made or reset.
    step_statistics statistics() const { return this->counts(); }
};

namespace partitioned {

/// The same for a pair (q, p). Where the force is rough or dt is long, it uses the formula of
/// symplectic_rkn_sb3a_mclachlan, or for sys(q, v, a, t) that of velocity_verlet. The
/// constructors and do_step are those of detail::stepper_base and detail::pair_stepper.
///
/// \tparam Coor    The container of the positions. `Momentum`, `CoorDeriv` and `MomentumDeriv` are
///                 those of the momenta and of the two derivatives.
/// \tparam Value   With the parameters after the derivatives, as for pl::automatic.
template <class Coor, class Momentum = Coor, class Value = double, class CoorDeriv = Coor,
          class MomentumDeriv = Coor, class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<Coor>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<Coor>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class automatic : public detail::pair_stepper<detail::fixed_policy, detail::automatic_method, Coor,
                                              Momentum, Value, CoorDeriv, MomentumDeriv, Time,
                                              Algebra, Operations, Resizer>
{
    using base_type = typename automatic::pair_stepper;

public:
    using stepper_type = automatic;

    using base_type::base_type;

    /// The evaluations and steps since the stepper was made or reset.
    step_statistics statistics() const { return this->counts(); }
};

} // namespace partitioned
} // namespace odeint_phaselag

/// The checkpoint carries its own version, so the archive adds no class information.
template <class... Options>
struct boost::serialization::implementation_level<odeint_phaselag::automatic<Options...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

template <class... Options>
struct boost::serialization::implementation_level<
    odeint_phaselag::partitioned::automatic<Options...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_AUTOMATIC_HPP
