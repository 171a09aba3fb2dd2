/// \file
/// The system_adapter for a user's functor and state types.

#ifndef ODEINT_PHASELAG_SYSTEM_FUNCTOR_ADAPTER_HPP
#define ODEINT_PHASELAG_SYSTEM_FUNCTOR_ADAPTER_HPP

#include <odeint_phaselag/system/adapter.hpp>
#include <odeint_phaselag/system/convention.hpp>
#include <odeint_phaselag/system/refusals.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// Owns the objects that the functor is called with, and shows states to the methods as rows.
/// Containers that are not contiguous pass through a copy.
template <class Traits, class Arguments, class Access>
class functor_adapter final : public row_system<Traits>
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using row = typename Traits::row;
    using position_type = typename Arguments::position_type;

    template <class State>
    using position_t =
        std::remove_reference_t<decltype(Arguments::position_of(std::declval<State&>()))>;
    template <class State>
    using momentum_t =
        std::remove_reference_t<decltype(Arguments::momentum_of(std::declval<State&>()))>;

    static constexpr std::size_t position_extent = Access::template extent<position_type>;
    template <class Object>
    static constexpr bool is_like_position = Access::template extent<Object> == position_extent;

public:
    /// Whether a type has the size of a small state, so that small_rows() can show its values.
    template <class State>
    static constexpr bool has_fixed_size =
        is_like_position<position_t<State>>&& is_like_position<momentum_t<State>>;

    /// Whether the methods can work in a state's own storage.
    template <class State>
    static constexpr bool is_contiguous =
        Access::template all_contiguous<position_t<State>, momentum_t<State>>;

    template <class State>
    BOOST_FORCEINLINE static auto small_rows(State& x)
    {
        auto* q = Access::data(Arguments::position_of(x));
        return state_rows<std::remove_pointer_t<decltype(q)>>{
            q, Access::data(Arguments::momentum_of(x)) +
                   (Arguments::is_flat ? Traits::values / 2 : 0)};
    }

    /// Whether the functor takes the rows of odeint's one-step methods as they are.
    static constexpr bool takes_rows = std::is_same_v<Arguments, flat_arguments<row, row>>;

    template <class State>
    functor_adapter(const Access& access, const State& x, bool refuses_writes)
        : row_system<Traits>(
              (Arguments::is_flat ? 1 : 2) *
                  access.template values_in<position_type>(Arguments::position_of(x)),
              element_width<local_t<position_type>, real>(), refuses_writes),
          m_access(access), m_rows_of_matrix(row_count(Arguments::position_of(x))),
          m_objects(access, Arguments::position_of(x), Arguments::momentum_of(x))
    {
        if (access.count(m_objects.rate()) != object_size() ||
            access.count(m_objects.force()) != object_size())
            fail<argument_error>("the Deriv type cannot be given the size of the state. Make it "
                                 "resizeable for odeint, or use the state's own type.");
        // Functors leave out derivatives that are always zero.
        access.fill_with_zeros(m_objects.rate());
        access.fill_with_zeros(m_objects.force());
        this->m_storage = rows_of(m_objects.position(), m_objects.momentum(), m_argument_copy);
        this->m_derivative = rows_of(m_objects.rate(), m_objects.force(), m_derivative_copy);
    }

    /// Whether x has the shape of the arguments.
    template <class State>
    BOOST_FORCEINLINE bool fits(const Access& access, const State& x) const
    {
        return access.template values_in<position_type>(Arguments::position_of(x)) ==
                   object_size() &&
               (Traits::is_fixed || row_count(Arguments::position_of(x)) == m_rows_of_matrix);
    }

    /// Sets the functor, and the processes, for one call of the stepper. One that also takes steps
    /// of odeint's one-step methods is bound `WithRows`.
    template <bool WithRows, class System>
    BOOST_FORCEINLINE void bind(System& system, const Access& access,
                                const communicator<real>& processes)
    {
        m_functor = std::addressof(system);
        this->m_call = &call<System>;
        this->m_may_write = Arguments::template may_write<unwrapped_t<System>, time>();
        if constexpr (!Arguments::is_flat)
            this->m_signature = Arguments::template kind<unwrapped_t<System>>;
        if constexpr (Traits::distributed)
            this->m_processes = processes;
        if constexpr (!std::is_empty_v<typename Access::algebra_type>)
            m_access = access;
        if constexpr (WithRows && takes_rows)
            this->m_derive = &derive_directly<System>;
        else if constexpr (WithRows)
            this->m_derive = &functor_adapter::derive_with_copies;
    }

    /// A state as rows, in the order of its storage.
    template <class State>
    BOOST_FORCEINLINE state_rows<const real> read(const State& x)
    {
        const state_rows<const real> rows =
            rows_of(Arguments::position_of(x), Arguments::momentum_of(x), m_state_copy);
        copy_in(Arguments::position_of(x), Arguments::momentum_of(x), m_state_copy);
        return rows;
    }

    /// Where the new value of a state goes. finish_writing(x) must follow.
    template <class State>
    BOOST_FORCEINLINE state_rows<real> begin_writing(State& x)
    {
        // A temporary range is const, but its elements are not.
        const state_rows<const real> rows =
            rows_of(Arguments::position_of(x), Arguments::momentum_of(x), m_state_copy);
        return {const_cast<real*>(rows.position), const_cast<real*>(rows.momentum)};
    }

    template <class State>
    BOOST_FORCEINLINE void finish_writing(State& x)
    {
        copy_out(m_state_copy, Arguments::position_of(x), Arguments::momentum_of(x));
    }

