/// \file
/// With a fixed dt: which multistep method to start, and how long to wait after one has failed.

#ifndef ODEINT_PHASELAG_CONTROL_START_SCHEDULE_HPP
#define ODEINT_PHASELAG_CONTROL_START_SCHEDULE_HPP

#include <odeint_phaselag/control/multistep_methods.hpp>

#include <algorithm>
#include <cstdint>

namespace odeint_phaselag::detail {

/// The symmetric method comes first wherever the force ignores the velocity: it takes one
/// evaluation a step, and its energy does not drift. Each time that a method has to be given up
/// soon after its start, the wait grows. So a problem that never suits a method pays for only a few
/// tries.
class start_schedule
{
public:
    /// A separable Hamiltonian gets no method that lets its energy drift.
    method_choice choose(bool is_flat, equation_kind equation, bool ignores_velocity)
    {
        m_measurements = 0;
        const bool is_separable = !is_flat && ignores_velocity;
        if (equation != equation_kind::first_order && ignores_velocity &&
            (is_separable || !m_avoids_symmetric))
            return method_choice::symmetric;
        return is_separable ? method_choice::one_step : method_choice::adams;
    }

    /// An error has crept over its limit, and that of the fallback method has been measured.
    void note_measurement() { ++m_measurements; }

    bool may_return_to_symmetric() const { return m_symmetric_tries > 0; }

    /// The fallback steps to take when a start is cut off after `age` steps, by the caller or by a
    /// change in the system.
    std::int64_t interrupt(std::int64_t age)
    {
        m_failures = age >= tuning::worthwhile_steps ? 0 : m_failures + 1;
        if (age >= tuning::worthwhile_steps && m_symmetric_tries > 0)
            m_avoids_symmetric = false;
        return wait();
    }

    /// The same, after a step that `method` could not take, since it had this `error`.
    std::int64_t give_up(bool is_flat, method_choice method, std::int64_t age, double error,
                         bool may_have_front)
    {
        const bool has_paid = age >= tuning::worthwhile_steps * (1 + m_measurements);
        // An error that has crept over its limit would do so again. The force is still smooth, so
        // the Adams method is tried at once.
        if (is_flat && method == method_choice::symmetric &&
            (error < tuning::creeping_error || m_measurements > 0)) {
            const std::int64_t steps = interrupt(age);
            m_avoids_symmetric = true;
            // The front of a wave passes, so it earns one more try. In a tone, a try would do harm.
            m_symmetric_tries = may_have_front && !has_paid && m_symmetric_tries > 1 ? 1 : 0;
            return steps;
        }
        // Each change of method shifts the energy that a symplectic method keeps. So a pair state
        // gets one more try at most, and only if the first has failed at once.
        if (!is_flat && (has_paid || m_failures > tuning::free_starts))
            m_failures = most_doublings + tuning::free_starts;
        // A kink or a jump after a smooth stretch is worth a few of Fehlberg's starts.
        m_spare_starts = has_paid ? tuning::spare_starts : m_spare_starts - 1;
        if (!is_flat || m_spare_starts <= 0)
            return postpone();
        m_failures = 0;
        return method == method_choice::one_step ? 1 : 0;
    }

    /// The same, when a start would fail again for now.
    std::int64_t postpone()
    {
        m_failures = (std::max)(m_failures, tuning::free_starts) + 1;
        return wait();
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_failures, m_spare_starts, m_measurements, m_avoids_symmetric, m_symmetric_tries);
    }

private:
    /// No run outlasts a wait that has doubled this often.
    static constexpr int most_doublings = 40;

    std::int64_t wait() const
    {
        return m_failures > tuning::free_starts
                   ? tuning::worthwhile_steps
                         << (std::min)(m_failures - tuning::free_starts, most_doublings)
                   : 0;
    }

    int m_failures = 0;
    int m_spare_starts = 0;
    /// Since the last start.
    std::int64_t m_measurements = 0;
    bool m_avoids_symmetric = false;
    int m_symmetric_tries = 2;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_START_SCHEDULE_HPP
