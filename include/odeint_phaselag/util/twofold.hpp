/// \file
/// Double-word arithmetic (Dekker 1971): twice the digits of any real type.

#ifndef ODEINT_PHASELAG_UTIL_TWOFOLD_HPP
#define ODEINT_PHASELAG_UTIL_TWOFOLD_HPP

#include <odeint_phaselag/util/real.hpp>

#include <cmath>
#include <type_traits>

namespace odeint_phaselag::detail {

/// The unevaluated sum of two reals. Method weights are derived in it and rounded once.
template <class Real>
class twofold
{
public:
    twofold() = default;
    twofold(int value) : m_high(static_cast<Real>(value)) {}
    explicit twofold(const Real& value) : m_high(value) {}

    const Real& rounded() const { return m_high; }

    friend twofold operator-(const twofold& a) { return {-a.m_high, -a.m_low}; }

    BOOST_NOINLINE friend twofold operator+(const twofold& a, const twofold& b)
    {
        const Real sum = stored(a.m_high + b.m_high);
        const Real part = stored(sum - a.m_high);
        const Real error = stored(stored(a.m_high - stored(sum - part)) + stored(b.m_high - part));
        return normalised(sum, error + (a.m_low + b.m_low));
    }

    friend twofold operator-(const twofold& a, const twofold& b) { return a + -b; }

    BOOST_NOINLINE friend twofold operator*(const twofold& a, const twofold& b)
    {
        const twofold exact = product(a.m_high, b.m_high);
        return normalised(exact.m_high, exact.m_low + (a.m_high * b.m_low + a.m_low * b.m_high));
    }

    BOOST_NOINLINE friend twofold operator/(const twofold& a, const twofold& b)
    {
        const Real first = stored(a.m_high / b.m_high);
        return normalised(first, (a - b * twofold(first)).m_high / b.m_high);
    }

private:
    twofold(const Real& high, const Real& low) : m_high(high), m_low(low) {}

    static Real stored(const Real& x) { return as_stored<Real>(x); }

    static twofold normalised(const Real& high, const Real& low)
    {
        const Real addend = stored(low);
        const Real sum = stored(high + addend);
        return {sum, stored(addend - stored(sum - high))};
    }

    static twofold product(const Real& a, const Real& b)
    {
        const Real high = stored(a * b);
        // A compiler may contract Dekker's splitting in double, which would break it.
        if constexpr (std::is_same_v<Real, double>) {
            // Under -funsafe-math-optimizations it also takes a direct call of fma apart.
            double (*const volatile fused)(double, double, double) = std::fma;
            return {high, fused(a, b, -high)};
        } else {
            const twofold x = split(a);
            const twofold y = split(b);
            const Real rest = stored(stored(x.m_high * y.m_high - high) + x.m_high * y.m_low);
            return {high, stored(stored(rest + x.m_low * y.m_high) + x.m_low * y.m_low)};
        }
    }

    static twofold split(const Real& a)
    {
        using std::ldexp;
        const Real scaled = stored(Real(ldexp(a, (std::numeric_limits<Real>::digits + 1) / 2)) + a);
        const Real high = stored(scaled - stored(scaled - a));
        return {high, stored(a - high)};
    }

    Real m_high = 0;
    Real m_low = 0;
};

/// The word of the type in which weights for `Real` are derived.
template <class Real>
using word_t = std::conditional_t<std::is_same_v<Real, float>, double, Real>;

template <class Real>
using wide_t = twofold<word_t<Real>>;

template <class Real>
wide_t<Real> widen(const same_t<Real>& x)
{
    return wide_t<Real>(static_cast<word_t<Real>>(x));
}

template <class Real>
Real narrow(const wide_t<Real>& x)
{
    return static_cast<Real>(x.rounded());
}

/// Rough size and precision of a plain or twofold real, for pivots and series lengths.
template <class Real>
struct gauge
{
    static double size(const Real& x) { return std::abs(static_cast<double>(x)); }
    static int bits() { return precision_bits<Real>(); }
};

template <class Real>
struct gauge<twofold<Real>>
{
    static double size(const twofold<Real>& x) { return gauge<Real>::size(x.rounded()); }
    static int bits() { return 2 * gauge<Real>::bits(); }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_TWOFOLD_HPP
