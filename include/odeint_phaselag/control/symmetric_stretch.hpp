/// \file
/// The symmetric method as one of several: started from another method's samples, and with steps
/// that can be rejected.

#ifndef ODEINT_PHASELAG_CONTROL_SYMMETRIC_STRETCH_HPP
#define ODEINT_PHASELAG_CONTROL_SYMMETRIC_STRETCH_HPP

#include <odeint_phaselag/control/criteria.hpp>
#include <odeint_phaselag/control/samples.hpp>
#include <odeint_phaselag/symmetric/refit.hpp>
#include <odeint_phaselag/system/checks.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <utility>
#include <vector>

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
        const pack weight = criterion.weight(at, state, inverse_mass, f[0], fourth);
        return {pack(weight * correction), Lanes::nan_to_max(weight * whole),
                result.rate ? rate_mismatch(at, result.rate, inverse_mass, predicted) : pack{}};
    }

    static constexpr bool streams = false;
    Criterion criterion;
    state_rows<const Real> state;
    derivative_rows<Real> result;
};

template <class Method, class Traits>
class symmetric_stretch
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using source_type = frequency_source<real, time>;
    using estimate_type = frequency_estimate<Method, real>;
    static constexpr std::size_t steps = Method::steps;

public:
    const real* force(std::size_t age) const { return m_method.rows().force(age); }

    /// The state at the newest grid point.
    state_rows<const real> state() const
    {
        return {m_method.rows().position(), m_method.rows().output_momentum()};
    }

    /// A probe of the newest grid point, which is at t.
    probe<real, time> probe_at(adapter& system, const time& t) const
    {
        return {system, m_method.form.inverse_mass(), t, state(), force(0), h()};
    }

    const real& h() const { return m_method.h; }
    /// The frequency in use, in the form in which it was given.
    const real& frequency() const { return m_frequency; }
    /// By how much the step may grow. Modes beside the fitted one are stable only up to about the
    /// classical limit.
    double room_for_growth() const
    {
        return 0.9 * periodicity_limit<typename Method::family_type, 0>() /
               std::sqrt(static_cast<double>(m_w) + 1e-30);
    }

    /// Starts from a state at t and the forces up to there, which are h apart. The rest of the
    /// history comes from their interpolant. False if h is not stable for the frequency.
    bool start(adapter& system, const source_type& source, const system_form<real>& form,
               const state_rows<const real>& state, const samples<real, steps>& forces,
               const real& h, const time& t)
    {
        if (m_method.form.layout == form.layout)
            m_method.form.inverse_masses = form.inverse_masses;
        else
            m_method = {form, h, true};
        m_method.h = h;
        const std::size_t size = form.layout.size();
        if (state.position != m_method.rows().position()) {
            std::copy_n(state.position, size, m_method.rows().position());
            std::copy_n(state.momentum, size, m_method.rows().output_momentum());
        }
        for (std::size_t age = 0; age < steps; ++age)
            std::copy_n(forces[steps - 1 - age], size, m_method.rows().force(age));
        system.discard_prediction();

        bool stable = false;
        const real estimate =
            source.kind == frequency_kind::estimated ? estimated_w(system) : real(0);
        system.processes().attempt([&] { stable = fit_first(source, estimate, t); });
        if (system.processes().any(!stable))
            return false;

        const typename multistep<Method, Traits>::scalar_recurrence formulas = m_method.formulas();
        const history_rows<real, steps>& rows = formulas.rows;
        for (std::size_t i = 0; i < rows.size; ++i) {
            const lanes<real, 1> at{i};
            const std::array<real, steps> f = formulas.past_forces(at);
            std::array<real, steps> reversed;
            std::reverse_copy(f.begin(), f.end(), reversed.begin());
            for (std::size_t age = 1; age < Method::k; ++age) {
                rows.excess(age)[i] = formulas.interpolated_excess(at, f, age);
                rows.excess(steps - 1 - age)[i] = formulas.interpolated_excess(at, reversed, age);
            }
            rows.excess(0)[i] = formulas.next_excess(at, f, 1);
            rows.position_error()[i] = rows.difference_error()[i] = 0;
            rows.difference()[i] = rows.output_momentum()[i];
            add_compensated(rows.difference()[i], rows.difference_error()[i],
                            h * (f[0] + rows.excess(0)[i] -
                                 formulas.sum(at, step_weights<Method>::velocity, f)));
        }
        return true;
    }

    /// Lowers an estimated frequency if it harms any coordinate, `age` steps after the start.
    void review_estimate(adapter& system, const real& age)
    {
        const history_rows<const real, steps> rows = std::as_const(m_method).rows();
        const motion_scale<real> motion(system.processes(), rows, rows.difference());
        if (!(m_w > 0) || !(motion.acceleration > 0))
            return;
        const real w = estimate_type(system.processes(), rows, motion.acceleration)
                           .lower_for_coordinates(m_w, rows.difference(), h(), age);
        if (w < m_w) {
            fit(w / h() / h(), w);
            system.discard_prediction();
        }
    }

    /// Predicts the next grid point, which is at t, and evaluates the system there.
    template <class Criterion>
    BOOST_FORCEINLINE step_trial<symmetric_errors>
    try_step(adapter& system, const source_type& source, const time& t, const Criterion& criterion)
    {
        if (BOOST_UNLIKELY(source.kind == frequency_kind::varying) && !follow(system, source, t))
            return {{HUGE_VAL, HUGE_VAL}, true, true};
        m_method.predict(system);
        const derivative_rows<real> result = system.evaluate(t);
        m_force = result.force;
        const auto [truncation, whole, mismatch] =
            processes_of<Traits>(system).maximum(m_method.run(symmetric_error_pass<real, Criterion>{
                criterion, system.evaluated_state(), result}));
        return {{Criterion::symmetric_share * static_cast<double>(truncation),
                 Criterion::symmetric_share * static_cast<double>(whole)},
                !(mismatch > 0),
                whole < (std::numeric_limits<real>::max)()};
    }

    /// The force of the step that was tried last.
    const real* tried_force() const { return m_force; }

    /// Takes the step that was tried, and writes the state to `out`.
    BOOST_FORCEINLINE void commit(adapter& system, bool to_grid, const state_rows<real>& out)
    {
        if (BOOST_LIKELY(to_grid)) {
            m_method.commit(system, m_force, out);
        } else {
            std::copy_n(system.evaluated_state().position, m_method.past.size(), out.position);
            std::copy_n(system.evaluated_state().momentum, m_method.past.size(), out.momentum);
        }
    }

    /// Writes the state at t, which is `lapse` after the newest grid point, to the system's
    /// arguments. It is judged by how well the interpolant has foretold the force there.
    template <class Criterion>
    BOOST_NOINLINE step_trial<symmetric_errors>
    try_output(adapter& system, const time& t, const real& lapse, const Criterion& criterion)
    {
        const history_rows<real, steps> rows = m_method.rows();
        m_foretold.resize(rows.size);
        m_method.interpolate(lapse, system.arguments(), m_foretold.data());
        const derivative_rows<real> result = system.evaluate(t);
        m_force = result.force;
        const state_rows<const real> state = system.evaluated_state();
        std::array<real, 2> found{};
        for (std::size_t i = 0; i < rows.size; ++i) {
            const lanes<real, 1> at{i};
            const real& force = result.force[i];
            update_max_abs(found[0], criterion.weight(at, state, rows.inverse_mass, force, force) *
                                         (force - m_foretold[i]));
            if (result.rate)
                found[1] = at.larger(
                    rate_mismatch(at, result.rate, rows.inverse_mass, state.momentum[i]), found[1]);
        }
        found = system.processes().maximum(found);
        const real share =
            m_method.fitted.scalar()(lanes<real, 1>{0}, step_weights<Method>::velocity) * h();
        const double error =
            Criterion::symmetric_share * std::abs(static_cast<double>(real(share * found[0])));
        return {{error, error}, !(found[1] > 0), is_finite<real>(found[0])};
    }

    /// The force at `lapse` after the newest grid point.
    void interpolate_force(const real& lapse, real* force)
    {
        m_method.interpolate(lapse, {nullptr, nullptr}, force);
    }

    /// The state there.

    void interpolate_once(const real& lapse, const state_rows<real>& state) const
    {
        m_method.interpolate_once(lapse, state);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_method, m_frequency, m_w);
    }

