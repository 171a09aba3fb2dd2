/// \file
/// The multistep methods with a tolerance: their steps, and the changes between them.

#ifndef ODEINT_PHASELAG_CONTROL_ADAPTIVE_MULTISTEP_HPP
#define ODEINT_PHASELAG_CONTROL_ADAPTIVE_MULTISTEP_HPP

#include <odeint_phaselag/control/symmetric_advice.hpp>
#include <odeint_phaselag/control/weighted_differences.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <utility>

namespace odeint_phaselag::detail {

/// Takes steps until the force proves too rough. It keeps the `step` that the tolerance allows,
/// which the Adams method cuts to fit the caller's times. The symmetric method keeps its grid.
template <class Method, class Traits>
class adaptive_multistep
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using core_type = run_core<Traits>;
    using context = call_context<Traits>;
    using criterion_type = tolerance_criterion<real>;

public:
    /// A change waits for the next leg, so that dense output can still use the last one's method.
    enum class change
    {
        none,
        /// Only the step.
        new_step,
        try_symmetric,
        /// The forces for a new symmetric step are being gathered.
        resample,
        to_adams,
        /// To the one-step method.
        give_up
    };

    /// From samples of dopri5. `allowed` is the step that it would take next. The tolerance is
    /// divided by `caution` until the age of `cautious_steps`.
    BOOST_NOINLINE void start(const context& c, samples<Traits, tuning::starting_samples>& taken,
                              const time allowed, double caution, std::int64_t cautious_steps)
    {
        methods.recognise(c, taken, false);
        methods.start_adams(c.system, taken, tuning::starting_samples);
        m_allowed = attainable(c.settings.allowed, static_cast<real>(1 / caution));
        m_cautious_steps = cautious_steps;
        age = m_next_review = m_stretch_begin = 0;
        m_next_check = -tuning::review_interval;
        m_advice.watch_adams();
        pending = change::none;
        m_longest_leg = 0;
        const auto last = static_cast<time>(taken.spacing(taken.count() - 1));
        watch_for_pulses(c.settings, differences(c.processes(), last), last, 1);
        m_follows_caller = last / allowed * static_cast<time>(tuning::angle_slack) < 1 &&
                           m_room > tuning::angle_slack;
        // Samples that lie much further apart than the steps give too low an estimate of the error.
        if (m_room < tuning::sharpest_cut)
            pending = change::give_up;
        const double factor = m_follows_caller ? tuning::angle_slack
                              : has_given_up() ? 1
                                               : (std::min)(m_room, 1.0);
        step = usable_step<real>(time(static_cast<time>(factor) * last), c.clock.now);
    }

    /// Makes a pending change and any review, and sets the clock's step for the next leg.
    void prepare(const context& c)
    {
        do {
            // Only dopri5 can tell a singularity from a force that the rounding of the time
            // roughens.
            if (magnitude<time>(step) < c.clock.resolution())
                pending = change::give_up;
            if (pending != change::none)
                make_change(c);
            if (has_given_up())
                return;
            set_step(c.clock);
            if (age >= m_next_review && methods.can_review(c.clock))
                review(c);
        } while (pending == change::new_step);
    }

    /// At the beginning of a call. A control loop sets the force anew at times of its own choice.
    void check_for_change(adapter& system)
    {
        if (!m_was_cut || age < m_next_check)
            return;
        // Checks that were not needed of late are saved up, for calls that come close together.
        m_next_check =
            (std::max)(m_next_check, age - tuning::review_interval) + tuning::change_interval;
        if (!methods.force_holds(system, static_cast<real>(step), false))
            pending = change::give_up;
    }

    /// The step to the grid point at t. False if it is rejected.
    template <class System>
    BOOST_FORCEINLINE bool grid_step(System& system, core_type& core, const settings_type& settings,
                                     const time& t, const time& length, const state_rows<real>& out)
    {
        const auto h = static_cast<real>(length);
        const criterion_type criterion(m_allowed, h);
        if (system.has_positions() && methods.active == method_choice::symmetric) {
            const step_trial<symmetric_errors> trial =
                methods.symmetric_step(system, core, settings.frequency, t, criterion, out);
            if (BOOST_UNLIKELY(!trial.is_taken))
                return reject(core, trial.form_holds, 0, length);
            if (BOOST_UNLIKELY(m_advice.note_symmetric_step(trial.errors)))
                decide_symmetric(processes_of<Traits>(system), settings, trial.errors.whole, t);
            m_steps_to_resample -= pending == change::resample ? 1 : 0;
        } else {
            const step_trial<order_errors> trial =
                methods.template adams_step<false>(system, core, t, h, criterion, out);
            if (BOOST_UNLIKELY(!trial.is_taken))
                return reject(core, trial.form_holds, methods.control.reject(trial.errors.current),
                              length);
            if (BOOST_UNLIKELY(methods.control.note_step(trial.errors)))
                decide_adams(processes_of<Traits>(system), settings, length, t);
        }
        ++age;
        return true;
    }

    /// A leg that ends between grid points.
    bool output_step(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        const auto h = static_cast<real>(c.clock.step);
        const step_trial<double> trial = methods.sample_between(
            c.system, next.end, static_cast<real>(next.offset), h, {m_allowed, h}, 1);
        if (!trial.is_taken)
            return reject(c.core, trial.form_holds, 0, c.clock.step);
        c.core.state.take(c.system, c.system.evaluated_state(), out);
        return true;
    }

    /// After a call. Returns how many routine steps may follow.
    std::int64_t plan(run_clock<time>& clock)
    {
        if (pending == change::new_step && clock.offset == 0) {
            pending = change::none;
            if (!m_follows_caller || step / clock.step < 1)
                clock.set_step(step);
        }
        const bool is_ready =
            pending == change::none && clock.offset == 0 && !(clock.step / step > 1);
        const std::int64_t until =
            m_was_cut ? (std::min)(m_next_review, m_next_check) : m_next_review;
        return is_ready && until > age ? until - age : 0;
    }

    bool has_given_up() const { return pending == change::give_up; }

    template <class Stream>
    void transfer(Stream& stream, std::size_t values)
    {
        methods.transfer(stream, values);
        stream(step, age, pending, m_allowed.absolute, m_allowed.relative,
               m_allowed.relative_to_step, m_cautious_steps, m_advice, m_watch, m_room,
               m_next_review, m_next_check, m_was_cut, m_stretch_begin, m_follows_caller,
               m_longest_leg, m_next_step, m_steps_to_resample);
        m_forces.transfer(stream, methods.layout().size());
    }

    multistep_methods<Method, Traits, criterion_type> methods;
    time step = 0;
    /// The number of steps since the start.
    std::int64_t age = 0;
    change pending = change::none;

private:
    static double size_of(const time& length) { return std::abs(static_cast<double>(length)); }

    /// The end of a call is a sample of the Adams method, unless it is very close to the last.
    void set_step(run_clock<time>& clock)
    {
        m_was_cut = m_follows_caller || age == 0 ||
                    (clock.remaining() / step < 1 &&
                     !clock.are_close(clock.remaining(), step, clock.end()));
        const bool fits_caller = clock.are_close(clock.remaining(), clock.step, clock.end());
        if (methods.active == method_choice::adams && clock.remaining() / step < 1) {
            if (!fits_caller &&
                clock.remaining() / clock.step * static_cast<time>(tuning::most_uneven_steps) > 1)
                clock.set_step(clock.remaining());
        } else if (clock.step != step) {
            clock.set_step(step);
        }
        m_longest_leg = (std::max)(m_longest_leg, magnitude<time>(clock.step));
    }

    /// `factor` is that on the step, or 0 to give up. Returns false.
    BOOST_NOINLINE bool reject(core_type& core, bool form_holds, double factor, const time length)
    {
        ++core.counts.rejected_steps;
        if (methods.active == method_choice::symmetric)
            m_advice.give_up(age - m_stretch_begin);
        if (!form_holds)
            methods.may_be_second_order = false;
        if (!form_holds || factor == 0) {
            pending = change::give_up;
            return false;
        }
        step = usable_step<real>(time(static_cast<time>(factor) * length), core.clock.now);
        m_follows_caller = false;
        m_longest_leg = 0;
        pending = change::new_step;
        return false;
    }

