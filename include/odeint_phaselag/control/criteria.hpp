/// \file
/// What error a step may have: one within a tolerance, or one below that of the fallback method.

#ifndef ODEINT_PHASELAG_CONTROL_CRITERIA_HPP
#define ODEINT_PHASELAG_CONTROL_CRITERIA_HPP

// A criterion has weight(lanes, state, inverse masses, force, fourth difference of the force): the
// reciprocal of the error in momentum that a coordinate may have. Each method multiplies it by its
// own estimate and by the criterion's share for that method. A step passes if that is at most 1.

#include <odeint_phaselag/system/adapter.hpp>

#include <algorithm>
#include <cmath>
#include <limits>

namespace odeint_phaselag::detail {

/// The symmetric method corrects its predicted momentum by about h times this part of the force's
/// highest difference.
inline constexpr double correction_share = 0.065;

/// The estimated errors of a symmetric step. 1 is what is allowed.
struct symmetric_errors
{
    double truncation;
    /// With the parasitic oscillation.
    double whole;
};

/// odeint's measure: for each value x, absolute + relative |x| + relative_to_step |dt x'|.
template <class Real>
struct tolerance
{
    /// No step can keep the relative error of a value that rises from zero. This adds an absolute
    /// tolerance that is far below the round-off of a state of the given size.
    tolerance with_floor(const Real& size) const
    {
        const Real least =
            relative * epsilon<Real>() * epsilon<Real>() * (size > 0 ? size : Real(1));
        return {absolute > 0 ? absolute : Real(least + tiny<Real>()), relative, relative_to_step};
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(absolute, relative, relative_to_step);
    }

    Real absolute = 0;
    Real relative = 0;
    Real relative_to_step = 0;
};

/// A multistep method takes several times the steps of a Runge-Kutta method, so each must be that
/// much more accurate for the same error at the end. The shares were set by comparing the two.
template <class Real>
struct tolerance_criterion
{
    tolerance_criterion(const tolerance<Real>& allowed, const Real& step)
        : absolute(allowed.absolute), relative(allowed.relative), h(magnitude<Real>(step)),
          per_rate(allowed.relative_to_step * h)
    {
    }

    /// An error in momentum moves the position by about h / m times as much.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> weight(Lanes at, const state_rows<const Real>& state,
                                           const Real* inverse_mass, const pack_t<Lanes>& force,
                                           const pack_t<Lanes>& /*fourth*/) const
    {
        using pack = pack_t<Lanes>;
        const pack p = Lanes::abs(at.load(state.momentum));
        const pack for_momentum = absolute + relative * p + per_rate * Lanes::abs(force);
        if (!state.position)
            return 1 / for_momentum;
        const pack at_rest = absolute + relative * Lanes::abs(at.load(state.position));
        if (!inverse_mass)
            return h / Lanes::smaller(at_rest + per_rate * p, h * for_momentum);
        const pack per_momentum = Lanes::abs(at.load(inverse_mass));
        return Lanes::larger(h * per_momentum / (at_rest + per_rate * per_momentum * p),
                             1 / for_momentum);
    }

    /// From the error of a step of length 1 with a residual of 1. A jump can do no more than that.
    static double adams_share(double error) { return (std::min)(25 * error, 2.0); }
    static constexpr double symmetric_share = 2;

    Real absolute;
    Real relative;
    Real h;
    Real per_rate;
};

/// The error of a fourth-order step is about the fourth difference of the force, over 100. This
/// allows a multistep method a fraction of that, which a jump, noise or too long a step exceeds.
template <class Real>
struct smoothness_criterion
{
    /// Also updates `recent`.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> weight(Lanes at, const state_rows<const Real>& state,
                                           const Real* inverse_mass, const pack_t<Lanes>& force,
                                           const pack_t<Lanes>& fourth) const
    {
        using pack = pack_t<Lanes>;
        const pack scale = Lanes::larger(Lanes::abs(fourth), Real(Real(7) / 8) * at.load(recent));
        at.store(recent, scale);
        const pack allowed =
            h * (fraction * scale + round_off + Real(256 * epsilon<Real>()) * Lanes::abs(force)) +
            Real(4 * epsilon<Real>()) * Lanes::abs(at.load(state.momentum));
        const Real least = tiny<Real>();
        if (!state.position)
            return 1 / (allowed + least);
        // An error that is lost in the rounding of the position is allowed too.
        const pack one = pack{} + 1;
        const pack mobility = inverse_mass ? Lanes::abs(at.load(inverse_mass)) : one;
        return mobility / (mobility * allowed +
                           Real(epsilon<Real>() / h) * Lanes::abs(at.load(state.position)) + least);
    }

    /// The same share of a residual as the symmetric method's correction has.
    static double adams_share(double /*error*/) { return correction_share; }
    static constexpr double symmetric_share = 1;

    /// For each coordinate, the size of the fourth difference over the last few steps.
    Real* recent;
    /// The error in the force that every coordinate is allowed.
    Real round_off;
    Real fraction;
    Real h;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_CRITERIA_HPP
