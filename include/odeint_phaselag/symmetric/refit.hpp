/// \file
/// The frequency to which a named stepper fits its method, at each stage of a run.

#ifndef ODEINT_PHASELAG_SYMMETRIC_REFIT_HPP
#define ODEINT_PHASELAG_SYMMETRIC_REFIT_HPP

#include <odeint_phaselag/symmetric/estimate.hpp>
#include <odeint_phaselag/symmetric/stability.hpp>

#include <cstdint>
#include <vector>

namespace odeint_phaselag::detail {

/// The middle of the stencil that ends one step h after t. A frequency taken there keeps the method
/// symmetric.
template <class Method, class Time>
Time stencil_centre(const Time& t, const Time& h)
{
    return t - static_cast<Time>(Method::k - 1) * h;
}

/// Checks a constant frequency at the start of a run, and fits a list of them.
template <class Method, class Traits, class Real, class Time>
ODEINT_PHASELAG_COLD void fit_given_frequency(multistep<Method, Traits>& method,
                                              const frequency_source<Real, Time>& source,
                                              const Time& t)
{
    const Real& h = method.h;
    if (source.kind == frequency_kind::constant)
        require_stable<Method>(source.w(source.value, h, t), h, t);
    if (source.kind != frequency_kind::listed)
        return;
    const std::vector<Real> each = source.w_of_each(method.form.layout, Traits::width, h, t);
    require_stable<Method>(largest(each.data(), each.size()), h, t);
    method.fitted.assign_each(each);
}

/// Asks a callable for the frequency at t, and checks it unless it is the `present` one. A
/// reduction must follow.
template <class Method, class Traits, class Real, class Time>
BOOST_FORCEINLINE Real frequency_at(system_adapter<Real, Time>& system,
                                    const multistep<Method, Traits>& method,
                                    const frequency_source<Real, Time>& source, const Time& t,
                                    Real present)
{
    processes_of<Traits>(system).attempt([&] {
        const Real given = source.function(t);
        if (BOOST_UNLIKELY(given != present))
            require_stable<Method>(source.w(given, method.h, t), method.h, t);
        present = given;
    });
    return present;
}

/// omega^2, from a history that the starter's staged point completes.
template <class Method, class Traits, class Real, class Time>
Real first_estimate(system_adapter<Real, Time>& system, const multistep<Method, Traits>& method,
                    const Time& t)
{
    const Real& h = method.h;
    const history_rows<const Real, Method::steps> rows =
        method.past.rotated_rows(method.form.inverse_mass());
    const Real* momentum = system.evaluated_state().momentum;
    const motion_scale<Real> motion(system.processes(), rows, momentum);
    if (motion.below_round_off(motion.acceleration / 1024, h))
        return 0;
    const frequency_estimate<Method, Real> estimate(system.processes(), rows, motion.acceleration);
    const Real w = estimate.lower_for_coordinates(
        estimate.lower_for_system(estimate.rayleigh_quotient()), momentum, h, 0);
    require_stable<Method>(w, h, t);
    return w / h / h;
}

/// The `present` estimate of omega^2, lowered if the fit does harm. `force` is the one that follows
/// the history, `peak` the largest acceleration, and `age` the number of steps since the start-up.
template <class Method, class Traits, class Real, class Time>
BOOST_NOINLINE Real reviewed_estimate(system_adapter<Real, Time>& system,
                                      const multistep<Method, Traits>& method, const Real* force,
                                      const Real peak, std::int64_t age, Real present)
{
    const Real& w = method.fitted.w();
    if (!(w > 0))
        return present;
    const frequency_estimate<Method, Real> estimate(system.processes(), method.rows(), peak);
    const auto steps = static_cast<Real>(age);
    const Real lower = estimate.lower_for_coordinates(estimate.lower_for_slow_mode(w, force, steps),
                                                      method.rows().difference(), method.h, steps);
    return lower < w ? Real(lower / method.h / method.h) : present;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_REFIT_HPP
