/// \file
/// The first grid points for a block of energies, from the stepper's own start-up.

#ifndef ODEINT_PHASELAG_RADIAL_LAUNCH_HPP
#define ODEINT_PHASELAG_RADIAL_LAUNCH_HPP

#include <odeint_phaselag/radial/domain.hpp>
#include <odeint_phaselag/radial/march.hpp>
#include <odeint_phaselag/stepper/partitioned.hpp>

#include <boost/math/constants/constants.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// The equation at t, which counts the steps of a grid, times h^2.
inline local_equation on_grid(const domain& span, double t, std::size_t steps)
{
    const double h = span.length() / static_cast<double>(steps);
    const local_equation local = span.at(t / static_cast<double>(steps));
    return {local.barrier * h * h, local.weight * h * h};
}

/// Over seven steps the solution is so smooth in E that a few Chebyshev points of the block give it
/// to round-off for all the others.
class launch
{
public:
    launch(const domain& span, const grid& table, double low, double high)
        : m_middle((low + high) / 2), m_radius((high - low) / 2)
    {
        // With n points, the error is about (25 spread)^n / (2n + 1)!.
        const double spread = m_radius * table[scheme::steps - 1].weight;
        m_count = spread == 0 ? 1 : spread < 0.02 ? 8 : most_points;
        for (std::size_t j = 0; j < m_count; ++j) {
            m_points[j] = std::cos(boost::math::double_constants::pi *
                                   (static_cast<double>(j) + 0.5) / static_cast<double>(m_count));
            m_energies[j] = m_middle + m_radius * m_points[j];
        }
        integrate(span, table);
    }

    first_points at(const pack& energy) const
    {
        const pack x = m_count == 1 ? pack{} : (energy - m_middle) / m_radius;
        // Lagrange's polynomials, each as the factors before its point times those after it.
        std::array<pack, most_points> after{};
        after[m_count - 1] = pack{} + 1;
        for (std::size_t j = m_count - 1; j > 0; --j)
            after[j - 1] = after[j] * (x - m_points[j]);
        first_points u{};
        pack before = pack{} + 1;
        for (std::size_t j = 0; j < m_count; ++j) {
            for (std::size_t n = 0; n < u.size(); ++n)
                u[n] += m_values[j][n] * (before * after[j]);
            before *= x - m_points[j];
        }
        return u;
    }

private:
    static constexpr std::size_t most_points = 16;

    void integrate(const domain& span, const grid& table)
    {
        using row = std::vector<double>;
        const auto force = [&](const row& u, const row& /*slope*/, row& out, double t) {
            const local_equation local = on_grid(span, t, table.size() - 1);
            for (std::size_t j = 0; j < u.size(); ++j)
                out[j] = local.at(m_energies[j]) * u[j];
        };
        partitioned::phase_fitted8_d3<row> stepper(
            omega_squared(std::clamp(-table[scheme::k].at(m_middle), -1.0, 1.0)));
        // Comparing grids is the stronger check.
        stepper.set_checks(false);

        row u(m_count, span.starts_at_node() ? 0 : 1);
        row slope(m_count, 1);
        std::array<double, most_points> denominator{};
        for (std::size_t j = 0; j < m_count; ++j) {
            if (!span.starts_at_node())
                slope[j] = std::sqrt((std::max)(table[0].at(m_energies[j]), 0.0));
            denominator[j] = 1;
            for (std::size_t i = 0; i < m_count; ++i)
                denominator[j] *= i == j ? 1 : m_points[j] - m_points[i];
        }
        for (std::size_t n = 0; n < scheme::steps; ++n) {
            if (n > 0)
                stepper.do_step(force, u, slope, static_cast<double>(n - 1), 1.0);
            for (std::size_t j = 0; j < m_count; ++j)
                m_values[j][n] = u[j] / denominator[j];
        }
    }

    double m_middle;
    double m_radius;
    std::size_t m_count = 0;
    std::array<double, most_points> m_points{};
    std::array<double, most_points> m_energies{};
    /// By point and grid point, over the denominator of the point's Lagrange polynomial.
    std::array<std::array<double, scheme::steps>, most_points> m_values{};
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_LAUNCH_HPP
