/// \file
/// A one-step method, accurate to round-off: Stoermer's rule with Richardson extrapolation.

#ifndef ODEINT_PHASELAG_CORE_EXTRAPOLATION_HPP
#define ODEINT_PHASELAG_CORE_EXTRAPOLATION_HPP

#include <odeint_phaselag/core/history.hpp>
#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/util/scratch.hpp>

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <limits>
#include <vector>

namespace odeint_phaselag::detail {

/// Integrates the force over one step of length h from the position, momentum (difference()) and
/// force in a history. The results are in units of force, so they lose nothing to the size of q or
/// p:
///
///     q(t + h) = q + h mobility (p + h moment),      p(t + h) = p + h mean.
template <class Real, class Time, std::size_t Steps, std::size_t Extent>
class extrapolation
{
public:
    extrapolation(dynamics<Real, Time>& system, const history_rows<Real, Steps>& rows,
                  scratch<Real>& work, const Time& begin, const Time& end, const Real& h,
                  const Real& omega_squared)
        : m_system(system), m_rows(rows), m_begin(begin), m_end(end), m_h(h),
          m_w(omega_squared * h * h), m_work(work.values)
    {
        // Room for what a smooth problem needs, so that the tableau rarely moves.
        constexpr std::size_t usual_columns = 10;
        m_work.reserve((tableau_row + 2 * usual_columns) * size());
        grow_to(tableau_row + (size() < 1024 ? 2 * usual_columns : 0));
        std::fill_n(row(moment_row), 2 * size(), Real(0));

        std::copy_n(rows.force(0), rows.size, row(anchor_row));
        system.show_momentum(rows.difference());
        cover_step();
    }

    const Real* moment() const { return m_work.data() + moment_row * size(); }
    const Real* mean() const { return moment() + size(); }

    /// At least four rows that are no longer needed.
    Real* spare_rows() { return row(best_row); }

private:
    // The pairs (moment, mean) lie in neighbouring rows.
    static constexpr std::size_t moment_row = 0;
    static constexpr std::size_t best_row = 2;
    static constexpr std::size_t trial_row = 4;
    static constexpr std::size_t anchor_row = 6;
    static constexpr std::size_t base_row = 7;
    static constexpr std::size_t slope_row = 8;
    static constexpr std::size_t scale_row = 9;
    static constexpr std::size_t tableau_row = 10;

    /// The last correction of a column, relative to the motion.
    struct residual
    {
        Real overall;
        Real worst_coordinate;
        /// What rounding the positions may explain of `overall`.
        Real noise;
        /// Whether the whole motion may be round-off.
        bool faint;
    };

    std::size_t size() const { return Extent != 0 ? Extent : m_rows.size; }
    Real* row(std::size_t index) { return m_work.data() + index * size(); }

