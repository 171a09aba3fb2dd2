/// \file
/// The arrangements of positions and momenta in a flat state.

#ifndef ODEINT_PHASELAG_LAYOUT_HPP
#define ODEINT_PHASELAG_LAYOUT_HPP

namespace odeint_phaselag {

/// The order of positions and momenta in a flat state, for set_layout. It is counted in elements of
/// the state, so a complex number or a point counts as one.
enum class layout
{
    /// [q..., p...]
    halves = 0,
    /// [q, p, q, p, ...]
    interleaved = 1,
    /// [x, y, px, py, ...]
    bodies_2d = 2,
    /// [x, y, z, px, py, pz, ...]
    bodies_3d = 3
};

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_LAYOUT_HPP
