/// \file
/// Decisions that the processes of a distributed state must take together.

#ifndef ODEINT_PHASELAG_PARALLEL_COMMUNICATOR_HPP
#define ODEINT_PHASELAG_PARALLEL_COMMUNICATOR_HPP

#include <boost/config.hpp>
#include <boost/core/no_exceptions_support.hpp>

#include <array>
#include <cstddef>
#include <exception>

namespace odeint_phaselag::detail {

enum class reduction
{
    maximum,
    sum
};

/// What a message-passing back end provides.
template <class Real>
class process_group
{
public:
    /// Combines `count` <= 7 values over all processes. Throws on all of them if one has deferred a
    /// failure.
    virtual void reduce(Real* values, std::size_t count, reduction how) = 0;
    /// Holds a local failure until the next reduction, so that no process leaves alone.
    virtual void defer(std::exception_ptr failure) = 0;

protected:
    ~process_group() = default;
};

/// The processes that share a state. Without a group there is only one, and nothing is exchanged.
template <class Real>
class communicator
{
public:
    explicit communicator(process_group<Real>* group = nullptr) : m_group(group) {}

    bool any(bool flag) const { return m_group ? maximum(Real(flag ? 1 : 0)) > 0 : flag; }

    Real maximum(const Real& value) const { return maximum(std::array<Real, 1>{value})[0]; }

    template <std::size_t N>
    BOOST_FORCEINLINE std::array<Real, N> maximum(const std::array<Real, N>& values) const
    {
        return m_group ? reduce(values, reduction::maximum) : values;
    }

    template <std::size_t N>
    std::array<Real, N> sum(const std::array<Real, N>& values) const
    {
        return m_group ? reduce(values, reduction::sum) : values;
    }

    /// Runs what may throw on one process alone. A reduction must follow before anything is
    /// committed.
    template <class Action>
    BOOST_FORCEINLINE void attempt(const Action& action) const
    {
        BOOST_TRY
        {
            action();
        }
        BOOST_CATCH(...)
        {
            if (!m_group) {
                BOOST_RETHROW
            }
            m_group->defer(std::current_exception());
        }
        BOOST_CATCH_END
    }

private:
    template <std::size_t N>
    std::array<Real, N> reduce(std::array<Real, N> values, reduction how) const
    {
        m_group->reduce(values.data(), N, how);
        return values;
    }

    process_group<Real>* m_group;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_PARALLEL_COMMUNICATOR_HPP
