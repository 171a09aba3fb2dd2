/// \file
/// Which method pl::automatic uses, and when. Nothing else makes that choice.

#ifndef ODEINT_PHASELAG_CONTROL_POLICY_HPP
#define ODEINT_PHASELAG_CONTROL_POLICY_HPP

// The symmetric method comes first wherever the force is smooth and ignores the velocity: it takes
// one evaluation a step, and its energy does not drift. Each time that a method has to be given up
// soon after its start, the wait before the next try grows. So a problem that never suits a method
// pays for only a few tries.

#include <odeint_phaselag/adams/step_control.hpp>
#include <odeint_phaselag/control/criteria.hpp>

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace odeint_phaselag::detail {

/// The values are stored in checkpoints.
enum class method_choice
{
    symmetric = 0,
    adams = 1,
    /// Fehlberg 7(8), until there are enough samples for one of the two.
    starting = 2,
    /// The odeint stepper that the functor was written for.
    fallback = 3
};

/// With a fixed dt.
class fixed_step_policy
{
public:
    /// A start has paid for itself after this many steps.
    static constexpr std::int64_t worthwhile_steps = 32;

    /// The steps between two probes of the force.
    static constexpr std::int64_t probe_interval = 128;

    /// The error that a multistep method may have, as a part of the force's fourth difference. The
    /// symplectic fallback is more accurate than runge_kutta4, and so is harder to beat.
    static double allowed_fraction(signature kind)
    {
        return force_sees_momentum(kind) ? 1.0 / 64 : 1.0 / 1024;
    }

    /// The method for a smooth stretch. A separable Hamiltonian gets none that lets energy drift.
    method_choice choose(signature kind, equation_kind equation, bool ignores_velocity) const
    {
        const bool separable = kind != signature::flat && ignores_velocity;
        if (equation != equation_kind::first_order && ignores_velocity &&
            (separable || !m_avoids_symmetric))
            return method_choice::symmetric;
        return separable ? method_choice::fallback : method_choice::adams;
    }

    /// At a probe, `age` steps after the start of the Adams method: whether to see if the force has
    /// ceased to depend on the velocity.
    bool may_return_to_symmetric(equation_kind equation, std::int64_t age) const
    {
        return equation == equation_kind::second_order && m_symmetric_tries > 0 &&
               age / probe_interval % 4 == 3;
    }

    /// The fallback steps to take when a start is cut off after `age` steps, by the caller or by a
    /// change in the system. The first few such starts are simply made again.
    std::int64_t interrupt(std::int64_t age)
    {
        m_failures = age >= worthwhile_steps ? 0 : m_failures + 1;
        if (age >= worthwhile_steps && m_symmetric_tries > 0)
            m_avoids_symmetric = false;
        return wait();
    }

    /// The same, after a step that `method` could not take, since it had this `error`.
    std::int64_t give_up(signature kind, method_choice method, std::int64_t age, double error)
    {
        const bool flat = kind == signature::flat;
        // An error that has crept over its limit, as at a resonance, would do so again. The force
        // is still smooth, so the Adams method is tried at once.
        if (flat && method == method_choice::symmetric && error < 4) {
            const std::int64_t steps = interrupt(age);
            m_avoids_symmetric = true;
            // An error that was there from the start may pass, so it earns one more try.
            m_symmetric_tries = age < worthwhile_steps && m_symmetric_tries > 1 ? 1 : 0;
            return steps;
        }
        m_avoids_symmetric = m_avoids_symmetric && method != method_choice::adams;
        // Each change of method shifts the energy that a symplectic method keeps. So a pair state
        // gets one more try at most, and only if the first has failed at once.
        if (!flat && method != method_choice::fallback &&
            (age >= worthwhile_steps || m_failures > free_starts))
            m_failures = never;
        m_failures =
            flat && age >= worthwhile_steps ? 0 : (std::max)(m_failures + 1, free_starts + 1);
        return 1 + wait();
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_failures, m_avoids_symmetric, m_symmetric_tries);
    }

private:
    static constexpr int free_starts = 3;
    static constexpr int never = 64;

    std::int64_t wait() const
    {
        return m_failures > free_starts
                   ? worthwhile_steps << (std::min)(m_failures - free_starts, 40)
                   : 0;
    }

    int m_failures = 0;
    bool m_avoids_symmetric = false;
    int m_symmetric_tries = 2;
};

/// With a tolerance. Errors are relative to what is allowed, and steps are positive.
class tolerance_policy
{
public:
    /// A symmetric step with a larger error is rejected. One above 1 shortens the steps to come.
    static constexpr double error_limit = 4;

    /// After each Adams step, which took these `evaluations`: whether to see if the symmetric
    /// method suits.
    BOOST_FORCEINLINE bool is_try_due(double step, int evaluations)
    {
        m_shortest = m_covered == 0 ? step : (std::min)(m_shortest, step);
        m_covered += step;
        m_evaluations += evaluations;
        return ++m_watched >= m_wait;
    }

