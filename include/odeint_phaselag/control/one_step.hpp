/// \file
/// The one-step methods that pl::automatic uses with a fixed dt, on a state in its storage order.

#ifndef ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP
#define ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP

#include <odeint_phaselag/system/checks.hpp>
#include <odeint_phaselag/util/scratch.hpp>

#include <boost/numeric/odeint/stepper/runge_kutta_fehlberg78.hpp>

#include <algorithm>
#include <array>
#include <cstddef>

namespace odeint_phaselag::detail {

/// An explicit Runge-Kutta method. Row s of `a` gives stage s + 1, and its last row the result.
template <class Real>
struct butcher_tableau
{
    static constexpr std::size_t most_stages = 13;

    static const butcher_tableau& classical()
    {
        static const butcher_tableau method = [] {
            const Real half = Real(1) / 2;
            butcher_tableau rk4;
            rk4.set(std::array<Real, 4>{0, half, half, 1}, std::array<Real, 1>{half},
                    std::array<Real, 2>{0, half}, std::array<Real, 3>{0, 0, 1},
                    std::array<Real, 4>{Real(1) / 6, Real(1) / 3, Real(1) / 3, Real(1) / 6});
            return rk4;
        }();
        return method;
    }

    static const butcher_tableau& fehlberg78()
    {
        using namespace boost::numeric::odeint;
        static const butcher_tableau method = [] {
            butcher_tableau rk78;
            rk78.set(rk78_coefficients_c<Real>(), rk78_coefficients_a1<Real>(),
                     rk78_coefficients_a2<Real>(), rk78_coefficients_a3<Real>(),
                     rk78_coefficients_a4<Real>(), rk78_coefficients_a5<Real>(),
                     rk78_coefficients_a6<Real>(), rk78_coefficients_a7<Real>(),
                     rk78_coefficients_a8<Real>(), rk78_coefficients_a9<Real>(),
                     rk78_coefficients_a10<Real>(), rk78_coefficients_a11<Real>(),
                     rk78_coefficients_a12<Real>(), rk78_coefficients_b<Real>());
            return rk78;
        }();
        return method;
    }

    std::size_t stages = 0;
    std::array<Real, most_stages> c{};
    std::array<std::array<Real, most_stages>, most_stages> a{};

private:
    template <class Nodes, class... Rows>
    void set(const Nodes& nodes, const Rows&... rows)
    {
        std::copy(nodes.begin(), nodes.end(), c.begin());
        (std::copy(rows.begin(), rows.end(), a[stages++].begin()), ...);
    }
};

/// out = base + sum_j factor_j row_j. Returns the size of that.
template <class Real>
struct combination_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        pack_t<Lanes> sum = factors[0] * at.load(rows[0] + offset);
        for (std::size_t j = 1; j < count; ++j)
            sum += factors[j] * at.load(rows[j] + offset);
        sum += at.load(base + offset);
        at.store(out, sum);
        return {Lanes::nan_to_max(Lanes::abs(sum))};
    }

    const Real* base;
    const Real* const* rows;
    const Real* factors;
    std::size_t count;
    std::size_t offset;
    Real* out;
};

/// Each method leaves the new state in result(), and returns whether that is finite.
template <class Traits>
class one_step_methods
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;

public:
    /// The derivative at (t, x), which the next step from there takes as its first stage.
    const real* derivative(adapter& system, const real* x, const time& t)
    {
        connect(system);
        if (!m_has_derivative) {
            system.gather({x, x + system.values() / 2}, system.arguments());
            evaluate(system, t, m_rows[first_stage]);
            m_has_derivative = true;
        }
        return m_rows[first_stage];
    }

    /// For a new state or call: the caller may have changed the force.
    void forget_derivative() { m_has_derivative = false; }
    /// For a state that is not the result of the last Verlet step.
    void forget_acceleration() { m_acceleration.clear(); }

    const real* result() { return m_rows[result_row]; }

    bool fehlberg78(adapter& system, const real* x, const time& t, const time& end, const real& h)
    {
        forget_acceleration();
        return runge_kutta(system, butcher_tableau<real>::fehlberg78(), x, t, end, h);
    }

    /// The method of the odeint stepper that this kind of functor is written for.
    bool fallback(adapter& system, const real* x, const time& t, const time& end, const real& h)
    {
        if constexpr (Traits::is_flat)
            return runge_kutta(system, butcher_tableau<real>::classical(), x, t, end, h);
        else
            return system.kind() == signature::verlet ? verlet(system, x, t, end, h)
                                                      : symplectic(system, x, t, h);
    }

    template <class Stream>
    void transfer(Stream& stream)
    {
        stream(m_acceleration);
    }

