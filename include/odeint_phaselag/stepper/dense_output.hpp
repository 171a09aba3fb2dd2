/// \file
/// Dense output for the named steppers.

#ifndef ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP
#define ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP

#include <odeint_phaselag/stepper/dense_stepper.hpp>

#include <utility>

namespace odeint_phaselag {

/// Models odeint's dense-output stepper concept, at the full order of a named `Stepper`.
/// Its members are those of detail::dense_stepper.
template <class Stepper>
class dense_output_stepper : public detail::dense_stepper<Stepper>
{
public:
    using detail::dense_stepper<Stepper>::dense_stepper;
};

/// The dense-output form of a named stepper, with a fixed step.
/// \param stepper  It is copied, with its frequency and settings.
template <class Stepper>
dense_output_stepper<Stepper> dense_output(Stepper stepper)
{
    return dense_output_stepper<Stepper>(std::move(stepper));
}

} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_STEPPER_DENSE_OUTPUT_HPP
