/// \file
/// A system as the core sees it:  q' = mobility p,  p' = f(t, q),  on plain arrays.

#ifndef ODEINT_PHASELAG_CORE_DYNAMICS_HPP
#define ODEINT_PHASELAG_CORE_DYNAMICS_HPP

#include <odeint_phaselag/core/team.hpp>
#include <odeint_phaselag/util/config.hpp>
#include <odeint_phaselag/util/real.hpp>

namespace odeint_phaselag::detail {

/// Whether displacements of this size may be lost in sums within a functor, such as with the sites
/// of a lattice. The force at rest is then nothing but its round-off.
template <class Real>
bool may_be_round_off(const Real& length)
{
    return length < 65536 * epsilon<Real>();
}

/// What a probe needs of a run, and two spare rows that it may overwrite.
template <class Real>
struct probe_rows
{
    const Real* momentum;
    /// The inverse masses; null if all are 1.
    const Real* mobility;
    Real* force;
    Real* work;
};

/// The user's functor and state types stay behind this interface, so the core is compiled once for
/// each method and precision.
///
/// A functor of the first-order or Verlet kind is also handed momenta, which the force must ignore.
/// In running it gets decoys, so large that any dependence shows in the force at once.
template <class Real, class Time>
class dynamics
{
public:
    const team<Real>& crew() const { return m_crew; }

    dynamics& whole() { return *this; }

    /// Where the positions for the next evaluation are written.
    Real* position() const { return m_position; }

    /// f(t, position()). Valid until the next call of any member.
    BOOST_FORCEINLINE const Real* force(const Time& t)
    {
        return m_staged ? staged_force(t) : call(t);
    }

    /// Hands the functor these momenta from now on.
    virtual void show_momentum(const Real* momentum) = 0;

    /// Hands the functor decoys from now on, scaled to these momenta.
    virtual void show_decoys(const probe_rows<Real>& rows) = 0;

    /// Changes the sign of the decoys. Friction that saturates does not grow on them, but it jumps
    /// now, and the oscillation check sees that even if the friction is gone before the next probe.
    virtual void reverse_decoys() = 0;

    /// Checks the form of the system at position(), where `force` was just found with decoys.
    /// Throws if it is unsuitable; otherwise leaves the force in `rows.force`.
    virtual void probe(const Time& t, const Real* force, const probe_rows<Real>& rows) = 0;

    /// Whether one evaluation at (t, position(), momentum) is of the right form and gives `force`.
    virtual bool reproduces(const Time& t, const Real* force, const probe_rows<Real>& rows) = 0;

protected:
    explicit dynamics(team<Real> crew) : m_crew(crew) {}
    ~dynamics() = default;

    /// Calls the functor on its arguments as they stand. Unless staged, returns the force.
    virtual const Real* call(const Time& t) = 0;
    /// Copies position() into the arguments, calls the functor, and copies the force out.
    virtual const Real* staged_force(const Time& t) = 0;

    void set_position(Real* position, bool staged)
    {
        m_position = position;
        m_staged = staged;
    }

private:
    team<Real> m_crew;
    Real* m_position = nullptr;
    bool m_staged = false;
};

/// The state that a step is given, and where its result goes. The two may be the same.
template <class Real>
struct state_rows
{
    const Real* position_in;
    const Real* momentum_in;
    Real* position_out;
    Real* momentum_out;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_DYNAMICS_HPP
