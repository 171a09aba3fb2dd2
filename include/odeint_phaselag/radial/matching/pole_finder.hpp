/// \file
/// Finds the poles of S that belong to the levels behind one barrier.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP

// A pole is where the Wronskian of the regular and the outgoing solution vanishes. A width that is
// lost in its rounding follows from the flux.

#include <odeint_phaselag/radial/matching/outgoing.hpp>
#include <odeint_phaselag/radial/matching/well.hpp>

namespace odeint_phaselag::detail::radial {

struct pole
{
    complex energy;
    /// A bound on the error of the energy. It is infinite if the search has failed.
    double error = 0;
    /// From the flux, unless that disagrees with the energy.
    double width = 0;
    /// Whether more than a third of its wave, out to the reflector, lies behind the top.
    bool is_inside = false;
};

/// The order in which to search. The hardest states are the highest and the lowest, and taking them
/// first makes a refusal come early.
template <class Index>
Index from_both_ends(Index turn, Index count)
{
    return turn % 2 == 0 ? count - 1 - turn / 2 : turn / 2;
}

template <class Real>
class pole_finder
{
public:
    /// For the energies of `range`, and a well that reaches to `rim`. That is the top of `range`,
    /// or else `reflector`, a breakpoint at the last barrier or jump. `barriers` go inward.
    pole_finder(const survey<Real>& samples, const std::vector<barrier>& barriers, double reflector,
                const barrier& range, double rim, double tolerance)
        : m_samples(samples), m_barriers(barriers), m_reflector(reflector), m_range(range),
          m_well(samples, range, rim), m_tolerance(tolerance)
    {
    }

    /// Appends the poles whose real parts lie in the range.
    void find_all(std::vector<pole>& poles)
    {
        const double high = m_range.high;
        const auto [first, end] = m_well.levels();
        const bool is_widest = m_well.rim() > m_range.top;
        std::vector<complex> extra_starts;
        std::vector<pole> failures;
        for (int i = 0; i < end - first; ++i) {
            const auto [level, spread] = m_well.locate(first + from_both_ends(i, end - first));
            const pole found = find(level, spread);
            // A search that strays to another level's pole shows that this level's lies deeper.
            const complex miss = found.energy - level;
            const bool strays = std::abs(miss) > 4 * (spread - miss.imag());
            if (strays && level < high)
                extra_starts.emplace_back(level, -(std::min)(std::abs(miss), level));
            if (found.error == infinity && !is_widest && is_in_range(found) &&
                m_well.can_screen(level)) {
                failures.push_back(found);
                extra_starts.emplace_back(level, -level);
            } else if (is_widest) {
                take_extra(found, poles);
            } else if (found.is_inside || !strays) {
                // A stray pole whose wave lies outside is left to its own level, if it has one.
                take(found, poles);
            }
        }
        const Real* beyond = &m_samples.effective()[m_samples.index_of(m_range.top)];
        // Attraction beyond the barrier can keep a pole above the threshold, with its level below.
        if (m_range.low < high / 256 &&
            *std::min_element(beyond, &m_samples.effective().back()) < 0)
            extra_starts.emplace_back(high / 256);
        const std::size_t taken = poles.size();
        for (const complex start : extra_starts)
            take_extra(find(start, start.real() / 1024), poles);
        search_deep(extra_starts, poles);
        // Each level whose search has failed needs a pole from the extra ones.
        if (poles.size() - taken < failures.size())
            accept(failures.back(), poles);
    }

private:
    /// A deep search starts this share of its energy below the real axis, and as far from others.
    static constexpr double deep_start = 1.0 / 16;
    /// A width has twice the error of its pole, and the flux may differ from it by twice that.
    static constexpr double error_factor = 6;
    /// An error may be this share of the distance to the next pole, or to the threshold.
    static constexpr double resolution = 1e-3;
    /// A step of the search counts if its error is below this share of the energy.
    static constexpr double trusted_error = 0.01;
    /// A mesh serves the energies within this share of its own.
    static constexpr double band = 0.125;
    /// Across thinner barriers than this, as in a lattice, a wave need not grow at all.
    static constexpr double thick_depth = 4;
    /// Behind a deeper barrier, a width underflows.
    static constexpr double width_depth = 400;
    /// A tail that oscillates without end is followed to this many times the size of the well.
    static constexpr double longest_tail = 4096;
    static constexpr int most_tries = 64;

    bool is_in_range(const pole& found) const
    {
        return found.energy.real() >= m_range.low && found.energy.real() < m_range.high;
    }

    void take(const pole& found, std::vector<pole>& poles)
    {
        if (found.error > 0 && found.error < infinity)
            m_known.push_back(found);
        if (is_in_range(found))
            accept(found, poles);
    }

    /// A pole that belongs to no level counts only if its wave lies inside, and it is new.
    void take_extra(const pole& found, std::vector<pole>& poles)
    {
        const auto is_same = [&found](const pole& other) -> bool {
            return std::abs(other.energy - found.energy) <= 4 * (other.error + found.error);
        };
        if (found.is_inside && std::none_of(poles.begin(), poles.end(), is_same))
            take(found, poles);
        else if (found.error > 0 && found.error < infinity)
            m_known.push_back(found);
    }

    /// Looks below the narrow poles for those that they screen: near each of `starts`, and at the
    /// end of the range, since the level of such a pole may lie many levels beyond that.
    void search_deep(std::vector<complex> starts, std::vector<pole>& poles)
    {
        m_is_deep = true;
        starts.emplace(starts.begin(), m_range.high);
        std::vector<double> tried;
        for (const complex start : starts) {
            const double energy = start.real();
            const auto is_near = [energy](double other) -> bool {
                return std::abs(other - energy) < deep_start * energy;
            };
            if (std::none_of(tried.begin(), tried.end(), is_near) && m_well.can_screen(energy)) {
                tried.push_back(energy);
                take_extra(find({energy, -deep_start * energy}, energy / 1024), poles);
            }
        }
    }

    /// The top of the barrier that traps an energy.
    double top_for(double energy) const
    {
        const auto traps = [energy](const barrier& next) -> bool { return energy < next.high; };
        return std::find_if(m_barriers.begin(), m_barriers.end() - 1, traps)->top;
    }

    /// Appends a pole, or refuses it.
    void accept(const pole& found, std::vector<pole>& poles) const
    {
        const double energy = found.energy.real() + m_samples.problem.offset;
        if (!(found.error < resolution * std::abs(found.energy)))
            fail<tolerance_error>("round-off decides the width of the state near E = ", energy,
                                  ": it is too close to the threshold, or too broad for the tail "
                                  "of V. Lower E_high, or give a finite r_max.");
        for (const pole& other : poles)
            if ((std::max)(found.error, other.error) >=
                resolution * std::abs(other.energy - found.energy))
                fail<tolerance_error>(
                    "round-off decides the width of the state near E = ", energy,
                    ": it is too close to another. Solve for one well at a time.");
        const double error = error_factor * found.error + eps * std::abs(m_samples.problem.offset);
        if (error > m_tolerance)
            fail_round_off(m_tolerance, energy, error, ", for a state of width ", found.width);
        poles.push_back(found);
    }

    /// The pole of the level within `spread` of `start`, or 0 if it lies below the threshold. So
    /// too if it is wider than its height, and round-off hides it. One above the range is not
    /// refined.
    pole find(complex start, double spread)
    {
        const double high = m_range.high;
        pole found{start};
        // The last mesh is made for the pole itself, since its width decides what the tail may add.
        bool is_close = false;
        for (int n = 0; n < most_tries && found.error < infinity; ++n) {
            if (found.energy.real() <
                1e-3 * (std::max)(std::abs(found.energy.imag()), start.real()))
                return {};
            if (m_is_deep && -found.energy.imag() > found.energy.real())
                return {};
            build(found.energy);
            while (is_close && converge(found, spread))
                if (found.energy.real() - (std::min)(found.error, band * high) > high ||
                    !m_shooting->integrator().refine())
                    return found;
            is_close = !is_close && converge(found, spread);
            if (!is_close && found.energy == m_energy)
                break;
        }
        return -2 * found.energy.imag() > found.energy.real() ? pole{} : pole{start, infinity};
    }

    void build(complex energy)
    {
        const double reach = band * std::abs(energy);
        std::size_t i = m_samples.radii.size() - 1;
        while (i > 0 && m_samples.effective()[i - 1] < std::abs(energy) - reach)
            --i;
        const double turn = (std::max)(m_samples.radii[i], 1.01 * m_well.rim());
        mesh_plan plan =
            m_well.make_plan(energy.real() - reach, energy.real() + reach, turn, width_depth);
        // A relative error of the outgoing wave moves the pole by that share of its width.
        const double share = m_tolerance / error_factor / std::abs(128 * energy.imag());
        m_outgoing.emplace(m_samples, turn, energy, (std::min)(share, m_well.accuracy()));
        if (!plan.outer.origin)
            plan.outer = m_outgoing->start;
        if (plan.outer.r > longest_tail * m_well.rim())
            refuse_ripple(m_samples);
        m_shooting.emplace(m_samples, plan, m_well.accuracy() / 256, pole_v);
        m_energy = energy;
    }

    /// The logarithm of the growth in the thick barriers before boundary b, by the WKB rule. It
    /// changes so fast with the energy that it would lead the search away from a broad pole. Far
    /// below the real axis, the wave grows in all sectors.
    complex growth_before(std::size_t b, complex energy)
    {
        const std::vector<sector<Real>>& sectors = m_shooting->integrator().sectors();
        complex sum = 0;
        for (std::size_t s = 0; s < b; ++s) {
            complex growth = 0;
            double depth = 0;
            for (; s < b && (m_is_deep || sectors[s].lowest > m_energy.real()); ++s) {
                growth += sectors[s].width() * std::sqrt(sectors[s].series.mean() - energy);
                depth += sectors[s].most_growth(m_energy.real());
            }
            sum += m_is_deep || depth > thick_depth ? growth : 0;
        }
        return sum;
    }

