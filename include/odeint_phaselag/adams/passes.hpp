/// \file
/// The kernels of an Adams step in second-order (Falkner) form: refresh, predict, check, commit.

#ifndef ODEINT_PHASELAG_ADAMS_PASSES_HPP
#define ODEINT_PHASELAG_ADAMS_PASSES_HPP

#include <odeint_phaselag/adams/weights.hpp>
#include <odeint_phaselag/system/adapter.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The rows of an Adams method. In a first-order system the positions are not used.
template <class Real>
struct adams_rows
{
    static constexpr std::size_t differences = highest_adams_order + 2;
    static constexpr std::size_t count = 4 + differences;
    /// A step needs this many more.
    static constexpr std::size_t predicted_rows = 3;

    /// The state, and the rounding errors that its compensated sums carry.
    Real* position() const { return data; }
    Real* position_error() const { return data + stride; }
    Real* momentum() const { return data + 2 * stride; }
    Real* momentum_error() const { return data + 3 * stride; }
    /// phi_i: see weights.hpp.
    Real* difference(std::size_t i) const { return data + (4 + i) * stride; }

    Real* data;
    std::size_t stride;
    const Real* inverse_mass;
    bool has_positions;
};

/// What the kernels of one step share.
template <class Real, std::size_t Width>
struct adams_step
{
    /// The rows of the prediction: the force, and what is added to the momentum and the position.
    Real* predicted_force() const { return predicted; }
    Real* impulse() const { return predicted + rows.stride; }
    Real* displacement() const { return predicted + 2 * rows.stride; }

    /// The share of phi_i in the force at the end of the step.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> term(Lanes at, std::size_t i) const
    {
        return *weights.value(i) * at.load_padded(rows.difference(i));
    }

    adams_rows<Real> rows;
    Real* predicted;
    adams_weights<Real, Width> weights;
    std::size_t order;
    Real length;
};

/// Writes the state at the newest sample.
template <class Real>
struct adams_state_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        if (rows.has_positions)
            at.store(out.position, at.load_padded(rows.position()));
        at.store(out.momentum, at.load_padded(rows.momentum()));
    }

    adams_rows<Real> rows;
    state_rows<Real> out;
};

/// Replaces the newest sample, which was taken at the predicted state, with the force at the
/// corrected one. Returns the change beyond round-off, and the residual of that step.
template <class Real>
struct adams_refresh_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack& f = at.load(force);
        const pack change = f - at.load_padded(rows.difference(0));
        const pack residual = Lanes::abs(at.load_padded(rows.difference(order)));
        at.store_padded(rows.difference(0), f);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 1; i < rows.differences; ++i)
            at.store_padded(rows.difference(i), at.load_padded(rows.difference(i)) + change);
        return {pack(Lanes::abs(change) - Real(8 * epsilon<Real>()) * Lanes::abs(f)), residual};
    }

    adams_rows<Real> rows;
    std::size_t order;
    const Real* force;
};

/// Writes the predicted state to `next`.
template <class Real, std::size_t Width>
struct adams_predict_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        constexpr std::size_t terms = highest_adams_order;
        const adams_rows<Real>& rows = step.rows;
        // The interpolant and its two integrals. Odd and even terms are summed apart, so that the
        // processor runs them side by side.
        std::array<packs<Lanes, 3>, 2> sums;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 1; n <= terms; ++n) {
            const pack share = step.term(at, terms - n);
            const Real& once = *step.weights.once(terms - n);
            const Real& twice = *step.weights.twice(terms - n);
            packs<Lanes, 3>& sum = sums[n % 2];
            if (n <= 2)
                sum = {share, pack(once * share), pack(twice * share)};
            else
                sum = {pack(sum[0] + share), pack(sum[1] + once * share),
                       pack(sum[2] + twice * share)};
        }
        const pack& p = at.load_padded(rows.momentum());
        if (rows.has_positions) {
            const pack mean = p + step.length * (sums[0][2] + sums[1][2]);
            const pack displacement = step.length * per_mass(at, rows.inverse_mass, mean) +
                                      at.load_padded(rows.position_error());
            at.store(next.position, at.load_padded(rows.position()) + displacement);
            at.store_padded(step.displacement(), displacement);
        }
        const pack impulse =
            step.length * (sums[0][1] + sums[1][1]) + at.load_padded(rows.momentum_error());
        at.store(next.momentum, p + impulse);
        at.store_padded(step.impulse(), impulse);
        at.store_padded(step.predicted_force(), sums[0][0] + sums[1][0]);
    }

    adams_step<Real, Width> step;
    state_rows<Real> next;
};

