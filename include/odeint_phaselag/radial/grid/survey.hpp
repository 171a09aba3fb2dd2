/// \file
/// Samples of the potential over its whole range, so that no feature is stepped over.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_SURVEY_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_SURVEY_HPP

#include <odeint_phaselag/radial/grid/sampling.hpp>

namespace odeint_phaselag::detail::radial {

/// An equation with samples of its potential. They tell where a wave can be, and every polynomial
/// that stands for V must agree with them.
template <class Scalar>
class survey
{
public:
    /// Samples inward, as far as a wave of this energy can get from outside.
    survey(equation<Scalar> given, double energy)
        : problem(std::move(given)), radii(survey_radii(problem, energy)), potential(radii.size())
    {
        sample_inward(energy);
        drop_non_finite_ends();
        search_if_empty(energy);
        follow_extremes();
        find_pole(-1, problem.left);
        find_pole(1, problem.right);
        problem.rounding = (std::max)(last_digit(-1), last_digit(1));
        add_centrifugal_term();
    }

    /// From samples that were taken already, for l = 0.
    survey(equation<Scalar> given, std::vector<double> points, std::vector<Scalar> values)
        : problem(std::move(given)), radii(std::move(points)), potential(std::move(values))
    {
    }

    /// The samples of V with the centrifugal term.
    const std::vector<Scalar>& effective() const { return problem.l > 0 ? m_effective : potential; }

    /// The size of V - coulomb / r at sample i, or 0 if that is only round-off.
    double short_range(std::size_t i) const { return short_range(radii[i], potential[i]); }

    /// The index of the first sample at or beyond r, or of the last one.
    std::size_t index_of(double r) const
    {
        return static_cast<std::size_t>(std::lower_bound(radii.begin(), radii.end() - 1, r) -
                                        radii.begin());
    }

    /// The index of the sample that is the n-th from an end, counting from 0.
    std::size_t from_end(int direction, std::size_t n = 0) const
    {
        return direction < 0 ? n : radii.size() - 1 - n;
    }

    /// The point next to r, in a direction, at which V may be called.
    double beside(double r, int direction) const
    {
        if (r != 0)
            return direction < 0 ? just_below(r) : just_above(r);
        const std::size_t i = index_of(0);
        const double sample = std::abs(radii[direction < 0 && radii[i] > 0 ? i - 1 : i]);
        // The survey of an opaque potential stops short of 0.
        return direction * (std::min)(sample, negligible_distance * problem.length);
    }

    /// The angle by which a wave turns between two radii, by the WKB rule and the samples alone.
    double phase(double energy, double from = -infinity, double to = infinity) const
    {
        double sum = 0;
        for (std::size_t i = index_of(from), end = index_of(to); i < end; ++i)
            if (const double excess = energy - (std::max)(effective()[i], effective()[i + 1]);
                excess > 0)
                sum += std::sqrt(excess) * (radii[i + 1] - radii[i]);
        return sum;
    }

    /// Beside larger terms, a tail is lost to rounding long before the last sample.
    bool is_faded(Scalar v) const { return size_of(v) < 1e3 * problem.rounding; }

    /// Measures V and all energies from `level`.
    void set_offset(double level)
    {
        problem.offset = level;
        problem.rounding += eps * std::abs(level);
        for (Scalar& value : potential)
            value -= level;
        add_centrifugal_term();
    }

    equation<Scalar> problem;
    std::vector<double> radii;
    std::vector<Scalar> potential;

private:
    /// Closer to an end than this share of the length, a formula for V may fail.
    static constexpr double negligible_distance = 1e-12;

    double short_range(double r, const Scalar& value) const
    {
        if (problem.coulomb == 0 || r < 0)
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
        while (first > 0) {
            const std::size_t end = first;
            // Towards the origin the samples are far apart, and V may not bear a call too many.
            first -= (std::min)(first, first > 4 * batch ? batch : 4);
            problem.sample(&radii[first], &potential[first], end - first);
            for (std::size_t i = end; i-- > first;) {
                const double excess =
                    std::real(potential[i]) + problem.centrifugal(radii[i]) - energy;
                if (!(excess > 0 && excess < infinity)) {
                    depth = outer_rate = 0;
                    continue;
                }
                if (outer_rate > 0)
                    depth += (std::min)(std::sqrt(excess), outer_rate) * (radii[i + 1] - radii[i]);
                outer_rate = std::sqrt(excess);
                if (depth >= opaque)
                    return keep(i, radii.size());
            }
        }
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
        problem.right.overflows = end < inside && inside == radii.size() && overflows(end, end - 1);
        if (end < inside && !problem.right.overflows) {
            require_died_out(1, end);
            problem.r_cut = radii[end - 1];
            problem.sample(&radii[end], &potential[end], radii.size() - end);
        }
        std::size_t first = end;
        while (first > 0 && is_finite_at(first - 1))
            --first;
        if (first > 0 && !(problem.r_min == 0 && is_at_end(-1, radii[first - 1])))
            for (std::size_t i = 0; i < first; ++i)
                if (is_finite_at(i))
                    fail_at(first - 1);
        problem.left.overflows = first > 0 && overflows(first - 1, first);
        if (first > 0 && std::isinf(problem.r_min) && !problem.left.overflows) {
            require_died_out(-1, first - 1);
            problem.left_cut = radii[first];
            problem.sample(radii.data(), potential.data(), std::exchange(first, 0));
        }
        keep(first, problem.right.overflows ? end : radii.size());
    }

    bool overflows(std::size_t i, std::size_t neighbour) const
    {
        return std::real(potential[i]) == infinity &&
               std::real(potential[neighbour]) * square(radii[neighbour]) > 1;
    }

    bool is_at_end(int direction, double r) const
    {
        const double end = problem.end(direction);
        return std::isfinite(end) &&
               std::abs(r - end) < negligible_distance * (problem.length + std::abs(end));
    }

    /// A tail such as exp(r) / (1 + exp(r))^2 turns to NaN long after it has died out.
    void require_died_out(int direction, std::size_t i) const
    {
        std::size_t last = direction < 0 ? i + 1 : i - 1;
        while (problem.coulomb == 0 && last != from_end(-direction) && short_range(last) == 0)
            direction < 0 ? ++last : --last;
        if (last == from_end(-direction) || !(short_range(last) * square(radii[last]) < 1e-40))
            fail_at(i);
    }

    /// A tail such as tanh(r)^2 - 1 falls in steps of the last digit of its terms, and then is 0.
    double last_digit(int direction) const
    {
        // A step is meant to be there if it has a larger r^2 V, or V is nowhere this much larger.
        constexpr double faint = 1e-7;
        constexpr double digits = 1e12;
        // So too unless the step before it is within this factor.
        constexpr double few = 16;
        std::size_t n = 0;
        while (n + 2 < radii.size() && short_range(from_end(direction, n)) == 0)
            ++n;
        const std::size_t i = from_end(direction, n);
        const double step = short_range(i);
        // What subtracting a Coulomb term leaves open.
        const double blur = problem.coulomb == 0 ? 0 : 8 * eps * size_of(potential[i]);
        if (n == 0 || step <= few * blur || !(step * square(radii[i]) < faint))
            return 0;
        const std::size_t last = n;
        double before = step;
        while (std::abs(before - step) <= blur && ++n < radii.size())
            before = short_range(from_end(direction, n));
        const auto is_large = [step](const Scalar& v) -> bool {
            return size_of(v) > digits * step;
        };
        const bool is_step = n > last + 1 && before < few * step;
        return is_step && std::any_of(potential.begin(), potential.end(), is_large) ? step : 0;
    }

    /// Notes whether V, with the centrifugal term, is unbounded at an end.
    void find_pole(int direction, end_condition& condition)
    {
        const double end = problem.end(direction);
        const std::size_t i = from_end(direction);
        const double distance = std::abs(radii[i] - end);
        if (std::isinf(end) || (end != 0 && !is_at_end(direction, radii[i])))
            return;
        const double size = size_of(potential[i]);
        const double width = (std::min)(problem.r_cut - problem.r_min, problem.length) / 2;
        const double further = end - direction * (std::min)(1000 * distance, width);
        if (is_at_end(direction, radii[i]))
            condition.is_singular =
                (end == 0 && (problem.l > 0 || square(distance) * size > eps)) ||
                size > 2 * size_of(sample_at(further));
        else
            condition.is_singular = condition.is_node();
        if (condition.is_singular && !condition.is_node())
            fail<unsuitable_system>("the potential is singular at ", name_of_end(direction), " = ",
                                    end, ", so the only boundary there is y = 0.");
        for (double d = 2 * distance; condition.is_singular && end != 0 && d < width; d *= 1.25)
            add_sample(end - direction * d);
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

    /// A well with sharp edges leaves no trace in the samples beside it. If they show nothing but a
    /// constant or a point charge, the range is searched closely.
    void search_if_empty(double energy)
    {
        const Scalar background = problem.coulomb == 0 ? potential.front() : 0;
        for (std::size_t i = 0; i < radii.size() && radii[i] < problem.r_cut; ++i)
            if (short_range(radii[i], potential[i] - background) > 0)
                return;
        // The narrowest well that is found, relative to its distance from 0 or to a finite range.
        constexpr double resolution = 1e-5;
        // Only a point charge gives an endless range a scale. Else 31 decades are searched. A
        // finite range may be far longer than the wavelength, if there is one.
        const double range = problem.r_cut - problem.r_min;
        const double bohr = problem.coulomb == 0 ? 0 : 2 / std::abs(problem.coulomb);
        const double k = std::sqrt(size_of(background) + (energy < infinity ? energy : 0));
        const double finite_step = (std::min)(resolution * range, k > 0 ? 0.5 / k : 1e-8 * range);
        const double least_step =
            (std::min)(std::isinf(range) ? bohr / 2 + 1e-20 : finite_step, 0.5);
        const double reach = bohr == 0 ? 1e11 : 0x1p18 * (std::max)(bohr, 1.0);
        const double limit = range < reach ? (std::max)(problem.r_cut, -problem.r_min) : reach;
        const double end = (std::min)({problem.r_cut, radii.back(), limit});
        std::array<double, 256> points{};
        std::array<Scalar, 256> values{};
        for (double r = (std::max)(radii.front(), -limit); r < end;) {
            const double step = (std::max)(resolution * std::abs(r), least_step);
            const auto count = static_cast<std::size_t>((std::min)((end - r) / step, 256.0));
            for (int i = 0; i < 256; ++i)
                points[static_cast<std::size_t>(i)] = r + (i + 0.5) * step;
            problem.sample(points.data(), values.data(), count);
            for (std::size_t i = 0; i < count; ++i)
                if (values[i] != background && short_range(points[i], values[i] - background) > 0)
                    add_sample(points[i]);
            r = count == 0 ? end : (std::max)(r + static_cast<double>(count) * step, just_above(r));
        }
    }

    /// Adds samples at the extremes that the first ones only hint at. A sample that stands far
    /// above a neighbour may be the foot of a narrow well, however small it is. And the bottom of
    /// a deep well, which bounds its levels, may lie far below the nearest sample.
    void follow_extremes()
    {
        const auto size = [this](double r, const Scalar& v) -> double { return short_range(r, v); };
        const auto depth = [this](double r, const Scalar& value) -> double {
            return -std::real(value) - problem.centrifugal(r);
        };
        climb_maxima(size, [](double top, double side, double) -> bool { return top > 16 * side; });
        climb_maxima(depth, [](double top, double side, double width) -> bool {
            return (top - side) * square(width) > 0.1;
        });
    }

    Scalar sample_at(double r) const
    {
        Scalar value{};
        problem.sample(&r, &value, 1);
        return value;
    }

    void add_sample(double r)
    {
        const auto place = std::upper_bound(radii.begin(), radii.end(), r);
        potential.insert(potential.begin() + (place - radii.begin()), sample_at(r));
        radii.insert(place, r);
    }

    template <class Height, class Test>
    void climb_maxima(const Height& height, const Test& is_steep)
    {
        double before = infinity;
        double here = infinity;
        for (std::size_t i = 0; i < radii.size(); ++i) {
            const double after = height(radii[i], potential[i]);
            if (BOOST_UNLIKELY(here > before && here >= after) &&
                is_steep(here, (std::min)(before, after), radii[i] - radii[i - 2]))
                climb(i - 1, height);
            before = std::exchange(here, after);
        }
    }

    /// Bisects towards the maximum beside sample i.
    template <class Height>
    void climb(std::size_t i, const Height& height)
    {
        std::pair<double, Scalar> top{radii[i], potential[i]};
        double reach = (std::max)(radii[i + 1] - radii[i], radii[i] - radii[i - 1]);
        for (int halvings = 0; halvings < 16; ++halvings) {
            reach /= 2;
            for (const double r : {top.first - reach, top.first + reach}) {
                if (r <= radii[i - 1] || r >= radii[i + 1])
                    continue;
                const Scalar value = sample_at(r);
                if (std::isfinite(size_of(value)) &&
                    height(r, value) > height(top.first, top.second))
                    top = {r, value};
            }
        }
        if (top.first != radii[i])
            add_sample(top.first);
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
