/// \file
/// Runs a kernel with the widest vectors that the processor has, whatever the compiler's flags.

#ifndef ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP
#define ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP

#include <odeint_phaselag/radial/numerics/scalar.hpp>
#include <odeint_phaselag/util/config.hpp>

#include <cstddef>
#include <cstdint>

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

/// The most doubles in a vector, on any processor.
inline constexpr std::size_t most_lanes = 8;

#if defined(__GNUC__)

struct two_lanes
{
    static constexpr std::size_t width = 2;
    using pack = double __attribute__((vector_size(16)));
    using real_pack = pack;
    using bit_pack = std::uint64_t __attribute__((vector_size(16)));
};

#else

using two_lanes = one_lane<double>;

#endif

// MinGW does not align its stack for wider vectors.
#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)

struct four_lanes
{
    static constexpr std::size_t width = 4;
    using pack = double __attribute__((vector_size(32)));
    using real_pack = pack;
    using bit_pack = std::uint64_t __attribute__((vector_size(32)));
};

struct eight_lanes
{
    static constexpr std::size_t width = 8;
    using pack = double __attribute__((vector_size(64)));
    using real_pack = pack;
    using bit_pack = std::uint64_t __attribute__((vector_size(64)));
};

template <class Kernel>
__attribute__((target("avx2,fma"))) void run_avx2(const Kernel& kernel)
{
    kernel.template run<four_lanes>();
}

template <class Kernel>
__attribute__((target("avx512f,avx2,fma"))) void run_avx512(const Kernel& kernel)
{
    kernel.template run<eight_lanes>();
}

inline std::size_t processor_lanes()
{
    static const std::size_t width = []() -> std::size_t {
        // The solver may be called from a static initialiser, before this has run by itself.
        __builtin_cpu_init();
        if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
            return 2;
        return __builtin_cpu_supports("avx512f") ? 8 : 4;
    }();
    return width;
}

template <class Kernel>
void run_vectorised(const Kernel& kernel, std::size_t width = processor_lanes())
{
    if (width == 8)
        run_avx512(kernel);
    else if (width == 4)
        run_avx2(kernel);
    else
        kernel.template run<two_lanes>();
}

#else

inline std::size_t processor_lanes()
{
    return two_lanes::width;
}

template <class Kernel>
void run_vectorised(const Kernel& kernel, std::size_t /*width*/ = processor_lanes())
{
    kernel.template run<two_lanes>();
}

#endif

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_NUMERICS_SIMD_HPP
