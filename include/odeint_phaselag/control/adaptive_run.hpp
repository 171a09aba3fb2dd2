/// \file
/// The run of a stepper with a tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP
#define ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP

#include <odeint_phaselag/control/adaptive_clock.hpp>
#include <odeint_phaselag/control/form_search.hpp>
#include <odeint_phaselag/control/limits.hpp>
#include <odeint_phaselag/control/policy.hpp>
#include <odeint_phaselag/control/resampling.hpp>
#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/control/symmetric_stretch.hpp>
#include <odeint_phaselag/statistics.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace odeint_phaselag::detail {

/// Steps on a grid of its own with the Adams or the symmetric method. A call that ends between grid
/// points gets a checked step to that time, which leaves the grid and the samples as they are.
template <class Method, class Traits>
class adaptive_run
{
public:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using call_type = step_call<real, time>;

    /// What stays the same throughout a call.
    struct context
    {
        adapter& system;
        const stepper_settings<real, time>& settings;
        const step_limits<real, time>& limits;
        step_statistics& counts;
    };

    const state_layout& layout() const { return m_form.layout; }
    const adaptive_clock<time>& clock() const { return m_clock; }

    /// Serves a call. It covers the whole of dt, or `one_step` at most. If it refuses the call, it
    /// returns false. In either case it sets `next_dt`.
    BOOST_NOINLINE bool advance(const context& c, const call_type& call, bool one_step,
                                time& next_dt)
    {
        const bool is_routine = m_clock.is_routine(call.t, call.dt);
        const bool is_new = processes_of<Traits>(c.system).any(
            !m_is_sound || !(is_routine || m_clock.continues(call.t, call.dt)) ||
            (!Traits::is_flat && m_signature != c.system.kind()) ||
            !m_state.equals(call.in, c.system.values()));
        if (BOOST_UNLIKELY(!is_routine) && !is_new && !one_step &&
            m_clock.refuses(call.dt, static_cast<time>(m_h))) {
            next_dt = suggestion(c);
            return false;
        }
        m_is_sound = false;
        if (BOOST_UNLIKELY(is_new))
            start(c, call);
        else if (BOOST_UNLIKELY(c.limits.depends_on_size()))
            c.limits.require_attainable(c.system.processes(), m_state.data(), m_state.size(),
                                        call.t);

        time reached = call.end;
        for (bool whole = is_routine && !is_new; BOOST_UNLIKELY(!step_towards(c, call.end, whole));
             whole = false) {
            const time t = m_clock.after_grid(static_cast<time>(m_lead));
            if (m_retrying || !((call.dt > 0 ? t - call.t : call.t - t) > m_clock.resolution()))
                continue;
            if (one_step) {
                reached = t;
                break;
            }
            if (is_new && !m_control.is_rising() && (call.end - t) / static_cast<time>(m_h) > 64) {
                // The first dt was a poor guess.
                next_dt = t - call.t;
                return false;
            }
        }
        m_clock.set_now(reached);
        next_dt = suggestion(c);
        m_state.write(call.out);
        m_is_sound = true;
        return true;
    }

    /// The state at `lapse` after the present one, in the layout. It is valid over the last step.
    void interpolate(const time& lapse, const state_rows<real>& state) const
    {
        if (m_method == method_choice::symmetric)
            m_symmetric.interpolate_once(m_lead + static_cast<real>(lapse), state);
        else
            m_adams.interpolate(static_cast<real>(lapse), state);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_form, m_search, m_signature, m_allowed, m_method, m_change, m_policy, m_clock, m_h,
               m_lead, m_age, m_short_steps, m_met_non_finite, m_state, m_is_sound, m_adams,
               m_control, m_symmetric, m_resampling);
    }

