/// \file
/// The policy of pl::automatic with a fixed dt.

#ifndef ODEINT_PHASELAG_CONTROL_FIXED_POLICY_HPP
#define ODEINT_PHASELAG_CONTROL_FIXED_POLICY_HPP

#include <odeint_phaselag/control/fixed_one_step.hpp>
#include <odeint_phaselag/control/smoothness.hpp>
#include <odeint_phaselag/control/start_schedule.hpp>
#include <odeint_phaselag/system/inlined_system.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

/// Fehlberg 7(8) takes the first steps. A multistep method then takes each step that passes the
/// smoothness_criterion. If its starts keep failing, there is a wait, whose steps are taken by the
/// fallback method: the odeint stepper that the functor was written for. The next start uses the
/// last of those, so if it fails, it leaves no trace in the solution.
template <class Method, class Traits>
class fixed_policy
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using core_type = run_core<Traits>;
    using context = call_context<Traits>;
    using criterion_type = smoothness_criterion<real>;
    using samples_type = samples<Traits, tuning::starting_samples>;
    static_assert(Method::steps == tuning::starting_samples);

public:
    using traits = Traits;
    using method_type = Method;
    static constexpr run_kind kind = run_kind::automatic;

    real frequency() const
    {
        return m_multistep ? m_multistep->methods.symmetric.frequency : real(0);
    }
    static real alarm() { return 0; }
    void set_alarm(const real& /*alarm*/) {}

    void use_layout(adapter& system) const
    {
        if (m_method != method_choice::one_step)
            system.use_layout(methods().layout());
    }

    template <class System>
    BOOST_FORCEINLINE bool routine_step(System& system, core_type& core,
                                        const settings_type& settings, const time& begin,
                                        const time& end, const state_rows<real>& out)
    {
        if constexpr (System::extent == 0)
            if (m_method == method_choice::one_step)
                return fallback_step(system, core, begin, end, core.clock.step, out);
        // Most reviews of the symmetric method only repeat an evaluation.
        if (BOOST_UNLIKELY(m_age >= m_next_review) && system.has_positions() &&
            m_method == method_choice::symmetric && methods().force_repeats(system))
            m_next_review += tuning::change_interval;
        // A step that fails is tried once more in a general call, which then deals with the
        // failure.
        const bool is_taken =
            m_age < m_next_review &&
            multistep_step(system, core, settings, end, core.clock.step, out).is_taken;
        if (BOOST_UNLIKELY(!is_taken))
            core.countdown = 0;
        return is_taken;
    }

    /// A step of the fallback method that is not among the last of its wait.
    template <class System>
    BOOST_FORCEINLINE bool routine_step(inlined_row_system<Traits, System>& system, core_type& core,
                                        const settings_type& /*settings*/, const time& begin,
                                        const time& end, const state_rows<real>& out)
    {
        if (BOOST_UNLIKELY(!fixed_one_step<Traits>::inlined_fallback(
                system, core.state, begin, end, static_cast<real>(core.clock.step), out))) {
            core.countdown = 0;
            return false;
        }
        ++core.counts.fallback_steps;
        ++m_age;
        --m_wait;
        return true;
    }

    outcome continues(adapter& system, core_type& core, const settings_type& /*settings*/,
                      const step_call<real, time>& call)
    {
        use_layout(system);
        m_one_step.forget_derivative();
        if (m_method == method_choice::one_step && (m_wait > 0 || m_samples.count() == 0)) {
            // There is no history yet, so each call may have a length of its own.
            core.clock.move_grid_here();
            if (call.dt != core.clock.step) {
                core.clock.start(call.t, call.dt, system.processes());
                m_samples.clear();
            }
        } else if (!core.clock.keeps_step(call.t, call.dt)) {
            core.clock.start(call.t, call.dt, system.processes());
            drop_history(m_schedule.interrupt(m_age));
        }
        return outcome::done;
    }

    /// After a long run the state may be that of another problem, which gets a fresh chance.
    void start(adapter& /*system*/, core_type& /*core*/, const settings_type& settings,
               const step_call<real, time>& call)
    {
        settings.frequency.require_finite(call.t);
        if (m_age >= tuning::worthwhile_steps)
            *this = fixed_policy();
        else if (m_has_started)
            drop_history(m_wait > 0 ? m_wait : m_schedule.interrupt(m_age));
        m_has_started = true;
        m_one_step.forget_derivative();
        m_one_step.forget_acceleration();
    }

    void prepare(const context& c)
    {
        if (m_samples.is_full() && m_wait == 0) {
            const bool has_waited = m_age >= tuning::worthwhile_steps;
            m_age = has_waited ? 0 : m_age;
            if (has_waited && !is_promising(m_samples, c.system, 1))
                restart_here(c, m_schedule.postpone());
            else if (!start_multistep(c))
                give_up(c, {false, HUGE_VAL, true});
        }
        if (m_method != method_choice::one_step && m_age >= m_next_review &&
            c.clock.elapsed() == 0 && methods().can_review(c.clock))
            review(c);
        if (is_sample_due(c.clock))
            take_sample(c, c.clock.now);
    }

    outcome take(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        step_trial<double> trial{true, HUGE_VAL, true};
        if (m_method == method_choice::one_step) {
            trial.is_taken = one_step_leg(c, next, out);
        } else if (next.to_grid) {
            trial = multistep_step(static_cast<adapter&>(c.system), c.core, c.settings, next.end,
                                   c.clock.step, out);
        } else {
            trial = methods().sample_between(c.system, next.end, static_cast<real>(next.offset),
                                             static_cast<real>(c.clock.step),
                                             criterion(c.clock.step), 1);
            if (trial.is_taken)
                c.core.state.take(c.system, c.system.evaluated_state(), out);
        }
        if (trial.is_taken)
            return outcome::done;
        give_up(c, trial);
        return outcome::retry;
    }

    void plan(core_type& core, const settings_type& /*settings*/) const
    {
        const bool is_multistep = m_method != method_choice::one_step;
        const std::int64_t until =
            m_method == method_choice::symmetric && m_next_review > m_age
                ? (std::max)(m_next_review, (std::min)(m_next_sample, m_next_measurement) -
                                                tuning::change_interval + 1)
                : m_next_review;
        const std::int64_t steps =
            is_multistep ? until - m_age
                         : m_wait - static_cast<std::int64_t>(tuning::starting_samples);
        core.countdown = core.clock.offset == 0 && steps > 0 ? steps : 0;
        core.shape = is_multistep ? methods().shape() : inlined_shape::rows;
    }

    template <class Stream>
    void transfer_details(Stream& stream, std::size_t values)
    {
        stream(m_schedule, m_wait, m_age, m_next_review, m_next_sample, m_next_measurement,
               m_has_started, m_may_measure);
        m_samples.transfer(stream, values);
        m_one_step.transfer(stream, values);
        if (!stream.present(m_multistep))
            return;
        methods().transfer(stream, values);
        m_multistep->scales.transfer(stream, methods().layout().size());
        stream(methods().symmetric.frequency);
        m_method = methods().active;
    }

private:
    using methods_type = multistep_methods<Method, Traits, criterion_type>;

    /// What is set up only once there is a run.
    struct multistep_part
    {
        methods_type methods;
        force_scales<real> scales;
    };

    methods_type& methods() const { return m_multistep->methods; }

    BOOST_FORCEINLINE criterion_type criterion(const time& step) const
    {
        return m_multistep->scales.criterion(static_cast<real>(step),
                                             m_method == method_choice::symmetric);
    }

    template <class System>
    BOOST_FORCEINLINE step_trial<double>
    multistep_step(System& system, core_type& core, const settings_type& settings, const time& t,
                   const time& step, const state_rows<real>& out)
    {
        methods_type& all = methods();
        // A store to the heap in mid-step would make the compiler load the history again.
        constexpr std::size_t buffered = Traits::is_small ? System::extent : 0;
        std::array<real, buffered> recent;
        criterion_type allowed = criterion(step);
        if constexpr (buffered != 0)
            allowed.next_recent = recent.data();
        if (system.has_positions() && m_method == method_choice::symmetric) {
            const step_trial<symmetric_errors> trial =
                all.symmetric_step(system, core, settings.frequency, t, allowed, out);
            if (BOOST_UNLIKELY(!trial.is_taken))
                return {false, trial.errors.whole, trial.form_holds};
        } else {
            // Always with two evaluations, since the step cannot be cut for the sake of stability.
            const step_trial<order_errors> trial = all.template adams_step<true>(
                system, core, t, static_cast<real>(step), allowed, out);
            if (BOOST_UNLIKELY(!trial.is_taken))
                return {false, trial.errors.current, trial.form_holds};
            if (BOOST_UNLIKELY(all.suspects_change)) {
                m_next_review = 0;
                core.countdown = (std::min)(core.countdown, std::int64_t(1));
            }
            if (BOOST_UNLIKELY(all.control.note_step(trial.errors)))
                all.control.settle_order(all.adams.samples());
        }
        if constexpr (buffered != 0)
            run_kernel<Traits, buffered>(0, [&](auto at) {
                at.store(m_multistep->scales.recent(), at.load(recent.data()));
            });
        ++m_age;
        return {true, 0, true};
    }

    BOOST_NOINLINE bool fallback_step(row_system<Traits>& system, core_type& core, const time begin,
                                      const time end, const time length, const state_rows<real> out)
    {
        if (!m_one_step.fallback(system, core.state, begin, end, static_cast<real>(length))) {
            m_one_step.forget_derivative();
            m_one_step.forget_acceleration();
            fail_non_finite("force or the state", begin);
        }
        m_one_step.commit(core.state, out);
        ++core.counts.fallback_steps;
        ++m_age;
        --m_wait;
        return true;
    }

    /// A leg of the fallback method, or else of Fehlberg's. False if that is rejected.
    bool one_step_leg(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        const time length = next.offset - c.clock.offset;
        if (m_wait > 0) {
            fallback_step(c.system, c.core, next.begin, next.end, length, c.core.state.rows());
        } else if (m_one_step.fehlberg78(c.system, c.core.state, next.begin, next.end,
                                         static_cast<real>(length))) {
            m_one_step.commit(c.core.state, c.core.state.rows());
            ++c.core.counts.starting_steps;
            m_age += next.to_grid ? 1 : 0;
        } else {
            return false;
        }
        // The last sample is taken before the call ends. So the first review sees whether the
        // caller changes the force between calls.
        if (next.to_grid && m_samples.count() + 1 == tuning::starting_samples)
            take_sample(c, next.end);
        c.core.state.write(out);
        return true;
    }

    /// At each grid point of a start, and at the last few of a wait.
    bool is_sample_due(const run_clock<time>& clock) const
    {
        return m_method == method_choice::one_step && clock.offset == 0 && !m_samples.is_full() &&
               (m_wait == 0 || m_samples.count() + static_cast<std::size_t>(m_wait) + 1 ==
                                   tuning::starting_samples);
    }

    void take_sample(const context& c, const time& t)
    {
        std::copy_n(m_one_step.derivative(c.system, c.core.state, t), c.system.values(),
                    m_samples.add(c.system.values(), static_cast<real>(c.clock.step)));
    }

    BOOST_NOINLINE bool start_multistep(const context& c)
    {
        if (!m_multistep)
            m_multistep.reset(new multistep_part());
        methods_type& all = methods();
        m_may_measure =
            Traits::is_flat && is_promising(m_samples, c.system, tuning::most_promised_gain);
        all.recognise(c, m_samples, true);
        m_multistep->scales.start(m_samples, all.layout().size(), c.system.kind());
        all.start_adams(c.system, m_samples, tuning::starting_samples);
        const bool ignores_velocity =
            !force_sees_momentum(c.system.kind()) ||
            (all.layout().kind == equation_kind::second_order &&
             all.force_holds(c.system, static_cast<real>(c.clock.step), true));
        const method_choice choice =
            m_schedule.choose(Traits::is_flat, all.layout().kind, ignores_velocity);
        if (choice == method_choice::one_step)
            return false;
        if (choice == method_choice::symmetric) {
            all.write_state(c.system.arguments());
            all.adams = {};
            if (!all.start_symmetric(c.system, c.settings.frequency, m_samples, c.clock.now))
                return false;
        }
        m_method = choice;
        m_next_review = m_next_sample = m_next_measurement = 0;
        m_samples = {};
        m_one_step = {};
        return true;
    }

    /// Looks for what the steps themselves cannot show.
    BOOST_NOINLINE void review(const context& c)
    {
        methods_type& all = methods();
        const bool is_symmetric = m_method == method_choice::symmetric;
        const auto h = static_cast<real>(c.clock.step);
        m_next_review = m_age + (is_symmetric ? tuning::change_interval : tuning::review_interval);
        // The caller may have changed the force, or it may have begun to depend on the velocity.
        if (!all.force_holds(c.system, h, is_symmetric))
            return restart_here(c,
                                is_symmetric ? m_schedule.interrupt(m_age) : m_schedule.postpone());
        if (m_age >= m_next_measurement) {
            m_next_measurement = m_age + (std::min)(m_age, tuning::measurement_interval);
            const real* noise = all.measure_round_off(c.system);
            all.write_state(c.system.arguments());
            m_multistep->scales.note_round_off(c.processes(), noise,
                                               c.system.evaluated_state().momentum,
                                               all.newest_force(), h, m_age);
            all.review_fit(c, m_age);
        }
        if (m_next_review <= m_next_sample)
            return;
        m_next_sample = m_age + tuning::review_interval;
        const step_trial<double> trial = all.sample_for_review(c, criterion(c.clock.step));
        if (!trial.is_taken)
            return give_up(c, {false, trial.errors / tuning::review_limit, trial.form_holds});
        // It may also have ceased to depend on the velocity.
        if (!is_symmetric && m_age >= tuning::return_interval &&
            m_age % tuning::return_interval < tuning::review_interval &&
            all.layout().kind == equation_kind::second_order &&
            m_schedule.may_return_to_symmetric() && all.force_holds(c.system, h, true))
            restart_here(c, m_schedule.interrupt(m_age));
    }

    /// Unless the fallback method proves to be no better here: the leg is then tried again.
    BOOST_NOINLINE void give_up(const context& c, const step_trial<double> trial)
    {
        ++c.core.counts.rejected_steps;
        if constexpr (Traits::is_flat)
            if (trial.form_holds && trial.errors < tuning::most_measured_gain && m_may_measure &&
                allow_measured_error(c))
                return m_schedule.note_measurement();
        if (!trial.form_holds) {
            methods().may_be_second_order = false;
            return restart_here(c, m_schedule.interrupt(m_age));
        }
        const bool may_have_front = m_multistep && m_multistep->scales.may_have_front();
        restart_here(
            c, m_schedule.give_up(Traits::is_flat, m_method, m_age, trial.errors, may_have_front));
    }

    /// The criterion assumes that runge_kutta4 is at its best. On an oscillation it is not, which a
    /// measurement shows. True if that has made room for a larger error.
    bool allow_measured_error(const context& c)
    {
        const system_form<real>& form = methods().form;
        if (form.layout.kind == equation_kind::mass_matrix)
            return false;
        const auto h = static_cast<real>(c.clock.step);
        fixed_one_step<Traits> one_step;
        const real* errors = one_step.fallback_error(c.system, c.core.state, c.clock.now, h);
        if (!errors)
            return false;
        c.system.gather(halves(errors, c.system.values()), c.system.arguments());
        return c.processes().any(
            m_multistep->scales.allow_error(c.system.evaluated_state(), form, h));
    }

    void restart_here(const context& c, std::int64_t wait)
    {
        c.clock.move_grid_here();
        drop_history(wait);
    }

    void drop_history(std::int64_t wait)
    {
        m_method = method_choice::one_step;
        if (m_multistep)
            methods().active = m_method;
        m_wait = wait;
        m_age = 0;
        m_samples.clear();
    }

    method_choice m_method = method_choice::one_step;
    /// The fallback steps that remain before the next start.
    std::int64_t m_wait = 0;
    /// The number of steps since the start, or since the fallback method took over.
    std::int64_t m_age = 0;
    /// The ages of the next review, and of the next with a sample in mid-step and with
    /// measurements.
    std::int64_t m_next_review = 0;
    std::int64_t m_next_sample = 0;
    std::int64_t m_next_measurement = 0;
    bool m_has_started = false;
    /// Whether the samples of the last start were smooth enough to trust an estimate above its
    /// limit.
    bool m_may_measure = false;
    start_schedule m_schedule;
    copying_ptr<multistep_part> m_multistep;
    fixed_one_step<Traits> m_one_step;
    /// Whole derivatives, one for each grid point.
    samples_type m_samples;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_FIXED_POLICY_HPP
