/// \file
/// Bound states, by their number of nodes.

#ifndef ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP
#define ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP

#include <odeint_phaselag/radial/matching/spectrum.hpp>

namespace odeint_phaselag::radial {

/// The level with n nodes. The tolerance is absolute, in energy.
/// \throws argument_error with the number of levels, if there is no such level.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential>
level bound_state(const problem<Potential>& p, int n, double tolerance)
{
    namespace inner = detail::radial;
    using solver = inner::spectrum<inner::scalar_of<Potential>>;
    return solver(inner::make_real_equation(p, inner::states::bound), tolerance).with_nodes(n);
}

/// Every level below `high`, ascending. The tolerance is absolute, in energy.
/// \throws argument_error if there are infinitely many.
/// \throws odeint_error with the reason, if the tolerance cannot be met.
template <class Potential>
std::vector<level> bound_states(const problem<Potential>& p, double high, double tolerance)
{
    namespace inner = detail::radial;
    using solver = inner::spectrum<inner::scalar_of<Potential>>;
    return solver(inner::make_real_equation(p, inner::states::bound), tolerance).below(high);
}

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_BOUND_STATES_HPP
