/// \file
/// Where the integration of coupled channels starts.

#ifndef ODEINT_PHASELAG_RADIAL_COUPLED_START_HPP
#define ODEINT_PHASELAG_RADIAL_COUPLED_START_HPP

// As for one channel, Langer's q = 1/4 + r^2 W tells where a region is forbidden, and how deep. Its
// lowest eigenvalue counts. One rule then serves a repulsive wall and a regular origin: the
// solutions start from Y = 0, so deep that they turn into the right ones.

#include <odeint_phaselag/radial/coupled/equations.hpp>
#include <odeint_phaselag/radial/grid/domain.hpp>

#include <Eigen/Cholesky>

namespace odeint_phaselag::detail::radial {

struct coupled_start
{
    double r;
    /// Up to here, every channel is forbidden.
    double wall_end;
};

/// Whether all eigenvalues of a symmetric matrix are above `shift`, by the signs of its pivots.
inline bool is_above(matrix w, double shift)
{
    w.diagonal().array() -= shift;
    return (Eigen::LDLT<matrix>(w).vectorD().array() > 0).all();
}

/// The growth of the slowest solution for each unit of log r, or somewhat less. It is 0 unless
/// every channel is forbidden.
inline double slowest_growth(const matrix& w, double r)
{
    constexpr double next_guess = 0.7;
    constexpr double least_guess = 1e-3;
    const double langer = 0.25 / (r * r);
    const double certain = (std::max)(eigenvalue_bounds(w).first + langer, 0.0);
    const double most = w.diagonal().minCoeff() + langer;
    for (double guess = next_guess * most; guess > (std::max)(certain, least_guess * most);
         guess *= next_guess)
        if (is_above(w, guess - langer))
            return r * std::sqrt(guess);
    return r * std::sqrt(certain);
}

/// Walks inward through the samples to the depth `wanted`, or to the hard core. It looks further,
/// to where round-off hides all, since a pocket behind a barrier may hold a resonance.
inline coupled_start find_start(coupled_equations& equations, const survey<double>& samples,
                                double wanted)
{
    // W is looked at wherever the samples turn, and else after this much of log r or of the depth.
    constexpr double longest_stride = 0.125;
    constexpr double deepest_stride = 0.5;
    const std::vector<double>& r = samples.radii;
    const std::vector<double>& v = samples.potential;
    coupled_start start{0, r.back()};
    double outer = r.back();
    double outer_growth = 0;
    double depth = 0;
    for (std::size_t i = r.size() - 1; i-- > 0 && depth < (std::max)(wanted, value_depth);) {
        const double stride = (outer - r[i]) / outer;
        const bool turns = i == 0 || (v[i - 1] < v[i]) != (v[i] < v[i + 1]) ||
                           (v[i - 1] > v[i]) != (v[i] > v[i + 1]);
        if (!turns && stride < longest_stride && stride * outer_growth < deepest_stride)
            continue;
        const double growth = slowest_growth(equations.checked_at(r[i]), r[i]);
        const double least = (std::min)(growth, outer_growth);
        const double deeper = depth + least * std::log(outer / r[i]);
        if (depth < wanted && deeper >= wanted)
            start.r = outer * std::exp((depth - wanted) / least);
        if (growth == 0)
            start = {0, i == 0 ? samples.problem.r_min : r[i]};
        depth = growth > 0 ? deeper : 0;
        outer = r[i];
        outer_growth = growth;
    }
    if (start.r > 0)
        return start;
    // The survey leaves out the radii at which V is not finite, and this throws for them.
    equations.checked_at((samples.problem.r_min + r.front()) / 2);
    if (samples.problem.r_min == 0)
        fail<unsuitable_system>("the coupling is too singular at r = 0: it attracts about as "
                                "strongly as -1 / (4 r^2), or more. Loosen the tolerance, or give "
                                "r_min for a hard core.");
    return {samples.problem.r_min, start.wall_end};
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_COUPLED_START_HPP
