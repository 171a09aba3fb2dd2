/// \file
/// phase_fitted8_d3 across one sector of coupled channels, through odeint.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_SECTOR_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_SECTOR_HPP

#include <odeint_phaselag/odeint_phaselag.hpp>
#include <odeint_phaselag/radial/coupled/equations.hpp>
#include <odeint_phaselag/radial/numerics/chebyshev.hpp>

#include <Eigen/QR>

namespace odeint_phaselag::detail::radial {

/// As many solutions as there are channels, in the columns. They are orthonormal if the values are
/// weighted with the wave numbers k, and the slopes with 1 / k. That holds where Y is singular too.
struct solution_basis
{
    matrix values;
    matrix slopes;
    Eigen::VectorXd k;
    /// The matrix that turned the solutions of the last sector into these.
    matrix transform;
    /// By how much that has magnified their rounding errors.
    double condition = 1;
    /// The logarithm of the volume that they spanned before.
    double log_volume = 0;
};

/// The transform comes from the QR decomposition of the weighted values and slopes.
inline solution_basis orthonormal_basis(const matrix& values, const matrix& slopes,
                                        const Eigen::VectorXd& k)
{
    const Eigen::Index n = k.size();
    const Eigen::VectorXd root = k.cwiseSqrt();
    const Eigen::VectorXd inverse_root = root.cwiseInverse();
    matrix stack(2 * n, n);
    stack.topRows(n) = root.asDiagonal() * values;
    stack.bottomRows(n) = inverse_root.asDiagonal() * slopes;
    const Eigen::ColPivHouseholderQR<matrix> qr(stack);
    const matrix r = qr.matrixR().topRows(n);
    matrix transform = matrix::Identity(n, n);
    r.triangularView<Eigen::Upper>().solveInPlace(transform);
    transform = qr.colsPermutation() * transform;
    const Eigen::VectorXd sizes = stack.colwise().norm();
    const double condition = matrix(sizes.asDiagonal() * transform).norm();
    const double log_volume = r.diagonal().array().abs().log().sum();
    return {values * transform, slopes * transform, k, transform, condition, log_volume};
}

/// How far two bases that come from the same one are apart, by the Wronskian of one with the part
/// of the other that lies outside it. Their amplitudes take part, so that they cannot agree by an
/// accident of the phase.
inline double distance(const solution_basis& a, const solution_basis& b)
{
    const Eigen::VectorXd inverse_k = a.k.cwiseInverse();
    matrix overlap = a.values.transpose() * matrix(a.k.asDiagonal() * b.values);
    overlap.noalias() += a.slopes.transpose() * matrix(inverse_k.asDiagonal() * b.slopes);
    matrix wronskian = a.values.transpose() * matrix(b.slopes - matrix(a.slopes * overlap));
    wronskian.noalias() -= a.slopes.transpose() * matrix(b.values - matrix(a.values * overlap));
    return std::sqrt(wronskian.squaredNorm() +
                     square(a.log_volume - b.log_volume) / static_cast<double>(a.k.size()));
}

/// An interval of even steps.
class coupled_sector
{
public:
    /// Reaches from `from` towards `to`, until a solution can have grown by exp(`most_growth`).
    coupled_sector(coupled_equations& equations, double from, double to, double most_growth)
        : left(from), right(to), m_equations(equations), m_k(equations.size())
    {
        while (!measure(most_growth)) {
        }
        const matrix& w = equations.at(just_below(right));
        // Any positive weights would do. These make the values and slopes of a wave alike.
        for (Eigen::Index i = 0; i < m_k.size(); ++i)
            m_k[i] = std::sqrt(w.col(i).cwiseAbs().sum() + 1 / (right * right));
    }

    double width() const { return right - left; }

    solution_basis cross(const solution_basis& from, double steps) const
    {
        const double first = just_above(left);
        const double last = just_below(right);
        const auto system = [&](const matrix& y, const matrix& /*slope*/, matrix& force, double t) {
            force.noalias() = m_equations.at((std::min)((std::max)(left + t, first), last)) * y;
        };
        partitioned::phase_fitted8_d3<matrix> stepper(m_omegas);
        // The form of the equation is known, and a second grid measures the error.
        stepper.set_checks(false);
        std::pair<matrix, matrix> y(from.values, from.slopes);
        boost::numeric::odeint::integrate_n_steps(std::ref(stepper), system, y, 0.0,
                                                  width() / steps, static_cast<std::size_t>(steps));
        return orthonormal_basis(y.first, y.second, m_k);
    }

    double left;
    double right;
    /// Bounds on the local wave numbers and rates of growth, and on the logarithm of the growth.
    double rate = 0;
    double growth = 0;

private:
    /// Returns whether the growth is small enough, and else shortens the sector.
    bool measure(double most_growth)
    {
        const chebyshev_row<double> radii = chebyshev_points(just_above(left), just_below(right));
        Eigen::VectorXd sum = Eigen::VectorXd::Zero(m_equations.size());
        rate = growth = 0;
        double before = 0;
        for (std::size_t i = 0; i < radii.size(); ++i) {
            const matrix& w = m_equations.checked_at(radii[i]);
            const auto [lowest, highest] = eigenvalue_bounds(w);
            const double here = std::sqrt((std::max)(highest, 0.0));
            const double step = i == 0 ? 0 : radii[i] - radii[i - 1];
            const double added = step * (std::exchange(before, here) + here) / 2;
            if (growth + added > most_growth) {
                // It falls a little short, so that the next try passes.
                right = radii[i - 1] + step * (std::max)(0.9 * most_growth - growth, 0.0) / added;
                return false;
            }
            growth += added;
            rate = (std::max)(rate, std::sqrt((std::max)(highest, -lowest)));
            sum -= step / width() * w.diagonal();
        }
        m_omegas =
            per_component(Eigen::VectorXd(sum.cwiseMax(0).cwiseSqrt().replicate(sum.size(), 1)));
        return true;
    }

    coupled_equations& m_equations;
    /// For each element of Y, the mean wave number of its channel, or 0 if that is forbidden.
    frequency_list<double> m_omegas;
    Eigen::VectorXd m_k;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_SECTOR_HPP
