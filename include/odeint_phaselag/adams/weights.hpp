/// \file
/// The weights of an Adams method for samples at any times.

#ifndef ODEINT_PHASELAG_ADAMS_WEIGHTS_HPP
#define ODEINT_PHASELAG_ADAMS_WEIGHTS_HPP

// The force is sampled at t_n - x_j, where x_0 = 0. Its modified divided differences (Krogh;
// Shampine and Gordon) are
//
//     phi_i = f[t_n, ..., t_(n-i)] x_1 ... x_i,
//
// which for even steps are the backward differences. The interpolant at t_n + s is then
//
//     sum_i phi_i (s + x_0) ... (s + x_(i-1)) / (x_1 ... x_i).

#include <odeint_phaselag/util/lanes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The most differences that a prediction uses. The corrector has one more.
inline constexpr std::size_t highest_adams_order = 12;

/// The sizes of the error constants of the Adams-Moulton formulas, by the difference that is left
/// out: 1, 1/2, 1/12, 1/24, ...
inline constexpr std::array<double, highest_adams_order + 2> adams_error_constants = [] {
    std::array<double, highest_adams_order + 2> constants{1};
    for (std::size_t k = 1; k < constants.size(); ++k) {
        constants[k] = 1 / static_cast<double>(k + 1);
        for (std::size_t j = 1; j < k; ++j)
            constants[k] -= constants[j] / static_cast<double>(k + 1 - j);
    }
    return constants;
}();

/// For each order, the constants of the one below, of itself and of the one above, over its own.
inline constexpr std::array<std::array<double, 3>, highest_adams_order + 1> adams_error_ratios =
    [] {
        std::array<std::array<double, 3>, highest_adams_order + 1> ratios{};
        for (std::size_t k = 1; k < ratios.size(); ++k)
            ratios[k] = {adams_error_constants[k - 1] / adams_error_constants[k], 1,
                         adams_error_constants[k + 1] / adams_error_constants[k]};
        return ratios;
    }();

/// The most steps whose weights are computed at once.
inline constexpr std::size_t most_steps_ahead = 8;

/// The times of the samples, and of those that further steps of the same length would add. That
/// length is their unit.
template <class Real>
class sample_times
{
    static constexpr std::size_t past = highest_adams_order;

public:
    explicit sample_times(const Real& spacing = 1) : m_length(spacing)
    {
        for (std::size_t n = 0; n < m_times.size(); ++n)
            m_times[n] = static_cast<Real>(static_cast<int>(n) - static_cast<int>(past));
    }

    const Real& length() const { return m_length; }

    /// x_j. Each lane is one step later than the one before.
    template <class Lanes = lanes<Real, 1>>
    BOOST_FORCEINLINE pack_t<Lanes> distance(std::size_t j, Lanes at = {0}) const
    {
        const Real* newest = m_times.data() + past + m_even_steps;
        return at.load(newest) - at.load(newest - j);
    }

    void set_length(const Real& length)
    {
        const Real ratio = m_length / length;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 0; n < past; ++n)
            m_times[n] = -distance(past - n) * ratio;
        m_length = length;
        m_even_steps = 0;
    }

    /// False if that leaves the distances as they were.
    bool add_step()
    {
        const bool changes = m_even_steps < past;
        m_even_steps += changes ? 1 : 0;
        return changes;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_length, m_even_steps);
        stream.row(m_times.data(), past);
        stream.require(m_even_steps <= past);
    }

private:
    Real m_length;
    /// The steps that were taken with this length, as far as they matter.
    std::size_t m_even_steps = past;
    std::array<Real, 2 * past + most_steps_ahead> m_times;
};

/// The weights of one step: a column of a table that has `Width` of them.
template <class Real, std::size_t Width>
struct adams_weights
{
    static constexpr std::size_t count = highest_adams_order + 1;
    static constexpr std::size_t rows = 3 * count + 4;

