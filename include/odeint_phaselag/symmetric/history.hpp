/// \file
/// What a symmetric multistep method remembers, as rows of one allocation.

#ifndef ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP
#define ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP

#include <odeint_phaselag/util/lanes.hpp>

#include <array>
#include <cstddef>
#include <type_traits>

namespace odeint_phaselag::detail {

/// The rows at grid point n. Age 0 is n, age 1 is n - 1, and so on.
template <class Real, std::size_t Steps>
struct history_rows
{
    /// The recurrence needs this many past excesses.
    static constexpr std::size_t excesses = Steps - 2;
    /// The rows that come before the ring of forces and excesses.
    static constexpr std::size_t fixed = 6;

    /// q_n, and the rounding error that its compensated sum carries.
    Real* position() const { return data; }
    Real* position_error() const { return data + stride; }
    /// m (q_(n+1) - q_n) / h, and its rounding error.
    Real* difference() const { return data + 2 * stride; }
    Real* difference_error() const { return data + 3 * stride; }
    /// The state that the caller was last given. The position is set only between grid points.
    Real* output_position() const { return data + 4 * stride; }
    Real* output_momentum() const { return data + 5 * stride; }

    Real* force(std::size_t age) const
    {
        // An offset in bytes goes into an address as it is, which saves an instruction.
        using byte = std::conditional_t<std::is_const_v<Real>, const char, char>;
        return reinterpret_cast<Real*>(reinterpret_cast<byte*>(data + fixed * stride) +
                                       slot[age] * slot_stride);
    }

    /// m (q_(n+1) - 2 q_n + q_(n-1)) / h^2 - f_n
    Real* excess(std::size_t age) const { return force(age) + stride; }

    Real* data;
    std::size_t size;
    std::size_t stride;
    const std::size_t* slot;
    std::size_t slot_stride;
    /// Null if all masses are 1.
    const std::remove_const_t<Real>* inverse_mass;
};

/// Forces and excesses lie in a ring, so a step copies nothing.
template <class Real, std::size_t Steps>
class history
{
public:
    using rows_type = history_rows<Real, Steps>;

    explicit history(std::size_t size = 0)
        : m_size(size), m_data(size == 0 ? 0 : (rows_type::fixed + 2 * Steps) * row_stride(size))
    {
    }

    std::size_t size() const { return m_size; }

    /// `Extent` is size(), where that is known at compile time, or 0.
    template <std::size_t Extent = 0>
    BOOST_FORCEINLINE rows_type rows(const Real* inverse_mass)
    {
        return view<Extent, Real>(m_newest, inverse_mass);
    }

    history_rows<const Real, Steps> rows(const Real* inverse_mass) const
    {
        return view<0, const Real>(m_newest, inverse_mass);
    }

    /// The rows as they will be after rotate().
    history_rows<const Real, Steps> rotated_rows(const Real* inverse_mass) const
    {
        return view<0, const Real>(oldest(), inverse_mass);
    }

    /// Ages every row by one; the oldest becomes age 0.
    void rotate() { m_newest = oldest(); }

    template <class Stream>
    void transfer(Stream& stream, std::size_t size)
    {
        if (Stream::loading)
            *this = history(size);
        const rows_type all = rows(nullptr);
        for (std::size_t row = 0; row < all.fixed; ++row)
            stream.row(all.data + row * all.stride, size);
        for (std::size_t age = 0; age < Steps; ++age)
            stream.row(all.force(age), size);
        for (std::size_t age = 0; age < all.excesses; ++age)
            stream.row(all.excess(age), size);
    }

private:
    std::size_t oldest() const { return (m_newest == 0 ? Steps : m_newest) - 1; }

    template <std::size_t Extent, class T>
    BOOST_FORCEINLINE history_rows<T, Steps> view(std::size_t newest,
                                                  const Real* inverse_mass) const
    {
        const std::size_t size = Extent != 0 ? Extent : m_size;
        const std::size_t stride = size == 0 ? 0 : row_stride(size);
        // A known stride is multiplied into the table of slots.
        constexpr std::size_t known = Extent != 0 ? 2 * row_stride(Extent) * sizeof(Real) : 1;
        return {const_cast<T*>(m_data.data()),
                size,
                stride,
                ring<known>.data() + newest,
                Extent != 0 ? 1 : 2 * stride * sizeof(Real),
                inverse_mass};
    }

    static constexpr std::array<std::size_t, 2 * Steps> two_turns(std::size_t stride)
    {
        std::array<std::size_t, 2 * Steps> offsets{};
        for (std::size_t i = 0; i < offsets.size(); ++i)
            offsets[i] = i % Steps * stride;
        return offsets;
    }

    template <std::size_t Stride>
    static constexpr std::array<std::size_t, 2 * Steps> ring = two_turns(Stride);

    std::size_t m_size;
    std::size_t m_newest = 0;
    buffer<Real> m_data;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP
