/// \file
/// A system as the methods see it: rows of reals in, rows of reals out.

#ifndef ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP
#define ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP

#include <odeint_phaselag/parallel/communicator.hpp>
#include <odeint_phaselag/system/form.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <type_traits>

namespace odeint_phaselag::detail {

/// What the methods are compiled for. `Extent` is the number of reals in the state if its type
/// fixes that, and otherwise 0. `Width` is the number of reals in a point or complex element.
template <class Real, class Time, class Executor, std::size_t Extent, std::size_t Width, bool Flat,
          bool Distributed>
struct state_traits
{
    using real = Real;
    using time = Time;
    using executor = Executor;
    static constexpr std::size_t coordinates = Extent % 2 == 0 ? Extent / 2 : 0;
    static constexpr std::size_t values = Extent;
    static constexpr std::size_t width = Width;
    static constexpr bool is_flat = Flat;
    static constexpr bool distributed = Distributed;
};

template <class Real>
struct derivative_rows
{
    /// q', or null if there is none to check.
    const Real* rate;
    const Real* force;
};

/// One call of a stepper, with the states in the order of their storage. They may be the same.
template <class Real, class Time>
struct step_call
{
    state_rows<const Real> in;
    state_rows<Real> out;
    Time t;
    Time dt;
    /// t + dt. The system is never evaluated beyond it.
    Time end;
};

/// Calls the user's functor on rows in a layout of the caller's choice. The functor and the state
/// types stay behind this class, so the methods are compiled once for each precision. A contiguous
/// state in halves is not copied: the methods work in the functor's own arguments.
template <class Real, class Time>
class system_adapter
{
public:
    system_adapter(const system_adapter&) = delete;
    system_adapter& operator=(const system_adapter&) = delete;

    signature kind() const { return m_signature; }
    const communicator<Real>& processes() const { return m_processes; }
    const state_layout& layout() const { return m_layout; }
    std::size_t values() const { return m_layout.values; }
    std::uint64_t evaluations() const { return m_evaluations; }

    /// Whether the state's own storage holds the rows of the layout.
    bool is_direct() const { return m_direct; }
    /// Whether the layout is direct and of second order.
    bool is_in_place() const { return m_in_place; }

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

    void discard_prediction() { m_holds_prediction = false; }

    /// The derivative at (t, arguments()). It is valid until the next evaluation.
    BOOST_FORCEINLINE derivative_rows<Real> evaluate(const Time& t)
    {
        return BOOST_LIKELY(m_in_place) ? evaluate_in_place(t) : evaluate_with_copies(t);
    }

    /// The same, for a layout that is_in_place().
    BOOST_FORCEINLINE derivative_rows<Real> evaluate_in_place(const Time& t)
    {
        call(t);
        return {m_derivative.position, m_derivative.momentum};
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

    explicit system_adapter(std::size_t values) : m_layout{values} {}
    ~system_adapter() = default;

    /// The functor's arguments, and its results, in the order of their storage.
    state_rows<Real> m_storage{};
    state_rows<const Real> m_derivative{};
    call_type m_call = nullptr;
    signature m_signature = signature::flat;
    communicator<Real> m_processes;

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

    BOOST_FORCEINLINE void call(const Time& t)
    {
        ++m_evaluations;
        m_call(*this, t, true);
    }

    ODEINT_PHASELAG_COLD void change_layout(const state_layout& layout)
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

    BOOST_NOINLINE derivative_rows<Real> evaluate_with_copies(const Time& t)
    {
        if (m_direct) {
            call(t);
            return {nullptr, m_derivative.position};
        }
        scatter(m_arguments, m_storage);
        call(t);
        const state_rows<Real> result{staged(rate_row), staged(force_row)};
        gather({m_derivative.position ? m_derivative.position : m_storage.momentum,
                m_derivative.momentum},
               result);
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
    state_rows<Real> m_arguments{};
    bool m_direct = false;
    bool m_in_place = false;
    bool m_holds_prediction = false;
    std::uint64_t m_evaluations = 0;
    buffer<Real> m_staging;
};

/// The processes of a run. Unless the state is distributed, the compiler knows that there is one.
template <class Traits>
BOOST_FORCEINLINE communicator<typename Traits::real>
processes_of(const system_adapter<typename Traits::real, typename Traits::time>& system)
{
    return Traits::distributed ? system.processes() : communicator<typename Traits::real>();
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_ADAPTER_HPP
