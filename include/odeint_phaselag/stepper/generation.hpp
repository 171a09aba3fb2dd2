/// \file
/// Makes odeint's make_controlled, make_dense_output, controlled_runge_kutta and
/// dense_output_runge_kutta accept the steppers of this library.

#ifndef ODEINT_PHASELAG_STEPPER_GENERATION_HPP
#define ODEINT_PHASELAG_STEPPER_GENERATION_HPP

#include <odeint_phaselag/stepper/automatic.hpp>
#include <odeint_phaselag/stepper/controller.hpp>
#include <odeint_phaselag/stepper/dense_stepper.hpp>
#include <odeint_phaselag/stepper/partitioned.hpp>
#include <odeint_phaselag/stepper/symmetric_multistep.hpp>

#include <boost/numeric/odeint/algebra/vector_space_algebra.hpp>
#include <boost/numeric/odeint/stepper/controlled_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/dense_output_runge_kutta.hpp>
#include <boost/numeric/odeint/stepper/generation/make_controlled.hpp>
#include <boost/numeric/odeint/stepper/generation/make_dense_output.hpp>

#include <array>
#include <type_traits>

namespace odeint_phaselag::detail {

template <class Member, class Checker>
using inherited_error = decltype(std::declval<void (*)(Member)>()(&Checker::error));

/// The checker keeps its tolerances private, so they are found from its verdicts on single values.
template <class Checker, class Value, class Algebra, class Operations>
tolerance<Value>
tolerance_of(const odeint::default_error_checker<Value, Algebra, Operations>& checker)
{
    using sample = std::conditional_t<std::is_same_v<Algebra, odeint::vector_space_algebra>, Value,
                                      std::array<Value, 1>>;
    using own_error = Value (odeint::default_error_checker<Value, Algebra, Operations>::*)(
        Algebra&, const sample&, const sample&, sample&, Value) const;
    static_assert(
        boost::is_detected_v<inherited_error, own_error, Checker>,
        "odeint_phaselag: pl::automatic cannot call an error checker's own error(). Give it a "
        "default_error_checker, or a class derived from one that only sets the tolerances");
    const auto allowed = [&checker](const Value& x, const Value& dxdt) -> Value {
        Algebra algebra;
        sample error{Value(1)};
        checker.error(algebra, sample{x}, sample{dxdt}, error, Value(1));
        if constexpr (std::is_same_v<sample, Value>)
            return 1 / error;
        else
            return 1 / error[0];
    };
    const Value large = 1 / (epsilon<Value>() * epsilon<Value>());
    const Value absolute = allowed(0, 0);
    return {absolute, (allowed(large, 0) - absolute) / large,
            (allowed(0, large) - absolute) / large};
}

template <class Stepper>
using dense_controller = dense_stepper<controller<Stepper>>;

} // namespace odeint_phaselag::detail

namespace boost::numeric::odeint {

// The arguments are the template parameters, in brackets, and the stepper.
// clang-format off
// NOLINTBEGIN(bugprone-macro-parentheses)
#define ODEINT_PHASELAG_LIST(...) __VA_ARGS__
#define ODEINT_PHASELAG_TAKES_TOLERANCE(PARAMETERS, ...)                                           \
    template <ODEINT_PHASELAG_LIST PARAMETERS>                                                     \
    struct get_controller<odeint_phaselag::__VA_ARGS__>                                            \
    {                                                                                              \
        using type = odeint_phaselag::detail::controller<odeint_phaselag::__VA_ARGS__>;            \
    };                                                                                             \
    template <ODEINT_PHASELAG_LIST PARAMETERS>                                                     \
    struct get_dense_output<odeint_phaselag::__VA_ARGS__>                                          \
    {                                                                                              \
        using type = odeint_phaselag::detail::dense_controller<odeint_phaselag::__VA_ARGS__>;      \
    };

ODEINT_PHASELAG_TAKES_TOLERANCE((class... Options), automatic<Options...>)
ODEINT_PHASELAG_TAKES_TOLERANCE((class... Options), partitioned::automatic<Options...>)
ODEINT_PHASELAG_TAKES_TOLERANCE((class Family, std::size_t Fitted, class... Options),
                                symmetric_multistep<Family, Fitted, Options...>)
ODEINT_PHASELAG_TAKES_TOLERANCE((class Family, std::size_t Fitted, class... Options),
                                partitioned::symmetric_multistep<Family, Fitted, Options...>)

#undef ODEINT_PHASELAG_TAKES_TOLERANCE
#undef ODEINT_PHASELAG_LIST
// NOLINTEND(bugprone-macro-parentheses)
// clang-format on

/// For programs that spell out the type of their controlled stepper.
template <class... Options, class ErrorChecker, class StepAdjuster, class Resizer>
class controlled_runge_kutta<odeint_phaselag::automatic<Options...>, ErrorChecker, StepAdjuster,
                             Resizer, stepper_tag>
    : public odeint_phaselag::detail::controller<odeint_phaselag::automatic<Options...>>
{
    using base_type = typename controlled_runge_kutta::controller;

public:
    using error_checker_type = ErrorChecker;
    using step_adjuster_type = StepAdjuster;

    controlled_runge_kutta() : controlled_runge_kutta(ErrorChecker()) {}

    /// From the result of make_controlled.
    controlled_runge_kutta(const base_type& made) : base_type(made) {}

    /// Takes the tolerances from a default_error_checker, and max_dt from the adjuster.
    controlled_runge_kutta(const ErrorChecker& checker, StepAdjuster adjuster = StepAdjuster(),
                           const typename base_type::stepper_type& stepper = {})
        : base_type(odeint_phaselag::detail::tolerance_of<ErrorChecker>(checker),
                    adjuster.get_max_dt(), stepper)
    {
    }
};

/// Refuses that spelling for a named stepper.
template <class Family, std::size_t Fitted, class... Options, class ErrorChecker,
          class StepAdjuster, class Resizer>
class controlled_runge_kutta<odeint_phaselag::symmetric_multistep<Family, Fitted, Options...>,
                             ErrorChecker, StepAdjuster, Resizer, stepper_tag>
{
    static_assert(sizeof(Family) == 0, "odeint_phaselag: to give a named stepper a tolerance, "
                                       "write make_controlled(absolute, relative, stepper)");
};

/// For programs that spell out the type of their dense-output stepper.
template <class... Options, class... Control>
class dense_output_runge_kutta<
    controlled_runge_kutta<odeint_phaselag::automatic<Options...>, Control...>,
    controlled_stepper_tag>
    : public odeint_phaselag::detail::dense_controller<odeint_phaselag::automatic<Options...>>
{
    using base_type = typename dense_output_runge_kutta::dense_stepper;

public:
    using controlled_stepper_type =
        controlled_runge_kutta<odeint_phaselag::automatic<Options...>, Control...>;

    dense_output_runge_kutta(const controlled_stepper_type& stepper = {}) : base_type(stepper) {}

    /// From the result of make_dense_output.
    dense_output_runge_kutta(const base_type& made) : base_type(made) {}
};

} // namespace boost::numeric::odeint

/// The checkpoint carries its own version, so the archive adds no class information.
template <class... Options, class... Control>
struct boost::serialization::implementation_level<boost::numeric::odeint::controlled_runge_kutta<
    odeint_phaselag::automatic<Options...>, Control...>>
    : boost::mpl::int_<boost::serialization::object_serializable>
{
};

#endif // ODEINT_PHASELAG_STEPPER_GENERATION_HPP
