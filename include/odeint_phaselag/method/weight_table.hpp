/// \file
/// Chebyshev tables of the weights in (omega h)^2, which make a refit cheap.

#ifndef ODEINT_PHASELAG_METHOD_WEIGHT_TABLE_HPP
#define ODEINT_PHASELAG_METHOD_WEIGHT_TABLE_HPP

#include <odeint_phaselag/method/periodicity.hpp>
#include <odeint_phaselag/method/weights.hpp>

#include <boost/math/constants/constants.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail {

/// A set of weights as  W(centre) + u P(u),  u = w - centre, for abs(u) <= reach. About 0, the
/// error of the polynomial P then fades with w, and the many steps of a fine grid do not add it up.
template <class Weights, class Real>
class weight_table
{
public:
    using values_type = std::array<Real, Weights::size>;

    ODEINT_PHASELAG_COLD weight_table(double centre, double reach)
        : m_centre(static_cast<Real>(centre))
    {
        using wide = wide_t<Real>;
        using wide_values = std::array<wide, Weights::size>;
        const std::size_t count = node_count(centre, reach);
        const wide_values origin = Weights::solve(widen<Real>(m_centre));
        m_origin = narrow_all<Real>(origin);

        // Newton's divided differences on Chebyshev points. An even count keeps them off u = 0.
        std::vector<wide> nodes;
        std::vector<wide_values> terms;
        for (std::size_t i = 0; i < count; ++i) {
            const double angle = boost::math::double_constants::half_pi *
                                 static_cast<double>(2 * i + 1) / static_cast<double>(count);
            nodes.emplace_back(static_cast<word_t<Real>>(reach * std::cos(angle)));
            terms.push_back(Weights::solve(widen<Real>(m_centre) + nodes[i]));
            subtract_and_divide(terms[i], origin, nodes[i]);
            for (std::size_t j = 0; j < i; ++j)
                subtract_and_divide(terms[i], terms[j], nodes[i] - nodes[j]);
        }

        // To powers of u. They decay, since the reach is well inside the poles at w = pi^2.
        for (std::size_t i = count - 1; i-- > 0;)
            for (std::size_t j = i; j + 1 < count; ++j)
                for (std::size_t n = 0; n < Weights::size; ++n)
                    terms[j][n] = terms[j][n] - nodes[i] * terms[j + 1][n];
        for (const wide_values& term : terms)
            m_terms.push_back(narrow_all<Real>(term));
    }

    ODEINT_PHASELAG_ONE_COPY values_type operator()(const Real w) const
    {
        const Real u = w - m_centre;
        values_type sum = m_terms.back();
        for (std::size_t i = m_terms.size(); i-- > 0;) {
            const values_type& term = i > 0 ? m_terms[i - 1] : m_origin;
            ODEINT_PHASELAG_UNROLL
            for (std::size_t n = 0; n < Weights::size; ++n)
                sum[n] = sum[n] * u + term[n];
        }
        return sum;
    }

private:
    /// From the Bernstein ellipse through the pole, with a margin for the pole's order.
    static std::size_t node_count(double centre, double reach)
    {
        const double pole = (boost::math::double_constants::pi_sqr - centre) / reach;
        const double bits_per_node = std::log2(pole + std::sqrt(pole * pole - 1));
        return 2 * static_cast<std::size_t>((precision_bits<Real>() + 24) / bits_per_node / 2 + 1);
    }

    template <class Wide>
    static void subtract_and_divide(std::array<Wide, Weights::size>& values,
                                    const std::array<Wide, Weights::size>& other, const Wide& by)
    {
        const Wide factor = Wide(1) / by;
        for (std::size_t n = 0; n < Weights::size; ++n)
            values[n] = (values[n] - other[n]) * factor;
    }

    Real m_centre;
    values_type m_origin;
    std::vector<values_type> m_terms;
};

/// The weights at w, solved afresh.
template <class Weights, class Real>
std::array<Real, Weights::size> solved_weights(const Real& w)
{
    return narrow_all<Real>(Weights::solve(widen<Real>(w)));
}

/// The weights at w, abs(w) < s0^2, from tables that are built once, on first use.
template <class Method, class Weights, class Real>
std::array<Real, Weights::size> tabulated_weights(const Real& w)
{
    using family_type = typename Method::family_type;
    if constexpr (Method::fitted == 0) {
        static const std::array<Real, Weights::size> classical = solved_weights<Weights>(Real(0));
        return classical;
    } else {
        const double inner = std::pow(periodicity_limit<family_type, 0>(), 2);
        if (within_classical_limit<Method>(static_cast<double>(w))) {
            static const weight_table<Weights, Real> middle(0, inner);
            return middle(w);
        }
        const double outer = std::pow(periodicity_limit<family_type, Method::fitted>(), 2);
        if (w > 0) {
            static const weight_table<Weights, Real> right((outer + inner) / 2,
                                                           (outer - inner) / 2);
            return right(w);
        }
        static const weight_table<Weights, Real> left(-(outer + inner) / 2, (outer - inner) / 2);
        return left(w);
    }
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_METHOD_WEIGHT_TABLE_HPP
