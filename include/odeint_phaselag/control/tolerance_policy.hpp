/// \file
/// The policy of a stepper with a tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_TOLERANCE_POLICY_HPP
#define ODEINT_PHASELAG_CONTROL_TOLERANCE_POLICY_HPP

#include <odeint_phaselag/control/adaptive_multistep.hpp>
#include <odeint_phaselag/control/dopri5_control.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

/// odeint's dopri5 takes the first steps, and all those where the force is rough. The multistep
/// methods start from its samples. Each time that they have to give up soon after, the wait grows.
template <class Method, class Traits>
class tolerance_policy
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using core_type = run_core<Traits>;
    using context = call_context<Traits>;
    using multistep_type = adaptive_multistep<Method, Traits>;

public:
    using traits = Traits;
    using method_type = Method;
    static constexpr run_kind kind = run_kind::controlled;

    static real alarm() { return 0; }
    void set_alarm(const real& /*alarm*/) {}

    /// That of the rows which interpolate() writes, for a state of this many values.
    state_layout layout(std::size_t values) const
    {
        return m_is_multistep ? m_multistep->methods.layout() : state_layout{values};
    }

    void use_layout(adapter& system) const
    {
        if (m_is_multistep)
            system.use_layout(m_multistep->methods.layout());
    }

    template <class System>
    BOOST_FORCEINLINE bool routine_step(System& system, core_type& core,
                                        const settings_type& settings, const time& /*begin*/,
                                        const time& end, const state_rows<real>& out)
    {
        multistep_type& multistep = *m_multistep;
        const bool is_taken =
            multistep.grid_step(system, core, settings, end, core.clock.step, out);
        if (BOOST_UNLIKELY(multistep.pending != multistep_type::change::none))
            core.countdown = is_taken ? 1 : 0;
        m_call_is_under_way = !is_taken;
        return is_taken;
    }

    /// Any dt could be served, but a very long one would hide the steps from an observer. And
    /// integrate_times keeps the longest suggestion until it is refused, which would put every call
    /// off the grid.
    outcome continues(row_system<Traits>& system, core_type& core, const settings_type& settings,
                      const step_call<real, time>& call)
    {
        const run_clock<time>& clock = core.clock;
        const bool goes_same_way = call.dt > 0 ? allowed_step() > 0 : allowed_step() < 0;
        if (!(call.t == clock.now || clock.expects(call.t)) || !goes_same_way)
            return outcome::restart;
        const time steps = call.dt / core.suggestion;
        const auto slack = static_cast<time>(tuning::angle_slack);
        m_cut_steps = (m_samples.count() == 0 ? 0 : m_cut_steps) +
                      (steps * slack < 1 || steps > slack ? 1 : 0);
        m_step = is_plain() ? call.dt : m_step;
        const bool is_stale = magnitude<time>(call.dt) == m_longest_suggestion;
        if (!std::exchange(m_call_is_under_way, false) && !call.takes_one_step && steps > 1 &&
            !is_plain() && (is_stale || is_too_long(call.dt, clock.rounding(call.end)))) {
            m_longest_suggestion = 0;
            plan(core, settings);
            return outcome::refused;
        }
        use_layout(system);
        m_dopri5.forget_derivative();
        if (m_is_multistep)
            m_multistep->check_for_change(system);
        else if (m_samples.count() != 0 &&
                 m_dopri5.has_force_changed(system, core.state, call.t, static_cast<real>(m_step),
                                            static_cast<real>(clock.rounding(call.t))))
            drop_samples();
        m_has_stepped = false;
        m_tries = 0;
        return outcome::done;
    }

    void start(adapter& system, core_type& core, const settings_type& settings,
               const step_call<real, time>& call)
    {
        const tolerance<real>& allowed = settings.allowed;
        if (!(allowed.absolute >= 0 && allowed.relative >= 0 && allowed.relative_to_step >= 0) ||
            !is_finite<real>(allowed.absolute + allowed.relative + allowed.relative_to_step))
            fail<argument_error>("the tolerances are ", allowed.absolute, " (absolute) and ",
                                 allowed.relative, " (relative) at t = ", call.t,
                                 ". They must be finite, and not negative.");
        if (allowed.absolute + allowed.relative + allowed.relative_to_step == 0)
            fail<tolerance_error>("the tolerances are both 0 at t = ", call.t,
                                  ", and so below any round-off. Raise one of them.");
        if (!is_finite<real>(processes_of<Traits>(system).maximum(
                largest(core.state.data(), core.state.size()))))
            fail_non_finite("state", call.t);
        settings.frequency.require_finite(call.t);
        if (m_is_multistep)
            leave_multistep();
        m_step = call.dt;
        m_control = {};
        drop_samples();
        m_dopri5.forget_derivative();
        m_has_stepped = m_call_is_under_way = false;
        m_is_new = true;
        m_since_sample = 0;
        m_tries = m_vanishing_steps = 0;
    }

    void prepare(const context& c)
    {
        if (!m_is_multistep)
            prepare_dopri5(c);
        if (m_is_multistep) {
            m_multistep->prepare(c);
            if (m_multistep->has_given_up()) {
                if (m_multistep->age > 0 || !m_control.is_plain())
                    m_step =
                        m_multistep->step / c.clock.step < 1 ? m_multistep->step : c.clock.step;
                m_control.expect_jump(std::abs(static_cast<double>(m_step)));
                leave_multistep();
                c.clock.move_grid_here();
                prepare_dopri5(c);
            }
        }
    }

    outcome take(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        const time length = magnitude<time>(next.offset);
        if (is_vanishing(allowed_step()))
            fail_to_go_on(next.begin);
        if (length < c.clock.resolution()) {
            // A jump takes a limited number of such steps, and a singularity takes them without
            // end.
            m_vanishing_steps += length < m_last_length ? 1 : 0;
            if (m_vanishing_steps > tuning::most_vanishing_steps)
                fail_to_go_on(next.begin);
        } else if (magnitude<time>(c.clock.elapsed()) > c.clock.resolution()) {
            m_vanishing_steps = 0;
            if (++m_tries == tuning::most_tries_in_a_call / 2)
                c.core.suggestion = c.clock.elapsed();
            if (m_tries > tuning::most_tries_in_a_call)
                return outcome::refused;
        } else {
            m_vanishing_steps = 0;
        }
        m_last_length = length;
        if (m_is_multistep) {
            const bool is_taken =
                next.to_grid ? m_multistep->grid_step(static_cast<adapter&>(c.system), c.core,
                                                      c.settings, next.end, c.clock.step, out)
                             : m_multistep->output_step(c, next, out);
            return is_taken ? outcome::done : outcome::retry;
        }
        if (dopri5_leg(c, next, out))
            return outcome::done;
        // The caller is asked for a shorter dt where odeint would ask, or if this one is far off.
        if (c.takes_one_step || c.clock.elapsed() != 0 ||
            !(is_plain() ||
              (m_is_new && is_too_long(c.clock.remaining(), c.clock.rounding(c.clock.end())))))
            return outcome::retry;
        c.core.suggestion = m_step;
        c.core.is_sound = true;
        return outcome::refused;
    }

    void plan(core_type& core, const settings_type& settings)
    {
        run_clock<time>& clock = core.clock;
        core.countdown = m_is_multistep ? m_multistep->plan(clock) : 0;
        core.shape = m_is_multistep ? m_multistep->methods.shape() : inlined_shape::none;
        // The dt that ends on the next grid point, or on the one after it if that is very close.
        const time step = magnitude<time>(allowed_step());
        time length = step - magnitude<time>(clock.offset);
        length += 16 * length < step ? step : time(0);
        length =
            (std::max)((std::min)(length, settings.max_dt), time(4 * clock.rounding(clock.now)));
        m_longest_suggestion = (std::max)(m_longest_suggestion, length);
        core.suggestion = allowed_step() > 0 ? length : time(-length);
    }

    /// The state at `offset` after the newest grid point. It is valid over the last step.
    void interpolate(const time& offset, const state_rows<real>& state) const
    {
        if (m_is_multistep)
            std::as_const(m_multistep->methods).interpolate(static_cast<real>(offset), state);
        else
            m_dopri5.interpolate(static_cast<real>(offset), state.momentum);
    }

    template <class Stream>
    void transfer_details(Stream& stream, std::size_t values)
    {
        stream(m_is_multistep, m_step, m_control, m_since_sample, m_wait, m_failures, m_cut_steps,
               m_longest_suggestion, m_last_length, m_vanishing_steps, m_is_new,
               m_needs_close_samples);
        m_samples.transfer(stream, values);
        if (m_samples.count() != 0)
            m_dopri5.transfer(stream, values);
        if (stream.present(m_multistep))
            m_multistep->transfer(stream, values);
        stream.require(!m_is_multistep ||
                       (m_multistep && m_multistep->methods.active != method_choice::one_step));
    }

