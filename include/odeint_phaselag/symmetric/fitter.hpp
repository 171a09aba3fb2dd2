/// \file
/// Chooses the frequency of a symmetric method at each stage of a run, and fits the method to it.

#ifndef ODEINT_PHASELAG_SYMMETRIC_FITTER_HPP
#define ODEINT_PHASELAG_SYMMETRIC_FITTER_HPP

#include <odeint_phaselag/symmetric/estimate.hpp>
#include <odeint_phaselag/symmetric/stability.hpp>

#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

/// Frequencies are in the form in which the user gives them. An estimate is a square.
template <class Method, class Traits>
struct frequency_fitter
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;

    bool is_estimated() const { return source.kind == frequency_kind::estimated; }
    bool is_varying() const { return source.kind == frequency_kind::varying; }

    /// Whether the step is stable for a frequency. If it is not, a `strict` caller gets an
    /// exception.
    BOOST_FORCEINLINE bool allows(const real& frequency, const time& t, bool strict) const
    {
        return allows(source, method.h, frequency, t, strict);
    }

    BOOST_NOINLINE static bool allows(const frequency_source<real, time>& source, const real h,
                                      const real frequency, const time t, bool strict)
    {
        const real w = source.w(frequency, h, t);
        if (strict)
            require_stable<Method>(w, h, t);
        return strict || is_stable<Method>(w);
    }

    /// `width` is the number of reals in an element of the state. It matters only for a list.
    BOOST_FORCEINLINE void fit(const real& frequency, std::size_t width = 1) const
    {
        fit(method, source, frequency, width);
    }

    BOOST_NOINLINE static void fit(multistep<Method, Traits>& method,
                                   const frequency_source<real, time>& source, const real frequency,
                                   std::size_t width)
    {
        if (source.kind == frequency_kind::listed)
            method.fitted.assign_each(
                source.w_of_each(method.form.layout, width, method.h, time(0)));
        else
            method.fitted.assign(source.w(frequency, method.h, time(0)));
        method.frequency = frequency;
    }

    /// The middle of the stencil that ends one step after t. A varying frequency is taken there,
    /// which keeps the method symmetric.
    time centre(const time& t) const
    {
        return t - static_cast<time>(Method::k - 1) * static_cast<time>(method.h);
    }

    /// The frequency of the callable at t, and false if that is new and not allowed. An exception
    /// reaches the other processes with the next reduction.
    BOOST_FORCEINLINE std::pair<real, bool> ask(const communicator<real>& processes, const time t,
                                                bool strict) const
    {
        if constexpr (!Traits::distributed)
            return answer(t, strict);
        std::pair<real, bool> found{method.frequency, false};
        processes.attempt([&] { found = answer(t, strict); });
        return found;
    }

    BOOST_FORCEINLINE std::pair<real, bool> answer(const time& t, bool strict) const
    {
        const real given = source.function(time(t));
        return {given, BOOST_LIKELY(given == method.frequency) || allows(given, t, strict)};
    }

    /// From a history with its forces and excesses, and the momentum at its newest point.
    BOOST_NOINLINE real first_estimate(const communicator<real>& processes,
                                       const history_rows<const real, Method::steps>& rows,
                                       const real* momentum) const
    {
        const real& h = method.h;
        const motion_scale<real> motion(processes, rows, momentum);
        if (motion.below_round_off(motion.acceleration / 1024, h))
            return 0;
        const frequency_estimate<Method, real> estimate(processes, rows, motion.acceleration);
        return estimate.lower_for_coordinates(
                   estimate.lower_for_system(estimate.rayleigh_quotient()), momentum, h, 0) /
               h / h;
    }

    /// The estimate in use, lowered if the fit does harm. `force` is the one that
    /// follows the history. `peak` is the largest acceleration, and `age` the number of steps since
    /// the start.
    BOOST_NOINLINE real reviewed_estimate(const communicator<real>& processes, const real* force,
                                          const real& peak, std::int64_t age) const
    {
        const real& w = method.fitted.w();
        if (!(w > 0) || !(peak > 0))
            return method.frequency;
        const frequency_estimate<Method, real> estimate(processes, std::as_const(method).rows(),
                                                        peak);
        const auto steps = static_cast<real>(age);
        const real lower =
            estimate.lower_for_coordinates(estimate.lower_for_slow_mode(w, force, steps),
                                           method.rows().difference(), method.h, steps);
        return lower < w ? real(lower / method.h / method.h) : method.frequency;
    }

    multistep<Method, Traits>& method;
    const frequency_source<real, time>& source;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_FITTER_HPP
