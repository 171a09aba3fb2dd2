/// \file
/// The run of a stepper with a tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP
#define ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP

#include <odeint_phaselag/control/adaptive_steps.hpp>

namespace odeint_phaselag::detail {

/// Serves the calls of a controlled stepper. It starts afresh when a call does not continue the
/// last.
template <class Method, class Traits>
class adaptive_run
{
    using steps_type = adaptive_steps<Method, Traits>;

public:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using context = typename steps_type::context;
    using call_type = step_call<real, time>;

    const state_layout& layout() const { return m_steps.layout(); }
    const adaptive_clock<time>& clock() const { return m_steps.clock; }

    /// Covers the whole of the call's dt, or else `one_step` at most. False if it refuses the dt.
    /// In either case it sets `next_dt`.
    BOOST_NOINLINE bool advance(const context& c, const call_type& call, bool one_step,
                                time& next_dt)
    {
        const bool is_routine = clock().is_routine(call.t, call.dt);
        const bool continues = m_is_sound && (is_routine || clock().continues(call.t, call.dt)) &&
                               (Traits::is_flat || m_signature == c.system.kind()) &&
                               m_steps.state.equals(call.in, c.system.values());
        const communicator<real> processes = processes_of<Traits>(c.system);
        bool is_new = processes.any(!continues);
        if (BOOST_UNLIKELY(!is_routine) && !is_new && !one_step &&
            m_steps.clock.refuses(call.dt, m_steps.step())) {
            next_dt = suggestion(c);
            return false;
        }
        const bool had_history = !is_new || !processes.any(!m_is_sound);
        m_is_sound = false;
        is_new = is_new || m_steps.caller_has_changed_force(c.system);
        if (BOOST_UNLIKELY(is_new))
            start(c, call, had_history);
        else if (BOOST_UNLIKELY(c.limits.depends_on_size()))
            require_attainable(c, call.t);

        time reached = call.end;
        for (bool whole = is_routine && !is_new;
             BOOST_UNLIKELY(!m_steps.step_towards(c, call.end, whole)); whole = false) {
            const time t = m_steps.now();
            if (m_steps.is_retrying() ||
                !((call.dt > 0 ? t - call.t : call.t - t) > clock().resolution()))
                continue;
            if (one_step) {
                reached = t;
                break;
            }
            if (is_new && !m_steps.is_starting() && (call.end - t) / m_steps.step() > 64) {
                // The first dt was a poor guess.
                next_dt = t - call.t;
                return false;
            }
        }
        m_steps.clock.set_now(reached);
        next_dt = suggestion(c);
        // If every call restarts the run, the short first steps must not make dt ever shorter.
        if (BOOST_UNLIKELY(is_new) && had_history && m_steps.is_starting() && !one_step &&
            next_dt / call.dt < 1)
            next_dt = call.dt;
        m_steps.state.write(call.out);
        m_is_sound = true;
        return true;
    }

    /// The state at `lapse` after the present one, in the layout. It is valid over the last step.
    void interpolate(const time& lapse, const state_rows<real>& state) const
    {
        m_steps.interpolate(lapse, state);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_steps, m_signature, m_is_sound);
    }

private:
    BOOST_FORCEINLINE time suggestion(const context& c)
    {
        return m_steps.clock.suggest(m_steps.step(), m_steps.is_on_grid(), c.limits.max_dt);
    }

    BOOST_NOINLINE void require_attainable(const context& c, const time t) const
    {
        c.limits.require_attainable(c.system.processes(), m_steps.state.data(),
                                    m_steps.state.size(), t);
    }

    ODEINT_PHASELAG_COLD void start(const context& c, const call_type& call, bool had_history)
    {
        c.settings.frequency.require_finite(call.t);
        m_steps.state.read(call.in, c.system.values());
        require_attainable(c, call.t);
        m_signature = c.system.kind();
        m_steps.clock.start(call.t, call.dt, c.system.processes());
        // The very first dt is a mere guess, and a later one has been tried.
        m_steps.start(c, call.dt / (had_history ? 8 : 32));
    }

    steps_type m_steps;
    signature m_signature = signature::flat;
    /// False during a call, and so after one that threw.
    bool m_is_sound = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP
