/// \file
/// The step of a symmetric multistep method: one force, and one pass.

#ifndef ODEINT_PHASELAG_CORE_RECURRENCE_HPP
#define ODEINT_PHASELAG_CORE_RECURRENCE_HPP

// With (z - 1)^2 divided out of the a's, the method reads, for s_n = (y_(n+1) - 2 y_n +
// y_(n-1))/h^2,
//
//     sum_j c_|j| s_(n+j) = sum_j b_|j| f_(n+j),      j = 1 - k ... k - 1.
//
// It is run on the small excess e = s - f,
//
//     sum_j c_|j| e_(n+j) = f_n sum_j (b - c) + sum_(j>0) (b_j - c_j) (f_(n+j) - 2 f_n + f_(n-j)),
//
// so that rounding the weights cannot rescale the force. Two compensated sums then give y from s.

#include <odeint_phaselag/core/history.hpp>
#include <odeint_phaselag/method/weights.hpp>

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
    BOOST_FORCEINLINE typename Lanes::pack operator()(Lanes at, std::size_t which) const
    {
        return at.load(values + which * stride);
    }

    const Real* values;
    std::size_t stride;
};

/// sum_j weight_(first+j) f_j. The newest force comes last, since it is the last to be known.
template <class Lanes, class Weights, std::size_t Steps>
BOOST_FORCEINLINE typename Lanes::pack
weighted_sum(Lanes at, const Weights& weight, std::size_t first,
             const std::array<typename Lanes::pack, Steps>& f)
{
    typename Lanes::pack sum = weight(at, first + Steps - 1) * f[Steps - 1];
    ODEINT_PHASELAG_UNROLL
    for (std::size_t j = 2; j <= Steps; ++j)
        sum += weight(at, first + Steps - j) * f[Steps - j];
    return sum;
}

/// The forces by age.
template <class Lanes, class Real, std::size_t Steps>
BOOST_FORCEINLINE std::array<typename Lanes::pack, Steps>
load_forces(Lanes at, const history_rows<Real, Steps>& rows)
{
    std::array<typename Lanes::pack, Steps> f;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t age = 0; age < Steps; ++age)
        f[age] = at.load(rows.force(age));
    return f;
}

/// The recurrence: the excess that belongs to f[0]. The one before it has age `previous` in `rows`.
template <class Method, class Lanes, class Weights, class Real>
BOOST_FORCEINLINE typename Lanes::pack
next_excess(Lanes at, const Weights& weight,
            const std::array<typename Lanes::pack, Method::steps>& f,
            const history_rows<Real, Method::steps>& rows, std::size_t previous)
{
    using pack = typename Lanes::pack;
    constexpr std::size_t centre = Method::k - 1;
    constexpr std::size_t first = step_weights<Method>::excess;

    pack sum = weight(at, first) * f[centre];
    ODEINT_PHASELAG_UNROLL
    for (std::size_t age = 2 * centre; age > 0; --age) {
        const int c = Method::c[age > centre ? age - centre : centre - age];
        if (c != 0)
            sum -= static_cast<Real>(c) * at.load(rows.excess(previous + age - 1));
    }
    const pack twice = f[centre] + f[centre];
    ODEINT_PHASELAG_UNROLL
    for (std::size_t j = 1; j <= centre; ++j)
        sum += weight(at, first + j) * ((f[centre + j] - twice) + f[centre - j]);
    return sum;
}

/// q_(n+1) - q_n, with what earlier sums could not hold.
template <class Lanes, class Real, std::size_t Steps>
BOOST_FORCEINLINE typename Lanes::pack displacement(Lanes at, const history_rows<Real, Steps>& rows,
                                                    const Real& h)
{
    return h * rows.per_mass_at(at, at.load(rows.difference())) + at.load(rows.position_error());
}

/// Adds `impulse` to the first difference.
template <class Lanes, class Real, std::size_t Steps>
BOOST_FORCEINLINE void add_impulse(Lanes at, const history_rows<Real, Steps>& rows,
                                   const typename Lanes::pack& impulse)
{
    typename Lanes::pack sum = at.load(rows.difference());
    typename Lanes::pack error = at.load(rows.difference_error());
    add_compensated(sum, error, impulse);
    at.store(rows.difference(), sum);
    at.store(rows.difference_error(), error);
}

/// Flags a state that is not the one last handed out.
template <class Real>
struct compare
{
    template <class Lanes>
    BOOST_FORCEINLINE typename Lanes::mask operator()(Lanes at) const
    {
        return at.differ(state.position_in, shown_position) |
               at.differ(state.momentum_in, shown_momentum);
    }

    state_rows<Real> state;
    const Real* shown_position;
    const Real* shown_momentum;
};

/// Writes q_(n+1) to `next`. Within a run of steps, the kick does so instead.
template <class Real, std::size_t Steps>
struct drift
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        at.store(next, at.load(rows.position()) + displacement(at, rows, h));
    }

    history_rows<Real, Steps> rows;
    Real h;
    Real* next;
};

/// After the force: one pass that runs the recurrence, finds the momentum, hands out the state
/// and replaces `next` with the position after it.
/// It cannot fail. The history is to be rotated afterwards.
template <class Method, class Real, class Weights>
struct kick
{
    template <class Lanes>
    BOOST_FORCEINLINE void operator()(Lanes at) const
    {
        using pack = typename Lanes::pack;
        constexpr std::size_t oldest = Method::steps - 1;

        std::array<pack, Method::steps> f;
        f[0] = at.load(force);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 0; age < oldest; ++age)
            f[age + 1] = at.load(rows.force(age));

        const pack e = next_excess<Method>(at, weight, f, rows, 0);
        const pack p = at.load(rows.difference()) +
                       h * weighted_sum(at, weight, step_weights<Method>::velocity, f);
        // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): `next` is overwritten below.
        const pack q = at.load(next);

        pack d = at.load(rows.difference());
        pack d_error = at.load(rows.difference_error());
        const pack q_error = displacement(at, rows, h) - (q - at.load(rows.position()));
        add_compensated(d, d_error, h * (f[0] + e));

        at.store(next, q + (h * rows.per_mass_at(at, d) + q_error));
        at.store(rows.position(), q);
        at.store(rows.position_error(), q_error);
        at.store(rows.difference(), d);
        at.store(rows.difference_error(), d_error);
        at.overwrite(rows.force(oldest), f[0]);
        at.overwrite(rows.excess(oldest), e);
        at.overwrite(rows.shown_momentum(), p);
        at.overwrite(position_out, q);
        at.overwrite(momentum_out, p);
    }

    history_rows<Real, Method::steps> rows;
    Weights weight;
    Real h;
    Real* next;
    const Real* force;
    Real* position_out;
    Real* momentum_out;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_RECURRENCE_HPP