private:
    static constexpr std::size_t steps = Method::steps;

    /// A change of method waits for the next step, so that dense output can still use the old one.
    /// The values are stored in checkpoints.
    enum class change
    {
        none = 0,
        /// From order 1, since the past is of no use.
        restart = 1,
        to_adams = 2,
        to_symmetric = 3
    };

    BOOST_FORCEINLINE time suggestion(const context& c)
    {
        return m_clock.suggest(static_cast<time>(m_h), m_lead == 0 && m_change == change::none,
                               c.limits.max_dt);
    }

    /// Tries one step. True if the run has reached `end`, which may be known to be one `whole` step
    /// ahead.
    BOOST_FORCEINLINE bool step_towards(const context& c, const time& end, bool whole)
    {
        typename adaptive_clock<time>::target next{end, static_cast<time>(m_h), true, true};
        if (BOOST_UNLIKELY(!whole)) {
            if (m_change != change::none)
                change_method(c);
            next = m_clock.next_target(end, static_cast<time>(m_h));
            if (!((static_cast<real>(next.reach) - m_lead) / m_h > 0))
                return next.is_last;
        }
        c.system.use_layout(layout());
        const auto reach = static_cast<real>(next.reach);
        m_retrying = m_method == method_choice::symmetric
                         ? !symmetric_step(c, next.t, reach, next.is_on_grid)
                         : !adams_step(c, next.t, reach, next.is_on_grid);
        return next.is_last && !m_retrying;
    }

    /// The step to t, which is `reach` after the newest grid point. False if it is rejected.
    BOOST_FORCEINLINE bool adams_step(const context& c, const time& t, const real& reach,
                                      bool to_grid)
    {
        const real length = reach - m_lead;
        step_trial<order_errors> trial =
            m_adams.try_step(c.system, t, length, m_control.order(), criterion());
        bool passed = trial.error.same <= 1 && trial.rate_holds;
        if (passed && to_grid && m_control.needs_second_evaluation()) {
            const std::optional<double> feedback = m_adams.evaluate_again(c.system, t);
            passed = trial.is_finite = feedback.has_value();
            if (feedback)
                m_control.note_feedback(*feedback);
        }
        if (BOOST_UNLIKELY(!passed)) {
            reject_adams_step(c, trial, length);
            return false;
        }

        m_state.assign(c.system,
                       [&](const state_rows<real>& out) { m_adams.commit(to_grid, out); });
        const double whole = m_lead == 0 ? 1 : static_cast<double>(real(reach / length));
        move_on(reach, to_grid);
        if (to_grid) {
            ++c.counts.adams_steps;
            plan_after_adams(c, trial.error.times(whole));
        }
        return true;
    }

    BOOST_FORCEINLINE bool symmetric_step(const context& c, const time& t, const real& reach,
                                          bool to_grid)
    {
        const step_trial<symmetric_errors> trial =
            to_grid ? m_symmetric.try_step(c.system, c.settings.frequency, t, criterion())
                    : m_symmetric.try_output(c.system, t, reach, criterion());
        if (BOOST_UNLIKELY(!(trial.error.whole <= tolerance_policy::error_limit) ||
                           !trial.rate_holds)) {
            ++c.counts.rejected_steps;
            leave_symmetric(change::restart);
            return false;
        }

        m_state.assign(c.system, [&](const state_rows<real>& out) {
            m_symmetric.commit(c.system, to_grid, out);
        });
        move_on(reach, to_grid);
        if (to_grid) {
            ++c.counts.symmetric_steps;
            ++m_age;
            plan_after_symmetric(c, trial.error);
        }
        return true;
    }

    tolerance_criterion<real> criterion() const { return {m_allowed, m_h}; }
    double step_size() const { return std::abs(static_cast<double>(m_h)); }

    BOOST_FORCEINLINE void move_on(const real& reach, bool to_grid)
    {
        m_lead = to_grid ? real(0) : reach;
        if (to_grid)
            m_clock.move_grid(static_cast<time>(reach));
    }

    /// A step of about this length, which the types of the state and of the time both hold.
    static real usable_step(const context& c, const real& h)
    {
        const auto length =
            static_cast<real>((std::min)(static_cast<time>(magnitude<real>(h)), c.limits.max_dt));
        return h < 0 ? real(-length) : length;
    }

    /// Sets the distance between the newest grid point and the next. A jump in the force takes a
    /// limited number of very short steps to pass, and a singularity takes them without end.
    BOOST_NOINLINE void set_step(const context& c, const real h)
    {
        m_h = usable_step(c, h);
        const bool is_short = static_cast<time>(magnitude<real>(h - m_lead)) < m_clock.resolution();
        m_short_steps = is_short || m_retrying ? m_short_steps + 1 : 0;
        m_met_non_finite = m_met_non_finite && m_short_steps > 0;
        if (m_short_steps > 2 * precision_bits<real>() ||
            !(magnitude<real>(m_h) > (std::numeric_limits<real>::min)() * 1048576))
            fail_vanishing_step(m_clock.after_grid(static_cast<time>(m_lead)), m_met_non_finite);
    }

    BOOST_NOINLINE void reject_adams_step(const context& c, const step_trial<order_errors> trial,
                                          const real length)
    {
        ++c.counts.rejected_steps;
        m_retrying = true;
        m_met_non_finite = m_met_non_finite || !trial.is_finite;
        if (trial.is_finite && !trial.rate_holds) {
            m_search.exclude(layout());
            return restart(c, length, true);
        }
        const double factor = trial.is_finite ? m_control.reject(trial.error) : 0.25;
        // With a lead, the step cannot shrink much below the rounding of that.
        if (m_lead != 0 && factor * static_cast<double>(real(length / m_lead)) < 1.0 / 1024)
            return restart(c, length, false);
        set_step(c, m_lead + static_cast<real>(factor) * length);
    }

    BOOST_FORCEINLINE void plan_after_adams(const context& c, const order_errors& errors)
    {
        m_retrying = false;
        if (BOOST_UNLIKELY(m_control.has_crossed_jump(errors))) {
            m_change = change::restart;
            return;
        }
        const double factor =
            m_control.accept(errors, m_adams.samples(), [&] { return room_for_growth(c); });
        if (layout().kind == equation_kind::second_order && !m_control.is_rising() &&
            BOOST_UNLIKELY(m_policy.is_try_due(step_size(), m_control.evaluations_per_step())) &&
            plan_symmetric(c))
            return;
        if (factor != 1)
            set_step(c, static_cast<real>(factor) * m_h);
    }

    double room_for_growth(const context& c) const
    {
        const time h = magnitude<time>(static_cast<time>(m_h));
        return c.limits.max_dt / 16 > h ? 16 : static_cast<double>(time(c.limits.max_dt / h));
    }

    /// Whether the next step is to be the first of the symmetric method.
    BOOST_NOINLINE bool plan_symmetric(const context& c)
    {
        const double error = tolerance_criterion<real>::symmetric_share * correction_share *
                             step_size() * m_adams.size_of_difference(c.system, steps, criterion());
        const double factor = m_policy.starting_factor(
            error, steps, step_size(),
            (std::min)(static_cast<double>(real(m_adams.span() / m_h)) / (steps - 1),
                       room_for_growth(c)));
        if (factor == 0 || !m_adams.ignores_velocity(c.system, m_clock.after_grid(0))) {
            m_policy.give_up(0);
            return false;
        }
        m_age = 0;
        m_resampling.plan(usable_step(c, static_cast<real>(factor) * m_h), 0);
        gather_forces();
        return true;
    }

    BOOST_FORCEINLINE void plan_after_symmetric(const context& c, const symmetric_errors& error)
    {
        const double factor = m_policy.symmetric_factor(error, steps, step_size(), [&] {
            return (std::min)(m_symmetric.room_for_growth(), room_for_growth(c));
        });
        if (BOOST_UNLIKELY(factor == 0))
            return leave_symmetric(change::to_adams);
        if (BOOST_UNLIKELY(factor != 1))
            m_resampling.plan(usable_step(c, static_cast<real>(factor) * m_h),
                              m_resampling.steps_for(factor));
        if (BOOST_UNLIKELY(m_resampling.is_planned()))
            gather_forces();
    }

    BOOST_NOINLINE void gather_forces()
    {
        m_resampling.gather(layout().size(), m_h, [this](const real& lapse, real* force) {
            if (m_method == method_choice::symmetric)
                m_symmetric.interpolate_force(lapse, force);
            else
                m_adams.interpolate_force(lapse, force);
        });
        if (m_resampling.is_complete()) {
            m_h = m_resampling.spacing();
            m_change = change::to_symmetric;
        }
    }

    void leave_symmetric(change how)
    {
        m_policy.give_up(m_age);
        m_resampling.cancel();
        m_change = how;
    }

    BOOST_NOINLINE void change_method(const context& c)
    {
        const change what = std::exchange(m_change, change::none);
        c.system.use_layout(layout());
        if (what == change::to_adams) {
            m_adams.start(m_form, m_symmetric.state(), m_h);
            for (std::size_t age = steps; age-- > 0;)
                m_adams.add_even_sample(m_symmetric.force(age));
            m_control = adams_control(steps - 1);
            m_method = method_choice::adams;
        } else if (what == change::restart) {
            restart(c, m_h, false);
        } else if (m_symmetric.start(c.system, c.settings.frequency, m_form,
                                     m_method == method_choice::adams ? m_adams.state()
                                                                      : m_symmetric.state(),
                                     m_resampling.forces(), m_h, m_clock.after_grid(0))) {
            m_resampling.cancel();
            m_policy.begin_window();
            m_method = method_choice::symmetric;
        } else {
            leave_symmetric(change::none);
            restart(c, m_h, false);
        }
    }

    BOOST_NOINLINE void start(const context& c, const call_type& call)
    {
        c.settings.frequency.require_finite(call.t);
        m_state.read(call.in, c.system.values());
        if (c.system.processes().any(!is_finite<real>(largest(m_state.data(), m_state.size()))))
            fail_non_finite("state", call.t);
        c.limits.require_attainable(c.system.processes(), m_state.data(), m_state.size(), call.t);
        m_allowed = c.limits.allowed.with_floor(
            c.system.processes().maximum(largest(m_state.data(), m_state.size())));
        m_clock.start(call.t, call.dt, c.system.processes());
        m_signature = c.system.kind();
        m_search = {};
        m_policy = {};
        m_resampling.cancel();
        m_change = change::none;
        m_lead = 0;
        m_short_steps = 0;
        m_retrying = false;
        restart(c, static_cast<real>(call.dt) / 32, true);
    }

    /// Starts the Adams method from the present state, with a step of at most `longest`.
    BOOST_NOINLINE void restart(const context& c, const real longest, bool find_form)
    {
        m_clock.move_grid(static_cast<time>(std::exchange(m_lead, real(0))));
        adapter& system = c.system;
        recognition<real, time> found(system, m_state.rows(), m_clock.after_grid(0), Traits::width);
        if (find_form)
            m_form = m_search.find(found, c.settings.stated, system.values());
        // The Adams method gains nothing from a mass matrix.
        if (layout().kind == equation_kind::mass_matrix)
            m_form = {{system.values()}, {}};
        const real h = first_step(system.processes(), m_allowed, m_state.data(), found.derivative(),
                                  system.values(), magnitude<real>(longest));
        set_step(c, longest < 0 ? real(-h) : h);

        system.use_layout(layout());
        const state_rows<real> scratch = system.arguments();
        system.gather(m_state.rows(), scratch);
        m_adams.start(m_form, scratch, m_h);
        system.force_from(found.derivative(), scratch.momentum);
        m_adams.add_even_sample(scratch.momentum);
        m_control = adams_control();
        m_method = method_choice::adams;
    }

    system_form<real> m_form;
    form_search m_search;
    signature m_signature = signature::flat;
    tolerance<real> m_allowed;

    /// The method that took the last step.
    method_choice m_method = method_choice::adams;
    change m_change = change::none;
    tolerance_policy m_policy;

    adaptive_clock<time> m_clock;
    /// How far the next grid point, and the state, are ahead of the newest grid point.
    real m_h = 0;
    real m_lead = 0;
    /// The number of steps in the present symmetric stretch.
    std::int64_t m_age = 0;
    /// How many changes of step in a row were rejections, or to a step that the time cannot
    /// resolve.
    int m_short_steps = 0;
    /// Whether the force was not finite in one of them.
    bool m_met_non_finite = false;
    /// Whether the last try was rejected.
    bool m_retrying = false;
    stored_state<Traits> m_state;
    /// False during a call, and so after one that threw.
    bool m_is_sound = false;

    adams_method<Traits> m_adams;
    adams_control m_control;
    symmetric_stretch<Method, Traits> m_symmetric;
    resampling<real, steps> m_resampling;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAPTIVE_RUN_HPP
