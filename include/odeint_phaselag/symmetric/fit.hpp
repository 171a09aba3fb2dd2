/// \file
/// The weights for a frequency, and whether the step is stable for it.

#ifndef ODEINT_PHASELAG_SYMMETRIC_FIT_HPP
#define ODEINT_PHASELAG_SYMMETRIC_FIT_HPP

#include <odeint_phaselag/method/weight_table.hpp>
#include <odeint_phaselag/symmetric/frequency_source.hpp>
#include <odeint_phaselag/symmetric/recurrence.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <type_traits>
#include <vector>

namespace odeint_phaselag::detail {

/// Whether the method, fitted at w = (omega h)^2, is stable for that frequency.
template <class Method, class Real>
bool is_stable(const Real& w)
{
    // The margin refuses a dt of s0 / omega whichever way that quotient was rounded.
    const double v_squared = std::abs(static_cast<double>(w)) *
                             (1 + 8 * (std::max)(static_cast<double>(epsilon<Real>()), 1e-15));
    if (within_classical_limit<Method>(v_squared))
        return true;
    const double limit = periodicity_limit<typename Method::family_type, Method::fitted>();
    return v_squared < limit * limit;
}

template <class Method, class Real, class Time>
BOOST_NOINLINE void require_stable(const Real& w, const Real& h, const Time& t)
{
    if (is_stable<Method>(w))
        return;
    const double limit = periodicity_limit<typename Method::family_type, Method::fitted>();
    const double omega =
        std::sqrt(std::abs(static_cast<double>(w))) / std::abs(static_cast<double>(h));
    fail<step_size_error>("dt = ", h, " is unstable for omega = ", omega, " at t = ", t,
                          ": abs(omega dt) must be below ", limit, ". The largest stable dt is ",
                          limit / omega, ". pl::automatic takes a larger one with another method.");
}

/// Whether a stored w, and a stored list of them, can be those of a run with `size` coordinates.
template <class Method, class Real>
bool are_fits(const Real& w, const std::vector<Real>& each, std::size_t size)
{
    return is_stable<Method>(w) && is_stable<Method>(largest(each.data(), each.size())) &&
           (each.empty() || each.size() == size);
}

/// The weights in use, for one w = (omega h)^2 or for one in each coordinate.
template <class Method, class Real>
class fit
{
public:
    /// Only if many refits are to come does a table of weights pay in multiprecision.
    explicit fit(bool many_refits = false) : m_many_refits(many_refits) {}

    void assign(const Real& w)
    {
        m_shared = weights<step_weights<Method>>(w);
        m_w = w;
    }

    ODEINT_PHASELAG_COLD void assign_each(const std::vector<Real>& w)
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

    shared_weights<Real> shared() const { return {m_shared.data()}; }
    weight_rows<Real> rows() const { return {m_rows.data(), stride()}; }

    /// The weights of either kind, for code that takes one coordinate at a time.
    struct scalar_weights
    {
        const Real& operator()(lanes<Real, 1> at, std::size_t which) const
        {
            return values[which * stride + at.index * step];
        }

        const Real* values;
        std::size_t stride;
        std::size_t step;
    };

    scalar_weights scalar() const
    {
        return is_shared() ? scalar_weights{m_shared.data(), 1, 0}
                           : scalar_weights{m_rows.data(), stride(), 1};
    }

    template <class Weights>
    std::array<Real, Weights::size> weights(const Real& w) const
    {
        if constexpr (!std::is_floating_point_v<Real>)
            if (!m_many_refits)
                return solved_weights<Weights>(w);
        return tabulated_weights<Method, Weights>(w);
    }

    /// The w of each coordinate; empty if they share one.
    const std::vector<Real>& each() const { return m_each; }

private:
    std::size_t stride() const { return row_stride(m_each.size()); }

    bool m_many_refits;
    Real m_w = 0;
    std::array<Real, step_weights<Method>::size> m_shared{};
    std::vector<Real> m_each;
    buffer<Real> m_rows;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_FIT_HPP
