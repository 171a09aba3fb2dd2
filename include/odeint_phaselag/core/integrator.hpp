/// \file
/// One unbroken run on one grid: start-up, steps, and answers between grid points.

#ifndef ODEINT_PHASELAG_CORE_INTEGRATOR_HPP
#define ODEINT_PHASELAG_CORE_INTEGRATOR_HPP

#include <odeint_phaselag/core/clock.hpp>
#include <odeint_phaselag/core/estimate.hpp>
#include <odeint_phaselag/core/interpolation.hpp>
#include <odeint_phaselag/core/monitor.hpp>
#include <odeint_phaselag/core/start_up.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

struct checkpoint_format;

/// What the user chose for a stepper.
template <class Real, class Time>
struct run_options
{
    frequency_source<Real, Time> frequency;
    bool checked = true;
};

/// One call of a stepper. `end` is t + dt, and the force is never evaluated beyond it.
template <class Time>
struct step_request
{
    Time t;
    Time dt;
    Time end;
};

/// A member that throws leaves the run as it was.
template <class Method, class Real, class Time, class Executor>
class integrator
{
public:
    using system_type = dynamics<Real, Time>;
    using options_type = run_options<Real, Time>;
    using history_type = history<Real, Method::steps>;

    integrator() = default;

    /// A run from the state in `past`. Each listed frequency serves `group` coordinates.
    integrator(system_type& system, const options_type& options, history_type past,
               const grid_clock<Time>& clock, std::size_t group)
        : m_past(std::move(past)), m_clock(clock), m_h(static_cast<Real>(clock.step)), m_points(1),
          m_given(options.frequency.known()), m_fit(options.frequency.kind)
    {
        const frequency_source<Real, Time>& frequency = options.frequency;
        system.crew().attempt([&] {
            if (frequency.kind == frequency_kind::listed)
                fit_each(frequency.list, group);
            else if (frequency.kind == frequency_kind::constant)
                checked_fit(frequency, m_given, clock.anchor);
        });
        require_finite(system.crew(), m_past.rows(), m_past.rows().force(0), clock.anchor);
        set_checks(options.checked);
    }

    bool is_cold() const { return m_points == 0; }
    /// For a run whose rows have been moved away.
    void abandon() { m_points = 0; }
    bool is_running() const { return m_points == Method::steps; }
    const grid_clock<Time>& clock() const { return m_clock; }
    const history_type& past() const { return m_past; }
    history_type& past() { return m_past; }
    void set_checks(bool on) { m_monitor.set_checks(on); }

    /// The frequency in use, in the form in which it was given.
    const Real& given_frequency() const { return m_given; }

    /// Whether the run is on its grid, with unit masses and one set of weights.
    bool is_plain() const
    {
        return is_running() && m_clock.offset == 0 && m_fit.is_shared() &&
               m_past.mobility().empty();
    }

    /// Writes the next position. `cruise` expects it in its place, and leaves the one after there.
    void aim(Real* position)
    {
        Executor::template run<Real, 0>(m_past.size(),
                                        drift<Real, Method::steps>{m_past.rows(), m_h, position});
    }

    /// Whether a call asks for the next step, as the last one did.
    BOOST_FORCEINLINE bool is_routine(const Time& t, const Time& dt) const
    {
        return dt == m_clock.step && m_clock.expects(t);
    }

    /// The routine step of a plain run. False, with nothing done, if the state has been changed.
    template <std::size_t Extent, class Gate>
    BOOST_FORCEINLINE bool cruise(Gate gate, const options_type& options,
                                  const state_rows<Real>& state, const Time& end)
    {
        if (!grid_step<Extent, true>(gate, options, state, end))
            return false;
        m_clock.tick(end);
        return true;
    }

    /// Any step. False, with nothing done, if it takes a new run.
    template <std::size_t Extent>
    bool advance(system_type& system, const options_type& options, const state_rows<Real>& state,
                 const step_request<Time>& call)
    {
        // In a routine step, the drift compares the states.
        if (!(is_running() && is_routine(call.t, call.dt)) && system.crew().any(!was_shown(state)))
            return false;
        const std::optional<move_type> move = m_clock.plan(call.t, call.dt);
        if (!move)
            return false;
        const bool jumped = !m_clock.expects(call.t);
        if (jumped && !ignores_jump(system, call))
            return false;

        if (!is_running()) {
            // A call that does more than add a grid point may fail half-way.
            if (move->offset == 0 && (m_points + 1 < Method::steps ||
                                      options.frequency.kind != frequency_kind::estimated)) {
                start_up<unrolled<Extent>>(system, options, state, call, *move);
            } else {
                integrator copy = *this;
                copy.m_scratch = std::move(m_scratch);
                copy.template start_up<unrolled<Extent>>(system, options, state, call, *move);
                *this = std::move(copy);
            }
            return true;
        }
        if (move->advances) {
            // The evaluation that checked the jump has served as a probe.
            if (jumped)
                m_monitor.until_probe = m_monitor.probe_interval;
            if (!any_grid_step<Extent>(system, options, state, call.end - move->offset))
                return false;
        }
        m_clock.record(call.t, call.dt, call.end, *move);
        if (m_clock.offset != 0 || !move->advances) {
            show_interpolated();
            hand_out(state);
        }
        return true;
    }

