/// \file
/// The kernels of the start-up: Stoermer's rule on a piece of a step, and its extrapolation.

#ifndef ODEINT_PHASELAG_SYMMETRIC_STOERMER_HPP
#define ODEINT_PHASELAG_SYMMETRIC_STOERMER_HPP

#include <odeint_phaselag/system/adapter.hpp>

#include <cstddef>
#include <limits>

namespace odeint_phaselag::detail {

/// Integrals of the force over a step of length h. They are in units of force, so they lose nothing
/// to the size of q or p:
///
///     q(t + h) = q + h (p + h moment) / m,      p(t + h) = p + h mean.
template <class Real>
struct force_integrals
{
    Real* moment;
    Real* mean;
};

/// The state at the beginning of a step.
template <class Real>
struct step_origin
{
    std::size_t size;
    const Real* position;
    const Real* position_error;
    const Real* momentum;
    const Real* force;
    const Real* inverse_mass;
    Real h;
};

/// A part of a step. `done` and `length` are fractions of the step.
template <class Real>
struct step_piece
{
    /// The momentum at the start of the piece.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> momentum(Lanes at) const
    {
        const pack_t<Lanes> p = at.load(origin.momentum);
        return so_far.mean ? pack_t<Lanes>(p + origin.h * at.load(so_far.mean)) : p;
    }

    /// How far the start of the piece is from the position of the origin.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> displacement(Lanes at) const
    {
        if (!so_far.mean)
            return at.load(origin.position_error);
        return at.load(origin.position_error) +
               origin.h *
                   per_mass(at, origin.inverse_mass,
                            done * at.load(origin.momentum) + origin.h * at.load(so_far.moment));
    }

    template <class Lanes>
    void write_start(Lanes at, const state_rows<Real>& state) const
    {
        at.store(state.position, at.load(origin.position) + displacement(at));
        at.store(state.momentum, momentum(at));
    }

    step_origin<Real> origin;
    /// The force at the start of the piece.
    const Real* force;
    /// The integrals over the earlier pieces; null for the first.
    force_integrals<Real> so_far{};
    Real done = 0;
    Real length = 1;
};

/// Stoermer's rule with `count` substeps, on the force less its value at the start of the piece.
/// With Gautschi's factors on momentum and force it is still symmetric, and nearly exact at the
/// fitted frequency, where far fewer columns are then needed.
template <class Real>
struct stoermer_rule
{
    stoermer_rule(const step_piece<Real>& part, const force_integrals<Real>& rows, int count,
                  const Real& w)
        : piece(part), sums(rows), width(Real(1) / static_cast<Real>(count)),
          drift_excess(sinc_excess<1>(w * part.length * part.length * width * width)),
          kick_excess(sinc_excess<2>(w * part.length * part.length * width * width))
    {
    }

    /// The Taylor polynomial of  sum_(j>0) (-x)^j First! / (First + 2j)!: with x = s^2, that is
    /// sinc(s) - 1 for First = 1, and sinc(s/2)^2 - 1 for First = 2.
    template <int First>
    static Real sinc_excess(const Real& x)
    {
        Real sum = 0;
        ODEINT_PHASELAG_UNROLL
        for (int n = First + 12; n > First; n -= 2)
            sum = -x * (Real(1) / static_cast<Real>(n * (n - 1))) * (1 + sum);
        return sum;
    }

    step_piece<Real> piece;
    /// The first sum of the forces grows in `mean`, and the second in `moment`.
    force_integrals<Real> sums;
    Real width;
    Real drift_excess;
    Real kick_excess;
};

/// Adds the last force to the sums, and writes the state at the fraction `along` of the piece.
/// Returns the rate_mismatch of the last evaluation.
template <class Real>
struct substep_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const step_origin<Real>& origin = rule.piece.origin;
        pack mismatch{};
        if (last.rate)
            mismatch = rate_mismatch(at, last.rate, origin.inverse_mass, at.load(next.momentum));

        const pack& start = at.load(rule.piece.force);
        const pack change = at.load(last.force) - start;
        pack first = change;
        pack second = change;
        if (!is_first) {
            first += at.load(rule.sums.mean);
            second = first + at.load(rule.sums.moment);
        }
        at.store(rule.sums.mean, first);
        at.store(rule.sums.moment, second);