    /// The share of each difference in the force at the end; 0 for those that are not used.
    Real* value(std::size_t i) const { return column + 3 * i * Width; }
    /// For a term that is 1 at the end, its first and second integrals over a length of 1.
    Real* once(std::size_t i) const { return value(i) + Width; }
    Real* twice(std::size_t i) const { return value(i) + 2 * Width; }
    /// The share that the first unused difference would have.
    Real* next_value() const { return value(count); }
    /// What takes a weighted difference to an error, for the order below, this one and the next.
    Real* error_factor(std::size_t which) const { return next_value() + (1 + which) * Width; }

    Real* column;
};

/// With u running from 1 at the start of a step to 0 at its end, the integrals of u^q.
template <class Pack, class Real>
BOOST_FORCEINLINE std::array<Pack, highest_adams_order + 2> plain_moments()
{
    std::array<Pack, highest_adams_order + 2> moments;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t q = 0; q < moments.size(); ++q)
        moments[q] = Pack{} + Real(Real(1) / static_cast<Real>(static_cast<int>(q + 1)));
    return moments;
}

/// Fills the table for the next `Width` steps of this order, one in each lane. A change of step
/// alters the weights of the next twelve, so this costs a fraction of computing them one by one.
template <class Criterion, class Real, std::size_t Width>
ODEINT_PHASELAG_ONE_COPY void compute_adams_weights(const adams_weights<Real, Width> table,
                                                    const sample_times<Real>& times,
                                                    std::size_t order)
{
    using lanes_type = lanes<Real, Width>;
    using pack = pack_t<lanes_type>;
    const lanes_type at{0};
    // The moments of the first i factors, each scaled to be 1 at the end.
    std::array<pack, highest_adams_order + 2> moment = plain_moments<pack, Real>();
    pack product = pack{} + 1;
    pack from_end = product;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t i = 0; i < table.count; ++i) {
        at.store(table.value(i), i < order ? product : pack{});
        at.store(table.once(i), moment[0]);
        at.store(table.twice(i), moment[1]);
        if (i == order) {
            at.store(table.next_value(), product);
            break;
        }
        const pack distance = times.distance((std::min)(i + 1, highest_adams_order), at);
        const pack reciprocal = 1 / (from_end * distance);
        const pack slope = distance * reciprocal;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t q = 0; q < table.count - i; ++q)
            moment[q] -= slope * moment[q + 1];
        product *= from_end * from_end * reciprocal;
        from_end = distance + 1;
    }
    for (std::size_t i = order + 1; i < highest_adams_order; ++i)
        at.store(table.value(i), pack{});

    // After a cut in the step the two correctors agree closely, even across a jump in the force.
    const pack error =
        lanes_type::larger(at.load(table.once(order - 1)) - at.load(table.once(order)),
                           pack{} + static_cast<Real>(adams_error_constants[order]));
    // The errors of the orders beside this one are in the ratio of their constants.
    for (std::size_t which = 0; which < 3; ++which)
        at.store(table.error_factor(which),
                 magnitude<Real>(times.length()) *
                     Criterion::adams_share(
                         at, static_cast<Real>(adams_error_ratios[order][which]) * error));
}

/// The share of each difference in the force at `offset` after the newest sample, and in its first
/// and second integrals up to there, over that offset and over its square.
template <class Real>
using interpolation_weights = std::array<std::array<Real, 3>, highest_adams_order + 1>;

template <class Real>
BOOST_NOINLINE interpolation_weights<Real> weights_at(const sample_times<Real>& times,
                                                      const Real offset)
{
    const Real part = offset / times.length();
    // Here the factors are not scaled, since one of them may vanish at the end.
    std::array<Real, highest_adams_order + 2> moment = plain_moments<Real, Real>();
    interpolation_weights<Real> weights;
    Real product = 1;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t i = 0; i < highest_adams_order; ++i) {
        weights[i] = {product, moment[0], moment[1]};
        const Real reciprocal = 1 / times.distance(i + 1);
        const Real at_end = (part + times.distance(i)) * reciprocal;
        const Real slope = part * reciprocal;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t q = 0; q < weights.size() - i; ++q)
            moment[q] = at_end * moment[q] - slope * moment[q + 1];
        product *= at_end;
    }
    weights.back() = {product, moment[0], moment[1]};
    return weights;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_WEIGHTS_HPP