    BOOST_NOINLINE void decide_adams(const communicator<real>& processes,
                                     const settings_type& settings, const time last, const time t)
    {
        const time longest =
            (std::max)(std::exchange(m_longest_leg, time(0)), magnitude<time>(last));
        const time length = last > 0 ? longest : time(-longest);
        const int held = methods.control.held();
        const bool had_second_evaluations = methods.control.needs_second_evaluation();
        double factor = methods.control.decide(methods.adams.samples());
        const difference_sizes<real> sizes =
            differences(processes, length, methods.control.order() + 1);
        // Differences that grow with their order show noise, or the limit of the method's
        // stability.
        if (factor < tuning::least_growth &&
            sizes.high > static_cast<real>(tuning::growth_of_noise) * sizes.fourth) {
            if (had_second_evaluations) {
                pending = change::give_up;
                return;
            }
            methods.control.insist_on_second_evaluations();
        }
        watch_for_pulses(settings, sizes, length, held);
        if (m_room < factor)
            factor = m_room >= tuning::least_growth || m_room * tuning::angle_slack < 1
                         ? m_room
                         : (std::min)(factor, 1.0);
        m_follows_caller = length / step < 1 && factor >= 1;
        if (m_follows_caller)
            methods.control.insist_on_margin();
        // A step that the caller sets needs a little room, or the suggested dt would be just as
        // long.
        factor = m_follows_caller ? (std::max)(factor, tuning::angle_slack) : factor;
        if (factor != 1) {
            step = usable_step<real>(time(static_cast<time>(factor) * length), t);
            pending = change::new_step;
        }
        const bool has_settled = m_follows_caller || factor < tuning::most_growth;
        if (methods.layout().kind == equation_kind::second_order && has_settled &&
            m_advice.note_adams_steps(held, size_of(length),
                                      methods.control.evaluations_per_step())) {
            m_next_step = length;
            pending = change::try_symmetric;
        }
        // A long method magnifies the noise of provisional samples.
        if (Method::steps > tuning::starting_samples && m_advice.is_try_near())
            methods.control.insist_on_second_evaluations();
    }

    BOOST_NOINLINE void decide_symmetric(const communicator<real>& processes,
                                         const settings_type& settings, double error, const time t)
    {
        const real w = (std::max)(magnitude<real>(methods.symmetric.fitted.w()),
                                  largest(methods.symmetric.fitted.each().data(),
                                          methods.symmetric.fitted.each().size()));
        const double stable = tuning::part_of_stability_limit *
                              periodicity_limit<typename Method::family_type, 0>() /
                              std::sqrt(static_cast<double>(processes.maximum(w)) + 1e-30);
        const double most = (std::min)(
            {stable, m_room,
             settings.max_dt / 4 > magnitude<time>(step) ? 4 : size_of(settings.max_dt / step)});
        const double factor = m_advice.decide(error, Method::steps, size_of(step), most);
        if (factor == 0) {
            pending = change::to_adams;
        } else if (factor != 1 && !(pending == change::resample && m_next_step / step < 1)) {
            // Its interpolant is accurate only near its newest point, so this takes several steps.
            plan_resampling(factor, step, t,
                            static_cast<int>(std::ceil((Method::steps - 1) * factor)) + 1);
        }
    }

    /// For a step of `factor` times `length`. The last of the forces is to be `steps` steps from t.
    void plan_resampling(double factor, const time& length, const time& t, int steps)
    {
        m_follows_caller = false;
        m_next_step =
            factor == 1 ? length : usable_step<real>(time(static_cast<time>(factor) * length), t);
        m_steps_to_resample = steps;
        m_forces.clear();
        pending = change::resample;
    }

    BOOST_NOINLINE void make_change(const context& c)
    {
        if (pending == change::try_symmetric)
            try_symmetric(c);
        if (pending == change::resample)
            resample(c);
        if (pending == change::to_adams) {
            m_advice.give_up(age - m_stretch_begin);
            methods.return_to_adams(c.system);
            m_longest_leg = 0;
        }
        // A step that is cut back to the caller's own time cannot be taken.
        if (pending == change::new_step &&
            c.clock.offset / step * static_cast<time>(tuning::least_growth) > 1)
            pending = change::give_up;
        if (pending == change::to_adams || pending == change::new_step)
            pending = change::none;
    }

    void try_symmetric(const context& c)
    {
        const time length = m_next_step;
        const std::size_t order = (std::min)(Method::steps, methods.adams.samples() - 1);
        const auto difference = [&](std::size_t of_order) {
            return static_cast<double>(
                real(differences(c.processes(), length, of_order).high *
                     methods.adams.to_even_spacing(of_order, static_cast<real>(length))));
        };
        // Where this difference passes through zero, the one before it is at its peak.
        const double odd = difference(order - 1);
        const double angle = std::sqrt(odd / (std::max)(difference(order - 3), odd + 1e-300));
        const double error = criterion_type::symmetric_share * tuning::correction_share *
                             (std::max)(difference(order), angle * odd);
        const double most = (std::min)(
            {size_of(static_cast<time>(methods.adams.span()) / length) / (Method::steps - 1),
             m_room, m_follows_caller ? 1 : size_of(step / length)});
        const double factor = m_advice.starting_factor(error, Method::steps, size_of(length), most,
                                                       !c.settings.watches_for_pulses());
        // At a step that the caller sets, the Adams method is the more accurate, but for its drift.
        const bool is_wanted =
            !m_follows_caller || m_advice.is_long_run() || !c.settings.watches_for_pulses();
        if (factor > 0 && is_wanted &&
            methods.force_holds(c.system, static_cast<real>(length), true)) {
            methods.settle_force(c.system);
            m_stretch_begin = age;
            plan_resampling(factor, length, c.clock.now, 0);
        } else {
            m_advice.give_up(0);
            pending = change::none;
        }
    }

