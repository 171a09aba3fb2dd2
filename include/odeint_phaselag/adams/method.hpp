/// \file
/// A variable-step, variable-order Adams method for  q' = p / m,  p' = f(t, q, p).

#ifndef ODEINT_PHASELAG_ADAMS_METHOD_HPP
#define ODEINT_PHASELAG_ADAMS_METHOD_HPP

#include <odeint_phaselag/adams/passes.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <utility>

namespace odeint_phaselag::detail {

/// The estimated errors of a step, for its own order and the two beside it. 1 is what is allowed.
struct order_errors
{
    double lower;
    double current;
    double higher;
};

/// What became of a step that was tried.
template <class Errors>
struct step_trial
{
    bool is_taken;
    Errors errors;
    /// Whether q' was p / m, or at least not finite.
    bool form_holds;
};

/// The mathematics alone. `Criterion` weighs its errors: see control/criteria.hpp. `System` is a
/// system_adapter or an inlined_system.
template <class Traits, class Criterion>
class adams_method
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    static constexpr std::size_t width = (std::min)(widest_lanes<real>, most_steps_ahead);
    using weights_type = adams_weights<real, width>;

public:
    /// Starts from a state, with no samples yet. The first two will be `spacing` apart.
    void start(const system_form<real>& form, const state_rows<const real>& state,
               const real& spacing)
    {
        allocate(form);
        if (rows().has_positions)
            std::copy_n(state.position, size(), rows().position());
        std::copy_n(state.momentum, size(), rows().momentum());
        m_times = sample_times<real>(spacing);
        m_samples = 0;
        m_column = width;
        m_is_provisional = false;
    }

    /// Adds a sample after start(), at `spacing` after the last. The last one belongs to the state.
    void add_sample(const real* force, const real& spacing)
    {
        const weights_type weights = weights_for(spacing, highest_adams_order);
        const adams_rows<real> all = rows();
        for (std::size_t i = 0; i < size(); ++i) {
            real difference = force[i];
            for (std::size_t j = 0; j <= m_samples; ++j)
                difference -= *weights.value(j) * std::exchange(all.difference(j)[i], difference);
        }
        advance_times();
        ++m_samples;
    }

    /// How many differences are known: the highest order that the next step can have.
    std::size_t samples() const { return m_samples; }
    real* newest_force() const { return rows().difference(0); }
    /// How far back the interpolant of the force reaches.
    real span() const { return m_times.length() * m_times.distance(terms() - 1); }
    /// Whether the newest sample is still that of the predicted state.
    bool is_provisional() const { return m_is_provisional; }
    state_rows<const real> state() const { return {rows().position(), rows().momentum()}; }

    void write_state(const state_rows<real>& state) const
    {
        run_kernel<Traits>(size(), adams_state_kernel<real>{rows(), state});
    }

    /// Writes the state at which the newest force was evaluated, to round-off.
    void write_evaluated_state(const state_rows<real>& state) const
    {
        write_state(state);
        const adams_rows<real> all = rows();
        for (std::size_t i = 0; i < size() && m_is_provisional; ++i) {
            const real& residual = all.difference(m_corrected_order)[i];
            state.momentum[i] -= m_corrector[0] * residual;
            if (all.has_positions)
                state.position[i] -=
                    per_mass(lanes<real, 1>{i}, all.inverse_mass, m_corrector[1] * residual);
        }
    }

    /// The differences of this order, or of the highest that is known.
    const real* difference(std::size_t order) const
    {
        return rows().difference((std::min)(order, m_samples - 1));
    }

    /// The factor that takes difference(order) to that of samples which are h apart.
    BOOST_FORCEINLINE real to_even_spacing(std::size_t order, const real& h) const
    {
        const real spacing = h / m_times.length();
        std::array<real, 2> products{1, 1};
        for (std::size_t j = 1; j <= order; ++j) {
            products[0] *= static_cast<real>(static_cast<int>(j)) * spacing;
            products[1] *= m_times.distance(j);
        }
        return products[0] / products[1];
    }

    /// The second evaluation of the last step, which ended at t. Returns how much it changed the
    /// force, and the residual of that step.
    template <class System>
    BOOST_FORCEINLINE std::array<real, 2> refresh(System& system, const time& t)
    {
        const adams_rows<real> all = rows_for(system);
        run_kernel<Traits, System::extent>(size(),
                                           adams_state_kernel<real>{all, system.arguments()});
        const real* force = system.evaluate(t).force;
        m_is_provisional = false;
        return run_kernel<Traits, System::extent>(
            size(), adams_refresh_kernel<real>{all, m_corrected_order, force});
    }

    /// Evaluates the state, which is at t, and shifts the whole interpolant to meet that force. The
    /// symmetric method would take the small offset of provisional samples for a jump.
    void shift_to_state(system_adapter<real, time>& system, const time& t)
    {
        write_state(system.arguments());
        std::copy_n(system.evaluate(t).force, size(), newest_force());
        m_is_provisional = false;
    }

