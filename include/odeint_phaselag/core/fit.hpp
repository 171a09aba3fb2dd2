/// \file
/// The weights in use, and the check that the step is stable for their frequency.

#ifndef ODEINT_PHASELAG_CORE_FIT_HPP
#define ODEINT_PHASELAG_CORE_FIT_HPP

#include <odeint_phaselag/core/frequency_source.hpp>
#include <odeint_phaselag/core/recurrence.hpp>
#include <odeint_phaselag/method/weight_table.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// w = (omega h)^2, signed, from a frequency or its square. Throws if the step is not stable.
template <class Method, class Real, class Time>
Real stable_fit(const Real& given, bool squared, const Real& h, const Time& t)
{
    if (!is_finite<Real>(given))
        fail<argument_error>("the frequency is ", given, " at t = ", t,
                             ". Give a finite frequency, or none to have it estimated.");
    Real w = squared ? Real(given * h * h) : Real((given * h) * (given * h));
    // The margin refuses a dt of s0 / omega whichever way that quotient was rounded.
    const double v_squared = std::abs(static_cast<double>(w)) *
                             (1 + 8 * (std::max)(static_cast<double>(epsilon<Real>()), 1e-15));
    if (within_classical_limit<Method>(v_squared))
        return w;
    const double limit = periodicity_limit<typename Method::family_type, Method::fitted>();
    if (v_squared < limit * limit)
        return w;
    const double size = std::abs(static_cast<double>(given));
    const double omega = squared ? std::sqrt(size) : size;
    fail<step_size_error>("dt = ", h, " is unstable for omega = ", omega, " at t = ", t,
                          ": abs(omega dt) must be below ", limit, ". The largest stable dt is ",
                          limit / omega, ".");
}

template <class Method, class Real>
class fit
{
public:
    explicit fit(frequency_kind kind = frequency_kind::constant)
        : m_repeated(kind == frequency_kind::varying || kind == frequency_kind::listed)
    {
    }

    /// One frequency for all coordinates.
    void assign(const Real& w)
    {
        m_shared = weights<step_weights<Method>>(w);
        m_w = w;
    }

    /// A frequency for each coordinate.
    void assign_each(const std::vector<Real>& w)
    {
        m_each = w;
        m_rows.resize(step_weights<Method>::size * stride());
        for (std::size_t i = 0; i < w.size(); ++i) {
            if (i == 0 || w[i] != w[i - 1])
                assign(w[i]);
            for (std::size_t j = 0; j < m_shared.size(); ++j)
                m_rows[j * stride() + i] = m_shared[j];
        }
    }

    bool is_shared() const { return m_each.empty(); }
    const Real& w(std::size_t coordinate = 0) const
    {
        return is_shared() ? m_w : m_each[coordinate];
    }
    const std::vector<Real>& each() const { return m_each; }

    shared_weights<Real> shared() const { return {m_shared.data()}; }
    weight_rows<Real> rows() const { return {m_rows.data(), stride()}; }

    /// One coordinate's step weights, for code that is not vectorised.
    const Real& operator()(lanes<Real, 1> at, std::size_t which) const
    {
        return is_shared() ? m_shared[which] : m_rows[which * stride() + at.index];
    }

    template <class Weights>
    std::array<Real, Weights::size> weights(const Real& w) const
    {
        if (std::is_floating_point_v<Real> || m_repeated)
            return tabulated_weights<Method, Weights>(w);
        return solved_weights<Weights>(w);
    }

private:
    std::size_t stride() const { return row_stride(m_each.size()); }

    /// Many refits are to come. Only then does a table pay in multiprecision.
    bool m_repeated;
    Real m_w = 0;
    std::array<Real, step_weights<Method>::size> m_shared{};
    std::vector<Real> m_each;
    buffer<Real> m_rows;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_FIT_HPP
