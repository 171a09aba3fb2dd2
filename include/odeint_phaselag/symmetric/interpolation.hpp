/// \file
/// The state between grid points: the interpolant of the force, integrated twice.

#ifndef ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP
#define ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP

#include <odeint_phaselag/symmetric/fit.hpp>

#include <boost/container/small_vector.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The weights that give the state at t_n + theta h from a full history at n.
template <class Method, class Real>
class interpolation
{
public:
    /// Computes the weights, unless they are already those for this fit and theta.
    void prepare(const fit<Method, Real>& fitted, const Real& theta, std::size_t coordinates)
    {
        if (!m_weights.empty() && theta == m_theta && fitted.w() == m_w)
            return;
        m_weights.resize(fitted.is_shared() ? 1 : coordinates);
        for (std::size_t i = 0; i < m_weights.size(); ++i)
            m_weights[i] = i > 0 && fitted.w(i) == fitted.w(i - 1)
                               ? m_weights[i - 1]
                               : solve(fitted, fitted.w(i), theta);
        m_theta = theta;
        m_w = fitted.w();
    }

    /// Writes the state and the force, each unless it is null.
    template <class Recurrence>
    void apply(const Recurrence& method, const state_rows<Real>& state, Real* force) const
    {
        const Real& h = method.h;
        for (std::size_t i = 0; i < method.rows.size; ++i) {
            const lanes<Real, 1> at{i};
            const std::array<Real, steps> f = method.past_forces(at);
            const weights_type<Real>& weights = m_weights[m_weights.size() > 1 ? i : 0];
            std::array<Real, 3> integral{};
            for (std::size_t age = steps; age-- > 0;)
                for (std::size_t times = 0; times < 3; ++times)
                    integral[times] += weights[times][age] * f[age];

            if (force)
                force[i] = integral[0];
            if (!state.position)
                continue;
            // p_n = difference + h lag
            const Real& difference = method.rows.difference()[i];
            const Real lag = method.sum(at, step_weights<Method>::velocity, f) -
                             (f[0] + method.rows.excess(0)[i]);
            const Real mean = m_theta * difference + h * (m_theta * lag + integral[2]);
            state.position[i] = method.rows.position()[i] +
                                method.displacement(at, mean, method.rows.position_error()[i]);
            state.momentum[i] = difference + h * (lag + integral[1]);
        }
    }

private:
    static constexpr std::size_t steps = Method::steps;
    using matrix = interpolant_weights<Method>;

    /// For the interpolant, its first integral and its second.
    template <class T>
    using weights_type = std::array<std::array<T, steps>, 3>;

    template <class T>
    static weights_type<T> integrate(const std::array<T, matrix::size>& shares, const T& w,
                                     const T& theta)
    {
        const basis_values<Method, T> phi = basis<Method, T>(w, theta);
        weights_type<T> result{};
        for (std::size_t times = 0; times < 3; ++times)
            for (std::size_t i = steps; i-- > 0;)
                for (std::size_t j = 0; j < steps; ++j)
                    result[times][j] = result[times][j] + phi[i + times] * shares[i * steps + j];
        return result;
    }

    static weights_type<Real> solve(const fit<Method, Real>& fitted, const Real& w,
                                    const Real& theta)
    {
        if (magnitude<Real>(theta) < 2)
            return integrate<Real>(fitted.template weights<matrix>(w), w, theta);
        // Further from the origin of the basis, the sum cancels.
        const wide_t<Real> wide_w = widen<Real>(w);
        const weights_type<wide_t<Real>> wide =
            integrate(matrix::solve(wide_w), wide_w, widen<Real>(theta));
        return {narrow_all<Real>(wide[0]), narrow_all<Real>(wide[1]), narrow_all<Real>(wide[2])};
    }

    Real m_theta = 0;
    Real m_w = 0;
    boost::container::small_vector<weights_type<Real>, 1> m_weights;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP
