/// \file
/// Finds one pole of S, from an energy close to it.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP

// A pole is where the Wronskian of the regular and the outgoing solution vanishes. A width that is
// lost in its rounding follows from the flux.

#include <odeint_phaselag/radial/matching/well.hpp>

namespace odeint_phaselag::detail::radial {

struct pole
{
    /// Whether it is within two of its widths of a level that is known to `spread`.
    bool lies_below(double level, double spread) const
    {
        return std::abs(energy - level) <= 4 * (spread - energy.imag());
    }

    complex energy;
    /// A bound on the error of the energy. It is infinite if the search has failed.
    double error = 0;
    /// From the flux, unless that disagrees with the energy.
    double width = 0;
    /// Whether a change of V behind the top would move it by more than a third as much.
    bool is_inside = false;
};

/// A width has twice the error of its pole, and the flux may differ from it by twice that.
inline constexpr double width_error_factor = 6;

template <class Real>
class pole_finder
{
public:
    /// For the energies of `range`. The search is kept away from the `known` poles.
    pole_finder(const well<Real>& inside, const barrier& range, double tolerance,
                const std::vector<pole>& known)
        : m_well(inside), m_range(range), m_allowed(tolerance / width_error_factor), m_known(known)
    {
    }

    /// The pole within about `spread` of `start`, or 0 if it lies below the threshold. So too if it
    /// is wider than its height, and round-off hides it. One above the range is not refined.
    pole find(complex start, double spread)
    {
        const double high = m_range.high;
        pole found{start};
        // The last mesh is made for the pole itself, since its width decides what the tail may add.
        bool is_close = false;
        for (int n = 0; n < most_tries && found.error < infinity; ++n) {
            if (found.energy.real() < 1e-3 * (std::max)(-found.energy.imag(), start.real()))
                return {};
            build(found.energy);
            while (is_close && converge(found, spread))
                if (found.energy.real() - (std::min)(found.error, pole_band * high) > high ||
                    !m_shooting->integrator().refine())
                    return found;
            is_close = !is_close && converge(found, spread);
            if (!is_close && found.energy == m_energy)
                break;
        }
        return -2 * found.energy.imag() > found.energy.real() ? pole{} : pole{start, infinity};
    }

private:
    /// A step of the search counts if its error is below this share of the energy.
    static constexpr double trusted_error = 0.01;
    static constexpr int most_tries = 64;

    void build(complex energy)
    {
        const double reach = pole_band * std::abs(energy);
        const double depth = std::abs(energy.imag());
        // A relative error of the outgoing wave moves the pole by that share of its width.
        m_outgoing.emplace(
            m_well.outgoing(energy, (std::min)(m_allowed / (128 * depth), m_well.accuracy)));
        const mesh_plan plan = m_well.open_plan(energy.real() - reach, energy.real() + reach, depth,
                                                m_outgoing->start);
        m_shooting.emplace(m_well.samples, plan, m_well.accuracy / 256, pole_v);
        m_energy = energy;
    }

    /// Muller's step from `centre`, by the Wronskian there and `spread` to either side, with the
    /// known poles divided out. Also returns the change of the energy for an error of 1 in the
    /// angle that shooting measures. Earlier trials are not used, since between close ones the
    /// slope is noise, and the error would then seem small.
    std::pair<complex, double> step_from(complex centre, double spread)
    {
        const trace<complex>& inner = m_shooting->inner();
        const trace<complex>& outer = m_shooting->outer();
        propagator<complex, Real>& integrator = m_shooting->integrator();
        const std::size_t b = m_well.foot_boundary(integrator);
        const complex energies[3] = {centre + spread, centre - spread, centre};
        complex f[3] = {};
        double amplitude = 0;
        int first_exponent = 0;
        for (int n = 0; n < 3; ++n) {
            const complex energy = energies[n];
            integrator.fit(energy.real(), energy.real(), {0, -energy.imag()});
            m_shooting->run({energy.real()}, n == 2 ? comparison::three_grids : comparison::none,
                            n == 2, m_outgoing->inward_from(integrator.plan().outer, energy), b);
            const meeting place = m_shooting->meet(0);
            const std::size_t m = place.boundary;
            const int exponent = inner.exponents[m] + outer.exponents[m] - outer.exponents[b];
            first_exponent = n == 0 ? exponent : first_exponent;
            // Dividing by the outgoing wave in the barrier hides the poles of the wells beyond it.
            complex factor = scaled(1.0 / outer.values[b], exponent - first_exponent);
            for (const pole& other : m_known)
                factor *= (energies[0] - other.energy) / (energy - other.energy);
            f[n] = factor * (inner.values[m] * outer.slopes[m] + inner.slopes[m] * outer.values[m]);
            amplitude = std::abs(factor) / std::sqrt(place.inner_weight * place.outer_weight);
        }
        const complex rise = (f[0] - f[1]) / 2.0;
        const complex newton = -f[2] / rise;
        const complex bend = (f[0] + f[1] - 2.0 * f[2]) / rise;
        return {2 * spread * newton / (1.0 + std::sqrt(1.0 + 2.0 * newton * bend)),
                spread * amplitude / std::abs(rise)};
    }

