/// \file
/// A valid coupled problem at one energy, as  Y'' = W(r) Y,  with the type of its potential erased.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_EQUATIONS_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_EQUATIONS_HPP

#include <odeint_phaselag/radial/coupled/problem.hpp>
#include <odeint_phaselag/radial/grid/equation.hpp>

#include <Eigen/Core>

namespace odeint_phaselag::detail::radial {

using matrix = Eigen::MatrixXd;

class coupled_equations
{
public:
    template <class Potential>
    coupled_equations(const odeint_phaselag::radial::coupled_problem<Potential>& p, double given)
        : energy(given)
    {
        static_assert(std::is_invocable_v<Potential&, double, matrix&>,
                      "odeint_phaselag: the coupling must be callable as V(r, v), where v is an "
                      "Eigen::MatrixXd&");
        m_potential = held_function<Potential, double, matrix&>(p.potential);
        set_channels(p.channels);
        set_range(p.r_min, p.r_max, p.breakpoints);
    }

    /// `blend` refers to this object.
    coupled_equations(const coupled_equations&) = delete;
    coupled_equations& operator=(const coupled_equations&) = delete;

    Eigen::Index size() const { return kinetic.size(); }

    /// W(r), which is valid until the next call.
    const matrix& at(double r)
    {
        sample(r);
        m_value.diagonal().array() += m_centrifugal / (r * r) - kinetic;
        return m_value;
    }

    /// The same, or an exception if it is not finite or not symmetric.
    const matrix& checked_at(double r)
    {
        // What rounding may leave of a symmetry, in a sum of many terms.
        constexpr double rounding = 4096 * eps;
        const matrix& w = at(r);
        if (!w.allFinite())
            fail_potential_not_finite(r, w.hasNaN());
        Eigen::Index i = 0;
        Eigen::Index j = 0;
        if ((w - w.transpose()).maxCoeff(&i, &j) > rounding * w.cwiseAbs().maxCoeff())
            fail<unsuitable_system>("the coupling is not symmetric at r = ", r, ": v(", i, ", ", j,
                                    ") = ", w(i, j), ", but v(", j, ", ", i, ") = ", w(j, i),
                                    ". Fill both triangles.");
        return w;
    }

    double energy;
    /// The l of each channel, and E less its threshold.
    Eigen::ArrayXi l;
    Eigen::ArrayXd kinetic;
    /// One channel whose potential is a weighted sum of all elements of V. It has every jump and
    /// feature that they have, so the single-channel survey and mesh serve for all.
    equation<double> blend;

private:
    void set_channels(const std::vector<odeint_phaselag::radial::channel>& channels)
    {
        if (channels.empty())
            fail<argument_error>("the list of channels is empty.");
        if (!std::isfinite(energy))
            fail<argument_error>("the energy is ", energy, ", but it must be finite.");
        l.resize(static_cast<Eigen::Index>(channels.size()));
        kinetic.resize(l.size());
        for (Eigen::Index i = 0; i < size(); ++i) {
            const auto [momentum, threshold] = channels[static_cast<std::size_t>(i)];
            if (momentum < 0 || !std::isfinite(threshold))
                fail<argument_error>("channel ", i, " has l = ", momentum, " and a threshold of ",
                                     threshold,
                                     ". l must not be negative, and both must be finite.");
            if (energy == threshold)
                fail<argument_error>("E = ", energy, " is on the threshold of channel ", i,
                                     ", which is then neither open nor closed. Move the energy.");
            l[i] = momentum;
            kinetic[i] = energy - threshold;
        }
        if (kinetic.maxCoeff() < 0)
            fail<argument_error>("no channel is open at E = ", energy, ". The lowest threshold is ",
                                 energy - kinetic.maxCoeff(), ".");
        m_centrifugal = l.cast<double>() * (l.cast<double>() + 1);
    }

    void set_range(double r_min, double r_max, const std::vector<double>& breakpoints)
    {
        if (!(r_min >= 0 && r_min < r_max && r_max < outermost_radius))
            fail<argument_error>(
                "r_min = ", r_min, " and r_max = ", r_max,
                ", but coupled channels need 0 <= r_min < r_max, and a finite r_max.");
        blend.l = l.maxCoeff();
        blend.r_min = r_min;
        blend.r_max = blend.r_cut = r_max;
        for (const double r : breakpoints) {
            if (!(r >= 0 && r < infinity))
                fail<argument_error>("a breakpoint is ", r, ", but it must be a finite radius.");
            add_breakpoint(blend, r);
        }
        m_value.resize(size(), size());
        // The weights are irregular, so that the features of two elements do not cancel.
        m_weights.resize(size(), size());
        for (Eigen::Index i = 0; i < m_weights.size(); ++i)
            m_weights(i) = 0.5 + std::fmod(std::sqrt(1000 * (static_cast<double>(i) + pi)), 1);
        m_weights /= static_cast<double>(size());
        blend.potential = [this](const double* radii, double* values, std::size_t count) {
            for (std::size_t i = 0; i < count; ++i) {
                sample(radii[i]);
                values[i] = m_value.cwiseProduct(m_weights).sum();
            }
        };
    }

    void sample(double r)
    {
        m_value.setZero();
        m_potential(r, m_value);
        if (m_value.rows() != size() || m_value.cols() != size())
            fail<argument_error>("the coupling has made its matrix ", m_value.rows(), " by ",
                                 m_value.cols(), ", but there are ", size(), " channels.");
    }

    std::function<void(double, matrix&)> m_potential;
    Eigen::ArrayXd m_centrifugal;
    matrix m_weights;
    matrix m_value;
};

/// Gershgorin's bounds on the eigenvalues of a symmetric matrix.
inline std::pair<double, double> eigenvalue_bounds(const matrix& w)
{
    const Eigen::VectorXd radii =
        w.cwiseAbs().colwise().sum().transpose() - w.diagonal().cwiseAbs();
    return {(w.diagonal() - radii).minCoeff(), (w.diagonal() + radii).maxCoeff()};
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_EQUATIONS_HPP
