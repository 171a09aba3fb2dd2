/// \file
/// The run of pl::automatic with a fixed dt.

#ifndef ODEINT_PHASELAG_CONTROL_FIXED_RUN_HPP
#define ODEINT_PHASELAG_CONTROL_FIXED_RUN_HPP

#include <odeint_phaselag/control/form_search.hpp>
#include <odeint_phaselag/control/one_step.hpp>
#include <odeint_phaselag/control/policy.hpp>
#include <odeint_phaselag/control/recorded_evaluation.hpp>
#include <odeint_phaselag/control/smoothness.hpp>
#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/control/symmetric_stretch.hpp>
#include <odeint_phaselag/statistics.hpp>
#include <odeint_phaselag/symmetric/clock.hpp>
#include <odeint_phaselag/symmetric/monitor.hpp>
#include <odeint_phaselag/symmetric/settings.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>

namespace odeint_phaselag::detail {

/// Takes each step with a multistep method if that passes the smoothness_criterion, and otherwise
/// takes it again from the caller's state with the fallback method.
template <class Method, class Traits>
class fixed_run
{
public:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using settings_type = stepper_settings<real, time>;
    using call_type = step_call<real, time>;
    static constexpr run_kind kind = run_kind::automatic;

    const state_layout& layout() const { return m_form.layout; }
    const real& frequency() const { return m_symmetric.frequency(); }
    const step_statistics& statistics() const { return m_counts; }

    ODEINT_PHASELAG_COLD resumption start(adapter& system, const settings_type& settings,
                                          const call_type& call, const fixed_run* earlier,
                                          const state_layout& /*excluded*/)
    {
        settings.frequency.require_finite(call.t);
        m_form.layout = {system.values()};
        m_signature = system.kind();
        if (earlier) {
            m_counts = earlier->m_counts;
            m_clock = earlier->m_clock;
        }
        begin_grid(system, call, 0);
        advance(system, settings, call, whole_step());
        return resumption::done;
    }

    BOOST_FORCEINLINE bool try_routine_step(adapter& system, const settings_type& settings,
                                            const call_type& call)
    {
        if (BOOST_UNLIKELY(!m_clock.is_whole_step(call.t, call.dt) || m_clock.offset != 0 ||
                           !continues(system, call)))
            return false;
        advance(system, settings, call, whole_step());
        return true;
    }

    /// What a process that has no run does while the others call resume().
    static void request_restart(const communicator<real>& processes) { processes.maximum(real(2)); }

    resumption resume(adapter& system, const settings_type& settings, const call_type& call)
    {
        const real change = system.processes().maximum(real(m_signature != system.kind() ? 2
                                                            : continues(system, call)    ? 0
                                                                                         : 1));
        if (change > 1 || (change > 0 && m_age >= fixed_step_policy::worthwhile_steps))
            return resumption::restart;
        if (change > 0)
            m_one_step.forget_acceleration();
        std::optional<move_type> move = change > 0 ? std::nullopt : m_clock.plan(call.t, call.dt);
        const bool falls_back = m_method == method_choice::fallback;
        if (!move || (falls_back && (move->is_short || move->offset != 0))) {
            begin_grid(system, call, falls_back ? m_wait : m_policy.interrupt(m_age));
            move = whole_step();
        }
        advance(system, settings, call, *move);
        return resumption::done;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_form, m_search, m_signature, m_method, m_policy, m_wait, m_clock, m_age, m_state,
               m_is_sound, m_force_time, m_samples, m_one_step, m_symmetric, m_adams, m_control,
               m_smoothness, m_output);
        transfer_statistics(stream, m_counts);
    }

private:
    using move_type = typename grid_clock<time>::move;
    static constexpr std::size_t steps = Method::steps;
    static constexpr std::int64_t starting_steps = steps - 1;

    /// The error of a try, of which 1 is allowed. Nothing if the system has turned out to be of
    /// another kind than it seemed.
    using verdict = std::optional<double>;

    static bool passes(const verdict& error) { return error && *error <= 1; }
    bool is_probe_due() const
    {
        return m_age % fixed_step_policy::probe_interval == starting_steps + 1;
    }
    static move_type whole_step() { return {true, 0, false}; }

    BOOST_FORCEINLINE bool continues(adapter& system, const call_type& call) const
    {
        return m_is_sound && m_state.equals(call.in, system.values());
    }

    /// Goes back to the caller's state, and starts there after `wait` steps of the fallback method.
    BOOST_NOINLINE void begin_grid(adapter& system, const call_type& call, std::int64_t wait)
    {
        m_state.read(call.in, system.values());
        m_clock = grid_clock<time>(call.t, call.dt, m_clock, system.processes());
        m_method = wait > 0 ? method_choice::fallback : method_choice::starting;
        m_wait = wait;
        m_age = 0;
        m_samples.clear();
        m_output.clear();
        m_one_step.forget_derivative();
    }

    BOOST_NOINLINE void advance(adapter& system, const settings_type& settings,
                                const call_type& call, move_type move)
    {
        const std::uint64_t evaluations = system.evaluations();
        m_is_sound = false;
        m_one_step.forget_derivative();
        while (m_method != method_choice::fallback) {
            const verdict error = try_call(system, settings, call, move);
            if (BOOST_LIKELY(passes(error)))
                break;
            ++m_counts.rejected_steps;
            m_one_step.forget_acceleration();
            begin_grid(system, call,
                       error ? m_policy.give_up(m_signature, m_method, m_age, *error)
                             : m_policy.interrupt(m_age));
            move = whole_step();
        }
        if (m_method == method_choice::fallback)
            fall_back(system, call);
        m_clock.record(call.t, call.dt, call.end, move);
        m_state.write(call.out);
        m_is_sound = true;
        m_counts.evaluations += system.evaluations() - evaluations;
    }

    /// A call is a step to the next grid point, a step to a time between two, or one of each.
    BOOST_FORCEINLINE verdict try_call(adapter& system, const settings_type& settings,
                                       const call_type& call, const move_type& move)
    {
        if (is_probe_due() && move.advances && !method_still_suits(system, call))
            return std::nullopt;
        time begin = call.t;
        time offset = m_clock.offset;
        for (bool to_grid = move.advances; to_grid || offset != move.offset; to_grid = false) {
            const time end = to_grid ? time(call.end - move.offset) : call.end;
            const verdict error = try_step(system, settings, begin, end, offset,
                                           to_grid ? m_clock.step : move.offset, to_grid);
            if (BOOST_UNLIKELY(!passes(error)) || !to_grid)
                return error;
            m_force_time = begin = end;
            offset = 0;
            if (BOOST_UNLIKELY(++m_age % 16 == 0))
                review(system, settings);
        }
        return 0;
    }

    /// The step from `begin` to `end`, which are `from` and `to` after the newest grid point.
    BOOST_FORCEINLINE verdict try_step(adapter& system, const settings_type& settings,
                                       const time& begin, const time& end, const time& from,
                                       const time& to, bool to_grid)
    {
        if (BOOST_UNLIKELY(m_method == method_choice::starting)) {
            if (static_cast<std::int64_t>(m_samples.count()) == m_age)
                take_sample(system, begin);
            if (!m_samples.is_full())
                return starting_step(system, begin, end, static_cast<real>(time(to - from)));
            if (!start_multistep(system, settings, begin))
                return HUGE_VAL;
        }
        system.use_layout(layout());
        const smoothness_criterion<real> criterion = m_smoothness.criterion(h());
        if (m_method == method_choice::adams)
            return adams_step(system, end, static_cast<real>(time(to - from)), to_grid, criterion);

        const step_trial<symmetric_errors> trial =
            to_grid ? m_symmetric.try_step(system, settings.frequency, end, criterion)
                    : m_symmetric.try_output(system, end, static_cast<real>(to), criterion);
        if (BOOST_UNLIKELY(!(trial.error.whole <= 1) || !trial.rate_holds))
            return failure(trial.error.whole, trial.is_finite && !trial.rate_holds);
        m_state.assign(
            system, [&](const state_rows<real>& out) { m_symmetric.commit(system, to_grid, out); });
        m_counts.symmetric_steps += to_grid ? 1 : 0;
        return trial.error.whole;
    }

    /// Always with two evaluations, since the step cannot be shortened for the sake of stability.
    verdict adams_step(adapter& system, const time& t, const real& length, bool to_grid,
                       const smoothness_criterion<real>& criterion)
    {
        const step_trial<order_errors> trial =
            m_adams.try_step(system, t, length, m_control.order(), criterion);
        if (BOOST_UNLIKELY(!(trial.error.same <= 1) || !trial.rate_holds))
            return failure(trial.error.same, trial.is_finite && !trial.rate_holds);
        if (to_grid && !m_adams.evaluate_again(system, t))
            return HUGE_VAL;
        m_state.assign(system, [&](const state_rows<real>& out) { m_adams.commit(to_grid, out); });
        if (to_grid) {
            m_control.accept_fixed(trial.error, m_adams.samples());
            ++m_counts.adams_steps;
        } else if (is_probe_due()) {
            m_output.record(system, t, m_adams.tried_force());
        }
        return trial.error.same;
    }

    verdict failure(double error, bool wrong_form)
    {
        if (!wrong_form)
            return error;
        m_search.exclude(layout());
        return std::nullopt;
    }

    real h() const { return static_cast<real>(m_clock.step); }

    BOOST_NOINLINE void review(adapter& system, const settings_type& settings)
    {
        m_smoothness.update(system.processes(), m_method == method_choice::symmetric
                                                    ? m_symmetric.force(0)
                                                    : m_adams.newest_force());
        if (m_method == method_choice::symmetric && is_review_step(m_age) &&
            settings.frequency.kind == frequency_kind::estimated)
            m_symmetric.review_estimate(system, static_cast<real>(m_age));
    }

    /// Evaluates the newest grid point again. False if the caller has changed the force, or if the
    /// force has begun or ceased to depend on the velocity.
    BOOST_NOINLINE bool method_still_suits(adapter& system, const call_type& call)
    {
        system.use_layout(layout());
        const time t = m_clock.expects(call.t) ? m_force_time : time(call.t - m_clock.offset);
        if (m_method == method_choice::symmetric)
            return m_symmetric.probe_at(system, t).passes();
        if (m_clock.offset != 0)
            return !m_output.has_changed(system, m_form);
        const probe<real, time> newest(system, m_form.inverse_mass(), t, m_adams.state(),
                                       m_adams.newest_force(), h());
        return newest.is_unchanged() &&
               !(m_policy.may_return_to_symmetric(layout().kind, m_age) && newest.passes());
    }

    void take_sample(adapter& system, const time& t)
    {
        const real* derivative = m_one_step.derivative(system, m_state.data(), t);
        std::copy_n(derivative, system.values(), m_samples.add(system.values()));
    }

    BOOST_NOINLINE verdict starting_step(adapter& system, const time begin, const time end,
                                         const real length)
    {
        if (!m_one_step.fehlberg78(system, m_state.data(), begin, end, length))
            return HUGE_VAL;
        m_state.read(m_one_step.result());
        ++m_counts.starting_steps;
        return 0;
    }

    /// Chooses a multistep method, and starts it from the samples, of which the last is at t.
    ODEINT_PHASELAG_COLD bool start_multistep(adapter& system, const settings_type& settings,
                                              const time t)
    {
        m_one_step = {};
        recognition<real, time> found(system, m_state.rows(), t, Traits::width);
        m_form = m_search.find(found, settings.stated, system.values());
        system.use_layout(layout());
        const std::size_t size = layout().size();
        buffer<real> memory(2 * size);
        const state_rows<real> state{memory.data(), memory.data() + size};
        for (std::size_t j = 0; j < steps; ++j) {
            system.force_from(m_samples[j], state.momentum);
            std::copy_n(state.momentum, size, m_samples[j]);
        }
        system.state_from(m_state.rows(), found.derivative(), state);
        m_smoothness.start(system.processes(), m_samples, size, allowed_fraction());

        const bool ignores_velocity =
            !force_sees_momentum(m_signature) ||
            (layout().kind == equation_kind::second_order &&
             probe<real, time>(system, m_form.inverse_mass(), t, state, m_samples[steps - 1], h())
                 .passes());
        const method_choice choice = m_policy.choose(m_signature, layout().kind, ignores_velocity);
        if (choice == method_choice::fallback)
            return false;
        m_method = choice;
        if (choice == method_choice::adams) {
            m_adams.start(m_form, state, h());
            for (std::size_t j = 0; j < steps; ++j)
                m_adams.add_even_sample(m_samples[j]);
            m_control = adams_control::for_fixed_step(steps);
        } else if (!m_symmetric.start(system, settings.frequency, m_form, state, m_samples, h(),
                                      t)) {
            return false;
        }
        m_samples = {};
        return true;
    }

    double allowed_fraction() const { return fixed_step_policy::allowed_fraction(m_signature); }

    /// A step of the fallback method. The last few of a wait show whether a new start is
    /// worthwhile.
    BOOST_NOINLINE void fall_back(adapter& system, const call_type& call)
    {
        if (m_wait <= static_cast<std::int64_t>(steps))
            take_sample(system, call.t);
        if (!m_one_step.fallback(system, m_state.data(), call.t, call.end,
                                 static_cast<real>(call.dt)))
            fail_non_finite("force or the state", call.t);
        m_state.read(m_one_step.result());
        ++m_counts.fallback_steps;
        ++m_age;
        if (--m_wait > 0)
            return;
        if (m_samples.is_full()) {
            m_smoothness.start(system.processes(), m_samples, system.values(), allowed_fraction());
            if (!m_smoothness.is_promising(system.processes(), m_samples))
                m_wait = m_policy.give_up(m_signature, m_method, 0, HUGE_VAL);
        }
        m_samples.clear();
        if (m_wait == 0) {
            m_method = method_choice::starting;
            m_age = 0;
        }
    }

    system_form<real> m_form;
    form_search m_search;
    signature m_signature = signature::flat;

    method_choice m_method = method_choice::starting;
    fixed_step_policy m_policy;
    /// The fallback steps that remain before the next start.
    std::int64_t m_wait = 0;

    grid_clock<time> m_clock;
    /// The number of steps since the start, or since the fallback method took over.
    std::int64_t m_age = 0;
    stored_state<Traits> m_state;
    /// False during a call, and so after one that threw.
    bool m_is_sound = false;
    /// The time at which the newest force was evaluated.
    time m_force_time = 0;

    /// Whole derivatives, until start_multistep() knows the layout.
    samples<real, steps> m_samples;
    one_step_methods<Traits> m_one_step;
    symmetric_stretch<Method, Traits> m_symmetric;
    adams_method<Traits> m_adams;
    adams_control m_control;
    smoothness<real> m_smoothness;
    /// Between grid points, the Adams method no longer has the state of its newest sample.
    recorded_evaluation<real, time> m_output;
    step_statistics m_counts;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_FIXED_RUN_HPP