    void grow_to(std::size_t rows)
    {
        if (rows * size() > m_work.size())
            m_work.resize(rows * size());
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

    /// One piece usually covers the step. Pieces are halved where the force is not smooth; if that
    /// does not help, the force is noisy, so each failure also relaxes the tolerance.
    void cover_step()
    {
        const Real clock_noise =
            static_cast<Real>(Time(16 * epsilon<Time>() * magnitude<Time>(m_end))) /
            magnitude<Real>(m_h);
        const Real loosest = (std::max)(Real(1) / 1000000, Real(1024 * epsilon<Real>()));
        Real tolerance = 1024 * epsilon<Real>();
        int failures = 0;
        while (m_done < 1) {
            // A smooth force, however faint, does not fail ten times.
            if (converges(tolerance + (std::min)(clock_noise, Real(Real(1) / 1000)),
                          failures >= 10)) {
                absorb_piece();
                continue;
            }
            if (++failures > 4 * m_bits || m_piece < 4 * epsilon<Real>())
                fail<step_size_error>(
                    "the start-up does not converge on the step of dt = ", m_h,
                    " from t = ", m_begin,
                    ". The force is singular or rough there, or dt is far too large. Reduce dt, or "
                    "use a controlled stepper such as runge_kutta_dopri5.");
            m_piece /= 2;
            tolerance = (std::min)(Real(tolerance * 5 / 4), loosest);
        }
    }

    void absorb_piece()
    {
        const std::size_t n = size();
        Real* total = row(moment_row);
        const Real* best = row(best_row);
        Real* anchor = row(anchor_row);
        for (std::size_t i = 0; i < n; ++i) {
            total[i] += m_piece * (total[n + i] + m_piece * (anchor[i] / 2 + best[i]));
            total[n + i] += m_piece * (anchor[i] + best[n + i]);
        }
        m_done += m_piece;
        if (m_done < 1) {
            lay_path();
            for (std::size_t i = 0; i < n; ++i)
                m_system.position()[i] = m_rows.position()[i] + row(base_row)[i];
            std::copy_n(m_system.force(time_at(m_done)), n, anchor);
            using std::floor;
            const Real pairs = m_done / (2 * m_piece);
            if (floor(pairs) == pairs)
                m_piece *= 2;
        }
    }

    /// The path over the piece is the parabola of the force at its start, plus a bend:
    /// q + (base + along slope + scale (along^2 anchor / 2 + bend)), for `along` in [0, 1].
    void lay_path()
    {
        const Real h = m_h;
        for (std::size_t i = 0; i < size(); ++i) {
            const Real& p = m_rows.difference()[i];
            row(base_row)[i] =
                h * m_rows.per_mass(i, m_done * p + h * moment()[i]) + m_rows.position_error()[i];
            row(slope_row)[i] = h * m_piece * m_rows.per_mass(i, p + h * mean()[i]);
            row(scale_row)[i] = m_rows.per_mass(i, h * m_piece * h * m_piece);
        }
    }

    Time time_at(const Real& fraction) const
    {
        return fraction < 1 ? Time(m_begin + static_cast<Time>(fraction) * (m_end - m_begin))
                            : m_end;
    }

    /// The Taylor polynomial of  sum_(j>0) (-x)^j First! / (First + 2j)!: with x = s^2, that is
    /// sinc(s) - 1 for First = 1, and sinc(s/2)^2 - 1 for First = 2.
    template <int First>
    static Real sinc_excess(const Real& x)
    {
        Real sum = 0;
        ODEINT_PHASELAG_UNROLL
        for (int n = First + 12; n > First; n -= 2)
            sum = -x * (Real(1) / static_cast<Real>(n * (n - 1))) * (1 + sum);
        return sum;
    }

    /// Stoermer's rule over the piece, on the force less its value at the start. With Gautschi's
    /// factors on momentum and force it is still symmetric, and nearly exact at the fitted
    /// frequency, where far fewer columns are then needed.
    void stoermer(int count)
    {
        const std::size_t n = size();
        const Real* start = m_rows.position();
        Real* const work = row(0);
        Real* second_sum = work + trial_row * n;
        Real* first_sum = second_sum + n;
        const Real* anchor = work + anchor_row * n;
        const Real* force = anchor;
        Real* position = m_system.position();
        const Real width = Real(1) / static_cast<Real>(count);
        const Real area = width * width;
        const Real x = m_w * m_piece * m_piece * area;
        const Real drift_excess = sinc_excess<1>(x);
        const Real kick_excess = sinc_excess<2>(x);
        const Time begin = time_at(m_done);
        const Time end = time_at(m_done + m_piece);
        std::fill_n(second_sum, 2 * n, Real(0));
        for (int step = 1; step <= count; ++step) {
            const Real along = step < count ? Real(static_cast<Real>(step) * width) : Real(1);
            const Real parabola = along * along / 2;
            for (std::size_t i = 0; i < n; ++i) {
                // The newest force enters last: the next evaluation waits for this sum.
                const Real scale = work[scale_row * n + i] * (1 + kick_excess);
                const Real known =
                    parabola * anchor[i] + area * (second_sum[i] + first_sum[i] - anchor[i]);
                const Real line = work[base_row * n + i] +
                                  (along + along * drift_excess) * work[slope_row * n + i];
                const Real first = first_sum[i] + (force[i] - anchor[i]);
                position[i] = start[i] + ((line + scale * known) + scale * area * force[i]);
                first_sum[i] = first;
                second_sum[i] += first;
            }
            force = m_system.force(
                step < count ? Time(begin + static_cast<Time>(along) * (end - begin)) : end);
        }
        const Real mean_excess = (kick_excess - drift_excess) / (1 + drift_excess);
        const Real slip = drift_excess / m_h / m_piece;
        for (std::size_t i = 0; i < n; ++i) {
            const Real first = (first_sum[i] + (force[i] - anchor[i]) / 2) * width;
            const Real second = second_sum[i] * area;
            first_sum[i] = first + mean_excess * (anchor[i] + first);
            second_sum[i] = second + kick_excess * (anchor[i] / 2 + second) +
                            slip * (m_rows.difference()[i] + m_h * mean()[i]);
        }
    }

    /// Adds the trial to the Aitken-Neville tableau, and replaces it with the extrapolated value.
    void extrapolate(std::size_t column)
    {
        const std::size_t n = 2 * size();
        grow_to(tableau_row + 2 * (column + 1));
        const int fine = substeps(column);
        m_factors.clear();
        for (std::size_t earlier = column; earlier-- > 0;) {
            const int coarse = substeps(earlier);
            m_factors.push_back(static_cast<Real>(coarse * coarse) /
                                static_cast<Real>((fine - coarse) * (fine + coarse)));
        }
        for (std::size_t i = 0; i < n; ++i) {
            Real value = row(trial_row)[i];
            Real* stored = row(tableau_row) + i;
            for (const Real& factor : m_factors) {
                const Real earlier = *stored;
                *stored = value;
                value += factor * (value - earlier);
                stored += n;
            }
            *stored = value;
            row(trial_row)[i] = value;
        }
    }

    residual measure(std::size_t column)
    {
        const std::size_t n = size();
        const Real h = magnitude<Real>(m_h);
        const Real* now = row(trial_row);
        const Real* before = row(tableau_row + 2 * (column - 1));
        std::array<Real, 4> peak{};
        auto& [change, motion, ratio, position] = peak;
        for (std::size_t i = 0; i < n; ++i) {
            const Real own_change =
                h * m_piece *
                (magnitude<Real>(now[i] - before[i]) + magnitude<Real>(now[n + i] - before[n + i]));
            const Real own_motion =
                magnitude<Real>(m_rows.difference()[i]) +
                h * (magnitude<Real>(mean()[i]) +
                     m_piece * (magnitude<Real>(row(anchor_row)[i]) + magnitude<Real>(now[n + i]) +
                                magnitude<Real>(now[i])));
            raise_to(change, m_rows.per_mass(i, own_change));
            raise_to(motion, m_rows.per_mass(i, own_motion));
            raise_to(position, m_rows.position()[i]);
            if (own_motion > 0)
                raise_to(ratio, own_change / own_motion);
        }
        m_system.crew().reduce(peak, reduction::maximum);
        if (!is_finite<Real>(change) || !is_finite<Real>(motion))
            fail_non_finite("force or the state", m_end);
        if (!(motion > 0))
            return {0, ratio, 0, false};
        return {change / motion, ratio, m_piece * epsilon<Real>() * position / h / motion,
                may_be_round_off<Real>(position + h * motion)};
    }

    /// Extrapolates over the piece until round-off, or until progress stops. In the second case
    /// the best column stands if it is within `tolerance`, or if `lenient` and the motion is faint.
    bool converges(const Real& tolerance, bool lenient)
    {
        const Real huge = (std::numeric_limits<Real>::max)();
        const std::size_t columns = 6 + static_cast<std::size_t>(m_bits) / 7;
        residual best{huge, huge, 0, false};
        lay_path();
        for (std::size_t column = 0, stalls = 0; column < columns && stalls < 2; ++column) {
            stoermer(substeps(column));
            extrapolate(column);
            // Two columns can agree by accident.
            if (column < 2)
                continue;
            const residual now = measure(column);
            // The correction is the error of the column before. While corrections fall steeply,
            // this column's error is about the next correction times the square of its substeps.
            const int next = substeps(column + 1);
            const Real gain =
                column > 2 && now.overall > 0
                    ? Real(best.overall / now.overall / static_cast<Real>(next * next))
                    : Real(1);
            const Real round_off = 2 * epsilon<Real>() * std::clamp(gain, Real(1), Real(256));
            // A small coordinate is converged on its own scale too, for as long as that pays.
            const bool settled =
                now.overall <= round_off && (now.worst_coordinate <= round_off ||
                                             now.worst_coordinate > best.worst_coordinate / 4);
            stalls = now.overall <= round_off || now.overall < best.overall / 4 ? 0 : stalls + 1;
            if (now.overall <= round_off || now.overall < best.overall) {
                best = now;
                std::copy_n(row(trial_row), 2 * size(), row(best_row));
            }
            if (settled)
                return true;
        }
        return best.overall <= tolerance + best.noise || (best.faint && lenient);
    }

    dynamics<Real, Time>& m_system;
    history_rows<Real, Steps> m_rows;
    Time m_begin;
    Time m_end;
    Real m_h;
    Real m_w;
    /// The part of the step that is covered, and the length of the next piece, as fractions.
    Real m_done = 0;
    Real m_piece = 1;
    int m_bits = precision_bits<Real>();
    std::vector<Real>& m_work;
    boost::container::small_vector<Real, 16> m_factors;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CORE_EXTRAPOLATION_HPP
