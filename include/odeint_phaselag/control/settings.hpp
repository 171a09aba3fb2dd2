/// \file
/// What the user has chosen for a stepper.

#ifndef ODEINT_PHASELAG_CONTROL_SETTINGS_HPP
#define ODEINT_PHASELAG_CONTROL_SETTINGS_HPP

#include <odeint_phaselag/symmetric/frequency_source.hpp>
#include <odeint_phaselag/system/form.hpp>

#include <limits>

namespace odeint_phaselag::detail {

/// odeint's measure: for each value x, absolute + relative |x| + relative_to_step |dt x'|.
template <class Real>
struct tolerance
{
    Real for_value(const Real& x, const Real& motion) const
    {
        return absolute + relative * magnitude<Real>(x) +
               relative_to_step * magnitude<Real>(motion);
    }

    Real absolute = 0;
    Real relative = 0;
    Real relative_to_step = 0;
};

template <class Real, class Time>
struct stepper_settings
{
    /// A user who gives a frequency or a named stepper has said that the force is smooth.
    bool watches_for_pulses() const
    {
        return !is_named && frequency.kind == frequency_kind::estimated;
    }

    frequency_source<Real, Time> frequency;
    stated_form<Real> stated{};
    bool checked = true;

    // These are for a controlled stepper alone.
    tolerance<Real> allowed{};
    /// Positive.
    Time max_dt = (std::numeric_limits<Time>::max)();
    /// Whether it was made from a named stepper.
    bool is_named = false;
};

/// The values are stored in checkpoints.
enum class run_kind
{
    named = 0,
    automatic = 1,
    controlled = 2
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SETTINGS_HPP
