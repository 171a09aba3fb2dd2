/// \file
/// Filling the history with a one-step method, and handing over to the recurrence.

#ifndef ODEINT_PHASELAG_CORE_START_UP_HPP
#define ODEINT_PHASELAG_CORE_START_UP_HPP

// Until the history is full, difference() holds the momentum p_n itself, and excess(0) only that
// part of e_n which the step before n contributes.

#include <odeint_phaselag/core/extrapolation.hpp>
#include <odeint_phaselag/core/recurrence.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Throws unless the position, momentum and force are finite on every process.
template <class Real, class Time, std::size_t Steps>
void require_finite(const team<Real>& crew, const history_rows<Real, Steps>& rows,
                    const Real* force, const Time& t)
{
    std::array<Real, 2> size{largest(force, rows.size), largest(rows.position(), rows.size)};
    raise_to(size[1], largest(rows.difference(), rows.size));
    crew.reduce(size, reduction::maximum);
    if (!(size[0] <= safe_limit<Real>()))
        fail_non_finite("force", t);
    if (!(size[1] <= safe_limit<Real>()))
        fail_non_finite("state", t);
}

/// Adds the grid point at `end`. Changes nothing if it throws.
template <std::size_t Extent, class Real, class Time, std::size_t Steps>
void start_up_step(dynamics<Real, Time>& system, history<Real, Steps>& past, scratch<Real>& work,
                   const Time& begin, const Time& end, const Real& h, const Real& omega_squared,
                   bool checked)
{
    const history_rows<Real, Steps> rows = past.template rows<Extent>();
    extrapolation<Real, Time, Steps, Extent> step(system, rows, work, begin, end, h, omega_squared);

    // The two compensated sums, which are the first rows, advance on a copy.
    history_rows<Real, Steps> next = rows;
    next.data = step.spare_rows();
    next.stride = rows.size;
    for (std::size_t i = 0; i < rows.size; ++i) {
        const lanes<Real, 1> at{i};
        for (std::size_t r = 0; r < rows.sums; ++r)
            next.data[r * next.stride + i] = rows.data[r * rows.stride + i];
        add_impulse(at, next, h * step.moment()[i]);
        add_compensated(next.position()[i], next.position_error()[i],
                        h * next.per_mass(i, next.difference()[i]));
        add_impulse(at, next, h * (step.mean()[i] - step.moment()[i]));
        system.position()[i] = next.position()[i];
    }

    probe_rows<Real> probing = rows.for_probe();
    probing.momentum = next.difference();
    system.show_decoys(probing);
    const Real* force = system.force(end);
    if (checked) {
        system.probe(end, force, probing);
        force = probing.force;
    }
    require_finite(system.crew(), next, force, end);

    for (std::size_t i = 0; i < rows.size; ++i) {
        for (std::size_t r = 0; r < rows.sums; ++r)
            rows.data[r * rows.stride + i] = next.data[r * next.stride + i];
        rows.shown_momentum()[i] = rows.difference()[i];
        rows.excess(0)[i] += step.moment()[i];
        rows.force(Steps - 1)[i] = force[i];
        rows.excess(Steps - 1)[i] = (step.mean()[i] - step.moment()[i]) - force[i];
    }
    past.rotate();
}

/// Shows the state at `end`, which is `lapse` after the newest grid point, and keeps the grid.
template <std::size_t Extent, class Real, class Time, std::size_t Steps>
void start_up_excursion(dynamics<Real, Time>& system, const history_rows<Real, Steps>& rows,
                        scratch<Real>& work, const Time& begin, const Time& end, const Real& lapse,
                        const Real& omega_squared)
{
    const extrapolation<Real, Time, Steps, Extent> step(system, rows, work, begin, end, lapse,
                                                        omega_squared);
    for (std::size_t i = 0; i < rows.size; ++i) {
        const Real& p = rows.difference()[i];
        rows.shown_position()[i] =
            rows.position()[i] +
            (lapse * rows.per_mass(i, p + lapse * step.moment()[i]) + rows.position_error()[i]);
        rows.shown_momentum()[i] = p + (lapse * step.mean()[i] + rows.difference_error()[i]);
    }
}

/// Completes the newest excess by the recurrence, which turns the momentum into a difference.
template <class Method, class Real, class Weights>
void hand_over(const history_rows<Real, Method::steps>& rows, const Weights& weight, const Real& h)
{
    for (std::size_t i = 0; i < rows.size; ++i) {
        const lanes<Real, 1> at{i};
        const Real e = next_excess<Method>(at, weight, load_forces(at, rows), rows, 1);
        add_impulse(at, rows, h * (e - rows.excess(0)[i]));
        rows.excess(0)[i] = e;
    }
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_START_UP_HPP