    /// Whether the Adams method's samples may soon start a symmetric method of this many `steps`. A
    /// long one magnifies their noise, so they must then be those of the corrected states.
    bool needs_clean_samples(std::size_t steps) const
    {
        return steps > 8 && m_watched + 32 >= m_wait;
    }

    /// The factor on the Adams step with which to start the symmetric method, whose `error` at that
    /// step is predicted. It is at most `most`, and 0 for no start. The step is to be held, so it
    /// must also suit the hardest part of the stretch just passed.
    double starting_factor(double error, std::size_t order, double step, double most)
    {
        m_adams_cost = (std::min)(m_evaluations / m_covered,
                                  m_evaluations / static_cast<double>(m_watched) / step);
        m_window = first_window;
        const double factor =
            (std::min)(step_factor(error, target, order) * m_shortest / step, most);
        // If the step has been steady, a fitted frequency may allow much more than is predicted.
        const bool steady = m_shortest * static_cast<double>(m_watched) > 0.75 * m_covered;
        return is_affordable((steady ? 2 : 1) * factor * step) ? factor : 0;
    }

    /// The symmetric method has started with a new step.
    void begin_window()
    {
        m_steps += std::exchange(m_watched, 0);
        m_worst = m_difficulty = 0;
    }

    /// After each symmetric step: the factor on the step, which is at most most(); 0 to give up.
    template <class Most>
    BOOST_FORCEINLINE double symmetric_factor(const symmetric_errors& error, std::size_t order,
                                              double step, const Most& most)
    {
        // The first errors still show the change from the earlier steps.
        if (BOOST_LIKELY(++m_watched > settling_steps)) {
            m_worst = (std::max)(m_worst, error.truncation);
            m_difficulty += eighth_root(error.truncation);
        }
        if (BOOST_UNLIKELY(error.whole > 1)) {
            const double factor = step_factor(error.whole, target, order);
            return is_affordable(factor * step) ? factor : 0;
        }
        return BOOST_LIKELY(m_watched < settling_steps + m_window)
                   ? 1
                   : end_window(order, step, most());
    }

    /// After a try that failed, or a symmetric stretch of `age` steps.
    void give_up(std::int64_t age)
    {
        watch_adams(age >= 4 * m_wait ? first_wait : (std::min)(2 * m_wait, longest_wait));
    }

    /// The steps before a jump in the force say nothing about those after it.
    void note_jump() { watch_adams(first_wait); }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_steps, m_watched, m_wait, m_shortest, m_covered, m_evaluations, m_adams_cost,
               m_window, m_worst, m_difficulty);
    }

private:
    static constexpr double target = 0.3;
    static constexpr std::int64_t first_wait = 24;
    static constexpr std::int64_t longest_wait = 4096;
    static constexpr std::int64_t first_window = 16;
    static constexpr std::int64_t settling_steps = 8;

    void watch_adams(std::int64_t steps)
    {
        begin_window();
        m_wait = steps;
        m_covered = m_evaluations = 0;
    }

    static double eighth_root(double x)
    {
        return std::sqrt(std::sqrt(std::sqrt(static_cast<float>(x))));
    }

    /// The Adams method's energy drifts, and the symmetric method's does not. So the longer a run
    /// is, the more evaluations the symmetric method may take in comparison.
    bool is_affordable(double step) const
    {
        return step * m_adams_cost * (m_steps < 32768 ? 1.4 : 3) > 1;
    }

    /// Every change of step spoils the symmetry, so each is based on a longer view than the last.
    BOOST_NOINLINE double end_window(std::size_t order, double step, double most)
    {
        const double best = (std::min)({step_factor(m_worst, target, order), most, 3.0});
        // Where the error varies, the Adams method could vary its step and save this much.
        const double evenness =
            m_worst > target / 256
                ? m_difficulty / static_cast<double>(m_window) / eighth_root(m_worst)
                : 1;
        const double factor = best > 1.15 ? best : 1;
        m_window *= 2;
        begin_window();
        // Room for growth counts only if it comes from the fit. If the problem is just getting
        // easier, the Adams method would gain as much. A step that triples is likely to do so
        // again.
        const double gain = evenness < 0.88 ? 1 : factor < 3 ? factor : 9;
        return is_affordable(evenness * gain * step) ? factor : 0;
    }

    /// The steps since the last decision, and all those before.
    std::int64_t m_watched = 0;
    std::int64_t m_steps = 0;

    // An Adams stretch: its length in steps, its shortest step, its time, and its evaluations.
    std::int64_t m_wait = first_wait;
    double m_shortest = 0;
    double m_covered = 0;
    double m_evaluations = 0;
    /// Its evaluations for a unit of time.
    double m_adams_cost = 0;

    // A window of symmetric steps: its length, its largest error, and the sum of their eighth
    // roots.
    std::int64_t m_window = 0;
    double m_worst = 0;
    double m_difficulty = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_POLICY_HPP
