/// \file
/// The tests that every step makes: of the state that it is given, and of an evaluation.

#ifndef ODEINT_PHASELAG_SYSTEM_CHECKS_HPP
#define ODEINT_PHASELAG_SYSTEM_CHECKS_HPP

#include <odeint_phaselag/system/adapter.hpp>

#include <array>
#include <cstddef>
#include <cstring>

namespace odeint_phaselag::detail {

/// Returns 0 only if two states are equal.
template <class Real>
struct comparison_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        return {pack_t<Lanes>(Lanes::abs(at.load(a.position) - at.load(b.position)) +
                              Lanes::abs(at.load(a.momentum) - at.load(b.momentum)))};
    }

    static constexpr bool streams = true;
    static constexpr bool sums = true;
    state_rows<const Real> a;
    state_rows<const Real> b;
};

inline constexpr std::size_t small_size = 2048;

/// Whether the state's type fixes its size, and that is too small for threads.
template <class Traits>
inline constexpr bool is_small =
    Traits::coordinates != 0 && Traits::values < small_size && !Traits::distributed;

/// Runs a kernel over rows of any size.
template <class Traits, class Kernel>
BOOST_NOINLINE maxima<typename Traits::real, Kernel> run_out_of_line(std::size_t size,
                                                                     const Kernel kernel)
{
    if constexpr (Traits::values != 0 && Traits::values < small_size)
        return sweep<typename Traits::real>(0, size, kernel);
    else
        return Traits::executor::template run<typename Traits::real>(size, kernel);
}

/// Whether two states of `count` positions and as many momenta are the same.
template <class Traits, class Real>
BOOST_FORCEINLINE bool are_equal(const state_rows<const Real>& a, const state_rows<const Real>& b,
                                 std::size_t count)
{
    // A few values are compared fastest as integers. A zero that changes its sign only causes a
    // restart. NOLINTBEGIN(bugprone-suspicious-memory-comparison)
    constexpr std::size_t bytes = Traits::coordinates * sizeof(Real);
    if constexpr (widest_lanes < Real >> 1 && bytes != 0 && bytes <= 16)
        return std::memcmp(a.position, b.position, bytes) == 0 &&
               std::memcmp(a.momentum, b.momentum, bytes) == 0;
    else if constexpr (is_small<Traits>)
        return gives_zeros<Real, Traits::coordinates>(comparison_kernel<Real>{a, b});
    else
        return run_out_of_line<Traits>(count, comparison_kernel<Real>{a, b})[0] == 0;
    // NOLINTEND(bugprone-suspicious-memory-comparison)
}

/// What is known of a step once the system has been evaluated at its end.
template <class Error>
struct step_trial
{
    /// 1 is what the criterion allows.
    Error error;
    /// Whether q' was p / m.
    bool rate_holds;
    bool is_finite;
};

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

/// The same in fewer operations, for unit masses. It allows nothing for rounding.
template <class Real>
struct quick_evaluation_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        const pack_t<Lanes> magnified = Real(overflow_margin) * at.load(force);
        return {pack_t<Lanes>(magnified * Real(0) + Lanes::abs(at.load(rate) - at.load(momentum)))};
    }

    const Real* rate;
    const Real* force;
    const Real* momentum;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_CHECKS_HPP