private:
    bool is_plain() const { return !m_is_multistep && m_control.is_plain(); }

    time allowed_step() const
    {
        if (m_is_multistep)
            return m_multistep->step;
        return m_needs_close_samples && m_wait == 0
                   ? time(static_cast<time>(tuning::part_for_close_samples) * m_step)
                   : m_step;
    }

    bool is_too_long(const time& dt, const time& rounding) const
    {
        return magnitude<time>(dt) > static_cast<time>(tuning::most_steps_in_a_dt) *
                                         (std::max)(magnitude<time>(allowed_step()), rounding);
    }

    /// The force is not smooth, so closer samples would not help.
    void drop_samples()
    {
        m_samples.clear();
        m_needs_close_samples = false;
    }

    void leave_multistep()
    {
        m_is_multistep = false;
        m_multistep->methods.active = method_choice::one_step;
        m_needs_close_samples = m_multistep->age == 0 && !m_control.is_plain();
        m_failures = m_multistep->age >= tuning::worthwhile_steps ? 0 : m_failures + 1;
        m_wait = m_failures == 0 ? 0
                                 : static_cast<std::int64_t>(tuning::starting_samples)
                                       << (std::min)(m_failures - 1, 40);
    }

    /// Takes a sample, from which the multistep methods may start. Otherwise it sets the clock's
    /// step.
    void prepare_dopri5(const context& c)
    {
        if (std::exchange(m_has_stepped, false))
            m_dopri5.continue_from_result();
        const std::size_t count = m_samples.count();
        const double ratio =
            count > 1 ? static_cast<double>(real(m_since_sample / m_samples.spacing(count - 1)))
                      : 1;
        if (m_wait == 0 && m_since_sample != 0 && ratio * tuning::most_uneven_steps > 1) {
            if (ratio > tuning::most_uneven_steps)
                m_samples.clear();
            std::copy_n(m_dopri5.derivative(c.system, c.core.state, c.clock.now), c.system.values(),
                        m_samples.add(c.system.values(), std::exchange(m_since_sample, real(0))));
        }
        if (m_samples.is_full()) {
            const bool is_cut = m_cut_steps >= tuning::cut_steps;
            const double caution = is_cut || m_multistep ? tuning::extra_caution : 1;
            if (!m_multistep)
                m_multistep.reset(new multistep_type());
            m_multistep->start(c, m_samples, allowed_step(),
                               (std::min)(caution, m_control.room_for_caution()),
                               is_cut ? INT64_MAX : tuning::cautious_steps);
            m_is_multistep = true;
            m_samples = {};
            m_dopri5 = {};
            return;
        }
        // Two equal steps to the end are more accurate than a long and a short one.
        const time& remaining = c.clock.remaining();
        const time step = allowed_step();
        const time steps = c.clock.are_close(remaining, step, c.clock.end()) ? 1 : remaining / step;
        const time wanted = steps <= 1                       ? remaining
                            : steps < 2 && !c.takes_one_step ? time(remaining / 2)
                                                             : step;
        // This is the clock's own test, so each leg ends on the grid, as dopri5_leg() takes for
        // granted.
        if (!c.clock.are_close(wanted, c.clock.step, c.clock.end()))
            c.clock.set_step(wanted);
    }

    /// False if the step is rejected.
    bool dopri5_leg(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        const auto h = static_cast<real>(next.offset);
        const dopri5_measures found = m_dopri5.try_step(
            c.system, c.core.state, next.begin, next.end, h, attainable(c.settings.allowed),
            static_cast<real>(c.clock.resolution()), m_control.is_plain());
        const bool is_instant = magnitude<time>(next.offset) < c.clock.resolution();
        const dopri5_control::verdict verdict = m_control.judge(
            std::abs(static_cast<double>(h)), found, static_cast<double>(c.clock.resolution()));
        // A step that the caller has cut short is no reason to shorten the next.
        const time proposed = static_cast<time>(verdict.factor) * next.offset;
        if (m_control.is_plain())
            m_step = proposed;
        else if (verdict.factor < 1 || proposed / m_step > 1)
            m_step = usable_step<real>(proposed, next.end);
        if (m_wait == 0 && (is_instant || verdict.is_rough))
            drop_samples();
        if (!verdict.is_taken) {
            ++c.core.counts.rejected_steps;
            if (!(found.motion < HUGE_VAL) ||
                (!(found.shifted_error < HUGE_VAL) && (is_instant || is_vanishing(m_step))))
                fail_non_finite("force", next.begin);
            return false;
        }
        m_dopri5.commit(c.core.state, out);
        ++(m_wait > 0 || verdict.is_rough ? c.core.counts.fallback_steps
                                          : c.core.counts.starting_steps);
        m_wait -= m_wait > 0 ? 1 : 0;
        m_since_sample += h;
        m_has_stepped = true;
        m_is_new = false;
        return true;
    }

    static bool is_vanishing(const time& step)
    {
        return !(magnitude<real>(static_cast<real>(step)) > tiny<real>());
    }

    [[noreturn]] static void fail_to_go_on(const time& t)
    {
        fail<step_size_error>(
            "the step that meets the tolerance has fallen below the rounding of the time at t = ",
            t,
            ". The system is singular there, as in a collision, or the type of the time is too "
            "coarse for so long a run.");
    }

    bool m_is_multistep = false;
    copying_ptr<multistep_type> m_multistep;
    /// The steps of dopri5 that remain before it takes samples, and the starts that have not paid.
    std::int64_t m_wait = 0;
    int m_failures = 0;
    /// Whether the last start took no step, though the force is smooth.
    bool m_needs_close_samples = false;

    dopri5_step<Traits> m_dopri5;
    dopri5_control m_control;
    /// The step that dopri5 may take next.
    time m_step = 0;
    samples<Traits, tuning::starting_samples> m_samples;
    real m_since_sample = 0;
    /// The calls among those samples whose dt was not the suggested one.
    int m_cut_steps = 0;
    /// Whether no step has been taken since the start.
    bool m_is_new = true;

    /// Since the last refusal.
    time m_longest_suggestion = 0;
    time m_last_length = 0;
    int m_vanishing_steps = 0;

    // These last for one call.
    bool m_call_is_under_way = false;
    bool m_has_stepped = false;
    int m_tries = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_TOLERANCE_POLICY_HPP
