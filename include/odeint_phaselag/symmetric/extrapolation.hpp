/// \file
/// A one-step method, accurate to round-off: Stoermer's rule with Richardson extrapolation.

#ifndef ODEINT_PHASELAG_SYMMETRIC_EXTRAPOLATION_HPP
#define ODEINT_PHASELAG_SYMMETRIC_EXTRAPOLATION_HPP

#include <odeint_phaselag/symmetric/stoermer.hpp>
#include <odeint_phaselag/system/probe.hpp>
#include <odeint_phaselag/util/scratch.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>

namespace odeint_phaselag::detail {

/// Integrates the force over one step. A smooth step is one piece. Where the force is rough, the
/// pieces are halved until the extrapolation converges.
template <class Traits>
class extrapolation
{
    using real = typename Traits::real;
    using time = typename Traits::time;

public:
    /// A `checked` step refuses a force that fails to converge because it depends on the velocity.
    extrapolation(system_adapter<real, time>& system, scratch_rows<real>& work,
                  const step_origin<real>& origin, const time& begin, const time& end,
                  const real& omega_squared, bool checked)
        : m_system(system), m_work(work), m_begin(begin), m_end(end),
          m_w(omega_squared * origin.h * origin.h),
          m_checked(checked), m_piece{origin, origin.force}
    {
        m_work.set_size(origin.size);
    }

    /// The integrals over the step, in the scratch rows. Nothing if q' was not p / m on the way.
    std::optional<force_integrals<real>> integrate()
    {
        const real clock_noise =
            (std::min)(real(static_cast<real>(time(16 * epsilon<time>() * magnitude<time>(m_end))) /
                            magnitude<real>(m_piece.origin.h)),
                       real(real(1) / 1000));
        // If halving does not help, the force is noisy, so each failure relaxes the tolerance.
        const real loosest = (std::max)(real(1) / 1000000, real(1024 * epsilon<real>()));
        real tolerance = 1024 * epsilon<real>();
        for (int failures = 0; m_piece.done < 1;) {
            const residual best = extrapolate();
            if (m_wrong_rate)
                return std::nullopt;
            if (best.overall <= tolerance + clock_noise + best.noise) {
                accept_piece();
                continue;
            }
            if (m_checked && force_sees_momentum(m_system.kind()))
                require_independence_of_velocity();
            if (++failures > 4 * bits() || m_piece.length < 4 * epsilon<real>())
                fail<step_size_error>(
                    "the start-up does not converge on the step of dt = ", m_piece.origin.h,
                    " from t = ", m_begin,
                    ". The force is singular or rough there, or dt is far too large. Reduce dt, or "
                    "use pl::automatic with a tolerance.");
            m_piece.length /= 2;
            tolerance = (std::min)(real(tolerance * 5 / 4), loosest);
        }
        return force_integrals<real>{m_work[0], m_work[1]};
    }

private:
    static constexpr std::size_t capacity = std::is_floating_point_v<real> ? 16 : 128;
    using weights_type = std::array<real, capacity>;

    /// The last correction of a column, relative to the motion.
    struct residual
    {
        real overall;
        real worst_coordinate;
        /// How much of `overall` the rounding of the positions may explain.
        real noise;
    };

    static int bits()
    {
        static const int count = precision_bits<real>();
        return count;
    }

    /// The harmonic sequence, stretched later on to bound its amplification of round-off.
    static int substeps(std::size_t column)
    {
        constexpr std::size_t harmonic = 6;
        int count = static_cast<int>((std::min)(column, harmonic)) + 1;
        for (; column > harmonic; --column)
            count += 1 + count / 7;
        return count;
    }

    template <class Kernel>
    BOOST_FORCEINLINE maxima<real, Kernel> run(const Kernel& kernel) const
    {
        // A size is compiled in only where the loops' own cost would dominate.
        constexpr std::size_t extent =
            Traits::is_flat && Traits::coordinates <= 4 ? Traits::coordinates : 0;
        return run_kernel<Traits, extent>(m_piece.origin.size, kernel);
    }

    time time_at(const real& fraction) const
    {
        return fraction < 1 ? time(m_begin + static_cast<time>(fraction) * (m_end - m_begin))
                            : m_end;
    }

    /// Applies Stoermer's rule to the piece, and adds the result to the columns.
    void add_column()
    {
        // After the first piece, three rows hold the integrals so far and the force at their end.
        const std::size_t row = (m_piece.done > 0 ? 3 : 0) + 2 * m_count;
        const force_integrals<real> sums{m_work[row], m_work[row + 1]};
        const int count = substeps(m_count);
        const stoermer_rule<real> rule(m_piece, sums, count, m_w);
        const state_rows<real> arguments = m_system.arguments();
        const time begin = time_at(m_piece.done);
        const time end = time_at(m_piece.done + m_piece.length);
        derivative_rows<real> last{nullptr, m_piece.force};
        for (int step = 1; step <= count; ++step) {
            const real along = step < count ? real(static_cast<real>(step) * rule.width) : real(1);
            m_mismatch = (std::max)(
                m_mismatch, run(substep_kernel<real>{rule, last, arguments, along, step == 1})[0]);
            last = m_system.evaluate(
                step < count ? time(begin + static_cast<time>(along) * (end - begin)) : end);
        }
        run(column_kernel<real>{rule, last.force});

        // Lagrange's weights in 1 / substeps^2. That of the newest column is 1 less the others.
        real newest = 1;
        for (std::size_t j = 0; j < m_count; ++j) {
            const int coarse = substeps(j);
            m_weights[j] *= static_cast<real>(coarse * coarse) /
                            static_cast<real>((coarse - count) * (coarse + count));
            newest -= m_weights[j];
        }
        m_weights[m_count] = newest;
        m_columns[m_count++] = sums;
    }

    residual measure()
    {
        // Leaving out the first column changes the weights by these amounts.
        weights_type changes;
        for (std::size_t j = 0; j < m_count; ++j)
            changes[j] = m_weights[j] / static_cast<real>(substeps(j) * substeps(j));
        const std::array<real, 4> own =
            run(correction_kernel<real>{m_piece, {m_columns.data(), changes.data(), m_count}});
        const auto [change, motion, ratio, position, mismatch] =
            processes_of<Traits>(m_system).maximum(
                std::array<real, 5>{own[0], own[1], own[2], own[3], m_mismatch});
        if (!(change <= safe_limit<real>()) || !(motion <= safe_limit<real>()))
            fail_non_finite("force or the state", m_end);
        m_wrong_rate = mismatch > 0;
        if (!(motion > 0))
            return {0, ratio, 0};
        const real h = magnitude<real>(m_piece.origin.h);
        return {change / motion, ratio, m_piece.length * epsilon<real>() * position / h / motion};
    }

    /// Adds columns until round-off, or until progress stops. Keeps the best in m_best_weights.
    residual extrapolate()
    {
        const real huge = (std::numeric_limits<real>::max)();
        const std::size_t most_columns =
            (std::min)(6 + static_cast<std::size_t>(bits()) / 7, capacity);
        residual best{huge, huge, 0};
        m_count = 0;
        for (int stalls = 0; m_count < most_columns && stalls < 2 && !m_wrong_rate;) {
            add_column();
            // Two columns can agree by accident.
            if (m_count < 3)
                continue;
            const residual now = measure();
            // The correction is the error of the column before. While corrections fall steeply,
            // this column's error is about the next correction times the square of its substeps.
            const int next = substeps(m_count);
            const real gain =
                m_count > 3 && now.overall > 0
                    ? real(best.overall / now.overall / static_cast<real>(next * next))
                    : real(1);
            const real round_off = 2 * epsilon<real>() * std::clamp(gain, real(1), real(256));
            const bool converged = now.overall <= round_off;
            // A small coordinate is converged on its own scale too, for as long as that pays.
            const bool settled = converged && (now.worst_coordinate <= round_off ||
                                               now.worst_coordinate > best.worst_coordinate / 4);
            stalls = converged || now.overall < best.overall / 4 ? 0 : stalls + 1;
            if (converged || now.overall < best.overall) {
                best = now;
                std::copy_n(m_weights.begin(), m_count, m_best_weights.begin());
                m_best_count = m_count;
            }
            if (settled)
                break;
        }
        return best;
    }

    void accept_piece()
    {
        const force_integrals<real> total{m_work[0], m_work[1]};
        run(accept_kernel<real>{
            m_piece, {m_columns.data(), m_best_weights.data(), m_best_count}, total});
        m_piece.so_far = total;
        m_piece.done += m_piece.length;
        if (m_piece.done < 1) {
            const state_rows<real> arguments = m_system.arguments();
            for (std::size_t i = 0; i < m_piece.origin.size; ++i)
                m_piece.write_start(lanes<real, 1>{i}, arguments);
            std::copy_n(m_system.evaluate(time_at(m_piece.done)).force, m_piece.origin.size,
                        m_work[2]);
            m_piece.force = m_work[2];
            using std::floor;
            const real pairs = m_piece.done / (2 * m_piece.length);
            if (floor(pairs) == pairs)
                m_piece.length *= 2;
        }
    }

    /// Probes the end of the piece, where the last column has left the arguments.
    ODEINT_PHASELAG_COLD void require_independence_of_velocity()
    {
        const std::size_t size = m_piece.origin.size;
        const time t = time_at(m_piece.done + m_piece.length);
        // The columns are no longer needed.
        const state_rows<real> state{m_columns[0].moment, m_columns[0].mean};
        std::copy_n(m_system.arguments().position, size, state.position);
        std::copy_n(m_system.arguments().momentum, size, state.momentum);
        std::copy_n(m_system.evaluate(t).force, size, m_columns[1].moment);
        probe<real, time>(
            m_system, m_piece.origin.inverse_mass, t,
            [&](const state_rows<real>& x) { copy_state<real>(state, x, 2 * size); },
            m_columns[1].moment, m_piece.origin.h)
            .require(0);
    }

    system_adapter<real, time>& m_system;
    scratch_rows<real>& m_work;
    time m_begin;
    time m_end;
    real m_w;
    bool m_checked;
    step_piece<real> m_piece;
    /// The largest rate_mismatch on this process, and whether any process has seen one.
    real m_mismatch = 0;
    bool m_wrong_rate = false;
    /// The columns so far, with their weights; and the weights of the best extrapolation.
    std::size_t m_count = 0;
    std::size_t m_best_count = 0;
    std::array<force_integrals<real>, capacity> m_columns;
    weights_type m_weights;
    weights_type m_best_weights;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_EXTRAPOLATION_HPP
