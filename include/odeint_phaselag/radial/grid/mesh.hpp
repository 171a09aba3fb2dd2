/// \file
/// Divides an interval into sectors, on each of which the potential is a polynomial.

#ifndef ODEINT_PHASELAG_RADIAL_GRID_MESH_HPP
#define ODEINT_PHASELAG_RADIAL_GRID_MESH_HPP

// The integration sees only the polynomials. So it has its full order on every sector, whatever V
// is, and comparing two grids there is a sound measure of its error. A jump that is not stated is
// located, and a kink ends up in a sector so narrow that it does no harm.

#include <odeint_phaselag/radial/grid/domain.hpp>
#include <odeint_phaselag/radial/numerics/chebyshev.hpp>

#include <boost/range/adaptor/reversed.hpp>

namespace odeint_phaselag::detail::radial {

/// The largest local rate times the step. The method is stable up to here even if it is not fitted.
inline constexpr double largest_v = 0.7;

/// With this local rate times the step, and this many steps for each term of V, the method is exact
/// to round-off. That ends all refinement, even where a solution dips inside a sector, as it does
/// between two wells, and so magnifies its rounding errors.
inline constexpr double exact_v = 0.02;
inline constexpr double exact_steps = 24;

/// Of two grids, the finer gives the result. Its error is about 1/25 of the difference between
/// them, and is counted as 1/4.
inline constexpr double grid_ratio = 1.5;
inline constexpr double error_share = 0.25;

/// Two grids show less than half of the error in about 1 sector of 100. A third between them makes
/// that 1 in 10,000. The error is about 1/5 of its difference from the finest, and is counted as
/// 3/2.
inline constexpr double middle_ratio = 1.2;
inline constexpr double middle_share = 1.5;

/// Energies within this factor share a mesh.
inline constexpr double band_ratio = 4;

/// What a mesh is made for.
struct mesh_plan
{
    /// A plan that is the same for every accuracy serves as its own planner.
    mesh_plan operator()(double /*accuracy*/) const { return *this; }

    edge inner{};
    edge outer{};
    /// The range of energies.
    double low = 0;
    double high = 0;
    /// An error dV over a width w turns the solution by about dV w L, where L is the length over
    /// which the solution changes. That may be this much in each sector.
    double accuracy = 0;
    /// L is the local length, but within these limits.
    double shortest = 0;
    double longest = infinity;
    /// A sector of fewer radians is not divided to save steps, since a new start would cost more.
    double least_phase = 32;
    /// The largest imaginary part of an energy.
    double absorption = 0;
};

template <class Scalar>
struct sector
{
    double width() const { return right - left; }

    /// The largest abs(V - E).
    double excess(double energy) const
    {
        return (std::max)(highest - energy, energy - lowest) + absorption;
    }

    /// A wave number that makes y and y' comparable.
    double wave_number(double energy) const
    {
        return std::sqrt(excess(energy) + 1 / (length * length));
    }

    /// No solution grows by much more than the exponential of this.
    double most_growth(double energy) const
    {
        return width() * std::sqrt((std::max)(highest - energy, 0.0) + absorption);
    }

    double left = 0;
    double right = 0;
    /// equation::local_length at the end that is further from 0.
    double length = 0;
    /// V with the centrifugal term.
    chebyshev_series<Scalar> series{};
    Scalar left_value{};
    Scalar right_value{};
    /// The range of its real part, and the largest size of its imaginary part.
    double lowest = infinity;
    double highest = -infinity;
    double absorption = 0;
    /// Errors of the series: one that narrower sectors would lessen, and one that they would not.
    double model_error = 0;
    double round_off = 0;
    /// The least values of hardy_potential from which it rises, and to which it falls.
    double rises_from = infinity;
    double falls_to = infinity;
};

/// The largest difference between a series for the effective potential and its samples.
template <class Scalar>
double survey_misfit(const survey<Scalar>& samples, const chebyshev_series<Scalar>& series,
                     double left, double right)
{
    const std::size_t first = samples.index_of(std::nextafter(left, right));
    std::vector<Scalar> fitted((std::max)(samples.index_of(right), first) - first);
    series.evaluate(left, right - left, &samples.radii[first], fitted.data(), fitted.size());
    double misfit = 0;
    for (std::size_t i = 0; i < fitted.size(); ++i)
        misfit = (std::max)(misfit, size_of(fitted[i] - samples.effective()[first + i]));
    return misfit;
}

template <class Scalar>
class mesh_builder
{
public:
    mesh_builder(const survey<Scalar>& samples, const mesh_plan& plan)
        : m_samples(samples), m_plan(plan)
    {
    }

    std::vector<sector<Scalar>> build()
    {
        const double from = snapped(m_plan.inner.r);
        // The ends that are still ahead, with the nearest last.
        std::vector<double> ends{snapped(m_plan.outer.r)};
        for (const double r : boost::adaptors::reverse(m_samples.problem.breakpoints))
            if (r > from && r < ends[0])
                ends.push_back(r);
        while (!ends.empty()) {
            sector<Scalar> part{m_sectors.empty() ? from : m_sectors.back().right, ends.back()};
            if (const std::optional<double> division = fit(part)) {
                ends.push_back(*division);
            } else {
                add(part);
                ends.pop_back();
            }
        }
        return std::move(m_sectors);
    }

private:
    static constexpr std::size_t sector_limit = 60000;

    /// A sample beside a breakpoint stands for it. Else a tall barrier would end a little late.
    double snapped(double end) const
    {
        for (const double r : m_samples.problem.breakpoints)
            if (!is_clearly_before(r, end) && !is_clearly_before(end, r))
                return r;
        return end;
    }

    void add(const sector<Scalar>& part)
    {
        m_steps += part.width() * std::sqrt(part.excess(m_plan.high)) / largest_v;
        if (m_sectors.size() < sector_limit && m_steps <= step_limit)
            return m_sectors.push_back(part);
        refuse_ripple(m_samples, part.left);
        if (m_steps < 4.0 * sector_limit)
            m_samples.problem.fail_rough(part.left);
        const double energy = m_plan.high + m_samples.problem.offset;
        if (const double size = part.excess(m_plan.high); size > 100 * std::abs(energy))
            fail<tolerance_error>(
                "at E = ", energy, " the work would pass the limit of ", step_limit,
                " steps, since V has a size of ", size, " near r = ", part.right,
                ". Check its formula there, or leave that part out with r_min or r_max.");
        fail_work(energy, ", since the wave must be followed to r = ", m_plan.outer.r);
    }

    /// Fills in the sector, or returns the radius at which it must be divided.
    std::optional<double> fit(sector<Scalar>& part)
    {
        chebyshev_row<double> radii = chebyshev_points(part.left, part.right);
        const double first = m_samples.beside(part.left, 1);
        const double last = m_samples.beside(part.right, -1);
        for (double& r : radii)
            r = (std::min)((std::max)(r, first), last);
        chebyshev_row<Scalar> values;
        m_samples.problem.effective(radii.data(), values.data(), values.size());
        const double variation = measure_range(part, values);

        const double inner = (std::min)(std::abs(part.left), std::abs(part.right));
        const double outer = (std::max)(std::abs(part.left), std::abs(part.right));
        part.length = m_samples.problem.local_length(outer);
        // 0 is approached more closely than other points only if it is an end.
        const bool is_line = m_samples.problem.r_min < 0 && m_samples.problem.r_max > 0;
        const double spacing = eps * (is_line ? part.length : outer);
        const bool divisible = part.width() > 32 * spacing;
        const double middle = inner > 0 && outer > 4 * inner
                                  ? std::copysign(std::sqrt(inner) * std::sqrt(outer), part.left)
                                  : part.left + part.width() / 2;
        if (divisible && is_uneven(part))
            return find_jump(radii, values, 16 * spacing).value_or(middle);

        // Rounding the radii disturbs the values too.
        const double size = (std::max)(part.highest, -part.lowest) + part.absorption;
        const double rounding = size > 0 ? eps * size + m_samples.problem.rounding : 0;
        const double noise = 16 * (rounding + eps * variation * outer / part.width());
        const double allowed = m_plan.accuracy / part.width() /
                               std::clamp(part.length, m_plan.shortest, m_plan.longest);
        part.series = chebyshev_series<Scalar>(values);
        double error = part.series.error();
        if (divisible && error > (std::max)(allowed, noise))
            return find_jump(radii, values, 16 * spacing).value_or(middle);

        part.series.truncate(rounding / 4);
        const double dropped = part.series.truncate(allowed / 64);
        error = (std::max)(error,
                           survey_misfit(m_samples, part.series, part.left, part.right) - dropped);
        if (divisible && error > (std::max)(allowed, noise))
            return middle;
        const bool is_noise = error <= noise || !divisible;
        part.model_error = dropped + (is_noise ? 0 : error);
        // Noise changes its sign from point to point, and mostly cancels.
        part.round_off = rounding / 2 + (is_noise ? error / 16 : 0);
        // Much of the effect of a pole lies between the two doubles next to it.
        if (part.width() < 1024 * spacing && is_at_pole(part, size)) {
            // No tolerance can be met across one that attracts as 1 / r does.
            if (-part.lowest * part.width() * part.length > 0.1)
                m_samples.problem.fail_rough(part.left);
            part.round_off += size;
        }
        find_wells(part, radii, values);
        return std::nullopt;
    }

