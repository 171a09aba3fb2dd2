/// \file
/// What a symmetric multistep method remembers, as rows of one allocation.

#ifndef ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP
#define ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP

#include <odeint_phaselag/system/form.hpp>
#include <odeint_phaselag/util/buffer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// The rows at grid point n. Age 0 is n, age 1 is n - 1, and so on. Age -1 is room for n + 1.
template <class Real, std::size_t Steps>
struct history_rows
{
    /// q_n, and the rounding error that its compensated sum carries.
    Real* position() const { return data; }
    Real* position_error() const { return data + stride; }
    /// m (q_(n+1) - q_n) / h, and its rounding error.
    Real* difference() const { return data + 2 * stride; }
    Real* difference_error() const { return data + 3 * stride; }
    /// The state at n + 1. Only a small state has these rows.
    state_rows<Real> prediction() const { return {data + 4 * stride, data + 5 * stride}; }

    Real* force(std::size_t age) const { return pairs + place[age + 1] * 2 * stride; }
    /// m (q_(n+1) - 2 q_n + q_(n-1)) / h^2 - f_n
    Real* excess(std::size_t age) const { return force(age) + stride; }
    Real* next_force() const { return pairs + place[0] * 2 * stride; }
    Real* next_excess() const { return next_force() + stride; }

    Real* data;
    std::size_t size;
    std::size_t stride;
    /// The rows of forces and excesses, and the place of each age among them.
    Real* pairs;
    const std::size_t* place;
    /// Null if all masses are 1.
    const std::remove_const_t<Real>* inverse_mass;
};

/// The forces and excesses lie in a ring, so a step copies nothing. Those of a `Small` state lie in
/// a window that slides down a longer block, so that each age is at a constant offset. Now and then
/// the window is copied back to the top.
template <class Real, std::size_t Steps, bool Small>
class history
{
public:
    explicit history(std::size_t size = 0)
        : m_size(size), m_stride(size == 0 ? 0 : row_stride(size)),
          m_data((fixed_rows + 2 * (Small ? top + 1 + Steps : Steps)) * m_stride)
    {
    }

    std::size_t size() const { return m_size; }

    /// `Extent` is size(), where that is known at compile time, or 0.
    template <std::size_t Extent = 0>
    BOOST_FORCEINLINE history_rows<Real, Steps> rows(const Real* inverse_mass)
    {
        return view<Extent, Real>(m_first, inverse_mass);
    }

    history_rows<const Real, Steps> rows(const Real* inverse_mass) const
    {
        return view<0, const Real>(m_first, inverse_mass);
    }

    /// The rows as they will be after rotate().
    history_rows<const Real, Steps> rotated_rows(const Real* inverse_mass) const
    {
        return view<0, const Real>((m_first == 0 ? Steps : m_first) - 1, inverse_mass);
    }

    /// Ages every row by one.
    BOOST_FORCEINLINE void rotate()
    {
        m_first = (!Small && m_first == 0 ? Steps : m_first) - 1;
        if (Small && BOOST_UNLIKELY(m_first == 0))
            slide_back();
    }

    /// The rows that are in use: the position, the difference and the error of each, then the
    /// forces and then the excesses, the newest first.
    static constexpr std::size_t listed_rows = 4 + Steps + (Steps - 2);

    std::vector<Real> list() const
    {
        std::vector<Real> values(listed_rows * m_size);
        for (std::size_t row = 0; row < listed_rows; ++row)
            std::copy_n(listed(row), m_size, values.data() + row * m_size);
        return values;
    }

    void assign(const std::vector<Real>& values)
    {
        for (std::size_t row = 0; row < listed_rows; ++row)
            std::copy_n(values.data() + row * m_size, m_size, listed(row));
    }

private:
    static constexpr std::size_t fixed_rows = Small ? 6 : 4;

    /// How far the window slides. The whole block should stay in the fastest cache.
    static constexpr std::size_t top = Small ? 4 * Steps : 0;

    Real* listed(std::size_t row) const
    {
        const history_rows<Real, Steps> all = view<0, Real>(m_first, nullptr);
        return row < 4           ? all.data + row * all.stride
               : row < 4 + Steps ? all.force(row - 4)
                                 : all.excess(row - 4 - Steps);
    }

    BOOST_NOINLINE void slide_back()
    {
        const Real* window = rows(nullptr).force(0);
        m_first = top;
        std::copy_n(window, 2 * Steps * m_stride, rows(nullptr).force(0));
    }

    template <std::size_t Extent, class T>
    BOOST_FORCEINLINE history_rows<T, Steps> view(std::size_t first, const Real* inverse_mass) const
    {
        const std::size_t size = Extent != 0 ? Extent : m_size;
        const std::size_t stride = Extent != 0 ? row_stride(Extent) : m_stride;
        T* data = const_cast<T*>(m_data.data());
        return {data,
                size,
                stride,
                data + (fixed_rows + (Small ? 2 * first : 0)) * stride,
                places.data() + (Small ? 0 : first),
                inverse_mass};
    }

    static constexpr std::array<std::size_t, 2 * Steps> places = [] {
        std::array<std::size_t, 2 * Steps> all{};
        for (std::size_t i = 0; i < all.size(); ++i)
            all[i] = Small ? i : i % Steps;
        return all;
    }();

    std::size_t m_size;
    std::size_t m_stride;
    /// The place of age -1.
    std::size_t m_first = top;
    buffer<Real> m_data;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_HISTORY_HPP
