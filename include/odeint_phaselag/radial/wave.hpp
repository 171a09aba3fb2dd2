/// \file
/// A solution of the radial equation, as a function of r.

#ifndef ODEINT_PHASELAG_RADIAL_WAVE_HPP
#define ODEINT_PHASELAG_RADIAL_WAVE_HPP

#include <odeint_phaselag/radial/integration/interpolation.hpp>
#include <odeint_phaselag/radial/numerics/quadrature.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <functional>
#include <memory>
#include <string>
#include <utility>
#include <vector>

namespace odeint_phaselag {
namespace detail::radial {

/// All that a wave knows. It does not refer to the potential.
template <class Scalar>
class wave_data
{
public:
    value_and_slope<Scalar> at(double r) const
    {
        const double factor = normalisation();
        const value_and_slope<Scalar> y = stored(r);
        return {factor * y.value, factor * y.slope};
    }

    /// Appends radii between which the wave is a polynomial of low degree, or nearly so.
    void add_quadrature_ends(std::vector<double>& ends) const
    {
        for (const wave_piece<Scalar>& piece : pieces) {
            const std::size_t count = piece.steps() / stencil_points;
            for (std::size_t i = 0; i < count; ++i)
                ends.push_back(piece.left + (piece.right - piece.left) * static_cast<double>(i) /
                                                static_cast<double>(count));
        }
        ends.push_back(pieces.back().right);
    }

    /// Found on first use, since many programs want only the energies.
    double normalisation() const
    {
        double factor = m_factor.load(std::memory_order_relaxed);
        if (factor > 0)
            return factor;
        if (!refusal.empty())
            fail<tolerance_error>(refusal);
        factor = 1;
        if (is_bound()) {
            std::vector<double> ends;
            add_quadrature_ends(ends);
            const auto density = [this](double r) -> double { return std::norm(stored(r).value); };
            factor = 1 / std::sqrt(integrate<double>(density, ends, accuracy).value);
        }
        m_factor.store(factor, std::memory_order_relaxed);
        return factor;
    }

    bool is_bound() const { return wave_number == 0; }

    std::vector<wave_piece<Scalar>> pieces;
    /// The wave beyond the last piece; 0 if this is empty.
    std::function<value_and_slope<Scalar>(double)> outside;
    double r_min = 0;
    /// At large r, or 0 for a bound state.
    double wave_number = 0;
    /// How well the values fit a smooth function, relative to their size.
    double accuracy = 0;
    /// If not empty, why the wave cannot be used.
    std::string refusal;

private:
    value_and_slope<Scalar> stored(double r) const
    {
        if (std::isnan(r))
            fail<argument_error>("a wave was called at a radius that is NaN.");
        if (r < pieces.front().left)
            return inside(r);
        if (r > pieces.back().right)
            return outside ? outside(r) : value_and_slope<Scalar>{};
        const auto ends_before = [r](const wave_piece<Scalar>& piece) -> bool {
            return piece.right < r;
        };
        return std::partition_point(pieces.begin(), pieces.end(), ends_before)->at(r);
    }

    /// Inside the first piece, the wave goes on as the power of r with which it was started.
    value_and_slope<Scalar> inside(double r) const
    {
        const double edge = pieces.front().left;
        const value_and_slope<Scalar> y = pieces.front().at(edge);
        if (r < r_min || y.value == 0.0)
            return {};
        // A power of all but 1 would spoil the slope at the origin.
        const Scalar power = edge * y.slope / y.value;
        if (size_of(power - 1.0) < 1e-6)
            return {y.value * (r / edge), y.slope};
        if (r == 0)
            return {0, std::real(power) > 1 ? 0 : std::copysign(infinity, std::real(y.slope))};
        const Scalar ratio = std::exp((power - 1.0) * std::log(r / edge));
        return {y.value * ratio * (r / edge), y.slope * ratio};
    }

    mutable std::atomic<double> m_factor{0};
};

} // namespace detail::radial

namespace radial {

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

    /// y(r), which is 0 inside a hard core and beyond a wall.
    Scalar operator()(double r) const { return data_of(*this).at(r).value; }

    /// dy/dr.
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

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_WAVE_HPP
