/// \file
/// Gathers the forces from which the symmetric method starts with a new step.

#ifndef ODEINT_PHASELAG_CONTROL_RESAMPLING_HPP
#define ODEINT_PHASELAG_CONTROL_RESAMPLING_HPP

#include <odeint_phaselag/control/samples.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>

namespace odeint_phaselag::detail {

/// The forces come from the interpolant of the method in use, so they cost no evaluations. The
/// Adams method gives them at once. The symmetric method gives them over several steps, since its
/// interpolant is cheap and accurate only near its newest point.
template <class Real, std::size_t Count>
class resampling
{
public:
    bool is_planned() const { return m_spacing != 0; }
    bool is_complete() const { return m_forces.is_full(); }
    const Real& spacing() const { return m_spacing; }
    const samples<Real, Count>& forces() const { return m_forces; }

    /// The last sample is to be `steps_left` steps from now.
    void plan(const Real& spacing, int steps_left)
    {
        m_spacing = spacing;
        m_steps_left = steps_left;
        m_forces.clear();
    }

    /// The steps of the symmetric method that must pass before its own can change by this factor.
    static int steps_for(double factor)
    {
        return static_cast<int>(std::ceil((Count - 1) * factor));
    }

    void cancel() { plan(0, 0); }

    /// After plan(), and after each step of length h from then on. force_at(lapse, row) writes the
    /// force at `lapse` after the newest grid point.
    template <class Interpolant>
    BOOST_NOINLINE void gather(std::size_t size, const Real h, const Interpolant force_at)
    {
        while (!is_complete()) {
            const Real lapse =
                static_cast<Real>(m_steps_left) * h -
                static_cast<Real>(static_cast<int>(Count - 1 - m_forces.count())) * m_spacing;
            if (lapse / h > 0)
                break;
            force_at(lapse, m_forces.add(size));
        }
        --m_steps_left;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_spacing, m_steps_left, m_forces);
    }

private:
    Real m_spacing = 0;
    int m_steps_left = 0;
    samples<Real, Count> m_forces;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_RESAMPLING_HPP
