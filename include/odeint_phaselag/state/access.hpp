/// \file
/// Reads and writes the reals of any state.

#ifndef ODEINT_PHASELAG_STATE_ACCESS_HPP
#define ODEINT_PHASELAG_STATE_ACCESS_HPP

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/parallel/back_end.hpp>
#include <odeint_phaselag/state/structure.hpp>

#include <boost/numeric/odeint/algebra/algebra_dispatcher.hpp>
#include <boost/numeric/odeint/algebra/operations_dispatcher.hpp>
#include <boost/numeric/odeint/util/resize.hpp>
#include <boost/range/has_range_iterator.hpp>

#include <algorithm>
#include <atomic>
#include <cstddef>
#include <thread>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// Values pass between states in the order of their storage.
template <class A, class B>
constexpr void require_same_order()
{
    static_assert(storage_order<A>() * storage_order<B>() >= 0,
                  "odeint_phaselag: row-major and column-major matrices cannot be mixed in the "
                  "states of one stepper");
}

/// Containers are walked directly. The algebra is asked only about a state that nothing else can
/// open, and the operations only about elements that nothing else can open.
template <class Real, class Algebra, class Operations>
class state_access
{
public:
    using algebra_type = Algebra;
    using local_algebra = typename algebra_traits<Algebra>::local_type;

    explicit state_access(const Algebra& algebra) : m_algebra(const_cast<Algebra*>(&algebra)) {}

    template <class T>
    static constexpr bool
        needs_algebra = shape_of<T>() == shape::opaque &&
                        (std::is_same_v<local_algebra, odeint::range_algebra>
                             ? boost::has_range_iterator<T>::value
                             : !std::is_same_v<local_algebra, odeint::vector_space_algebra>);

    template <class State>
    static constexpr bool contiguous =
        !needs_algebra<local_t<State>> && is_contiguous<local_t<State>, Real>();

    template <class... States>
    static constexpr bool all_contiguous = (contiguous<States> && ...);

    /// The number of reals, if the type fixes it; otherwise 0.
    template <class State>
    static constexpr std::size_t extent = contiguous<State> ? packed_size<local_t<State>, Real>()
                                                            : 0;

    /// The reals of a contiguous state.
    template <class State>
    static auto* data(State& x)
    {
        auto& local = local_part(x);
        if constexpr (shape_of<local_t<State>>() == shape::block)
            return as_reals(first_element(local));
        else
            return as_reals(&local);
    }

    template <class State>
    static std::size_t contiguous_count(const State& x)
    {
        if constexpr (extent<State> != 0)
            return extent<State>;
        else
            return element_count(local_part(x)) * packed_size<inner_t<local_t<State>>, Real>();
    }

    template <class State>
    std::size_t count(const State& x) const
    {
        if constexpr (contiguous<State>) {
            return contiguous_count(x);
        } else if constexpr (has<member::openmp_parts, local_t<State>>) {
            std::size_t total = 0;
            for (const auto& part : local_part(x))
                total += count(part);
            return total;
        } else {
            std::size_t total = 0;
            for_each_real<false>(x, [&total](const Real& /*value*/) { ++total; });
            return total;
        }
    }

    template <class State>
    void read(const State& x, Real* out) const
    {
        for_each_with_row<false>(x, out, [](const Real& value, Real& copy) { copy = value; });
    }

    template <class State>
    void write(State& x, const Real* in) const
    {
        for_each_with_row<true>(x, in, [](Real& value, const Real& copy) { value = copy; });
    }

    /// A new object of the size of x, with storage of its own. It is a copy of x if x converts.
    template <class To, class From>
    To shaped_like(const From& x) const
    {
        require_same_order<To, From>();
        static_assert(shape_of<To>() != shape::grid,
                      "odeint_phaselag: the stepper's State must own its values. Name the plain "
                      "matrix type there; the state that is passed may still be a Map or Ref");
        if constexpr (std::is_convertible_v<const From&, To>) {
            To result = x;
            if (!shares_values(result, x))
                return result;
        }
        if constexpr (odeint::is_resizeable<To>::value && std::is_default_constructible_v<To>) {
            return resized_like<To>(x);
        } else if constexpr (std::is_convertible_v<const From&, To>) {
            fail<unsuitable_system>("copies of the state share their values. Make its type "
                                    "resizeable for odeint, or use one that owns its values.");
        } else {
            return To{};
        }
    }

