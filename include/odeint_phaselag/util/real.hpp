/// \file
/// Small functions that work alike on built-in and multiprecision reals.

#ifndef ODEINT_PHASELAG_UTIL_REAL_HPP
#define ODEINT_PHASELAG_UTIL_REAL_HPP

#include <odeint_phaselag/util/config.hpp>

#include <cfloat>
#include <cmath>
#include <cstddef>
#include <limits>
#include <type_traits>

namespace odeint_phaselag::detail {

/// Keeps a parameter out of deduction, so that expression templates convert.
template <class T>
using same_t = typename std::enable_if<true, T>::type;

template <class T>
inline constexpr bool is_real_v =
    std::numeric_limits<T>::is_specialized && !std::numeric_limits<T>::is_integer;

template <class Real>
Real epsilon()
{
    return std::numeric_limits<Real>::epsilon();
}

/// Bits of precision, whatever the radix.
template <class Real>
int precision_bits()
{
    using std::log;
    return static_cast<int>(1.5 - static_cast<double>(Real(log(epsilon<Real>()))) / std::log(2.0));
}

template <class Real>
Real magnitude(const same_t<Real>& x)
{
    using std::abs;
    return abs(x);
}

template <class Real>
bool is_finite(const same_t<Real>& x)
{
    return magnitude<Real>(x) <= (std::numeric_limits<Real>::max)();
}

inline constexpr int overflow_margin = 65536;

/// Values up to this leave room for the sums of a few steps.
template <class Real>
Real safe_limit()
{
    return (std::numeric_limits<Real>::max)() / overflow_margin;
}

/// Values above this leave room for products with small weights.
template <class Real>
Real tiny()
{
    return (std::numeric_limits<Real>::min)() * 1048576;
}

/// peak = max(peak, |x|). A NaN counts as infinite, so that it cannot get lost.
template <class Real>
void update_max_abs(Real& peak, const same_t<Real>& x)
{
    const Real size = magnitude<Real>(x);
    if (!(size <= peak))
        peak = size > peak ? size : std::numeric_limits<Real>::infinity();
}

template <class Real>
Real largest(const Real* values, std::size_t count)
{
    Real peak = 0;
    for (std::size_t i = 0; i < count; ++i)
        update_max_abs(peak, values[i]);
    return peak;
}

/// x, rounded to its type, and hidden from the compiler. Neither excess precision nor options that
/// loosen the arithmetic can then change a sum that goes through it.
template <class T>
BOOST_FORCEINLINE T as_stored(const same_t<T>& x)
{
    if constexpr (std::is_floating_point_v<T>) {
        const volatile T stored = x;
        return stored;
    } else {
        return x;
    }
}

/// What rounding lost of `addend` when it was added to `before` and gave `after`.
template <class T>
BOOST_FORCEINLINE T lost_part(const T& addend, const T& before, const T& after)
{
    ODEINT_PHASELAG_STRICT_ARITHMETIC
    if constexpr (FLT_EVAL_METHOD == 2)
        return addend - (as_stored<T>(after) - before);
    else
        return addend - (after - before);
}

/// Kahan's compensated sum: `error` carries what `sum` could not hold.
template <class T>
BOOST_FORCEINLINE void add_compensated(T& sum, T& error, const same_t<T>& term)
{
    ODEINT_PHASELAG_STRICT_ARITHMETIC
    const T addend = term + error;
    const T next = sum + addend;
    error = lost_part(addend, sum, next);
    sum = next;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_REAL_HPP