    /// Tries the step of this length that ends at t: predict, evaluate, check. If its error is
    /// within the `limit`, it commits, and writes the state to `out`.
    template <class System>
    BOOST_FORCEINLINE step_trial<order_errors>
    step(System& system, const time& t, const real& length, std::size_t order,
         const Criterion& criterion, double limit, const step_output<real>& out)
    {
        constexpr std::size_t extent = System::extent;
        const weights_type weights = weights_for(length, order);
        // The prediction for a small state can stay in registers.
        std::array<real, extent == 0 ? 0 : adams_rows<real>::predicted_rows * row_stride(extent)>
            local;
        const adams_rows<real> all = rows_for(system);
        const adams_step<real, width> step{
            all, extent != 0 ? local.data() : all.data + all.count * all.stride, weights, order,
            length};

        run_kernel<Traits, extent>(size(),
                                   adams_predict_kernel<real, width>{step, system.arguments()});
        const derivative_rows<real> result = system.evaluate(t);
        const auto [current, lower, higher, mismatch] =
            processes_of<Traits>(system).maximum(run_kernel<Traits, extent>(
                size(), adams_check_kernel<real, width, Criterion>{
                            step, criterion, system.evaluated_state(), result}));
        const order_errors errors{static_cast<double>(real(*weights.error_factor(0) * lower)),
                                  static_cast<double>(real(*weights.error_factor(1) * current)),
                                  static_cast<double>(real(*weights.error_factor(2) * higher))};
        const bool is_finite = current < (std::numeric_limits<real>::max)();
        if (BOOST_UNLIKELY(!(errors.current <= limit) || mismatch > 0 || !is_finite))
            return {false,
                    {errors.lower, is_finite ? errors.current : HUGE_VAL, errors.higher},
                    !(mismatch > 0 && is_finite)};

        const std::array<real, 2> corrector{length * *weights.once(order),
                                            length * length * *weights.twice(order)};
        run_kernel<Traits, extent>(
            size(), adams_commit_kernel<real, width>{step, corrector, result.force, out});
        m_corrector = corrector;
        m_corrected_order = order;
        advance_times();
        m_samples = (std::min)(m_samples + 1, order + 2);
        m_is_provisional = true;
        return {true, errors, true};
    }

    /// The state at `offset` after the newest sample, and the force there, each unless null.
    BOOST_NOINLINE void interpolate(const real& offset, const state_rows<real>& state,
                                    real* force) const
    {
        run_kernel<Traits>(size(),
                           adams_interpolation_kernel<real>{rows(), weights_at(m_times, offset),
                                                            terms(), offset, state, force});
    }

    template <class Stream>
    void transfer(Stream& stream, const system_form<real>& form)
    {
        if (Stream::loading)
            allocate(form);
        stream(m_times, m_samples, m_order, m_is_provisional, m_corrected_order, m_corrector);
        stream.require(m_samples >= 2 && m_samples <= rows().differences &&
                       (std::max)(m_order, m_corrected_order) <= highest_adams_order);
        for (std::size_t row = 0; row < adams_rows<real>::count; ++row)
            stream.row(m_data.data() + row * row_stride(size()), size());
    }

private:
    std::size_t size() const { return m_form.layout.size(); }
    /// The number of differences in the interpolant.
    std::size_t terms() const { return (std::min)(m_samples, m_order + 1); }

    void allocate(const system_form<real>& form)
    {
        m_form = form;
        m_data.assign((adams_rows<real>::count + adams_rows<real>::predicted_rows) *
                          row_stride(size()),
                      real(0));
    }

    adams_rows<real> rows() const
    {
        return {const_cast<real*>(m_data.data()), row_stride(size()), m_form.inverse_mass(),
                m_form.layout.kind != equation_kind::first_order};
    }

    template <class System>
    BOOST_FORCEINLINE adams_rows<real> rows_for(const System& system)
    {
        return {m_data.data(), row_stride(System::extent != 0 ? System::extent : size()),
                system.has_positions() ? m_form.inverse_mass() : nullptr, system.has_positions()};
    }

    BOOST_FORCEINLINE weights_type weights_for(const real& length, std::size_t order)
    {
        if (BOOST_UNLIKELY(m_column == width || length != m_times.length() || order != m_order))
            renew_weights(length, order);
        return {m_table.data() + m_column};
    }

    ODEINT_PHASELAG_ONE_COPY void renew_weights(const real length, std::size_t order)
    {
        if (length != m_times.length())
            m_times.set_length(length);
        compute_adams_weights<Criterion>(weights_type{m_table.data()}, m_times, order);
        m_order = order;
        m_column = 0;
    }

    /// Once the samples are evenly spaced, the weights no longer change.
    BOOST_FORCEINLINE void advance_times() { m_column += m_times.add_step() ? 1U : 0U; }

    system_form<real> m_form;
    buffer<real> m_data;
    sample_times<real> m_times;
    std::size_t m_samples = 0;
    bool m_is_provisional = false;
    /// The order of the last step, and the shares of its residual in the momentum and the position.
    std::size_t m_corrected_order = 0;
    /// Aligned, since the compiler stores both at once, and that is slow across a page.
    alignas(2 * alignof(real)) std::array<real, 2> m_corrector{};

    /// The order of the step that was tried last, and the place of the next in the table of
    /// weights.
    std::size_t m_order = highest_adams_order;
    std::size_t m_column = width;
    alignas(cache_line) std::array<real, weights_type::rows * width> m_table{};
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_METHOD_HPP