    /// The first step of a new run. Leaves the run unusable if it throws.
    template <std::size_t Extent>
    bool begin(system_type& system, const options_type& options, const state_rows<Real>& state,
               const step_request<Time>& call)
    {
        start_up<unrolled<Extent>>(system, options, state, call, move_type{true, 0, false});
        return true;
    }

    /// The position last handed out.
    const Real* shown_position() const
    {
        return m_clock.offset == 0 ? m_past.rows().position() : m_past.rows().shown_position();
    }

    /// The state at `lapse` after the one last handed out. The run must be running.
    void interpolate(const Time& lapse, Real* position, Real* momentum) const
    {
        interpolation<Method, Real> weights;
        weights.prepare(m_fit, static_cast<Real>(Time(m_clock.offset + lapse)) / m_h);
        weights.apply(m_past.rows(), m_fit, m_h, position, momentum);
    }

private:
    friend checkpoint_format;

    using move_type = typename grid_clock<Time>::move;
    using rows_type = history_rows<Real, Method::steps>;

    /// Start-up is compiled for a size only where loop overheads would dominate it.
    template <std::size_t Extent>
    static constexpr std::size_t unrolled = Extent <= 3 ? Extent : 0;

    Real checked_fit(const frequency_source<Real, Time>& frequency, const Real& given,
                     const Time& t) const
    {
        return stable_fit<Method>(given, frequency.squared, m_h, t);
    }

    /// The middle of the stencil that ends one step after t. A frequency taken there keeps the
    /// method symmetric.
    Time centre(const Time& t) const { return t - static_cast<Time>(Method::k - 1) * m_clock.step; }

    void fit_each(const std::vector<Real>& omegas, std::size_t group)
    {
        std::vector<Real> w(m_past.size());
        for (std::size_t i = 0; i < w.size(); ++i)
            w[i] =
                stable_fit<Method>(omegas[i / group % omegas.size()], false, m_h, m_clock.anchor);
        m_fit.assign_each(w);
    }

    template <std::size_t Extent, bool Plain>
    BOOST_FORCEINLINE rows_type current_rows()
    {
        rows_type rows = m_past.template rows<Extent>();
        if constexpr (Plain)
            rows.mobility = nullptr;
        return rows;
    }

    /// The step to the grid point at t. `gate` is a system_type, or a shortcut to one.
    template <std::size_t Extent, bool Plain, class Gate>
    BOOST_FORCEINLINE bool grid_step(Gate gate, const options_type& options,
                                     const state_rows<Real>& state, const Time& t)
    {
        const team<Real> crew = Executor::distributed ? gate.crew() : team<Real>();
        rows_type rows = current_rows<Extent, Plain>();
        const Real* shown = Plain || m_clock.offset == 0 ? rows.position() : rows.shown_position();
        if (crew.any(Executor::template run<Real, Extent>(
                rows.size, compare<Real>{state, shown, rows.shown_momentum()})))
            return false;

        const Real* force = gate.force(t);
        Real given = m_given;
        if (options.frequency.kind == frequency_kind::varying)
            crew.attempt([&] {
                given = options.frequency.function(centre(t));
                if constexpr (Executor::distributed)
                    checked_fit(options.frequency, given, centre(t));
            });
        rows = current_rows<Extent, Plain>();
        const bool grew = crew.any(Executor::template run<Real, Extent>(
            rows.size, force_guard<Real, Method::steps>{rows, force, m_monitor.bound}));
        if (BOOST_UNLIKELY(grew || !m_monitor.quiet() || given != m_given))
            force = attend<Extent, Gate>(gate, options, force, grew, given, t);

        // Nothing can fail from here on.
        if (Plain || m_fit.is_shared())
            run_kick<Extent>(current_rows<Extent, Plain>(), m_fit.shared(), gate.position(), force,
                             state);
        else
            kick_each(gate.position(), force, state);
        m_past.rotate();
        --m_monitor.until_review;
        return true;
    }

    /// What a step does only now and then: a review, and a refit. Returns where the force now is.
    template <std::size_t Extent, class Gate>
    BOOST_NOINLINE const Real* attend(Gate gate, const options_type& options, const Real* force,
                                      bool grew, const Real given, const Time t)
    {
        const bool refit = given != m_given;
        const Real w = refit ? checked_fit(options.frequency, given, centre(t)) : Real(0);
        if (grew || !m_monitor.quiet()) {
            auto&& system = gate.whole();
            force = m_monitor.template review<Executor, Extent>(system, m_past, m_fit, force, grew,
                                                                t, m_h);
        }
        if (refit) {
            m_fit.assign(w);
            m_given = given;
        }
        return force;
    }

