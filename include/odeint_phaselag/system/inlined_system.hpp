/// \file
/// A system on a small state, for the routine step.

#ifndef ODEINT_PHASELAG_SYSTEM_INLINED_SYSTEM_HPP
#define ODEINT_PHASELAG_SYSTEM_INLINED_SYSTEM_HPP

#include <odeint_phaselag/system/adapter.hpp>
#include <odeint_phaselag/system/convention.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <cstdint>
#include <limits>

namespace odeint_phaselag::detail {

/// Stands in for a system_adapter with a direct layout. It knows the functor's type and lives on
/// the stack, so the compiler can inline the functor and keep its arguments in registers.
template <class Traits, class Arguments, class Access, class System, bool SecondOrder>
class inlined_system
{
    using real = typename Traits::real;
    using time = typename Traits::time;

public:
    /// The number of values in a row of the layout.
    static constexpr std::size_t extent = SecondOrder ? Traits::coordinates : Traits::values;

    BOOST_FORCEINLINE explicit inlined_system(System& system) : m_system(system) {}

    static constexpr bool has_positions() { return SecondOrder; }
    static constexpr std::size_t values() { return Traits::values; }
    std::uint64_t evaluations() const { return m_evaluations; }

    BOOST_FORCEINLINE state_rows<real> arguments()
    {
        return rows_of(m_objects.position(), m_objects.momentum());
    }

    BOOST_FORCEINLINE state_rows<const real> evaluated_state() { return arguments(); }

    /// Gives NaN if the functor changes its state.
    BOOST_FORCEINLINE derivative_rows<real> evaluate(const time& t)
    {
        constexpr std::size_t count = Arguments::is_flat ? Traits::values : Traits::coordinates;
        constexpr bool may_write = Arguments::template may_write<System, time>();
        std::array<real, Traits::values> before;
        if constexpr (may_write) {
            std::copy_n(Access::data(m_objects.position()), count, before.data());
            std::copy_n(Access::data(m_objects.momentum()), Traits::values - count,
                        before.data() + count);
        }
        // Functors leave out derivatives that are always zero.
        std::fill_n(Access::data(m_objects.rate()), count, real(0));
        std::fill_n(Access::data(m_objects.force()), count, real(0));
        ++m_evaluations;
        m_objects.evaluate(m_system, t, true);
        const state_rows<real> found = rows_of(m_objects.rate(), m_objects.force());
        if constexpr (may_write)
            if (!are_unchanged(before.data(), Access::data(m_objects.position()), count) ||
                !are_unchanged(before.data() + count, Access::data(m_objects.momentum()),
                               Traits::values - count))
                *found.momentum = std::numeric_limits<real>::quiet_NaN();
        return {gives_rate(Arguments::template kind<System>) ? found.position : nullptr,
                found.momentum};
    }

private:
    template <class Q, class P>
    BOOST_FORCEINLINE static state_rows<real> rows_of(Q& q, P& p)
    {
        if constexpr (SecondOrder)
            return {Access::data(q), Access::data(p) + (Arguments::is_flat ? extent : 0)};
        else
            return {nullptr, Access::data(q)};
    }

    System& m_system;
    alignas(Traits::alignment) alignas(Arguments) Arguments m_objects;
    std::uint64_t m_evaluations = 0;
};

/// Stands in for a row_system, if the functor takes its rows as they are.
template <class Traits, class System>
class inlined_row_system
{
    using row = typename Traits::row;

public:
    BOOST_FORCEINLINE explicit inlined_row_system(System& system) : m_system(system) {}

    std::uint64_t evaluations() const { return m_evaluations; }

    BOOST_FORCEINLINE void derive(row& x, row& dxdt, const typename Traits::time& t)
    {
        ++m_evaluations;
        dxdt = {};
        m_system(x, dxdt, t);
    }

private:
    System& m_system;
    std::uint64_t m_evaluations = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_INLINED_SYSTEM_HPP
