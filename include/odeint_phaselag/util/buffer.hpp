/// \file
/// Memory for rows of reals.

#ifndef ODEINT_PHASELAG_UTIL_BUFFER_HPP
#define ODEINT_PHASELAG_UTIL_BUFFER_HPP

#include <boost/align/aligned_allocator.hpp>
#include <boost/throw_exception.hpp>

#include <cstddef>
#include <new>
#include <vector>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace odeint_phaselag::detail {

inline constexpr std::size_t cache_line = 64;

/// Aligns to a cache line. On Linux a large block gets huge pages, since faults on small ones would
/// take half the time of a large system's start-up. It is mapped apart from the heap, which would
/// keep that advice after the block is freed.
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

#if defined(MADV_HUGEPAGE)
    static constexpr std::size_t large = (std::size_t(4) << 20U) / sizeof(T);

    T* allocate(std::size_t count)
    {
        if (count < large)
            return row_allocator::aligned_allocator::allocate(count);
        void* block = ::mmap(nullptr, count * sizeof(T), PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        if (block == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
            boost::throw_exception(std::bad_alloc());
        ::madvise(block, count * sizeof(T), MADV_HUGEPAGE);
        return static_cast<T*>(block);
    }

    void deallocate(T* block, std::size_t count)
    {
        if (count < large)
            row_allocator::aligned_allocator::deallocate(block, count);
        else
            ::munmap(block, count * sizeof(T));
    }
#endif
};

template <class Real>
using buffer = std::vector<Real, row_allocator<Real>>;

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_BUFFER_HPP
