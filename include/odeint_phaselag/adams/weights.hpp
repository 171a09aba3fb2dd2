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

#include <odeint_phaselag/util/twofold.hpp>

#include <algorithm>
#include <array>
#include <cmath>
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

/// For each order, the constants of the one below and of the one above, over its own.
inline constexpr std::array<std::array<double, 2>, highest_adams_order + 1> adams_error_ratios =
    [] {
        std::array<std::array<double, 2>, highest_adams_order + 1> ratios{};
        for (std::size_t k = 1; k < ratios.size(); ++k)
            ratios[k] = {adams_error_constants[k - 1] / adams_error_constants[k],
                         adams_error_constants[k + 1] / adams_error_constants[k]};
        return ratios;
    }();

/// How far each earlier sample lies behind the newest.
template <class Real>
struct sample_times
{
    using word = word_t<Real>;

    sample_times() = default;

    explicit sample_times(const word& spacing)
    {
        for (std::size_t j = 0; j < highest_adams_order; ++j) {
            distance[j] = j == 0 ? spacing : word(spacing + distance[j - 1]);
            reciprocal[j] = 1 / distance[j];
        }
    }

    /// x_1, x_2, ..., and 1 over each.
    std::array<word, highest_adams_order> distance{};
    std::array<word, highest_adams_order> reciprocal{};
};

/// The weights for a step from the newest sample.
template <class Real>
struct adams_weights
{
    using word = word_t<Real>;
    static constexpr std::size_t count = highest_adams_order + 1;

    /// For a step of this length, which uses the first `terms` differences.
    BOOST_FORCEINLINE void compute(const sample_times<Real>& now, const word& length,
                                   std::size_t terms)
    {
        // With u running from 1 at the start of the interval to 0 at its end, moment[q] is the
        // integral of u^q times the first i factors, each scaled to be 1 at the end.
        std::array<word, count + 1> moment;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t q = 0; q <= count; ++q)
            moment[q] = word(1) / static_cast<word>(static_cast<int>(q + 1));
        word product = 1;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i < count; ++i) {
            value[i] = static_cast<Real>(product);
            integrals[i] = {static_cast<Real>(moment[0]), static_cast<Real>(moment[1])};
            if (i + 1 == count)
                break;
            const word distance = i == 0 ? length : word(length + now.distance[i - 1]);
            const word reciprocal = 1 / distance;
            next.distance[i] = distance;
            next.reciprocal[i] = reciprocal;
            const word slope = length * reciprocal;
            ODEINT_PHASELAG_UNROLL
            for (std::size_t q = 0; q < count - i; ++q)
                moment[q] -= slope * moment[q + 1];
            product *= distance * now.reciprocal[i];
        }
        next_value = value[terms];
        if (terms < highest_adams_order)
            std::fill(value.begin() + static_cast<std::ptrdiff_t>(terms), value.end(), Real(0));
    }

    /// The error of a step of this order, for a length and a residual of 1.
    double error(std::size_t order) const
    {
        // After a cut in the step the two correctors agree closely, even across a jump in the
        // force.
        return (std::max)(static_cast<double>(Real(integrals[order - 1][0] - integrals[order][0])),
                          adams_error_constants[order]);
    }

    /// The times of the samples, if the end becomes one.
    sample_times<Real> next;
    /// The share of each difference in the force at the end; 0 for those that are not used.
    std::array<Real, count> value{};
    /// The share that the first unused difference would have.
    Real next_value = 0;
    /// For a term that is 1 at the end, its first and second integrals over a length of 1.
    std::array<std::array<Real, 2>, count> integrals{};
};

/// The share of each difference in the force at `offset` after the newest sample, and in its first
/// and second integrals up to there, over that offset and over its square.
template <class Real>
BOOST_NOINLINE std::array<std::array<Real, 3>, highest_adams_order + 1>
interpolation_weights(const sample_times<Real>& now, const word_t<Real> offset)
{
    using word = word_t<Real>;
    constexpr std::size_t count = highest_adams_order + 1;
    // As in adams_weights, but the factors are not scaled, since one of them may vanish at the end.
    std::array<word, count + 1> moment;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t q = 0; q <= count; ++q)
        moment[q] = word(1) / static_cast<word>(static_cast<int>(q + 1));
    std::array<std::array<Real, 3>, count> weights;
    word product = 1;
    ODEINT_PHASELAG_UNROLL
    for (std::size_t i = 0; i < count; ++i) {
        weights[i] = {static_cast<Real>(product), static_cast<Real>(moment[0]),
                      static_cast<Real>(moment[1])};
        if (i + 1 == count)
            break;
        const word at_end =
            (i == 0 ? offset : word(offset + now.distance[i - 1])) * now.reciprocal[i];
        const word slope = offset * now.reciprocal[i];
        for (std::size_t q = 0; q < count - i; ++q)
            moment[q] = at_end * moment[q] - slope * moment[q + 1];
        product *= at_end;
    }
    return weights;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_WEIGHTS_HPP
