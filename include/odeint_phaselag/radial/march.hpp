/// \file
/// phase_fitted8_d3 for u'' = (barrier - E weight) u, with an energy in each SIMD lane.

#ifndef ODEINT_PHASELAG_RADIAL_MARCH_HPP
#define ODEINT_PHASELAG_RADIAL_MARCH_HPP

// The stepper passes its history through memory at every step, since it must call a functor in
// between. Here the force is known, so a pack of energies crosses the whole grid in registers,
// several times as fast. The recurrence is the first one of core/recurrence.hpp, with h = 1.

#include <odeint_phaselag/method/weight_table.hpp>
#include <odeint_phaselag/radial/mapping.hpp>
#include <odeint_phaselag/util/lanes.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace odeint_phaselag::detail::radial {

using scheme = method<family::quinlan_tremaine8, 4>;
using energy_lanes = lanes<double, widest_lanes<double>>;
using pack = energy_lanes::pack;

/// The equation at each grid point, times h^2. The points come in whole groups of scheme::steps.
using grid = std::vector<local_equation>;

/// The solution at the first group of grid points.
using first_points = std::array<pack, scheme::steps>;

/// Grid points, up to `end`, that share one fit.
struct fitted_span
{
    fitted_span(std::size_t last, double fitted)
        : end(last), w(fitted), weights(tabulated_weights<scheme, step_weights<scheme>>(fitted))
    {
        const double* excess = weights.data() + step_weights<scheme>::excess;
        b[0] = excess[0] - 2 * (excess[1] + excess[2] + excess[3]) + scheme::c[0];
        for (std::size_t j = 1; j < b.size(); ++j)
            b[j] = excess[j] + scheme::c[j];
    }

    std::size_t end;
    double w;
    std::array<double, step_weights<scheme>::size> weights;
    std::array<double, scheme::k> b{};
};

/// The fits that follow the potential at one energy. A misfit enters the error in its fourth
/// power, so a refit is seldom needed.
inline std::vector<fitted_span> plan_fits(const grid& table, double energy)
{
    std::vector<fitted_span> plan;
    for (std::size_t first = scheme::steps; first < table.size(); first += scheme::steps) {
        const double w = std::clamp(-table[first].at(energy), -1.0, 1.0);
        if (plan.empty() || std::abs(w - plan.back().w) > std::abs(w) / 256 + 1e-6)
            plan.emplace_back(first, w);
        plan.back().end = first + scheme::steps;
    }
    return plan;
}

/// A pack of solutions on their way. Grid point n has the place n % steps in each ring.
class wave_front
{
public:
    wave_front() = default;

    wave_front(const grid& table, const pack& energy, const first_points& u)
        : value(u[last]), m_energy(energy), m_difference(u[last] - u[last - 1])
    {
        for (std::size_t n = 0; n < last; ++n) {
            m_force[n] = rate(table[n]) * u[n];
            if (n > 0) {
                m_second[n] = (u[n + 1] - u[n]) - (u[n] - u[n - 1]);
                nodes += crossing(u[n], u[n + 1]);
            }
        }
    }

    /// From the grid point with this equation and this place in the rings to the next.
    template <bool CountNodes>
    BOOST_FORCEINLINE void step(const local_equation& local, const std::array<double, scheme::k>& b,
                                std::size_t place)
    {
        constexpr std::size_t centre = scheme::k - 1;
        const auto aged = [place](std::size_t age) -> std::size_t {
            return (place + scheme::steps - age) % scheme::steps;
        };
        m_force[place] = rate(local) * value;
        pack second = b[0] * m_force[aged(centre)];
        ODEINT_PHASELAG_UNROLL
        for (std::size_t age = 2 * centre; age > 0; --age)
            if (const int c = scheme::c[age > centre ? age - centre : centre - age]; c != 0)
                second -= static_cast<double>(c) * m_second[aged(age)];
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 1; j < centre; ++j)
            second += b[j] * (m_force[aged(centre + j)] + m_force[aged(centre - j)]);
        // The newest force enters last: the next step waits for it.
        second += b[centre] * m_force[aged(2 * centre)];
        second += b[centre] * m_force[place];
        m_second[place] = second;
        m_difference += second;
        const pack next = value + m_difference;
        if constexpr (CountNodes)
            nodes += crossing(value, next);
        value = next;
    }

    /// The equation is linear, so a power of two can be divided out before it overflows.
    BOOST_FORCEINLINE void rescale()
    {
        const auto large =
            energy_lanes::exceeds(value, 0x1p300) | energy_lanes::exceeds(m_difference, 0x1p300);
        const pack factor = large ? pack{} + 0x1p-300 : pack{} + 1;
        exponent += large ? pack{} + 300 : pack{};
        value *= factor;
        m_difference *= factor;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t n = 0; n < scheme::steps; ++n) {
            m_force[n] *= factor;
            m_second[n] *= factor;
        }
    }

    /// The slope at the last grid point, once it is reached.
    pack slope(const grid& table, const fitted_span& fit) const
    {
        const double* weight = fit.weights.data() + step_weights<scheme>::velocity;
        pack sum = weight[0] * rate(table.back()) * value;
        for (std::size_t age = 1; age <= last; ++age)
            sum += weight[age] * m_force[last - age];
        return m_difference + sum;
    }

    pack value{};
    pack exponent{};
    pack nodes{};

private:
    static constexpr std::size_t last = scheme::steps - 1;

    BOOST_FORCEINLINE pack rate(const local_equation& local) const
    {
        return local.barrier - local.weight * m_energy;
    }

    BOOST_FORCEINLINE static pack crossing(const pack& before, const pack& after)
    {
        return (before < 0) != (after < 0) ? pack{} + 1 : pack{};
    }

    pack m_energy{};
    pack m_difference{};
    first_points m_force{};
    first_points m_second{};
};

/// Takes the fronts to the end of the grid. Several of them fill each other's waits.
template <bool CountNodes, std::size_t Count>
void march(const grid& table, const std::vector<fitted_span>& plan,
           std::array<wave_front, Count>& result)
{
    // A step grows the solution less than threefold.
    constexpr std::size_t rescale_interval = 128;
    std::array<wave_front, Count> fronts = result;
    std::size_t first = scheme::steps;
    for (const fitted_span& fit : plan)
        for (; first < fit.end; first += scheme::steps) {
            ODEINT_PHASELAG_UNROLL
            for (std::size_t n = 0; n < scheme::steps; ++n) {
                ODEINT_PHASELAG_UNROLL
                for (wave_front& front : fronts)
                    front.step<CountNodes>(table[first + n - 1], fit.b,
                                           (n + scheme::steps - 1) % scheme::steps);
            }
            if (first % rescale_interval == 0) {
                ODEINT_PHASELAG_UNROLL
                for (wave_front& front : fronts)
                    front.rescale();
            }
        }
    result = fronts;
    for (wave_front& front : result)
        front.rescale();
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MARCH_HPP
