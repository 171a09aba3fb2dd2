/// \file
/// A system_adapter whose layout is known at compile time.

#ifndef ODEINT_PHASELAG_SYSTEM_SIZED_SYSTEM_HPP
#define ODEINT_PHASELAG_SYSTEM_SIZED_SYSTEM_HPP

#include <odeint_phaselag/system/adapter.hpp>

#include <cstddef>
#include <cstdint>

namespace odeint_phaselag::detail {

/// For the routine steps of a state that has a fixed size, but is not small. Its layout is direct.
template <class Traits, bool SecondOrder>
struct sized_system
{
    using real = typename Traits::real;
    using time = typename Traits::time;

    /// The number of values in a row of the layout.
    static constexpr std::size_t extent = SecondOrder ? Traits::coordinates : Traits::values;

    static constexpr bool has_positions() { return SecondOrder; }
    std::uint64_t evaluations() const { return adapter.evaluations(); }
    state_rows<real> arguments() { return adapter.arguments(); }
    state_rows<const real> evaluated_state() const { return adapter.evaluated_state(); }
    state_rows<real> prediction() { return adapter.prediction(); }
    bool holds_prediction() const { return adapter.holds_prediction(); }

    BOOST_FORCEINLINE derivative_rows<real> evaluate(const time& t)
    {
        return adapter.evaluate_in_place(t, SecondOrder);
    }

    system_adapter<real, time>& adapter;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_SIZED_SYSTEM_HPP
