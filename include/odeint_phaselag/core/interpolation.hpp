/// \file
/// The state between grid points: the interpolant of the force, integrated twice.

#ifndef ODEINT_PHASELAG_CORE_INTERPOLATION_HPP
#define ODEINT_PHASELAG_CORE_INTERPOLATION_HPP

#include <odeint_phaselag/core/fit.hpp>

#include <array>
#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail {

/// The weights that give the state at t_n + theta h from a full history at n.
template <class Method, class Real>
class interpolation
{
public:
    /// Computes the weights, unless they are already those for this fit and theta.
    void prepare(const fit<Method, Real>& fitted, const Real& theta)
    {
        if (m_ready && theta == m_theta && fitted.w() == m_w)
            return;
        m_ready = false;
        const std::size_t count = fitted.each().size();
        m_each.resize(count);
        if (count == 0)
            m_shared = solve(fitted, fitted.w(), theta);
        for (std::size_t i = 0; i < count; ++i)
            m_each[i] = i > 0 && fitted.w(i) == fitted.w(i - 1) ? m_each[i - 1]
                                                                : solve(fitted, fitted.w(i), theta);
        m_theta = theta;
        m_w = fitted.w();
        m_ready = true;
    }

    template <class Rows>
    void apply(const Rows& rows, const fit<Method, Real>& fitted, const Real& h, Real* position,
               Real* momentum) const
    {
        for (std::size_t i = 0; i < rows.size; ++i) {
            const lanes<Real, 1> at{i};
            const shared_weights<Real> own{(m_each.empty() ? m_shared : m_each[i]).data()};
            const std::array<Real, steps> f = load_forces(at, rows);
            // p_n = difference() + h lag
            const Real lag = weighted_sum(at, fitted, step_weights<Method>::velocity, f) -
                             (f[0] + rows.excess(0)[i]);
            const Real mean =
                m_theta * rows.difference()[i] + h * (m_theta * lag + weighted_sum(at, own, 0, f));
            position[i] =
                rows.position()[i] + (h * rows.per_mass(i, mean) + rows.position_error()[i]);
            momentum[i] = rows.difference()[i] + h * (lag + weighted_sum(at, own, steps, f));
        }
    }

private:
    static constexpr std::size_t steps = Method::steps;
    using matrix = interpolant_weights<Method>;

    /// The second integral of the interpolant, then the first.
    template <class T>
    using weights_type = std::array<T, 2 * steps>;

    template <class T>
    static weights_type<T> integrate(const std::array<T, matrix::size>& shares, const T& w,
                                     const T& theta)
    {
        const basis_values<Method, T> phi = basis<Method, T>(w, theta);
        weights_type<T> result{};
        for (std::size_t i = steps; i-- > 0;)
            for (std::size_t j = 0; j < steps; ++j) {
                result[j] = result[j] + phi[i + 2] * shares[i * steps + j];
                result[steps + j] = result[steps + j] + phi[i + 1] * shares[i * steps + j];
            }
        return result;
    }

    static weights_type<Real> solve(const fit<Method, Real>& fitted, const Real& w,
                                    const Real& theta)
    {
        if (magnitude<Real>(theta) < 2)
            return integrate<Real>(fitted.template weights<matrix>(w), w, theta);
        // Further from the origin of the basis, the sum cancels.
        const wide_t<Real> wide_w = widen<Real>(w);
        return narrow_all<Real>(integrate(matrix::solve(wide_w), wide_w, widen<Real>(theta)));
    }

    bool m_ready = false;
    Real m_theta = 0;
    Real m_w = 0;
    weights_type<Real> m_shared{};
    std::vector<weights_type<Real>> m_each;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_INTERPOLATION_HPP