    /// Returns whether the steps have converged within the energies that the mesh serves, and then
    /// states its demands.
    bool converge(pole& found, double spread)
    {
        propagator<complex, Real>& integrator = m_shooting->integrator();
        for (int n = 0; n < most_tries; ++n) {
            const complex energy = found.energy;
            const auto [step, unit] = step_from(energy, spread);
            if (!std::isfinite(size_of(step)))
                return false;
            const meeting place = m_shooting->meet(0);
            m_shooting->require_angle(0, place, infinity);
            found.error = unit * integrator.error() + eps * std::abs(energy);
            // A broad state magnifies errors, and a step that they decide would lead anywhere.
            if (const double trusted = trusted_error * std::abs(energy); found.error > trusted) {
                if (m_well.accuracy < rough_accuracy &&
                    m_shooting->require_angle(0, place, trusted / unit / 2) == 0 &&
                    integrator.refine())
                    continue;
                found.error = infinity;
                return false;
            }
            // The Wronskian must rise by far more than its error.
            if (4 * found.error > spread) {
                spread = 8 * found.error;
                continue;
            }
            found.energy +=
                step * (std::min)(1.0, 2 * pole_band * std::abs(energy) / std::abs(step));
            const double growth = std::imag(std::sqrt(found.energy) - std::sqrt(m_energy)) *
                                  integrator.plan().outer.r;
            if (std::abs(found.energy / m_energy - 1.0) > pole_band || std::abs(growth) > 1)
                return false;
            if (std::abs(step) <= found.error) {
                const double goal = m_well.accuracy * (std::min)(energy.real(), 16 * spread);
                m_shooting->require_angle(0, place, (std::min)(m_allowed / 2, goal) / unit);
                m_shooting->require_shape(0, place, m_well.accuracy);
                measure_wave(found, m_shooting->joined(0, place), unit);
                return true;
            }
        }
        return false;
    }

    /// To first order, a change dV moves a pole by `unit` times the integral of dV y^2. And the
    /// width times the integral of abs(y)^2 is twice the flux. The outgoing wave starts from y = 1,
    /// and has no flux if that is in an opaque barrier.
    void measure_wave(pole& found, const std::vector<wave_piece<complex>>& pieces, double unit)
    {
        const bool is_opaque = m_shooting->integrator().plan().outer.origin.has_value();
        const double speed = is_opaque ? 0 : -m_shooting->outer().slopes.back().imag();
        double norm = 0;
        complex inside = 0;
        for (const wave_piece<complex>& piece : pieces) {
            norm += piece.squared_integral();
            inside += piece.left + piece.right < 2 * m_range.top ? piece.rough_square() : 0;
        }
        found.is_inside = 3 * unit * std::abs(inside) > 1;
        found.width = 2 * speed * square(std::abs(pieces.back().factor) / std::sqrt(norm));
        if (std::abs(found.width + 2 * found.energy.imag()) > 4 * found.error)
            found.width = -2 * found.energy.imag();
    }

    const well<Real>& m_well;
    const barrier& m_range;
    double m_allowed;
    const std::vector<pole>& m_known;
    /// The energy for which the two below were made.
    complex m_energy;
    std::optional<outgoing_wave<Real>> m_outgoing;
    std::optional<shooting<complex>> m_shooting;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_POLE_FINDER_HPP
