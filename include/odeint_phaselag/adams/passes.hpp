/// \file
/// The kernels of an Adams step in second-order (Falkner) form: predict, check, correct, commit.

#ifndef ODEINT_PHASELAG_ADAMS_PASSES_HPP
#define ODEINT_PHASELAG_ADAMS_PASSES_HPP

#include <odeint_phaselag/adams/weights.hpp>
#include <odeint_phaselag/system/adapter.hpp>

#include <cstddef>

namespace odeint_phaselag::detail {

/// The rows of an Adams method. In a first-order system the positions are not used.
template <class Real>
struct adams_rows
{
    static constexpr std::size_t differences = highest_adams_order + 2;
    /// These many rows last from step to step, and the rest hold a trial.
    static constexpr std::size_t lasting = 4 + differences;
    static constexpr std::size_t count = lasting + 4;

    /// The state, and the rounding errors that its compensated sums carry.
    Real* position() const { return data; }
    Real* position_error() const { return data + stride; }
    Real* momentum() const { return data + 2 * stride; }
    Real* momentum_error() const { return data + 3 * stride; }
    /// phi_i: see weights.hpp.
    Real* difference(std::size_t i) const { return data + (4 + i) * stride; }

    Real* predicted_force() const { return data + lasting * stride; }
    /// The force at the predicted state, less its prediction.
    Real* residual() const { return data + (lasting + 1) * stride; }
    /// What the predictor adds to the state.
    Real* displacement() const { return data + (lasting + 2) * stride; }
    Real* impulse() const { return data + (lasting + 3) * stride; }

    Real* data;
    std::size_t stride;
    const Real* inverse_mass;
    bool has_positions;
};

/// What the kernels share.
template <class Real>
struct adams_step
{
    /// What the corrected step adds to the position.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> displacement(Lanes at) const
    {
        return at.load(rows.displacement()) +
               length *
                   per_mass(at, rows.inverse_mass,
                            Real(length * weights->integrals[order][1]) * at.load(rows.residual()));
    }

    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> impulse(Lanes at) const
    {
        return at.load(rows.impulse()) +
               Real(length * weights->integrals[order][0]) * at.load(rows.residual());
    }

    /// The share of phi_i in the force at the end of the step.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> term(Lanes at, std::size_t i) const
    {
        return weights->value[i] * at.load(rows.difference(i));
    }

    /// From the first `Terms` differences: the force at the end, and what the step adds to the
    /// momentum and to the position.
    template <std::size_t Terms, class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 3> extrapolate(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        // Odd and even terms are summed apart, so that the processor runs them side by side.
        std::array<packs<Lanes, 3>, 2> sums;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 1; n <= Terms; ++n) {
            const pack share = term(at, Terms - n);
            const auto& [once, twice] = weights->integrals[Terms - n];
            packs<Lanes, 3>& sum = sums[n % 2];
            if (n <= 2)
                sum = {share, pack(once * share), pack(twice * share)};
            else
                sum = {pack(sum[0] + share), pack(sum[1] + once * share),
                       pack(sum[2] + twice * share)};
        }
        const pack mean = at.load(rows.momentum()) + length * (sums[0][2] + sums[1][2]);
        return {
            pack(sums[0][0] + sums[1][0]),
            pack(length * (sums[0][1] + sums[1][1]) + at.load(rows.momentum_error())),
            pack(length * per_mass(at, rows.inverse_mass, mean) + at.load(rows.position_error()))};
    }

    adams_rows<Real> rows;
    const adams_weights<Real>* weights;
    std::size_t order;
    Real length;
};

/// Writes the predicted state to `next`.
template <class Real>
struct adams_predict_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        const adams_rows<Real>& rows = step.rows;
        const packs<Lanes, 3> found = step.template extrapolate<highest_adams_order>(at);
        if (rows.has_positions) {
            at.store(next.position, at.load(rows.position()) + found[2]);
            at.store(rows.displacement(), found[2]);
        }
        at.store(next.momentum, at.load(rows.momentum()) + found[1]);
        at.store(rows.impulse(), found[1]);
        at.store(rows.predicted_force(), found[0]);
    }

    adams_step<Real> step;
    state_rows<Real> next;
};

