/// \file
/// A symmetric multistep method on one grid: its history and weights, and the passes over them.

#ifndef ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP
#define ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP

#include <odeint_phaselag/symmetric/fit.hpp>
#include <odeint_phaselag/symmetric/interpolation.hpp>

#include <array>
#include <cstddef>
#include <utility>

namespace odeint_phaselag::detail {

/// The mathematics alone. What to check between predict() and commit() is up to its user.
template <class Method, class Traits>
class multistep
{
public:
    using real = typename Traits::real;
    using adapter = system_adapter<real, typename Traits::time>;
    using fit_type = fit<Method, real>;
    using scalar_recurrence = recurrence<Method, real, typename fit_type::scalar_weights>;
    static constexpr std::size_t steps = Method::steps;

    multistep() = default;

    /// An empty history for this form and step.
    multistep(system_form<real> system, const real& step, bool many_refits)
        : form(std::move(system)), past(form.layout.size()), fitted(many_refits), h(step)
    {
    }

    history_rows<real, steps> rows() { return past.rows(form.inverse_mass()); }
    history_rows<const real, steps> rows() const { return past.rows(form.inverse_mass()); }

    /// The position at the newest grid point, and the momentum that was last given out. Both are
    /// of the usual size.
    BOOST_FORCEINLINE state_rows<const real> state()
    {
        const history_rows<real, steps> all = past.template rows<Traits::coordinates>(nullptr);
        return {all.position(), all.output_momentum()};
    }

    /// The formulas, for one coordinate at a time.
    scalar_recurrence formulas() { return {rows(), fitted.scalar(), h}; }

    /// Puts the state at the next grid point into the system's arguments, unless it is there.
    BOOST_FORCEINLINE void predict(adapter& system)
    {
        if (BOOST_UNLIKELY(!system.holds_prediction()))
            predict_afresh(system);
    }

    /// Moves on to the predicted state, where the system gave `force`, and writes that state to
    /// `out`. Returns the largest defect, as an acceleration. It cannot fail.
    BOOST_FORCEINLINE real commit(adapter& system, const real* force, const state_rows<real>& out)
    {
        const state_rows<real> next = system.prediction();
        real defect = BOOST_LIKELY(is_usual())
                          ? commit_usual(next, force, out)
                          : run_unusual(commit_pass<real>{next, force, out})[0];
        past.rotate();
        return defect;
    }

    /// Applies pass(formulas, lanes) to all coordinates.
    template <class Pass>
    BOOST_FORCEINLINE auto run(const Pass& pass)
    {
        return BOOST_LIKELY(is_usual())
                   ? run_with<Traits::coordinates>(pass, fitted.shared(), form.inverse_mass())
                   : run_unusual(Pass(pass));
    }

    /// The state at `lapse` after the newest grid point, and the force there if it is asked for.
    void interpolate(const real& lapse, const state_rows<real>& state, real* force = nullptr)
    {
        m_interpolation.prepare(fitted, lapse / h, past.size());
        m_interpolation.apply(formulas(), state, force);
    }

    /// The same, without keeping the weights for the next call.
    void interpolate_once(const real& lapse, const state_rows<real>& state) const
    {
        interpolation<Method, real> weights;
        weights.prepare(fitted, lapse / h, past.size());
        weights.apply(
            recurrence<Method, const real, typename fit_type::scalar_weights>{rows(),
                                                                              fitted.scalar(), h},
            state, nullptr);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(form, fitted, h);
        past.transfer(stream, form.layout.size());
    }

    system_form<real> form;
    history<real, steps> past;
    fit_type fitted;
    real h = 0;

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

    template <std::size_t Extent, class Pass, class Weights>
    BOOST_FORCEINLINE maxima<real, kernel<Pass, Weights>>
    run_with(const Pass& pass, const Weights& weights, const real* inverse_mass)
    {
        return Traits::executor::template run<real, Extent>(
            past.size(),
            kernel<Pass, Weights>{pass, {past.template rows<Extent>(inverse_mass), weights, h}});
    }

    /// Whether all coordinates share their weights, and are as many as the state's type says.
    BOOST_FORCEINLINE bool is_usual() const
    {
        return fitted.is_shared() &&
               (Traits::is_flat || Traits::coordinates == 0 || past.size() == Traits::coordinates);
    }

    ODEINT_PHASELAG_ONE_COPY real commit_usual(const state_rows<real> next, const real* force,
                                               const state_rows<real> out)
    {
        const commit_pass<real> pass{next, force, out};
        // Small systems without masses get code of their own, since every test counts there.
        if (Traits::coordinates != 0 && form.inverse_masses.empty())
            return run_with<Traits::coordinates>(pass, fitted.shared(), nullptr)[0];
        return run_with<Traits::coordinates>(pass, fitted.shared(), form.inverse_mass())[0];
    }

    /// For a frequency in each coordinate, or a mass matrix.
    template <class Pass>
    ODEINT_PHASELAG_ONE_COPY maxima<real, kernel<Pass, weight_rows<real>>>
    run_unusual(const Pass& pass)
    {
        if constexpr (!Traits::is_flat && Traits::coordinates != 0)
            if (fitted.is_shared())
                return run_with<0>(pass, fitted.shared(), form.inverse_mass());
        return run_with < Traits::is_flat ? Traits::coordinates
                                          : 0 > (pass, fitted.rows(), form.inverse_mass());
    }

    ODEINT_PHASELAG_ONE_COPY void predict_afresh(adapter& system)
    {
        run(predict_pass<real>{system.prediction()});
    }

    interpolation<Method, real> m_interpolation;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_MULTISTEP_HPP
