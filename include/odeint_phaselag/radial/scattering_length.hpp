/// \file
/// The scattering length.

#ifndef ODEINT_PHASELAG_RADIAL_SCATTERING_LENGTH_HPP
#define ODEINT_PHASELAG_RADIAL_SCATTERING_LENGTH_HPP

// At E = 0 and large r, y is a multiple of r - a. Where a tail reaches far, reading a from there
// would subtract large numbers. So the tail is integrated in s = 1 / r (Kelvin's inversion):
// u = y / r obeys  u'' = V(1 / s) u / s^4,  and tends to a multiple of 1 - a s.

#include <odeint_phaselag/radial/integration/propagator.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// The equation and its samples from r = `from` outward, in s = 1 / r.
template <class Scalar>
survey<Scalar> inverted(const survey<Scalar>& samples, double from)
{
    const equation<Scalar>& problem = samples.problem;
    equation<Scalar> image;
    image.is_inverse = true;
    image.potential = [&problem](const double* points, Scalar* values, std::size_t count) {
        for (std::size_t i = 0; i < count; ++i)
            values[i] = problem.effective(1 / points[i]) * square(square(1 / points[i]));
    };
    for (auto r = problem.breakpoints.rbegin(); r != problem.breakpoints.rend(); ++r)
        image.breakpoints.push_back(1 / *r);
    std::vector<double> points;
    std::vector<Scalar> values;
    for (std::size_t i = samples.radii.size(); i-- > 0 && samples.radii[i] >= from;) {
        points.push_back(1 / samples.radii[i]);
        values.push_back(samples.potential[i] * square(square(samples.radii[i])));
    }
    return {std::move(image), std::move(points), std::move(values)};
}

template <class Scalar>
class zero_energy_solver
{
public:
    zero_energy_solver(const equation<Scalar>& problem, double tolerance)
        : m_samples(problem, 0), m_tolerance(tolerance)
    {
    }

    Scalar length()
    {
        // The tail must be too weak to bend y, or its effect would not be linear.
        const double weak = tail_within(1, 1e-6).begin;
        for (double budget = m_tolerance / 64;;) {
            const tail rest = tail_within(2, budget);
            const double end = (std::max)(rest.begin, weak);
            const Scalar result = solve(end);
            // Near a pole, y is larger than r.
            const double error = rest.integral * square(1 + size_of(result) / end);
            const double allowed = allowed_error(result, end) / 16;
            if (error <= allowed)
                return result;
            budget = rest.integral * allowed / (4 * error);
        }
    }

private:
    tail tail_within(int power, double budget) const
    {
        if (const std::optional<tail> rest = negligible_tail(m_samples, power, budget))
            return *rest;
        fail<unsuitable_system>("there is no scattering length, or it cannot be reached: V must "
                                "fall off distinctly faster than 1/r^3. Or give a finite r_max.");
    }

    /// Near a pole, a linear estimate holds only for errors well below the length itself.
    double allowed_error(const Scalar& length, double range) const
    {
        return (std::min)(m_tolerance, 0.01 * (size_of(length) + range));
    }

    /// The last radius at which V is strong enough to bend y.
    double tail_start(double end) const
    {
        const std::size_t last = m_samples.index_of(end);
        const auto strength = [this](std::size_t i) -> double {
            return m_samples.short_range(i) * square(m_samples.radii[i]);
        };
        double strongest = 0;
        for (std::size_t i = 0; i <= last; ++i)
            strongest = (std::max)(strongest, strength(i));
        std::size_t i = last;
        while (i > 1 && strength(i) < (std::min)(strongest / 2, 0.5))
            --i;
        return m_samples.radii[i] < end / 4 ? 2 * m_samples.radii[i] : end;
    }

    /// The length if V ends at `end`.
    Scalar solve(double end)
    {
        // The inversion would only crowd the oscillations of a long tail.
        const bool ripples = end > 1e5 * m_samples.problem.length && tail_ripple(m_samples, 1);
        const double middle = ripples ? end : tail_start(end);
        const double accuracy = (std::min)(m_tolerance / middle, 1e-4) / 256;
        const edge start = edge_finder(m_samples, -1, middle, 0, 0).find(phase_depth);
        propagator<Scalar> inner(m_samples, mesh_plan{start, {middle}}, accuracy);

        std::optional<survey<Scalar>> image;
        std::optional<propagator<Scalar>> outer;
        if (middle < end) {
            mesh_plan outer_plan{{1 / end}, {1 / middle}};
            outer_plan.shortest = 1 / middle;
            outer.emplace(image.emplace(inverted(m_samples, middle)), outer_plan, accuracy);
        }

        for (trace<Scalar> y_run, u_run;;) {
            const std::size_t last = inner.sectors().size();
            inner.fit(0, 0);
            inner.run(y_run, {0}, true, last, {false, comparison::three_grids});
            const value_and_slope<Scalar> y = y_run.solution(last, 0);
            // y tends to slope r - offset.
            Scalar slope = y.slope;
            Scalar offset = middle * y.slope - y.value;
            if (outer) {
                outer->fit(0, 0);
                outer->run(u_run, {0}, false, 0, {false, comparison::three_grids},
                           value_and_slope<Scalar>{y.value / middle, offset});
                const value_and_slope<Scalar> u = u_run.solution(0, 0);
                slope = scaled(u.value + u.slope / end, u_run.exponents[0]);
                offset = scaled(u.slope, u_run.exponents[0]);
            }
            const Scalar result = offset / slope;
            const double weight = 1 / std::norm(slope);
            const double scale = middle + size_of(result);
            const double allowed = allowed_error(result, middle);
            require(inner, y_run, last, weight, (outer ? 0.7 : 0.9) * allowed, scale);
            if (outer)
                require(*outer, u_run, outer->sectors().size(), weight, 0.2 * allowed, scale);
            const bool outer_changed = outer && outer->refine();
            if (!inner.refine() && !outer_changed)
                return result;
        }
    }

    /// The error of the length is that of the Wronskian times `weight`, in the scale at `boundary`.
    /// `scale` is the size of the numbers from which the length is found.
    void require(propagator<Scalar>& integrator, const trace<Scalar>& run, std::size_t boundary,
                 double weight, double allowed, double scale) const
    {
        const double excess = integrator.require(
            integrator.sectors().size(), allowed,
            [&](std::size_t s) -> error_parts { return run.error_of(s, boundary, 0, weight); },
            {0, 0, eps * scale});
        if (excess > 0 && !(excess * allowed < 0.001 * scale))
            fail<tolerance_error>("a level lies so close to the threshold that round-off cannot "
                                  "tell the scattering length from infinity.");
        if (excess > 0)
            integrator.fail_unreachable(m_tolerance, 0, excess);
    }

    survey<Scalar> m_samples;
    double m_tolerance;
};

} // namespace detail::radial

namespace radial {

/// The a for which y is a multiple of r - a at large r, for E = 0. It is complex for a complex
/// potential. `p` must have l = 0 and coulomb = 0. The tolerance is absolute, in a.
/// \throws odeint_error of a type that `problem` lists, with the reason.
template <class Potential>
detail::radial::scalar_of<Potential> scattering_length(const problem<Potential>& p,
                                                       double tolerance)
{
    namespace inner = detail::radial;
    inner::require_tolerance(tolerance);
    if (p.l != 0 || p.coulomb != 0)
        detail::fail<argument_error>("the scattering length needs l = 0 and coulomb = 0, but l = ",
                                     p.l, " and coulomb = ", p.coulomb, ".");
    return inner::zero_energy_solver(inner::make_equation<inner::scalar_of<Potential>>(p),
                                     tolerance)
        .length();
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_SCATTERING_LENGTH_HPP
