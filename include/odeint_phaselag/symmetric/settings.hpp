/// \file
/// What the user has chosen for a stepper, and what a stepper asks of its run.

#ifndef ODEINT_PHASELAG_SYMMETRIC_SETTINGS_HPP
#define ODEINT_PHASELAG_SYMMETRIC_SETTINGS_HPP

#include <odeint_phaselag/symmetric/frequency_source.hpp>
#include <odeint_phaselag/system/form.hpp>

namespace odeint_phaselag::detail {

template <class Real, class Time>
struct stepper_settings
{
    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(frequency.kind, frequency.squared, frequency.value, frequency.list, stated.given,
               stated.block, stated.masses, checked);
    }

    frequency_source<Real, Time> frequency;
    stated_form<Real> stated{};
    bool checked = true;
};

/// The values are stored in checkpoints.
enum class run_kind
{
    named = 0,
    automatic = 1,
    controlled = 2
};

/// What became of a call that was offered to a run.
enum class resumption
{
    done,
    /// The call does not continue the run.
    restart,
    /// q' is not p / m in the run's layout.
    other_layout
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_SETTINGS_HPP
