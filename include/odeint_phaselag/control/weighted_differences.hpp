/// \file
/// The differences of the force in the history of a multistep method, in units of the tolerance.

#ifndef ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP
#define ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP

#include <odeint_phaselag/control/multistep_methods.hpp>
#include <odeint_phaselag/control/pulse_watch.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// For a step of this `length` from the newest grid point. Each result is a maximum over the
/// coordinates.
template <class Method, class Traits>
struct weighted_differences
{
    using real = typename Traits::real;

    /// Two orders of the Adams method.
    std::array<real, 2> of_adams(std::size_t first, std::size_t second) const
    {
        std::array<real, 2> sizes{};
        for (std::size_t i = 0; i < methods.layout().size(); ++i) {
            const real weight = weight_of(i);
            sizes = {
                (std::max)(sizes[0], magnitude<real>(weight * methods.adams.difference(first, i))),
                (std::max)(sizes[1],
                           magnitude<real>(weight * methods.adams.difference(second, i)))};
        }
        return processes.maximum(sizes);
    }

    pulse_watch::sizes<real> for_pulse_watch() const
    {
        const bool is_adams = methods.active == method_choice::adams;
        std::array<real, 5> scales;
        for (std::size_t order = 0; order < scales.size(); ++order)
            scales[order] = is_adams ? methods.adams.to_even_spacing(order, length) : real(1);
        pulse_watch::sizes<real> found{};
        for (std::size_t i = 0; i < methods.layout().size(); ++i) {
            std::array<real, 5> d;
            for (std::size_t j = 0; j < d.size(); ++j)
                d[j] = is_adams ? methods.adams.difference(j, i)
                                : methods.symmetric.rows().force(j)[i];
            for (std::size_t order = 1; order < d.size() && !is_adams; ++order)
                for (std::size_t j = d.size() - 1; j >= order; --j)
                    d[j] = d[j - 1] - d[j];
            const real weight = weight_of(i);
            for (std::size_t order = 0; order < d.size(); ++order)
                d[order] *= weight * scales[order];
            const pulse_watch::sizes<real> own = pulse_watch::of_coordinate(d);
            for (std::size_t j = 0; j < own.size(); ++j)
                found[j] = (std::max)(found[j], own[j]);
        }
        return processes.maximum(found);
    }

    /// The weight of coordinate i, times the step.
    BOOST_FORCEINLINE real weight_of(std::size_t i) const
    {
        const auto weigh = [&](const state_rows<const real>& state, const real& force) -> real {
            return criterion.h *
                   criterion.weight(lanes<real, 1>{i}, state,
                                    methods.layout().kind != equation_kind::first_order,
                                    methods.form.inverse_mass(), force, real(0));
        };
        if (methods.active == method_choice::adams)
            return weigh(methods.adams.state(), methods.adams.difference(0, i));
        const history_rows<const real, Method::steps> rows = methods.symmetric.rows();
        return weigh({rows.position(), rows.difference()}, rows.force(0)[i]);
    }

    const multistep_methods<Method, Traits, tolerance_criterion<real>>& methods;
    communicator<real> processes;
    tolerance_criterion<real> criterion;
    real length;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_WEIGHTED_DIFFERENCES_HPP
