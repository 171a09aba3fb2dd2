/// \file
/// Compiler support.

#ifndef ODEINT_PHASELAG_UTIL_CONFIG_HPP
#define ODEINT_PHASELAG_UTIL_CONFIG_HPP

#include <boost/config.hpp>

// One copy of a function in the program. Two inlined copies may contract multiplications and
// additions differently, and a run must give the same bits wherever it is called from.
#if defined(BOOST_GCC)
#define ODEINT_PHASELAG_ONE_COPY __attribute__((noinline, noclone))
#else
#define ODEINT_PHASELAG_ONE_COPY BOOST_NOINLINE
#endif

// Inlines what a function calls. In a long source file, GCC would use up its allowance for inlining
// before it came to the user's functor.
#if defined(BOOST_GCC) || defined(__clang__)
#define ODEINT_PHASELAG_FLATTEN __attribute__((flatten))
#else
#define ODEINT_PHASELAG_FLATTEN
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

// The widest vectors that the compiler may use. MinGW does not align its stack for more than 16
// bytes. Code that depends on the width stands in an inline namespace of that name, so that files
// with different -march do not share definitions that differ.
#if !defined(__GNUC__)
#define ODEINT_PHASELAG_REGISTER_BYTES 0
#define ODEINT_PHASELAG_INSTRUCTION_SET scalar
#elif defined(__AVX512F__) && !defined(_WIN32)
#define ODEINT_PHASELAG_REGISTER_BYTES 64
#define ODEINT_PHASELAG_INSTRUCTION_SET simd512
#elif defined(__AVX__) && !defined(_WIN32)
#define ODEINT_PHASELAG_REGISTER_BYTES 32
#define ODEINT_PHASELAG_INSTRUCTION_SET simd256
#else
#define ODEINT_PHASELAG_REGISTER_BYTES 16
#define ODEINT_PHASELAG_INSTRUCTION_SET simd128
#endif

#if defined(_M_FP_FAST)
#error "odeint_phaselag: /fp:fast lets the compiler delete the compensated sums and the checks \
for NaN. Use /fp:precise."
#endif

#if defined(__FAST_MATH__) || defined(__ASSOCIATIVE_MATH__) ||                                     \
    (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "odeint_phaselag: -ffast-math and -Ofast let the compiler delete the compensated sums and \
the checks for NaN. Add -fno-associative-math -fno-finite-math-only, or drop the option."
#endif

#endif // ODEINT_PHASELAG_UTIL_CONFIG_HPP
