/// \file
/// Phase shifts and resonances of the radial Schroedinger equation.

#ifndef ODEINT_PHASELAG_RADIAL_HPP
#define ODEINT_PHASELAG_RADIAL_HPP

#include <odeint_phaselag/radial/phase_shift.hpp>
#include <odeint_phaselag/radial/problem.hpp>
#include <odeint_phaselag/radial/resonances.hpp>

#endif // ODEINT_PHASELAG_RADIAL_HPP
