/// \file
/// The fewest steps that are stable, and that miss no feature of the potential.

#ifndef ODEINT_PHASELAG_RADIAL_SURVEY_HPP
#define ODEINT_PHASELAG_RADIAL_SURVEY_HPP

#include <odeint_phaselag/radial/domain.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// Two grids can agree because both step over a narrow feature, or by accident at a kink. So the
/// potential is first sampled finely, and its eighth differences say how coarse a grid may be.
class survey
{
public:
    survey(const domain& span, double low, double high, double tolerance)
        : m_span(span), m_low(low), m_high(high),
          // A change dV over dx moves the phase by about dV dx / k.
          m_negligible(30 * tolerance * (std::max)(std::sqrt(low), 1 / span.length()) /
                       span.length())
    {
        std::vector<double> barrier(intervals + 1);
        for (std::size_t i = 0; i <= intervals; ++i) {
            const local_equation local = span.at(static_cast<double>(i) / intervals);
            barrier[i] = local.barrier;
            m_rate_low = (std::max)(m_rate_low, std::abs(local.at(low)));
            m_rate_high = (std::max)(m_rate_high, std::abs(local.at(high)));
            m_phase += std::sqrt((std::max)(-local.at(high), 0.0)) * span.length() / intervals;
        }

        for (std::size_t i = 0; i + 8 <= intervals; ++i)
            if (is_rough(&barrier[i], 1, 1.0 / intervals))
                zoom(static_cast<double>(i) / intervals);
        if (!is_smooth())
            return;
        std::size_t stride = 1;
        while (stride < intervals / 32 && !is_rough_anywhere(barrier, 2 * stride))
            stride *= 2;
        m_spacing = static_cast<double>(stride) / intervals;
    }

    /// Whether the fine sampling resolves the potential.
    bool is_smooth() const { return m_spacing >= 1.0 / intervals; }

    /// About the largest phase that the solution gathers.
    double phase() const { return m_phase; }

    double least_steps(double energy) const
    {
        // Beyond this omega h, the principal roots come near the parasitic ones.
        constexpr double largest_v = 0.85;
        // The largest squared rate is convex in the energy.
        const double part = m_high > m_low ? (energy - m_low) / (m_high - m_low) : 0;
        const double rate = std::sqrt(m_rate_low + part * (m_rate_high - m_rate_low));
        return (std::max)(1 / m_spacing, rate * m_span.length() / largest_v);
    }

private:
    static constexpr std::size_t intervals = 4096;

    /// The eighth difference of nine values, if it matters on a grid of this spacing; otherwise 0.
    double roughness(const double* values, std::size_t stride, double spacing) const
    {
        constexpr std::array<double, 9> binomial = {1, -8, 28, -56, 70, -56, 28, -8, 1};
        double difference = 0;
        for (std::size_t j = 0; j < binomial.size(); ++j)
            difference += binomial[j] * values[j * stride];
        // The second term is the round-off of the values themselves.
        const double size = std::abs(difference) - 1e-12 * std::abs(values[4 * stride]);
        return size * spacing > m_negligible ? size : 0;
    }

    bool is_rough(const double* values, std::size_t stride, double spacing) const
    {
        return roughness(values, stride, spacing) > 0;
    }

    bool is_rough_anywhere(const std::vector<double>& values, std::size_t stride) const
    {
        // Half strides, so that every point of the finer level is looked at.
        for (std::size_t i = 0; i + 8 * stride <= intervals; i += stride / 2)
            if (is_rough(&values[i], stride, static_cast<double>(stride) / intervals))
                return true;
        return false;
    }

    /// Halves the spacing about the roughest place in the stencil at `first`, until it is smooth.
    void zoom(double first)
    {
        for (double spacing = 0.5 / intervals;; spacing /= 2) {
            if (spacing * step_limit < 2)
                fail<unsuitable_system>(
                    "the potential jumps, or is too rough for the tolerance, near r = ",
                    m_span.radius(first + 8 * spacing),
                    ". Smooth it, loosen the tolerance, or end the interval there.");
            m_spacing = (std::min)(m_spacing, spacing);
            std::array<double, 17> values{};
            for (std::size_t j = 0; j < values.size(); ++j)
                values[j] = m_span.at(first + static_cast<double>(j) * spacing).barrier;
            std::array<double, 9> found{};
            for (std::size_t j = 0; j < found.size(); ++j)
                found[j] = roughness(&values[j], 1, spacing);
            const double* worst = std::max_element(found.data(), found.data() + found.size());
            if (*worst == 0)
                return;
            first += static_cast<double>(worst - found.data()) * spacing;
        }
    }

    const domain& m_span;
    double m_low;
    double m_high;
    double m_negligible;
    /// The largest abs(u''/u) at either energy.
    double m_rate_low = 0;
    double m_rate_high = 0;
    double m_phase = 0;
    /// As a fraction of the domain.
    double m_spacing = 1;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_SURVEY_HPP
