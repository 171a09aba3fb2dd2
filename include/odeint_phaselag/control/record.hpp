/// \file
/// What a checkpoint holds of a run, as plain values. Every version of the format is read into
/// these.

#ifndef ODEINT_PHASELAG_CONTROL_RECORD_HPP
#define ODEINT_PHASELAG_CONTROL_RECORD_HPP

#include <odeint_phaselag/control/clock.hpp>
#include <odeint_phaselag/statistics.hpp>
#include <odeint_phaselag/symmetric/stability.hpp>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace odeint_phaselag::detail {

/// The history of a named stepper.
template <class Real, class Time>
struct history_record
{
    state_layout layout;
    /// Empty if all masses are 1.
    std::vector<Real> inverse_masses;
    /// As history::list() gives them.
    std::vector<Real> rows;
    /// The number of grid points so far, up to the method's steps. Until then, also
    /// starter::list().
    std::size_t points = 0;
    std::vector<Real> starter_rows;
    /// The steps since the start-up, and the time at which the newest force was evaluated.
    std::int64_t age = 0;
    Time force_time = 0;
    /// The frequency as the user gives it, and its (omega h)^2 for all coordinates or for each.
    Real frequency = 0;
    Real w = 0;
    std::vector<Real> each_w;
    /// Whether the frequency is an estimate that may still be lowered.
    bool reviews_fit = false;
    /// The defect of the last step, and what the test for oscillation remembers.
    Real defect = 0;
    stability_memory<Real> checks;
};

template <class Real, class Time>
struct run_record
{
    step_statistics counts;
    /// False if there is nothing but the counts.
    bool is_sound = false;
    bool gives_rate = false;
    run_clock<Time> clock;
    /// In the order of its storage.
    std::vector<Real> state;
    /// Only a named stepper has one. The others can start again from the state.
    history_record<Real, Time> history;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_RECORD_HPP
