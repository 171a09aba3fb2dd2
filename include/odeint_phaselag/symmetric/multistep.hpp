/// \file
/// A symmetric multistep method on one grid: its history and weights, and the passes over them.

#ifndef ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP
#define ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP

#include <odeint_phaselag/symmetric/fit.hpp>
#include <odeint_phaselag/symmetric/interpolation.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// The mathematics alone. What to check between evaluate() and commit() is up to its user. `System`
/// is a system_adapter or an inlined_system.
template <class Method, class Traits>
class multistep
{
public:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using fit_type = fit<Method, real>;
    using history_type = history<real, Method::steps, Traits::is_small>;
    static constexpr std::size_t steps = Method::steps;

    template <class Row>
    using scalar_recurrence = recurrence<Method, Row, typename fit_type::scalar_weights>;

    multistep() = default;

    /// An empty history for this form and step.
    multistep(system_form<real> system, const real& step, bool many_refits)
        : form(std::move(system)), past(form.layout.size()), fitted(many_refits), h(step)
    {
    }

    history_rows<real, steps> rows() { return past.rows(form.inverse_mass()); }
    history_rows<const real, steps> rows() const { return past.rows(form.inverse_mass()); }

    /// The formulas, for one coordinate at a time.
    scalar_recurrence<real> formulas() { return {rows(), fitted.scalar(), h}; }
    scalar_recurrence<const real> formulas() const { return {rows(), fitted.scalar(), h}; }

    /// Evaluates the system at the next grid point, which is at t. Each commit predicts that point.
    /// A small state keeps it in the history, and any other in the functor's own arguments.
    template <class System>
    BOOST_FORCEINLINE derivative_rows<real> evaluate(System& system, const time& t)
    {
        if constexpr (Traits::is_small)
            run_kernel<Traits, System::extent>(
                past.size(), copy_kernel<real>{prediction(system), system.arguments()});
        else if (BOOST_UNLIKELY(!system.holds_prediction()))
            run<0>(predict_pass<real>{system.prediction()});
        return system.evaluate(t);
    }

    /// Moves on to the predicted state, where the system gave `force`, and writes that state.
    /// Returns the largest defect, as an acceleration. It cannot fail.
    template <class System>
    BOOST_FORCEINLINE real commit(System& system, const real* force, const step_output<real>& out)
    {
        real defect = run<System::extent>(
            commit_pass<real, Traits::is_small>{out, prediction(system), force})[0];
        past.rotate();
        return defect;
    }

    /// For a history that has been filled by other means than commit().
    void predict_afresh()
    {
        if constexpr (Traits::is_small)
            for (std::size_t i = 0; i < past.size(); ++i)
                predict_pass<real>{rows().prediction()}(formulas(), lanes<real, 1>{i});
    }

    /// Applies pass(formulas, lanes) to all coordinates. With an `Extent` they share their weights.
    template <std::size_t Extent, class Pass>
    BOOST_FORCEINLINE auto run(const Pass& pass)
    {
        const kernel_maker<Pass, Extent, true> shared{*this, pass};
        if constexpr (Extent != 0)
            return run_kernel<Traits, Extent>(Extent, shared());
        else
            return BOOST_LIKELY(fitted.is_shared())
                       ? run_out_of_line<Traits>(past.size(), shared)
                       : run_out_of_line<Traits>(past.size(),
                                                 kernel_maker<Pass, 0, false>{*this, pass});
    }

    /// Writes the state at the newest grid point.
    void write_state(const state_rows<real>& state) const
    {
        const scalar_recurrence<const real> method = formulas();
        for (std::size_t i = 0; i < method.rows.size; ++i) {
            const lanes<real, 1> at{i};
            state.position[i] = method.rows.position()[i];
            state.momentum[i] =
                method.rows.difference()[i] + h * method.momentum_lag(at, method.past_forces(at));
        }
    }

    /// A probe of the newest grid point, as if that were at time t.
    probe<real, time> probe_at(adapter& system, const time& t) const
    {
        return {system,
                form.inverse_mass(),
                t,
                [this](const state_rows<real>& state) { write_state(state); },
                rows().force(0),
                h};
    }

    /// The state at `offset` after the newest grid point, and the force there, each unless null.
    void interpolate(const real& offset, const state_rows<real>& state, real* force)
    {
        m_interpolation.prepare(fitted, offset / h, past.size());
        m_interpolation.apply(std::as_const(*this).formulas(), state, force);
    }

    /// The same, without keeping the weights for the next call.
    void interpolate(const real& offset, const state_rows<real>& state) const
    {
        interpolation<Method, real> weights;
        weights.prepare(fitted, offset / h, past.size());
        weights.apply(formulas(), state, nullptr);
    }

    /// Completes a history that has its forces, and its position and momentum in the rows of the
    /// position and the difference. The excesses come from the interpolant of the forces.
    void complete_from_forces()
    {
        const scalar_recurrence<real> method = formulas();
        const history_rows<real, steps>& all = method.rows;
        for (std::size_t i = 0; i < all.size; ++i) {
            const lanes<real, 1> at{i};
            const std::array<real, steps> f = method.past_forces(at);
            std::array<real, steps> reversed;
            std::reverse_copy(f.begin(), f.end(), reversed.begin());
            for (std::size_t age = 1; age < Method::k; ++age) {
                all.excess(age)[i] = method.interpolated_excess(at, f, age);
                all.excess(steps - 1 - age)[i] = method.interpolated_excess(at, reversed, age);
            }
            all.excess(0)[i] = method.next_excess(at, f, 1);
            all.position_error()[i] = all.difference_error()[i] = 0;
            add_compensated(all.difference()[i], all.difference_error()[i],
                            -h * method.momentum_lag(at, f));
        }
        predict_afresh();
    }

    template <class Stream>
    void transfer(Stream& stream, const system_form<real>& system)
    {
        std::vector<real> list = past.list();
        real w = fitted.w();
        std::vector<real> each_w = fitted.each();
        real step = h;
        real given = frequency;
        stream(list, w, each_w, step, given);
        const std::size_t size = system.layout.size();
        stream.require(list.size() == history_type::listed_rows * size &&
                       are_fits<Method>(w, each_w, size));
        if (Stream::loading) {
            *this = multistep(system, step, true);
            restore(list, given, w, each_w);
        }
        transfer_prediction(stream);
    }

    /// Takes a history::list(), and the fit that goes with it.
    void restore(const std::vector<real>& list, const real& given, const real& w,
                 const std::vector<real>& each_w)
    {
        past.assign(list);
        frequency = given;
        each_w.empty() ? fitted.assign(w) : fitted.assign_each(each_w);
        predict_afresh();
    }

    /// What a checkpoint needs beside the history, for a run to go on with the same bits.
    template <class Stream>
    void transfer_prediction(Stream& stream)
    {
        if constexpr (Traits::is_small) {
            stream.row(rows().prediction().position, past.size());
            stream.row(rows().prediction().momentum, past.size());
        }
    }

    system_form<real> form;
    history_type past;
    fit_type fitted;
    real h = 0;
    /// The frequency of the fit, in the form in which the user gives it.
    real frequency = 0;

private:
    template <class Pass, class Weights>
    struct kernel
    {
        template <class Lanes>
        BOOST_FORCEINLINE auto operator()(Lanes at) const
        {
            return pass(formulas, at);
        }

        static constexpr bool streams = Pass::streams;

        Pass pass;
        recurrence<Method, real, Weights> formulas;
    };

    template <class Pass, std::size_t Extent, bool Shared>
    struct kernel_maker
    {
        using weights = std::conditional_t<Shared, shared_weights<real>, weight_rows<real>>;

        BOOST_FORCEINLINE kernel<Pass, weights> operator()() const
        {
            const history_rows<real, steps> rows =
                method.past.template rows<Extent>(method.form.inverse_mass());
            if constexpr (Shared)
                return {pass, {rows, method.fitted.shared(), method.h}};
            else
                return {pass, {rows, method.fitted.rows(), method.h}};
        }

        multistep& method;
        const Pass& pass;
    };

    template <class System>
    BOOST_FORCEINLINE state_rows<real> prediction([[maybe_unused]] System& system)
    {
        if constexpr (Traits::is_small)
            return past.template rows<System::extent>(nullptr).prediction();
        else
            return system.prediction();
    }

    interpolation<Method, real> m_interpolation;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP
