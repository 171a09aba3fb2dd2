/// \file
/// Decides whether a large defect means that the method has broken down.

#ifndef ODEINT_PHASELAG_SYMMETRIC_STABILITY_HPP
#define ODEINT_PHASELAG_SYMMETRIC_STABILITY_HPP

// The defect (see recurrence.hpp) measures the parasitic oscillation. In a usable run it stays
// below a hundredth of the largest acceleration, and in a broken one it reaches that acceleration.
// Two harmless things also feed it: kinks in a continuous force, and round-off. Each of those earns
// an allowance of the size that it explains.

#include <odeint_phaselag/symmetric/multistep.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace odeint_phaselag::detail {

/// The sizes of the motion in a full history, over all processes.
template <class Real>
struct motion_scale
{
    template <std::size_t Steps>
    motion_scale(const communicator<Real>& processes, const history_rows<const Real, Steps>& rows,
                 const Real* momentum)
    {
        std::array<Real, 4> peak{};
        for (std::size_t i = 0; i < rows.size; ++i) {
            const lanes<Real, 1> at{i};
            std::array<Real, 2> force{};
            ODEINT_PHASELAG_UNROLL
            for (std::size_t age = 0; age < Steps; ++age) {
                Real& part = force[age < Steps / 2 - 1 ? 0 : 1];
                part = at.larger(at.abs(rows.force(age)[i]), part);
            }
            update_max_abs(peak[0], per_mass(at, rows.inverse_mass, at.larger(force[0], force[1])));
            update_max_abs(peak[1], per_mass(at, rows.inverse_mass, force[1]));
            update_max_abs(peak[2], per_mass(at, rows.inverse_mass, momentum[i]));
            update_max_abs(peak[3], rows.position()[i]);
        }
        peak = processes.maximum(peak);
        acceleration = peak[0];
        earlier_acceleration = peak[1];
        velocity = peak[2];
        position = peak[3];
    }

    /// The largest position, with the distance that a step covers.
    Real length(const Real& h) const { return position + magnitude<Real>(h) * velocity; }

    /// Whether an acceleration is lost in the round-off of the state.
    bool below_round_off(const Real& a, const Real& h) const
    {
        return a * h * h <= 64 * epsilon<Real>() * length(h);
    }

    Real acceleration;
    /// Up to the middle of the stencil, where the defect is taken.
    Real earlier_acceleration;
    Real velocity;
    Real position;
};

/// What the check remembers. All sizes are accelerations, and an age counts steps since the
/// start-up.
template <class Real>
struct stability_memory
{
    /// The largest that has been seen.
    Real peak = 0;
    /// How much of the defect has been put down to kinks, and to round-off.
    Real kink_allowance = 0;
    Real noise_allowance = 0;
    /// The age until which the last kink that was counted can still be seen.
    std::int64_t kink_leaves = 0;
    /// The largest defect so far, and as it was at the start of this period and of the one before.
    std::array<Real, 3> largest{};
    std::int64_t period_end = 0;
    /// Whether the run began at a state of zeros, so that all its motion may come from round-off.
    bool began_at_zero = false;
};

template <class Method, class Traits>
class stability_check
{
    using real = typename Traits::real;
    using time = typename Traits::time;
    using adapter = system_adapter<real, time>;
    using rows_type = history_rows<const real, Method::steps>;

public:
    explicit stability_check(const stability_memory<real>& memory = {}) : m_memory(memory)
    {
        update_limit();
    }

    const stability_memory<real>& memory() const { return m_memory; }

    /// Whether a defect is too small to be worth a call of throw_if_unstable.
    BOOST_FORCEINLINE bool is_small(const real& defect) const { return defect <= m_small; }

    void note(const real& acceleration)
    {
        update_max_abs(m_memory.peak, acceleration);
        update_limit();
    }

