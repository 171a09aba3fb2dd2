/// \file
/// Matches value and slope at r_max to the free solutions.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_HPP

#include <odeint_phaselag/radial/problem.hpp>

#include <boost/math/constants/constants.hpp>
#include <boost/math/special_functions/bessel.hpp>

#include <cmath>

namespace odeint_phaselag::detail::radial {

inline constexpr double pi = boost::math::double_constants::pi;

/// The solution at r_max, which is proportional to (sin, cos) of the free phase plus delta.
struct phasor
{
    double sine;
    double cosine;
    /// The power of two that was divided out against overflow.
    int exponent;
    /// The zeros of y, if they were counted.
    int nodes;
};

/// The free solutions x j_l(x) = M sin(phase) and -x y_l(x) = M cos(phase), at x = k r_max.
class free_wave
{
public:
    free_wave(const equation& problem, double energy)
        : m_k(std::sqrt(energy)), m_phase(m_k * problem.r_max)
    {
        if (problem.l == 0)
            return;
        namespace policies = boost::math::policies;
        const policies::policy<policies::overflow_error<policies::ignore_error>> policy;
        const auto l = static_cast<unsigned>(problem.l);
        const double x = m_phase;
        const double c = -x * boost::math::sph_neumann(l, x, policy);
        // So far under the centrifugal barrier, only the irregular solution is left.
        if (!(std::abs(c) < 1e150)) {
            m_phase = m_inverse_square = 0;
            m_log_slope = -std::sqrt(l * (l + 1.0) - x * x) / x;
            return;
        }
        const double s = x * boost::math::sph_bessel(l, x, policy);
        const double s_slope = x * boost::math::sph_bessel(l - 1, x, policy) - l * s / x;
        const double c_slope = -x * boost::math::sph_neumann(l - 1, x, policy) - l * c / x;
        m_inverse_square = 1 / (s * s + c * c);
        m_log_slope = s * m_inverse_square * s_slope + c * m_inverse_square * c_slope;

        // The WKB phase is close enough to count the turns.
        const double order = l + 0.5;
        const double rough =
            x > order ? std::sqrt(x * x - order * order) - order * std::acos(order / x) + pi / 4
                      : 0;
        m_phase = std::atan2(s, c);
        m_turns = std::round((rough - m_phase) / (2 * pi));
    }

    phasor match(double y, double slope) const
    {
        return {y * m_inverse_square, slope / m_k - y * m_log_slope, 0, 0};
    }

    /// delta, up to a multiple of pi.
    double shift(const phasor& wave) const
    {
        const double sign = std::signbit(wave.sine) ? -1 : 1;
        return std::atan2(sign * wave.sine, sign * wave.cosine) - m_phase;
    }

    /// delta as a continuous function of the energy. The nodes must have been counted.
    double continuous_shift(const phasor& wave) const
    {
        return shift(wave) + pi * (wave.nodes - 2 * m_turns);
    }

private:
    double m_k;
    double m_phase;
    double m_turns = 0;
    /// 1 / M^2 and M' / M.
    double m_inverse_square = 1;
    double m_log_slope = 0;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_HPP
