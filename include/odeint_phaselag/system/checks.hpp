/// \file
/// The tests that every step makes: of the state that it is given, and of an evaluation.

#ifndef ODEINT_PHASELAG_SYSTEM_CHECKS_HPP
#define ODEINT_PHASELAG_SYSTEM_CHECKS_HPP

#include <odeint_phaselag/system/adapter.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Returns a positive number where two states differ.
template <class Real>
struct comparison_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        return {Lanes::nan_to_max(Lanes::abs(at.load(a.position) - at.load(b.position)) +
                                  Lanes::abs(at.load(a.momentum) - at.load(b.momentum)))};
    }

    static constexpr bool streams = true;
    state_rows<const Real> a;
    state_rows<const Real> b;
};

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

/// Returns the size of the force and the momentum together, and the rate_mismatch.
template <class Real>
struct evaluation_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> operator()(Lanes at) const
    {
        const pack_t<Lanes> p = at.load(momentum);
        return {Lanes::nan_to_max(Lanes::abs(at.load(result.force)) + Lanes::abs(p)),
                result.rate ? rate_mismatch(at, result.rate, inverse_mass, p) : pack_t<Lanes>{}};
    }

    static constexpr bool streams = true;
    derivative_rows<Real> result;
    const Real* momentum;
    const Real* inverse_mass;
};

template <class Traits, class Kernel>
BOOST_NOINLINE maxima<typename Traits::real, Kernel> run_out_of_line(std::size_t size,
                                                                     const Kernel kernel)
{
    return Traits::executor::template run<typename Traits::real>(size, kernel);
}

/// Runs a kernel over rows of `size` values. That is usually the number of coordinates.
template <class Traits, class Kernel>
BOOST_FORCEINLINE maxima<typename Traits::real, Kernel> run_over(std::size_t size,
                                                                 const Kernel& kernel)
{
    if constexpr (!Traits::is_flat && Traits::coordinates != 0)
        if (BOOST_UNLIKELY(size != Traits::coordinates))
            return run_out_of_line<Traits>(size, kernel);
    return Traits::executor::template run<typename Traits::real, Traits::coordinates>(size, kernel);
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_CHECKS_HPP
