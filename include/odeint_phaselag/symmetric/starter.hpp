/// \file
/// Fills a history with a one-step method, and hands over to the recurrence.

#ifndef ODEINT_PHASELAG_SYMMETRIC_STARTER_HPP
#define ODEINT_PHASELAG_SYMMETRIC_STARTER_HPP

#include <odeint_phaselag/symmetric/extrapolation.hpp>
#include <odeint_phaselag/symmetric/multistep.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <vector>

namespace odeint_phaselag::detail {

/// Adds positions, forces and excesses to a history. The first differences are not known until the
/// history is full, so meanwhile the starter keeps the momenta.
template <class Method, class Traits>
class starter
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using method_type = multistep<Method, Traits>;
    using adapter = system_adapter<real, time>;

public:
    /// One step from the newest grid point.
    struct interval
    {
        time begin;
        time end;
        real length;
        real omega_squared;
        bool checked;
    };

    explicit starter(std::size_t size = 0) : m_size(size), m_rows(3 * size) {}

    /// Goes on from the list() of another, whose history held this many points.
    starter(const std::vector<real>& list, std::size_t points)
        : m_size(list.size() / 3), m_points(points), m_rows(list.begin(), list.end())
    {
    }

    /// Three rows: the momentum, its rounding error, and the part of the newest point's excess that
    /// comes from the step before it.
    std::vector<real> list() const { return {m_rows.begin(), m_rows.end()}; }

    /// How many grid points the history holds.
    std::size_t points() const { return m_points; }

    real* momentum() { return m_rows.data(); }

    /// Writes the state at the end of a step to the system's arguments, and changes nothing else.
    /// False if q' was not p / m on the way.
    bool predict(adapter& system, method_type& method, const interval& step)
    {
        const history_rows<real, Method::steps> rows = method.rows();
        const step_origin<real> origin{m_size,     rows.position(), rows.position_error(),
                                       momentum(), rows.force(0),   rows.inverse_mass,
                                       step.length};
        const std::optional<force_integrals<real>> integrals =
            extrapolation<Traits>(system, m_work, origin, step.begin, step.end, step.omega_squared,
                                  step.checked)
                .integrate();
        if (!integrals)
            return false;
        const state_rows<real> next = system.arguments();
        for (std::size_t i = 0; i < m_size; ++i) {
            const std::array<real, 2> change = increments(origin, *integrals, i);
            next.position[i] = origin.position[i] + change[0];
            next.momentum[i] = origin.momentum[i] + change[1];
        }
        return true;
    }

    /// Writes the force at the predicted state, and the excess that the step completes, to rows
    /// that are not yet in use. The history's rotated_rows() then show the new point.
    void stage(method_type& method, const real* force)
    {
        const history_rows<real, Method::steps> rows = method.rows();
        std::copy_n(force, m_size, rows.next_force());
        std::transform(incoming(), incoming() + m_size, m_work[0], rows.excess(0),
                       std::plus<real>());
    }

    /// Moves on to the staged point.
    void commit(adapter& system, method_type& method)
    {
        const history_rows<real, Method::steps> rows = method.rows();
        const step_origin<real> origin{m_size,     rows.position(), rows.position_error(),
                                       momentum(), rows.force(0),   rows.inverse_mass,
                                       method.h};
        const force_integrals<real> integrals{m_work[0], m_work[1]};
        const state_rows<real> next = system.arguments();
        const real* force = rows.next_force();
        for (std::size_t i = 0; i < m_size; ++i) {
            const std::array<real, 2> change = increments(origin, integrals, i);
            rows.position_error()[i] =
                lost_part<real>(change[0], rows.position()[i], next.position[i]);
            momentum_error()[i] = lost_part<real>(change[1], momentum()[i], next.momentum[i]);
            rows.position()[i] = next.position[i];
            momentum()[i] = next.momentum[i];
            incoming()[i] = (integrals.mean[i] - integrals.moment[i]) - force[i];
        }
        method.past.rotate();
        ++m_points;
    }

    /// Completes a full history: the recurrence gives the newest excess, and that the difference.
    void hand_over(method_type& method)
    {
        const typename method_type::template scalar_recurrence<real> formulas = method.formulas();
        const history_rows<real, Method::steps>& rows = formulas.rows;
        for (std::size_t i = 0; i < m_size; ++i) {
            const lanes<real, 1> at{i};
            const real excess = formulas.next_excess(at, formulas.past_forces(at), 1);
            rows.excess(0)[i] = excess;
            rows.difference()[i] = momentum()[i];
            rows.difference_error()[i] = momentum_error()[i];
            add_compensated(rows.difference()[i], rows.difference_error()[i],
                            method.h * (excess - incoming()[i]));
        }
        method.predict_afresh();
    }

private:
    real* momentum_error() { return m_rows.data() + m_size; }
    real* incoming() { return m_rows.data() + 2 * m_size; }

    /// What a step adds to the position and to the momentum of one coordinate.
    BOOST_FORCEINLINE std::array<real, 2> increments(const step_origin<real>& origin,
                                                     const force_integrals<real>& integrals,
                                                     std::size_t i)
    {
        const real& error = momentum_error()[i];
        const real mean_momentum = origin.momentum[i] + (origin.h * integrals.moment[i] + error);
        return {origin.h * per_mass(lanes<real, 1>{i}, origin.inverse_mass, mean_momentum) +
                    origin.position_error[i],
                origin.h * integrals.mean[i] + error};
    }

    std::size_t m_size;
    std::size_t m_points = 1;
    buffer<real> m_rows;
    scratch_rows<real> m_work;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_STARTER_HPP