private:
    void fit(const real& frequency, const real& w)
    {
        m_method.fitted.assign(w);
        m_frequency = frequency;
        m_w = magnitude<real>(w);
    }

    time centre(const time& t) const { return stencil_centre<Method>(t, static_cast<time>(h())); }

    bool fit_first(const source_type& source, const real& estimate, const time& t)
    {
        if (source.kind == frequency_kind::listed) {
            const std::vector<real> each =
                source.w_of_each(m_method.form.layout, Traits::width, h(), t);
            m_w = largest(each.data(), each.size());
            m_frequency = source.known();
            if (!is_stable<Method>(m_w))
                return false;
            m_method.fitted.assign_each(each);
            return true;
        }
        const real frequency = source.kind == frequency_kind::estimated ? real(estimate / h() / h())
                               : source.kind == frequency_kind::varying ? source.function(centre(t))
                                                                        : source.value;
        const real w = source.w(frequency, h(), t);
        if (!is_stable<Method>(w))
            return false;
        fit(frequency, w);
        return true;
    }

    /// Follows a varying frequency. False if the step is no longer stable.
    BOOST_NOINLINE bool follow(adapter& system, const source_type& source, const time t)
    {
        bool stable = true;
        const real before = m_frequency;
        system.processes().attempt([&] {
            const real frequency = source.function(centre(t));
            const real w = source.w(frequency, h(), t);
            stable = frequency == before || is_stable<Method>(w);
            if (stable && frequency != before)
                fit(frequency, w);
        });
        // The predicted momentum depends on the weights.
        if (m_frequency != before)
            system.discard_prediction();
        return !system.processes().any(!stable);
    }

    real estimated_w(adapter& system)
    {
        // Without the excesses, the quotient is 2 - 2 cos(omega h).
        for (std::size_t age = 0; age < steps; ++age)
            std::fill_n(m_method.rows().excess(age), m_method.past.size(), real(0));
        const history_rows<const real, steps> rows = std::as_const(m_method).rows();
        const motion_scale<real> motion(system.processes(), rows, rows.output_momentum());
        if (motion.below_round_off(motion.acceleration / 1024, h()))
            return 0;
        const estimate_type estimate(system.processes(), rows, motion.acceleration);
        using std::asin;
        using std::sqrt;
        const real half_v = asin(real(sqrt((std::min)(estimate.rayleigh_quotient(), real(4))) / 2));
        return estimate.lower_for_system(4 * half_v * half_v);
    }

    multistep<Method, Traits> m_method;
    real m_frequency = 0;
    real m_w = 0;
    const real* m_force = nullptr;
    buffer<real> m_foretold;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SYMMETRIC_STRETCH_HPP
