/// \file
/// odeint's own one-step methods, run on a copy of the state in the order of its storage.

#ifndef ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP
#define ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP

#include <odeint_phaselag/control/clock.hpp>
#include <odeint_phaselag/control/criteria.hpp>
#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/parallel/back_end.hpp>
#include <odeint_phaselag/system/probe.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>
#include <boost/numeric/odeint/stepper/symplectic_rkn_sb3a_mclachlan.hpp>
#include <boost/numeric/odeint/stepper/velocity_verlet.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <type_traits>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// The rows of a step: from x, with its derivative, to `next`. They mean nothing between calls.
template <class Traits>
class one_step_rows
{
protected:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using row = typename Traits::row;
    using algebra = std::conditional_t<std::is_same_v<typename Traits::executor, threaded_executor>,
                                       odeint::openmp_range_algebra,
                                       typename odeint::algebra_dispatcher<row>::algebra_type>;

    /// odeint's steppers count time from the beginning of the leg, in the precision of the state.
    template <class System>
    struct leg_of
    {
        BOOST_FORCEINLINE void operator()(row& x, row& dxdt, const real& elapsed) const
        {
            system.derive(x, dxdt,
                          elapsed == length ? end : time(begin + static_cast<time>(elapsed)));
        }

        System& system;
        time begin;
        time end;
        real length;
    };

    using leg_system = leg_of<row_system<Traits>>;

public:
    /// Evaluates the state, which is at t, unless that has been done since the last step. What the
    /// functor writes to the state stays there.
    BOOST_FORCEINLINE const real* derivative(row_system<Traits>& system,
                                             stored_state<Traits>& state, const time& t)
    {
        if (!m_has_derivative) {
            for (row* each : {&m_x, &m_dxdt, &m_next})
                set_size(*each, state.size());
            std::copy_n(state.data(), state.size(), m_x.data());
            system.derive(m_x, m_dxdt, t);
            state.read(halves(m_x.data(), m_x.size()), m_x.size());
            m_has_derivative = true;
        }
        return m_dxdt.data();
    }

    /// For a new call: the caller may have changed the force.
    void forget_derivative() { m_has_derivative = false; }

    /// Takes the result of the step that was tried last.
    BOOST_FORCEINLINE void commit(stored_state<Traits>& state, const state_rows<real>& out)
    {
        state.read(halves(m_next.data(), m_next.size()), m_next.size());
        state.write(out);
        m_has_derivative = false;
    }

protected:
    row m_x{};
    row m_dxdt{};
    row m_next{};
    bool m_has_derivative = false;
};

/// For a fixed dt. Each method returns whether its result may be used.
template <class Traits>
class fixed_one_step : public one_step_rows<Traits>
{
    using base = one_step_rows<Traits>;
    using typename base::algebra;
    using typename base::leg_system;
    using typename base::real;
    using typename base::row;
    using typename base::time;
    using half = std::vector<real>;

public:
    BOOST_NOINLINE bool fehlberg78(row_system<Traits>& system, stored_state<Traits>& state,
                                   const time begin, const time end, const real h)
    {
        forget_acceleration();
        this->derivative(system, state, begin);
        set_size(m_error, state.size());
        const auto step = [&] {
            reuse(m_fehlberg)
                .do_step(leg_system{system, begin, end, h}, this->m_x, this->m_dxdt, real(0),
                         this->m_next, h, m_error);
        };
        // With all of it in one function, the compiler does not build the tableau for each step.
        if constexpr (Traits::is_small)
            flattened(step);
        else
            step();
        // The error, and what Euler's step leaves out.
        std::array<real, 2> sizes{};
        for (std::size_t i = 0; i < state.size(); ++i) {
            const real& next = this->m_next[i];
            update_max_abs(sizes[0], m_error[i] + 0 * next);
            update_max_abs(sizes[1], magnitude<real>((next - this->m_x[i]) - h * this->m_dxdt[i]) +
                                         1024 * epsilon<real>() * magnitude<real>(next));
        }
        sizes = processes_of<Traits>(system).maximum(sizes);
        return is_finite<real>(sizes[0]) &&
               sizes[0] <= static_cast<real>(tuning::starting_error_limit) * sizes[1];
    }

