/// \file
/// The formulas of a symmetric multistep method, on one pack of coordinates.

#ifndef ODEINT_PHASELAG_SYMMETRIC_RECURRENCE_HPP
#define ODEINT_PHASELAG_SYMMETRIC_RECURRENCE_HPP

// With (z - 1)^2 divided out of the a's, and s_n = (y_(n+1) - 2 y_n + y_(n-1)) / h^2, the method is
//
//     sum_j c_|j| s_(n+j) = sum_j b_|j| f_(n+j),      j = 1 - k ... k - 1.
//
// It is run on the small excess e = s - f,
//
//     sum_j c_|j| e_(n+j) = f_n sum_j (b - c) + sum_(j>0) (b_j - c_j) (f_(n+j) - 2 f_n + f_(n-j)),
//
// so that rounding the weights cannot rescale the force. Two compensated sums then give y from s.

#include <odeint_phaselag/method/weights.hpp>
#include <odeint_phaselag/symmetric/history.hpp>
#include <odeint_phaselag/system/adapter.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// One set of weights for all coordinates.
template <class Real>
struct shared_weights
{
    template <class Lanes>
    BOOST_FORCEINLINE const Real& operator()(Lanes /*at*/, std::size_t which) const
    {
        return values[which];
    }

    const Real* values;
};

/// A row for each weight, when each coordinate has its own frequency.
template <class Real>
struct weight_rows
{
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> operator()(Lanes at, std::size_t which) const
    {
        return at.load(values + which * stride);
    }

    const Real* values;
    std::size_t stride;
};

/// The formulas, for a history at grid point n. `Row` is the real type, or that with const.
template <class Method, class Row, class Weights>
struct recurrence
{
    using real = std::remove_const_t<Row>;
    using offsets = step_weights<Method>;
    static constexpr std::size_t steps = Method::steps;
    /// The age of the middle of the stencil.
    static constexpr std::size_t centre = Method::k - 1;

    template <class Lanes>
    using forces = packs<Lanes, steps>;

    /// f_n, f_(n-1), ...
    template <class Lanes>
    BOOST_FORCEINLINE forces<Lanes> past_forces(Lanes at) const
    {
        forces<Lanes> f;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 0; age < steps; ++age)
            f[age] = at.load_padded(rows.force(age));
        return f;
    }

    /// f_(n+1), f_n, ...
    template <class Lanes>
    BOOST_FORCEINLINE forces<Lanes> forces_with(Lanes at, const real* newest) const
    {
        forces<Lanes> f;
        f[0] = at.load(newest);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 1; age < steps; ++age)
            f[age] = at.load_padded(rows.force(age - 1));
        return f;
    }

    /// sum_j weight_(first+j) f_j. The newest force comes last, since it is the last to be known.
    /// The others make three short sums, which the processor runs side by side.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> sum(Lanes at, std::size_t first, const forces<Lanes>& f) const
    {
        packs<Lanes, 3> parts;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = steps - 1; age > 0; --age) {
            const pack_t<Lanes> term = weight(at, first + age) * f[age];
            parts[age % 3] = age + 3 < steps ? pack_t<Lanes>(parts[age % 3] + term) : term;
        }
        return ((parts[0] + parts[2]) + parts[1]) + weight(at, first) * f[0];
    }

    /// The right-hand side of a symmetric formula, less `known`.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> symmetric_sum(Lanes at, std::size_t first,
                                                  const forces<Lanes>& f,
                                                  const same_t<pack_t<Lanes>>& known) const
    {
        const pack_t<Lanes> twice = f[centre] + f[centre];
        const auto term = [&](std::size_t j) -> pack_t<Lanes> {
            return weight(at, first + j) * ((f[centre + j] - twice) + f[centre - j]);
        };
        packs<Lanes, 2> parts{pack_t<Lanes>(weight(at, first) * f[centre] - known), term(1)};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 2; j < centre; ++j)
            parts[j % 2] += term(j);
        return (parts[0] + parts[1]) + term(centre);
    }

    /// The excess that belongs to f[0]. The one before it has the age `previous`.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> next_excess(Lanes at, const forces<Lanes>& f,
                                                std::size_t previous) const
    {
        packs<Lanes, 2> parts{at.load_padded(rows.excess(previous + 2 * centre - 1)),
                              pack_t<Lanes>(-pack_t<Lanes>{})};
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 2 * centre - 1; age > 0; --age) {
            const int c = Method::c[age > centre ? age - centre : centre - age];
            if (c != 0)
                parts[age < centre ? 1 : 0] +=
                    static_cast<real>(c) * at.load_padded(rows.excess(previous + age - 1));
        }
        return symmetric_sum(at, offsets::excess, f, parts[0] + parts[1]);
    }

    /// The excess that Cowell's formula gives in the middle of the stencil, less the one that the
    /// method took there, for f from forces_with(). It is of the size of the truncation error,
    /// unless a parasitic oscillation has grown.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> defect(Lanes at, const forces<Lanes>& f) const
    {
        return symmetric_sum(at, offsets::central, f, at.load_padded(rows.excess(centre - 1)));
    }

    /// p_(n+1), for f from forces_with().
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> momentum(Lanes at, const forces<Lanes>& f) const
    {
        return at.load_padded(rows.difference()) + h * sum(at, offsets::velocity, f);
    }

    /// The force after f[0] on the interpolant of f: the one that would need no correction.
    template <class Lanes>
    pack_t<Lanes> extrapolate(Lanes at, const forces<Lanes>& f) const
    {
        return (sum(at, offsets::next_velocity, f) -
                sum(at, offsets::velocity, shifted(at, {}, f))) /
               weight(at, offsets::velocity);
    }

    /// The forces one step later, with `newest` in front.
    template <class Lanes>
    static forces<Lanes> shifted(Lanes /*at*/, const pack_t<Lanes>& newest, const forces<Lanes>& f)
    {
        forces<Lanes> result;
        result[0] = newest;
        std::copy_n(f.begin(), steps - 1, result.begin() + 1);
        return result;
    }

    /// The excess at the given age, which is at most `centre`, on the interpolant of f.
    template <class Lanes>
    pack_t<Lanes> interpolated_excess(Lanes at, forces<Lanes> f, std::size_t age) const
    {
        for (; age < centre; ++age)
            f = shifted(at, extrapolate(at, f), f);
        return symmetric_sum(at, offsets::central, f, {});
    }

    /// The change of position over a step, with what earlier sums could not hold.
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> displacement(Lanes at, const pack_t<Lanes>& difference,
                                                 const pack_t<Lanes>& position_error) const
    {
        return h * per_mass(at, rows.inverse_mass, difference) + position_error;
    }

    /// p_(n+1) before f_(n+1) is known, for f from past_forces().
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> predicted_momentum(Lanes at, const pack_t<Lanes>& difference,
                                                       const forces<Lanes>& f) const
    {
        return difference + h * sum(at, offsets::next_velocity, f);
    }

    /// (p_n - difference) / h, for f from past_forces().
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> momentum_lag(Lanes at, const forces<Lanes>& f) const
    {
        return sum(at, offsets::velocity, f) - (f[0] + at.load_padded(rows.excess(0)));
    }

    history_rows<Row, steps> rows;
    Weights weight;
    real h;
};

