// Systems on std::vector, and an independent solver for them.

#ifndef ODEINT_PHASELAG_TEST_REFERENCE_HPP
#define ODEINT_PHASELAG_TEST_REFERENCE_HPP

#include "support/common.hpp"

#include <random>

using vec_system = std::function<void(const vec&, vec&, double)>;
using automatic = pl::automatic<vec>;

inline auto controlled(double tolerance)
{
    return odeint::make_controlled(tolerance, tolerance, automatic());
}

inline auto dense(double tolerance)
{
    return odeint::make_dense_output(tolerance, tolerance, automatic());
}

inline vec_system counting(const vec_system& system, long& evaluations)
{
    return [system, &evaluations](const vec& x, vec& dxdt, double t) {
        ++evaluations;
        system(x, dxdt, t);
    };
}

inline vec as_vec(const state2& x)
{
    return {x[0], x[1]};
}

/// Fehlberg 7(8) with a fixed step, since its error estimate is blind to a force of t alone.
inline vec reference(const vec_system& system, vec x, double from, double to, double dt = 0.01)
{
    const auto steps = static_cast<std::size_t>(std::abs(to - from) / dt) + 1;
    odeint::integrate_n_steps(odeint::runge_kutta_fehlberg78<vec>(), std::cref(system), x, from,
                              (to - from) / static_cast<double>(steps), steps);
    return x;
}

template <class Stepper>
vec after_steps(Stepper stepper, const vec_system& system, vec x, double dt, std::size_t steps)
{
    odeint::integrate_n_steps(stepper, std::cref(system), x, 0.0, dt, steps);
    return x;
}

inline void kepler(const vec& x, vec& dxdt, double /*t*/)
{
    const double r2 = x[0] * x[0] + x[1] * x[1];
    const double pull = -1 / (r2 * std::sqrt(r2));
    dxdt = {x[2], x[3], pull * x[0], pull * x[1]};
}

/// At pericentre of an orbit of period 2 pi.
inline vec pericentre(double e)
{
    return {1 - e, 0, 0, std::sqrt((1 + e) / (1 - e))};
}

/// Relative to the energy of that orbit.
inline double kepler_energy_error(const vec& x)
{
    return std::abs(x[2] * x[2] + x[3] * x[3] - 2 / std::hypot(x[0], x[1]) + 1);
}

/// The same numbers on every platform, which the standard distributions do not give.
class dice
{
public:
    explicit dice(unsigned seed) : m_engine(seed) {}

    std::size_t pick(std::size_t count) { return m_engine() % count; }

    double between(double low, double high)
    {
        return low + (high - low) * static_cast<double>(m_engine()) / 4294967296.0;
    }

    double power_of_ten(double low, double high) { return std::pow(10.0, between(low, high)); }

private:
    std::mt19937 m_engine;
};

#endif
