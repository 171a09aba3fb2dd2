/// \file
/// Memory for rows of reals.

#ifndef ODEINT_PHASELAG_UTIL_BUFFER_HPP
#define ODEINT_PHASELAG_UTIL_BUFFER_HPP

#include <boost/align/aligned_allocator.hpp>

#include <cstddef>
#include <cstdint>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace odeint_phaselag::detail {

inline constexpr std::size_t cache_line = 64;

/// Aligns to a cache line. On Linux it also asks for huge pages for a large block: faults on small
/// pages would take half the time of a large system's start-up.
template <class T>
struct row_allocator : boost::alignment::aligned_allocator<T, cache_line>
{
    template <class Other>
    struct rebind
    {
        using other = row_allocator<Other>;
    };

    row_allocator() = default;

    template <class Other>
    row_allocator(const row_allocator<Other>& /*other*/)
    {
    }

    T* allocate(std::size_t count)
    {
        T* block = row_allocator::aligned_allocator::allocate(count);
#if defined(MADV_HUGEPAGE)
        constexpr std::size_t huge_page = std::size_t(1) << 21U;
        const std::size_t bytes = count * sizeof(T);
        const std::size_t skipped = huge_page - reinterpret_cast<std::uintptr_t>(block) % huge_page;
        if (bytes >= 2 * huge_page)
            ::madvise(reinterpret_cast<char*>(block) + skipped,
                      (bytes - skipped) / huge_page * huge_page, MADV_HUGEPAGE);
#endif
        return block;
    }
};

template <class Real>
using buffer = std::vector<Real, row_allocator<Real>>;

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_BUFFER_HPP
