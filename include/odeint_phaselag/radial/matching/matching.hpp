/// \file
/// Matches a solution, by value and slope, to the Coulomb functions.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_MATCHING_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_MATCHING_HPP

#include <odeint_phaselag/radial/matching/coulomb.hpp>

namespace odeint_phaselag::detail::radial {

/// A solution as  (cosine F + sine G) 2^exponent,  beyond the radius of matching.
template <class Scalar>
class matching
{
public:
    matching(int l, double coulomb, double energy, double r, const value_and_slope<Scalar>& y)
        : m_l(l), m_k(std::sqrt(energy)), m_eta(coulomb / (2 * m_k)), m_rho(m_k * r),
          m_free(coulomb_functions(l, m_eta, m_rho)), m_y{y.value, y.slope / m_k},
          m_cosine(m_free.g.value * m_y.slope - m_free.g.slope * m_y.value),
          m_raw_sine(m_free.f.slope * m_y.value - m_free.f.value * m_y.slope),
          m_sine(scaled(m_raw_sine, -2 * m_free.exponent))
    {
    }

    double k() const { return m_k; }
    int exponent() const { return m_free.exponent; }

    /// The amplitude of the incoming wave, divided by 2^exponent.
    complex incoming() const { return m_cosine - complex(0, 1) * m_sine; }

    complex s_matrix() const { return (m_cosine + complex(0, 1) * m_sine) / incoming(); }

    /// delta in [0, pi). What cannot be told from a multiple of pi is 0.
    double phase_shift(double uncertainty) const
    {
        const double shift = std::atan(m_sine / m_cosine);
        return shift > 0 ? shift : shift >= -uncertainty || shift + pi >= pi ? 0 : shift + pi;
    }

    /// delta as a continuous function of the energy, if y has this many zeros.
    double continuous_shift(double nodes) const
    {
        // With F = M sin(phase) and G = M cos(phase), y is a multiple of M sin(phase + delta).
        const value_and_slope<double>& g = m_free.g;
        const double f = scaled(m_free.f.value, -2 * exponent());
        const double f_slope = scaled(m_free.f.slope, -2 * exponent());
        const double sign = std::signbit(m_y.value) ? -1 : 1;
        const double sine = scaled(m_y.value, -2 * exponent());
        const double cosine = m_y.slope * (square(f) + square(g.value)) -
                              m_y.value * (f * f_slope + g.value * g.slope);
        return std::atan2(sign * sine, sign * cosine) + pi * nodes -
               continuous_phase(m_free, m_l, m_eta, m_rho);
    }

    /// The error of delta from rounding k r and the free solutions.
    double round_off() const
    {
        const double steps = m_eta == 0 ? 0 : 16 + 8 * std::abs(m_eta);
        return eps * (m_rho + 4 + steps + std::sqrt(m_l));
    }

    /// The size of G and its slope, as value_and_slope::envelope for the wave number `local_k`.
    double irregular_envelope(double local_k) const
    {
        return square(local_k * m_free.g.value) + square(m_k * m_free.g.slope);
    }

    /// The solution at r, beyond the radius of matching, divided by 2^exponent.
    value_and_slope<Scalar> beyond(double r) const
    {
        const coulomb_values there = coulomb_functions(m_l, m_eta, m_k * r);
        const Scalar regular = scaled(m_cosine, -there.exponent);
        const Scalar irregular = scaled(m_raw_sine, there.exponent - 2 * exponent());
        return {regular * there.f.value + irregular * there.g.value,
                m_k * (regular * there.f.slope + irregular * there.g.slope)};
    }

private:
    int m_l;
    double m_k;
    double m_eta;
    double m_rho;
    coulomb_values m_free;
    /// With the slope in rho.
    value_and_slope<Scalar> m_y;
    Scalar m_cosine;
    /// The sine times 4^exponent, which does not underflow.
    Scalar m_raw_sine;
    Scalar m_sine;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_MATCHING_HPP
