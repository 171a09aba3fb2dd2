/// \file
/// A solution of the radial equation, as a function of r.

#ifndef ODEINT_PHASELAG_RADIAL_WAVE_HPP
#define ODEINT_PHASELAG_RADIAL_WAVE_HPP

#include <odeint_phaselag/radial/integration/wave_data.hpp>

namespace odeint_phaselag::radial {

/// A bound or scattering solution y(r). It does not refer to its problem, copies are cheap, and
/// several threads may call it at once.
template <class Scalar = double>
class wave
{
public:
    /// A wave that can only be assigned to.
    wave() = default;

    /// For the library's own use.
    explicit wave(std::shared_ptr<const detail::radial::wave_data<Scalar>> data)
        : m_data(std::move(data))
    {
    }

    /// y(r), which is 0 before r_min and beyond a wall.
    /// \throws argument_error if the wave is empty or r is NaN.
    /// \throws tolerance_error if round-off decides the wave.
    Scalar operator()(double r) const { return data_of(*this).at(r).value; }

    /// dy/dr. It throws as the value does.
    Scalar derivative(double r) const { return data_of(*this).at(r).slope; }

private:
    friend const detail::radial::wave_data<Scalar>& data_of(const wave& self)
    {
        if (!self.m_data)
            detail::fail<argument_error>("the wave is empty. Assign a solution to it first.");
        return *self.m_data;
    }

    std::shared_ptr<const detail::radial::wave_data<Scalar>> m_data;
};

} // namespace odeint_phaselag::radial

#endif // ODEINT_PHASELAG_RADIAL_WAVE_HPP