    /// The newest grid point is at time t, and `age` steps after the start-up.
    ODEINT_PHASELAG_COLD void throw_if_unstable(adapter& system,
                                                const multistep<Method, Traits>& method,
                                                const real& defect, const time& t, std::int64_t age)
    {
        const rows_type rows = method.rows();
        const real& h = method.h;
        const motion_scale<real> motion(system.processes(), rows, rows.difference());
        note(motion.earlier_acceleration);
        if (is_small(defect))
            return;
        if (is_sudden(defect, age))
            allow_for_kink(system.processes(), rows, defect, age);
        if (defect <= m_limit || is_rising(system.processes(), rows, motion))
            return;
        using std::sqrt;
        // The effect of round-off on the defect grows like a random walk.
        const auto is_noise = [&](const real& spacing, bool moves_time) {
            return defect <= noise_in_force(system, method, t, spacing, moves_time) *
                                 sqrt(static_cast<real>(age + 16));
        };
        // A motion below the functor's own rounding, as in a lattice at rest, meets a force in
        // constant pieces. Unlike a real jump, those go on far beyond the reach of the motion.
        if (motion.below_round_off(defect, h) || is_noise(real(1) / 64, true) ||
            (m_memory.began_at_zero && force_ignores_perturbation(system, rows, t) &&
             is_noise(16 * motion.length(h) /
                          (magnitude<real>(h) *
                           (motion.velocity + magnitude<real>(h) * motion.acceleration)),
                      false))) {
            update_max_abs(m_memory.noise_allowance, 4 * defect);
            return update_limit();
        }
        fail<step_size_error>(
            "a parasitic oscillation has taken over by t = ", t, " with dt = ", h, ": it is ",
            static_cast<double>(real(defect / (std::max)(m_memory.peak, motion.acceleration))),
            " times the largest force. The likely causes are a step-size resonance (change dt, or "
            "use the hairer_lubich8 family), a mode too fast for this step (reduce dt), or a jump "
            "in the force (call reset() there). pl::automatic carries on in all these cases.");
    }

private:
    /// The change of slope at a kink inside the stencil, for one coordinate; 0 if there is none. A
    /// kink shows as one or two second differences of one sign that stand out from the others. A
    /// jump gives two of opposite signs, and an oscillation gives many.
    static real kink_size(const rows_type& rows, std::size_t i)
    {
        std::array<real, Method::steps - 2> bend;
        for (std::size_t j = 0; j < bend.size(); ++j)
            bend[j] = rows.force(j)[i] - 2 * rows.force(j + 1)[i] + rows.force(j + 2)[i];
        real found = 0;
        for (std::size_t j = 1; j + 2 < bend.size(); ++j) {
            const real background = (bend[j - 1] + bend[j + 2]) / 2;
            real total = 0;
            for (const real& value : bend)
                total += magnitude<real>(value - background);
            const real size = magnitude<real>(bend[j] + bend[j + 1] - 2 * background);
            if (3 * size > 2 * total)
                update_max_abs(found, size);
        }
        return per_mass(lanes<real, 1>{i}, rows.inverse_mass, found);
    }

    /// Whether a defect is clearly above those of 16 or more steps ago. A kink raises it at once. A
    /// resonance raises it slowly, and can look like a kink by chance.
    bool is_sudden(const real& defect, std::int64_t age)
    {
        if (age >= m_memory.period_end) {
            m_memory.largest = {m_memory.largest[0], m_memory.largest[0], m_memory.largest[1]};
            m_memory.period_end = age + 16;
        }
        update_max_abs(m_memory.largest[0], defect);
        return 32 * defect > 33 * m_memory.largest[2];
    }

    void update_limit()
    {
        m_limit = m_memory.peak / 40 + (std::min)(m_memory.kink_allowance, m_memory.peak) +
                  m_memory.noise_allowance;
        m_small = m_limit / 4;
    }

