/// \file
/// Tests, during a run, that the system keeps the form  q' = p / m,  p' = f(t, q).

#ifndef ODEINT_PHASELAG_SYSTEM_PROBE_HPP
#define ODEINT_PHASELAG_SYSTEM_PROBE_HPP

#include <odeint_phaselag/core/dynamics.hpp>
#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/util/real.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

namespace odeint_phaselag::detail {

/// What has been learnt about a system.
struct system_form
{
    /// The core's coordinates. With a full mass matrix it carries velocities, and then momenta.
    std::size_t size() const { return coupled ? 2 * coordinates : coordinates; }
    std::size_t momentum_offset() const { return size() - coordinates; }

    std::size_t coordinates = 0;
    /// Positions and momenta of a flat state alternate in blocks of this many reals.
    std::size_t block = 0;
    /// Whether the functor gives q', and whether that is not diagonal in p.
    bool has_rate = false;
    bool coupled = false;

    // The rest has no effect on results.
    bool force_sees_momentum = false;
    bool checked = true;
    /// False once huge decoys have overflowed in a term that is multiplied by zero.
    bool huge_decoys = true;
    bool decoys_flipped = false;
    bool decoys_shown = false;
};

enum class argument
{
    position,
    momentum,
    rate,
    force
};

template <class Time>
[[noreturn]] void fail_velocity(const Time& t)
{
    fail<unsuitable_system>(
        "the force depends on the velocity at t = ", t,
        " (damping, drag, a magnetic field), but these methods solve "
        "y'' = f(t, y) alone. Use runge_kutta_fehlberg78 or runge_kutta_dopri5.");
}

template <class... Cause>
[[noreturn]] void fail_form(const Cause&... cause)
{
    fail<unsuitable_system>(
        "the system is not of the second-order form q' = p / m, p' = f(t, q) with constant "
        "masses: ",
        cause...,
        ". The flat layouts understood are [q..., p...], [q, p, q, p, ...], and body by body in 2 "
        "or 3 dimensions; coor(p, dqdt) must be linear. For other systems use "
        "runge_kutta_fehlberg78.");
}

/// A value in [1/2, 1) for each i, with no pattern that a difference of neighbours would cancel.
template <class Real>
Real scatter(std::size_t i)
{
    const auto bits = static_cast<std::uint32_t>((i + 1) * 0x9E3779B9U);
    return static_cast<Real>(static_cast<int>(bits >> 12U) + 0x100000) / 0x200000;
}

/// The largest difference; infinite if either holds a NaN.
template <class Real>
Real distance(const Real* a, const Real* b, std::size_t count)
{
    Real result = 0;
    for (std::size_t i = 0; i < count; ++i)
        raise_to(result, a[i] - b[i]);
    return result;
}

/// Whether rate = mobility * momentum, to rounding.
template <class Real>
bool is_proportional(const Real* rate, const Real* mobility, const Real* momentum,
                     std::size_t count)
{
    const Real floor = 16 * (std::numeric_limits<Real>::min)();
    for (std::size_t i = 0; i < count; ++i) {
        const Real expected = mobility ? Real(mobility[i] * momentum[i]) : momentum[i];
        if (!(magnitude<Real>(rate[i] - expected) <=
              16 * epsilon<Real>() * magnitude<Real>(expected) + floor))
            return false;
    }
    return true;
}

/// The probes, on top of plain access to the functor's arguments.
template <class Real, class Time>
class probed_system : public dynamics<Real, Time>
{
public:
    system_form& form() const { return m_form; }

    using dynamics<Real, Time>::call;

    /// Reading the rate of a symplectic system calls its `coor`.
    virtual void read(argument which, Real* out) = 0;
    virtual void write(argument which, const Real* in) = 0;

    void show_momentum(const Real* momentum) final
    {
        m_form.decoys_shown = false;
        if (m_form.force_sees_momentum)
            write(argument::momentum, momentum);
    }

    void show_decoys(const probe_rows<Real>& rows) final
    {
        if (m_form.force_sees_momentum && m_form.checked) {
            const Real size = largest(rows.momentum, m_form.coordinates);
            // A cube of the decoy must stay finite, so that a damping constant of 0 gives 0.
            using std::ldexp;
            const int boost = std::numeric_limits<Real>::max_exponent10 < 100 ? 30 : 100;
            const Real scale = ldexp(size > 0 ? size : Real(1), m_form.huge_decoys ? boost : 0);
            for (std::size_t i = 0; i < m_form.coordinates; ++i)
                rows.work[i] = ((i % 3 == 1) == m_form.decoys_flipped ? scale : Real(-scale)) *
                               scatter<Real>(i);
        }
        show_momentum(m_form.checked ? rows.work : rows.momentum);
        m_form.decoys_shown = true;
    }