private:
    std::size_t total() const { return Traits::values != 0 ? Traits::values : this->values(); }
    std::size_t object_size() const { return Arguments::is_flat ? total() : total() / 2; }

    /// The reals of two objects (for a flat state, one object twice), or room for them in `copy`.
    template <class Q, class P>
    BOOST_FORCEINLINE state_rows<std::conditional_t<std::is_const_v<Q>, const real, real>>
    rows_of(Q& q, P& p, buffer<real>& copy) const
    {
        if constexpr (Access::template all_contiguous<Q, P>) {
            return {Access::data(q), Access::data(p) + (Arguments::is_flat ? total() / 2 : 0)};
        } else {
            copy.resize(total());
            return {copy.data(), copy.data() + total() / 2};
        }
    }

    template <class Q, class P>
    BOOST_FORCEINLINE void copy_in(const Q& q, const P& p, buffer<real>& copy) const
    {
        if constexpr (!Access::template all_contiguous<Q, P>) {
            // A range may be shorter than a State of fixed size.
            if constexpr (Access::template extent<position_type> != 0)
                std::fill(copy.begin(), copy.end(), real(0));
            m_access.read(q, copy.data());
            if constexpr (!Arguments::is_flat)
                m_access.read(p, copy.data() + total() / 2);
        }
    }

    template <class Q, class P>
    BOOST_FORCEINLINE void copy_out(const buffer<real>& copy, Q& q, P& p) const
    {
        if constexpr (!Access::template all_contiguous<Q, P>) {
            m_access.write(q, copy.data());
            if constexpr (!Arguments::is_flat)
                m_access.write(p, copy.data() + total() / 2);
        }
    }

    template <class System>
    ODEINT_PHASELAG_ONE_COPY static void call(system_adapter<real, time>& adapter, time t,
                                              bool with_force)
    {
        auto& self = static_cast<functor_adapter&>(adapter);
        Arguments& objects = self.m_objects;
        self.copy_out(self.m_argument_copy, objects.position(), objects.momentum());
        processes_of<Traits>(adapter).attempt([&] {
            objects.evaluate(unwrap(*static_cast<System*>(self.m_functor)), t, with_force);
            self.require_size(objects.force());
            if constexpr (!Arguments::is_flat)
                self.require_size(objects.rate());
        });
        if constexpr (Arguments::template may_write<unwrapped_t<System>, time>())
            self.copy_in(objects.position(), objects.momentum(), self.m_argument_copy);
        // A functor may have assigned new storage to its output.
        if constexpr (!Arguments::is_flat ||
                      Access::template extent<std::remove_reference_t<decltype(objects.force())>> ==
                          0)
            self.m_derivative =
                self.rows_of(objects.rate(), objects.force(), self.m_derivative_copy);
        self.copy_in(objects.rate(), objects.force(), self.m_derivative_copy);
        if constexpr (!gives_rate(Arguments::template kind<unwrapped_t<System>>))
            self.m_derivative.position = nullptr;
    }

    template <class System>
    static void derive_directly(row_system<Traits>& adapter, row& x, row& dxdt, time t)
    {
        auto& self = static_cast<functor_adapter&>(adapter);
        ++self.m_evaluations;
        // odeint does not clear its arrays, and functors leave out derivatives that are zero.
        if constexpr (Traits::is_small) {
            row result{};
            unwrap (*static_cast<System*>(self.m_functor))(x, result, t);
            // odeint reads whole packs, which is slow just after their parts were stored.
            return static_cast<void>(sweep<real, Traits::values>(0, Traits::values, [&](auto at) {
                at.store(dxdt.data(), at.gather(result.data()));
            }));
        } else if constexpr (Traits::is_fixed) {
            dxdt = {};
        }
        unwrap (*static_cast<System*>(self.m_functor))(x, dxdt, t);
        self.require_size(dxdt);
    }

    template <class Deriv>
    BOOST_FORCEINLINE void require_size(Deriv& output)
    {
        if (m_access.count(output) != object_size())
            restore_size(output);
    }

    template <class Deriv>
    ODEINT_PHASELAG_COLD void restore_size(Deriv& output)
    {
        const std::size_t size = m_access.count(output);
        output = m_access.template shaped_like<Deriv>(m_objects.position());
        m_access.fill_with_zeros(output);
        fail_form("it gave ", size, " derivatives for ", object_size(), " values");
    }

    void* m_functor = nullptr;
    Access m_access;
    std::size_t m_rows_of_matrix;
    buffer<real> m_argument_copy;
    buffer<real> m_derivative_copy;
    buffer<real> m_state_copy;
    Arguments m_objects;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_FUNCTOR_ADAPTER_HPP
