/// \file
/// The checks that a named stepper makes now and then, and when each is due.

#ifndef ODEINT_PHASELAG_SYMMETRIC_MONITOR_HPP
#define ODEINT_PHASELAG_SYMMETRIC_MONITOR_HPP

#include <odeint_phaselag/symmetric/stability.hpp>

#include <cstdint>

namespace odeint_phaselag::detail {

/// Whether the step `age` steps after the start-up is reviewed: after 0, 8, 16, 32 and 64 steps,
/// and then after every 128.
BOOST_FORCEINLINE bool is_review_step(std::int64_t age)
{
    return (age & 7) == 0 && (age < 128 ? age & (age - 1) : age & 127) == 0;
}

/// The first step from `age` on that is reviewed.
inline std::int64_t next_review_step(std::int64_t age)
{
    if (age >= 128)
        return (age + 127) / 128 * 128;
    while (!is_review_step(age))
        ++age;
    return age;
}

/// Only ever throws. It has no effect on the solution.
template <class Method, class Traits>
class monitor
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using method_type = multistep<Method, Traits>;

public:
    /// The newest grid point: the time of its force, and the number of steps since the start-up.
    struct point
    {
        time t;
        std::int64_t age;
    };

    /// The largest acceleration that has been seen.
    const real& peak() const { return m_stability.peak(); }
    void restore(const real& peak) { m_stability.note(peak); }

    /// The largest defect of the last step. It must be reduced over the processes before a review.
    real defect = 0;

    BOOST_FORCEINLINE bool is_suspicious() const { return !m_stability.is_small(defect); }

    /// The checks that need the history alone. Unless `checked`, only that for overflow.
    BOOST_NOINLINE void review(adapter& system, const method_type& method, const point& now,
                               bool checked, bool may_probe)
    {
        const history_rows<const real, Method::steps> rows = method.rows();
        const bool scheduled = is_review_step(now.age);
        if (scheduled) {
            const motion_scale<real> motion(system.processes(), rows, rows.difference());
            if (!(motion.length(method.h) <= safe_limit<real>()))
                fail_non_finite("state", now.t);
            m_stability.note(motion.earlier_acceleration);
        }
        if (!checked)
            return;
        // The probe goes first, since it names the cause of a large defect if it finds one.
        if ((scheduled && may_probe && now.age >= 16) || !m_stability.is_small(defect / 4))
            probe<real, time>(system, rows.inverse_mass, now.t,
                              {rows.position(), rows.output_momentum()}, rows.force(0), method.h)
                .require(peak());
        if (is_suspicious())
            m_stability.throw_if_unstable(system, method, defect, now.t, now.age);
    }

    /// The defect lags a few steps behind, so a very short run would end before it showed anything.
    /// For the first step, it is therefore also taken at the newest grid point. `force` is that at
    /// the predicted state. True if the system may have been evaluated again.
    BOOST_NOINLINE bool review_first_step(adapter& system, method_type& method, const real* force,
                                          const time& t)
    {
        const typename method_type::scalar_recurrence formulas = method.formulas();
        real newest = 0;
        for (std::size_t i = 0; i < formulas.rows.size; ++i) {
            const lanes<real, 1> at{i};
            update_max_abs(newest, per_mass(at, formulas.rows.inverse_mass,
                                            formulas.interpolated_excess(
                                                at, formulas.forces_with(at, force), 1) -
                                                formulas.rows.excess(0)[i]));
        }
        newest = system.processes().maximum(newest);
        if (m_stability.is_small(newest))
            return false;
        m_stability.throw_if_unstable(system, method, newest, t, 0);
        return true;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_stability);
    }

private:
    stability_check<Method, Traits> m_stability;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_MONITOR_HPP
