/// \file
/// Samples of the potential over its whole range, so that no feature is stepped over.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_SURVEY_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_SURVEY_HPP

#include <odeint_phaselag/radial/grid/equation.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <tuple>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// Up to here, the samples are close enough to show a smooth well of unit width.
inline constexpr double searched_radius = 0x1p18;

/// How many samples the octave that ends at `right` gets. The cost grows only with the logarithm of
/// the range.
inline double samples_per_octave(double right, double r_cut)
{
    if (right > r_cut)
        return 4;
    // Most potentials are written in units in which their features have a width of about 1.
    if (right > 1 && right <= searched_radius)
        return (std::max)(std::clamp(right / 2, 256.0, 1024.0), (std::min)(right / 64, 2048.0));
    if (right > 1 || std::isinf(r_cut))
        return 16;
    return right > 1e-4 * (std::min)(r_cut, 1.0) ? 16 : 2;
}

/// Ascending radii: even across a finite range, logarithmic towards 0 and infinity, and on both
/// sides of each breakpoint.
template <class Scalar>
std::vector<double> survey_radii(const equation<Scalar>& problem)
{
    constexpr double even_samples = 4096;
    const double first = problem.r_min > 0 ? problem.r_min : 1e-24 * (std::min)(problem.r_cut, 1.0);
    const double last =
        std::isinf(problem.r_max) ? outermost_radius * (std::max)(first, 1.0) : problem.r_max;
    const double even_density = even_samples / (problem.r_cut - problem.r_min);

    std::vector<double> radii;
    radii.reserve(2 * static_cast<std::size_t>(even_samples));
    double left = first;
    for (std::size_t part = 0; part <= problem.breakpoints.size(); ++part) {
        const double end = part < problem.breakpoints.size() ? problem.breakpoints[part] : last;
        radii.push_back(just_above(left));
        // An octave ends at end / 2^n.
        int octave = std::ilogb(end) - std::ilogb(left) + 1;
        for (double right = std::ldexp(end, -octave); octave >= 0; --octave, right *= 2) {
            const double width = right - left;
            if (width <= 1024 * eps * right)
                continue;
            const double wanted =
                (std::max)(samples_per_octave(right, problem.r_cut) * 2 * width / right,
                           right <= problem.r_cut ? even_density * width : 0);
            const int count = static_cast<int>(wanted) + 1;
            const double spacing = width / count;
            radii.resize(radii.size() + static_cast<std::size_t>(count));
            double* added = radii.data() + radii.size() - count;
            for (int i = 0; i < count; ++i)
                added[i] = left + (i + 0.5) * spacing;
            left = right;
        }
        radii.push_back(just_below(end));
        left = end;
    }
    return radii;
}

/// An equation with samples of its potential. They tell where a wave can be, and every polynomial
/// that stands for V must agree with them.
template <class Scalar>
class survey
{
public:
    /// Samples inward, as far as a wave of this energy can get from outside.
    survey(equation<Scalar> given, double energy)
        : problem(std::move(given)), radii(survey_radii(problem)), potential(radii.size())
    {
        sample_inward(energy);
        search_if_empty();
        follow_extremes();
        add_centrifugal_term();
    }

    /// From samples that were taken already, for l = 0.
    survey(equation<Scalar> given, std::vector<double> points, std::vector<Scalar> values)
        : problem(std::move(given)), radii(std::move(points)), potential(std::move(values))
    {
    }

    /// The samples of V with the centrifugal term.
    const std::vector<Scalar>& effective() const
    {
        return problem.l == 0 ? potential : m_effective;
    }

    /// The size of V - coulomb / r at sample i, or 0 if that is only round-off.
    double short_range(std::size_t i) const { return short_range(radii[i], potential[i]); }

    /// The index of the first sample at or beyond r, or of the last one.
    std::size_t index_of(double r) const
    {
        return static_cast<std::size_t>(std::lower_bound(radii.begin(), radii.end() - 1, r) -
                                        radii.begin());
    }

    /// Measures V and all energies from `level`.
    void set_offset(double level)
    {
        problem.offset = level;
        for (Scalar& value : potential)
            value -= level;
        add_centrifugal_term();
    }

    equation<Scalar> problem;
    std::vector<double> radii;
    std::vector<Scalar> potential;
    /// Whether V grows until it overflows, so that the samples end before r_max.
    bool overflows = false;

private:
    double short_range(double r, const Scalar& value) const
    {
        if (problem.coulomb == 0)
            return size_of(value);
        const double rest = size_of(value - problem.coulomb / r);
        return rest > 8 * eps * size_of(value) ? rest : 0;
    }

    bool is_finite_at(std::size_t i) const { return std::isfinite(size_of(potential[i])); }

    void sample_inward(double energy)
    {
        // A pocket behind a deeper barrier holds only resonances far narrower than round-off.
        constexpr double opaque = 100;
        constexpr std::size_t batch = 64;
        std::size_t first = radii.size();
        double depth = 0;
        double outer_rate = 0;
        bool all_finite = true;
        while (first > 0 && depth < opaque) {
            const std::size_t end = first;
            // Towards the origin the samples are far apart, and V may not bear a call too many.
            first -= (std::min)(first, first > 4 * batch ? batch : 4);
            problem.sample(&radii[first], &potential[first], end - first);
            for (std::size_t i = end; i-- > first && depth < opaque;) {
                all_finite &= is_finite_at(i);
                const double excess =
                    std::real(potential[i]) + problem.centrifugal(radii[i]) - energy;
                const double rate = excess > 0 && excess < infinity ? std::sqrt(excess) : 0;
                depth = rate > 0 && outer_rate > 0
                            ? depth + (std::min)(rate, outer_rate) * (radii[i + 1] - radii[i])
                            : 0;
                outer_rate = rate;
                if (depth >= opaque)
                    first = i;
            }
        }
        keep(first, radii.size());
        if (!all_finite)
            drop_non_finite_ends();
    }

    /// Formulas overflow far out and close to the origin. That does no harm where the solution is
    /// never needed, and an integration that does get there meets the value again and throws.
    void drop_non_finite_ends()
    {
        const auto inside = static_cast<std::size_t>(
            std::upper_bound(radii.begin(), radii.end(), problem.r_cut) - radii.begin());
        std::size_t end = inside;
        while (end > 0 && !is_finite_at(end - 1))
            --end;
        if (end == 0)
            fail_at(inside / 2);
        overflows = end < inside && inside == radii.size() &&
                    std::real(potential[end]) == infinity && std::real(potential[end - 1]) > 0;
        if (end < inside && !overflows)
            cut_off_at(end);
        std::size_t first = end;
        while (first > 0 && is_finite_at(first - 1))
            --first;
        if (first > 0 && radii[first - 1] > 1e-12 * (std::min)(problem.r_cut, 1.0))
            for (std::size_t i = 0; i < first; ++i)
                if (is_finite_at(i))
                    fail_at(first - 1);
        keep(first, overflows ? end : radii.size());
    }

    /// A tail such as exp(r) / (1 + exp(r))^2 turns to NaN long after it has died out.
    void cut_off_at(std::size_t end)
    {
        std::size_t last = end - 1;
        while (problem.coulomb == 0 && last > 0 && short_range(last) == 0)
            --last;
        if (last == 0 || !(short_range(last) * square(radii[last]) < 1e-40))
            fail_at(end);
        problem.r_cut = radii[end - 1];
        problem.sample(&radii[end], &potential[end], radii.size() - end);
    }

    [[noreturn]] void fail_at(std::size_t i) const
    {
        fail_potential_not_finite(radii[i], std::isnan(size_of(potential[i])));
    }

    void keep(std::size_t first, std::size_t end)
    {
        radii.resize(end);
        potential.resize(end);
        radii.erase(radii.begin(), radii.begin() + static_cast<std::ptrdiff_t>(first));
        potential.erase(potential.begin(), potential.begin() + static_cast<std::ptrdiff_t>(first));
    }

    /// A well with sharp edges leaves no trace in the samples beside it. If they show nothing at
    /// all, the range is searched closely enough for a well of unit width.
    void search_if_empty()
    {
        for (std::size_t i = 0; i < radii.size(); ++i)
            if (short_range(i) > 0)
                return;
        constexpr std::size_t batch = 256;
        constexpr double spacing = 0.5;
        std::array<double, batch> points{};
        std::array<Scalar, batch> values{};
        std::vector<std::pair<double, Scalar>> found;
        const double end = (std::min)(problem.r_cut, searched_radius);
        for (double r = (std::max)(radii.front(), 128.0); r < end;) {
            std::size_t count = 0;
            for (; count < batch && (r += spacing) < end; ++count)
                points[count] = r;
            problem.sample(points.data(), values.data(), count);
            for (std::size_t i = 0; i < count; ++i)
                if (short_range(points[i], values[i]) > 0)
                    found.emplace_back(points[i], values[i]);
        }
        insert(std::move(found));
    }

    /// Adds samples at the extremes that the first ones only hint at. A sample that stands far
    /// above a neighbour may be the foot of a narrow well, however small it is. And the bottom of
    /// a deep well, which bounds its levels, may lie far below the nearest sample.
    void follow_extremes()
    {
        const auto size = [this](double r, const Scalar& value) -> double {
            return short_range(r, value);
        };
        const auto depth = [this](double r, const Scalar& value) -> double {
            return -std::real(value) - problem.centrifugal(r);
        };
        std::vector<std::pair<double, Scalar>> found;
        for_each_maximum(size, [&](std::size_t i, double top, double lower_side) {
            if (top > 16 * lower_side)
                climb(i, size, found);
        });
        for_each_maximum(depth, [&](std::size_t i, double top, double lower_side) {
            if ((top - lower_side) * square(radii[i + 1] - radii[i - 1]) > 0.1)
                climb(i, depth, found);
        });
        insert(std::move(found));
    }

    void insert(std::vector<std::pair<double, Scalar>> found)
    {
        if (found.empty())
            return;
        for (std::size_t i = 0; i < radii.size(); ++i)
            found.emplace_back(radii[i], potential[i]);
        std::stable_sort(found.begin(), found.end(),
                         [](const auto& a, const auto& b) -> bool { return a.first < b.first; });
        radii.resize(found.size());
        potential.resize(found.size());
        for (std::size_t i = 0; i < found.size(); ++i)
            std::tie(radii[i], potential[i]) = found[i];
    }

    template <class Height, class Action>
    void for_each_maximum(const Height& height, const Action& action) const
    {
        const double* const r = radii.data();
        const Scalar* const values = potential.data();
        const std::size_t count = radii.size();
        double before = infinity;
        double here = infinity;
        for (std::size_t i = 0; i < count; ++i) {
            const double after = height(r[i], values[i]);
            if (BOOST_UNLIKELY(here > before && here >= after))
                action(i - 1, here, (std::min)(before, after));
            before = std::exchange(here, after);
        }
    }

    /// Bisects towards the maximum beside sample i.
    template <class Height>
    void climb(std::size_t i, const Height& height,
               std::vector<std::pair<double, Scalar>>& found) const
    {
        std::pair<double, Scalar> top{radii[i], potential[i]};
        double reach = (std::max)(radii[i + 1] - radii[i], radii[i] - radii[i - 1]);
        for (int halvings = 0; halvings < 16; ++halvings) {
            reach /= 2;
            for (const double r : {top.first - reach, top.first + reach}) {
                if (r <= radii[i - 1] || r >= radii[i + 1])
                    continue;
                Scalar value{};
                problem.sample(&r, &value, 1);
                if (std::isfinite(size_of(value)) &&
                    height(r, value) > height(top.first, top.second))
                    top = {r, value};
            }
        }
        if (top.first != radii[i])
            found.push_back(top);
    }

    void add_centrifugal_term()
    {
        if (problem.l == 0)
            return;
        m_effective = potential;
        for (std::size_t i = 0; i < radii.size(); ++i)
            m_effective[i] += problem.centrifugal(radii[i]);
    }

    std::vector<Scalar> m_effective;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_SURVEY_HPP
