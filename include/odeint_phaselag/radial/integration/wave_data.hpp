/// \file
/// A solution as a function of r, from the grid points that an integration has recorded.

#ifndef ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP
#define ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP

#include <odeint_phaselag/radial/integration/interpolation.hpp>
#include <odeint_phaselag/radial/integration/propagator.hpp>

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace odeint_phaselag::detail::radial {

/// The part of a sector's relative error that counts for a wave, given the size of the solution
/// there relative to its typical size. Tails that are not negligible keep their relative accuracy.
inline double wave_error_weight(double relative_size)
{
    return (std::min)(1e3 * relative_size, 1.0);
}

/// The relative error for which the grid of a wave is chosen.
inline double wave_accuracy(double tolerance)
{
    return std::clamp(tolerance, 1e-13, 1e-3);
}

/// The solution of one lane across sector s, times `factor`.
template <class Scalar>
wave_piece<Scalar> recorded_piece(const propagator<Scalar>& integrator, const trace<Scalar>& run,
                                  std::size_t s, std::size_t lane, const Scalar& factor)
{
    const sector<Scalar>& part = integrator.sectors()[s];
    const double energy = square(integrator.fine_grid(s).h) * run.energies[lane];
    return {part.left, part.right, run.records[s], lane, energy, factor};
}

/// Beyond r, a wave is 0.
struct wave_end
{
    double r = 0;
    /// Whether V has a pole there.
    bool is_singular = false;
};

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
            double sum = 0;
            for (const wave_piece<Scalar>& piece : pieces)
                sum += piece.squared_integral();
            factor = 1 / std::sqrt(sum);
        }
        m_factor.store(factor, std::memory_order_relaxed);
        return factor;
    }

    bool is_bound() const { return wave_number == 0; }

    void set_ends(const equation<Scalar>& problem, const mesh_plan& plan)
    {
        left = {plan.inner.origin ? problem.r_min : plan.inner.r, problem.left.is_singular};
        right = {plan.outer.origin ? problem.r_max : plan.outer.r, problem.right.is_singular};
    }

    const wave_end& end(int direction) const { return direction < 0 ? left : right; }

    /// Where the pieces end.
    double edge(int direction) const
    {
        return direction < 0 ? pieces.front().left : pieces.back().right;
    }

    std::vector<wave_piece<Scalar>> pieces;
    wave_end left;
    wave_end right;
    /// For a scattering wave, the free solution beyond the last piece.
    std::function<value_and_slope<Scalar>(double)> outside;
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
            return continued(-1, r);
        if (r > pieces.back().right)
            return outside ? outside(r) : continued(1, r);
        const auto ends_before = [r](const wave_piece<Scalar>& piece) -> bool {
            return piece.right < r;
        };
        return std::partition_point(pieces.begin(), pieces.end(), ends_before)->at(r);
    }

    /// Beyond the pieces, the wave goes on as it was started: as a power of the distance to a pole,
    /// or else as an exponential that is below round-off.
    value_and_slope<Scalar> continued(int direction, double r) const
    {
        const double from = edge(direction);
        const double to = end(direction).r;
        const value_and_slope<Scalar> y = (direction < 0 ? pieces.front() : pieces.back()).at(from);
        if (direction * r > direction * to || y.value == 0.0)
            return {};
        if (!end(direction).is_singular) {
            const double decay = r == to ? 0 : std::exp(-size_of(y.slope / y.value * (r - from)));
            return {y.value * decay, y.slope * decay};
        }
        const double share = (r - to) / (from - to);
        const Scalar power = (from - to) * y.slope / y.value;
        // A power of all but 1 would spoil the slope at the pole.
        if (size_of(power - 1.0) < 1e-6)
            return {y.value * share, y.slope};
        if (share == 0)
            return {0, std::real(power) > 1 ? 0 : std::copysign(infinity, std::real(y.slope))};
        const Scalar ratio = std::exp((power - 1.0) * std::log(share));
        return {y.value * ratio * share, y.slope * ratio};
    }

    mutable std::atomic<double> m_factor{0};
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_INTEGRATION_WAVE_DATA_HPP
