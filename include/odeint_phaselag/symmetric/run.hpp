/// \file
/// The run of a named stepper: start-up, steps, and answers between grid points.

#ifndef ODEINT_PHASELAG_SYMMETRIC_RUN_HPP
#define ODEINT_PHASELAG_SYMMETRIC_RUN_HPP

#include <odeint_phaselag/symmetric/clock.hpp>
#include <odeint_phaselag/symmetric/monitor.hpp>
#include <odeint_phaselag/symmetric/refit.hpp>
#include <odeint_phaselag/symmetric/settings.hpp>
#include <odeint_phaselag/symmetric/starter.hpp>
#include <odeint_phaselag/system/checks.hpp>
#include <odeint_phaselag/system/recognition.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// One unbroken run on one grid. A member that throws, or does not return `done`, leaves the
/// solution as it was.
template <class Method, class Traits>
class symmetric_run
{
public:
    using method_type = Method;
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using call_type = step_call<real, time>;

    static constexpr run_kind kind = run_kind::named;

    bool is_running() const { return !m_starter; }
    const grid_clock<time>& clock() const { return m_clock; }
    const state_layout& layout() const { return m_method.form.layout; }

    /// The frequency in use, in the form in which it was given.
    const real& frequency() const { return m_frequency; }

    /// Takes the first step of a new run. `earlier` is the run that it replaces, if any.
    ODEINT_PHASELAG_COLD resumption start(adapter& system, const settings_type& settings,
                                          const call_type& call, const symmetric_run* earlier,
                                          const state_layout& excluded)
    {
        m_clock = grid_clock<time>(call.t, call.dt, earlier ? earlier->m_clock : m_clock,
                                   system.processes());
        m_force_time = call.t;
        m_frequency = settings.frequency.known();
        m_reviews_fit = settings.frequency.kind == frequency_kind::estimated;
        m_has_rate = gives_rate(system.kind());
        set_up(system, settings, call, excluded);
        system.processes().attempt(
            [&] { fit_given_frequency(m_method, settings.frequency, call.t); });
        system.processes().any(false);
        return start_up(system, settings, call, {true, 0, false});
    }

    /// The short way to the step that most calls ask for. False if this call takes resume().
    BOOST_FORCEINLINE bool try_routine_step(adapter& system, const settings_type& settings,
                                            const call_type& call)
    {
        if (BOOST_UNLIKELY(m_age >= m_routine_until || m_monitor.is_suspicious() ||
                           !system.holds_prediction() || !m_clock.is_whole_step(call.t, call.dt) ||
                           differs(call.in, m_method.state()) ||
                           !step<true>(system, settings, call.out, call.end, true)))
            return false;
        m_clock.tick(call.end);
        return true;
    }

    /// What a process that has no run does while the others call resume().
    static void request_restart(const communicator<real>& processes)
    {
        processes.maximum(std::array<real, 2>{1, 0});
    }

    /// Continues the run, if the call does.
    resumption resume(adapter& system, const settings_type& settings, const call_type& call)
    {
        system.use_layout(layout());
        const bool changed =
            m_has_rate != gives_rate(system.kind()) || !is_last_output(system, call.in);
        const auto [any_changed, defect] = system.processes().maximum(
            std::array<real, 2>{real(changed ? 1 : 0), m_monitor.defect});
        if (any_changed > 0)
            return resumption::restart;
        m_monitor.defect = defect;
        const std::optional<move_type> move = m_clock.plan(call.t, call.dt);
        const bool jumped = !m_clock.expects(call.t);
        if (!move || (jumped && !ignores_jump(system, call)))
            return resumption::restart;
        if (m_starter && move->advances && move->offset != 0)
            return start_up_on_copy(system, settings, call, *move);
        if (m_starter)
            return start_up(system, settings, call, *move);

        const bool on_grid = move->advances && move->offset == 0;
        if (move->advances) {
            // Off the grid, the step's output is not wanted, and goes to the output rows.
            const state_rows<real> out = on_grid && system.is_direct() ? call.out : output_rows();
            if (!step<false>(system, settings, out, call.end - move->offset, !jumped))
                return resumption::other_layout;
        }
        m_clock.record(call.t, call.dt, call.end, *move);
        m_routine_until = on_grid && system.is_in_place() ? next_review_step(m_age) : 0;
        if (!on_grid)
            m_method.interpolate(static_cast<real>(m_clock.offset), output_rows());
        if (!on_grid || !system.is_direct())
            system.scatter(last_output(), call.out);
        return resumption::done;
    }

    /// The state at `lapse` after the last output, in the layout. The run must be running.
    void interpolate(const time& lapse, const state_rows<real>& state) const
    {
        m_method.interpolate_once(static_cast<real>(time(m_clock.offset + lapse)), state);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_method, m_starter, m_clock, m_force_time, m_age, m_frequency, m_reviews_fit,
               m_has_rate, m_monitor);
    }

private:
    friend checkpoint_version_1;

    using move_type = typename grid_clock<time>::move;
    using starter_type = starter<Method, Traits>;

    /// The step to the grid point at t. False if q' is not p / m there. A `Routine` step is known
    /// to need no review, and to find its prediction in the functor's own arguments.
    template <bool Routine>
    BOOST_FORCEINLINE bool step(adapter& system, const settings_type& settings,
                                const state_rows<real> out, const time t, bool may_probe)
    {
        const bool review = !Routine && is_review_step(m_age);
        if (review || (!Routine && m_monitor.is_suspicious()))
            m_monitor.review(system, m_method, {m_force_time, m_age}, settings.checked, may_probe);

        // Predict and evaluate.
        if constexpr (!Routine)
            m_method.predict(system);
        derivative_rows<real> result = Routine ? system.evaluate_in_place(t) : system.evaluate(t);
        real frequency = m_frequency;
        if (settings.frequency.kind == frequency_kind::varying)
            frequency = frequency_at(system, m_method, settings.frequency,
                                     stencil_centre<Method>(t, m_clock.step), frequency);

        // Check.
        if (BOOST_UNLIKELY(!(Routine && passes_quickly(system, result))) &&
            !check(system, result, t))
            return false;
        if (review) {
            if (m_age == 0 && settings.checked)
                result.force = check_first_step(system, result.force, t);
            else if (m_reviews_fit && m_age > 0)
                frequency = reviewed_estimate(system, m_method, result.force, m_monitor.peak(),
                                              m_age, frequency);
        }

        // Commit. Nothing can fail from here on.
        if (BOOST_UNLIKELY(frequency != m_frequency))
            refit(settings.frequency, frequency);
        m_monitor.defect = m_method.commit(system, result.force, out);
        m_force_time = t;
        ++m_age;
        return true;
    }

    /// Whether an evaluation is sure to pass check(). Small systems spend much of a step on that.
    BOOST_FORCEINLINE bool passes_quickly(adapter& system,
                                          const derivative_rows<real>& result) const
    {
        const real* momentum = system.evaluated_state().momentum;
        if constexpr (is_small<Traits>)
            return m_method.form.inverse_masses.empty() &&
                   gives_zeros<real, Traits::coordinates>(quick_evaluation_kernel<real>{
                       Traits::is_flat || result.rate ? result.rate : momentum, result.force,
                       momentum});
        else
            return false;
    }

    /// Throws unless an evaluation is finite. False if q' is not p / m.
    BOOST_NOINLINE bool check(adapter& system, const derivative_rows<real> result,
                              const time t) const
    {
        const evaluation_kernel<real> kernel{result, system.evaluated_state().momentum,
                                             m_method.form.inverse_mass()};
        const real fault = processes_of<Traits>(system).sum(
            Traits::executor::template run < real,
            Traits::is_flat ? Traits::coordinates : 0 > (m_method.past.size(), kernel))[0];
        if (!(fault == 0) && !(fault > 0))
            fail_non_finite("force", t);
        return fault == 0;
    }

    /// Returns where the force at t is afterwards.
    BOOST_NOINLINE const real* check_first_step(adapter& system, const real* force, const time t)
    {
        if (!m_monitor.review_first_step(system, m_method, force, m_force_time))
            return force;
        m_method.predict(system);
        const derivative_rows<real> result = system.evaluate(t);
        check(system, result, t);
        return result.force;
    }

    /// A probe of the newest grid point, as if that were at time t.
    probe<real, time> probe_at(adapter& system, const time& t)
    {
        const history_rows<real, Method::steps> rows = m_method.rows();
        const real* momentum = m_starter ? m_starter->momentum() : rows.output_momentum();
        return {system,        rows.inverse_mass, t, {rows.position(), momentum},
                rows.force(0), m_method.h};
    }

    /// Whether the history outlives a jump in t, as it does for an autonomous system.
    ODEINT_PHASELAG_COLD bool ignores_jump(adapter& system, const call_type& call)
    {
        // At the round times where runs begin and end, a driving force often agrees by accident.
        const time odd_time = call.t + call.dt * static_cast<time>(0.381966);
        return probe_at(system, odd_time).run(0) == probe_result::passed;
    }

    BOOST_NOINLINE void refit(const frequency_source<real, time>& source, const real& frequency)
    {
        m_method.fitted.assign(source.w(frequency, m_method.h, m_force_time));
        m_frequency = frequency;
    }

    /// Recognises the system, and puts the first point into the history.
    ODEINT_PHASELAG_COLD void set_up(adapter& system, const settings_type& settings,
                                     const call_type& call, const state_layout& excluded)
    {
        if (system.processes().any(system.values() % 2 != 0))
            fail_form("the state has an odd size (", system.values(), " here)");
        recognition<real, time> found(system, call.in, call.t, Traits::width);
        std::optional<system_form<real>> form = found.find(settings.stated, excluded);
        if (!form && excluded.kind != equation_kind::first_order)
            fail_rate(call.end);
        if (!form)
            fail_form(Traits::is_flat ? "no layout fits" : "coor(p, dqdt) is not linear in p",
                      " at t = ", call.t);

        system.use_layout(form->layout);
        m_method = {std::move(*form), static_cast<real>(call.dt),
                    settings.frequency.refits_often()};
        m_starter.emplace(layout().size());
        system.state_from(call.in, found.derivative(),
                          {m_method.rows().position(), m_starter->momentum()});
        system.force_from(found.derivative(), m_method.rows().force(0));
    }

    /// A call in the start-up.
    BOOST_NOINLINE resumption start_up(adapter& system, const settings_type& settings,
                                       const call_type& call, const move_type& move)
    {
        if (settings.checked)
            probe_at(system, m_force_time).require(0);
        const time before = call.t - m_clock.offset;
        const time after = call.end - move.offset;
        if (move.advances && !add_starting_point(system, settings, before, after))
            return resumption::other_layout;

        const std::size_t size = layout().size();
        const state_rows<real> output = output_rows();
        if (m_starter && move.offset == 0) {
            std::copy_n(m_starter->momentum(), size, output.momentum);
        } else if (m_starter) {
            if (!m_starter->predict(
                    system, m_method,
                    {move.advances ? after : before, call.end, static_cast<real>(move.offset),
                     settings.frequency.square_for_all(m_frequency), settings.checked}))
                return resumption::other_layout;
            std::copy_n(system.arguments().position, size, output.position);
            std::copy_n(system.arguments().momentum, size, output.momentum);
        } else if (move.offset != 0) {
            m_method.interpolate(static_cast<real>(move.offset), output);
        }
        m_clock.record(call.t, call.dt, call.end, move);
        system.scatter(last_output(), call.out);
        return resumption::done;
    }

    /// The same, for a call that could still fail after its grid point is committed.
    ODEINT_PHASELAG_COLD resumption start_up_on_copy(adapter& system, const settings_type& settings,
                                                     const call_type& call, const move_type& move)
    {
        symmetric_run next = *this;
        const resumption outcome = next.start_up(system, settings, call, move);
        if (outcome == resumption::done)
            *this = std::move(next);
        return outcome;
    }

    /// A step of the start-up: predict, evaluate, check, commit. False if q' is not p / m.
    bool add_starting_point(adapter& system, const settings_type& settings, const time& before,
                            const time& t)
    {
        const frequency_source<real, time>& source = settings.frequency;
        const bool completes = m_starter->points() + 1 == Method::steps;
        real frequency = m_frequency;
        if (source.kind == frequency_kind::varying)
            frequency = frequency_at(system, m_method, source,
                                     completes ? stencil_centre<Method>(t, m_clock.step) : before,
                                     frequency);
        if (!m_starter->predict(
                system, m_method,
                {before, t, m_method.h, source.square_for_all(frequency), settings.checked}))
            return false;
        const derivative_rows<real> result = system.evaluate(t);
        if (!check(system, result, t))
            return false;
        m_starter->stage(m_method, result.force);
        if (completes && m_reviews_fit)
            frequency = first_estimate(system, m_method, t);

        m_starter->commit(system, m_method);
        m_frequency = frequency;
        m_force_time = t;
        if (completes) {
            if (source.kind != frequency_kind::listed)
                refit(source, frequency);
            m_starter->hand_over(m_method);
            m_starter.reset();
        }
        return true;
    }

    state_rows<real> output_rows()
    {
        return {m_method.rows().output_position(), m_method.rows().output_momentum()};
    }

    state_rows<const real> last_output() const
    {
        const history_rows<const real, Method::steps> rows = m_method.rows();
        return {m_clock.offset == 0 ? rows.position() : rows.output_position(),
                rows.output_momentum()};
    }

    BOOST_FORCEINLINE bool differs(const state_rows<const real>& a,
                                   const state_rows<const real>& b) const
    {
        return !are_equal<Traits>(a, b, layout().positions());
    }

    bool is_last_output(adapter& system, state_rows<const real> state) const
    {
        state_rows<const real> last = last_output();
        if (!layout().is_halves()) {
            system.gather(state, system.spare_state());
            state = system.spare_state();
        }
        last.momentum += layout().size() - layout().momenta();
        return !differs(state, last);
    }

    multistep<Method, Traits> m_method;
    /// Present until the history is full.
    std::optional<starter_type> m_starter;
    grid_clock<time> m_clock;
    /// The time at which the newest force was evaluated.
    time m_force_time = 0;
    /// The number of steps since the start-up.
    std::int64_t m_age = 0;
    /// Up to this age, a whole step needs nothing but itself.
    std::int64_t m_routine_until = 0;
    real m_frequency = 0;
    bool m_reviews_fit = false;
    bool m_has_rate = false;
    monitor<Method, Traits> m_monitor;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_RUN_HPP