    /// Where V jumps, if that makes the largest change between two points and is more than `margin`
    /// from the ends. Of all changes, only a jump keeps its size when its interval is halved.
    std::optional<double> find_jump(const chebyshev_row<double>& radii,
                                    const chebyshev_row<Scalar>& values, double margin) const
    {
        std::size_t i = 1;
        for (std::size_t j = 2; j < values.size(); ++j)
            if (size_of(values[j] - values[j - 1]) > size_of(values[i] - values[i - 1]))
                i = j;
        double r[2] = {radii[i - 1], radii[i]};
        Scalar v[2] = {values[i - 1], values[i]};
        for (double middle = 0; middle = (r[0] + r[1]) / 2, r[0] < middle && middle < r[1];) {
            const double change = size_of(v[1] - v[0]);
            const Scalar value = m_samples.problem.effective(middle);
            const bool is_beyond = size_of(value - v[0]) > size_of(v[1] - value);
            r[is_beyond] = middle;
            v[is_beyond] = value;
            if (!(std::abs(size_of(v[1] - v[0]) - change) < change / 4))
                return std::nullopt;
        }
        const bool is_inside = r[1] - radii.front() > margin && radii.back() - r[1] > margin;
        return is_inside ? std::optional(r[1]) : std::nullopt;
    }

    /// Unlike a jump, a pole stands above the samples on both sides.
    bool is_at_pole(const sector<Scalar>& part, double size) const
    {
        const std::size_t before = m_samples.index_of(part.left - 1e4 * part.width());
        const std::size_t after = m_samples.index_of(part.left + 1e4 * part.width());
        return size > 2 * size_of(m_samples.effective()[before > 0 ? before - 1 : 0]) &&
               size > 2 * size_of(m_samples.effective()[after]);
    }

    /// Returns the total variation.
    static double measure_range(sector<Scalar>& part, const chebyshev_row<Scalar>& values)
    {
        part.left_value = values.front();
        part.right_value = values.back();
        double variation = 0;
        Scalar previous = values.front();
        for (const Scalar& value : values) {
            part.lowest = (std::min)(part.lowest, std::real(value));
            part.highest = (std::max)(part.highest, std::real(value));
            part.absorption = (std::max)(part.absorption, std::abs(std::imag(value)));
            variation += size_of(value - std::exchange(previous, value));
        }
        return variation;
    }

    /// Whether a solution grows too much in the sector, or one step size would be wasteful there.
    bool is_uneven(const sector<Scalar>& part) const
    {
        if (part.most_growth(m_plan.low) + part.width() * std::sqrt(m_plan.absorption) > 16)
            return true;
        const double fastest = part.excess(m_plan.high);
        return fastest * square(part.width()) > square(m_plan.least_phase) &&
               part.highest - part.lowest > fastest / 2;
    }

    /// Sets `rises_from` and `falls_to`.
    void find_wells(sector<Scalar>& part, const chebyshev_row<double>& radii,
                    const chebyshev_row<Scalar>& values) const
    {
        // A jump from the last sector is a rise or a fall too.
        const Scalar entry = m_sectors.empty() ? values[0] : m_sectors.back().right_value;
        double before = m_samples.problem.hardy_potential(radii[0], std::real(entry));
        for (std::size_t i = 0; i < radii.size(); ++i) {
            const double height = m_samples.problem.hardy_potential(radii[i], std::real(values[i]));
            if (height > before)
                part.rises_from = (std::min)(part.rises_from, before);
            if (height < before)
                part.falls_to = (std::min)(part.falls_to, height);
            before = height;
        }
    }

    const survey<Scalar>& m_samples;
    const mesh_plan& m_plan;
    std::vector<sector<Scalar>> m_sectors;
    double m_steps = 0;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_GRID_MESH_HPP
