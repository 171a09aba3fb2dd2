/// \file
/// odeint's one-step methods for a fixed dt: Fehlberg 7(8), and the three fallback methods.

#ifndef ODEINT_PHASELAG_CONTROL_FIXED_ONE_STEP_HPP
#define ODEINT_PHASELAG_CONTROL_FIXED_ONE_STEP_HPP

#include <odeint_phaselag/control/one_step_rows.hpp>
#include <odeint_phaselag/control/tuning.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>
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

/// Each method returns whether its result may be used.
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

    /// The error of each value in a step of fallback(), measured against fehlberg78() while the
    /// time stands still at t. Null if either result may not be used.
    const real* fallback_error(row_system<Traits>& system, stored_state<Traits>& state,
                               const time& t, const real& h)
    {
        if (!fallback(system, state, t, t, h))
            return nullptr;
        const row result = this->m_next;
        if (!fehlberg78(system, state, t, t, h))
            return nullptr;
        for (std::size_t i = 0; i < state.size(); ++i)
            m_error[i] = result[i] - this->m_next[i];
        return m_error.data();
    }

    /// fallback() for a small flat state, in registers. If the result may be used, it also commits.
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

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_FIXED_ONE_STEP_HPP
