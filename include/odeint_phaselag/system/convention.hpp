/// \file
/// odeint's ways of writing a system, and the objects that each is called with.

#ifndef ODEINT_PHASELAG_SYSTEM_CONVENTION_HPP
#define ODEINT_PHASELAG_SYSTEM_CONVENTION_HPP

#include <odeint_phaselag/state/access.hpp>
#include <odeint_phaselag/system/form.hpp>

#include <boost/numeric/odeint/util/unwrap_reference.hpp>
#include <boost/range/iterator_range_core.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <type_traits>
#include <utility>

namespace odeint_phaselag::detail {

/// Looks through std::ref and boost::ref, and keeps constness.
template <class T>
using unwrapped_t = std::conditional_t<
    std::is_same_v<typename odeint::unwrap_reference<std::remove_const_t<T>>::type,
                   std::remove_const_t<T>>,
    T, typename odeint::unwrap_reference<std::remove_const_t<T>>::type>;

template <class T>
unwrapped_t<T>& unwrap(T& x)
{
    return x;
}

template <class T>
using pair_members = decltype(std::declval<T&>().first, std::declval<T&>().second);

template <class T>
inline constexpr bool is_pair_v = has<pair_members, unwrapped_t<T>>;

template <class T>
using iterator_pair =
    std::enable_if_t<std::is_same_v<decltype(T::first), decltype(T::second)>,
                     typename std::iterator_traits<decltype(T::first)>::iterator_category>;

/// odeint takes a pair of iterators for the range between them.
template <class T>
decltype(auto) state_view(T& x)
{
    if constexpr (has<iterator_pair, T>)
        return boost::make_iterator_range(x.first, x.second);
    else
        return (x);
}

template <class Functor>
using call_operator = decltype(&Functor::operator());

template <class Functor, class Member>
using overload_of = decltype(static_cast<Member Functor::*>(&Functor::operator()));

/// Whether a functor is known to take its first argument as const. A template cannot be asked to
/// take a const one, since a body that writes to it would not compile. So it is first asked whether
/// it has an overload for one that is not const.
template <class Qualified, class First, class... Rest>
constexpr bool only_reads()
{
    using functor = std::remove_const_t<Qualified>;
    if constexpr (!std::is_class_v<functor> || has<call_operator, functor>)
        return std::is_invocable_v<Qualified&, const First&, Rest...>;
    else if constexpr (boost::is_detected_v<overload_of, functor, void(First&, Rest...) const> ||
                       boost::is_detected_v<overload_of, functor, void(First&, Rest...)>)
        return false;
    else
        return boost::is_detected_v<overload_of, functor, void(const First&, Rest...) const> ||
               boost::is_detected_v<overload_of, functor, void(const First&, Rest...)>;
}

/// Values held within an argument start on a cache line, so that no pack of them straddles two.
template <class T>
inline constexpr std::size_t
    argument_alignment = (std::max)(alignof(T), sizeof(T) < cache_line ? 1 : cache_line);

/// The objects that a functor on a flat state is called with.
template <class State, class Deriv>
struct flat_arguments
{
    static constexpr bool is_flat = true;
    using state_type = State;
    using position_type = State;
    using momentum_type = State;
    using rate_type = Deriv;
    using force_type = Deriv;

    template <class System>
    static constexpr signature kind = signature::flat;

    template <class System, class Time>
    static constexpr bool may_write()
    {
        return !only_reads<System, State, Deriv&, Time>();
    }

    template <class T>
    static T& position_of(T& state)
    {
        static_assert(!is_pair_v<T>, "odeint_phaselag: for a pair state, use the stepper of the "
                                     "same name in namespace partitioned");
        return state;
    }

    template <class T>
    static T& momentum_of(T& state)
    {
        return state;
    }

    flat_arguments() = default;

    template <class Access, class In>
    flat_arguments(const Access& access, const In& state, const In& /*same*/)
        : x(access.template shaped_like<State>(state)),
          dxdt(access.template shaped_like<Deriv>(state))
    {
    }