        const Real span = origin.h * rule.piece.length;
        const Real kick = span * span * (1 + rule.kick_excess);
        const pack p = rule.piece.momentum(at);
        const pack moved = (Real(span * (along + along * rule.drift_excess)) * p +
                            Real(kick * along * along / 2) * start) +
                           Real(kick * rule.width * rule.width) * second;
        at.store(next.position,
                 at.load(origin.position) +
                     (rule.piece.displacement(at) + per_mass(at, origin.inverse_mass, moved)));
        at.store(next.momentum,
                 p + span * (along * start + rule.width * (first + Real(Real(1) / 2) * change)));
        return {mismatch};
    }

    stoermer_rule<Real> rule;
    derivative_rows<Real> last;
    state_rows<Real> next;
    Real along;
    bool is_first;
};

/// Turns the sums into the integrals, over the piece, of the force less its value at the start.
template <class Real>
struct column_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const Real half = Real(1) / 2;
        const Real mean_excess = (rule.kick_excess - rule.drift_excess) / (1 + rule.drift_excess);
        const Real slip = rule.drift_excess / (rule.piece.origin.h * rule.piece.length);
        const pack& start = at.load(rule.piece.force);
        const pack first = (at.load(rule.sums.mean) + half * (at.load(force) - start)) * rule.width;
        const pack second = at.load(rule.sums.moment) * Real(rule.width * rule.width);
        at.store(rule.sums.mean, first + mean_excess * (start + first));
        at.store(rule.sums.moment, second + rule.kick_excess * (half * start + second) +
                                       slip * rule.piece.momentum(at));
    }

    stoermer_rule<Real> rule;
    const Real* force;
};

/// Weighted columns of the extrapolation table.
template <class Real>
struct column_sum
{
    /// The last column's moment and mean.
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> last(Lanes at) const
    {
        return {at.load(columns[count - 1].moment), at.load(columns[count - 1].mean)};
    }

    /// The weighted sum of the differences from the last column, which are small.
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> correction(Lanes at) const
    {
        const packs<Lanes, 2> base = last(at);
        packs<Lanes, 2> sum{};
        for (std::size_t j = 0; j + 1 < count; ++j) {
            sum[0] += weights[j] * (at.load(columns[j].moment) - base[0]);
            sum[1] += weights[j] * (at.load(columns[j].mean) - base[1]);
        }
        return sum;
    }

    const force_integrals<Real>* columns;
    const Real* weights;
    std::size_t count;
};

/// Returns the size of a correction and of the motion, both as velocities, their ratio, and the
/// size of the position.
template <class Real>
struct correction_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 4> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const Real span = magnitude<Real>(piece.origin.h) * piece.length;
        const packs<Lanes, 2> value = sum.last(at);
        const packs<Lanes, 2> correction = sum.correction(at);
        const pack change = span * (Lanes::abs(correction[0]) + Lanes::abs(correction[1]));
        const pack motion =
            Lanes::abs(at.load(piece.origin.momentum)) +
            Lanes::abs(piece.momentum(at) - at.load(piece.origin.momentum)) +
            span * (Lanes::abs(at.load(piece.force)) + Lanes::abs(value[0]) + Lanes::abs(value[1]));
        return {Lanes::nan_to_max(Lanes::abs(per_mass(at, piece.origin.inverse_mass, change))),
                Lanes::nan_to_max(Lanes::abs(per_mass(at, piece.origin.inverse_mass, motion))),
                pack(change / (motion + (std::numeric_limits<Real>::min)())),
                Lanes::abs(at.load(piece.origin.position))};
    }

    step_piece<Real> piece;
    column_sum<Real> sum;
};

/// Adds the extrapolated integrals of a piece to those of the earlier pieces.
template <class Real>
struct accept_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const packs<Lanes, 2> value = sum.last(at);
        const packs<Lanes, 2> correction = sum.correction(at);
        const pack& start = at.load(piece.force);
        pack moment = Real(piece.length * piece.length) *
                      (Real(Real(1) / 2) * start + (value[0] + correction[0]));
        pack mean = piece.length * (start + (value[1] + correction[1]));
        if (piece.so_far.mean) {
            moment += at.load(piece.so_far.moment) + piece.length * at.load(piece.so_far.mean);
            mean += at.load(piece.so_far.mean);
        }
        at.store(total.moment, moment);
        at.store(total.mean, mean);
    }

    step_piece<Real> piece;
    column_sum<Real> sum;
    force_integrals<Real> total;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_STOERMER_HPP