/// The residual is the force less its prediction. Returns its weighted size, that of the
/// differences one order lower and higher, and the rate_mismatch.
template <class Real, std::size_t Width, class Criterion>
struct adams_check_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 4> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const adams_rows<Real>& rows = step.rows;
        const pack& force = at.load(result.force);
        const pack residual = force - at.load_padded(step.predicted_force());
        const pack lower = residual + step.term(at, step.order - 1);
        const pack higher =
            residual - *step.weights.next_value() * at.load_padded(rows.difference(step.order));
        const pack fourth =
            force - ((step.term(at, 0) + step.term(at, 1)) + (step.term(at, 2) + step.term(at, 3)));
        // The predicted force is close enough for a weight, whose division then need not wait.
        const pack weight = criterion.weight(at, state, rows.has_positions, rows.inverse_mass,
                                             at.load_padded(step.predicted_force()), fourth);
        return {Lanes::nan_to_max(weight * Lanes::abs(residual)), pack(weight * Lanes::abs(lower)),
                pack(weight * Lanes::abs(higher)),
                result.rate
                    ? rate_mismatch(at, result.rate, rows.inverse_mass, at.load(state.momentum))
                    : pack{}};
    }

    adams_step<Real, Width> step;
    Criterion criterion;
    state_rows<const Real> state;
    derivative_rows<Real> result;
};

/// Corrects the state, writes it, and takes the force as the newest sample.
template <class Real, std::size_t Width>
struct adams_commit_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const adams_rows<Real>& rows = step.rows;
        const pack residual = at.load(force) - at.load_padded(step.predicted_force());

        // Each new difference is the residual and the terms from its own on, which do not have to
        // wait for the force.
        const pack beyond =
            *step.weights.next_value() * at.load_padded(rows.difference(step.order));
        packs<Lanes, highest_adams_order> terms;
        terms.back() = step.term(at, terms.size() - 1);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = terms.size() - 2; i > 0; --i)
            terms[i] = terms[i + 1] + step.term(at, i);
        at.store_padded(rows.difference(0), at.load(force));
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 1; i < terms.size(); ++i)
            at.store_padded(rows.difference(i), residual + terms[i]);
        at.store_padded(rows.difference(highest_adams_order), residual);
        at.store_padded(rows.difference(step.order + 1), residual - beyond);

        if (rows.has_positions)
            out.write_position(at,
                               add(at, rows.position(), rows.position_error(),
                                   at.load_padded(step.displacement()) +
                                       per_mass(at, rows.inverse_mass, corrector[1] * residual)));
        out.write_momentum(at, add(at, rows.momentum(), rows.momentum_error(),
                                   at.load_padded(step.impulse()) + corrector[0] * residual));
    }

    template <class Lanes>
    BOOST_FORCEINLINE static pack_t<Lanes> add(Lanes at, Real* sum, Real* error,
                                               const same_t<pack_t<Lanes>>& addend)
    {
        pack_t<Lanes> next = at.load_padded(sum) + addend;
        at.store_padded(error, lost_part<pack_t<Lanes>>(addend, at.load_padded(sum), next));
        at.store_padded(sum, next);
        return next;
    }

    adams_step<Real, Width> step;
    std::array<Real, 2> corrector;
    const Real* force;
    step_output<Real> out;
};

/// Writes the state at `offset` after the newest sample, and the force there, each unless null.
template <class Real>
struct adams_interpolation_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        packs<Lanes, 3> sums{};
        for (std::size_t j = terms; j-- > 0;) {
            const pack& difference = at.load_padded(rows.difference(j));
            sums = {pack(sums[0] + weights[j][0] * difference),
                    pack(sums[1] + weights[j][1] * difference),
                    pack(sums[2] + weights[j][2] * difference)};
        }
        if (force)
            at.store(force, sums[0]);
        if (!state.momentum)
            return;
        const pack& p = at.load_padded(rows.momentum());
        at.store(state.momentum, p + (offset * sums[1] + at.load_padded(rows.momentum_error())));
        if (rows.has_positions)
            at.store(state.position,
                     at.load_padded(rows.position()) +
                         (offset * per_mass(at, rows.inverse_mass, p + offset * sums[2]) +
                          at.load_padded(rows.position_error())));
    }

    adams_rows<Real> rows;
    const interpolation_weights<Real>& weights;
    std::size_t terms;
    Real offset;
    state_rows<Real> state;
    Real* force;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_PASSES_HPP
