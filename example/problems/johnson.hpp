// Johnson's log-derivative method for coupled channels. It shares no code
// with the library, and serves the benchmark as a peer and the tests as a check.

#ifndef ODEINT_PHASELAG_EXAMPLE_JOHNSON_HPP
#define ODEINT_PHASELAG_EXAMPLE_JOHNSON_HPP

#include <odeint_phaselag/radial/coupled/problem.hpp>

#include <Eigen/LU>

#include <cmath>
#include <complex>
#include <vector>

namespace problems {

/// The K-matrix of all channels for the log-derivative matrix y at r. Only its open part has a
/// meaning.
inline Eigen::MatrixXd johnson_match(const std::vector<odeint_phaselag::radial::channel>& channels,
                                     double energy, double r, const Eigen::MatrixXd& y)
{
    Eigen::MatrixXd regular = Eigen::MatrixXd::Zero(y.rows(), y.cols());
    Eigen::MatrixXd irregular = y;
    for (Eigen::Index i = 0; i < y.rows(); ++i) {
        const auto [momentum, threshold] = channels[static_cast<std::size_t>(i)];
        const auto l = static_cast<unsigned>(momentum);
        const double k = std::sqrt(std::abs(energy - threshold));
        const double x = k * r;
        if (energy > threshold) {
            const double root = std::sqrt(k);
            regular.col(i) = y.col(i) * (x * std::sph_bessel(l, x) / root);
            regular(i, i) -=
                root * ((l + 1) * std::sph_bessel(l, x) - x * std::sph_bessel(l + 1, x));
            irregular.col(i) *= -x * std::sph_neumann(l, x) / root;
            irregular(i, i) +=
                root * ((l + 1) * std::sph_neumann(l, x) - x * std::sph_neumann(l + 1, x));
        } else {
            // The ratio k_(l-1) / k_l of the decaying spherical Bessel functions.
            double ratio = 1;
            for (unsigned order = 1; order <= l; ++order)
                ratio = 1 / (ratio + (2 * order - 1) / x);
            irregular(i, i) += k * (ratio + l / x);
        }
    }
    return -(irregular.inverse() * regular);
}

/// The S-matrix, from an even number of equal steps between a hard core at r_min > 0 and r_max. At
/// the odd points it expands Johnson's second inverse, which keeps the order and leaves one
/// inversion for each step.
template <class Potential>
Eigen::MatrixXcd johnson_s_matrix(const odeint_phaselag::radial::coupled_problem<Potential>& p,
                                  double energy, int steps)
{
    const auto n = static_cast<Eigen::Index>(p.channels.size());
    const double h = (p.r_max - p.r_min) / steps;
    Eigen::MatrixXd w(n, n);
    // z = 1 + h y, whose inverse is 0 at the hard core.
    Eigen::MatrixXd inverse = Eigen::MatrixXd::Zero(n, n);
    Eigen::MatrixXd z(n, n);
    Eigen::PartialPivLU<Eigen::MatrixXd> lu(n);
    for (int step = 1; step <= steps; ++step) {
        const double r = p.r_min + step * h;
        w.setZero();
        p.potential(r, w);
        for (Eigen::Index i = 0; i < n; ++i) {
            const auto [l, threshold] = p.channels[static_cast<std::size_t>(i)];
            w(i, i) += l * (l + 1.0) / (r * r) + threshold - energy;
        }
        z = (step == steps ? 1 : step % 2 == 0 ? 2 : 4) * h * h / 3 * w - inverse;
        if (step % 2 == 1)
            z.noalias() += 2 * h * h * h * h / 9 * w * w;
        z.diagonal().array() += 2;
        if (step < steps)
            inverse = lu.compute(z).inverse();
    }
    z.diagonal().array() -= 1;
    const Eigen::MatrixXd all = johnson_match(p.channels, energy, p.r_max, z / h);

    std::vector<Eigen::Index> open;
    for (Eigen::Index i = 0; i < n; ++i)
        if (energy > p.channels[static_cast<std::size_t>(i)].threshold)
            open.push_back(i);
    const auto size = static_cast<Eigen::Index>(open.size());
    Eigen::MatrixXd k(size, size);
    for (std::size_t i = 0; i < open.size(); ++i)
        for (std::size_t j = 0; j < open.size(); ++j)
            k(static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(j)) = all(open[i], open[j]);
    // S = 2 (1 + i K) / (1 + K^2) - 1
    z = k * k;
    z.diagonal().array() += 1;
    inverse = z.inverse();
    z = k * inverse;
    Eigen::MatrixXcd s = -Eigen::MatrixXcd::Identity(size, size);
    s.real() += 2 * inverse;
    s.imag() = 2 * z;
    return s;
}

} // namespace problems

#endif
