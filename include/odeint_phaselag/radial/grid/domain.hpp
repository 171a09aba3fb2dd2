/// \file
/// Where an integration starts and ends.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP

#include <odeint_phaselag/radial/grid/tail.hpp>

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
          m_span(high - low), m_high(high), m_end(m_problem.end(direction)),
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
        while (i != last &&
               (std::real(m_samples.effective()[i]) > m_high || std::real(term_of(i).q) >= 0))
            m_direction < 0 ? ++i : --i;
        const double from = m_direction < 0 ? (std::min)(m_samples.radii[i], m_point)
                                            : (std::max)(m_samples.radii[i], m_point);
        if (!m_origin)
            return walk(from, m_samples.beside(m_end, -m_direction), depth).value_or(edge{m_end});

        // Beyond the samples, the walk may go on by this factor.
        constexpr double reach = 1e30;
        const double d = distance(from);
        if (m_is_singular && (i == m_samples.from_end(m_direction) || d < 1e-9 * std::abs(m_end)) &&
            std::real(m_problem.langer(from, m_end, m_samples.effective()[i]).q) < -1e-6)
            fail_singular();
        const double limit =
            m_is_singular ? m_end - m_direction * (std::max)(d / reach, 16 * eps * std::abs(m_end))
                          : m_direction * reach * d;
        if (const std::optional<edge> start = walk(from, limit, depth))
            return *start;
        refuse_ripple(m_samples, limit);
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
            const double outer = (std::max)(std::abs(r), std::abs(from));
            return (m_origin ? distance(r) : m_problem.local_length(outer)) / 4;
        };
        double r = from;
        langer_term<Scalar> term = term_at(r);
        double depth = 0;
        double step = longest_step(r) / 16;
        for (int n = 0; n < most_steps && m_direction * (limit - r) > 0; ++n) {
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
            const double fading = std::exp(value_depth * (depth / wanted_depth - 1));
            const double allowed = fading * std::real(term.q);
            if (m_origin && allowed >= 0 && is_level(term, next_term, allowed) &&
                stays_level(next, next_term, allowed)) {
                // A q that counts as level may be off by some times its noise. Only about r = 0 is
                // that so little that a q of 0 can be taken as exact.
                const double root = std::sqrt(size_of(next_term.q));
                const double doubt = 6 * next_term.noise;
                const bool is_exact = root == 0 && !(m_is_singular && m_end != 0);
                const double error = is_exact ? doubt / 2 : doubt / (2 * root + std::sqrt(doubt));
                return edge{next, m_origin, error / distance(next), root == 0};
            }
            r = next;
            term = next_term;
            step = (std::max)((std::min)(2 * step, longest_step(r)), 4 * eps * std::abs(r));
        }
        return std::nullopt;
    }

private:
    /// Only a walk through a potential that keeps oscillating takes this many steps.
    static constexpr int most_steps = 100000;

    double distance(double r) const { return std::abs(r - *m_origin); }

    /// Where the effective potential is `value`. Without an origin, q is V - E.
    langer_term<Scalar> term_at(double r, const Scalar& value) const
    {
        return m_origin ? m_problem.langer(r, *m_origin, value - m_high)
                        : langer_term<Scalar>{value - m_high, 0};
    }

    langer_term<Scalar> term_at(double r) const { return term_at(r, m_problem.effective(r)); }

    langer_term<Scalar> term_of(std::size_t i) const
    {
        return term_at(m_samples.radii[i], m_samples.effective()[i]);
    }

    /// The growth for each unit of r.
    double rate(double r, const langer_term<Scalar>& term) const
    {
        return std::sqrt((std::max)(std::real(term.q), 0.0)) / (m_origin ? distance(r) : 1);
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
            square(distance(r)) * m_span > allowed + term.noise)
            return false;
        const std::size_t here = m_samples.index_of(r);
        const std::size_t count = m_direction > 0 ? m_samples.radii.size() - here : here + 1;
        for (std::size_t n = 0; n < count; ++n)
            if (!is_level(term, term_of(m_direction > 0 ? here + n : here - n), allowed))
                return false;
        return true;
    }

    [[noreturn]] void fail_singular() const
    {
        const char* const end = name_of_end(m_direction);
        fail<unsuitable_system>(
            "the potential is too singular at ", end, " = ", m_end,
            ": it attracts more strongly than -1 / (4 r^2). For a hard core, move ", end, ".");
    }

    const survey<Scalar>& m_samples;
    const equation<Scalar>& m_problem;
    int m_direction;
    double m_point;
    double m_span;
    double m_high;
    double m_end;
    bool m_is_singular;
    /// The point from which Langer's d is measured, if his rule applies.
    std::optional<double> m_origin;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_DOMAIN_HPP
