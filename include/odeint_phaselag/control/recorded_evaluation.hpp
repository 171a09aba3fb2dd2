/// \file
/// Tells whether the caller has changed the force between two calls.

#ifndef ODEINT_PHASELAG_CONTROL_RECORDED_EVALUATION_HPP
#define ODEINT_PHASELAG_CONTROL_RECORDED_EVALUATION_HPP

#include <odeint_phaselag/system/probe.hpp>

#include <algorithm>
#include <cstddef>
#include <utility>

namespace odeint_phaselag::detail {

/// A copy of the last evaluation of a call, to be repeated at the start of the next.
template <class Real, class Time>
class recorded_evaluation
{
public:
    /// The system has just given `force` at t.
    BOOST_NOINLINE void record(const system_adapter<Real, Time>& system, const Time t,
                               const Real* force)
    {
        const std::size_t size = system.layout().size();
        m_rows.resize(3 * size);
        if (system.layout().kind != equation_kind::first_order)
            std::copy_n(system.evaluated_state().position, size, m_rows.data());
        std::copy_n(system.evaluated_state().momentum, size, m_rows.data() + size);
        std::copy_n(force, size, m_rows.data() + 2 * size);
        m_t = t;
        m_is_pending = true;
    }

    bool is_pending() const { return m_is_pending; }
    void clear() { m_is_pending = false; }

    /// Repeats the evaluation, if one is pending, and forgets it.
    BOOST_NOINLINE bool has_changed(system_adapter<Real, Time>& system,
                                    const system_form<Real>& form)
    {
        if (!std::exchange(m_is_pending, false))
            return false;
        system.use_layout(form.layout);
        const std::size_t size = form.layout.size();
        Real* force = m_rows.data() + 2 * size;
        const probe<Real, Time> again(system, form.inverse_mass(), m_t,
                                      {m_rows.data(), m_rows.data() + size}, force, 0);
        if (again.is_unchanged())
            return false;
        // A random force differs on every evaluation, and a new start would not help with it.
        std::copy_n(system.evaluate(m_t).force, size, force);
        return again.is_unchanged();
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_rows, m_t, m_is_pending);
    }

private:
    buffer<Real> m_rows;
    Time m_t = 0;
    bool m_is_pending = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_RECORDED_EVALUATION_HPP
