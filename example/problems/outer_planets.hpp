// The Sun and the five outer planets, from Hairer, Lubich and Wanner, "Geometric Numerical
// Integration", as tabulated by Anastassi, Vlachos and Simos. Units: AU, days, solar masses.

#ifndef ODEINT_PHASELAG_EXAMPLE_OUTER_PLANETS_HPP
#define ODEINT_PHASELAG_EXAMPLE_OUTER_PLANETS_HPP

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace problems {

struct outer_planets
{
    static constexpr std::size_t bodies = 6;
    static constexpr std::size_t coordinates = 3 * bodies;
    /// All positions, then all velocities.
    using state_type = std::array<double, 2 * coordinates>;

    static constexpr double gravity = 2.95912208286e-4;
    static constexpr std::array<double, bodies> mass = {1.00000597682,      0.000954786104043,
                                                        0.000285583733151,  0.0000437273164546,
                                                        0.0000517759138449, 1 / 1.3e8};
    static constexpr double end_time = 1e6;
    /// Jupiter's mean motion.
    static constexpr double omega = 0.00145044732989;

    // clang-format off
    static constexpr state_type start = {
          0,           0,           0,
         -3.5023653,  -3.8169847,  -1.5507963,
          9.0755314,  -3.0458353,  -1.6483708,
          8.3101420, -16.2901086,  -7.2521278,
         11.4707666, -25.7294829, -10.8169456,
        -15.5387357, -25.2225594,  -3.1902382,
          0,           0,           0,
          0.00565429, -0.00412490, -0.00190589,
          0.00168318,  0.00483525,  0.00192462,
          0.00354178,  0.00137102,  0.00055029,
          0.00288930,  0.00114527,  0.00039677,
          0.00276725, -0.00170702, -0.00136504};

    /// At end_time, from order-20 extrapolation in quadruple precision.
    static constexpr std::array<double, coordinates> end_positions = {
          6.18064443501252388,  -2.44199803489814797, -1.22691429862391068,
          0.882775517179449581, -1.42079231297668868, -0.668094643030577972,
         13.7495680601135359,   -8.18015867543803510, -3.97648704723839426,
         -7.69295654183416550,   8.72441438837812181,  3.84168646372749958,
        -21.1135380785883945,    9.11534776957641378,  4.18717483820934161,
         -3.03054702944545711, -30.6963967150039441,  -7.29672711403330956};
    // clang-format on

    void operator()(const state_type& x, state_type& dxdt, double /*t*/) const
    {
        std::array<double, coordinates> a{};
        for (std::size_t i = 0; i < bodies; ++i)
            for (std::size_t j = i + 1; j < bodies; ++j) {
                const std::array<double, 3> d = separation(x, i, j);
                const double r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
                const double pull = gravity / (r2 * std::sqrt(r2));
                for (std::size_t c = 0; c < 3; ++c) {
                    a[3 * i + c] += mass[j] * pull * d[c];
                    a[3 * j + c] -= mass[i] * pull * d[c];
                }
            }
        for (std::size_t i = 0; i < coordinates; ++i) {
            dxdt[i] = x[coordinates + i];
            dxdt[coordinates + i] = a[i];
        }
    }

    static double energy(const state_type& x)
    {
        double total = 0;
        for (std::size_t i = 0; i < coordinates; ++i)
            total += mass[i / 3] * x[coordinates + i] * x[coordinates + i] / 2;
        for (std::size_t i = 0; i < bodies; ++i)
            for (std::size_t j = i + 1; j < bodies; ++j) {
                const std::array<double, 3> d = separation(x, i, j);
                total -= gravity * mass[i] * mass[j] / std::hypot(d[0], d[1], d[2]);
            }
        return total;
    }

    /// The largest error in a coordinate at end_time.
    static double error(const state_type& x)
    {
        double worst = 0;
        for (std::size_t i = 0; i < coordinates; ++i) {
            const double miss = std::abs(x[i] - end_positions[i]);
            worst = std::isnan(miss) ? HUGE_VAL : std::max(worst, miss);
        }
        return worst;
    }

private:
    static std::array<double, 3> separation(const state_type& x, std::size_t i, std::size_t j)
    {
        return {x[3 * j] - x[3 * i], x[3 * j + 1] - x[3 * i + 1], x[3 * j + 2] - x[3 * i + 2]};
    }
};

} // namespace problems

#endif
