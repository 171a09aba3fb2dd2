/// \file
/// A system as the methods see it: rows of reals in, rows of reals out.

#ifndef ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP
#define ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP

#include <odeint_phaselag/system/form.hpp>
#include <odeint_phaselag/system/refusals.hpp>
#include <odeint_phaselag/system/traits.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>

namespace odeint_phaselag::detail {

template <class Real>
struct derivative_rows
{
    /// q', or null if there is none to check.
    const Real* rate;
    const Real* force;
};

/// Whether a functor has left these values as they were.
template <class Real>
BOOST_FORCEINLINE bool are_unchanged(const Real* before, const Real* after, std::size_t count)
{
    bool same = true;
    for (std::size_t i = 0; i < count; ++i) // NOLINTNEXTLINE(misc-redundant-expression): NaN
        same = same && (before[i] == after[i] || before[i] != before[i]);
    return same;
}

/// Calls the user's functor on rows in a layout of the caller's choice. The functor and the state
/// types stay behind this class, so the methods are compiled once for each precision. A contiguous
/// state in halves is not copied: the methods work in the functor's own arguments.
template <class Real, class Time>
class system_adapter
{
public:
    /// The number of coordinates is not known at compile time, as it is for an inlined_system.
    static constexpr std::size_t extent = 0;

    system_adapter(const system_adapter&) = delete;
    system_adapter& operator=(const system_adapter&) = delete;

    signature kind() const { return m_signature; }
    const communicator<Real>& processes() const { return m_processes; }
    const state_layout& layout() const { return m_layout; }
    std::size_t values() const { return m_layout.values; }
    std::uint64_t evaluations() const { return m_evaluations; }
    /// The number of reals in a point or complex element of the state.
    std::size_t width() const { return m_width; }
    bool has_positions() const { return m_layout.kind != equation_kind::first_order; }

    /// Whether the state's own storage holds the rows of the layout.
    bool is_direct() const { return m_direct; }
    BOOST_FORCEINLINE void use_layout(const state_layout& layout)
    {
        if (!(layout == m_layout) || !m_arguments.momentum)
            change_layout(layout);
    }

    /// Where the state for the next evaluation is written.
    state_rows<Real> arguments()
    {
        m_holds_prediction = false;
        return m_arguments;
    }

    state_rows<const Real> evaluated_state() const { return m_arguments; }

    /// The arguments, for a caller that is about to write the predicted state of a symmetric step.
    state_rows<Real> prediction()
    {
        m_holds_prediction = true;
        return m_arguments;
    }

    /// A symmetric step ends by writing the next one's predicted state to the arguments. This
    /// tells whether it is still there.
    bool holds_prediction() const { return m_holds_prediction; }

    /// The derivative at (t, arguments()). It is valid until the next evaluation. A history cannot
    /// follow a functor that changes its state, so that is refused or else gives NaN.
    BOOST_FORCEINLINE derivative_rows<Real> evaluate(const Time& t)
    {
        return BOOST_LIKELY(m_direct) ? evaluate_in_place(t, m_in_place) : evaluate_with_copies(t);
    }

    /// The same, for a layout that is_direct().
    BOOST_FORCEINLINE derivative_rows<Real> evaluate_in_place(const Time& t, bool is_second_order)
    {
        const state_rows<const Real> found = call(t);
        return is_second_order ? derivative_rows<Real>{found.position, found.momentum}
                               : derivative_rows<Real>{nullptr, found.position};
    }

    /// The derivative at x, as odeint's own steppers get it: what the functor writes to x stays
    /// there. All rows are in the order of their storage. Without t, only q' is found.
    BOOST_NOINLINE state_rows<const Real> evaluate_stored(const state_rows<Real>& x, const Time* t)
    {
        m_holds_prediction = false;
        m_evaluations += t ? 1 : 0;
        copy_state<Real>(x, m_storage, values());
        m_call(*this, t ? *t : Time(0), t != nullptr);
        if (m_may_write)
            copy_state<Real>(m_storage, x, values());
        return {m_derivative.position ? m_derivative.position : m_storage.momentum,
                m_derivative.momentum};
    }

    /// The q' of a pair system at these momenta. Valid until the next evaluation.
    const Real* rate_at(const Real* momentum)
    {
        if (m_signature != signature::symplectic)
            return momentum;
        m_holds_prediction = false;
        std::copy_n(momentum, values() / 2, m_storage.momentum);
        m_call(*this, Time(0), false);
        return m_derivative.position;
    }

    /// The force in the layout, from a whole derivative in the order of its storage.
    void force_from(const Real* derivative, Real* force)
    {
        if (m_in_place)
            return static_cast<void>(std::copy_n(derivative + values() / 2, values() / 2, force));
        gather({derivative, derivative + values() / 2},
               {m_direct ? nullptr : staged(rate_row), force});
        complete_force(force);
    }

    /// The state in the layout, from the state and its derivative in the order of their storage.
    void state_from(const state_rows<const Real>& stored, const Real* derivative,
                    const state_rows<Real>& state) const
    {
        gather(stored, state);
        if (m_layout.kind == equation_kind::mass_matrix)
            std::copy_n(derivative, m_layout.positions(), state.momentum);
    }

