/// \file
/// Where an integration starts and ends.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP

#include <odeint_phaselag/radial/grid/survey.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <optional>

// Towards a pole or infinity, a region is called forbidden if Langer's q is not negative. The root
// of q is the rate of growth, and the integral of the rate over log d is the depth. One rule then
// serves a singular end and the tail of a bound state, even at the threshold. Towards any other
// end, V > E is the rule.

namespace odeint_phaselag::detail::radial {

/// An end of the interval of integration.
struct edge
{
    double r = 0;
    /// If there is none, the edge is an end of the problem and has its condition. Otherwise the
    /// solution starts as a power of the distance from here. That is either right, or so deep in a
    /// forbidden region that it turns into the right solution.
    std::optional<double> origin = std::nullopt;
    /// What rounding leaves open of y' / y.
    double slope_error = 0;
    /// Whether Langer's q tends to 0, so that y starts as the root of the distance at all energies.
    bool is_critical = false;
};

/// The depth at which an error at the edge has faded to round-off. It fades as exp(-2 depth) in the
/// phase of a solution, but only as exp(-depth) in its values.
inline constexpr double phase_depth = 18.5;
inline constexpr double value_depth = 37;

/// Finds the edge on one side of a point, for the energies from `low` to `high`.
template <class Scalar>
class edge_finder
{
public:
    edge_finder(const survey<Scalar>& samples, int direction, double point, double low, double high)
        : m_samples(samples), m_problem(samples.problem), m_direction(direction), m_point(point),
          m_low(low), m_high(high), m_end(m_problem.end(direction)),
          m_is_singular(m_problem.condition(direction).is_singular)
    {
        if (m_is_singular)
            m_origin = m_end;
        else if (std::isinf(m_end) && m_problem.is_radial())
            m_origin = 0;
        else if (std::isinf(m_end))
            m_origin = -direction * ((std::max)(-direction * point, 0.0) + m_problem.length);
    }

    edge find(double depth) const
    {
        if (m_problem.condition(m_direction).attracts())
            return {m_end};
        const std::size_t last = m_samples.index_of(m_point);
        std::size_t i = m_samples.from_end(m_direction);
        while (i != last && is_forbidden(i))
            m_direction < 0 ? ++i : --i;
        const double from = m_direction < 0 ? (std::min)(m_samples.radii[i], m_point)
                                            : (std::max)(m_samples.radii[i], m_point);
        if (!m_origin)
            return walk(from,
                        m_end == 0 ? nearest_sample()
                                   : m_end - m_direction * 4 * eps * std::abs(m_end),
                        depth)
                .value_or(edge{m_end});

        // Beyond the samples, the walk may go on by this factor.
        constexpr double reach = 1e30;
        const double d = distance(from);
        if (m_is_singular && d < 1e-9 * (m_problem.length + std::abs(m_end)) &&
            std::real(m_problem.langer(from, m_end, m_samples.effective()[i]).q) < -1e-6)
            fail_singular();
        const double limit =
            m_is_singular ? m_end - m_direction * (std::max)(d / reach, 16 * eps * std::abs(m_end))
                          : m_direction * reach * d;
        if (const std::optional<edge> start = walk(from, limit, depth))
            return *start;
        if (!m_is_singular)
            fail_work(m_high + m_problem.offset);
        const double q = std::real(term_at(limit).q);
        if (q < -1e-6)
            fail_singular();
        return {limit, m_end, std::sqrt(std::abs(q)) / distance(limit)};
    }

    /// Walks from `from` towards `limit` until it is deep enough to start.
    std::optional<edge> walk(double from, double limit, double wanted_depth) const
    {
        const auto longest_step = [&](double r) -> double {
            return (m_origin ? distance(r)
                             : m_problem.local_length((std::max)(std::abs(r), std::abs(from)))) /
                   4;
        };
        double r = from;
        langer_term<Scalar> term = term_at(r);
        double depth = 0;
        for (double step = longest_step(r) / 16; m_direction * (limit - r) > 0;) {
            const double next = step < std::abs(limit - r) ? r + m_direction * step : limit;
            const langer_term<Scalar> next_term = term_at(next);
            if (step * rate(next, next_term) > 2 && step > 16 * eps * std::abs(r)) {
                step /= 2;
                continue;
            }
            const double least = (std::min)(rate(r, term), rate(next, next_term));
            depth = least > 0 ? depth + least * step : 0;
            if (next != limit && depth > wanted_depth)
                return edge{next, m_origin.value_or(next - m_direction * longest_step(next))};
            // The change of q whose effect would fade to round-off.
            const double allowed = std::pow(eps / 2, 1 - depth / wanted_depth) * std::real(term.q);
            if (m_origin && allowed >= 0 && is_level(term, next_term, allowed) &&
                stays_level(next, next_term, allowed))
                return edge{next, m_origin, rounding_of_rate(next_term) / distance(next),
                            next_term.q == 0.0};
            r = next;
            term = next_term;
            step = (std::max)((std::min)(2 * step, longest_step(r)), 4 * eps * std::abs(r));
        }
        return std::nullopt;
    }

    bool is_forbidden(std::size_t i) const
    {
        const double excess = std::real(m_samples.effective()[i]) - m_high;
        return excess > 0 ||
               (m_origin &&
                std::real(m_problem.langer(m_samples.radii[i], *m_origin, excess).q) >= 0);
    }

private:
    double distance(double r) const { return std::abs(r - *m_origin); }

    /// Or, if the survey has stopped short of 0, a point as close as it would have come.
    double nearest_sample() const
    {
        const double sample = std::abs(m_samples.radii[m_samples.from_end(m_direction)]);
        return -m_direction * (std::min)(sample, 1e-12 * m_problem.length);
    }

    /// Without an origin, q is V - E.
    langer_term<Scalar> term_at(double r) const
    {
        const Scalar excess = m_problem.effective(r) - m_high;
        return m_origin ? m_problem.langer(r, *m_origin, excess) : langer_term<Scalar>{excess, 0};
    }

    /// The growth for each unit of r.
    double rate(double r, const langer_term<Scalar>& term) const
    {
        return std::sqrt((std::max)(std::real(term.q), 0.0)) / (m_origin ? distance(r) : 1);
    }

    /// The error of the root of q. A q that counts as level may be off by three times its noise.
    static double rounding_of_rate(const langer_term<Scalar>& term)
    {
        return 3 * term.noise / (term.q == 0.0 ? 1 : 2 * std::sqrt(size_of(term.q)));
    }

    static bool is_level(const langer_term<Scalar>& a, const langer_term<Scalar>& b, double allowed)
    {
        return size_of(a.q - b.q) <=
               allowed + (std::max)(a.noise, b.q == 0.0 ? 3 * b.noise : b.noise);
    }

    /// Whether q stays as it is at r, at all the energies, from there to the end of the survey. The
    /// solution is then so nearly a power that little depth is needed.
    bool stays_level(double r, const langer_term<Scalar>& term, double allowed) const
    {
        // A q that is barely above its noise may yet reach 0.
        if (std::real(term.q) < 0 || (term.q != 0.0 && size_of(term.q) < 16 * term.noise) ||
            square(distance(r)) * (m_high - m_low) > allowed + term.noise)
            return false;
        const std::size_t here = m_samples.index_of(r);
        const std::size_t count = m_direction > 0 ? m_samples.radii.size() - here : here + 1;
        for (std::size_t n = 0; n < count; ++n) {
            const std::size_t i = m_direction > 0 ? here + n : here - n;
            const Scalar excess = m_samples.effective()[i] - m_high;
            if (!is_level(term, m_problem.langer(m_samples.radii[i], *m_origin, excess), allowed))
                return false;
        }
        return true;
    }

    [[noreturn]] void fail_singular() const
    {
        fail<unsuitable_system>(
            "the potential is too singular at ", m_end == 0 ? "the origin, " : "",
            name_of_end(m_direction), " = ", m_end,
            ": at a distance d it attracts more strongly than -1 / (4 d^2). Move ",
            name_of_end(m_direction), " off the pole, to give it a hard core.");
    }

    const survey<Scalar>& m_samples;
    const equation<Scalar>& m_problem;
    int m_direction;
    double m_point;
    double m_low;
    double m_high;
    double m_end;
    bool m_is_singular;
    /// The point from which Langer's d is measured, if his rule applies.
    std::optional<double> m_origin;
};

/// The limit of V towards an end. It is infinite if V confines there, or if the end is finite.
template <class Real>
double limit_of_potential(const survey<Real>& samples, int direction)
{
    const equation<Real>& problem = samples.problem;
    if (std::isfinite(problem.end(direction)) || problem.condition(direction).overflows)
        return infinity;
    const std::size_t i = samples.from_end(direction);
    const double last = samples.potential[i];
    const double before = samples.potential[samples.index_of(samples.radii[i] / 4)];
    if (last == 0 || std::abs(last) < 0.99 * std::abs(before))
        return 0;
    if (std::abs(last - before) <= 4 * eps * std::abs(last))
        return last;
    if (!(last > before && last > 0))
        fail<unsuitable_system>(
            "the potential neither settles nor rises at large ", direction < 0 ? "negative " : "",
            "r, so no state is bound. Give a finite ", name_of_end(direction), ".");
    return infinity;
}

/// The part of a potential that is left out.
struct tail
{
    double begin;
    /// The integral of r^power abs(V - coulomb / r) beyond `begin`.
    double integral;
};

/// The longest tail whose integral is within `budget`, for a power of 0, 1 or 2. There is none if V
/// falls too slowly.
template <class Scalar>
std::optional<tail> negligible_tail(const survey<Scalar>& samples, int power, double budget)
{
    const auto integrand = [&](std::size_t i) -> double {
        const double r = samples.radii[i];
        return samples.short_range(i) * (power == 0 ? 1 : power == 1 ? r : r * r);
    };
    std::size_t i = samples.radii.size() - 1;
    if (samples.problem.right.overflows)
        fail_potential_not_finite(samples.radii[i], false);
    // Beyond the samples, the integrand is taken to fall no more slowly than r^-1.1.
    double integral = std::isinf(samples.problem.r_cut) ? 10 * integrand(i) * samples.radii[i] : 0;
    if (integral > budget)
        return std::nullopt;
    for (; i > 1; --i) {
        const double part =
            (std::max)(integrand(i), integrand(i - 1)) * (samples.radii[i] - samples.radii[i - 1]);
        if (integral + part > budget)
            break;
        integral += part;
    }
    const bool is_whole = i + 1 == samples.radii.size() && std::isfinite(samples.problem.r_cut);
    return tail{is_whole ? samples.problem.r_cut : samples.radii[i], integral};
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
