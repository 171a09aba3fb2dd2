// A Kepler orbit of period 2 pi and energy -1/2, starting at pericentre.

#ifndef ODEINT_PHASELAG_EXAMPLE_KEPLER_HPP
#define ODEINT_PHASELAG_EXAMPLE_KEPLER_HPP

#include <array>
#include <cmath>

namespace problems {

struct kepler
{
    using state_type = std::array<double, 4>;

    void operator()(const state_type& x, state_type& dxdt, double /*t*/) const
    {
        const double r2 = x[0] * x[0] + x[1] * x[1];
        const double pull = -1 / (r2 * std::sqrt(r2));
        dxdt = {x[2], x[3], pull * x[0], pull * x[1]};
    }

    /// From Kepler's equation.
    static state_type solution(double e, double t)
    {
        double anomaly = t + e * std::sin(t);
        for (int i = 0; i < 20; ++i)
            anomaly -= (anomaly - e * std::sin(anomaly) - t) / (1 - e * std::cos(anomaly));
        const double c = std::cos(anomaly);
        const double s = std::sin(anomaly);
        const double minor = std::sqrt(1 - e * e);
        return {c - e, minor * s, -s / (1 - e * c), minor * c / (1 - e * c)};
    }

    /// Relative to the exact energy, with its sign.
    static double energy_error(const state_type& x)
    {
        return x[2] * x[2] + x[3] * x[3] - 2 / std::hypot(x[0], x[1]) + 1;
    }
};

} // namespace problems

#endif
