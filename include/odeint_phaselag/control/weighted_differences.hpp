/// \file
/// The differences of the force in the history of a multistep method, in units of the tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP
#define ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP

#include <odeint_phaselag/control/multistep_methods.hpp>
#include <odeint_phaselag/control/pulse_watch.hpp>

#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Returns the sizes that a pulse_watch needs, then those of the `high` and the fourth difference.
template <class Real>
struct difference_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 5> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        packs<Lanes, 5> d;
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < d.size(); ++j)
            d[j] = at.load_padded(rows[j]);
        if (!high) {
            d = {d[0], pack(d[0] - d[1]), pack(d[1] - d[2]), pack(d[2] - d[3]), pack(d[3] - d[4])};
            d = {d[0], d[1], pack(d[1] - d[2]), pack(d[2] - d[3]), pack(d[3] - d[4])};
            d = {d[0], d[1], d[2], pack(d[2] - d[3]), pack(d[3] - d[4])};
            d[4] = d[3] - d[4];
        }
        const pack weight =
            criterion.h * criterion.weight(at, state, has_positions, inverse_mass, d[0], d[4]);
        const pack fourth = weight * Lanes::abs(d[4]);
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < d.size(); ++j)
            d[j] *= weight * scales[j];
        const packs<Lanes, 3> sizes = pulse_watch::of_coordinates<Real>(at, d);
        return {sizes[0], sizes[1], sizes[2],
                high ? pack(weight * Lanes::abs(at.load_padded(high))) : pack{}, fourth};
    }

    /// Differences, with the factors that take them to even steps; or without `high`, forces.
    std::array<const Real*, 5> rows;
    std::array<Real, 5> scales;
    const Real* high;
    state_rows<const Real> state;
    bool has_positions;
    const Real* inverse_mass;
    tolerance_criterion<Real> criterion;
};

/// Each is a maximum over the coordinates.
template <class Real>
struct difference_sizes
{
    std::array<Real, 3> for_pulse_watch;
    /// Only the Adams method has this one.
    Real high;
    Real fourth;
};

/// For a step of this `length` from the newest grid point, and a high difference of this `order`.
template <class Method, class Traits, class Real>
BOOST_NOINLINE difference_sizes<Real>
weighted_differences(const multistep_methods<Method, Traits, tolerance_criterion<Real>>& methods,
                     const communicator<Real>& processes, const tolerance<Real>& allowed,
                     const Real length, std::size_t order)
{
    difference_kernel<Real> kernel{{},
                                   {1, 1, 1, 1, 1},
                                   nullptr,
                                   {},
                                   methods.layout().kind != equation_kind::first_order,
                                   methods.form.inverse_mass(),
                                   {allowed, length}};
    if (methods.active == method_choice::adams) {
        ODEINT_PHASELAG_UNROLL
        for (std::size_t j = 0; j < kernel.rows.size(); ++j) {
            kernel.rows[j] = methods.adams.difference(j);
            kernel.scales[j] = methods.adams.to_even_spacing(j, length);
        }
        kernel.high = methods.adams.difference(order);
        kernel.state = methods.adams.state();
    } else {
        const history_rows<const Real, Method::steps> rows = methods.symmetric.rows();
        for (std::size_t j = 0; j < kernel.rows.size(); ++j)
            kernel.rows[j] = rows.force(j);
        kernel.state = {rows.position(), rows.difference()};
    }
    const std::array<Real, 5> found =
        processes.maximum(run_kernel<Traits>(methods.layout().size(), kernel));
    return {{found[0], found[1], found[2]}, found[3], found[4]};
}

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP
