/// \file
/// The kernels that weigh the error of a symmetric step, and of a sample between grid points.

#ifndef ODEINT_PHASELAG_CONTROL_ERROR_KERNELS_HPP
#define ODEINT_PHASELAG_CONTROL_ERROR_KERNELS_HPP

#include <odeint_phaselag/control/tuning.hpp>
#include <odeint_phaselag/system/adapter.hpp>

namespace odeint_phaselag::detail {

/// Returns the weighted errors of a symmetric step, and the rate_mismatch. The correction to the
/// predicted momentum measures the truncation error, and the defect the parasitic oscillation.
template <class Real, class Criterion>
struct symmetric_error_pass
{
    template <class Recurrence, class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 3> operator()(const Recurrence& method, Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const packs<Lanes, Recurrence::steps> f = method.forces_with(at, result.force);
        const pack& predicted = at.load(state.momentum);
        const pack correction = Lanes::abs(method.momentum(at, f) - predicted);
        const pack whole = correction + Lanes::abs(method.h * method.defect(at, f));
        const pack fourth = (f[0] + f[4]) - 4 * (f[1] + f[3]) + 6 * f[2];
        const Real* inverse_mass = method.rows.inverse_mass;
        const pack weight = criterion.weight(at, state, true, inverse_mass, f[0], fourth);
        return {pack(weight * correction), Lanes::nan_to_max(weight * whole),
                result.rate ? rate_mismatch(at, result.rate, inverse_mass, predicted) : pack{}};
    }

    static constexpr bool streams = false;

    Criterion criterion;
    state_rows<const Real> state;
    derivative_rows<Real> result;
};

/// For an evaluation between grid points. Returns by how much the `expected` force has missed it,
/// weighted, and the rate_mismatch. It corrects the momentum by a share of the miss.
template <class Real, class Criterion>
struct sample_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 2> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack miss = at.load(result.force) - at.load(expected);
        // A force that appears from nothing has no differences yet, so the miss stands in for them.
        const pack weight =
            criterion.weight(at, state, has_positions, inverse_mass, at.load(result.force),
                             pack(static_cast<Real>(1 / tuning::review_limit) * miss));
        const pack mismatch =
            result.rate ? rate_mismatch(at, result.rate, inverse_mass, at.load(state.momentum))
                        : pack{};
        at.store(state.momentum, at.load(state.momentum) + correction * miss);
        return {Lanes::nan_to_max(weight * Lanes::abs(miss)), mismatch};
    }

    Criterion criterion;
    state_rows<Real> state;
    bool has_positions;
    const Real* inverse_mass;
    derivative_rows<Real> result;
    const Real* expected;
    Real correction;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ERROR_KERNELS_HPP