    void allow_for_kink(const communicator<real>& processes, const rows_type& rows,
                        const real& defect, std::int64_t age)
    {
        real kink = 0;
        for (std::size_t i = 0; i < rows.size; ++i)
            update_max_abs(kink, kink_size(rows, i));
        kink = processes.maximum(kink);
        if (age < m_memory.kink_leaves || !(32 * kink > defect))
            return;
        m_memory.kink_leaves = age + static_cast<std::int64_t>(Method::steps) / 2;
        m_memory.kink_allowance += 4 * kink;
        update_limit();
    }

    /// A force that is rising from nothing, such as the tail of a pulse, is rough on its own scale.
    /// The verdict then waits for its peak. Unlike an instability, it never swings back.
    bool is_rising(const communicator<real>& processes, const rows_type& rows,
                   const motion_scale<real>& motion) const
    {
        real swing = 0;
        for (std::size_t i = 0; i < rows.size; ++i)
            for (std::size_t age = 0; age < Method::k; ++age) {
                const real growth = rows.force(age)[i] - rows.force(age + 1)[i];
                if ((growth < 0) != (rows.force(0)[i] < 0))
                    update_max_abs(swing, per_mass(lanes<real, 1>{i}, rows.inverse_mass, growth));
            }
        return processes.maximum(swing) <= m_memory.peak &&
               motion.acceleration > m_memory.peak * 17 / 16;
    }

    static bool force_ignores_perturbation(adapter& system, const rows_type& rows, const time& t)
    {
        const state_rows<real> arguments = system.arguments();
        for (std::size_t i = 0; i < rows.size; ++i) {
            arguments.position[i] = rows.position()[i] * (1 + 256 * epsilon<real>());
            arguments.momentum[i] = rows.difference()[i];
        }
        const real* force = system.evaluate(t).force;
        return !system.processes().any(!std::equal(force, force + rows.size, rows.force(0)));
    }

    /// Measures the round-off in the force, as its fifth differences along a line back from the
    /// state. The samples are `spacing` steps apart. A jump spoils only one of their two groups.
    static real noise_in_force(adapter& system, const multistep<Method, Traits>& method,
                               const time& t, const real& spacing, bool moves_time)
    {
        constexpr int group = 12;
        constexpr std::array<int, 6> binomials = {1, -5, 10, -10, 5, -1};
        const rows_type rows = method.rows();
        const real& h = method.h;
        std::vector<real> samples(binomials.size() * rows.size);
        std::array<real, 2> noise{};
        for (int j = 0; j < 2 * group; ++j) {
            const real back = h * static_cast<real>(j) * spacing;
            const state_rows<real> arguments = system.arguments();
            for (std::size_t i = 0; i < rows.size; ++i) {
                // The force's share keeps the samples apart at a turning point.
                const real& p = rows.difference()[i];
                const real push = 2 * magnitude<real>(h * rows.force(0)[i]);
                arguments.momentum[i] = p;
                arguments.position[i] =
                    rows.position()[i] - back * per_mass(lanes<real, 1>{i}, rows.inverse_mass,
                                                         p < 0 ? real(p - push) : real(p + push));
            }
            const real* force =
                system.evaluate(moves_time ? time(t - static_cast<time>(back)) : t).force;
            std::copy_backward(samples.data(), samples.data() + 5 * rows.size,
                               samples.data() + 6 * rows.size);
            std::copy_n(force, rows.size, samples.begin());
            for (std::size_t i = 0; i < rows.size && j % group >= 5; ++i) {
                real difference = 0;
                for (std::size_t n = 0; n < binomials.size(); ++n)
                    difference += static_cast<real>(binomials[n]) * samples[n * rows.size + i];
                update_max_abs(noise[j < group ? 0 : 1],
                               per_mass(lanes<real, 1>{i}, rows.inverse_mass, difference));
            }
        }
        noise = system.processes().maximum(noise);
        return (std::min)(noise[0], noise[1]);
    }

    stability_memory<real> m_memory;
    /// The largest defect that is accepted, and the largest that needs no closer look.
    real m_limit = 0;
    real m_small = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYMMETRIC_STABILITY_HPP
