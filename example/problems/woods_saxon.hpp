// The resonance problem of Anastassi, Vlachos and Simos: y'' = (V(r) - E) y on [0, 15], y(0) = 0.

#ifndef ODEINT_PHASELAG_EXAMPLE_WOODS_SAXON_HPP
#define ODEINT_PHASELAG_EXAMPLE_WOODS_SAXON_HPP

#include <boost/math/constants/constants.hpp>

#include <array>
#include <cmath>

namespace problems {

inline double woods_saxon_potential(double r)
{
    constexpr double depth = -50;
    constexpr double diffuseness = 0.6;
    const double q = std::exp((r - 7) * (1 / diffuseness));
    const double inside = 1 / (1 + q);
    return depth * inside * (1 - q * inside * (1 / diffuseness));
}

struct woods_saxon
{
    using state_type = std::array<double, 2>;

    static constexpr state_type start = {0, 1};
    static constexpr double end_time = 15;

    void operator()(const state_type& y, state_type& dydr, double r) const
    {
        dydr[0] = y[1];
        dydr[1] = (woods_saxon_potential(r) - energy) * y[0];
    }

    /// The frequency rule of Ixaru and Rizea. The paper prints it with a `depth` of -50.
    struct two_zones
    {
        double operator()(double r) const { return r < 6.5 ? inner : outer; }

        double inner;
        double outer;
    };

    two_zones frequency(double depth = 50) const
    {
        return {std::sqrt(energy + depth), std::sqrt(energy)};
    }

    /// The error of the phase shift, matched by value and slope at end_time.
    double error(const state_type& y) const
    {
        const double k = std::sqrt(energy);
        return std::abs(std::remainder(std::atan2(k * y[0], y[1]) - k * end_time - phase_shift,
                                       boost::math::double_constants::pi));
    }

    double energy;
    /// From Taylor integration in 40 digits. It is pi/2 only as far as the energy is not rounded.
    double phase_shift;
};

inline constexpr std::array<woods_saxon, 3> woods_saxon_resonances = {
    {{989.701916, 1.5707963265225777787},
     {341.495874, 1.5707963297916183646},
     {163.215341, 1.5707963235733904042}}};

} // namespace problems

#endif
