/// \file
/// SIMD loops: a kernel is written once and runs on packs of any width.

#ifndef ODEINT_PHASELAG_UTIL_LANES_HPP
#define ODEINT_PHASELAG_UTIL_LANES_HPP

#include <odeint_phaselag/util/real.hpp>

#include <boost/align/aligned_allocator.hpp>

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <type_traits>
#include <utility>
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

    /// Stores to a row that the pass does not read.
    BOOST_FORCEINLINE void overwrite(Real* row, const pack& value) const { store(row, value); }

    /// Set where the bits of two rows differ.
    BOOST_FORCEINLINE mask differ(const Real* a, const Real* b) const
    {
        return reinterpret_cast<mask>(load(a)) ^ reinterpret_cast<mask>(load(b));
    }

    /// Set where |value| > bound or value is NaN.
    BOOST_FORCEINLINE static mask exceeds(const pack& value, const Real& bound)
    {
        const auto sign = reinterpret_cast<mask>(-pack{});
        return ~(reinterpret_cast<pack>(reinterpret_cast<mask>(value) & ~sign) <= bound);
    }

    /// The two halves of a mask, merged.
    template <std::size_t... I>
    BOOST_FORCEINLINE static typename lanes<Real, Width / 2>::mask
    fold(const mask& flags, std::index_sequence<I...> /*half*/)
    {
        if constexpr (Width == 2) {
            return flags[0] | flags[1];
        } else {
#if defined(__clang__) || __GNUC__ >= 12
            return __builtin_shufflevector(flags, flags, I...) |
                   __builtin_shufflevector(flags, flags, (I + Width / 2)...);
#else
            return typename lanes<Real, Width / 2>::mask{(flags[I] | flags[I + Width / 2])...};
#endif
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
    using mask = std::conditional_t<std::is_same_v<Real, float>, std::int32_t, std::int64_t>;

    const Real& load(const Real* row) const { return row[index]; }
    void store(Real* row, const Real& value) const { row[index] = value; }
    void overwrite(Real* row, const Real& value) const { row[index] = value; }

    BOOST_FORCEINLINE mask differ(const Real* a, const Real* b) const
    {
        if constexpr (widest_lanes<Real> != 1) {
            mask first = 0;
            mask second = 0;
            std::memcpy(&first, a + index, sizeof first);
            std::memcpy(&second, b + index, sizeof second);
            return first ^ second;
        } else {
            return a[index] != b[index];
        }
    }

    static mask exceeds(const Real& value, const Real& bound)
    {
        return !(magnitude<Real>(value) <= bound);
    }

    std::size_t index;
};

template <class Kernel, class Lanes>
BOOST_FORCEINLINE typename Lanes::mask accumulate_flags(const Kernel& kernel, Lanes at,
                                                        const typename Lanes::mask& flags)
{
    if constexpr (std::is_void_v<decltype(kernel(at))>) {
        kernel(at);
        return flags;
    } else {
        return flags | kernel(at);
    }
}

/// Applies `kernel` to [begin, end), widest packs first. A kernel returns nothing or a mask; the
/// result tells whether any mask was set. `Extent` is the length, if it is known at compile time.
template <class Real, std::size_t Extent = 0, std::size_t Width = widest_lanes<Real>, class Kernel>
BOOST_FORCEINLINE bool
sweep(std::size_t begin, std::size_t end, const Kernel& kernel,
      typename lanes<Real, Width>::mask flags = typename lanes<Real, Width>::mask())
{
    using lanes_type = lanes<Real, Width>;
    if constexpr (Extent != 0 && Extent < Width) {
        return sweep<Real, Extent, Width / 2>(
            begin, end, kernel, lanes_type::fold(flags, std::make_index_sequence<Width / 2>()));
    } else if constexpr (Extent > Width && Extent <= 4 * Width) {
        return sweep<Real, Extent - Width, Width>(
            begin + Width, end, kernel, accumulate_flags(kernel, lanes_type{begin}, flags));
    } else {
        const std::size_t stop = begin + (end - begin) / Width * Width;
        for (std::size_t i = begin; i < stop; i += Width)
            flags = accumulate_flags(kernel, lanes_type{i}, flags);
        if constexpr (Width == 1)
            return flags != 0;
        else
            return sweep<Real, Extent % Width, Width / 2>(
                stop, end, kernel, lanes_type::fold(flags, std::make_index_sequence<Width / 2>()));
    }
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_LANES_HPP