    /// Copies a state from the order of its storage to the layout.
    void gather(const state_rows<const Real>& from, const state_rows<Real>& to) const
    {
        for_each_value(m_layout, from, to,
                       [](const Real& stored, Real& arranged) { arranged = stored; });
    }

    /// Copies a state from the layout to the order of its storage.
    void scatter(const state_rows<const Real>& from, const state_rows<Real>& to) const
    {
        detail::scatter(m_layout, from, to);
    }

    /// Spare rows for a state in the layout. They exist unless is_direct().
    state_rows<Real> spare_state() { return {staged(spare_row), staged(spare_row + 1)}; }

protected:
    /// Calls the functor on `m_storage`, for the force or for q' alone, and sets `m_derivative`.
    using call_type = void (*)(system_adapter&, Time t, bool with_force);

    system_adapter(std::size_t values, std::size_t width, bool refuses_writes)
        : m_layout{values}, m_width(width), m_refuses_writes(refuses_writes)
    {
    }
    ~system_adapter() = default;

    /// The functor's arguments, and its results, in the order of their storage.
    state_rows<Real> m_storage{};
    state_rows<const Real> m_derivative{};
    call_type m_call = nullptr;
    signature m_signature = signature::flat;
    /// False if the functor is known to take its state as const.
    bool m_may_write = false;
    communicator<Real> m_processes;
    std::uint64_t m_evaluations = 0;

private:
    // The rows of m_staging. The first two are the arguments.
    static constexpr std::size_t rate_row = 2;
    static constexpr std::size_t force_row = 3;
    static constexpr std::size_t spare_row = 4;
    static constexpr std::size_t row_count = 6;

    Real* staged(std::size_t row)
    {
        const std::size_t stride = row_stride(m_layout.size());
        if (m_staging.size() < row_count * stride)
            m_staging.resize(row_count * stride);
        return m_staging.data() + row * stride;
    }

    BOOST_FORCEINLINE state_rows<const Real> call(const Time& t)
    {
        ++m_evaluations;
        if (BOOST_UNLIKELY(m_may_write))
            return watched_call(t);
        m_call(*this, t, true);
        return m_derivative;
    }

    BOOST_NOINLINE state_rows<const Real> watched_call(const Time t)
    {
        const std::size_t half = values() / 2;
        m_watched.resize(values());
        const state_rows<Real> before = halves(m_watched.data(), values());
        const bool held_prediction = std::exchange(m_holds_prediction, false);
        copy_state<Real>(m_storage, before, values());
        m_call(*this, t, true);
        if (are_unchanged(before.position, m_storage.position, half) &&
            are_unchanged(before.momentum, m_storage.momentum, values() - half)) {
            m_holds_prediction = held_prediction;
            return m_derivative;
        }
        if (m_refuses_writes)
            m_processes.attempt([&t] { fail_changed_state(t); });
        std::fill(m_watched.begin(), m_watched.end(), std::numeric_limits<Real>::quiet_NaN());
        return before;
    }

    BOOST_NOINLINE void change_layout(const state_layout& layout)
    {
        m_layout = layout;
        m_holds_prediction = false;
        m_in_place = layout.kind == equation_kind::second_order && layout.is_halves();
        m_direct = m_in_place ||
                   (layout.kind == equation_kind::first_order && m_signature == signature::flat);
        if (m_direct)
            m_staging = buffer<Real>();
        m_arguments = m_in_place ? m_storage
                      : m_direct ? state_rows<Real>{nullptr, m_storage.position}
                                 : state_rows<Real>{staged(0), staged(1)};
    }

    BOOST_NOINLINE derivative_rows<Real> evaluate_with_copies(const Time t)
    {
        scatter(m_arguments, m_storage);
        const state_rows<const Real> found = call(t);
        const state_rows<Real> result{staged(rate_row), staged(force_row)};
        gather({found.position ? found.position : m_storage.momentum, found.momentum}, result);
        complete_force(result.momentum);
        return {m_layout.kind == equation_kind::second_order ? result.position : nullptr,
                result.momentum};
    }

    /// With a mass matrix, puts the accelerations before the forces.
    void complete_force(Real* force)
    {
        if (m_layout.kind == equation_kind::mass_matrix)
            std::copy_n(rate_at(force + values() / 2), values() / 2, force);
    }

    state_layout m_layout;
    std::size_t m_width;
    bool m_refuses_writes;
    state_rows<Real> m_arguments{};
    bool m_direct = false;
    /// Whether the layout is direct and of second order.
    bool m_in_place = false;
    bool m_holds_prediction = false;
    buffer<Real> m_staging;
    buffer<Real> m_watched;
};

/// Adds the form in which odeint's Runge-Kutta steppers call a system.
template <class Traits>
class row_system : public system_adapter<typename Traits::real, typename Traits::time>
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using row = typename Traits::row;

public:
    BOOST_FORCEINLINE void derive(row& x, row& dxdt, const time& t) { m_derive(*this, x, dxdt, t); }

protected:
    using row_system::system_adapter::system_adapter;

    static void derive_with_copies(row_system& self, row& x, row& dxdt, time t)
    {
        copy_state<real>(self.evaluate_stored(halves(x.data(), x.size()), &t),
                         halves(dxdt.data(), x.size()), x.size());
    }

    void (*m_derive)(row_system&, row& x, row& dxdt, time t) = nullptr;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP
