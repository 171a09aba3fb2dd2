/// \file
/// One run of a stepper: it decides whether a call continues the last, and leads a policy through
/// it.

#ifndef ODEINT_PHASELAG_CONTROL_RUN_HPP
#define ODEINT_PHASELAG_CONTROL_RUN_HPP

#include <odeint_phaselag/control/clock.hpp>
#include <odeint_phaselag/control/settings.hpp>
#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/statistics.hpp>

#include <array>
#include <cstdint>
#include <utility>

// A policy says which method takes each step. There are three: named_policy, fixed_policy and
// tolerance_policy. Each has these members, most of which are given the system and the run_core.
//
//     routine_step   A whole step from a grid point, with no review. False leaves the state as it
//     was. continues      Whether the history serves a call that brings the state of the last one.
//     start          Begins from the state, because it does not.
//     prepare        Before each leg: changes the method or the step, and makes any review.
//     take           Tries a leg.
//     plan           After a call: sets the number of routine steps that may follow.

namespace odeint_phaselag::detail {

/// One call of a stepper, with the states in the order of their storage. They may be the same.
template <class Real, class Time>
struct step_call
{
    state_rows<const Real> in;
    state_rows<Real> out;
    Time t;
    Time dt;
    /// t + dt. The system is never evaluated beyond it.
    Time end;
    /// Whether the call may end early, after one step, as in dense output.
    bool takes_one_step;
};

/// What became of a leg, or of a call.
enum class outcome
{
    done,
    /// Of a leg: the policy has changed its step or its method, and wants another try.
    retry,
    /// The run cannot serve the call, and must start afresh.
    restart,
    /// The caller is to come back with the suggested dt.
    refused
};

/// Which inlined_system or sized_system can take the routine steps of a state of a fixed size.
enum class inlined_shape
{
    none,
    first_order,
    second_order,
    /// The fallback method, with an inlined_row_system.
    rows
};

/// What a run shares with its policy.
template <class Traits>
struct run_core
{
    run_clock<typename Traits::time> clock;
    stored_state<Traits> state;
    step_statistics counts;
    /// How many routine steps may follow, and in which shape.
    std::int64_t countdown = 0;
    inlined_shape shape = inlined_shape::none;
    /// With a tolerance, the dt that the next call should bring.
    typename Traits::time suggestion = 0;
    /// False if there is no state to go on from: at first, and after an exception in mid-call.
    bool is_sound = false;
    /// Whether the functor of the last call gave q'.
    bool gives_rate = false;
};

/// What a policy is given throughout a call that is not routine. The clock is that of the call.
template <class Traits>
struct call_context
{
    communicator<typename Traits::real> processes() const { return processes_of<Traits>(system); }

    row_system<Traits>& system;
    run_core<Traits>& core;
    run_clock<typename Traits::time>& clock;
    const stepper_settings<typename Traits::real, typename Traits::time>& settings;
    bool takes_one_step;
};

template <class Traits>
inlined_shape shape_for(const state_layout& layout)
{
    if (!Traits::is_fixed || !layout.is_halves() || layout.kind == equation_kind::mass_matrix)
        return inlined_shape::none;
    return layout.kind == equation_kind::second_order ? inlined_shape::second_order
           : Traits::is_flat                          ? inlined_shape::first_order
                                                      : inlined_shape::none;
}

template <class Policy>
class run
{
    using traits = typename Policy::traits;
    using real = typename traits::real;
    using time = typename traits::time;
    using system_type = row_system<traits>;
    using settings_type = stepper_settings<real, time>;
    using call_type = step_call<real, time>;

public:
    /// The step that most calls ask for, from a state of the run's own size. False if this call
    /// must go to resume().
    template <class System>
    BOOST_FORCEINLINE bool try_routine_step(System&& system, const settings_type& settings,
                                            const call_type& call)
    {
        run_clock<time>& clock = core.clock;
        if (BOOST_UNLIKELY(core.countdown == 0))
            return false;
        if (BOOST_UNLIKELY(call.dt != clock.step) &&
            (Policy::kind != run_kind::controlled ||
             !clock.are_close(call.dt, clock.step, call.end)))
            return false;
        if (BOOST_UNLIKELY(!clock.expects(call.t) || !core.state.equals(call.in)))
            return false;
        const std::uint64_t evaluations = system.evaluations();
        const bool is_taken =
            policy.routine_step(system, core, settings, call.t, call.end, call.out);
        if constexpr (Policy::kind != run_kind::named)
            core.counts.evaluations += system.evaluations() - evaluations;
        if (BOOST_UNLIKELY(!is_taken))
            return false;
        clock.tick(call.end);
        if (BOOST_UNLIKELY(--core.countdown == 0))
            policy.plan(core, settings);
        return true;
    }

    /// Whether the run can go on with a system of this size and kind.
    bool suits(const system_type& system) const
    {
        return core.is_sound && core.state.size() == system.values() &&
               core.gives_rate == gives_rate(system.kind());
    }

    /// Serves a call that continues the run. For any other it returns `restart`.
    BOOST_NOINLINE outcome resume(system_type& system, const settings_type& settings,
                                  const call_type& call)
    {
        const bool is_alike = suits(system);
        // All processes must agree on whether the state goes on, and on whether the policy does.
        const auto [change, alarm] = processes_of<traits>(system).maximum(
            std::array<real, 2>{real(!is_alike                    ? 2
                                     : core.state.equals(call.in) ? 0
                                                                  : 1),
                                policy.alarm()});
        m_keeps_policy = change < 2;
        if (change > 0)
            return outcome::restart;
        policy.set_alarm(alarm);
        const evaluation_counter counter{system, core.counts};
        const outcome verdict = policy.continues(system, core, settings, call);
        return verdict == outcome::done ? cover(system, settings, call) : verdict;
    }

    /// Serves a call for which resume() has returned `restart`.
    BOOST_NOINLINE outcome start(system_type& system, const settings_type& settings,
                                 const call_type& call)
    {
        if constexpr (Policy::kind != run_kind::named) {
            if (!m_keeps_policy && core.clock.step != 0)
                policy = Policy();
            const evaluation_counter counter{system, core.counts};
            return start_here(system, settings, call);
        } else {
            // A named stepper that throws is left as it was. It also returns `restart` from a
            // layout that has proved wrong, and then tries one more.
            run fresh;
            fresh.core.clock = core.clock;
            fresh.policy.inherit(policy);
            while (fresh.start_here(system, settings, call) == outcome::restart) {
            }
            *this = std::move(fresh);
            return outcome::done;
        }
    }

    run_core<traits> core;
    Policy policy;

private:
    struct evaluation_counter
    {
        ~evaluation_counter() { counts.evaluations += system.evaluations() - before; }

        const system_type& system;
        step_statistics& counts;
        std::uint64_t before = system.evaluations();
    };

    outcome start_here(system_type& system, const settings_type& settings, const call_type& call)
    {
        core.is_sound = false;
        core.countdown = 0;
        core.gives_rate = gives_rate(system.kind());
        core.state.read(call.in, system.values());
        core.clock.start(call.t, call.dt, processes_of<traits>(system));
        policy.start(system, core, settings, call);
        return take_legs(system, settings, call);
    }

    outcome cover(system_type& system, const settings_type& settings, const call_type& call)
    {
        if constexpr (Policy::kind == run_kind::named) {
            if (policy.may_fail_after_commit(core, call)) {
                run next = *this;
                const outcome result = next.take_legs(system, settings, call);
                if (result == outcome::done)
                    *this = std::move(next);
                else
                    policy.inherit(next.policy);
                return result;
            }
        } else {
            core.is_sound = false;
            core.countdown = 0;
        }
        return take_legs(system, settings, call);
    }

    BOOST_NOINLINE outcome take_legs(system_type& system, const settings_type& settings,
                                     const call_type& call)
    {
        // A named stepper is left as it was unless the call succeeds. The others start again.
        std::conditional_t<Policy::kind == run_kind::named, run_clock<time>, run_clock<time>&>
            clock = core.clock;
        clock.begin_call(call.t, call.dt, call.end);
        const call_context<traits> context{system, core, clock, settings, call.takes_one_step};
        bool is_written = false;
        while (!clock.has_arrived()) {
            policy.prepare(context);
            const leg<time> next = clock.next_leg();
            const outcome result =
                policy.take(context, next, next.is_last ? call.out : core.state.rows());
            if (result == outcome::retry)
                continue;
            if (result != outcome::done)
                return result;
            clock.pass(next);
            is_written = next.is_last;
            if (call.takes_one_step && magnitude<time>(clock.elapsed()) > clock.resolution())
                break;
        }
        if (!is_written)
            core.state.write(call.out);
        clock.end_call();
        if constexpr (Policy::kind == run_kind::named)
            core.clock = clock;
        core.is_sound = true;
        policy.plan(core, settings);
        return outcome::done;
    }

    /// Whether the next start() may keep what the policy has learnt about the system.
    bool m_keeps_policy = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_RUN_HPP
