/// \file
/// Runs a kernel with the widest vectors that the processor has, whatever the compiler's flags.

#ifndef ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP
#define ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP

#include <odeint_phaselag/radial/numerics/scalar.hpp>
#include <odeint_phaselag/util/config.hpp>

// A kernel has a member template run<Lanes>(), which is inlined into one function for each
// instruction set. Vectors live only in its local variables, and are never passed by value, so no
// type or calling convention depends on the instruction set.

namespace odeint_phaselag::detail::radial {

/// One number at a time.
template <class Scalar>
struct one_lane
{
    static constexpr std::size_t width = 1;
    using pack = Scalar;
    using real_pack = double;
    using bit_pack = std::uint64_t;
};

#if defined(__GNUC__)
template <std::size_t Width>
struct vector_lanes
{
    static constexpr std::size_t width = Width;
    using pack __attribute__((vector_size(8 * Width))) = double;
    using real_pack = pack;
    using bit_pack __attribute__((vector_size(8 * Width))) = std::uint64_t;
};
using two_lanes = vector_lanes<2>;
#else
using two_lanes = one_lane<double>;
#endif

// MinGW does not align its stack for wider vectors.
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)

template <class Kernel>
__attribute__((target("avx2,fma"))) void run_avx2(const Kernel& kernel)
{
    kernel.template run<vector_lanes<4>>();
}

template <class Kernel>
__attribute__((target("avx512f,avx2,fma"))) void run_avx512(const Kernel& kernel)
{
    kernel.template run<vector_lanes<8>>();
}

#endif

inline std::size_t processor_lanes()
{
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
    // The solver may be called from a static initialiser, before this has run by itself.
    __builtin_cpu_init();
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") ? 8 : 4;
#endif
    return two_lanes::width;
}

template <class Kernel>
void run_vectorised(const Kernel& kernel, [[maybe_unused]] std::size_t width = processor_lanes())
{
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
    if (width > 2)
        return width == 8 ? run_avx512(kernel) : run_avx2(kernel);
#endif
    kernel.template run<two_lanes>();
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP
