/// \file
/// Counts the poles of S in a region below the real axis, by the argument principle.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_POLE_COUNTER_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_POLE_COUNTER_HPP

// The mismatch is y' / y of the regular solution less that of the outgoing one, at the rim of the
// well. Its zeros are the poles of S. It is infinite at the real levels that have y = 0 there, and
// their nodes count those. It is also infinite next to each pole whose wave lies beyond the rim,
// which takes such a pole out of the count. On the real axis its imaginary part is negative, so it
// need not be followed there. Further down the narrow poles cancel against the levels, so it varies
// slowly however many there are.

#include <odeint_phaselag/radial/matching/well.hpp>

namespace odeint_phaselag::detail::radial {

/// A range of real parts, and one of depths below the real axis.
struct region
{
    double low;
    double high;
    double top;
    double bottom;
};

template <class Real>
class pole_counter
{
public:
    /// For the energies of `band`, down to a depth as great as the highest.
    pole_counter(const well<Real>& inside, const barrier& band)
        : m_outgoing(inside.outgoing(band.low, inside.accuracy)),
          m_integrator(inside.samples,
                       inside.open_plan(band.low, band.high, band.high, m_outgoing.start),
                       inside.accuracy / 256, pole_v),
          m_foot(inside.foot_boundary(m_integrator)),
          // Beyond the barrier, errors grow as exp(2 r Im k). They may take half of the digits.
          m_deepest_k(std::log(inside.accuracy) / -4 /
                      (std::max)(m_integrator.plan().outer.r - band.top, 0.0))
    {
    }

    /// The tail of V keeps the count from going deeper than this, and cuts a region off there.
    double reach(double energy) const
    {
        return 2 * m_deepest_k * std::sqrt(energy + square(m_deepest_k));
    }

    bool holds(const region& part, complex energy) const
    {
        const double depth = (std::max)(-energy.imag(), 0.0);
        return energy.real() >= part.low && energy.real() < part.high && depth >= part.top &&
               depth < (std::min)(part.bottom, reach(energy.real()));
    }

    /// The change of the energy that turns a free wave by a radian across the mesh.
    double radian(complex energy) const
    {
        return 2 * std::sqrt(std::abs(energy)) /
               (m_integrator.plan().outer.r - m_integrator.plan().inner.r);
    }

    int count(const region& part)
    {
        const sample first = sample_at(part.low, part.top);
        const sample second = sample_at(part.low, part.bottom);
        const sample third = sample_at(part.high, part.bottom);
        const sample last = sample_at(part.high, part.top);
        const double top =
            part.top > 0 ? turn(last, first) : last.real_angle() - first.real_angle();
        const double angle = turn(first, second) + turn(second, third) + turn(third, last) + top;
        return static_cast<int>(std::lround(angle / (2 * pi)));
    }

    /// Whether the mismatch has all but reached its value at the threshold, so that no pole is left
    /// below a region. With one, it would still change by about as much as k does.
    bool is_settled(const region& part)
    {
        const sample lowest = sample_at(part.low, 0);
        const auto is_same = [&lowest](const sample& other) -> bool {
            return std::abs(other.mismatch / lowest.mismatch - 1.0) < 0.25;
        };
        const sample highest = sample_at(part.high, 0);
        return highest.nodes == lowest.nodes && is_same(highest) &&
               is_same(sample_at(part.low, part.bottom));
    }

private:
    struct sample
    {
        /// On the real axis, it rises by 2 pi for each pole that is passed.
        double real_angle() const { return 2 * pi * nodes + std::abs(std::arg(mismatch)); }

        complex energy;
        complex mismatch;
        double nodes;
    };

    sample sample_at(double real, double depth)
    {
        const complex energy(real, -(std::min)(depth, reach(real)));
        m_integrator.fit(real, real, {0, -energy.imag()});
        m_integrator.run(m_solution, {real}, false, m_foot, {},
                         m_outgoing.inward_from(m_integrator.plan().outer, energy));
        const complex outer = m_solution.slopes[m_foot] / m_solution.values[m_foot];
        m_integrator.run(m_solution, {real}, true, m_foot, {true});
        return {energy, m_solution.slopes[m_foot] / m_solution.values[m_foot] + outer,
                static_cast<double>(m_solution.nodes[m_foot])};
    }

    /// The change of the argument of the mismatch along a side. A step may be half as long as its
    /// distance from the real axis, since whatever turns faster has died out there.
    double turn(const sample& from, const sample& to)
    {
        const complex middle = (from.energy + to.energy) / 2.0;
        const double step = std::abs(to.energy - from.energy);
        const complex change = std::log(to.mismatch / from.mismatch);
        if (std::abs(change) < 1 &&
            2 * step < radian(middle) - (std::max)(from.energy.imag(), to.energy.imag()))
            return change.imag();
        if (step < 4 * eps * std::abs(middle))
            fail<tolerance_error>("round-off makes it impossible to count the states near E = ",
                                  middle.real(), " above the threshold. Move E_high.");
        const sample between = sample_at(middle.real(), -middle.imag());
        return turn(from, between) + turn(between, to);
    }

    outgoing_wave<Real> m_outgoing;
    propagator<complex, Real> m_integrator;
    std::size_t m_foot;
    /// The greatest size of the imaginary part of k.
    double m_deepest_k;
    trace<complex> m_solution;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_POLE_COUNTER_HPP
