/// \file
/// Working memory that is no part of an object's value.

#ifndef ODEINT_PHASELAG_UTIL_SCRATCH_HPP
#define ODEINT_PHASELAG_UTIL_SCRATCH_HPP

#include <vector>

namespace odeint_phaselag::detail {

/// Working memory that lasts through a start-up, since fresh pages cost more than the arithmetic on
/// them. Its values mean nothing between steps, so a copy is empty.
template <class Real>
struct scratch
{
    scratch() = default;
    scratch(const scratch& /*other*/) {}
    scratch(scratch&&) noexcept = default;
    scratch& operator=(scratch other) noexcept
    {
        values.swap(other.values);
        return *this;
    }
    ~scratch() = default;

    std::vector<Real> values;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_UTIL_SCRATCH_HPP
