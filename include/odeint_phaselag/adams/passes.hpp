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
               weights->unit * per_mass(at, rows.inverse_mass,
                                        Real(weights->unit * weights->corrector_second) *
                                            at.load(rows.residual()));
    }

    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> impulse(Lanes at) const
    {
        return at.load(rows.impulse()) +
               Real(weights->unit * weights->corrector_first) * at.load(rows.residual());
    }

    /// sum_i shares_i phi_i, in two chains that the processor runs side by side.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes>
    sum(Lanes at, const std::array<Real, highest_adams_order + 1>& shares) const
    {
        constexpr std::size_t last = highest_adams_order - 1;
        packs<Lanes, 2> total{shares[last] * at.load(rows.difference(last)),
                              shares[last - 1] * at.load(rows.difference(last - 1))};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 2; j <= last; ++j)
            total[j % 2] += shares[last - j] * at.load(rows.difference(last - j));
        return total[0] + total[1];
    }

    adams_rows<Real> rows;
    const adams_weights<Real>* weights;
    std::size_t order;
};

/// Writes the state after a step of this `length` to `next`.
template <class Real>
struct adams_predict_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const adams_rows<Real>& rows = step.rows;
        const Real& unit = step.weights->unit;
        const pack force = step.sum(at, step.weights->value);
        const pack impulse = unit * step.sum(at, step.weights->first) + at.load(rows.momentum_error());
        if (rows.has_positions) {
            const pack moved = length * at.load(rows.momentum()) +
                               unit * (unit * step.sum(at, step.weights->second));
            const pack displacement =
                per_mass(at, rows.inverse_mass, moved) + at.load(rows.position_error());
            at.store(next.position, at.load(rows.position()) + displacement);
            at.store(rows.displacement(), displacement);
        }
        at.store(next.momentum, at.load(rows.momentum()) + impulse);
        at.store(rows.impulse(), impulse);
        at.store(rows.predicted_force(), force);
    }

    adams_step<Real> step;
    Real length;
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
        const std::array<Real, highest_adams_order + 1>& value = step.weights->value;
        const pack force = at.load(result.force);
        const pack p = at.load(state.momentum);
        const pack residual = force - at.load(rows.predicted_force());
        const pack lower = residual + value[step.order - 1] * at.load(rows.difference(step.order - 1));
        const pack higher = residual - step.weights->next_value * at.load(rows.difference(step.order));
        pack fourth = force;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i < 4; ++i)
            fourth -= value[i] * at.load(rows.difference(i));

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
        const pack f = at.load(force);
        const pack residual = at.load(rows.residual());
        const pack change = Lanes::abs((f - at.load(rows.predicted_force())) - residual) -
                            Real(8 * epsilon<Real>()) * Lanes::abs(f);
        const pack inverse_mass = Lanes::abs(per_mass(at, rows.inverse_mass, pack{} + 1));
        return {Lanes::nan_to_max(inverse_mass * change), pack(inverse_mass * Lanes::abs(residual))};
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

        // The partial sums of the prediction do not have to wait for the force.
        const pack f = at.load(force);
        const pack beyond = step.weights->next_value * at.load(rows.difference(step.order));
        pack predicted{};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i < highest_adams_order; ++i) {
            const pack term = step.weights->value[i] * at.load(rows.difference(i));
            at.store(rows.difference(i), f - predicted);
            predicted += term;
        }
        at.store(rows.difference(highest_adams_order), f - predicted);
        at.store(rows.difference(step.order + 1), (f - predicted) - beyond);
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
