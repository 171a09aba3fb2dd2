/// \file
/// Evaluations that test what a force depends on. All stay close to a state of the run.

#ifndef ODEINT_PHASELAG_SYSTEM_PROBE_HPP
#define ODEINT_PHASELAG_SYSTEM_PROBE_HPP

#include <odeint_phaselag/system/adapter.hpp>
#include <odeint_phaselag/system/refusals.hpp>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <utility>
#include <vector>

namespace odeint_phaselag::detail {

/// A value in [1/2, 1) for each i, with no pattern that a difference of neighbours would cancel.
template <class Real>
Real irregular_fraction(std::size_t i)
{
    auto bits = static_cast<std::uint32_t>((i + 1) * 0x9E3779B9U);
    bits = (bits ^ (bits >> 15U)) * 0x2C1B3C6DU;
    return static_cast<Real>(static_cast<int>(bits >> 12U) + 0x100000) / 0x200000;
}

/// A trial value for a momentum that is zero, in a state whose largest value is `size`.
template <class Real>
Real negligible(const Real& size)
{
    return epsilon<Real>() * (size > 0 ? size : epsilon<Real>());
}

/// Whether coor(p, dqdt) is additive near these momenta.
template <class Real, class Time>
ODEINT_PHASELAG_COLD bool rate_is_linear(system_adapter<Real, Time>& system, const Real* momentum)
{
    const std::size_t count = system.values() / 2;
    const Real* whole = system.rate_at(momentum);
    std::vector<Real> rest(whole, whole + count);
    const Real size = largest(whole, count);
    std::vector<Real> part(count);
    for (const bool first : {true, false}) {
        for (std::size_t i = 0; i < count; ++i)
            part[i] = momentum[i] *
                      (first ? irregular_fraction<Real>(i) : Real(1 - irregular_fraction<Real>(i)));
        const Real* rate = system.rate_at(part.data());
        for (std::size_t i = 0; i < count; ++i)
            rest[i] -= rate[i];
    }
    const std::array<Real, 2> all =
        system.processes().maximum(std::array<Real, 2>{largest(rest.data(), count), size});
    return all[0] <= 1024 * epsilon<Real>() * all[1];
}

/// Sets `noise` to what rounding the state can do to each force, with a wide margin. write(rows)
/// gives the state. Each value is moved in proportion to its size, so the result holds in any
/// units. A jump in the force lies to one side only. `noise` must have room for two forces.
template <class Real, class Time>
BOOST_NOINLINE void measure_round_off(system_adapter<Real, Time>& system, const Time& t,
                                      const std::function<void(const state_rows<Real>&)>& write,
                                      Real* noise)
{
    constexpr int move_in_ulps = 4096;
    constexpr int noise_in_ulps = 512;
    const std::size_t size = system.layout().size();
    Real* middle = noise + size;
    for (const int side : {0, 1, -1}) {
        const state_rows<Real> x = system.arguments();
        write(x);
        const Real shift = static_cast<Real>(side * move_in_ulps) * epsilon<Real>();
        for (std::size_t i = 0; i < size; ++i) {
            if (system.has_positions())
                x.position[i] *= 1 + shift * irregular_fraction<Real>(i);
            x.momentum[i] *= 1 - shift * irregular_fraction<Real>(i + size);
        }
        const Real* force = system.evaluate(t).force;
        for (std::size_t i = 0; i < size; ++i) {
            middle[i] = side == 0 ? force[i] : middle[i];
            const Real change =
                magnitude<Real>(force[i] - middle[i]) * noise_in_ulps / move_in_ulps;
            noise[i] = side >= 0 || change < noise[i] ? change : noise[i];
        }
    }
}

/// What the rounding of a force of this size can amount to.
template <class Real, class Pack>
BOOST_FORCEINLINE Pack force_round_off(const Pack& size)
{
    return Real(256 * epsilon<Real>()) * size;
}

/// Positive where a force differs from the `earlier` one by more than its own round-off and its
/// `noise`, if that is given.
template <class Real>
struct force_change_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE packs<Lanes, 1> operator()(Lanes at) const
    {
        using pack = pack_t<Lanes>;
        const pack excess = Lanes::abs(at.load(force) - at.load(earlier)) -
                            force_round_off<Real, pack>(Lanes::abs(at.load(earlier)));
        return {Lanes::nan_to_max(noise ? pack(excess - at.load(noise)) : excess)};
    }

    const Real* force;
    const Real* earlier;
    const Real* noise;
};

enum class probe_result
{
    passed,
    depends_on_velocity,
    /// The caller has changed the force since it was recorded.
    changed,
    /// Equal arguments give different forces.
    random,
    /// The mass matrix is not constant.
    nonlinear
};

/// Tests that the force is a function of t and q alone, by repeating an earlier evaluation with
/// slightly different momenta. Only if the result differs are more evaluations needed.
template <class Real, class Time>
class probe
{
public:
    /// Writes the state of the earlier evaluation to the given rows.
    using state_source = std::function<void(const state_rows<Real>&)>;

    /// `force` is what the system gave at (t, state), and `h` is the step.
    probe(system_adapter<Real, Time>& system, const Real* inverse_mass, const Time& t,
          state_source state, const Real* force, const Real& h)
        : m_system(system), m_inverse_mass(inverse_mass), m_t(t), m_state(std::move(state)),
          m_force(force), m_h(h), m_size(system.layout().size())
    {
    }

    /// `peak` is the largest acceleration of the run, or 0 if that is not known.
    BOOST_NOINLINE probe_result run(const Real& peak) const
    {
        if (!has_constant_masses())
            return probe_result::nonlinear;
        const Real* force = evaluate(true);
        const auto [difference, size] = compare(force, m_force);
        const Real scale = (std::max)(size, peak);
        if (difference <= force_round_off<Real>(scale))
            return probe_result::passed;
        return find_cause(std::vector<Real>(force, force + m_size), scale);
    }

    /// Whether every coordinate still has its force, to its own round-off. With `perturbed` momenta
    /// that also shows that none depends on them. `noise` has room for two forces, and begins with
    /// what else each may differ by.
    BOOST_NOINLINE bool holds_for_each(bool perturbed, Real* noise) const
    {
        if (perturbed && !has_constant_masses())
            return false;
        const auto agrees = [&] {
            const force_change_kernel<Real> change{evaluate(perturbed), m_force, noise};
            return !m_system.processes().any(sweep<Real>(0, m_size, change)[0] > 0);
        };
        if (agrees())
            return true;
        measure_round_off<Real>(m_system, m_t, m_state, noise);
        return agrees();
    }

    /// \throws unsuitable_system unless the probe is passed.
    void require(const Real& peak) const
    {
        switch (run(peak)) {
        case probe_result::passed:
            return;
        case probe_result::depends_on_velocity:
            fail_velocity(m_t);
        case probe_result::changed:
            fail_changed_force(m_t);
        case probe_result::random:
            fail_form("equal arguments give different forces at t = ", m_t);
        case probe_result::nonlinear:
            fail_form("coor(p, dqdt) is not linear in p at t = ", m_t);
        }
    }

private:
    bool has_constant_masses() const
    {
        if (m_system.layout().kind != equation_kind::mass_matrix)
            return true;
        m_state(m_system.arguments());
        return rate_is_linear(m_system, m_system.arguments().momentum + m_size / 2);
    }

    const Real* evaluate(bool perturbed) const
    {
        const state_rows<Real> arguments = m_system.arguments();
        m_state(arguments);
        if (!perturbed || !force_sees_momentum(m_system.kind()))
            return m_system.evaluate(m_t).force;
        // Each speed falls by up to 0.1%. A coordinate at rest moves the way that it is pushed.
        const Real at_rest = negligible(Real(0));
        for (std::size_t i = 0; i < m_size; ++i) {
            Real& p = arguments.momentum[i];
            const Real change = p != 0 ? Real(-p) : Real(m_h * m_force[i] + at_rest);
            p += change * (irregular_fraction<Real>(i) * (Real(1) / 1024));
        }
        return m_system.evaluate(m_t).force;
    }

    /// As accelerations, the largest difference of two forces, and the largest of the second.
    std::array<Real, 2> compare(const Real* a, const Real* b) const
    {
        std::array<Real, 2> found{};
        for (std::size_t i = 0; i < m_size; ++i) {
            const lanes<Real, 1> at{i};
            update_max_abs(found[0], per_mass(at, m_inverse_mass, a[i] - b[i]));
            update_max_abs(found[1], per_mass(at, m_inverse_mass, b[i]));
        }
        return m_system.processes().maximum(found);
    }

    ODEINT_PHASELAG_COLD probe_result find_cause(const std::vector<Real>& perturbed,
                                                 const Real& scale) const
    {
        const Real* force = evaluate(false);
        const std::vector<Real> repeated(force, force + m_size);
        if (m_system.processes().any(!is_finite<Real>(largest(force, m_size))))
            fail_non_finite("force", m_t);
        // A threaded sum rounds differently each time.
        Real noise = compare(evaluate(false), repeated.data())[0];
        const Real effect = compare(perturbed.data(), repeated.data())[0];
        const Real change = compare(m_force, repeated.data())[0];
        using std::sqrt;
        const Real most_noise = scale * sqrt(epsilon<Real>());
        if ((std::max)(effect, change) <= 1024 * most_noise)
            for (int round = 0; round < 8 && noise == 0; ++round)
                noise = compare(evaluate(false), repeated.data())[0];

        if (!(noise <= most_noise))
            return probe_result::random;
        const Real harmless = (std::max)(force_round_off<Real>(scale), Real(1024 * noise));
        if (!(effect <= harmless))
            return probe_result::depends_on_velocity;
        if (change <= harmless)
            return probe_result::passed;
        // The routine step has a copy of the functor of its own, which may round differently.
        std::vector<Real> rounding(2 * m_size);
        measure_round_off<Real>(m_system, m_t, m_state, rounding.data());
        const Real explained = compare(rounding.data(), rounding.data())[1];
        return change > explained ? probe_result::changed : probe_result::passed;
    }

    system_adapter<Real, Time>& m_system;
    const Real* m_inverse_mass;
    Time m_t;
    state_source m_state;
    const Real* m_force;
    Real m_h;
    std::size_t m_size;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_SYSTEM_PROBE_HPP
