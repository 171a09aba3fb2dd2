/// \file
/// The two multistep methods of pl::automatic: how each starts, takes a step that can be rejected,
/// and answers between grid points.

#ifndef ODEINT_PHASELAG_CONTROL_MULTISTEP_METHODS_HPP
#define ODEINT_PHASELAG_CONTROL_MULTISTEP_METHODS_HPP

#include <odeint_phaselag/control/adams_control.hpp>
#include <odeint_phaselag/control/criteria.hpp>
#include <odeint_phaselag/control/error_kernels.hpp>
#include <odeint_phaselag/control/run.hpp>
#include <odeint_phaselag/control/samples.hpp>
#include <odeint_phaselag/symmetric/fitter.hpp>
#include <odeint_phaselag/system/recognition.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

enum class method_choice
{
    /// One of odeint's steppers.
    one_step,
    adams,
    symmetric
};

/// The estimated errors of a symmetric step. 1 is what is allowed.
struct symmetric_errors
{
    double truncation;
    /// With the parasitic oscillation.
    double whole;
};

/// When to use which is up to a policy. `System` is a system_adapter or an inlined_system.
template <class Method, class Traits, class Criterion>
class multistep_methods
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using source_type = frequency_source<real, time>;
    using context = call_context<Traits>;
    using fitter = frequency_fitter<Method, Traits>;
    using starting_samples = samples<Traits, tuning::starting_samples>;

public:
    const state_layout& layout() const { return form.layout; }

    inlined_shape shape() const
    {
        return active == method_choice::adams || symmetric.fitted.is_shared()
                   ? shape_for<Traits>(layout())
                   : inlined_shape::none;
    }

    /// Finds a form for the system, and turns samples of its derivative into those of the force.
    /// The last is at the run's state, which is left in the system's arguments.
    BOOST_NOINLINE void recognise(const context& c, starting_samples& taken, bool with_mass_matrix)
    {
        adapter& system = c.system;
        recognition<real, time> found(system, c.core.state.data(), taken[taken.count() - 1],
                                      c.clock.now);
        std::optional<system_form<real>> second_order;
        if (may_be_second_order)
            second_order = found.find(c.settings.stated);
        const bool is_usable = second_order && (with_mass_matrix || second_order->layout.kind !=
                                                                        equation_kind::mass_matrix);
        form = is_usable ? std::move(*second_order) : system_form<real>{{system.values()}, {}};
        system.use_layout(layout());
        m_force.resize(2 * layout().size());
        for (std::size_t j = 0; j < taken.count(); ++j) {
            system.force_from(taken[j], m_force.data());
            std::copy_n(m_force.data(), layout().size(), taken[j]);
        }
        system.state_from(c.core.state.rows(), found.derivative(), system.arguments());
        m_force_time = c.clock.now;
    }

    /// From the state in the system's arguments.
    BOOST_NOINLINE void start_adams(adapter& system, const starting_samples& forces,
                                    std::size_t order)
    {
        adams.start(form, system.evaluated_state(), forces.spacing(1));
        for (std::size_t j = 0; j < forces.count(); ++j)
            adams.add_sample(forces[j], forces.spacing(j == 0 ? 1 : j));
        control = adams_control(order);
        suspects_change = false;
        active = method_choice::adams;
    }

    /// From the history of the symmetric method.
    BOOST_NOINLINE void return_to_adams(adapter& system)
    {
        symmetric.write_state(system.arguments());
        adams.start(form, system.evaluated_state(), symmetric.h);
        for (std::size_t age = Method::steps; age-- > 0;)
            adams.add_sample(symmetric.rows().force(age), symmetric.h);
        control = adams_control(Method::steps - 1);
        active = method_choice::adams;
    }

    /// From the state in the system's arguments, which is at t, and evenly spaced forces up to
    /// there. False if that step is not stable for the frequency.
    BOOST_NOINLINE bool start_symmetric(adapter& system, const source_type& source,
                                        const samples<Traits, Method::steps>& forces, const time t)
    {
        if (!(symmetric.form.layout == layout()))
            symmetric = {form, 0, true};
        symmetric.form.inverse_masses = form.inverse_masses;
        symmetric.h = forces.spacing(1);
        const state_rows<const real> state = system.evaluated_state();
        const history_rows<real, Method::steps> rows = symmetric.rows();
        for (std::size_t age = 0; age < Method::steps; ++age)
            std::copy_n(forces[Method::steps - 1 - age], rows.size, rows.force(age));
        const auto complete = [&] {
            copy_state<real>(state, {rows.position(), rows.difference()}, 2 * rows.size);
            symmetric.complete_from_forces();
        };

        const fitter fits{symmetric, source};
        real frequency = source.known();
        if (fits.is_estimated()) {
            fits.fit(0);
            complete();
            frequency = fits.first_estimate(system.processes(), std::as_const(symmetric).rows(),
                                            state.momentum);
        }
        bool is_stable = false;
        system.processes().attempt([&] {
            frequency = fits.is_varying() ? source.function(fits.centre(t)) : frequency;
            is_stable = fits.allows(frequency, t, false);
            if (is_stable)
                fits.fit(frequency, system.width());
        });
        if (system.processes().any(!is_stable))
            return false;
        complete();
        active = method_choice::symmetric;
        return true;
    }

    /// The step from `begin` to the next grid point, at t. `Always` makes two evaluations.
    template <bool Always, class System>
    BOOST_FORCEINLINE step_trial<order_errors>
    adams_step(System& system, run_core<Traits>& core, const time& t, const real& h,
               const Criterion& criterion, const state_rows<real>& out)
    {
        if (adams.is_provisional() && (Always || control.needs_second_evaluation())) {
            const auto [change, residual] =
                processes_of<Traits>(system).maximum(adams.refresh(system, m_force_time));
            if constexpr (Always)
                suspects_change = 2 * change > residual;
            else
                control.note_feedback(
                    change > 0 && residual > 0 ? static_cast<double>(real(change / residual)) : 0);
        }
        const step_trial<order_errors> trial =
            adams.step(system, t, h, control.order(), criterion, control.limit(),
                       core.state.begin_output(system, out));
        if (BOOST_LIKELY(trial.is_taken)) {
            core.state.finish_output(system, out);
            ++core.counts.adams_steps;
            m_force_time = t;
        }
        return trial;
    }

    /// The step to the next grid point, at t: evaluate, check, commit.
    template <class System>
    BOOST_FORCEINLINE step_trial<symmetric_errors>
    symmetric_step(System& system, run_core<Traits>& core, const source_type& source, const time& t,
                   const Criterion& criterion, const state_rows<real>& out)
    {
        const communicator<real> processes = processes_of<Traits>(system);
        const fitter fits{symmetric, source};
        real frequency = symmetric.frequency;
        if (BOOST_UNLIKELY(fits.is_varying())) {
            const std::pair<real, bool> asked = fits.ask(processes, fits.centre(t), false);
            if (processes.any(!asked.second))
                return {false, {HUGE_VAL, HUGE_VAL}, true};
            frequency = asked.first;
        }

        const derivative_rows<real> result = symmetric.evaluate(system, t);
        const auto [truncation, whole, mismatch] = processes.maximum(
            symmetric.template run<System::extent>(symmetric_error_pass<real, Criterion>{
                criterion, system.evaluated_state(), result}));
        const symmetric_errors errors{Criterion::symmetric_share * static_cast<double>(truncation),
                                      Criterion::symmetric_share * static_cast<double>(whole)};
        if (BOOST_UNLIKELY(!(errors.whole <= Criterion::symmetric_limit) || mismatch > 0))
            return {false, errors, !(mismatch > 0 && whole < (std::numeric_limits<real>::max)())};

        if (BOOST_UNLIKELY(fits.is_varying()) && frequency != symmetric.frequency)
            fits.fit(frequency);
        symmetric.commit(system, result.force, core.state.begin_output(system, out));
        core.state.finish_output(system, out);
        ++core.counts.symmetric_steps;
        m_force_time = t;
        return {true, errors, true};
    }

    /// Leaves the state at t, which is `offset` after the newest grid point, in the system's
    /// arguments. Its error is judged by how well the interpolant has foretold the force there.
    BOOST_NOINLINE step_trial<double> sample_between(adapter& system, const time t,
                                                     const real offset, const real h,
                                                     const Criterion& criterion, double limit)
    {
        const state_rows<real> state = system.arguments();
        interpolate(offset, state, m_force.data());
        const derivative_rows<real> result = system.evaluate(t);
        // About the weight that this force would have in the corrector of such a short step.
        const real correction = offset / (2 + real(3) / 2 * offset / h);
        const std::array<real, 2> found = processes_of<Traits>(system).maximum(run_kernel<Traits>(
            layout().size(), sample_kernel<real, Criterion>{
                                 criterion, state, system.has_positions(), form.inverse_mass(),
                                 result, m_force.data(), correction}));
        const double error = Criterion::symmetric_share * tuning::correction_share *
                             std::abs(static_cast<double>(real(h * found[0])));
        return {error <= limit && !(found[1] > 0), error,
                !(found[1] > 0 && found[0] < (std::numeric_limits<real>::max)())};
    }

    /// Whether the call reaches the point of the step at which a review samples the force.
    static bool can_review(const run_clock<time>& clock)
    {
        return clock.remaining() / clock.step > static_cast<time>(tuning::review_point);
    }

    /// Shows a force that is smooth only on the grid.
    step_trial<double> sample_for_review(const context& c, const Criterion& criterion)
    {
        const time offset = static_cast<time>(tuning::review_point) * c.clock.step;
        // The calls of a caller who stands further on make such samples themselves.
        if (c.clock.offset / offset >= 1)
            return {true, 0, true};
        return sample_between(c.system, c.clock.now + (offset - c.clock.offset),
                              static_cast<real>(offset), static_cast<real>(c.clock.step), criterion,
                              tuning::review_limit);
    }

    /// Lowers an estimated frequency that harms a slow mode, which shows only as the symmetric
    /// method's `age` grows. That needs the next force, so the call must reach the next grid point.
    BOOST_NOINLINE void review_fit(const context& c, std::int64_t age)
    {
        const fitter fits{symmetric, c.settings.frequency};
        const leg<time> next = c.clock.next_leg();
        if (active != method_choice::symmetric || !fits.is_estimated() ||
            !(symmetric.fitted.w() > 0) || !next.to_grid)
            return;
        const history_rows<const real, Method::steps> rows = std::as_const(symmetric).rows();
        const real peak = motion_scale<real>(c.processes(), rows, rows.difference()).acceleration;
        const real* force = symmetric.evaluate(static_cast<adapter&>(c.system), next.end).force;
        const real frequency =
            fits.reviewed_estimate(c.processes(), force, peak, age + tuning::fit_horizon);
        if (frequency != symmetric.frequency)
            fits.fit(frequency);
    }

    /// Writes the state at the newest grid point.
    void write_state(const state_rows<real>& state) const
    {
        active == method_choice::adams ? adams.write_state(state) : symmetric.write_state(state);
    }

    const real* newest_force() const
    {
        return active == method_choice::adams ? adams.newest_force() : symmetric.rows().force(0);
    }

    /// Repeats the newest evaluation, and tells whether the caller has left the force as it was.
    /// With `perturbed` momenta it also tells that the force ignores them.
    BOOST_NOINLINE bool force_holds(adapter& system, const real h, bool perturbed)
    {
        // The Adams method knows its evaluated state only to the rounding of a step.
        for (std::size_t i = 0; i < layout().size(); ++i)
            m_force[i] = active == method_choice::adams
                             ? force_round_off<real>(magnitude<real>(adams.difference(1)[i]))
                             : real(0);
        return probe<real, time>(system, form.inverse_mass(), m_force_time, evaluated_state(),
                                 newest_force(), h)
            .holds_for_each(perturbed, m_force.data());
    }

    /// The short form of force_holds(), for the symmetric method. The mean momentum of the next
    /// step serves as the perturbed one.
    template <class System>
    BOOST_FORCEINLINE bool force_repeats(System& system)
    {
        constexpr std::size_t extent = System::extent;
        const history_rows<real, Method::steps> rows =
            symmetric.past.template rows<extent>(nullptr);
        run_kernel<Traits, extent>(
            rows.size, copy_kernel<real>{{rows.position(), rows.difference()}, system.arguments()});
        const real* force = system.evaluate(m_force_time).force;
        return !(run_kernel<Traits, extent>(
                     rows.size, force_change_kernel<real>{force, rows.force(0), nullptr})[0] > 0);
    }

    /// Takes the Adams method's newest force at its corrected state, for the symmetric method to
    /// start.
    void settle_force(adapter& system)
    {
        if (adams.is_provisional())
            adams.shift_to_state(system, m_force_time);
    }

    /// That of each force. It is valid until the next sample or probe.
    const real* measure_round_off(adapter& system)
    {
        detail::measure_round_off<real, time>(system, m_force_time, evaluated_state(),
                                              m_force.data());
        return m_force.data();
    }

    /// The state at `offset` after the newest grid point, and the force there, each unless null.
    void interpolate(const real& offset, const state_rows<real>& state, real* force)
    {
        active == method_choice::adams ? adams.interpolate(offset, state, force)
                                       : symmetric.interpolate(offset, state, force);
    }

    void interpolate(const real& offset, const state_rows<real>& state) const
    {
        active == method_choice::adams ? adams.interpolate(offset, state, nullptr)
                                       : symmetric.interpolate(offset, state);
    }

    template <class Stream>
    void transfer(Stream& stream, std::size_t values)
    {
        stream(active, may_be_second_order, m_force_time, form);
        stream.require(form.is_consistent(values) && (active != method_choice::symmetric ||
                                                      layout().kind != equation_kind::first_order));
        m_force.resize(2 * layout().size());
        if (active == method_choice::adams) {
            adams.transfer(stream, form);
            stream(control);
        } else if (active == method_choice::symmetric) {
            symmetric.transfer(stream, form);
        }
    }

    /// The method that took the last step.
    method_choice active = method_choice::one_step;
    system_form<real> form;
    /// False after an evaluation in which q' was not p / m. At one state, a system can seem to have
    /// a layout or constant masses that it does not have.
    bool may_be_second_order = true;
    adams_method<Traits, Criterion> adams;
    adams_control control;
    multistep<Method, Traits> symmetric;
    /// Whether the last second evaluation differed from the first by more than a correction
    /// explains.
    bool suspects_change = false;

private:
    typename probe<real, time>::state_source evaluated_state() const
    {
        return [this](const state_rows<real>& state) {
            active == method_choice::adams ? adams.write_evaluated_state(state)
                                           : symmetric.write_state(state);
        };
    }

    /// The time at which the newest force was evaluated.
    time m_force_time = 0;
    /// Room for two forces.
    buffer<real> m_force;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_MULTISTEP_METHODS_HPP
