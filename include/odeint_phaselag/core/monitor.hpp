/// \file
/// Watches a run for forces that are not finite, depend on velocity, or oscillate.

#ifndef ODEINT_PHASELAG_CORE_MONITOR_HPP
#define ODEINT_PHASELAG_CORE_MONITOR_HPP

#include <odeint_phaselag/core/fit.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// Flags an acceleration that is above a bound, or NaN.
template <class Real, std::size_t Steps>
struct force_guard
{
    template <class Lanes>
    BOOST_FORCEINLINE typename Lanes::mask operator()(Lanes at) const
    {
        return Lanes::exceeds(rows.per_mass_at(at, at.load(force)), bound);
    }

    history_rows<Real, Steps> rows;
    const Real* force;
    Real bound;
};

/// Flags a state that could overflow before the next review.
template <class Real, std::size_t Steps>
struct state_guard
{
    template <class Lanes>
    BOOST_FORCEINLINE typename Lanes::mask operator()(Lanes at) const
    {
        return Lanes::exceeds(at.load(rows.position()), safe_limit<Real>()) |
               Lanes::exceeds(at.load(rows.difference()), safe_limit<Real>()) |
               Lanes::exceeds(displacement(at, rows, h), safe_limit<Real>());
    }

    history_rows<Real, Steps> rows;
    Real h;
};

/// The second difference that the recurrence took, less the one that the interpolant of the force
/// predicts. Only the parasitic roots make it large.
template <class Method, class Lanes, class Real, class Weights>
BOOST_FORCEINLINE typename Lanes::pack
defect(Lanes at, const history_rows<Real, Method::steps>& rows, const Weights& weight)
{
    return rows.per_mass_at(
        at, at.load(rows.excess(0)) -
                weighted_sum(at, weight, step_weights<Method>::forecast, load_forces(at, rows)));
}

template <class Method, class Real, class Weights>
struct defect_guard
{
    template <class Lanes>
    BOOST_FORCEINLINE typename Lanes::mask operator()(Lanes at) const
    {
        return Lanes::exceeds(defect<Method>(at, rows, weight), bound);
    }

    history_rows<Real, Method::steps> rows;
    Weights weight;
    Real bound;
};

/// The largest accelerations, velocities and positions in a history, over all processes.
template <class Real>
struct motion_scale
{
    template <std::size_t Steps>
    motion_scale(const team<Real>& crew, const history_rows<Real, Steps>& rows)
    {
        std::array<Real, 3> peak{};
        for (std::size_t i = 0; i < rows.size; ++i) {
            for (std::size_t age = 0; age < Steps; ++age)
                raise_to(peak[0], rows.per_mass(i, rows.force(age)[i]));
            raise_to(peak[1], rows.per_mass(i, rows.difference()[i]));
            raise_to(peak[2], rows.position()[i]);
        }
        crew.reduce(peak, reduction::maximum);
        acceleration = peak[0];
        velocity = peak[1];
        position = peak[2];
    }

    /// Whether an acceleration is lost in the round-off of the state.
    bool dwarfs(const Real& a, const Real& h) const
    {
        return a * h * h <= 64 * epsilon<Real>() * (position + magnitude<Real>(h) * velocity);
    }

    Real acceleration;
    Real velocity;
    Real position;
};

/// Every force is compared with the largest so far. The costlier checks run every so many steps,
/// and whenever that comparison shows growth.
template <class Method, class Real, class Time>
struct monitor
{
    using rows_type = history_rows<Real, Method::steps>;

    static constexpr int review_interval = 16;
    static constexpr int probe_interval = 128;

    void set_checks(bool on)
    {
        checked = on;
        bound = on ? (std::min)(Real(2 * peak), safe_limit<Real>()) : safe_limit<Real>();
    }

    /// Whether a step whose force is within the bound can skip `review`.
    bool quiet() const { return until_review > 1; }

    /// Checks the history, and the `force` just found at time t, which `grew` past the bound or
    /// not. Returns where that force now is. Changes nothing if it throws.
    template <class Executor, std::size_t Extent>
    BOOST_NOINLINE const Real* review(dynamics<Real, Time>& system,
                                      history<Real, Method::steps>& past,
                                      const fit<Method, Real>& fitted, const Real* force, bool grew,
                                      const Time& t, const Real& h)
    {
        const rows_type rows = past.template rows<Extent>();
        if (system.crew().any(Executor::template run<Real, Extent>(
                rows.size, state_guard<Real, Method::steps>{rows, h})))
            fail_non_finite("state", t);
        const Real size = grew ? largest_acceleration(system.crew(), rows, force) : Real(0);
        const bool suspect =
            checked && system.crew().any(defect_exceeds<Executor, Extent>(rows, fitted));
        const bool probing = checked && (until_probe <= 0 || suspect || !(size / 16 <= peak));
        if (probing) {
            system.probe(t, force, rows.for_probe());
            force = rows.for_probe().force;
        }
        // The probe may have replaced a force that only the decoys had spoilt.
        const Real true_size = probing ? largest_acceleration(system.crew(), rows, force) : size;
        if (!(true_size <= safe_limit<Real>()))
            fail_non_finite("force", t);
        if (suspect)
            judge(system, rows, fitted, true_size, t, h);

        // The effect of a sudden growth on the recurrence shows in the next step.
        const int interval = true_size / 4 > peak ? 1 : review_interval;
        until_probe = probing || !checked
                          ? probe_interval - interval
                          : (std::max)(0, until_probe + (until_review - 1) - interval);
        until_review = interval + 1;
        peak = (std::max)(peak, true_size);
        set_checks(checked);
        // After a probe too, so that successive probes meet both signs.
        if (checked)
            system.reverse_decoys();
        return force;
    }