    template <std::size_t Extent>
    ODEINT_PHASELAG_ONE_COPY bool any_grid_step(system_type& system, const options_type& options,
                                                const state_rows<Real>& state, const Time& t)
    {
        aim(system.position());
        return grid_step<Extent, false, system_type&>(system, options, state, t);
    }

    template <std::size_t Extent, class Weights>
    BOOST_FORCEINLINE void run_kick(const rows_type& rows, const Weights& weights, Real* position,
                                    const Real* force, const state_rows<Real>& state)
    {
        Executor::template run<Real, Extent>(
            rows.size, kick<Method, Real, Weights>{rows, weights, m_h, position, force,
                                                   state.position_out, state.momentum_out});
    }

    ODEINT_PHASELAG_ONE_COPY void kick_each(Real* position, const Real* force,
                                            const state_rows<Real>& state)
    {
        run_kick<0>(m_past.rows(), m_fit.rows(), position, force, state);
    }

    bool was_shown(const state_rows<Real>& state) const
    {
        const auto rows = m_past.rows();
        return std::equal(state.position_in, state.position_in + rows.size, shown_position()) &&
               std::equal(state.momentum_in, state.momentum_in + rows.size, rows.shown_momentum());
    }

    /// Whether the history outlives a jump in t, as it does for an autonomous system.
    bool ignores_jump(system_type& system, const step_request<Time>& call)
    {
        const rows_type rows = m_past.rows();
        std::copy_n(rows.position(), rows.size, system.position());
        // At the round times where runs begin and end, a driving force often agrees by accident.
        const Time odd_time = call.t + call.dt * static_cast<Time>(0.381966);
        return system.reproduces(odd_time, rows.force(0), rows.for_probe());
    }

    template <std::size_t Extent>
    ODEINT_PHASELAG_ONE_COPY void start_up(system_type& system, const options_type& options,
                                           const state_rows<Real>& state,
                                           const step_request<Time>& call, const move_type& move)
    {
        const Time before = call.t - m_clock.offset;
        const Time after = call.end - move.offset;
        const frequency_source<Real, Time>& frequency = options.frequency;
        if (move.advances) {
            Real given = m_given;
            if (frequency.kind == frequency_kind::varying) {
                const Time t = m_points + 1 == Method::steps ? centre(after) : before;
                system.crew().attempt([&] {
                    const Real latest = frequency.function(t);
                    checked_fit(frequency, latest, t);
                    given = latest;
                });
            }
            start_up_step<Extent>(system, m_past, m_scratch, before, after, m_h,
                                  frequency.square_for_all(given), options.checked);
            m_given = given;
            if (++m_points == Method::steps)
                finish_start_up(system.crew(), frequency, after);
        }
        m_clock.record(call.t, call.dt, call.end, move);

        const rows_type rows = m_past.rows();
        if (move.offset != 0 && is_running())
            show_interpolated();
        else if (move.offset != 0)
            start_up_excursion<Extent>(system, rows, m_scratch, move.advances ? after : before,
                                       call.end, static_cast<Real>(move.offset),
                                       frequency.square_for_all(m_given));
        else if (!move.advances)
            std::copy_n(rows.difference(), rows.size, rows.shown_momentum());
        hand_out(state);
    }

    void finish_start_up(const team<Real>& crew, const frequency_source<Real, Time>& frequency,
                         const Time& t)
    {
        const rows_type rows = m_past.rows();
        const motion_scale<Real> motion(crew, rows);
        m_monitor.peak = motion.acceleration;
        set_checks(m_monitor.checked);
        const bool estimated = frequency.kind == frequency_kind::estimated;
        if (estimated && !motion.dwarfs(motion.acceleration / 1024, m_h))
            m_given = estimate_fit(crew, rows, motion.acceleration) / m_h / m_h;
        if (frequency.kind != frequency_kind::listed)
            m_fit.assign(stable_fit<Method>(m_given, frequency.squared, m_h, t));
        hand_over<Method>(rows, m_fit, m_h);
        m_scratch = scratch<Real>();
    }

    ODEINT_PHASELAG_ONE_COPY void show_interpolated()
    {
        const rows_type rows = m_past.rows();
        m_interpolation.prepare(m_fit, static_cast<Real>(m_clock.offset) / m_h);
        m_interpolation.apply(rows, m_fit, m_h, rows.shown_position(), rows.shown_momentum());
    }

    void hand_out(const state_rows<Real>& state) const
    {
        std::copy_n(shown_position(), m_past.size(), state.position_out);
        std::copy_n(m_past.rows().shown_momentum(), m_past.size(), state.momentum_out);
    }

    history_type m_past;
    grid_clock<Time> m_clock;
    Real m_h = 0;
    /// How many grid points the history holds.
    std::size_t m_points = 0;
    Real m_given = 0;
    monitor<Method, Real, Time> m_monitor;
    fit<Method, Real> m_fit;
    interpolation<Method, Real> m_interpolation;
    scratch<Real> m_scratch;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_INTEGRATOR_HPP
