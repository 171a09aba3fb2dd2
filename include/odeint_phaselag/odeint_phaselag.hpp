/// \file
/// Boost.Odeint, and everything in this library but the radial equation.

#ifndef ODEINT_PHASELAG_ODEINT_PHASELAG_HPP
#define ODEINT_PHASELAG_ODEINT_PHASELAG_HPP

#include <boost/numeric/odeint.hpp>

#include <odeint_phaselag/checkpoint.hpp>
#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/frequency.hpp>
#include <odeint_phaselag/integrate.hpp>
#include <odeint_phaselag/method/coefficients.hpp>
#include <odeint_phaselag/method/error_term.hpp>
#include <odeint_phaselag/method/periodicity.hpp>
#include <odeint_phaselag/method/phase_lag.hpp>
#include <odeint_phaselag/method/roots.hpp>

#include <odeint_phaselag/stepper/automatic.hpp>
#include <odeint_phaselag/stepper/dense_output.hpp>
#include <odeint_phaselag/stepper/gauss_legendre.hpp>
#include <odeint_phaselag/stepper/generation.hpp>
#include <odeint_phaselag/stepper/partitioned.hpp>
#include <odeint_phaselag/stepper/symmetric_multistep.hpp>

#endif // ODEINT_PHASELAG_ODEINT_PHASELAG_HPP
