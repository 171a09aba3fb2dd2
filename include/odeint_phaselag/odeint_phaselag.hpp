/// \file
/// Boost.Odeint, and everything in this library but the radial equation.

#ifndef ODEINT_PHASELAG_ODEINT_PHASELAG_HPP
#define ODEINT_PHASELAG_ODEINT_PHASELAG_HPP

#include <boost/numeric/odeint.hpp>

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/frequency.hpp>
#include <odeint_phaselag/method/coefficients.hpp>
#include <odeint_phaselag/method/periodicity.hpp>
#include <odeint_phaselag/stepper/partitioned.hpp>
#include <odeint_phaselag/stepper/symmetric_multistep.hpp>

#endif // ODEINT_PHASELAG_ODEINT_PHASELAG_HPP