/// Writes the state at n + 1. The position is final, and the momentum is right to the same order.
template <class Real>
struct predict_pass
{
    template <class Recurrence, class Lanes>
    BOOST_FORCEINLINE void operator()(const Recurrence& method, Lanes at) const
    {
        const pack_t<Lanes>& d = at.load_padded(method.rows.difference());
        at.store(next.position,
                 at.load_padded(method.rows.position()) +
                     method.displacement(at, d, at.load_padded(method.rows.position_error())));
        at.store(next.momentum, method.predicted_momentum(at, d, method.past_forces(at)));
    }

    static constexpr bool streams = false;
    state_rows<Real> next;
};

/// Takes the force at the predicted state into the history, and writes that state. While the forces
/// are in registers, it also predicts the next step. Returns the size of the defect.
template <class Real, bool Small>
struct commit_pass
{
    template <class Recurrence, class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(const Recurrence& method, Lanes at) const
    {
        ODEINT_PHASELAG_STRICT_ARITHMETIC
        using pack = pack_t<Lanes>;
        const history_rows<Real, Recurrence::steps>& rows = method.rows;
        const packs<Lanes, Recurrence::steps> f = method.forces_with(at, force);
        const pack e = method.next_excess(at, f, 0);
        const pack defect = per_mass(at, rows.inverse_mass, method.defect(at, f));
        const pack p = method.momentum(at, f);
        // NOLINTBEGIN(performance-unnecessary-copy-initialization): they are overwritten below.
        const pack q = at.load_padded(next.position);
        const pack old_d = at.load_padded(rows.difference());
        // NOLINTEND(performance-unnecessary-copy-initialization)
        const pack q_error =
            lost_part<pack>(method.displacement(at, old_d, at.load_padded(rows.position_error())),
                            at.load_padded(rows.position()), q);
        pack d = old_d;
        pack d_error = at.load_padded(rows.difference_error());
        add_compensated(d, d_error, method.h * (f[0] + e));

        if constexpr (Small) {
            // A short step waits for the force and then for the next position. So the newest force
            // enters that through one multiplication and addition. The next q_error mends the sum.
            packs<Lanes, Recurrence::steps> older = f;
            older[0] = -pack{};
            const pack early = old_d + method.h * method.next_excess(at, older, 0);
            const pack share =
                pack{} +
                method.h * method.h *
                    (1 + method.weight(at, Recurrence::offsets::excess + Recurrence::centre));
            at.store_padded(next.position, (q + method.displacement(at, early, q_error)) +
                                               per_mass(at, rows.inverse_mass, share) * f[0]);
        } else {
            at.store(next.position, q + method.displacement(at, d, q_error));
        }
        renew(at, next.momentum, method.predicted_momentum(at, d, f));

        at.store_padded(rows.position(), q);
        at.store_padded(rows.position_error(), q_error);
        at.store_padded(rows.difference(), d);
        at.store_padded(rows.difference_error(), d_error);
        renew(at, rows.next_force(), f[0]);
        renew(at, rows.next_excess(), e);
        out.write_position(at, q);
        out.write_momentum(at, p);
        return {Lanes::abs(defect)};
    }

    /// Stores to a row that the pass does not read. Those of a small state are all in its history.
    template <class Lanes>
    BOOST_FORCEINLINE static void renew(Lanes at, Real* row, const same_t<pack_t<Lanes>>& value)
    {
        if constexpr (Small)
            at.store_padded(row, value);
        else
            at.overwrite(row, value);
    }

    static constexpr bool streams = true;

    step_output<Real> out;
    state_rows<Real> next;
    const Real* force;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_RECURRENCE_HPP
