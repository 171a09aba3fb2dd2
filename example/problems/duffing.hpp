// The forced Duffing oscillator y'' = -y - y^3 + 0.002 cos(1.01 t), near its periodic solution.

#ifndef ODEINT_PHASELAG_EXAMPLE_DUFFING_HPP
#define ODEINT_PHASELAG_EXAMPLE_DUFFING_HPP

#include <array>
#include <cmath>
#include <cstddef>

namespace problems {

struct duffing
{
    using state_type = std::array<double, 2>;

    static constexpr std::size_t positions = 1;
    static constexpr double omega = 1.01;
    static constexpr state_type start = {0.200426728067, 0};
    static constexpr double end_time = 300;

    template <class Real>
    void operator()(const std::array<Real, 2>& y, std::array<Real, 2>& dydt, Real t) const
    {
        dydt[0] = y[1];
        dydt[1] = -y[0] - y[0] * y[0] * y[0] + 0.002 * std::cos(omega * t);
    }
};

} // namespace problems

#endif
