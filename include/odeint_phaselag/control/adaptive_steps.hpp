/// \file
/// Steps that meet a tolerance, with the Adams or the symmetric method.

#ifndef ODEINT_PHASELAG_CONTROL_ADAPTIVE_STEPS_HPP
#define ODEINT_PHASELAG_CONTROL_ADAPTIVE_STEPS_HPP

#include <odeint_phaselag/control/adaptive_clock.hpp>
#include <odeint_phaselag/control/form_search.hpp>
#include <odeint_phaselag/control/jump_spacing.hpp>
#include <odeint_phaselag/control/limits.hpp>
#include <odeint_phaselag/control/policy.hpp>
#include <odeint_phaselag/control/recorded_evaluation.hpp>
#include <odeint_phaselag/control/resampling.hpp>
#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/control/symmetric_stretch.hpp>
#include <odeint_phaselag/statistics.hpp>
#include <odeint_phaselag/symmetric/settings.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace odeint_phaselag::detail {

/// Keeps a grid of its own. A time between grid points is reached by a checked step that leaves the
/// grid and the samples as they are.
template <class Method, class Traits>
class adaptive_steps
{
public:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;

    /// What stays the same throughout a call.
    struct context
    {
        adapter& system;
        const stepper_settings<real, time>& settings;
        const step_limits<real, time>& limits;
        step_statistics& counts;
    };

    const state_layout& layout() const { return m_form.layout; }
    time step() const { return static_cast<time>(m_h); }
    /// The time of the state.
    time now() const { return clock.after_grid(static_cast<time>(m_lead)); }
    /// Whether the last try was rejected.
    bool is_retrying() const { return m_retrying; }
    /// Whether the step is still growing from its first, tiny value.
    bool is_starting() const { return m_control.is_rising(); }
    /// Whether the next try will be one whole step of the present length.
    bool is_on_grid() const { return m_lead == 0 && m_change == change::none; }

    /// Starts from the state, at the clock's time. The first step is at most `longest`.
    BOOST_NOINLINE void start(const context& c, const time longest)
    {
        m_allowed = c.limits.allowed.with_floor(
            c.system.processes().maximum(largest(state.data(), state.size())));
        m_search = {};
        m_policy = {};
        m_guard = {};
        m_jumps = {};
        m_output.clear();
        m_outputs = 0;
        m_resampling.cancel();
        m_change = change::none;
        m_lead = 0;
        m_retrying = false;
        restart(c, static_cast<real>(longest), true);
    }

    /// At the start of a call. A control loop sets the force anew at times of its own choice, and
    /// the history is then of no use.
    BOOST_FORCEINLINE bool caller_has_changed_force(adapter& system)
    {
        return BOOST_UNLIKELY(m_output.is_pending()) && m_output.has_changed(system, m_form);
    }

    /// Tries one step. True if the run has reached `end`, which may be known to be one `whole` step
    /// ahead.
    BOOST_FORCEINLINE bool step_towards(const context& c, const time& end, bool whole)
    {
        typename adaptive_clock<time>::target next{end, static_cast<time>(m_h), true, true};
        if (BOOST_UNLIKELY(!whole)) {
            if (m_change != change::none)
                change_method(c);
            next = clock.next_target(end, static_cast<time>(m_h));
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

    /// The state at `lapse` after the present one, in the layout. It is valid over the last step.
    void interpolate(const time& lapse, const state_rows<real>& out) const
    {
        if (m_method == method_choice::symmetric)
            m_symmetric.interpolate_once(m_lead + static_cast<real>(lapse), out);
        else
            m_adams.interpolate(static_cast<real>(lapse), out);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(clock, state, m_form, m_search, m_allowed, m_method, m_change, m_policy, m_h, m_lead,
               m_age, m_guard, m_jumps, m_output, m_outputs, m_adams, m_control, m_symmetric,
               m_resampling);
    }

    adaptive_clock<time> clock;
    stored_state<Traits> state;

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

    /// The step to t, which is `reach` after the newest grid point. False if it is rejected.
    BOOST_FORCEINLINE bool adams_step(const context& c, const time& t, const real& reach,
                                      bool to_grid)
    {
        const real length = reach - m_lead;
        step_trial<order_errors> trial =
            m_adams.try_step(c.system, t, length, m_control.order(), criterion());
        bool passed = trial.error.same <= 1 && trial.rate_holds;
        if (passed && to_grid &&
            (m_control.needs_second_evaluation() || m_policy.needs_clean_samples(steps))) {
            const std::optional<double> feedback = m_adams.evaluate_again(c.system, t);
            passed = trial.is_finite = feedback.has_value();
            if (feedback)
                m_control.note_feedback(*feedback);
        }
        if (BOOST_UNLIKELY(!passed)) {
            reject_adams_step(c, trial, length);
            return false;
        }

        state.assign(c.system, [&](const state_rows<real>& out) { m_adams.commit(to_grid, out); });
        const double whole = m_lead == 0 ? 1 : static_cast<double>(real(reach / length));
        move_on(c, t, reach, to_grid, m_adams.tried_force());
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

        state.assign(c.system, [&](const state_rows<real>& out) {
            m_symmetric.commit(c.system, to_grid, out);
        });
        move_on(c, t, reach, to_grid, m_symmetric.tried_force());
        if (to_grid) {
            ++c.counts.symmetric_steps;
            ++m_age;
            plan_after_symmetric(c, trial.error);
        }
        return true;
    }

    tolerance_criterion<real> criterion() const { return {m_allowed, m_h}; }
    double step_size() const { return std::abs(static_cast<double>(m_h)); }

    double room_for_growth(const context& c) const
    {
        return (std::min)(c.limits.room_for_growth(m_h), m_jumps.room_for_growth(step_size()));
    }

    BOOST_FORCEINLINE void move_on(const context& c, const time& t, const real& reach, bool to_grid,
                                   const real* force)
    {
        m_lead = to_grid ? real(0) : reach;
        if (to_grid) {
            clock.move_grid(static_cast<time>(reach));
            m_jumps.note_step(step_size());
        } else if (m_outputs++ < 4 || m_outputs % 16 == 0) {
            m_output.record(c.system, t, force);
        }
    }

    /// Sets the distance between the newest grid point and the next.
    BOOST_NOINLINE void set_step(const context& c, const real h)
    {
        m_h = c.limits.usable_step(h);
        const bool is_short = static_cast<time>(magnitude<real>(h - m_lead)) < clock.resolution();
        if (m_guard.has_vanished(m_h, is_short || m_retrying))
            m_guard.fail_at(now());
    }

    BOOST_NOINLINE void reject_adams_step(const context& c, const step_trial<order_errors> trial,
                                          const real length)
    {
        ++c.counts.rejected_steps;
        m_retrying = true;
        m_guard.note_rejection(trial.is_finite);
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
            m_policy.note_jump();
            m_jumps.note_jump();
            m_change = change::restart;
            return;
        }
        const double factor =
            m_control.accept(errors, m_adams.samples(), [&] { return room_for_growth(c); });
        if (layout().kind == equation_kind::second_order && m_control.has_settled() &&
            BOOST_UNLIKELY(m_policy.is_try_due(step_size(), m_control.evaluations_per_step())) &&
            plan_symmetric(c))
            return;
        if (factor != 1)
            set_step(c, static_cast<real>(factor) * m_h);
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
        if (factor == 0 || !m_adams.prepare_hand_over(c.system, clock.after_grid(0))) {
            m_policy.give_up(0);
            return false;
        }
        m_age = 0;
        m_resampling.plan(c.limits.usable_step(static_cast<real>(factor) * m_h), 0);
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
        if (BOOST_UNLIKELY(factor != 1) &&
            !(m_resampling.is_planned() && m_resampling.spacing() / m_h < 1))
            m_resampling.plan(c.limits.usable_step(static_cast<real>(factor) * m_h),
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
                                     m_resampling.forces(), m_h, clock.after_grid(0))) {
            m_resampling.cancel();
            m_policy.begin_window();
            m_method = method_choice::symmetric;
        } else {
            leave_symmetric(change::none);
            restart(c, m_h, false);
        }
    }

    /// Starts the Adams method from the present state, with a step of at most `longest`.
    BOOST_NOINLINE void restart(const context& c, const real longest, bool find_form)
    {
        clock.move_grid(static_cast<time>(std::exchange(m_lead, real(0))));
        adapter& system = c.system;
        recognition<real, time> found(system, state.rows(), clock.after_grid(0), Traits::width);
        if (find_form)
            m_form = m_search.find(found, c.settings.stated, system.values());
        // The Adams method gains nothing from a mass matrix.
        if (layout().kind == equation_kind::mass_matrix)
            m_form = {{system.values()}, {}};
        const real h = first_step(system.processes(), m_allowed, state.data(), found.derivative(),
                                  system.values(), magnitude<real>(longest));
        set_step(c, longest < 0 ? real(-h) : h);

        system.use_layout(layout());
        const state_rows<real> scratch = system.arguments();
        system.gather(state.rows(), scratch);
        m_adams.start(m_form, scratch, m_h);
        system.force_from(found.derivative(), scratch.momentum);
        m_adams.add_even_sample(scratch.momentum);
        m_control = adams_control();
        m_method = method_choice::adams;
    }

    system_form<real> m_form;
    form_search m_search;
    tolerance<real> m_allowed;

    /// The method that took the last step.
    method_choice m_method = method_choice::adams;
    change m_change = change::none;
    tolerance_policy m_policy;

    /// How far the next grid point, and the state, are ahead of the newest grid point.
    real m_h = 0;
    real m_lead = 0;
    /// The number of steps in the present symmetric stretch.
    std::int64_t m_age = 0;
    vanishing_step_guard m_guard;
    jump_spacing m_jumps;
    recorded_evaluation<real, time> m_output;
    /// The number of steps that have ended between grid points.
    std::int64_t m_outputs = 0;
    bool m_retrying = false;

    adams_method<Traits> m_adams;
    adams_control m_control;
    symmetric_stretch<Method, Traits> m_symmetric;
    resampling<real, steps> m_resampling;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAPTIVE_STEPS_HPP