private:
    static constexpr std::size_t result_row = 0;
    static constexpr std::size_t first_stage = 1;

    bool runge_kutta(adapter& system, const butcher_tableau<real>& method, const real* x,
                     const time& t, const time& end, const real& h)
    {
        derivative(system, x, t);
        forget_derivative();
        const state_rows<real> arguments = system.arguments();
        for (std::size_t stage = 1;; ++stage) {
            std::array<const real*, butcher_tableau<real>::most_stages> rows;
            std::array<real, butcher_tableau<real>::most_stages> factors;
            std::size_t count = 0;
            for (std::size_t j = 0; j < stage; ++j)
                if (method.a[stage - 1][j] != 0) {
                    rows[count] = m_rows[first_stage + j];
                    factors[count++] = h * method.a[stage - 1][j];
                }
            const auto combine = [&](std::size_t offset, std::size_t size, real* out) -> real {
                return run(size, {x, rows.data(), factors.data(), count, offset, out});
            };
            if (stage == method.stages)
                return is_finite_everywhere(system,
                                            combine(0, system.values(), m_rows[result_row]));
            const std::size_t positions = system.layout().positions();
            if constexpr (!Traits::is_flat)
                combine(0, positions, arguments.position);
            combine(positions, system.layout().momenta(), arguments.momentum);
            const real& node = method.c[stage];
            evaluate(system, node == 1 ? end : time(t + static_cast<time>(real(node * h))),
                     m_rows[first_stage + stage]);
        }
    }

    /// McLachlan's method SB3A of order 4, which is odeint's symplectic_rkn_sb3a_mclachlan.
    bool symplectic(adapter& system, const real* x, const time& t, const real& h)
    {
        const auto outer = static_cast<real>(0.40518861839525227722);
        const auto middle = static_cast<real>(-0.28714404081652408900);
        const real inner = real(1) / 2 - (outer + middle);
        const std::array<real, 6> drifts = {outer, middle, inner, inner, middle, outer};
        const real first = real(-3) / 73;
        const real second = real(17) / 59;
        const std::array<real, 5> kicks = {first, second, 1 - 2 * (first + second), second, first};

        const state_rows<real> y = begin_splitting(system, x);
        const std::size_t size = system.values() / 2;
        real peak = 0;
        for (std::size_t stage = 0;; ++stage) {
            update_max_abs(peak,
                           add(size, y.position, h * drifts[stage], system.rate_at(y.momentum)));
            if (stage == kicks.size())
                return is_finite_everywhere(system, peak);
            system.gather(y, system.arguments());
            update_max_abs(peak, add(size, y.momentum, h * kicks[stage], system.evaluate(t).force));
        }
    }

    /// Like odeint's velocity_verlet, this keeps the acceleration for the next step, and evaluates
    /// it with the old velocity.
    bool verlet(adapter& system, const real* x, const time& t, const time& end, const real& h)
    {
        const std::size_t size = system.values() / 2;
        if (m_acceleration.empty()) {
            const real* known = derivative(system, x, t) + size;
            m_acceleration.assign(known, known + size);
        }
        const state_rows<real> y = begin_splitting(system, x);
        add(size, y.momentum, h / 2, m_acceleration.data());
        real peak = add(size, y.position, h, y.momentum);
        system.gather({y.position, x + size}, system.arguments());
        const real* acceleration = system.evaluate(end).force;
        update_max_abs(peak, add(size, y.momentum, h / 2, acceleration));
        if (!is_finite_everywhere(system, peak))
            return false;
        std::copy_n(acceleration, size, m_acceleration.data());
        return true;
    }

    /// Chooses the layout in which the functor's arguments need no copy.
    void connect(adapter& system)
    {
        system.use_layout({system.values(), Traits::is_flat ? equation_kind::first_order
                                                            : equation_kind::second_order});
        m_rows.set_size(system.values());
    }

    static void evaluate(adapter& system, const time& t, real* stage)
    {
        const derivative_rows<real> found = system.evaluate(t);
        const std::size_t positions = system.layout().positions();
        std::copy_n(found.rate ? found.rate : system.evaluated_state().momentum, positions, stage);
        std::copy_n(found.force, system.layout().momenta(), stage + positions);
    }

    state_rows<real> begin_splitting(adapter& system, const real* x)
    {
        connect(system);
        real* y = m_rows[result_row];
        std::copy_n(x, system.values(), y);
        return {y, y + system.values() / 2};
    }

    static real run(std::size_t size, const combination_kernel<real>& kernel)
    {
        return run_out_of_line<Traits>(size, kernel)[0];
    }

    /// row += factor * change. Returns the size of the result.
    static real add(std::size_t size, real* row, const real& factor, const real* change)
    {
        return run(size, {row, &change, &factor, 1, 0, row});
    }

    static bool is_finite_everywhere(adapter& system, const real& peak)
    {
        return !system.processes().any(!(peak < (std::numeric_limits<real>::max)()));
    }

    scratch_rows<real> m_rows;
    bool m_has_derivative = false;
    buffer<real> m_acceleration;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_ONE_STEP_HPP