    /// The odeint stepper that this kind of functor is written for.
    BOOST_FORCEINLINE bool fallback(row_system<Traits>& system, stored_state<Traits>& state,
                                    const time& begin, const time& end, const real& h)
    {
        if constexpr (Traits::is_flat) {
            this->derivative(system, state, begin);
            reuse(m_classical)
                .do_step(leg_system{system, begin, end, h}, this->m_x, this->m_dxdt, real(0),
                         this->m_next, h);
        } else {
            pair_step(system, state, begin, end, h);
        }
        return !processes_of<Traits>(system).any(!are_finite(this->m_next));
    }

    /// The same for a small flat state, in registers. If the result may be used, it also commits.
    template <class System>
    BOOST_FORCEINLINE static bool inlined_fallback(System& system, stored_state<Traits>& state,
                                                   const time& begin, const time& end,
                                                   const real& h, const state_rows<real>& out)
    {
        row x;
        std::copy_n(state.data(), x.size(), x.data());
        classical().do_step(typename base::template leg_of<System>{system, begin, end, h}, x,
                            real(0), h);
        if (!are_finite(x))
            return false;
        state.read(halves(x.data(), x.size()), x.size());
        copy_state<real>(halves(x.data(), x.size()), out, x.size());
        return true;
    }

    /// velocity_verlet keeps the acceleration of its last step, which suits no other state.
    void forget_acceleration() { m_acceleration.clear(); }

    template <class Stream>
    void transfer(Stream& stream, std::size_t values)
    {
        stream(m_acceleration);
        stream.require(m_acceleration.empty() || m_acceleration.size() == values / 2);
    }

private:
    /// A stepper for a long state is kept for the sake of its memory.
    template <class Stepper>
    BOOST_FORCEINLINE static std::conditional_t<Traits::is_fixed, Stepper, Stepper&>
    reuse(cache_ptr<Stepper>& kept)
    {
        if constexpr (Traits::is_fixed) {
            return Stepper();
        } else {
            if (!kept)
                kept.reset(new Stepper());
            return *kept;
        }
    }

    template <class Action>
    ODEINT_PHASELAG_FLATTEN static void flattened(const Action& action)
    {
        action();
    }

    BOOST_FORCEINLINE static bool are_finite(const row& x)
    {
        real sum = 0;
        for (const real& value : x)
            sum += 0 * value;
        return sum == 0;
    }

    using classical = odeint::runge_kutta4_classic<row, real, row, real, algebra>;
    using symplectic = odeint::symplectic_rkn_sb3a_mclachlan<half, half, real>;

    void pair_step(row_system<Traits>& system, stored_state<Traits>& state, const time& begin,
                   const time& end, const real& h)
    {
        const std::size_t size = state.size() / 2;
        if (system.kind() == signature::verlet && m_acceleration.size() != size) {
            const real* known = this->derivative(system, state, begin) + size;
            m_acceleration.assign(known, known + size);
        }
        m_q.assign(state.data(), state.data() + size);
        m_p.assign(state.data() + size, state.data() + 2 * size);
        // odeint hands the functors m_q and m_p themselves.
        const auto evaluate = [&](const time* t, half& out) {
            const state_rows<const real> found =
                system.evaluate_stored({m_q.data(), m_p.data()}, t);
            std::copy_n(t ? found.momentum : found.position, size, out.data());
        };
        if (system.kind() == signature::verlet) {
            m_next_acceleration.resize(size);
            odeint::velocity_verlet<half, half, real>().do_step(
                [&](const half&, const half&, half& a, const real&) { evaluate(&end, a); }, m_q,
                m_p, m_acceleration, m_q, m_p, m_next_acceleration, real(0), h);
            m_acceleration.swap(m_next_acceleration);
        } else {
            const auto rate = [&](const half&, half& dqdt) {
                gives_rate(system.kind()) ? evaluate(nullptr, dqdt) : static_cast<void>(dqdt = m_p);
            };
            const auto force = [&](const half&, half& dpdt) { evaluate(&begin, dpdt); };
            if (!m_symplectic)
                m_symplectic.reset(new symplectic());
            m_symplectic->do_step(std::make_pair(rate, force), m_q, m_p, real(0), h);
        }
        set_size(this->m_next, state.size());
        copy_state<real>({m_q.data(), m_p.data()}, halves(this->m_next.data(), state.size()),
                         state.size());
    }

    row m_error{};
    cache_ptr<odeint::runge_kutta_fehlberg78<row, real, row, real, algebra>> m_fehlberg;
    cache_ptr<classical> m_classical;
    cache_ptr<symplectic> m_symplectic;
    half m_q;
    half m_p;
    half m_acceleration;
    half m_next_acceleration;
};

/// Of a step, in units of the tolerance. Each is infinite if a value is not finite.
struct dopri5_measures
{
    double error;
    /// If the tolerance also allows what a rounding of the time does to each value.
    double shifted_error;
    /// The step times the derivative, and times its change over the step.
    double motion;
    double change;
};

/// For a tolerance.
template <class Traits>
class dopri5_step : public one_step_rows<Traits>
{
    using base = one_step_rows<Traits>;
    using typename base::real;
    using typename base::row;
    using typename base::time;

public:
    /// The error of a step that `is_plain` is measured exactly as odeint measures it.
    BOOST_NOINLINE dopri5_measures try_step(row_system<Traits>& system, stored_state<Traits>& state,
                                            const time begin, const time end, const real h,
                                            const tolerance<real>& allowed,
                                            const real time_rounding, bool is_plain)
    {
        this->derivative(system, state, begin);
        set_size(m_next_dxdt, state.size());
        set_size(m_error, state.size());
        m_stepper.do_step(typename base::leg_system{system, begin, end, h}, this->m_x, this->m_dxdt,
                          real(0), this->m_next, m_next_dxdt, h, m_error);
        m_length = h;
        std::array<real, 4> sizes{};
        for (std::size_t i = 0; i < state.size(); ++i) {
            const real motion = h * this->m_dxdt[i];
            // With the new value too, a relative tolerance can follow one that rises from zero.
            const real size = (std::max)(magnitude<real>(this->m_x[i]),
                                         is_plain ? real(0) : magnitude<real>(this->m_next[i]));
            const real limit = allowed.for_value(size, motion);
            const real weight = 1 / limit;
            const real error = m_error[i] + 0 * this->m_next[i];
            const real shift = time_rounding * magnitude<real>(m_next_dxdt[i]);
            update_max_abs(sizes[0], weight * error);
            update_max_abs(sizes[1], error / (limit + shift));
            update_max_abs(sizes[2], weight * motion);
            update_max_abs(sizes[3], weight * (h * (m_next_dxdt[i] - this->m_dxdt[i])));
        }
        sizes = processes_of<Traits>(system).maximum(sizes);
        return {static_cast<double>(sizes[0]), static_cast<double>(sizes[1]),
                static_cast<double>(sizes[2]), static_cast<double>(sizes[3])};
    }

    /// Whether the derivative differs from the one that the last step left, by more than the
    /// rounding of the values and of the time can explain in a step of length h.
    BOOST_NOINLINE bool has_force_changed(row_system<Traits>& system, stored_state<Traits>& state,
                                          const time t, const real h, const real time_rounding)
    {
        const real round_off = force_round_off<real>(real(1));
        const tolerance<real> noise{tiny<real>(), round_off,
                                    round_off + 8 * time_rounding / magnitude<real>(h)};
        const real* dxdt = this->derivative(system, state, t);
        real change = 0;
        for (std::size_t i = 0; i < state.size(); ++i)
            update_max_abs(change, h * (dxdt[i] - m_next_dxdt[i]) /
                                       noise.for_value(state.data()[i], h * dxdt[i]));
        return processes_of<Traits>(system).maximum(change) > 1;
    }

    template <class Stream>
    void transfer(Stream& stream, std::size_t values)
    {
        set_size(m_next_dxdt, values);
        stream.row(m_next_dxdt.data(), values);
    }

    /// Within a call, the last stage of a step that was taken is the first of the next.
    void continue_from_result()
    {
        std::swap(this->m_x, this->m_next);
        std::swap(this->m_dxdt, m_next_dxdt);
        this->m_has_derivative = true;
    }

    /// The state at `offset` after the end of the step that was taken last.
    void interpolate(const real& offset, real* state) const
    {
        row x = this->m_x;
        m_stepper.calc_state(real(m_length + offset), x, this->m_x, this->m_dxdt, real(0),
                             this->m_next, m_next_dxdt, m_length);
        std::copy(x.begin(), x.end(), state);
    }

private:
    odeint::runge_kutta_dopri5<row, real, row, real, typename base::algebra> m_stepper;
    row m_next_dxdt{};
    row m_error{};
    real m_length = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP
