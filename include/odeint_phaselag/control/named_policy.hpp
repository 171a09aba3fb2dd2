/// \file
/// The policy of a named stepper: the symmetric method alone, or an exception that says why not.

#ifndef ODEINT_PHASELAG_CONTROL_NAMED_POLICY_HPP
#define ODEINT_PHASELAG_CONTROL_NAMED_POLICY_HPP

#include <odeint_phaselag/control/record.hpp>
#include <odeint_phaselag/control/run.hpp>
#include <odeint_phaselag/symmetric/fitter.hpp>
#include <odeint_phaselag/symmetric/starter.hpp>
#include <odeint_phaselag/system/evaluation_check.hpp>
#include <odeint_phaselag/system/recognition.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// The first step from `age` on that is reviewed: 0, 8, 16, 32 and 64 steps after the start-up, and
/// then every 128.
inline std::int64_t next_review(std::int64_t age)
{
    std::int64_t review = age == 0 ? 0 : 8;
    while (review < age && review < 128)
        review *= 2;
    return review >= age ? review : (age + 127) / 128 * 128;
}

/// A member that throws, or does not take its step, leaves the solution as it was.
template <class Method, class Traits>
class named_policy
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using core_type = run_core<Traits>;
    using context = call_context<Traits>;
    using fitter = frequency_fitter<Method, Traits>;

public:
    using traits = Traits;
    using method_type = Method;
    static constexpr run_kind kind = run_kind::named;

    bool is_starting() const { return m_starter.has_value(); }
    const state_layout& layout(std::size_t /*values*/ = 0) const { return m_method.form.layout; }
    const real& frequency() const { return m_method.frequency; }
    void use_layout(adapter& system) const { system.use_layout(layout()); }
    /// The defect of the last step, which the run reduces over the processes.
    const real& alarm() const { return m_defect; }
    void set_alarm(const real& defect) { m_defect = defect; }
    /// A new run avoids the layout that has just proved wrong in the one before.
    void inherit(named_policy& earlier)
    {
        m_wrong_layout = std::exchange(earlier.m_wrong_layout, {});
    }

    template <class System>
    BOOST_FORCEINLINE bool routine_step(System& system, core_type& core,
                                        const settings_type& settings, const time& /*begin*/,
                                        const time& t, const state_rows<real>& out)
    {
        return BOOST_LIKELY(m_stability.is_small(m_defect)) &&
               step<false>(system, core, settings, t, out);
    }

    outcome continues(adapter& system, core_type& core, const settings_type& /*settings*/,
                      const step_call<real, time>& call)
    {
        use_layout(system);
        m_wrong_layout = {};
        m_may_probe = core.clock.expects(call.t);
        // The history outlives a jump in t if the system is autonomous. At the round times where
        // runs begin and end, a driving force often agrees by accident.
        const time odd_time = call.t + call.dt * static_cast<time>(0.381966);
        return core.clock.keeps_step(call.t, call.dt) &&
                       (m_may_probe || probe_at(system, odd_time).run(0) == probe_result::passed)
                   ? outcome::done
                   : outcome::restart;
    }

    /// In the start-up, a leg beyond the next grid point needs evaluations of its own.
    bool may_fail_after_commit(const core_type& core, const step_call<real, time>& call) const
    {
        return is_starting() && (core.clock.offset != 0 || call.dt != core.clock.step);
    }

    /// Recognises the system, and puts the first point into the history.
    ODEINT_PHASELAG_COLD void start(adapter& system, core_type& core, const settings_type& settings,
                                    const step_call<real, time>& call)
    {
        const communicator<real>& processes = system.processes();
        if (processes.any(system.values() % 2 != 0))
            fail_form("the state has an odd size (", system.values(), " here)");
        const real size = processes.maximum(largest(core.state.data(), system.values()));
        if (!is_finite<real>(size))
            fail_non_finite("state", call.t);
        system.use_layout({system.values()});
        system.gather(core.state.rows(), system.arguments());
        recognition<real, time> found(system, core.state.data(), system.evaluate(call.t).force,
                                      call.t);
        if (processes.any(!is_finite<real>(largest(found.derivative(), system.values()))))
            fail_non_finite("force", call.t);

        const bool is_retry = m_wrong_layout.kind != equation_kind::first_order;
        std::optional<system_form<real>> form = found.find(settings.stated, m_wrong_layout);
        if (is_retry && (!form || std::exchange(m_has_retried, true)))
            fail_rate(call.end);
        if (!form)
            fail_form(Traits::is_flat ? "no layout fits" : "coor(p, dqdt) is not linear in p",
                      " at t = ", call.t);
        m_wrong_layout = {};
        m_method = {std::move(*form), static_cast<real>(call.dt),
                    settings.frequency.refits_often()};
        use_layout(system);
        m_starter.emplace(layout().size());
        system.state_from(core.state.rows(), found.derivative(),
                          {m_method.rows().position(), m_starter->momentum()});
        system.force_from(found.derivative(), m_method.rows().force(0));
        m_force_time = call.t;
        stability_memory<real> memory;
        memory.began_at_zero = size == 0;
        m_stability = stability_check<Method, Traits>(memory);

        const fitter fits{m_method, settings.frequency};
        m_method.frequency = settings.frequency.known();
        m_reviews_fit = fits.is_estimated();
        processes.attempt([&] {
            if (fits.allows(m_method.frequency, call.t, true) &&
                settings.frequency.kind == frequency_kind::listed)
                fits.fit(m_method.frequency, system.width());
        });
        processes.any(false);
    }

    void prepare(const context& c)
    {
        if (is_starting() && c.settings.checked && c.clock.elapsed() == 0)
            probe_at(c.system, m_force_time).require(0);
    }

    outcome take(const context& c, const leg<time>& next, const state_rows<real>& out)
    {
        bool form_holds = true;
        if (is_starting()) {
            form_holds = start_up(c, next, out);
        } else if (next.to_grid) {
            form_holds = step<true>(c.system, c.core, c.settings, next.end, out);
        } else {
            m_method.interpolate(static_cast<real>(next.offset),
                                 c.core.state.begin_output(c.system, out).kept, nullptr);
            c.core.state.finish_output(c.system, out);
            c.core.state.write(out);
        }
        if (!form_holds)
            m_wrong_layout = layout();
        return form_holds ? outcome::done : outcome::restart;
    }

    void plan(core_type& core, const settings_type& /*settings*/) const
    {
        core.countdown = is_starting() || core.clock.offset != 0 ? 0 : next_review(m_age) - m_age;
        core.shape =
            m_method.fitted.is_shared() ? shape_for<Traits>(layout()) : inlined_shape::none;
    }

    /// The state at `offset` after the newest grid point, in the layout. The start-up must be over.
    void interpolate(const time& offset, const state_rows<real>& state) const
    {
        m_method.interpolate(static_cast<real>(offset), state);
    }

    history_record<real, time> record() const
    {
        return {layout(),
                {m_method.form.inverse_masses.begin(), m_method.form.inverse_masses.end()},
                m_method.past.list(),
                m_starter ? m_starter->points() : Method::steps,
                m_starter ? m_starter->list() : std::vector<real>(),
                m_age,
                m_force_time,
                m_method.frequency,
                m_method.fitted.w(),
                m_method.fitted.each(),
                m_reviews_fit,
                m_defect,
                m_stability.memory()};
    }

    /// The record must be consistent.
    void restore(const history_record<real, time>& past, const time& step,
                 const settings_type& settings)
    {
        m_method = {{past.layout, {past.inverse_masses.begin(), past.inverse_masses.end()}},
                    static_cast<real>(step),
                    settings.frequency.refits_often()};
        m_method.restore(past.rows, past.frequency, past.w, past.each_w);
        if (past.points < Method::steps)
            m_starter.emplace(past.starter_rows, past.points);
        m_age = past.age;
        m_force_time = past.force_time;
        m_reviews_fit = past.reviews_fit;
        m_defect = past.defect;
        m_stability = stability_check<Method, Traits>(past.checks);
    }

    template <class Stream>
    void transfer_details(Stream& stream, std::size_t /*values*/)
    {
        m_method.transfer_prediction(stream);
    }

