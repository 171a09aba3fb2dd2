/// \file
/// The state between grid points: the interpolant of the force, integrated twice.

#ifndef ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP
#define ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP

#include <odeint_phaselag/symmetric/fit.hpp>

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
    void prepare(const fit<Method, Real>& fitted, const Real& theta, std::size_t coordinates)
    {
        if (m_is_prepared && theta == m_theta && fitted.w() == m_w)
            return;
        m_first = solve(fitted, fitted.w(), theta);
        m_others.resize(fitted.is_shared() ? 0 : coordinates - 1);
        for (std::size_t i = 1; i <= m_others.size(); ++i)
            m_others[i - 1] = fitted.w(i) == fitted.w(i - 1) ? weights_of(i - 1)
                                                             : solve(fitted, fitted.w(i), theta);
        m_theta = theta;
        m_w = fitted.w();
        m_is_prepared = true;
    }

    /// Writes the state and the force, each unless it is null.
    template <class Recurrence>
    void apply(const Recurrence& method, const state_rows<Real>& state, Real* force) const
    {
        const Real& h = method.h;
        for (std::size_t i = 0; i < method.rows.size; ++i) {
            const lanes<Real, 1> at{i};
            const std::array<Real, steps> f = method.past_forces(at);
            const weights_type<Real>& weights = weights_of(i);
            std::array<Real, 3> integral{};
            for (std::size_t age = steps; age-- > 0;)
                for (std::size_t times = 0; times < 3; ++times)
                    integral[times] += weights[times][age] * f[age];

            if (force)
                force[i] = integral[0];
            if (!state.position)
                continue;
            const Real& difference = method.rows.difference()[i];
            const Real lag = method.momentum_lag(at, f);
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

    const weights_type<Real>& weights_of(std::size_t coordinate) const
    {
        return coordinate == 0 || m_others.empty() ? m_first : m_others[coordinate - 1];
    }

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

    BOOST_NOINLINE static weights_type<Real> solve(const fit<Method, Real>& fitted, const Real& w,
                                                   const Real& theta)
    {
        if (magnitude<Real>(theta) < 2)
            return integrate<Real>(fitted.template weights<matrix>(w), w, theta);
        return solve_distant(w, theta);
    }

    /// Further from the origin of the basis, the sum cancels.
    ODEINT_PHASELAG_COLD static weights_type<Real> solve_distant(const Real& w, const Real& theta)
    {
        const wide_t<Real> wide_w = widen<Real>(w);
        const weights_type<wide_t<Real>> wide =
            integrate(matrix::solve(wide_w), wide_w, widen<Real>(theta));
        return {narrow_all<Real>(wide[0]), narrow_all<Real>(wide[1]), narrow_all<Real>(wide[2])};
    }

    Real m_theta = 0;
    Real m_w = 0;
    bool m_is_prepared = false;
    /// For the first coordinate, and for the others if they have frequencies of their own.
    weights_type<Real> m_first{};
    std::vector<weights_type<Real>> m_others;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_INTERPOLATION_HPP
