/// \file
/// The copy of the state on which odeint's own one-step methods run, in the order of its storage.

#ifndef ODEINT_PHASELAG_CONTROL_ONE_STEP_ROWS_HPP
#define ODEINT_PHASELAG_CONTROL_ONE_STEP_ROWS_HPP

#include <odeint_phaselag/control/stored_state.hpp>
#include <odeint_phaselag/parallel/back_end.hpp>

#include <boost/numeric/odeint/algebra/algebra_dispatcher.hpp>

#include <algorithm>
#include <type_traits>

namespace odeint_phaselag::detail {

/// The rows of a step: from x, with its derivative, to `next`. They mean nothing between calls.
template <class Traits>
class one_step_rows
{
protected:
    using real = typename Traits::real;
    using time = typename Traits::time;
    using row = typename Traits::row;
    using algebra = std::conditional_t<std::is_same_v<typename Traits::executor, threaded_executor>,
                                       odeint::openmp_range_algebra,
                                       typename odeint::algebra_dispatcher<row>::algebra_type>;

    /// odeint's steppers count time from the beginning of the leg, in the precision of the state.
    /// In a leg that ends where it begins, the time stands still.
    template <class System>
    struct leg_of
    {
        BOOST_FORCEINLINE void operator()(row& x, row& dxdt, const real& elapsed) const
        {
            system.derive(
                x, dxdt,
                elapsed == length || begin == end ? end : time(begin + static_cast<time>(elapsed)));
        }

        System& system;
        time begin;
        time end;
        real length;
    };

    using leg_system = leg_of<row_system<Traits>>;

public:
    /// Evaluates the state, which is at t, unless that has been done since the last step. What the
    /// functor writes to the state stays there.
    BOOST_FORCEINLINE const real* derivative(row_system<Traits>& system,
                                             stored_state<Traits>& state, const time& t)
    {
        if (!m_has_derivative) {
            for (row* each : {&m_x, &m_dxdt, &m_next})
                set_size(*each, state.size());
            std::copy_n(state.data(), state.size(), m_x.data());
            system.derive(m_x, m_dxdt, t);
            state.read(halves(m_x.data(), m_x.size()), m_x.size());
            m_has_derivative = true;
        }
        return m_dxdt.data();
    }

    /// For a new call: the caller may have changed the force.
    void forget_derivative() { m_has_derivative = false; }

    /// Takes the result of the step that was tried last.
    BOOST_FORCEINLINE void commit(stored_state<Traits>& state, const state_rows<real>& out)
    {
        state.read(halves(m_next.data(), m_next.size()), m_next.size());
        state.write(out);
        m_has_derivative = false;
    }

protected:
    row m_x{};
    row m_dxdt{};
    row m_next{};
    bool m_has_derivative = false;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ONE_STEP_ROWS_HPP