    /// The largest acceleration since the start, to within a factor of two.
    Real peak = 0;
    /// Forces up to this need no closer look. No sum of them can overflow.
    Real bound = 0;
    bool checked = true;
    /// The steps to the next review, and from there to the next probe.
    int until_review = review_interval;
    int until_probe = probe_interval - review_interval;

private:
    /// Usable runs stay below a hundredth of the peak, and broken ones reach the peak.
    static Real tolerated(const Real& scale) { return scale / 40; }

    static Real largest_acceleration(const team<Real>& crew, const rows_type& rows,
                                     const Real* force)
    {
        Real size = 0;
        for (std::size_t i = 0; i < rows.size; ++i)
            raise_to(size, rows.per_mass(i, force[i]));
        return crew.maximum(size);
    }

    template <class Executor, std::size_t Extent>
    BOOST_FORCEINLINE bool defect_exceeds(const rows_type& rows,
                                          const fit<Method, Real>& fitted) const
    {
        if (fitted.is_shared())
            return Executor::template run<Real, Extent>(
                rows.size, defect_guard<Method, Real, shared_weights<Real>>{rows, fitted.shared(),
                                                                            tolerated(peak)});
        return Executor::template run<Real, 0>(
            rows.size,
            defect_guard<Method, Real, weight_rows<Real>>{rows, fitted.rows(), tolerated(peak)});
    }

    /// Whether the new force ignores the last digits of the position.
    static bool is_numb(dynamics<Real, Time>& system, const rows_type& rows, const Time& t)
    {
        const probe_rows<Real> spare = rows.for_probe();
        Real* position = system.position();
        std::copy_n(position, rows.size, spare.work);
        for (std::size_t i = 0; i < rows.size; ++i)
            position[i] *= 1 + 256 * epsilon<Real>();
        bool same = false;
        try {
            same = std::equal(spare.force, spare.force + rows.size, system.force(t));
        } catch (...) {
            std::copy_n(spare.work, rows.size, position);
            throw;
        }
        std::copy_n(spare.work, rows.size, position);
        return !system.crew().any(!same);
    }

    /// Throws unless a large defect has a harmless cause. The new force is in the spare row.
    BOOST_NOINLINE void judge(dynamics<Real, Time>& system, const rows_type& rows,
                              const fit<Method, Real>& fitted, const Real& size, const Time& t,
                              const Real& h) const
    {
        Real worst = 0;
        for (std::size_t i = 0; i < rows.size; ++i)
            raise_to(worst, defect<Method>(lanes<Real, 1>{i}, rows, fitted));
        worst = system.crew().maximum(worst);
        const motion_scale<Real> motion(system.crew(), rows);
        const Real scale = (std::max)(peak, motion.acceleration);
        if (worst <= tolerated(scale) || motion.dwarfs(worst, h))
            return;
        if (may_be_round_off<Real>(motion.position + magnitude<Real>(h) * motion.velocity) &&
            is_numb(system, rows, t))
            return;

        // A force that is only just rising from nothing, such as the tail of a pulse, is rough
        // relative to its own size. It is driven by t, or as yet too weak to change the velocity.
        if (size > scale) {
            if (worst * magnitude<Real>(h) <= motion.velocity / 100000000)
                return;
            const Real* earlier = system.force(t - static_cast<Time>(h));
            Real driven = 0;
            for (std::size_t i = 0; i < rows.size; ++i)
                raise_to(driven, rows.per_mass(i, rows.for_probe().force[i] - earlier[i]));
            if (worst <= 4 * system.crew().maximum(driven))
                return;
        }
        fail<step_size_error>(
            "a parasitic oscillation has taken over by t = ", t, " with dt = ", h, ": it is ",
            static_cast<double>(Real(worst / scale)),
            " times the largest force. The likely causes are a step-size resonance (change dt, or "
            "use the hairer_lubich8 family), a mode too fast for this step (reduce dt), or a jump "
            "in the force (call reset() there).");
    }
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_MONITOR_HPP
