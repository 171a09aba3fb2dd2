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

/// x_1, x_2, ...: how far each earlier sample lies behind the newest.
template <class Real>
using sample_distances = std::array<word_t<Real>, highest_adams_order>;

/// The weights for the interval from t_n + lead to t_n + lead + length. The unit of time is x_1.
template <class Real>
struct adams_weights
{
    using word = word_t<Real>;
    static constexpr std::size_t count = highest_adams_order + 1;

    adams_weights() = default;

    /// Uses the first `terms` differences. The corrector adds the next.
    BOOST_FORCEINLINE void compute(const sample_distances<Real>& x, const word& lead,
                                   const word& length, std::size_t terms)
    {
        const word per_unit = 1 / x[0];
        const word span = length * per_unit;
        const word end = (lead + length) * per_unit;

        // integral[q] is that of (end - s)^q times the product of the factors (s + x_j) so far.
        std::array<word, count + 1> integral;
        word power = span;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t q = 0; q <= count; ++q) {
            integral[q] = power * (word(1) / static_cast<word>(static_cast<int>(q + 1)));
            power *= span;
        }

        std::array<word, count> at_end;
        std::array<word, count> once;
        std::array<word, count> twice;
        std::array<word, count> scale;
        word numerator = 1;
        word denominator = 1;
        word factor = end;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t i = 0; i < count; ++i) {
            at_end[i] = numerator;
            once[i] = integral[0];
            twice[i] = integral[1];
            scale[i] = denominator;
            if (i + 1 == count)
                break;
            ODEINT_PHASELAG_UNROLL
            for (std::size_t q = 0; q < count - i; ++q)
                integral[q] = factor * integral[q] - integral[q + 1];
            numerator *= factor;
            denominator *= x[i] * per_unit;
            factor = end + x[i] * per_unit;
        }

        for (std::size_t i = 0; i < count; ++i) {
            const word share = 1 / scale[i];
            value[i] = static_cast<Real>(at_end[i] * share);
            first[i] = static_cast<Real>(once[i] * share);
            second[i] = static_cast<Real>(twice[i] * share);
        }
        unit = static_cast<Real>(x[0]);
        if (terms == count || at_end[terms] == 0)
            return clear_from(terms);

        next_value = value[terms];
        const word per_residual = 1 / at_end[terms];
        corrector_first = static_cast<Real>(once[terms] * per_residual);
        corrector_second = static_cast<Real>(twice[terms] * per_residual);
        // After a cut in the step the two correctors agree closely, even across a jump in the force.
        error = (std::max)(
            std::abs(static_cast<double>(
                word(once[terms] * per_residual - once[terms - 1] / at_end[terms - 1]))),
            adams_error_constants[terms] * std::abs(static_cast<double>(span)));
        clear_from(terms);
    }

    Real unit = 0;
    /// For each difference, its share in the force at the end, and in its two integrals.
    std::array<Real, count> value{};
    std::array<Real, count> first{};
    std::array<Real, count> second{};
    /// The share in the force of the first difference that is not used.
    Real next_value = 0;
    /// The shares of the residual, the force at the end less its prediction, in the two integrals.
    Real corrector_first = 0;
    Real corrector_second = 0;
    /// The estimated error of the first integral, for a residual of 1.
    double error = 0;

private:
    void clear_from(std::size_t terms)
    {
        for (std::size_t i = terms; i < count; ++i)
            value[i] = first[i] = second[i] = 0;
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_WEIGHTS_HPP
