/// \file
/// Working memory that is no part of an object's value.

#ifndef ODEINT_PHASELAG_UTIL_SCRATCH_HPP
#define ODEINT_PHASELAG_UTIL_SCRATCH_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail {

/// Rows that are allocated when they are first asked for, and then never move. Their values mean
/// nothing between steps, so a copy is empty.
template <class Real>
class scratch_rows
{
public:
    scratch_rows() = default;
    scratch_rows(const scratch_rows& /*other*/) {}
    scratch_rows(scratch_rows&&) noexcept = default;
    scratch_rows& operator=(scratch_rows other) noexcept
    {
        m_blocks.swap(other.m_blocks);
        m_size = other.m_size;
        return *this;
    }
    ~scratch_rows() = default;

    /// Sets the number of values in a row.
    void set_size(std::size_t size)
    {
        if (size != m_size)
            m_blocks.clear();
        m_size = size;
    }

    BOOST_FORCEINLINE Real* operator[](std::size_t row)
    {
        // Short rows share an allocation.
        const std::size_t shift = m_size < 256 ? 5 : 0;
        const std::size_t block = row >> shift;
        if (block >= m_blocks.size())
            allocate(block + 1, std::size_t(1) << shift);
        return m_blocks[block].data() + (row - (block << shift)) * row_stride(m_size);
    }

private:
    ODEINT_PHASELAG_COLD void allocate(std::size_t blocks, std::size_t rows_in_block)
    {
        while (m_blocks.size() < blocks)
            m_blocks.emplace_back(rows_in_block * row_stride(m_size));
    }

    std::vector<buffer<Real>> m_blocks;
    std::size_t m_size = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_SCRATCH_HPP
