/// \file
/// SIMD loops: a kernel is written once and runs on packs of any width.

#ifndef ODEINT_PHASELAG_UTIL_LANES_HPP
#define ODEINT_PHASELAG_UTIL_LANES_HPP

#include <odeint_phaselag/util/real.hpp>

#include <boost/align/aligned_allocator.hpp>

#include <cstddef>
#include <cstring>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

inline constexpr std::size_t cache_line = 64;

template <class Real>
using buffer = std::vector<Real, boost::alignment::aligned_allocator<Real, cache_line>>;

#if !defined(__GNUC__)
inline constexpr std::size_t register_bytes = 0;
#elif defined(__AVX512F__)
inline constexpr std::size_t register_bytes = 64;
#elif defined(__AVX__)
inline constexpr std::size_t register_bytes = 32;
#else
inline constexpr std::size_t register_bytes = 16;
#endif

template <class Real>
inline constexpr std::size_t widest_lanes = register_bytes != 0 && (std::is_same_v<Real, double> ||
                                                                    std::is_same_v<Real, float>)
                                                ? register_bytes / sizeof(Real)
                                                : 1;

/// `Width` neighbouring coordinates, from `index` on. Explicit packs, unlike a plain loop, are
/// vectorised at -O2 too, and need no run-time tests that twenty rows do not overlap.
template <class Real, std::size_t Width>
struct lanes
#if defined(__GNUC__)
{
    // GCC drops a dependent attribute from an alias declaration.
    // NOLINTNEXTLINE(modernize-use-using)
    typedef Real pack __attribute__((vector_size(Width * sizeof(Real))));
    using mask = decltype(pack{} < pack{});

    BOOST_FORCEINLINE pack load(const Real* row) const
    {
        pack value;
        std::memcpy(&value, row + index, sizeof value);
        return value;
    }

    BOOST_FORCEINLINE void store(Real* row, const pack& value) const
    {
        std::memcpy(row + index, &value, sizeof value);
    }

    /// Set where |value| > bound or value is NaN.
    BOOST_FORCEINLINE static mask exceeds(const pack& value, const Real& bound)
    {
        const auto sign = reinterpret_cast<mask>(-pack{});
        return ~(reinterpret_cast<pack>(reinterpret_cast<mask>(value) & ~sign) <= bound);
    }

    BOOST_FORCEINLINE static bool any(const mask& flags)
    {
        if constexpr (Width == 2) {
            return (flags[0] | flags[1]) != 0;
        } else {
            using half = lanes<Real, Width / 2>;
            typename half::mask low;
            typename half::mask high;
            std::memcpy(&low, &flags, sizeof low);
            std::memcpy(&high, reinterpret_cast<const char*>(&flags) + sizeof low, sizeof high);
            return half::any(low | high);
        }
    }

    std::size_t index;
}
#endif
;

template <class Real>
struct lanes<Real, 1>
{
    using pack = Real;
    using mask = int;

    const Real& load(const Real* row) const { return row[index]; }
    void store(Real* row, const Real& value) const { row[index] = value; }
    static mask exceeds(const Real& value, const Real& bound)
    {
        return !(magnitude<Real>(value) <= bound);
    }
    static bool any(mask flags) { return flags != 0; }

    std::size_t index;
};

/// Applies `kernel` to [begin, end), widest packs first. A kernel returns nothing or a mask; the
/// result tells whether any mask was set.
template <class Real, std::size_t Width = widest_lanes<Real>, class Kernel>
BOOST_FORCEINLINE bool sweep(std::size_t begin, std::size_t end, const Kernel& kernel)
{
    using lanes_type = lanes<Real, Width>;
    const std::size_t stop = begin + (end - begin) / Width * Width;
    bool flagged = false;
    if constexpr (std::is_void_v<decltype(kernel(lanes_type{}))>) {
        for (std::size_t i = begin; i < stop; i += Width)
            kernel(lanes_type{i});
    } else if (begin < stop) {
        typename lanes_type::mask flags{};
        for (std::size_t i = begin; i < stop; i += Width)
            flags |= kernel(lanes_type{i});
        flagged = lanes_type::any(flags);
    }
    if constexpr (Width > 1)
        flagged |= sweep<Real, Width / 2>(stop, end, kernel);
    return flagged;
}

/// Runs the passes of a step on the calling thread.
struct serial_executor
{
    template <class Real, class Kernel>
    BOOST_FORCEINLINE static bool run(std::size_t size, const Kernel& kernel)
    {
        return sweep<Real>(0, size, kernel);
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_LANES_HPP
