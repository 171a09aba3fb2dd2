/// \file
/// What a multistep method remembers, as rows of one allocation.

#ifndef ODEINT_PHASELAG_CORE_HISTORY_HPP
#define ODEINT_PHASELAG_CORE_HISTORY_HPP

#include <odeint_phaselag/core/dynamics.hpp>
#include <odeint_phaselag/util/lanes.hpp>

#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// The distance between rows of `size` values. Long rows are an odd number of cache lines apart,
/// or a size that is a power of two would put all of them in the same cache sets. Rows of one
/// value are kept apart too, or the compiler packs their stores, and the next step waits for that.
constexpr std::size_t row_stride(std::size_t size)
{
    return size <= 2 ? 2 : size <= 4 ? 4 : ((size + 7) / 8 | 1) * 8;
}

/// The rows at grid point n. Age 0 is n, age 1 is n - 1, and so on.
template <class Real, std::size_t Steps>
struct history_rows
{
    /// The recurrence needs this many past excesses. The other two rows of their ring are spare.
    static constexpr std::size_t excesses = Steps - 2;
    /// The compensated sums take the first rows.
    static constexpr std::size_t sums = 4;
    static constexpr std::size_t count = 6 + 2 * Steps;

    /// q_n, and what its compensated sum carries.
    Real* position() const { return data; }
    Real* position_error() const { return data + stride; }
    /// (q_(n+1) - q_n) / h in units of momentum, and what its compensated sum carries.
    Real* difference() const { return data + 2 * stride; }
    Real* difference_error() const { return data + 3 * stride; }
    /// The last state handed out, to notice a change. On the grid its position is position().
    Real* shown_position() const { return data + 4 * stride; }
    Real* shown_momentum() const { return data + 5 * stride; }
    Real* force(std::size_t age) const
    {
        // An offset in bytes goes into the address as it is, which saves an instruction for each
        // age.
        using byte = std::conditional_t<std::is_const_v<Real>, const char, char>;
        return reinterpret_cast<Real*>(reinterpret_cast<byte*>(data + 6 * stride) +
                                       slot[age] * slot_stride);
    }
    /// The second difference of q over h^2, in units of force, less the force.
    Real* excess(std::size_t age) const { return force(age) + stride; }

    probe_rows<Real> for_probe() const
    {
        return {difference(), mobility, excess(Steps - 1), excess(Steps - 2)};
    }

    /// Takes a momentum or force of coordinate i to a velocity or acceleration.
    Real per_mass(std::size_t i, const Real& value) const
    {
        return mobility ? Real(mobility[i] * value) : value;
    }

    template <class Lanes>
    BOOST_FORCEINLINE typename Lanes::pack per_mass_at(Lanes at,
                                                       const typename Lanes::pack& value) const
    {
        using pack = typename Lanes::pack;
        return mobility ? pack(at.load(mobility) * value) : value;
    }

    Real* data;
    std::size_t size;
    std::size_t stride;
    const std::size_t* slot;
    std::size_t slot_stride;
    /// The inverse masses; null if all are 1.
    const Real* mobility;
};

/// Forces and excesses lie in a ring, so a step copies nothing.
template <class Real, std::size_t Steps>
class history
{
public:
    using rows_type = history_rows<Real, Steps>;

    history() = default;

    history(std::size_t size, buffer<Real> mobility)
        : m_size(size), m_data(rows_type::count * row_stride(size)), m_mobility(std::move(mobility))
    {
    }

    std::size_t size() const { return m_size; }
    const buffer<Real>& mobility() const { return m_mobility; }

    /// `Extent` is size(), where that is known at compile time, or 0.
    template <std::size_t Extent = 0>
    BOOST_FORCEINLINE rows_type rows()
    {
        return view<Extent, Real>(m_data.data());
    }

    history_rows<const Real, Steps> rows() const { return view<0, const Real>(m_data.data()); }

    /// Ages every row by one; the oldest becomes age 0.
    void rotate() { m_newest = (m_newest == 0 ? Steps : m_newest) - 1; }

private:
    template <std::size_t Extent, class T>
    BOOST_FORCEINLINE history_rows<T, Steps> view(T* data) const
    {
        const std::size_t size = Extent != 0 ? Extent : m_size;
        // A known stride is multiplied into the table of slots.
        constexpr std::size_t known = Extent != 0 ? 2 * row_stride(Extent) * sizeof(Real) : 1;
        return {data,
                size,
                row_stride(size),
                ring<known>.data() + m_newest,
                Extent != 0 ? 1 : 2 * row_stride(size) * sizeof(Real),
                m_mobility.empty() ? nullptr : m_mobility.data()};
    }

    static constexpr std::array<std::size_t, 2 * Steps> two_turns(std::size_t stride)
    {
        std::array<std::size_t, 2 * Steps> slots{};
        for (std::size_t i = 0; i < slots.size(); ++i)
            slots[i] = i % Steps * stride;
        return slots;
    }

    template <std::size_t Stride>
    static constexpr std::array<std::size_t, 2 * Steps> ring = two_turns(Stride);

    std::size_t m_size = 0;
    std::size_t m_newest = 0;
    buffer<Real> m_data;
    buffer<Real> m_mobility;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_HISTORY_HPP
