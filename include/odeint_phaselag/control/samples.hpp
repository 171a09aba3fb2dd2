/// \file
/// The last few evaluations of one method, from which another can start.

#ifndef ODEINT_PHASELAG_CONTROL_SAMPLES_HPP
#define ODEINT_PHASELAG_CONTROL_SAMPLES_HPP

#include <odeint_phaselag/system/traits.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

template <class Traits, std::size_t Capacity>
class samples
{
    using real = typename Traits::real;

public:
    std::size_t count() const { return m_count; }
    bool is_full() const { return m_count == Capacity; }
    void clear() { m_count = 0; }

    /// Adds a row of `size` values, which the caller fills, at `spacing` after the last. There must
    /// be room.
    real* add(std::size_t size, const real& spacing)
    {
        m_size = size;
        set_size(m_rows, Capacity * size);
        m_spacings[m_count] = spacing;
        return (*this)[m_count++];
    }

    /// The oldest is number 0.
    real* operator[](std::size_t number) { return m_rows.data() + number * m_size; }
    const real* operator[](std::size_t number) const { return m_rows.data() + number * m_size; }
    const real& spacing(std::size_t number) const { return m_spacings[number]; }

    /// The backward difference of this order, of value i, that ends at sample `last`.
    real difference(std::size_t order, std::size_t last, std::size_t i) const
    {
        real sum = 0;
        int binomial = 1;
        for (std::size_t j = 0; j <= order; ++j) {
            sum += static_cast<real>(binomial) * (*this)[last - j][i];
            binomial = -binomial * static_cast<int>(order - j) / static_cast<int>(j + 1);
        }
        return sum;
    }

    /// The largest fourth difference of value i, in a full set.
    real largest_fourth_difference(std::size_t i) const
    {
        real size = 0;
        for (std::size_t last = 4; last < Capacity; ++last)
            update_max_abs(size, difference(4, last, i));
        return size;
    }

    template <class Stream>
    void transfer(Stream& stream, std::size_t size)
    {
        stream(m_count, m_spacings);
        stream.require(m_count <= Capacity);
        if (Stream::loading) {
            m_size = size;
            set_size(m_rows, m_count == 0 ? 0 : Capacity * size);
        }
        stream.row(m_rows.data(), m_count * size);
    }

private:
    std::size_t m_size = 0;
    std::size_t m_count = 0;
    std::array<real, Capacity> m_spacings{};
    typename Traits::template rows<Capacity> m_rows{};
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SAMPLES_HPP
