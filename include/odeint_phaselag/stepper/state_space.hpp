/// \file
/// The types that follow from a stepper's template arguments, and operations on its states.

#ifndef ODEINT_PHASELAG_STEPPER_STATE_SPACE_HPP
#define ODEINT_PHASELAG_STEPPER_STATE_SPACE_HPP

#include <odeint_phaselag/system/functor_adapter.hpp>

#include <array>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// Treats flat states and pairs alike.
template <class Arguments, class Value, class Time, class Algebra, class Operations>
class state_space
{
    static_assert(is_real_v<Time>, "odeint_phaselag: Time must be a floating-point type");

    using position_type = typename Arguments::position_type;

public:
    using arguments_type = Arguments;
    using state_type = typename Arguments::state_type;
    using value_type = Value;
    using time = Time;
    using algebra_type = Algebra;
    using operations_type = Operations;
    /// A stepper works in the precision of its state.
    using real = scalar_t<local_t<position_type>, Value>;
    using access_type = state_access<real, Algebra, Operations>;
    using owners_type = owners<real, position_type>;

    /// The number of reals in a state, if its type fixes that; otherwise 0.
    static constexpr std::size_t object_extent = access_type::template extent<position_type>;
    static constexpr std::size_t extent = (Arguments::is_flat ? 1 : 2) * object_extent;

    /// Whether objects of these types have that size, and can stand on the stack.
    template <class... Objects>
    static constexpr bool are_fixed = ((access_type::template extent<Objects> == object_extent &&
                                        std::is_default_constructible_v<Objects>)&&...);
    static constexpr bool is_fixed =
        extent != 0 && extent <= most_fixed_values && std::is_floating_point_v<real> &&
        !owners_type::distributed &&
        are_fixed<position_type, typename Arguments::momentum_type, typename Arguments::rate_type,
                  typename Arguments::force_type>;

    using traits = state_traits<
        real, Time,
        std::conditional_t<is_fixed, serial_executor, typename algebra_traits<Algebra>::executor>,
        is_fixed ? extent : 0, Arguments::is_flat, owners_type::distributed>;
    using adapter_type = functor_adapter<traits, Arguments, access_type>;

    explicit state_space(const Algebra& algebra) : access(algebra) {}

    /// The number of reals in a state.
    template <class State>
    std::size_t values(const State& x) const
    {
        return (Arguments::is_flat ? 1 : 2) *
               access.template values_in<position_type>(Arguments::position_of(x));
    }

    template <class State>
    state_type copy_of(const State& x) const
    {
        using momentum_type = typename Arguments::momentum_type;
        if constexpr (Arguments::is_flat)
            return access.template copy_of<state_type>(x);
        else
            return {access.template copy_of<position_type>(Arguments::position_of(x)),
                    access.template copy_of<momentum_type>(Arguments::momentum_of(x))};
    }

    template <class Out, class In>
    void match_size(Out& out, const In& in) const
    {
        access.match_size(Arguments::position_of(out), Arguments::position_of(in));
        access.match_size(Arguments::momentum_of(out), Arguments::momentum_of(in));
    }

    template <class Out, class In>
    void assign(Out& out, const In& in) const
    {
        access.copy(Arguments::position_of(in), Arguments::position_of(out));
        if constexpr (!Arguments::is_flat)
            access.copy(Arguments::momentum_of(in), Arguments::momentum_of(out));
    }

    /// The reals of a state, in the order of their storage.
    template <class State>
    std::vector<real> read(const State& x) const
    {
        std::vector<real> stored(values(x));
        access.read(Arguments::position_of(x), stored.data());
        if constexpr (!Arguments::is_flat)
            access.read(Arguments::momentum_of(x), stored.data() + stored.size() / 2);
        return stored;
    }

    template <class State>
    void write(State& x, const real* stored) const
    {
        access.write(Arguments::position_of(x), stored);
        if constexpr (!Arguments::is_flat)
            access.write(Arguments::momentum_of(x), stored + values(x) / 2);
    }

    /// Sets x to the state that compute(rows) writes in this layout.
    template <class State, class Compute>
    void write_from_layout(State& x, const state_layout& layout, const Compute& compute) const
    {
        const std::size_t size = layout.size();
        // A small state needs no allocation.
        std::array<real, 128> local;
        std::vector<real> allocated(
            2 * size + layout.values > local.size() ? 2 * size + layout.values : 0);
        real* memory = allocated.empty() ? local.data() : allocated.data();
        const state_rows<real> rows{memory, memory + size};
        real* stored = memory + 2 * size;
        compute(rows);
        scatter<real>(layout, rows, {stored, stored + layout.values / 2});
        write(x, stored);
    }

    /// Whether the two members of a pair have the same size.
    template <class State>
    BOOST_FORCEINLINE bool has_equal_halves(const State& x) const
    {
        return Arguments::is_flat ||
               access.count(Arguments::position_of(x)) == access.count(Arguments::momentum_of(x));
    }

    /// Throws on all processes unless they have.
    template <class State>
    void require_equal_halves(const communicator<real>& processes, const State& x) const
    {
        if (!Arguments::is_flat && processes.any(!has_equal_halves(x)))
            fail_form("q has ", access.count(Arguments::position_of(x)), " values and p has ",
                      access.count(Arguments::momentum_of(x)));
    }

    access_type access;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STEPPER_STATE_SPACE_HPP
