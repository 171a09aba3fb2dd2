/// \file
/// Decisions that the processes of a distributed state must take together.

#ifndef ODEINT_PHASELAG_CORE_TEAM_HPP
#define ODEINT_PHASELAG_CORE_TEAM_HPP

#include <array>
#include <cstddef>
#include <exception>

namespace odeint_phaselag::detail {

enum class reduction
{
    maximum,
    sum
};

/// The link between the processes that share a state.
template <class Real>
class communicator
{
public:
    /// Combines `count` <= 7 values over all processes. Throws on all if one has deferred a
    /// failure.
    virtual void reduce(Real* values, std::size_t count, reduction how) = 0;
    /// Holds a local failure until the next reduction, so that no process leaves alone.
    virtual void defer(std::exception_ptr failure) = 0;

protected:
    ~communicator() = default;
};

/// The processes that share a state. Without a communicator, every operation is free.
template <class Real>
class team
{
public:
    explicit team(communicator<Real>* link = nullptr) : m_link(link) {}

    bool any(bool flag) const { return m_link ? maximum(Real(flag ? 1 : 0)) > 0 : flag; }

    Real maximum(Real value) const
    {
        if (m_link)
            m_link->reduce(&value, 1, reduction::maximum);
        return value;
    }

    template <std::size_t N>
    void reduce(std::array<Real, N>& values, reduction how) const
    {
        if (m_link)
            m_link->reduce(values.data(), N, how);
    }

    /// Runs what may throw on one process alone. A reduction must follow before any commitment.
    template <class Action>
    void attempt(const Action& action) const
    {
        try {
            action();
        } catch (...) {
            if (!m_link)
                throw;
            m_link->defer(std::current_exception());
        }
    }

private:
    communicator<Real>* m_link;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_TEAM_HPP
