/// \file
/// The last few evaluations on an even grid, from which a multistep method can start.

#ifndef ODEINT_PHASELAG_CONTROL_SAMPLES_HPP
#define ODEINT_PHASELAG_CONTROL_SAMPLES_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <algorithm>
#include <cstddef>

namespace odeint_phaselag::detail {

template <class Real, std::size_t Capacity>
class samples
{
public:
    std::size_t count() const { return m_count; }
    bool is_full() const { return m_count == Capacity; }
    void clear() { m_count = 0; }

    /// Adds a row of `size` values, which the caller fills. There must be room.
    Real* add(std::size_t size)
    {
        m_size = size;
        m_rows.resize(Capacity * size);
        return (*this)[m_count++];
    }

    /// The oldest is number 0.
    Real* operator[](std::size_t number) { return m_rows.data() + number * m_size; }
    const Real* operator[](std::size_t number) const { return m_rows.data() + number * m_size; }

    /// The backward difference of this order, of value i, that ends at sample `last`.
    Real difference(std::size_t order, std::size_t last, std::size_t i) const
    {
        Real sum = 0;
        int binomial = 1;
        for (std::size_t j = 0; j <= order; ++j) {
            sum += static_cast<Real>(binomial) * (*this)[last - j][i];
            binomial = -binomial * static_cast<int>(order - j) / static_cast<int>(j + 1);
        }
        return sum;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_size, m_count);
        if (Stream::loading)
            m_rows.resize(Capacity * m_size);
        stream.row(m_rows.data(), m_count * m_size);
    }

private:
    std::size_t m_size = 0;
    std::size_t m_count = 0;
    buffer<Real> m_rows;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SAMPLES_HPP