/// Stores the residual. Returns its weighted size, that of the differences one order lower and
/// higher, and the rate_mismatch.
template <class Real, class Criterion>
struct adams_check_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 4> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const adams_rows<Real>& rows = step.rows;

        const pack& force = at.load(result.force);
        const pack& p = at.load(state.momentum);
        const pack residual = force - at.load(rows.predicted_force());
        const pack lower = residual + step.term(at, step.order - 1);
        const pack higher =
            residual - step.weights->next_value * at.load(rows.difference(step.order));
        pack fourth = force;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i < 4; ++i)
            fourth -= step.term(at, i);
        const pack weight = criterion.weight(at, state, rows.inverse_mass, force, fourth);
        at.store(rows.residual(), residual);
        return {Lanes::nan_to_max(weight * Lanes::abs(residual)), pack(weight * Lanes::abs(lower)),
                pack(weight * Lanes::abs(higher)),
                result.rate ? rate_mismatch(at, result.rate, rows.inverse_mass, p) : pack{}};
    }

    adams_step<Real> step;
    Criterion criterion;
    state_rows<const Real> state;
    derivative_rows<Real> result;
};

/// Writes the corrected state to `next`.
template <class Real>
struct adams_correct_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        if (step.rows.has_positions)
            at.store(next.position, at.load(step.rows.position()) + step.displacement(at));
        at.store(next.momentum, at.load(step.rows.momentum()) + step.impulse(at));
    }

    adams_step<Real> step;
    state_rows<Real> next;
};

/// Returns by how much, beyond round-off, the correction has changed the force, and the residual.
template <class Real>
struct adams_feedback_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack& f = at.load(force);
        const pack& residual = at.load(rows.residual());
        const pack change = Lanes::abs((f - at.load(rows.predicted_force())) - residual) -
                            Real(8 * epsilon<Real>()) * Lanes::abs(f);
        const pack inverse_mass = Lanes::abs(per_mass(at, rows.inverse_mass, pack{} + 1));
        return {Lanes::nan_to_max(inverse_mass * change),
                pack(inverse_mass * Lanes::abs(residual))};
    }

    adams_rows<Real> rows;
    const Real* force;
};

/// Moves on to the corrected state, and writes it to `out`. Unless `force` is null, it becomes the
/// newest sample.
template <class Real>
struct adams_commit_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const adams_rows<Real>& rows = step.rows;
        if (rows.has_positions)
            add(at, rows.position(), rows.position_error(), step.displacement(at), out.position);
        add(at, rows.momentum(), rows.momentum_error(), step.impulse(at), out.momentum);
        if (!force)
            return;

        // Each new difference is the residual and the terms from its own on, which do not have to
        // wait for the force.
        const pack residual = at.load(force) - at.load(rows.predicted_force());
        const pack beyond = step.weights->next_value * at.load(rows.difference(step.order));
        pack terms = step.term(at, highest_adams_order - 1);
        at.store(rows.difference(highest_adams_order), residual);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = highest_adams_order - 1; i > 0; --i) {
            at.store(rows.difference(i), residual + terms);
            terms += step.term(at, i - 1);
        }
        at.store(rows.difference(0), at.load(force));
        at.store(rows.difference(step.order + 1), residual - beyond);
    }

    template <class Lanes>
    BOOST_FORCEINLINE static void add(Lanes at, Real* sum, Real* error, const pack_t<Lanes>& addend,
                                      Real* copy)
    {
        const pack_t<Lanes> next = at.load(sum) + addend;
        at.store(error, lost_part<pack_t<Lanes>>(addend, at.load(sum), next));
        at.store(sum, next);
        at.store(copy, next);
    }

    adams_step<Real> step;
    const Real* force;
    state_rows<Real> out;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_PASSES_HPP