    /// Takes what forces it can from the interpolant of the method in use, at no evaluations. With
    /// all of them, it starts the symmetric method.
    void resample(const context& c)
    {
        while (!m_forces.is_full()) {
            const time offset =
                static_cast<time>(m_steps_to_resample) * step -
                static_cast<time>(static_cast<int>(Method::steps - 1 - m_forces.count())) *
                    m_next_step;
            if (offset / step > 0)
                return;
            methods.interpolate(
                static_cast<real>(offset), {nullptr, nullptr},
                m_forces.add(methods.layout().size(), static_cast<real>(m_next_step)));
        }
        methods.write_state(c.system.arguments());
        const bool was_adams = methods.active == method_choice::adams;
        pending = change::none;
        if (methods.start_symmetric(c.system, c.settings.frequency, m_forces, c.clock.now)) {
            m_room *= size_of((was_adams ? c.clock.step : step) / m_next_step);
            step = m_next_step;
            m_advice.begin_window();
        } else {
            m_advice.give_up(0);
            pending = was_adams ? change::none : change::give_up;
        }
    }

    BOOST_NOINLINE void review(const context& c)
    {
        const bool is_adams = methods.active == method_choice::adams;
        const step_trial<double> trial =
            methods.sample_for_review(c, {m_allowed, static_cast<real>(c.clock.step)});
        if (!trial.is_taken) {
            // Shorter steps see what lies between these, and the review is then made again.
            const double error = trial.errors / tuning::review_limit;
            reject(c.core, trial.form_holds, is_adams ? methods.control.reject(error) : 0,
                   c.clock.step);
            return;
        }
        m_next_review = age + tuning::review_interval;
        if (age >= m_cautious_steps)
            m_allowed = attainable(c.settings.allowed);
        if (is_adams) {
            methods.control.forget_feedback();
        } else {
            if ((age - m_stretch_begin) % tuning::measurement_interval < tuning::review_interval)
                methods.review_fit(c, age - m_stretch_begin);
            watch_for_pulses(c.settings, differences(c.processes(), step), step,
                             tuning::review_interval);
            if (m_room * tuning::angle_slack < 1) {
                pending = change::to_adams;
                make_change(c);
            }
        }
    }

    difference_sizes<real> differences(const communicator<real>& processes, const time& length,
                                       std::size_t order = 0) const
    {
        return weighted_differences(methods, processes, m_allowed, static_cast<real>(length),
                                    order);
    }

    /// Sets the room for growth, after this many steps of this length.
    BOOST_FORCEINLINE void watch_for_pulses(const settings_type& settings,
                                            const difference_sizes<real>& sizes, const time& length,
                                            std::int64_t steps)
    {
        if (settings.watches_for_pulses())
            m_room = m_watch.room(sizes.for_pulse_watch, size_of(length),
                                  static_cast<double>(steps) * size_of(length));
    }

    tolerance<real> m_allowed;
    std::int64_t m_cautious_steps = 0;
    symmetric_advice m_advice;
    pulse_watch m_watch;
    /// The factor on the step that it allows.
    double m_room = HUGE_VAL;
    std::int64_t m_next_review = 0;
    /// The age of the next check for a change of the force, which follows only a call that was cut.
    std::int64_t m_next_check = 0;
    bool m_was_cut = false;
    /// The age at which the symmetric method took over.
    std::int64_t m_stretch_begin = 0;
    /// Whether the caller's times, or max_dt, have cut all the steps since the last decision.
    bool m_follows_caller = false;
    /// Among the general calls since then.
    time m_longest_leg = 0;
    /// The forces from which the symmetric method is to start, and their spacing.
    samples<Traits, Method::steps> m_forces;
    time m_next_step = 0;
    int m_steps_to_resample = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ADAPTIVE_MULTISTEP_HPP
