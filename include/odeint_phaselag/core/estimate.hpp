/// \file
/// The frequency, when the user gives none: found from the start-up history, and then held.

#ifndef ODEINT_PHASELAG_CORE_ESTIMATE_HPP
#define ODEINT_PHASELAG_CORE_ESTIMATE_HPP

#include <odeint_phaselag/core/history.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// (omega h)^2 = -<d2 f, d2 y> / <d2 y, d2 y>, with the masses as the metric. A negative value,
/// typical of a start from rest, would spoil the rest of the run, and becomes 0.
template <class Real, std::size_t Steps>
Real rayleigh_quotient(const team<Real>& crew, const history_rows<Real, Steps>& rows,
                       const Real& peak)
{
    std::array<Real, 2> sums{};
    for (std::size_t i = 0; i < rows.size; ++i) {
        const Real metric = magnitude<Real>(rows.per_mass(i, Real(1)));
        for (std::size_t age = 1; age + 1 < Steps; ++age) {
            const Real& f = rows.force(age)[i];
            const Real bend = ((rows.force(age - 1)[i] - f) + (rows.force(age + 1)[i] - f)) / peak;
            const Real s = (f + rows.excess(age)[i]) / peak;
            sums[0] -= metric * s * bend;
            sums[1] += metric * s * s;
        }
    }
    crew.reduce(sums, reduction::sum);
    return sums[0] > 0 && sums[1] > 0 ? Real(sums[0] / sums[1]) : Real(0);
}

/// The squared amplitude of (d2 + shift)^3 f, relative to that of f: the nearest thing to the error
/// term that eight forces show. `w` weighs its value against its slope, so that the phase does not
/// matter.
template <class Real, std::size_t Steps>
Real misfit(const team<Real>& crew, const history_rows<Real, Steps>& rows, const Real& peak,
            const Real& shift, const Real& w)
{
    std::array<Real, 2> sums{};
    for (std::size_t i = 0; i < rows.size; ++i) {
        std::array<Real, 8> f{};
        for (std::size_t age = 0; age < f.size(); ++age) {
            f[age] = rows.force(age)[i] / peak;
            sums[1] += magnitude<Real>(rows.per_mass(i, f[age] * f[age])) / 8;
        }
        for (std::size_t left = f.size() - 2; left > 0; left -= 2)
            for (std::size_t j = 0; j < left; ++j)
                f[j] = (f[j] - f[j + 1]) + (f[j + 2] - f[j + 1]) + shift * f[j + 1];
        sums[0] +=
            magnitude<Real>(rows.per_mass(i, w * f[0] * f[0] + (f[0] - f[1]) * (f[0] - f[1])));
    }
    crew.reduce(sums, reduction::sum);
    return sums[0] / sums[1];
}

/// (omega h)^2 for a full history whose largest acceleration is `peak`. The quotient is wild where
/// several modes happen to cancel in the force, so it is lowered until fitting does no harm.
template <class Real, std::size_t Steps>
Real estimate_fit(const team<Real>& crew, const history_rows<Real, Steps>& rows, const Real& peak)
{
    Real w = rayleigh_quotient(crew, rows, peak);
    for (int round = 0; round < 32 && w > 0; ++round, w /= 2) {
        // 2 - 2 cos(omega h)
        const Real shift = w * (1 - w / 12 * (1 - w / 30));
        const Real fitted = misfit(crew, rows, peak, shift, w);
        // Noise, or a jump, has no frequency.
        if (!(100 * fitted < 1))
            return 0;
        if (fitted <= 2 * misfit(crew, rows, peak, Real(0), w))
            return w;
    }
    return 0;
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_ESTIMATE_HPP
