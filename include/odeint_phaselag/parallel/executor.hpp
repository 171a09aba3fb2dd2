/// \file
/// Runs a kernel over all coordinates, on the calling thread or on OpenMP's.

#ifndef ODEINT_PHASELAG_PARALLEL_EXECUTOR_HPP
#define ODEINT_PHASELAG_PARALLEL_EXECUTOR_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <type_traits>

#if defined(__GNUC__) && defined(__SSE2__)
#include <emmintrin.h>
#define ODEINT_PHASELAG_STREAMING
#endif

namespace odeint_phaselag::detail {
inline namespace ODEINT_PHASELAG_INSTRUCTION_SET {

/// From this many coordinates on, the rows of a run take 50 MB or more.
inline constexpr std::size_t uncached_size = std::size_t(1) << 18U;

/// A kernel asks for hints to the memory system by declaring `streams`.
template <class Kernel, class = void>
inline constexpr bool wants_streaming = false;

template <class Kernel>
inline constexpr bool wants_streaming<Kernel, std::enable_if_t<Kernel::streams>> = true;

#if defined(ODEINT_PHASELAG_STREAMING)

/// For rows that outgrow the caches. A pass has more rows than the hardware prefetcher follows, and
/// a row that is only written need not be fetched first.
struct streaming_lanes : lanes<double, widest_lanes<double>>
{
    static constexpr std::size_t width = widest_lanes<double>;
    static constexpr std::size_t ahead = 40;

    BOOST_FORCEINLINE pack load(const double* row) const
    {
        __builtin_prefetch(row + index + ahead);
        return lanes::load(row);
    }

    BOOST_FORCEINLINE pack load_padded(const double* row) const { return load(row); }

    BOOST_FORCEINLINE void overwrite(double* row, const pack& value) const
    {
        if (reinterpret_cast<std::uintptr_t>(row) % sizeof(__m128d) != 0)
            return store(row, value);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < width; j += 2)
            _mm_stream_pd(row + index + j, __m128d{value[j], value[j + 1]});
    }
};

/// Applies `kernel` to all but the last few coordinates, and moves `begin` to those.
template <class Kernel, std::size_t Count>
BOOST_NOINLINE void stream(std::size_t& begin, std::size_t end, const Kernel kernel,
                           packs<streaming_lanes, Count>& result)
{
    constexpr std::size_t width = streaming_lanes::width;
    packs<streaming_lanes, Count> largest{};
    std::size_t i = begin;
    for (; i + width + streaming_lanes::ahead <= end; i += width)
        apply_kernel<false, Kernel, streaming_lanes, Count>(kernel, streaming_lanes{{i}}, largest);
    _mm_sfence();
    begin = i;
    result = largest;
}

#endif

/// `sweep` over the part [begin, end) of rows of `size` values.
template <class Real, class Kernel>
BOOST_FORCEINLINE maxima<Real, Kernel> sweep_part(std::size_t begin, std::size_t end,
                                                  [[maybe_unused]] std::size_t size,
                                                  const Kernel& kernel)
{
    constexpr std::size_t count = kernel_results<Real, Kernel>;
    packs<lanes<Real, widest_lanes<Real>>, count> largest{};
#if defined(ODEINT_PHASELAG_STREAMING)
    if constexpr (std::is_same_v<Real, double> && wants_streaming<Kernel>)
        if (BOOST_UNLIKELY(size >= uncached_size))
            stream<Kernel, count>(begin, end, kernel, largest);
#endif
    return sweep<Real>(begin, end, kernel, largest);
}

struct serial_executor
{
    template <class Real, class Kernel>
    BOOST_FORCEINLINE static maxima<Real, Kernel> run(std::size_t size, const Kernel& kernel)
    {
        return sweep_part<Real>(0, size, size, kernel);
    }
};

/// The schedule is static, so that each part of the history stays in one core's cache. odeint's
/// run-time schedule is chosen for single elements.
struct threaded_executor
{
    template <class Real, class Kernel>
    static maxima<Real, Kernel> run(std::size_t size, const Kernel& kernel)
    {
        constexpr std::size_t grain = 1024;
        constexpr std::size_t most_chunks = 256;
        if (size < 8 * grain)
            return run_chunk<Real>(0, size, size, kernel);

        // Chunks that depend on the size alone give the same bits for any number of threads.
        const std::size_t length = (size / most_chunks / grain + 1) * grain;
        const std::size_t chunks = (size + length - 1) / length;
        std::array<maxima<Real, Kernel>, most_chunks> found;
#if defined(_OPENMP)
#pragma omp parallel for schedule(static)
#endif
        for (std::size_t c = 0; c < chunks; ++c)
            found[c] =
                run_chunk<Real>(c * length, (std::min)((c + 1) * length, size), size, kernel);

        for (std::size_t c = 1; c < chunks; ++c)
            std::transform(found[c].begin(), found[c].end(), found[0].begin(), found[0].begin(),
                           reduction_of<Kernel>::template combine<lanes<Real, 1>>);
        return found[0];
    }

private:
    template <class Real, class Kernel>
    BOOST_NOINLINE static maxima<Real, Kernel> run_chunk(std::size_t begin, std::size_t end,
                                                         std::size_t size, const Kernel kernel)
    {
        return sweep_part<Real>(begin, end, size, kernel);
    }
};

} // namespace ODEINT_PHASELAG_INSTRUCTION_SET
} // namespace odeint_phaselag::detail

#undef ODEINT_PHASELAG_STREAMING

#endif // ODEINT_PHASELAG_PARALLEL_EXECUTOR_HPP