    /// Visits every element, so it also confirms that opaque ones are what they seem.
    template <class State>
    void fill_with_zeros(State& x) const
    {
        for_each_real<true>(x, [](Real& value) { value = 0; });
    }

    /// Gives `out` the size of `in`, if it has another and can be resized.
    template <class Out, class In>
    void match_size(Out& out, const In& in) const
    {
        require_same_order<Out, In>();
        if constexpr (!std::is_array_v<Out> && shape_of<Out>() != shape::grid &&
                      (std::is_same_v<Out, In> || odeint::is_resizeable<Out>::value))
            if (count(out) != count(in) || row_count(out) != row_count(in))
                out = shaped_like<Out>(in);
        if constexpr (extent<In> != 0)
            values_in<In>(out);
        else if (values_in<Out>(in) != count(out))
            fail_size(count(in), count(out));
    }

    /// The number of reals that a `Holder` has when it holds x. A range may be shorter than a
    /// holder of fixed size, whose other values are then zero.
    template <class Holder, class State>
    BOOST_FORCEINLINE std::size_t values_in(const State& x) const
    {
        constexpr std::size_t fixed = extent<Holder>;
        const std::size_t given = count(x);
        if (fixed != 0 && given != fixed && (given > fixed || contiguous<State>))
            fail_size(given, fixed);
        return fixed != 0 ? fixed : given;
    }

    template <class From, class To>
    void copy(const From& from, To& to) const
    {
        match_size(to, from);
        if constexpr (contiguous<From> && contiguous<To>) {
            if (data(from) != data(to))
                std::copy_n(data(from), count(from), data(to));
        } else {
            std::vector<Real> values((std::max)(count(from), count(to)));
            read(from, values.data());
            write(to, values.data());
        }
    }

    template <class To, class From>
    To copy_of(const From& from) const
    {
        To result = shaped_like<To>(from);
        copy(from, result);
        return result;
    }

private:
    [[noreturn]] static void fail_size(std::size_t given, std::size_t room)
    {
        fail<argument_error>("a state of ", given, " values does not fit into one of ", room,
                             ". Give them the same size.");
    }

    template <class To, class From>
    static To resized_like(const From& x)
    {
        To result{};
        if constexpr (std::is_convertible_v<const From&, To>)
            odeint::resize(result, static_cast<const To&>(x));
        else
            odeint::resize(result, x);
        return result;
    }

    /// Whether `copy` is only a handle to the values of `original`.
    template <class To, class From>
    bool shares_values(To& copy, const From& original) const
    {
        if constexpr (extent<To> != 0 || shape_of<local_t<To>>() == shape::real) {
            return false;
        } else if constexpr (contiguous<To> && contiguous<From>) {
            return count(copy) != 0 && data(copy) == data(original);
        } else {
            std::vector<Real> values(count(original));
            read(original, values.data());
            if (values.empty() || count(copy) != values.size())
                return false;
            // A change to the copy tells, and is undone at once.
            std::vector<Real> changed = values;
            const Real mark = values[0] == 0 ? 1 : 0;
            changed[0] = mark;
            write(copy, changed.data());
            read(original, changed.data());
            write(copy, values.data());
            return changed[0] == mark;
        }
    }

    template <class T>
    static std::conditional_t<std::is_const_v<T>, const Real, Real>* as_reals(T* object)
    {
        return reinterpret_cast<std::conditional_t<std::is_const_v<T>, const Real, Real>*>(object);
    }

    template <class T>
    using arithmetic = decltype(std::declval<T&>() = Real() * std::declval<const T&>() +
                                                     Real() * std::declval<const T&>());