    State& position() { return x; }
    State& momentum() { return x; }
    Deriv& rate() { return dxdt; }
    Deriv& force() { return dxdt; }

    template <class System, class Time>
    BOOST_FORCEINLINE void evaluate(System& system, const Time& t, bool /*with_force*/)
    {
        system(x, dxdt, t);
    }

    alignas(argument_alignment<State>) State x;
    alignas(argument_alignment<Deriv>) Deriv dxdt;
};

/// The objects that a functor on a pair state is called with.
template <class Coor, class Momentum, class CoorDeriv, class MomentumDeriv>
struct pair_arguments
{
    static constexpr bool is_flat = false;
    using state_type = std::pair<Coor, Momentum>;
    using position_type = Coor;
    using momentum_type = Momentum;
    using rate_type = CoorDeriv;
    using force_type = MomentumDeriv;

    template <class System>
    static constexpr signature kind =
        is_pair_v<System> ? signature::symplectic
        : std::conjunction_v<std::bool_constant<!is_pair_v<System>>,
                             std::is_invocable<System&, Coor&, MomentumDeriv&>>
            ? signature::force_only
            : signature::verlet;

    template <class System, class Time>
    static constexpr bool may_write()
    {
        if constexpr (kind<System> == signature::symplectic)
            return !only_reads<unwrapped_t<decltype(System::first)>, Momentum, CoorDeriv&>() ||
                   !only_reads<unwrapped_t<decltype(System::second)>, Coor, MomentumDeriv&>();
        else if constexpr (kind<System> == signature::force_only)
            return !only_reads<System, Coor, MomentumDeriv&>();
        else
            return !only_reads<System, Coor, const Momentum&, MomentumDeriv&, Time>();
    }

    template <class T>
    static auto& position_of(T& state)
    {
        static_assert(is_pair_v<T>, "odeint_phaselag: a partitioned stepper takes a pair (q, p)");
        return unwrap(unwrap(state).first);
    }

    template <class T>
    static auto& momentum_of(T& state)
    {
        return unwrap(unwrap(state).second);
    }

    pair_arguments() = default;

    template <class Access, class Q, class P>
    pair_arguments(const Access& access, const Q& coor, const P& mom)
        : q(access.template shaped_like<Coor>(coor)), p(access.template shaped_like<Momentum>(mom)),
          dqdt(access.template shaped_like<CoorDeriv>(coor)),
          dpdt(access.template shaped_like<MomentumDeriv>(coor))
    {
        require_same_order<Coor, Momentum>();
    }

    Coor& position() { return q; }
    Momentum& momentum() { return p; }
    CoorDeriv& rate() { return dqdt; }
    MomentumDeriv& force() { return dpdt; }

    template <class System, class Time>
    BOOST_FORCEINLINE void evaluate(System& system, [[maybe_unused]] const Time& t,
                                    [[maybe_unused]] bool with_force)
    {
        if constexpr (kind<System> == signature::symplectic) {
            if (with_force)
                unwrap(system.second)(q, dpdt);
            unwrap(system.first)(p, dqdt);
        } else if constexpr (kind<System> == signature::force_only) {
            system(q, dpdt);
        } else {
            static_assert(
                std::is_invocable_v<System&, Coor&, Momentum&, MomentumDeriv&, const Time&>,
                "odeint_phaselag: a partitioned stepper takes pair(coor(p, dqdt), mom(q, "
                "dpdt)), mom(q, dpdt) or sys(q, v, a, t). For sys(x, dxdt, t), use the "
                "stepper of the same name outside namespace partitioned");
            system(q, p, dpdt, t);
        }
    }

    alignas(argument_alignment<Coor>) Coor q;
    alignas(argument_alignment<Momentum>) Momentum p;
    alignas(argument_alignment<CoorDeriv>) CoorDeriv dqdt;
    alignas(argument_alignment<MomentumDeriv>) MomentumDeriv dpdt;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_CONVENTION_HPP