    void probe(const Time& t, const Real* force, const probe_rows<Real>& rows) final
    {
        const std::size_t n = m_form.size();
        std::copy_n(force, n, rows.force);
        const Real* actual = rows.force;
        if (m_form.force_sees_momentum) {
            show_momentum(rows.momentum);
            actual = this->force(t);
        }
        std::array<Real, 4> found{largest(actual, n), largest(rows.momentum, n),
                                  distance(actual, rows.force, n), Real(rate_holds(rows) ? 0 : 1)};
        this->crew().reduce(found, reduction::maximum);
        const auto& [size, momentum, difference, bad_rate] = found;
        if (!is_finite<Real>(size))
            fail_non_finite("force", t);
        if (!is_finite<Real>(momentum))
            fail_non_finite("state", t);
        if (bad_rate > 0)
            fail_form("q' is not that at t = ", t);
        if (difference > 0)
            explain(t, std::vector<Real>(actual, actual + n), size, rows);
        // Friction may act in one direction only.
        m_form.decoys_flipped = !m_form.decoys_flipped;
        show_decoys(rows);
    }

    bool reproduces(const Time& t, const Real* force, const probe_rows<Real>& rows) final
    {
        show_momentum(rows.momentum);
        const bool same = std::equal(force, force + m_form.size(), this->force(t));
        const bool holds = rate_holds(rows);
        show_decoys(rows);
        return !this->crew().any(!same || !holds);
    }

protected:
    probed_system(team<Real> crew, system_form& form) : dynamics<Real, Time>(crew), m_form(form) {}
    ~probed_system() = default;

private:
    /// For a flat system, the last evaluation must have been at the true momenta.
    bool rate_holds(const probe_rows<Real>& rows)
    {
        if (!m_form.has_rate)
            return true;
        const std::size_t n = m_form.coordinates;
        const Real* momentum = rows.momentum + m_form.momentum_offset();
        if (!m_form.force_sees_momentum)
            write(argument::momentum, momentum);
        read(argument::rate, rows.work);
        if (!m_form.coupled)
            return is_proportional(rows.work, rows.mobility, momentum, n);

        Real* doubled = rows.work + n;
        for (std::size_t i = 0; i < n; ++i) {
            doubled[i] = -2 * momentum[i];
            rows.work[i] *= -2;
        }
        write(argument::momentum, doubled);
        read(argument::rate, doubled);
        return distance(doubled, rows.work, n) <= 1024 * epsilon<Real>() * largest(doubled, n);
    }

    /// The force differed between decoys and true momenta. Returns only if the cause is harmless:
    /// an overflow times zero, or a threaded sum whose order varies.
    BOOST_NOINLINE void explain(const Time& t, const std::vector<Real>& actual, const Real& size,
                                const probe_rows<Real>& rows)
    {
        const std::size_t n = actual.size();
        const team<Real>& crew = this->crew();
        // The decoys of the first evaluation were scaled to earlier momenta, and cannot be
        // repeated.
        const auto with_new_decoys = [&]() -> Real {
            show_decoys(rows);
            std::copy_n(this->force(t), n, rows.force);
            return crew.maximum(distance(actual.data(), rows.force, n));
        };
        Real difference = with_new_decoys();
        if (!is_finite<Real>(difference) && m_form.huge_decoys) {
            m_form.huge_decoys = false;
            difference = with_new_decoys();
        }
        if (!is_finite<Real>(difference))
            fail_velocity(t);

        Real noise = 0;
        for (int round = 0; round < 12 && difference > 0 && noise == 0; ++round) {
            show_decoys(rows);
            raise_to(noise, distance(this->force(t), rows.force, n));
            show_momentum(rows.momentum);
            raise_to(noise, distance(this->force(t), actual.data(), n));
            noise = crew.maximum(noise);
        }
        if (difference > 1024 * noise)
            fail_velocity(t);
        using std::sqrt;
        if (noise > size * sqrt(epsilon<Real>()))
            fail_form("equal arguments give different forces at t = ", t);
        std::copy(actual.begin(), actual.end(), rows.force);
    }

    system_form& m_form;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_PROBE_HPP