private:
    /// The step to the grid point at t: evaluate, check, commit. False if the evaluation is
    /// unsound. With `Reviews` it makes the checks that are due, and returns false only if q' is
    /// not p / m.
    template <bool Reviews, class System>
    BOOST_FORCEINLINE bool step(System& system, core_type& core, const settings_type& settings,
                                const time& t, const state_rows<real>& out)
    {
        const fitter fits{m_method, settings.frequency};
        if constexpr (Reviews)
            review_history(system, settings.checked);
        const bool is_varying = fits.is_varying();
        real frequency = is_varying
                             ? fits.ask(processes_of<Traits>(system), fits.centre(t), true).first
                             : m_method.frequency;
        derivative_rows<real> result = m_method.evaluate(system, t);

        if (BOOST_UNLIKELY(!(check<Reviews>(system, result, t))))
            return false;
        if constexpr (Reviews) {
            if (m_age == 0 && settings.checked)
                result.force = review_first_step(system, result.force, t);
            else if (m_reviews_fit && m_age > 0 && next_review(m_age) == m_age)
                frequency = fits.reviewed_estimate(system.processes(), result.force,
                                                   m_stability.memory().peak, m_age);
        }

        // Nothing can fail from here on.
        if (BOOST_UNLIKELY((Reviews || is_varying) && frequency != m_method.frequency))
            fits.fit(frequency);
        m_defect = m_method.commit(system, result.force, core.state.begin_output(system, out));
        core.state.finish_output(system, out);
        m_force_time = t;
        ++m_age;
        return true;
    }

    /// False if an evaluation is unsound. If it `Throws`, only where q' is not p / m.
    template <bool Throws, class System>
    BOOST_FORCEINLINE bool check(System& system, const derivative_rows<real>& result,
                                 [[maybe_unused]] const time& t) const
    {
        const std::size_t size = m_method.past.size();
        const real* momentum = system.evaluated_state().momentum;
        const real* inverse_mass = m_method.form.inverse_mass();
        const communicator<real> processes = processes_of<Traits>(system);
        if (BOOST_LIKELY(!processes.any(
                !is_sound<Traits, System::extent>(size, result, momentum, inverse_mass))))
            return true;
        if constexpr (Throws)
            if (processes.any(
                    !is_sound<Traits, 0, real>(size, {nullptr, result.force}, momentum, nullptr)))
                fail_non_finite("force", t);
        return false;
    }

    /// The checks that need the history alone. Unless `checked`, only that for overflow.
    BOOST_NOINLINE void review_history(adapter& system, bool checked)
    {
        const bool is_due = next_review(m_age) == m_age;
        if (!is_due && m_stability.is_small(m_defect))
            return;
        if (is_due) {
            const history_rows<const real, Method::steps> rows = std::as_const(m_method).rows();
            const motion_scale<real> motion(system.processes(), rows, rows.difference());
            if (!(motion.length(m_method.h) <= safe_limit<real>()))
                fail_non_finite("state", m_force_time);
            m_stability.note(motion.earlier_acceleration);
        }
        if (!checked)
            return;
        // The probe goes first, since it names the cause of a large defect if it finds one.
        if ((is_due && m_may_probe && m_age >= 16) || !m_stability.is_small(m_defect / 4))
            probe_at(system, m_force_time).require(m_stability.memory().peak);
        if (!m_stability.is_small(m_defect))
            m_stability.throw_if_unstable(system, m_method, m_defect, m_force_time, m_age);
    }

    /// The defect lags a few steps behind, so a very short run would end before it showed anything.
    /// For the first step, it is therefore also taken at the newest grid point. Returns where the
    /// force at t is afterwards.
    ODEINT_PHASELAG_COLD const real* review_first_step(adapter& system, const real* force,
                                                       const time t)
    {
        const auto formulas = m_method.formulas();
        real newest = 0;
        for (std::size_t i = 0; i < formulas.rows.size; ++i) {
            const lanes<real, 1> at{i};
            const real excess =
                formulas.interpolated_excess(at, formulas.forces_with(at, force), 1);
            update_max_abs(newest, per_mass(at, formulas.rows.inverse_mass,
                                            excess - formulas.rows.excess(0)[i]));
        }
        newest = system.processes().maximum(newest);
        if (m_stability.is_small(newest))
            return force;
        m_stability.throw_if_unstable(system, m_method, newest, m_force_time, 0);
        const derivative_rows<real> result = m_method.evaluate(system, t);
        check<true>(system, result, t);
        return result.force;
    }

    /// A probe of the newest grid point, as if that were at time t.
    probe<real, time> probe_at(adapter& system, const time& t)
    {
        if (!is_starting())
            return m_method.probe_at(system, t);
        const auto write = [this](const state_rows<real>& x) {
            copy_state<real>({m_method.rows().position(), m_starter->momentum()}, x,
                             2 * layout().size());
        };
        return {system, m_method.form.inverse_mass(), t,
                write,  m_method.rows().force(0),     m_method.h};
    }

    /// A leg of the start-up: predict, evaluate, check, commit. False if q' is not p / m.
    BOOST_NOINLINE bool start_up(const context& c, const leg<time>& next,
                                 const state_rows<real>& out)
    {
        adapter& system = c.system;
        const fitter fits{m_method, c.settings.frequency};
        const time before = next.begin - c.clock.offset;
        const bool completes = m_starter->points() + 1 == Method::steps;
        real frequency = m_method.frequency;
        if (next.to_grid && fits.is_varying())
            frequency =
                fits.ask(system.processes(), completes ? fits.centre(next.end) : before, true)
                    .first;
        if (!m_starter->predict(system, m_method,
                                {before, next.end, static_cast<real>(next.offset),
                                 fits.source.square_for_all(frequency), c.settings.checked}))
            return false;
        if (next.to_grid) {
            const derivative_rows<real> result = system.evaluate(next.end);
            if (!check<true>(system, result, next.end))
                return false;
            m_starter->stage(m_method, result.force);
            if (completes && m_reviews_fit) {
                frequency = fits.first_estimate(
                    system.processes(), m_method.past.rotated_rows(m_method.form.inverse_mass()),
                    system.evaluated_state().momentum);
                fits.allows(frequency, next.end, true);
            }
            m_starter->commit(system, m_method);
            m_method.frequency = frequency;
            m_force_time = next.end;
            if (completes) {
                if (m_method.fitted.is_shared())
                    fits.fit(frequency);
                m_starter->hand_over(m_method);
                m_starter.reset();
            }
        }
        c.core.state.take(system, system.evaluated_state(), out);
        return true;
    }

    multistep<Method, Traits> m_method;
    /// Present until the history is full.
    std::optional<starter<Method, Traits>> m_starter;
    /// The time at which the newest force was evaluated.
    time m_force_time = 0;
    /// The number of steps since the start-up.
    std::int64_t m_age = 0;
    /// The largest defect of the last step.
    real m_defect = 0;
    stability_check<Method, Traits> m_stability;
    bool m_reviews_fit = false;

    // These last for one call.
    bool m_may_probe = true;
    bool m_has_retried = false;
    state_layout m_wrong_layout;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_NAMED_POLICY_HPP
