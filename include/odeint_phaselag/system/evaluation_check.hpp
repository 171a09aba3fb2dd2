/// \file
/// Tests that an evaluation is finite, and of the second-order form.

#ifndef ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP
#define ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP

#include <odeint_phaselag/system/adapter.hpp>

namespace odeint_phaselag::detail {

/// Returns NaN if the force or the momentum is not finite, or about to overflow. Otherwise it
/// returns 0 if q' is p / m.
template <class Real>
struct evaluation_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack& p = at.load(momentum);
        // This times 0 is 0, unless it is infinite.
        const pack magnified =
            Real(overflow_margin) * at.load(result.force) + Real(overflow_margin) * p;
        if (!result.rate)
            return {pack(magnified * Real(0))};
        const pack excess = rate_excess(at, result.rate, inverse_mass, p);
        return {pack(magnified * Real(0) + (excess + Lanes::abs(excess)))};
    }

    static constexpr bool streams = true;
    static constexpr bool sums = true;

    derivative_rows<Real> result;
    const Real* momentum;
    const Real* inverse_mass;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP
