/// \file
/// The frequency, when the user gives none: estimated at the start, and lowered if it does harm.

#ifndef ODEINT_PHASELAG_SYMMETRIC_ESTIMATE_HPP
#define ODEINT_PHASELAG_SYMMETRIC_ESTIMATE_HPP

// Time is counted in steps here, so a frequency appears as w = (omega h)^2. The second difference
// d2 multiplies a mode by -shift(w), and the filter d2 + shift(w) removes that mode. The error of a
// fitted method is a product of such filters, and that of the classical method a power of d2.

#include <odeint_phaselag/symmetric/history.hpp>
#include <odeint_phaselag/system/adapter.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>

namespace odeint_phaselag::detail {

/// 2 - 2 cos(omega h), to the accuracy that a comparison of errors needs.
template <class Real>
Real shift_for(const Real& w)
{
    return w * (1 - w * Real(Real(1) / 12) * (1 - w * Real(Real(1) / 30)));
}

/// (d2 + shift) x
template <class Real, std::size_t N>
BOOST_FORCEINLINE std::array<Real, N - 2> filter(const std::array<Real, N>& x, const Real& shift)
{
    std::array<Real, N - 2> result;
    for (std::size_t j = 0; j < result.size(); ++j)
        result[j] = (x[j] - x[j + 1]) + (x[j + 2] - x[j + 1]) + shift * x[j + 1];
    return result;
}

/// Filters until two or three values are left, the first `Shifted` times with the shift.
template <std::size_t Shifted, class Real, std::size_t N>
std::array<Real, 2 + N % 2> filter_fully(const std::array<Real, N>& x, const Real& shift)
{
    if constexpr (N <= 3)
        return x;
    else
        return filter_fully < Shifted == 0
                   ? 0
                   : Shifted - 1 > (filter(x, Shifted == 0 ? Real(0) : shift), shift);
}

/// Finds and reviews the frequency from a full history.
template <class Method, class Real>
class frequency_estimate
{
    static constexpr std::size_t steps = Method::steps;

public:
    /// `peak` is the largest acceleration, and must be positive.
    frequency_estimate(const communicator<Real>& processes,
                       const history_rows<const Real, steps>& rows, const Real& peak)
        : m_processes(processes), m_rows(rows), m_peak(peak)
    {
    }

    /// -<d2 f, d2 y> / <d2 y, d2 y>, with the masses as the metric: w for a single mode. A negative
    /// value, typical of a start from rest, becomes 0.
    Real rayleigh_quotient() const
    {
        std::array<Real, 2> sums{};
        const Real scale = 1 / m_peak;
        for (std::size_t i = 0; i < m_rows.size; ++i) {
            const Real metric = metric_of(i);
            const std::array<Real, steps> f = forces<steps>(i);
            const std::array<Real, steps - 2> bend = filter(f, Real(0));
            for (std::size_t age = 1; age + 1 < steps; ++age) {
                const Real s = (f[age] + m_rows.excess(age)[i]) * scale;
                sums[0] -= metric * s * (bend[age - 1] * scale);
                sums[1] += metric * s * s;
            }
        }
        sums = m_processes.sum(sums);
        return sums[0] > 0 && sums[1] > 0 ? Real(sums[0] / sums[1]) : Real(0);
    }

    /// The quotient is wild where several modes happen to cancel in the force. This halves it until
    /// the fit does no harm to the system as a whole.
    Real lower_for_system(Real w) const
    {
        for (int round = 0; round < most_halvings && w > 0; ++round, w /= 2) {
            const auto [fitted, classical, size] = misfits(w);
            // Noise, or a jump, has no frequency.
            if (!(100 * fitted < size))
                return 0;
            if (fitted <= 2 * classical)
                return w;
        }
        return 0;
    }

    /// Halves w until the fit does no harm to any one coordinate. `momentum` is that at the newest
    /// grid point, which is `age` steps into the run.
    Real lower_for_coordinates(Real w, const Real* momentum, const Real& h, const Real& age) const
    {
        for (int round = 0; round < most_halvings; ++round, w /= 2) {
            bool harmful = false;
            for (std::size_t i = 0; i < m_rows.size && !harmful && can_harm(w); ++i)
                harmful = harms(i, w, momentum[i] / h, age);
            if (!m_processes.any(harmful))
                return w;
        }
        return 0;
    }

    /// A fit that suits a fast mode detunes a slow one, and that error grows with the run, while
    /// the classical error of a driven fast mode does not. Once it could be the larger, this gives
    /// the w of the slow mode. `force` is the one that follows the history.
    Real lower_for_slow_mode(const Real& w, const Real* force, const Real& age) const
    {
        Real lowest = w;
        for (std::size_t i = 0; i < m_rows.size && can_harm(w); ++i) {
            std::array<Real, 9> f;
            f[0] = force[i];
            for (std::size_t j = 1; j < f.size(); ++j)
                f[j] = m_rows.force(j - 1)[i];
            lowest = (std::min)(lowest, slow_mode(f, w, age, round_off(i)));
        }
        return w - m_processes.maximum(w - lowest);
    }

private:
    static constexpr int most_halvings = 32;

    template <std::size_t Count>
    std::array<Real, Count> forces(std::size_t i) const
    {
        std::array<Real, Count> f;
        for (std::size_t age = 0; age < Count; ++age)
            f[age] = m_rows.force(age)[i];
        return f;
    }

    Real metric_of(std::size_t i) const
    {
        return magnitude<Real>(per_mass(lanes<Real, 1>{i}, m_rows.inverse_mass, Real(1)));
    }

    /// Below this force, what a filter leaves may be round-off.
    Real round_off(std::size_t i) const
    {
        const Real metric = metric_of(i);
        return metric > 0 ? Real(256 * epsilon<Real>() * m_peak / metric) : safe_limit<Real>();
    }

    static Real power(const Real& x, std::size_t n)
    {
        return n == 0 ? Real(1) : x * power(x, n - 1);
    }

    /// Whether the fit changes the method by more than round-off.
    static bool can_harm(const Real& w)
    {
        return Method::fitted > 0 && power(w, Method::fitted) > epsilon<Real>();
    }

    /// The squared amplitudes of (d2 + shift)^3 f, of d2^3 f and of f, summed over all coordinates.
    std::array<Real, 3> misfits(const Real& w) const
    {
        // w weighs a value against its slope, so that the phase does not matter.
        const auto squared_amplitude = [&w](const std::array<Real, 2>& x) -> Real {
            return w * x[0] * x[0] + (x[0] - x[1]) * (x[0] - x[1]);
        };
        std::array<Real, 3> sums{};
        const Real shift = shift_for(w);
        const Real scale = 1 / m_peak;
        for (std::size_t i = 0; i < m_rows.size; ++i) {
            const Real metric = metric_of(i);
            std::array<Real, 8> f = forces<8>(i);
            for (Real& value : f) {
                value *= scale;
                sums[2] += metric * value * value / 8;
            }
            sums[0] += metric * squared_amplitude(filter_fully<3>(f, shift));
            sums[1] += metric * squared_amplitude(filter_fully<0>(f, shift));
        }
        return m_processes.sum(sums);
    }

    /// The error that a mode gathers is in proportion to its filtered momentum. This compares that
    /// for the fitted and the classical method.
    bool harms(std::size_t i, const Real& w, const Real& momentum, const Real& age) const
    {
        // The momenta half-way between the grid points.
        std::array<Real, steps + 1> p;
        p[0] = momentum + m_rows.force(0)[i] / 2;
        for (std::size_t j = 0; j < steps; ++j)
            p[j + 1] = p[j] - m_rows.force(j)[i];

        using std::sqrt;
        const Real v = sqrt(w);
        const auto amplitude = [&](const std::array<Real, 3>& x) -> Real {
            const Real force = (magnitude<Real>(x[0] - x[1]) + magnitude<Real>(x[1] - x[2])) / 2;
            // Momentum that no force has brought about is a uniform drift, which is exact.
            return force + v * (std::min)(magnitude<Real>(x[1]), Real(force * (age + 8 / v)));
        };
        const Real shift = shift_for(w);
        return amplitude(filter_fully<Method::fitted>(p, shift)) >
               3 * amplitude(filter_fully<0>(p, shift)) + round_off(i) +
                   power(Real(4), Method::k) * epsilon<Real>() * magnitude<Real>(momentum);
    }

    /// The w of a slow mode that the fit has harmed for too long; otherwise the fit's own.
    static Real slow_mode(const std::array<Real, 9>& f, const Real& w, const Real& age,
                          const Real& noise)
    {
        // Second differences show the fastest mode, which is then filtered out.
        const std::array<Real, 7> second = filter(f, Real(0));
        const std::array<Real, 5> fourth = filter(second, Real(0));
        const Real size = largest(second.data(), second.size());
        if (!(size > noise))
            return w;
        std::array<Real, 2> sums{};
        for (std::size_t j = 0; j < fourth.size(); ++j) {
            sums[0] -= fourth[j] / size * (second[j + 1] / size);
            sums[1] += second[j + 1] / size * (second[j + 1] / size);
        }
        if (!(sums[0] > w / 2 * sums[1]))
            return w;
        const Real fast = sums[0] / sums[1];
        const std::array<Real, 5> rest = filter(filter(f, fast), fast);

        // Below this w, a fit multiplies the error of a mode by more than 10.
        const Real slow = w / 3;
        const std::array<Real, 3> bend = filter(rest, Real(0));
        const Real level = magnitude<Real>(rest[2]);
        if (!(level > noise) || magnitude<Real>(bend[1]) > slow * level ||
            magnitude<Real>(filter(bend, Real(0))[0]) > slow * slow * level)
            return w;
        const Real own = (std::max)(Real(-bend[1] / rest[2]), Real(0));
        using std::sqrt;
        const Real fitted_error = power(w - own, Method::fitted) *
                                  power(own, Method::k - Method::fitted) * level / fast / fast *
                                  age;
        const Real fast_momentum =
            (magnitude<Real>(second[3]) + magnitude<Real>(second[2] - second[4]) / sqrt(4 * fast)) /
            (fast * sqrt(fast));
        return fitted_error > power(fast, Method::k) * fast_momentum ? own : w;
    }

    communicator<Real> m_processes;
    history_rows<const Real, steps> m_rows;
    Real m_peak;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_ESTIMATE_HPP
