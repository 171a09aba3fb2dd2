/// \file
/// What error a step may have with a tolerance. For a fixed dt, see smoothness.hpp.

#ifndef ODEINT_PHASELAG_CONTROL_CRITERIA_HPP
#define ODEINT_PHASELAG_CONTROL_CRITERIA_HPP

#include <odeint_phaselag/control/settings.hpp>
#include <odeint_phaselag/control/tuning.hpp>

#include <algorithm>

// A criterion has weight(lanes, state, has positions, inverse masses, force, fourth difference of
// the force): the reciprocal of the error in momentum that a coordinate may have. Each method
// multiplies it by its own estimate and by the criterion's share for that method. A step passes if
// that is at most 1.

namespace odeint_phaselag::detail {

/// A `part` of the tolerance, but no less than the round-off of a value.
template <class Real>
BOOST_FORCEINLINE tolerance<Real> attainable(const tolerance<Real>& allowed,
                                             const same_t<Real>& part = 1)
{
    const Real round_off = epsilon<Real>() / 2;
    return {(std::max)(Real(part * allowed.absolute), tiny<Real>()),
            (std::max)(Real(part * allowed.relative), round_off),
            (std::max)(Real(part * allowed.relative_to_step), round_off)};
}

template <class Real>
struct tolerance_criterion
{
    BOOST_FORCEINLINE tolerance_criterion(const tolerance<Real>& allowed, const Real& step)
        : absolute(allowed.absolute), relative(allowed.relative), h(magnitude<Real>(step)),
          per_rate(allowed.relative_to_step * h)
    {
    }

    /// An error in momentum moves the position by about h / m times as much.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> weight(Lanes at, const state_rows<const Real>& state,
                                           bool has_positions, const Real* inverse_mass,
                                           const pack_t<Lanes>& force,
                                           const pack_t<Lanes>& /*fourth*/) const
    {
        using pack = pack_t<Lanes>;
        const pack p = Lanes::abs(at.load(state.momentum));
        const pack for_momentum = absolute + relative * p + per_rate * Lanes::abs(force);
        if (!has_positions)
            return 1 / for_momentum;
        const pack at_rest = absolute + relative * Lanes::abs(at.load(state.position));
        if (!inverse_mass)
            return h / Lanes::smaller(at_rest + per_rate * p, h * for_momentum);
        const pack per_momentum = Lanes::abs(at.load(inverse_mass));
        return Lanes::larger(h * per_momentum / (at_rest + per_rate * per_momentum * p),
                             1 / for_momentum);
    }

    /// From the error of a step of length 1 with a residual of 1. A jump can do no more than 2.
    template <class Lanes>
    BOOST_FORCEINLINE static pack_t<Lanes> adams_share(Lanes /*at*/,
                                                       const same_t<pack_t<Lanes>>& error)
    {
        return Lanes::smaller(static_cast<Real>(tuning::adams_caution) * error,
                              pack_t<Lanes>{} + 2);
    }
    static constexpr double symmetric_share = tuning::symmetric_caution;
    static constexpr double symmetric_limit = tuning::symmetric_limit;

    Real absolute;
    Real relative;
    Real h;
    Real per_rate;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_CRITERIA_HPP
