/// \file
/// A step of odeint's dopri5, measured against the tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_DOPRI5_STEP_HPP
#define ODEINT_PHASELAG_CONTROL_DOPRI5_STEP_HPP

#include <odeint_phaselag/control/one_step_rows.hpp>
#include <odeint_phaselag/control/settings.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>

namespace odeint_phaselag::detail {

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

#endif // ODEINT_PHASELAG_CONTROL_DOPRI5_STEP_HPP
