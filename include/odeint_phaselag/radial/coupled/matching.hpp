/// \file
/// Matches the solutions of coupled channels to the free ones at r_max.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_MATCHING_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_MATCHING_HPP

#include <odeint_phaselag/radial/coupled/propagation.hpp>
#include <odeint_phaselag/radial/matching/coulomb.hpp>

#include <Eigen/LU>

namespace odeint_phaselag::detail::radial {

/// The Wronskians of the solutions with the free ones. That with G + i F is the incoming part of a
/// solution, and that with F is what it scatters. In a closed channel, the Wronskian with the
/// decaying solution takes the place of the first, and must vanish.
class coupled_matching
{
public:
    coupled_matching(const coupled_equations& equations, const propagated_solutions& inside)
        : distortion(inside.distortion), m_size(equations.size()),
          m_incoming(2 * m_size, 2 * m_size), m_scattered((equations.kinetic > 0).count(), m_size),
          m_sources(matrix::Zero(m_size, m_scattered.rows()))
    {
        const Eigen::Index n = m_size;
        const double r = equations.blend.r_max;
        for (Eigen::Index i = 0; i < n; ++i)
            add_channel(inside.basis, i, equations.l[i], equations.kinetic[i], r);
        m_incoming.bottomRightCorner(n, n) = m_incoming.topLeftCorner(n, n);
        m_incoming.topRightCorner(n, n) = -m_incoming.bottomLeftCorner(n, n);

        matrix bound = inside.error;
        bound.diagonal().array() += eps * (4 + r * std::sqrt(equations.kinetic.maxCoeff()));
        const matrix inverse = m_incoming.inverse();
        // Returns the real or the imaginary part of T = (S - 1) / 2i, and adds its errors.
        const auto t_matrix = [&](const matrix& part) -> matrix {
            // Each column belongs to an incoming wave of amplitude 1/2.
            const matrix waves = part * m_sources;
            error += 2 * waves.cwiseProduct(matrix(bound * waves)).colwise().sum().maxCoeff();
            distortion = (std::max)(matrix(bound * part).colwise().norm().maxCoeff(), distortion);
            return m_scattered * waves;
        };
        s_matrix.setIdentity(m_open, m_open);
        s_matrix.imag() = 2 * t_matrix(inverse.topLeftCorner(n, n));
        s_matrix.real() -= 2 * t_matrix(inverse.bottomLeftCorner(n, n));
    }

    /// As T, but with G in the place of G + i F.
    matrix k_matrix() const
    {
        const matrix inverse = matrix(m_incoming.topLeftCorner(m_size, m_size)).inverse();
        return m_scattered * matrix(inverse * m_sources);
    }

    Eigen::MatrixXcd s_matrix;
    /// A bound on the error of each element of S, and as in propagated_solutions.
    double error = 0;
    double distortion;

private:
    void add_channel(const solution_basis& y, Eigen::Index i, int l, double kinetic, double r)
    {
        const auto wronskian = [&](double value, double slope) -> matrix {
            return slope * y.values.row(i) - value * y.slopes.row(i);
        };
        const double k = std::sqrt(std::abs(kinetic));
        value_and_slope<complex> outgoing{1, 0};
        double source = 0;
        if (kinetic > 0) {
            const auto [f, g, exponent] = coulomb_functions(l, 0, k * r);
            outgoing = {{g.value, scaled(f.value, -2 * exponent)},
                        k * complex(g.slope, scaled(f.slope, -2 * exponent))};
            source = scaled(std::sqrt(k), -exponent);
            m_scattered.row(m_open) = wronskian(-source / k * f.value, -source * f.slope);
        } else {
            outgoing.slope = -k * outgoing_ratio(l, complex(0), complex(0, k * r)).imag();
        }
        // With rows of unit size in the weights of the basis, a large inverse means a resonance.
        const double size = std::sqrt(outgoing.envelope(y.k[i]) / y.k[i]);
        m_incoming.row(i).head(m_size) =
            wronskian(outgoing.value.real() / size, outgoing.slope.real() / size);
        m_incoming.row(m_size + i).head(m_size) =
            wronskian(outgoing.value.imag() / size, outgoing.slope.imag() / size);
        if (kinetic > 0)
            m_sources(i, m_open++) = source / size;
    }

    Eigen::Index m_size;
    Eigen::Index m_open = 0;
    /// A + i B as the real matrix (A, -B; B, A), which spares compiling Eigen's complex kernels.
    matrix m_incoming;
    matrix m_scattered;
    matrix m_sources;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_MATCHING_HPP
