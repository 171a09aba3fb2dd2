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

template <class Make>
using kernel_from = std::invoke_result_t<const Make&>;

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

    /// The processor can hold only a few lines that are written in parts past the cache.
    BOOST_FORCEINLINE void overwrite(double* row, const pack& value) const
    {
        if (sizeof(pack) < cache_line ||
            reinterpret_cast<std::uintptr_t>(row) % sizeof(__m128d) != 0) {
            __builtin_prefetch(row + index + ahead, 1);
            return store(row, value);
        }
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < width; j += 2)
            _mm_stream_pd(row + index + j, __m128d{value[j], value[j + 1]});
    }
};

/// `sweep` over the part [begin, end) of such rows.
template <class Kernel>
BOOST_NOINLINE maxima<double, Kernel> stream(std::size_t begin, std::size_t end,
                                             const Kernel kernel)
{
    constexpr std::size_t count = kernel_results<double, Kernel>;
    constexpr std::size_t width = streaming_lanes::width;
    packs<streaming_lanes, count> total{};
    for (; begin + width + streaming_lanes::ahead <= end; begin += width)
        apply_kernel<false, Kernel, streaming_lanes, count>(kernel, streaming_lanes{{begin}},
                                                            total);
    _mm_sfence();
    return sweep<double, 0, 1>(begin, end, kernel,
                               sweep<double, used_up, width, false>(0, 0, kernel, total));
}

#endif

/// An executor runs the kernel that make() gives over `size` coordinates. A kernel that is made
/// where it is used can stay in registers.
struct serial_executor
{
    template <class Real, class Make>
    BOOST_FORCEINLINE static maxima<Real, kernel_from<Make>> run(std::size_t size, const Make& make)
    {
        return run_part<Real>(0, size, size, make);
    }

    /// Only over [begin, end).
    template <class Real, class Make>
    BOOST_FORCEINLINE static maxima<Real, kernel_from<Make>>
    run_part(std::size_t begin, std::size_t end, [[maybe_unused]] std::size_t size,
             const Make& make)
    {
#if defined(ODEINT_PHASELAG_STREAMING)
        if constexpr (std::is_same_v<Real, double> && wants_streaming<kernel_from<Make>>)
            if (BOOST_UNLIKELY(size >= uncached_size))
                return stream(begin, end, make());
#endif
        return sweep<Real>(begin, end, make());
    }
};

/// The schedule is static, so that each part of the history stays in one core's cache. odeint's
/// run-time schedule is chosen for single elements.
struct threaded_executor
{
    template <class Real, class Make, class Kernel = kernel_from<Make>>
    static maxima<Real, Kernel> run(std::size_t size, const Make& make)
    {
        constexpr std::size_t grain = 1024;
        constexpr std::size_t most_chunks = 256;
        if (size < 8 * grain)
            return run_chunk<Real>(0, size, size, make);

        // Chunks that depend on the size alone give the same bits for any number of threads.
        const std::size_t length = (size / most_chunks / grain + 1) * grain;
        const std::size_t chunks = (size + length - 1) / length;
        std::array<maxima<Real, Kernel>, most_chunks> found;
#if defined(_OPENMP)
#pragma omp parallel for schedule(static)
#endif
        for (std::size_t c = 0; c < chunks; ++c)
            found[c] = run_chunk<Real>(c * length, (std::min)((c + 1) * length, size), size, make);

        for (std::size_t c = 1; c < chunks; ++c)
            std::transform(found[c].begin(), found[c].end(), found[0].begin(), found[0].begin(),
                           reduction_of<Kernel>::template combine<lanes<Real, 1>>);
        return found[0];
    }

private:
    template <class Real, class Make>
    BOOST_NOINLINE static maxima<Real, kernel_from<Make>>
    run_chunk(std::size_t begin, std::size_t end, std::size_t size, const Make& make)
    {
        return serial_executor::run_part<Real>(begin, end, size, make);
    }
};

} // namespace ODEINT_PHASELAG_INSTRUCTION_SET
} // namespace odeint_phaselag::detail

#undef ODEINT_PHASELAG_STREAMING

#endif // ODEINT_PHASELAG_PARALLEL_EXECUTOR_HPP