    /// Muller's method on the Wronskian, with that growth and the known poles divided out. Returns
    /// whether it has converged within the energies that the mesh serves, and then states its
    /// demands.
    bool converge(pole& found, double spread)
    {
        const trace<complex>& inner = m_shooting->inner();
        const trace<complex>& outer = m_shooting->outer();
        const edge end = m_shooting->integrator().plan().outer;
        const double inside = m_well.foot(m_shooting->integrator().plan().high) * (1 - 16 * eps);
        std::size_t b = 0;
        for (const sector<Real>& part : m_shooting->integrator().sectors())
            b += part.left < inside ? 1 : 0;
        complex x[3] = {0, found.energy + spread, found.energy - spread};
        complex f[3] = {};
        complex first_size = 0;
        for (int n = 0; n < most_tries; ++n) {
            const complex energy = n < 2 ? x[n + 1] : found.energy;
            std::optional<value_and_slope<complex>> start;
            if (!end.origin)
                start = {1, -m_outgoing->log_slope(energy)};
            m_shooting->integrator().fit(energy.real(), energy.real(), {0, -energy.imag()});
            m_shooting->run({energy.real()}, n >= 2, n >= 2, start, b);
            const meeting place = m_shooting->meet(0);
            const std::size_t m = place.boundary;
            const int exponent = inner.exponents[m] + outer.exponents[m] - outer.exponents[b];
            const complex size = exponent * std::log(2.0) - growth_before(b, energy);
            first_size = n == 0 ? size : first_size;
            // Dividing by the outgoing wave in the barrier hides the poles of the wells beyond it.
            complex factor = std::exp(size - first_size) / outer.values[b];
            for (const pole& other : m_known)
                if (!m_is_deep)
                    factor *= (m_energy + spread - other.energy) / (energy - other.energy);
            const complex w = inner.values[m] * outer.slopes[m] + inner.slopes[m] * outer.values[m];
            f[0] = std::exchange(f[1], std::exchange(f[2], factor * w));
            if (n < 2)
                continue;

            x[0] = std::exchange(x[1], std::exchange(x[2], energy));
            const complex secant = (f[2] - f[1]) / (x[2] - x[1]);
            const complex bend = (secant - (f[1] - f[0]) / (x[1] - x[0])) / (x[2] - x[0]);
            const complex slope = secant + bend * (x[2] - x[1]);
            const complex newton = -f[2] / slope;
            const auto step = 2.0 * newton / (1.0 + std::sqrt(1.0 + 4.0 * newton * bend / slope));
            if (!std::isfinite(size_of(step)))
                return false;
            // The change of the energy for an error of 1 in the angle that shooting measures.
            const double unit =
                std::abs(factor / slope) / std::sqrt(place.inner_weight * place.outer_weight);
            m_shooting->require_angle(0, place, infinity);
            found.error = unit * m_shooting->integrator().error() + eps * std::abs(energy);
            // A broad state magnifies errors, and a step that they decide would lead anywhere.
            if (const double trusted = trusted_error * std::abs(energy); found.error > trusted) {
                if (m_well.accuracy() < rough_accuracy &&
                    m_shooting->require_angle(0, place, trusted / unit / 2) == 0 &&
                    m_shooting->integrator().refine())
                    return converge(found, spread);
                found.error = infinity;
                return false;
            }
            found.energy += step * (std::min)(1.0, 2 * band * std::abs(energy) / std::abs(step));
            const double growth = std::imag(std::sqrt(found.energy) - std::sqrt(m_energy)) * end.r;
            if (std::abs(found.energy / m_energy - 1.0) > band || std::abs(growth) > 1)
                return false;
            if (std::abs(step) > found.error)
                continue;
            // Between points as close as the error, the slope may be noise, and the root with it.
            if (2 * found.error > spread)
                return converge(found, 8 * found.error);
            const double goal = m_well.accuracy() * (std::min)(energy.real(), 16 * spread);
            m_shooting->require_angle(0, place,
                                      (std::min)(m_tolerance / error_factor / 2, goal) / unit);
            m_shooting->require_shape(0, place, m_well.accuracy());
            const std::vector<wave_piece<complex>> pieces = m_shooting->joined(0, place);
            const double top = top_for(energy.real());
            double norm = 0;
            double surplus = 0;
            for (const wave_piece<complex>& piece : pieces) {
                const double part = piece.squared_integral();
                norm += part;
                surplus += piece.left < top ? 2 * part : piece.left < m_reflector ? -part : 0;
            }
            found.is_inside = surplus > 0;
            // The width times the integral of abs(y)^2 is twice the flux, Im conj(y) y'.
            const double y = std::abs(pieces.back().factor) / std::sqrt(norm);
            found.width = start ? -2 * start->slope.imag() * y * y : 0;
            if (std::abs(found.width + 2 * found.energy.imag()) > 4 * found.error)
                found.width = -2 * found.energy.imag();
            return true;
        }
        return false;
    }

    const survey<Real>& m_samples;
    const std::vector<barrier>& m_barriers;
    double m_reflector;
    barrier m_range;
    well<Real> m_well;
    double m_tolerance;
    std::vector<pole> m_known;
    /// Whether the search is below the narrow poles, which are then not divided out.
    bool m_is_deep = false;
    /// The energy for which the two below were made.
    complex m_energy;
    std::optional<outgoing_wave<Real>> m_outgoing;
    std::optional<shooting<complex>> m_shooting;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP
