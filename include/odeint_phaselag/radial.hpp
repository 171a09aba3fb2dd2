/// \file
/// The radial Schroedinger equation: bound states, scattering, and their wavefunctions.

#ifndef ODEINT_PHASELAG_RADIAL_HPP
#define ODEINT_PHASELAG_RADIAL_HPP

#include <odeint_phaselag/radial/bound_states.hpp>
#include <odeint_phaselag/radial/matrix_element.hpp>
#include <odeint_phaselag/radial/phase_shift.hpp>
#include <odeint_phaselag/radial/problem.hpp>
#include <odeint_phaselag/radial/quasi_bound_states.hpp>
#include <odeint_phaselag/radial/resonances.hpp>
#include <odeint_phaselag/radial/s_matrix.hpp>
#include <odeint_phaselag/radial/scattering_length.hpp>
#include <odeint_phaselag/radial/scattering_wave.hpp>
#include <odeint_phaselag/radial/tabulated.hpp>

#endif // ODEINT_PHASELAG_RADIAL_HPP
