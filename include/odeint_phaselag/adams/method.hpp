/// \file
/// A variable-step, variable-order Adams method for  q' = p / m,  p' = f(t, q, p).

#ifndef ODEINT_PHASELAG_ADAMS_METHOD_HPP
#define ODEINT_PHASELAG_ADAMS_METHOD_HPP

#include <odeint_phaselag/adams/passes.hpp>
#include <odeint_phaselag/system/checks.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

namespace odeint_phaselag::detail {

/// The estimated errors of a step, for its own order and the two beside it. 1 is what is allowed.
struct order_errors
{
    order_errors times(double factor) const
    {
        return {factor * lower, factor * same, factor * higher};
    }

    double lower;
    double same;
    double higher;
};

/// The state may lead the newest sample of the force, after a step that ended short of the next.
template <class Traits>
class adams_method
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using word = word_t<real>;
    using adapter = system_adapter<real, time>;

public:
    /// Starts from a state, with no samples yet. They will be `spacing` apart.
    void start(const system_form<real>& form, const state_rows<const real>& state,
               const real& spacing)
    {
        m_form = form;
        m_data.assign(adams_rows<real>::count * row_stride(size()), real(0));
        if (rows().has_positions)
            std::copy_n(state.position, size(), rows().position());
        std::copy_n(state.momentum, size(), rows().momentum());
        m_times = sample_times<real>(static_cast<word>(spacing));
        m_lead = 0;
        m_samples = m_even = 0;
    }

    /// Adds a sample after start(), the oldest first. The last one belongs to the state.
    void add_even_sample(const real* force)
    {
        const adams_rows<real> all = rows();
        for (std::size_t i = 0; i < size(); ++i) {
            real difference = force[i];
            for (std::size_t j = 0; j <= m_samples; ++j)
                difference -= std::exchange(all.difference(j)[i], difference);
        }
        ++m_samples;
    }

    /// How many differences are known: the highest order that the next step can have.
    std::size_t samples() const { return m_samples; }
    const real* newest_force() const { return rows().difference(0); }

    /// How far back the interpolant of the force reaches.
    real span() const { return static_cast<real>(m_times.distance[terms() - 2]); }

    state_rows<const real> state() const { return {rows().position(), rows().momentum()}; }

    /// Predicts the state at t, which is `length` ahead, and evaluates the system there.
    template <class Criterion>
    BOOST_FORCEINLINE step_trial<order_errors> try_step(adapter& system, const time& t,
                                                        const real& length, std::size_t order,
                                                        const Criterion& criterion)
    {
        if (m_even <= highest_adams_order || length != m_length || order != m_order)
            prepare(length, order);
        const state_rows<real> arguments = system.arguments();
        run([&](const adams_step<real>& step) {
            return adams_predict_kernel<real>{step, arguments};
        });
        const derivative_rows<real> result = system.evaluate(t);
        m_force = result.force;
        const auto [same, lower, higher, mismatch] =
            processes_of<Traits>(system).maximum(run([&](const adams_step<real>& step) {
                return adams_check_kernel<real, Criterion>{
                    step,
                    criterion,
                    {step.rows.has_positions ? arguments.position : nullptr, arguments.momentum},
                    result};
            }));
        // The errors of the orders beside this one are in the ratio of their constants.
        const double error = m_weights.error(order);
        const auto weighted = [&](const real& size, double ratio) -> double {
            return criterion.adams_share(error * ratio) *
                   static_cast<double>(real(size * magnitude<real>(length)));
        };
        return {{weighted(lower, adams_error_ratios[order][0]), weighted(same, 1),
                 weighted(higher, adams_error_ratios[order][1])},
                !(mismatch > 0),
                same < (std::numeric_limits<real>::max)()};
    }

    /// Evaluates the system again, at the corrected state. Returns the change in the force as a
    /// fraction of the residual, which tells whether one evaluation would have been stable.
    /// Nothing if the force is not finite.
    BOOST_NOINLINE std::optional<double> evaluate_again(adapter& system, const time t)
    {
        const state_rows<real> arguments = system.arguments();
        run([&](const adams_step<real>& step) {
            return adams_correct_kernel<real>{step, arguments};
        });
        m_force = system.evaluate(t).force;
        const auto [change, residual] =
            processes_of<Traits>(system).maximum(run([&](const adams_step<real>& step) {
                return adams_feedback_kernel<real>{step.rows, m_force};
            }));
        if (change > safe_limit<real>())
            return std::nullopt;
        return change > 0 && residual > 0 ? static_cast<double>(real(change / residual)) : 0;
    }

    /// The force of the step that was tried last.
    const real* tried_force() const { return m_force; }

    /// Takes the step that was tried, and writes the state to `out`. A step that is not `sampled`
    /// leaves the interpolant as it is.
    BOOST_FORCEINLINE void commit(bool sampled, const state_rows<real>& out)
    {
        run([&](const adams_step<real>& step) {
            return adams_commit_kernel<real>{step, sampled ? m_force : nullptr, out};
        });
        const word spacing = m_lead + static_cast<word>(m_length);
        if (!sampled) {
            m_lead = spacing;
            m_even = 0;
            return;
        }
        m_samples = (std::min)(m_samples + 1, m_order + 2);
        // Once the samples are evenly spaced, the weights no longer change.
        m_even = m_lead == 0 && spacing == m_times.distance[0] ? m_even + 1 : 0;
        m_lead = 0;
        if (m_even <= highest_adams_order)
            m_times = m_weights.next;
    }

    /// The state at `lapse` after the present one, from the interpolant of the force.
    void interpolate(const real& lapse, const state_rows<real>& state) const
    {
        const adams_weights<real> weights =
            interpolation_weights(m_lead + static_cast<word>(lapse), lapse);
        const adams_step<real> step{rows(), &weights, 0, lapse};
        for (std::size_t i = 0; i < size(); ++i) {
            const std::array<real, 3> found =
                step.template extrapolate<highest_adams_order + 1>(lanes<real, 1>{i});
            state.momentum[i] = step.rows.momentum()[i] + found[1];
            if (step.rows.has_positions)
                state.position[i] = step.rows.position()[i] + found[2];
        }
    }

    /// The force at `lapse` after the newest sample.
    void interpolate_force(const real& lapse, real* force) const
    {
        const adams_weights<real> weights = interpolation_weights(static_cast<word>(lapse), 0);
        const adams_step<real> step{rows(), &weights, 0, 0};
        for (std::size_t i = 0; i < size(); ++i)
            force[i] = step.template extrapolate<highest_adams_order + 1>(lanes<real, 1>{i})[0];
    }

    /// The weighted size of the force's difference of this order, or of the highest that is known.
    template <class Criterion>
    double size_of_difference(adapter& system, std::size_t order, const Criterion& criterion) const
    {
        const real* difference = rows().difference((std::min)(order, m_samples - 1));
        real peak = 0;
        for (std::size_t i = 0; i < size(); ++i)
            update_max_abs(peak, difference[i] * criterion.weight(lanes<real, 1>{i}, state(),
                                                                  m_form.inverse_mass(),
                                                                  newest_force()[i], real(0)));
        return static_cast<double>(system.processes().maximum(peak));
    }

    /// Evaluates the present state, which is at t, and tells whether the force ignores the
    /// velocity. If so, the interpolant is shifted to meet that force: the samples are those of
    /// predicted states, and the symmetric method would take their small offset for a jump.
    bool prepare_hand_over(adapter& system, const time& t)
    {
        const state_rows<real> arguments = system.arguments();
        real* force = rows().predicted_force();
        std::copy_n(rows().position(), size(), arguments.position);
        std::copy_n(rows().momentum(), size(), arguments.momentum);
        std::copy_n(system.evaluate(t).force, size(), force);
        if (force_sees_momentum(system.kind()) &&
            !probe<real, time>(system, m_form.inverse_mass(), t, state(), force, m_length).passes())
            return false;
        std::copy_n(force, size(), rows().difference(0));
        return true;
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_form, m_times, m_lead, m_samples, m_order, m_even);
        if (Stream::loading)
            m_data.assign(adams_rows<real>::count * row_stride(size()), real(0));
        for (std::size_t row = 0; row < adams_rows<real>::lasting && !m_data.empty(); ++row)
            stream.row(m_data.data() + row * row_stride(size()), size());
    }

private:
    std::size_t size() const { return m_form.layout.size(); }

    /// The number of differences in the interpolant.
    std::size_t terms() const { return (std::min)(m_samples, m_order + 1); }

    BOOST_FORCEINLINE adams_rows<real> rows() const
    {
        return {const_cast<real*>(m_data.data()), row_stride(size()), m_form.inverse_mass(),
                m_form.layout.kind != equation_kind::first_order};
    }

    BOOST_NOINLINE adams_weights<real> interpolation_weights(word reach, const real length) const
    {
        // The weights are scaled by their values at the end, which vanish at a sample.
        const std::array<word, highest_adams_order>& x = m_times.distance;
        if (reach == 0)
            reach = epsilon<word>() * epsilon<word>() * x[0];
        else if (std::find(x.begin(), x.end(), -reach) != x.end())
            reach *= 1 - epsilon<word>();
        adams_weights<real> weights;
        weights.compute(m_times, reach, static_cast<word>(length), terms());
        if (terms() <= highest_adams_order)
            weights.value.back() = 0;
        return weights;
    }

    ODEINT_PHASELAG_ONE_COPY void prepare(const real length, std::size_t order)
    {
        m_weights.compute(m_times, m_lead + static_cast<word>(length), static_cast<word>(length),
                          order);
        m_length = length;
        m_order = order;
    }

    /// Runs the kernel that make(step) gives.
    template <class Make>
    BOOST_FORCEINLINE auto run(const Make& make)
    {
        // A state of a fixed, odd size is always of first order.
        constexpr bool is_odd = Traits::values % 2 != 0;
        constexpr std::size_t extent = is_odd ? Traits::values : Traits::coordinates;
        if constexpr (extent != 0) {
            if (BOOST_LIKELY(is_odd || m_form.layout.kind == equation_kind::second_order))
                return Traits::executor::template run<real, extent>(
                    size(), make(adams_step<real>{
                                {m_data.data(), row_stride(extent), m_form.inverse_mass(), !is_odd},
                                &m_weights,
                                m_order,
                                m_length}));
        }
        return run_out_of_line<Traits>(
            size(), make(adams_step<real>{rows(), &m_weights, m_order, m_length}));
    }

    system_form<real> m_form;
    buffer<real> m_data;
    sample_times<real> m_times;
    /// How far the state is ahead of the newest sample.
    word m_lead = 0;
    std::size_t m_samples = 0;
    /// How many of the last steps had the length of the one before.
    std::size_t m_even = 0;

    // The step that was tried last.
    std::size_t m_order = highest_adams_order;
    real m_length = 0;
    adams_weights<real> m_weights;
    const real* m_force = nullptr;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_ADAMS_METHOD_HPP