    /// Whether the user's operations act on a T as on a row of independent reals.
    template <class T>
    static bool acts_as_bundle()
    {
        constexpr std::size_t size = sizeof(T) / sizeof(Real);
        T x{};
        T sum{};
        for (std::size_t i = 0; i < size; ++i)
            as_reals(&x)[i] = static_cast<Real>(i + 1) / 4;
        const T& in = x;
        typename Operations::template scale_sum2<Real, Real>(2, 5)(sum, in, in);
        for (std::size_t i = 0; i < size; ++i)
            if (as_reals(&sum)[i] != 7 * as_reals(&x)[i])
                return false;
        return true;
    }

    /// Hands each real of a leaf to `action`.
    template <bool Writes, class Action>
    struct leaf_visitor
    {
        static constexpr bool writes = Writes;

        template <class T>
        void operator()(T& leaf) const
        {
            using type = std::remove_const_t<T>;
            if constexpr (std::is_same_v<type, Real>) {
                action(leaf);
            } else if constexpr (shape_of<type>() == shape::real) {
                auto value = static_cast<Real>(leaf);
                action(value);
                if constexpr (Writes)
                    leaf = static_cast<type>(value);
            } else if constexpr (is_bundle_v<type, Real> &&
                                 (has<arithmetic, type> ||
                                  !std::is_same_v<Operations, odeint::default_operations>)) {
                static const bool confirmed = acts_as_bundle<type>();
                if (!confirmed)
                    fail<unsuitable_system>(
                        "the state holds a type that is not just some values of the stepper's "
                        "Value type. Correct Value, or give that type begin() and end(), or size() "
                        "and operator[].");
                for (std::size_t i = 0; i < sizeof(T) / sizeof(Real); ++i)
                    action(as_reals(&leaf)[i]);
            } else {
                static_assert(
                    sizeof(T) == 0,
                    "odeint_phaselag: a state must be made of real or complex numbers, in "
                    "containers that have begin() and end(), or size() and operator[], or "
                    "in structs that hold nothing but reals and have arithmetic operators");
            }
        }

        Action& action;
    };

    /// The operation that an algebra applies. Values are told apart by the order of the visits.
    template <class Visitor>
    struct walker
    {
        using result_type = void;

        template <class T, class U, class V>
        void operator()(T&& element, const U& /*same*/, const V& /*same*/) const
        {
            if (std::this_thread::get_id() == thread)
                for_each_leaf(element, *visitor);
            else
                *strayed = true;
        }

        Visitor* visitor;
        std::thread::id thread;
        std::atomic<bool>* strayed;
    };

    /// Calls action(real of x, its place in the row). odeint's openmp_state has a part for each
    /// thread.
    template <bool Writes, class State, class Row, class Action>
    void for_each_with_row(State& x, Row* row, Action action) const
    {
        const auto walk = [&](auto& part, Row* place) {
            for_each_real<Writes>(part, [&](auto& value) { action(value, *place++); });
        };
        if constexpr (has<member::openmp_parts, local_t<State>>) {
            auto& parts = local_part(x);
#if defined(_OPENMP)
#pragma omp parallel for schedule(static)
#endif
            for (std::size_t i = 0; i < parts.size(); ++i) {
                std::size_t before = 0;
                for (std::size_t j = 0; j < i; ++j)
                    before += count(parts[j]);
                walk(parts[i], row + before);
            }
        } else {
            walk(x, row);
        }
    }

    template <bool Writes, class State, class Action>
    void for_each_real(State& x, Action action) const
    {
        leaf_visitor<Writes, Action> visitor{action};
        if constexpr (needs_algebra<local_t<State>>) {
            // Some algebras take no const states. Nothing is written unless State is mutable.
            auto& all = const_cast<local_t<State>&>(local_part(x));
            std::atomic<bool> strayed(false);
            const walker<decltype(visitor)> walk{&visitor, std::this_thread::get_id(), &strayed};
            if constexpr (std::is_same_v<local_algebra, Algebra>)
                m_algebra->for_each3(all, all, all, walk);
            else
                local_algebra::for_each3(all, all, all, walk);
            if (strayed)
                fail<unsuitable_system>("the algebra of this state runs on several threads. Give "
                                        "the state begin() and end(), or size() and operator[].");
        } else {
            for_each_leaf(local_part(x), visitor);
        }
    }

    Algebra* m_algebra;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_STATE_ACCESS_HPP
