/// \file
/// The solution that goes outward at large r, for a complex energy.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_OUTGOING_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_OUTGOING_HPP

// Beyond V it is G + i F. In a long tail of V, its y' / y differs from theirs, w, by a smooth d
// with d' + 2 w d + d^2 = V - coulomb / r. Solving that for the second term, over and over, sums
// the WKB series. So the integration can start well inside the tail. It has to, since the solution
// of a broad state grows outward, and with it every error that is made there.

#include <odeint_phaselag/radial/grid/mesh.hpp>
#include <odeint_phaselag/radial/matching/coulomb.hpp>

namespace odeint_phaselag::detail::radial {

template <class Real>
class outgoing_wave
{
public:
    /// Finds the least radius from `nearest` on at which y' / y can be had to a relative accuracy.
    outgoing_wave(const survey<Real>& samples, double nearest, complex energy, double accuracy)
        : m_problem(samples.problem)
    {
        const double k = std::sqrt(std::abs(energy));
        const double growth = 2 * std::abs(std::sqrt(energy).imag());
        const double noise = 64 * (eps * std::abs(energy) + m_problem.rounding);
        // Steed's fraction is slow where k r is small.
        nearest = (std::max)(nearest, m_problem.coulomb == 0 ? 0 : 1 / k);
        std::size_t last = samples.radii.size() - 1;
        while (last > 0 && samples.short_range(last - 1) <= noise)
            --last;
        start.r = (std::max)((std::min)(samples.radii[last], m_problem.r_cut), nearest);

        // Errors grow steeply with the start. So it is tied to k, and not to a sample of V.
        const double rung = std::floor(std::log(k * start.r) / std::log(interval_ratio) - 0.5);
        double left = std::pow(interval_ratio, rung) / k;
        // Whatever the series does not account for, such as a jump, reflects the wave.
        complex outside = 0;
        for (; left > nearest; left /= interval_ratio) {
            const chebyshev_row<double> radii = chebyshev_points(left, just_below(start.r));
            chebyshev_row<Real> values;
            m_problem.effective(radii.data(), values.data(), values.size());
            const double misfit =
                survey_misfit(samples, chebyshev_series(values), left, radii.back());
            const auto [d, last_term] = correction(radii, energy);
            double error = start.slope_error + (std::max)(misfit - noise, 0.0) * (start.r - left) +
                           (std::max)(last_term + std::abs(d.back() - outside) - noise / k, 0.0);
            if (error > accuracy * k * std::exp(-growth * start.r))
                break;
            error *= error > 0 ? std::exp(growth * (start.r - left)) : 1;
            start = {left, std::nullopt, error};
            m_interval = radii;
            outside = d.front();
        }
        start.slope_error += noise / k / 16;
        // At the end of an interval, the derivatives magnify what the polynomial leaves out by up
        // to some thousands. The terms do not show that, but shorter intervals do.
        for (const double share : {0.8, 0.9})
            if (m_interval) {
                const double end = start.r + share * (m_interval->back() - start.r);
                const complex other = correction(chebyshev_points(start.r, end), energy).first[0];
                start.slope_error += 2 * std::abs(other - outside);
            }
    }

    /// The solution that goes inward from the outer end of a mesh. There is none if that end is not
    /// the start, but lies in an opaque barrier.
    std::optional<value_and_slope<complex>> inward_from(const edge& end, complex energy) const
    {
        if (end.origin)
            return std::nullopt;
        const complex d = m_interval ? correction(*m_interval, energy).first.front() : 0;
        return {{1, -free_log_slope(start.r, energy) - d}};
    }

    edge start;

private:
    static constexpr double interval_ratio = 1.5;

    complex free_log_slope(double r, complex energy) const
    {
        const complex k = std::sqrt(energy);
        return k * outgoing_ratio(m_problem.l, m_problem.coulomb / (2.0 * k), k * r);
    }

    /// d, and the size of its last term. The series is summed while its terms keep falling.
    std::pair<chebyshev_row<complex>, double> correction(const chebyshev_row<double>& radii,
                                                         complex energy) const
    {
        const double width = radii.back() - radii.front();
        chebyshev_row<Real> values;
        chebyshev_row<complex> w;
        m_problem.sample(radii.data(), values.data(), values.size());
        for (std::size_t i = 0; i < radii.size(); ++i)
            w[i] = free_log_slope(radii[i], energy);
        chebyshev_row<complex> d{};
        for (double last_term = infinity;;) {
            chebyshev_row<complex> next;
            chebyshev_series<complex> series(d);
            // Each derivative would magnify the noise in the last terms, and end the sum by chance.
            series.truncate(eps * (4 * size_of(d.front()) + size_of(w.front()) / 64));
            series.derivative(width).evaluate(radii[0], width, radii.data(), next.data(), d.size());
            double term = 0;
            for (std::size_t i = 0; i < d.size(); ++i) {
                const double rest = values[i] - m_problem.coulomb / radii[i];
                next[i] = (rest - next[i] - d[i] * d[i]) / (2.0 * w[i]);
                term = (std::max)(term, size_of(next[i] - d[i]));
            }
            if (!(term < 0.75 * last_term))
                return {d, last_term};
            d = next;
            last_term = term;
        }
    }

    const equation<Real>& m_problem;
    /// The points from the start outward on which d is found, if V has not ended there.
    std::optional<chebyshev_row<double>> m_interval;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_OUTGOING_HPP
