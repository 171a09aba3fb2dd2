/// \file
/// The scale against which steps of a fixed dt are judged.

#ifndef ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP
#define ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP

#include <odeint_phaselag/control/criteria.hpp>
#include <odeint_phaselag/control/samples.hpp>

#include <algorithm>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Keeps the recent fourth differences of the force, for a smoothness_criterion.
template <class Real>
class smoothness
{
public:
    /// Takes the scale from a full set of samples, of `size` values each.
    template <std::size_t Count>
    void start(const communicator<Real>& processes, const samples<Real, Count>& forces,
               std::size_t size, double fraction)
    {
        m_fraction = static_cast<Real>(fraction);
        m_recent.assign(size, Real(0));
        for (std::size_t i = 0; i < size; ++i)
            for (std::size_t last = 4; last < Count; ++last)
                update_max_abs(m_recent[i], forces.difference(4, last, i));
        m_floor = 0;
        for (std::size_t j = 0; j < Count; j += Count - 1)
            update(processes, forces[j]);
    }

    /// Takes the level of round-off from the largest force. A force that should be zero by symmetry
    /// is nothing but that.
    void update(const communicator<Real>& processes, const Real* force)
    {
        const Real size = processes.maximum(largest(force, m_recent.size()));
        m_floor = (std::max)(Real(32 * epsilon<Real>() * size), Real(m_floor / 2));
    }

    smoothness_criterion<Real> criterion(const Real& h)
    {
        return {m_recent.data(), m_floor, m_fraction, magnitude<Real>(h)};
    }

    /// Whether the differences of the samples that were given to start() fall fast enough for a
    /// multistep method to be worth a try.
    template <std::size_t Count>
    bool is_promising(const communicator<Real>& processes, const samples<Real, Count>& forces) const
    {
        const auto share = static_cast<Real>(correction_share);
        bool rough = false;
        for (std::size_t i = 0; i < m_recent.size() && !rough; ++i)
            rough = !(share * magnitude<Real>(forces.difference(Count - 1, Count - 1, i)) <=
                      m_fraction * m_recent[i] + m_floor +
                          256 * epsilon<Real>() * magnitude<Real>(forces[0][i]));
        return !processes.any(rough);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_recent, m_floor, m_fraction);
    }

private:
    buffer<Real> m_recent;
    Real m_floor = 0;
    Real m_fraction = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP
