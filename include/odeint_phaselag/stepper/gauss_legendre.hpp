/// \file
/// The implicit Gauss-Legendre Runge-Kutta methods, for reference solutions.

#ifndef ODEINT_PHASELAG_STEPPER_GAUSS_LEGENDRE_HPP
#define ODEINT_PHASELAG_STEPPER_GAUSS_LEGENDRE_HPP

#include <odeint_phaselag/method/gauss_tableau.hpp>
#include <odeint_phaselag/system/convention.hpp>
#include <odeint_phaselag/util/pointers.hpp>

#include <boost/numeric/odeint/stepper/base/algebra_stepper_base.hpp>
#include <boost/numeric/odeint/stepper/stepper_categories.hpp>
#include <boost/numeric/odeint/util/resizer.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <vector>

namespace odeint_phaselag {

/// The symplectic collocation method of order 2 Stages, for any first-order system sys(x, dxdt, t).
///
/// The stages are found by fixed-point iteration, down to round-off, so it is not for stiff
/// problems.
///
/// \tparam Stages  At least 1.
/// \tparam State   With the parameters after it, as for pl::automatic.
template <std::size_t Stages, class State, class Value = double, class Deriv = State,
          class Time = Value,
          class Algebra = typename boost::numeric::odeint::algebra_dispatcher<State>::algebra_type,
          class Operations =
              typename boost::numeric::odeint::operations_dispatcher<State>::operations_type,
          class Resizer = boost::numeric::odeint::initially_resizer>
class gauss_legendre : public boost::numeric::odeint::algebra_stepper_base<Algebra, Operations>
{
    static_assert(Stages > 0, "odeint_phaselag: gauss_legendre needs at least one stage");
    static_assert(detail::is_real_v<Time>, "odeint_phaselag: Time must be a floating-point type");

public:
    using state_type = State;
    using value_type = Value;
    using deriv_type = Deriv;
    using time_type = Time;
    using resizer_type = Resizer;
    using order_type = unsigned short;
    using stepper_type = gauss_legendre;
    using stepper_category = boost::numeric::odeint::stepper_tag;

    static constexpr order_type order_value = 2 * Stages;

    using boost::numeric::odeint::algebra_stepper_base<Algebra, Operations>::algebra_stepper_base;

    order_type order() const { return order_value; }

    /// Advances x from t to t + dt. If it throws, x and the stepper are as they were.
    /// \param system  The functor, by value or through std::ref.
    /// \param dt      Of either sign. It may differ from step to step.
    /// \throws step_size_error if the iteration does not converge.
    /// \throws non_finite_error if t, dt, the state or its derivative is not finite.
    /// \throws unsuitable_system if the derivative is not of the size of the state.
    template <class System, class StateInOut>
    void do_step(System system, StateInOut&& x, Time t, Time dt)
    {
        auto&& view = detail::state_view(x);
        step(detail::unwrap(system), view, view, t, dt);
    }

    /// The same, out of place.
    template <class System, class StateIn, class StateOut>
    void do_step(System system, const StateIn& in, Time t, StateOut&& out, Time dt)
    {
        access().match_size(out, in);
        step(detail::unwrap(system), in, out, t, dt);
    }

    /// Forgets the rounding errors that are carried from step to step.
    void reset() { m_last_output.clear(); }

    /// Sizes are checked at every step, so there is nothing to prepare.
    template <class StateIn>
    void adjust_size(const StateIn& /*x*/)
    {
    }

private:
    using real = detail::scalar_t<detail::local_t<State>, Value>;
    using access_type = detail::state_access<real, Algebra, Operations>;
    using arguments_type = detail::flat_arguments<State, Deriv>;
    using tableau_type = detail::gauss_tableau<Stages, real>;

    static const tableau_type& tableau()
    {
        static const tableau_type coefficients;
        return coefficients;
    }

    access_type access() { return access_type(this->m_algebra); }

    template <class System, class In, class Out>
    void step(System& system, const In& in, Out& out, const Time& t, const Time& dt)
    {
        detail::require_finite_times(t, dt);
        if (dt == 0)
            return access().copy(in, out);
        const std::size_t n = access().template values_in<State>(in);
        if (!m_arguments || n != m_start.size()) {
            m_arguments.reset(new arguments_type(access(), in, in));
            access().fill_with_zeros(m_arguments->dxdt);
        }
        m_start.assign(n, real(0));
        access().read(in, m_start.data());
        // The carried errors belong to the state that was last handed out, and to no other.
        const bool continues = m_start == m_last_output;
        if (continues)
            m_carried = m_error;
        else
            m_carried.assign(n, real(0));

        detail::owners<real, State> owners(in);
        const real earlier_peak = owners.processes().any(!continues) ? real(0) : m_peak;
        m_peak =
            (std::max)(earlier_peak, solve_stages(system, owners.processes(), t, dt, earlier_peak));

        m_last_output = m_start;
        m_error = m_carried;
        for (std::size_t i = 0; i < n; ++i)
            for (std::size_t s = 0; s < Stages; ++s)
                add_exactly(m_last_output[i], m_error[i], m_increments[s * n + i]);
        access().write(out, m_last_output.data());
    }

    /// Unlike Kahan's sum, this loses nothing when the term is the larger, as it is in a long step.
    static void add_exactly(real& sum, real& error, const real& term)
    {
        using pair = detail::twofold<real>;
        const pair total = pair(sum) + pair(error) + pair(term);
        sum = total.rounded();
        error = (total - pair(sum)).rounded();
    }

    /// Throws, and keeps the derivative at its size, if the functor has resized it.
    void require_size(std::size_t n)
    {
        if (access().count(m_arguments->dxdt) == n)
            return;
        m_arguments->dxdt = access().template shaped_like<Deriv>(m_arguments->x);
        access().fill_with_zeros(m_arguments->dxdt);
        detail::fail<unsuitable_system>("the system's derivative is not of the size of its state, ",
                                        n, ". Check the functor and the Deriv type.");
    }

    /// One round of  L_s = h b_s f(x + sum_j mu_sj L_j).
    template <class System>
    void iterate(System& system, const detail::communicator<real>& processes, const Time& t,
                 const Time& dt)
    {
        const std::size_t n = m_start.size();
        const tableau_type& method = tableau();
        m_increments.swap(m_earlier);
        for (std::size_t s = 0; s < Stages; ++s) {
            m_stage = m_carried;
            for (std::size_t j = 0; j < Stages; ++j)
                for (std::size_t i = 0; i < n; ++i)
                    m_stage[i] += method.mu[s][j] * m_earlier[j * n + i];
            for (std::size_t i = 0; i < n; ++i)
                m_stage[i] += m_start[i];
            access().write(m_arguments->x, m_stage.data());
            const Time time = t + static_cast<Time>(method.c[s]) * dt;
            processes.attempt([&] {
                system(m_arguments->x, m_arguments->dxdt, time);
                require_size(n);
                access().read(m_arguments->dxdt, m_stage.data());
            });
            const real weight = static_cast<real>(dt) * method.b[s];
            for (std::size_t i = 0; i < n; ++i)
                m_increments[s * n + i] = weight * m_stage[i];
        }
    }

    /// The last round's change, relative to the whole state and to each value for itself; and the
    /// size of the state.
    std::array<real, 3> change(const detail::communicator<real>& processes) const
    {
        const std::size_t n = m_start.size();
        std::array<real, 3> peak{};
        for (std::size_t i = 0; i < n; ++i) {
            real size = detail::magnitude<real>(m_start[i]);
            real moved = 0;
            for (std::size_t s = 0; s < Stages; ++s) {
                size += detail::magnitude<real>(m_increments[s * n + i]);
                moved += detail::magnitude<real>(m_increments[s * n + i] - m_earlier[s * n + i]);
            }
            detail::update_max_abs(peak[0], size);
            detail::update_max_abs(peak[1], moved);
            if (size > 0)
                detail::update_max_abs(peak[2], moved / size);
        }
        peak = processes.maximum(peak);
        // With excess precision, a change that repeats could seem less than its stored self.
        return {detail::as_stored<real>(peak[0] > 0 ? real(peak[1] / peak[0]) : peak[1]),
                detail::as_stored<real>(peak[2]), peak[0]};
    }

    /// Iterates until the change is zero, or is at round-off and has stopped falling. Stopping at a
    /// tolerance would leave a one-sided error, and so a drift. Returns the size of the state.
    template <class System>
    real solve_stages(System& system, const detail::communicator<real>& processes, const Time& t,
                      const Time& dt, const real& earlier_peak)
    {
        m_increments.assign(Stages * m_start.size(), real(0));
        m_earlier.resize(m_increments.size());
        std::array<real, 2> least;
        least.fill((std::numeric_limits<real>::max)());
        const int most_rounds = 8 * detail::precision_bits<real>();
        int round = 0;
        for (int stalls = 0; round < most_rounds && stalls < 16; ++round) {
            iterate(system, processes, t, dt);
            const std::array<real, 3> now = change(processes);
            if (!detail::is_finite<real>(now[0]) && round == 0)
                detail::fail_non_finite("state or its derivative", t);
            if (!detail::is_finite<real>(now[0]))
                break;
            stalls = now[0] < least[0] || now[1] < least[1] ? 0 : stalls + 1;
            least = {(std::min)(least[0], now[0]), (std::min)(least[1], now[1])};
            // A system that is noisier than the state takes longer to show that it has settled.
            const real noise = detail::epsilon<real>() * (stalls < 8 ? 64 : 16384);
            if (now[0] == 0 || (stalls >= 2 && now[0] <= noise))
                return now[2];
            // As a state decays, the round-off of the functor need not: think of 1 - exp(x).
            using std::sqrt;
            const real scale =
                (std::max)({now[2], earlier_peak, (std::numeric_limits<real>::min)()});
            if (stalls >= 8 && now[0] <= 16 * least[0] &&
                now[0] * now[2] <= sqrt(detail::epsilon<real>()) * scale)
                return now[2];
        }
        detail::fail<step_size_error>("the Gauss-Legendre iteration did not converge in ", round,
                                      " rounds at t = ", t, " with dt = ", dt,
                                      ". Reduce dt; for a stiff system, use rosenbrock4.");
    }

    detail::cache_ptr<arguments_type> m_arguments;
    /// The last state handed out, and what its compensated sum carries.
    std::vector<real> m_last_output;
    std::vector<real> m_error;
    /// The largest size of the state in this run.
    real m_peak = 0;
    // Work space.
    std::vector<real> m_start;
    std::vector<real> m_carried;
    std::vector<real> m_stage;
    std::vector<real> m_increments;
    std::vector<real> m_earlier;
};

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_STEPPER_GAUSS_LEGENDRE_HPP
