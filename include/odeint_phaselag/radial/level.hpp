/// \file
/// A bound state.

#ifndef ODEINT_PHASELAG_RADIAL_LEVEL_HPP
#define ODEINT_PHASELAG_RADIAL_LEVEL_HPP

#include <odeint_phaselag/radial/wave.hpp>

namespace odeint_phaselag::radial {

/// A bound state, as bound_state and bound_states return it.
struct level
{
    /// The number of nodes.
    int n = 0;
    /// Its energy.
    double energy = 0;
    /// Normalised, and positive up to its first node. Calling it throws a tolerance_error if the
    /// level is so close to another that round-off mixes their waves.
    radial::wave<double> wave;
};

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_LEVEL_HPP
