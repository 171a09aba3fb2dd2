// Problems that need a varying step, or have a force that depends on the velocity. Each works in
// any precision. The first `positions` values of a state are those whose error counts.

#ifndef ODEINT_PHASELAG_EXAMPLE_MECHANICS_HPP
#define ODEINT_PHASELAG_EXAMPLE_MECHANICS_HPP

#include <array>
#include <cmath>
#include <cstddef>

namespace problems {

template <std::size_t Size, std::size_t Positions = Size / 2>
struct sized
{
    using state_type = std::array<double, Size>;
    static constexpr std::size_t positions = Positions;
};

/// A Kepler orbit with e = 0.9, from pericentre.
struct comet : sized<4>
{
    static constexpr state_type start = {0.1, 0, 0, 4.358898943540674};
    static constexpr double end_time = 60;

    template <class Real>
    void operator()(const std::array<Real, 4>& x, std::array<Real, 4>& dxdt, Real /*t*/) const
    {
        const Real r2 = x[0] * x[0] + x[1] * x[1];
        const Real pull = -1 / (r2 * std::sqrt(r2));
        dxdt = {x[2], x[3], pull * x[0], pull * x[1]};
    }
};

/// Seven stars of masses 1 to 7 in a plane, with close encounters (Hairer, Noersett and Wanner).
struct pleiades : sized<28>
{
    // clang-format off
    static constexpr state_type start = {3, 3, -1, -3, 2, -2, 2,    3, -3, 2, 0, 0, -4, 4,
                                         0, 0, 0, 0, 0, 1.75, -1.5, 0, 0, 0, -1.25, 1, 0, 0};
    // clang-format on
    static constexpr double end_time = 3;

    template <class Real>
    void operator()(const std::array<Real, 28>& x, std::array<Real, 28>& dxdt, Real /*t*/) const
    {
        std::array<Real, 14> a{};
        for (std::size_t i = 0; i < 7; ++i)
            for (std::size_t j = i + 1; j < 7; ++j) {
                const Real dx = x[j] - x[i];
                const Real dy = x[7 + j] - x[7 + i];
                const Real r2 = dx * dx + dy * dy;
                const Real pull = 1 / (r2 * std::sqrt(r2));
                a[i] += static_cast<Real>(j + 1) * pull * dx;
                a[7 + i] += static_cast<Real>(j + 1) * pull * dy;
                a[j] -= static_cast<Real>(i + 1) * pull * dx;
                a[7 + j] -= static_cast<Real>(i + 1) * pull * dy;
            }
        for (std::size_t i = 0; i < 14; ++i) {
            dxdt[i] = x[14 + i];
            dxdt[14 + i] = a[i];
        }
    }
};

/// y'' = -(1 + t^2) y
struct stiffening_spring : sized<2>
{
    static constexpr state_type start = {1, 0};
    static constexpr double end_time = 30;

    template <class Real>
    void operator()(const std::array<Real, 2>& x, std::array<Real, 2>& dxdt, Real t) const
    {
        dxdt = {x[1], -(1 + t * t) * x[0]};
    }
};

/// A low orbit about an oblate planet of radius 1, in an exponential atmosphere.
struct satellite : sized<6>
{
    static constexpr state_type start = {1.06, 0, 0, 0, 0.61, 0.76};
    static constexpr double end_time = 300;

    template <class Real>
    void operator()(const std::array<Real, 6>& x, std::array<Real, 6>& dxdt, Real /*t*/) const
    {
        const Real r2 = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
        const Real r = std::sqrt(r2);
        const Real pull = -1 / (r2 * r);
        const Real oblate = 1.5 * 1.08263e-3 / r2;
        const Real radial = pull * (1 + oblate * (1 - 5 * x[2] * x[2] / r2));
        const Real drag =
            1e-6 * std::exp(100 * (1.06 - r)) * std::sqrt(x[3] * x[3] + x[4] * x[4] + x[5] * x[5]);
        dxdt = {x[3],
                x[4],
                x[5],
                radial * x[0] - drag * x[3],
                radial * x[1] - drag * x[4],
                (radial + 2 * pull * oblate) * x[2] - drag * x[5]};
    }
};

/// One period of Arenstorf's orbit about the Earth and the Moon, in the rotating frame.
struct arenstorf : sized<4>
{
    static constexpr state_type start = {0.994, 0, 0, -2.00158510637908252};
    static constexpr double end_time = 17.0652165601579626;

    template <class Real>
    void operator()(const std::array<Real, 4>& x, std::array<Real, 4>& dxdt, Real /*t*/) const
    {
        constexpr double moon = 0.012277471;
        constexpr double earth = 1 - moon;
        const Real e2 = (x[0] + moon) * (x[0] + moon) + x[1] * x[1];
        const Real m2 = (x[0] - earth) * (x[0] - earth) + x[1] * x[1];
        const Real to_earth = earth / (e2 * std::sqrt(e2));
        const Real to_moon = moon / (m2 * std::sqrt(m2));
        dxdt = {x[2], x[3], x[0] + 2 * x[3] - to_earth * (x[0] + moon) - to_moon * (x[0] - earth),
                x[1] - 2 * x[2] - (to_earth + to_moon) * x[1]};
    }
};

/// y'' = -y - y^3 - 0.02 y' + 0.02 cos(1.01 t)
struct damped_duffing : sized<2>
{
    static constexpr state_type start = {0.200426728067, 0};
    static constexpr double end_time = 300;

    template <class Real>
    void operator()(const std::array<Real, 2>& x, std::array<Real, 2>& dxdt, Real t) const
    {
        dxdt = {x[1], -x[0] - x[0] * x[0] * x[0] - 0.02 * x[1] + 0.02 * std::cos(1.01 * t)};
    }
};

/// y'' = (1 - y^2) y' - y
struct van_der_pol : sized<2>
{
    static constexpr state_type start = {2, 0};
    static constexpr double end_time = 50;

    template <class Real>
    void operator()(const std::array<Real, 2>& x, std::array<Real, 2>& dxdt, Real /*t*/) const
    {
        dxdt = {x[1], (1 - x[0] * x[0]) * x[1] - x[0]};
    }
};

/// Two angles and their rates. The masses, the lengths and g are 1.
struct double_pendulum : sized<4>
{
    static constexpr state_type start = {0.8, 0.5, 0, 0};
    static constexpr double end_time = 30;

    template <class Real>
    void operator()(const std::array<Real, 4>& x, std::array<Real, 4>& dxdt, Real /*t*/) const
    {
        const Real s = std::sin(x[0] - x[1]);
        const Real c = std::cos(x[0] - x[1]);
        const Real upper = -s * x[3] * x[3] - 2 * std::sin(x[0]);
        const Real lower = s * x[2] * x[2] - std::sin(x[1]);
        const Real determinant = 2 - c * c;
        dxdt = {x[2], x[3], (upper - c * lower) / determinant,
                (2 * lower - c * upper) / determinant};
    }
};

/// Euler's equations for a free rigid body, which fit no second-order layout.
struct rigid_body : sized<3, 3>
{
    static constexpr state_type start = {0, 1, 1};
    static constexpr double end_time = 60;

    template <class Real>
    void operator()(const std::array<Real, 3>& x, std::array<Real, 3>& dxdt, Real /*t*/) const
    {
        dxdt = {x[1] * x[2], -x[0] * x[2], -0.51 * x[0] * x[1]};
    }
};

} // namespace problems

#endif
