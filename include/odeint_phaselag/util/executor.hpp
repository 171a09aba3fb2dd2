/// \file
/// Runs the passes of a step, with hints to the memory system where the rows outgrow the caches.

#ifndef ODEINT_PHASELAG_UTIL_EXECUTOR_HPP
#define ODEINT_PHASELAG_UTIL_EXECUTOR_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <cstddef>
#include <cstdint>
#include <type_traits>

#if defined(__GNUC__) && defined(__SSE2__)
#include <emmintrin.h>
#define ODEINT_PHASELAG_STREAMING
#endif

namespace odeint_phaselag::detail {

/// From this many coordinates on, the rows of a run take 60 MB or more.
inline constexpr std::size_t uncached_size = std::size_t(1) << 18U;

#if defined(ODEINT_PHASELAG_STREAMING)

/// A pass has more rows than the hardware prefetcher follows, and rows that are only written need
/// not be fetched first.
struct streaming_lanes : lanes<double, widest_lanes<double>>
{
    static constexpr std::size_t width = widest_lanes<double>;
    static constexpr std::size_t ahead = 40;

    BOOST_FORCEINLINE pack load(const double* row) const
    {
        __builtin_prefetch(row + index + ahead);
        return lanes::load(row);
    }

    BOOST_FORCEINLINE void overwrite(double* row, const pack& value) const
    {
        if (reinterpret_cast<std::uintptr_t>(row) % sizeof(__m128d) != 0)
            return store(row, value);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < width; j += 2)
            _mm_stream_pd(row + index + j, __m128d{value[j], value[j + 1]});
    }

    BOOST_FORCEINLINE mask differ(const double* a, const double* b) const
    {
        return reinterpret_cast<mask>(load(a)) ^ reinterpret_cast<mask>(load(b));
    }
};

/// Applies `kernel` to all but the last few coordinates, and moves `begin` to those.
template <class Kernel>
BOOST_NOINLINE bool stream(std::size_t& begin, std::size_t end, const Kernel kernel)
{
    constexpr std::size_t width = streaming_lanes::width;
    streaming_lanes::mask flags{};
    std::size_t i = begin;
    for (; i + width + streaming_lanes::ahead <= end; i += width)
        flags = accumulate_flags(kernel, streaming_lanes{{i}}, flags);
    _mm_sfence();
    begin = i;
    bool flagged = false;
    for (std::size_t j = 0; j < width; ++j)
        flagged = flagged || flags[j] != 0;
    return flagged;
}

#endif

/// `sweep` over the part [begin, end) of rows of `size` values.
template <class Real, class Kernel>
BOOST_FORCEINLINE bool sweep_part(std::size_t begin, std::size_t end,
                                  [[maybe_unused]] std::size_t size, const Kernel& kernel)
{
    bool flagged = false;
#if defined(ODEINT_PHASELAG_STREAMING)
    if constexpr (std::is_same_v<Real, double>)
        if (BOOST_UNLIKELY(size >= uncached_size))
            flagged = stream(begin, end, kernel);
#endif
    return sweep<Real>(begin, end, kernel) || flagged;
}

/// Runs the passes of a step on the calling thread.
struct serial_executor
{
    static constexpr bool distributed = false;

    template <class Real, std::size_t Extent, class Kernel>
    BOOST_FORCEINLINE static bool run(std::size_t size, const Kernel& kernel)
    {
        if constexpr (Extent == 0)
            return sweep_part<Real>(0, size, size, kernel);
        else
            return sweep<Real, Extent>(0, size, kernel);
    }
};

} // namespace odeint_phaselag::detail

#undef ODEINT_PHASELAG_STREAMING

#endif // ODEINT_PHASELAG_UTIL_EXECUTOR_HPP
