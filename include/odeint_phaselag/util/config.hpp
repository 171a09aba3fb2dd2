/// \file
/// Compiler support.

#ifndef ODEINT_PHASELAG_UTIL_CONFIG_HPP
#define ODEINT_PHASELAG_UTIL_CONFIG_HPP

#include <boost/config.hpp>

// One copy of a function in the program. Two inlined copies may contract multiplications and
// additions differently, and the steppers compare results bit for bit.
#if defined(BOOST_GCC)
#define ODEINT_PHASELAG_ONE_COPY __attribute__((noinline, noclone))
#else
#define ODEINT_PHASELAG_ONE_COPY BOOST_NOINLINE
#endif

// A function that runs once in a program or a run, or only when something is amiss. It is compiled
// for size, which takes much less time.
#if defined(BOOST_GCC) || defined(__clang__)
#define ODEINT_PHASELAG_COLD __attribute__((cold, noinline))
#else
#define ODEINT_PHASELAG_COLD BOOST_NOINLINE
#endif

// Loops over a stencil must be unrolled at -O2 too, or their values do not stay in registers.
#if defined(BOOST_GCC) || defined(__clang__)
#define ODEINT_PHASELAG_UNROLL _Pragma("GCC unroll 16")
#else
#define ODEINT_PHASELAG_UNROLL
#endif

// Opens a function whose sums must not be reordered. clang, unlike GCC, has no macro that tells
// when it has been allowed to do so.
#if defined(__clang__) && __clang_major__ >= 11
#define ODEINT_PHASELAG_STRICT_ARITHMETIC _Pragma("clang fp reassociate(off)")
#else
#define ODEINT_PHASELAG_STRICT_ARITHMETIC
#endif

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) ||                                     \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "odeint_phaselag: -ffast-math and -Ofast let the compiler delete the compensated sums and \
the checks for NaN. Add -fno-associative-math -fno-finite-math-only, or drop the option."
#endif

#endif // ODEINT_PHASELAG_UTIL_CONFIG_HPP
