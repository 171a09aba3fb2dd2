/// \file
/// Tests that an evaluation is finite, and of the second-order form.

#ifndef ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP
#define ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP

#include <odeint_phaselag/system/adapter.hpp>

namespace odeint_phaselag::detail {

/// Flags a force or a momentum that is not finite, or about to overflow, and a q' that is not p /
/// m.
template <class Real>
struct evaluation_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack& p = at.load(momentum);
        const pack most = pack{} + safe_limit<Real>();
        const pack size = Lanes::abs(at.load(result.force)) + Lanes::abs(p);
        const pack overflow = Lanes::differs(Lanes::larger(most, size), most);
        if (!result.rate)
            return {overflow};
        if (is_exact)
            return {Lanes::either(overflow, Lanes::differs(at.load(result.rate), p))};
        const pack excess = rate_excess(at, result.rate, inverse_mass, p);
        return {Lanes::either(overflow, Lanes::differs(Lanes::larger(pack{}, excess), pack{}))};
    }

    static constexpr bool streams = true;
    static constexpr bool flags = true;

    derivative_rows<Real> result;
    const Real* momentum;
    const Real* inverse_mass;
    /// The quicker test that q' has the very bits of p.
    bool is_exact;
};

/// Whether an evaluation of `size` coordinates passes that test on this process.
template <class Traits, std::size_t Extent, class Real>
BOOST_FORCEINLINE bool is_sound(std::size_t size, const derivative_rows<Real>& result,
                                const Real* momentum, const Real* inverse_mass)
{
    return BOOST_LIKELY(!inverse_mass &&
                        (all_agree<Traits, Extent>(
                            size, evaluation_kernel<Real>{result, momentum, nullptr, true}))) ||
           all_agree<Traits, Extent>(
               size, evaluation_kernel<Real>{result, momentum, inverse_mass, false});
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_EVALUATION_CHECK_HPP
