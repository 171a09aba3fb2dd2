/// \file
/// What error a multistep step may have with a fixed dt: one below that of the fallback method.

#ifndef ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP
#define ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP

#include <odeint_phaselag/control/samples.hpp>
#include <odeint_phaselag/control/tuning.hpp>
#include <odeint_phaselag/system/probe.hpp>

#include <cstddef>
#include <cstdint>

namespace odeint_phaselag::detail {

/// The error of a fourth-order step is in proportion to the fourth difference of the force. This
/// allows a multistep method a part of that, which a jump, noise or too long a step exceeds. Each
/// coordinate is judged on its own scale, whatever the layout may be.
template <class Real>
struct smoothness_criterion
{
    template <class Lanes>
    BOOST_FORCEINLINE pack_t<Lanes> weight(Lanes at, const state_rows<const Real>& state,
                                           bool /*has_positions*/, const Real* /*inverse_mass*/,
                                           const pack_t<Lanes>& force,
                                           const pack_t<Lanes>& fourth) const
    {
        using pack = pack_t<Lanes>;
        const pack scale = Lanes::larger(Lanes::abs(fourth), memory * at.load(recent));
        // The front of a wave is rough on its own scale, but its errors are lost in what follows.
        // Once it rises steadily, its differences have the sign of its force, unlike those of an
        // instability. `steady` is then the smaller of the two, and otherwise negative.
        const pack steady = (Lanes::abs(force + fourth) - Lanes::abs(force - fourth)) / 2;
        const pack& at_front = at.load(front);
        const pack allowance = Lanes::smaller(
            Lanes::larger(Lanes::larger(at_front * steady, (at_front - 1) * scale), pack{}),
            pack{} + negligible);
        at.store(next_recent, scale);
        const pack round_off = at.load(floor) + force_round_off<Real, pack>(Lanes::abs(force));
        return 1 /
               (h * (share * scale + (round_off + allowance)) +
                (Real(4 * epsilon<Real>()) * Lanes::abs(at.load(state.momentum)) + tiny<Real>()));
    }

    /// The same share of a residual as the symmetric method's correction has.
    template <class Lanes>
    BOOST_FORCEINLINE static pack_t<Lanes> adams_share(Lanes /*at*/,
                                                       const same_t<pack_t<Lanes>>& /*error*/)
    {
        return pack_t<Lanes>{} + static_cast<Real>(tuning::correction_share);
    }
    static constexpr double symmetric_share = 1;
    static constexpr double symmetric_limit = 1;

    /// For each coordinate, the size of the fourth difference over the last few steps, before and
    /// after this one.
    const Real* recent;
    Real* next_recent;
    /// The round-off of the force, or what the measured error of the fallback method allows.
    const Real* floor;
    /// The further part of that difference which a coordinate at a front may have; otherwise 0.
    /// What is above 1 holds whatever the signs are.
    const Real* front;
    /// The largest round-off. In mixed units it may be far above other forces, so it is only a
    /// limit.
    Real negligible;
    Real share;
    /// How much of `recent` is kept from step to step.
    Real memory;
    Real h;
};

/// The part of the fourth difference that is allowed, against this functor's fallback method.
template <class Real>
Real share_for(signature functor)
{
    return static_cast<Real>(functor == signature::flat     ? tuning::share_against_runge_kutta
                             : functor == signature::verlet ? tuning::share_against_verlet
                                                            : tuning::share_against_symplectic);
}

/// Whether the differences of a full set of samples fall fast enough for a start to be worth a try,
/// if a step may have `gain` times the usual error. A force that is far below the largest may be
/// mere round-off.
template <class Samples, class Real, class Time>
bool is_promising(const Samples& taken, const system_adapter<Real, Time>& system, double gain)
{
    const Real share = static_cast<Real>(gain) * share_for<Real>(system.kind());
    const std::size_t last = taken.count() - 1;
    const Real round_off =
        force_round_off<Real>(system.processes().maximum(largest(taken[last], system.values())));
    bool is_rough = false;
    for (std::size_t i = 0; i < system.values() && !is_rough; ++i)
        is_rough = !(static_cast<Real>(tuning::correction_share) *
                         magnitude<Real>(taken.difference(last, last, i)) <=
                     share * taken.largest_fourth_difference(i) + round_off);
    return !system.processes().any(is_rough);
}

/// The scales on which a smoothness_criterion judges each coordinate.
template <class Real>
class force_scales
{
public:
    /// From a full set of samples of `size` forces.
    template <class Samples>
    void start(const Samples& taken, std::size_t size, signature functor)
    {
        m_share = share_for<Real>(functor);
        const std::size_t last = taken.count() - 1;
        for (buffer<Real>* row : {&m_recent, &m_motion, &m_floor, &m_front})
            row->assign(size, Real(0));
        for (std::size_t i = 0; i < size; ++i) {
            m_recent[i] = taken.largest_fourth_difference(i);
            const Real newest = magnitude<Real>(taken[last][i]);
            const Real before = magnitude<Real>(taken[last - 1][i]);
            m_front[i] = static_cast<Real>(newest >= static_cast<Real>(tuning::steep_front) * before
                                               ? tuning::share_at_young_front
                                           : newest > before ? tuning::share_at_front
                                                             : 0);
        }
    }

    BOOST_FORCEINLINE smoothness_criterion<Real> criterion(const Real& step, bool is_symmetric)
    {
        return {m_recent.data(),
                m_recent.data(),
                m_floor.data(),
                m_front.data(),
                m_negligible,
                m_share,
                static_cast<Real>(is_symmetric ? tuning::symmetric_memory : tuning::adams_memory),
                magnitude<Real>(step)};
    }

    Real* recent() { return m_recent.data(); }
    bool may_have_front() const { return m_negligible > 0; }

    /// Takes the measured errors of a step of the fallback method. True if they matter.
    bool allow_error(const state_rows<const Real>& errors, const system_form<Real>& form,
                     const Real& step)
    {
        const Real h = magnitude<Real>(step);
        const Real* inverse_mass = form.inverse_mass();
        bool matters = false;
        for (std::size_t i = 0; i < m_floor.size(); ++i) {
            Real error = magnitude<Real>(errors.momentum[i]);
            if (i < form.layout.positions() && (!inverse_mass || inverse_mass[i] != 0))
                error += static_cast<Real>(tuning::angle_of_coarse_step) / h *
                         magnitude<Real>(inverse_mass ? Real(errors.position[i] / inverse_mass[i])
                                                      : errors.position[i]);
            const Real allowed = capped(static_cast<Real>(tuning::measured_share) * error / h, i);
            const Real least_gain =
                static_cast<Real>(tuning::least_measured_gain) * m_share * m_recent[i];
            matters = matters || allowed > m_floor[i] + least_gain;
            m_floor[i] = (std::max)(m_floor[i], allowed);
        }
        return matters;
    }

    /// Takes the measured round-off of each force, and finds the motions that are rising from rest.
    void note_round_off(const communicator<Real>& processes, const Real* noise,
                        const Real* momentum, const Real* force, const Real& step, std::int64_t age)
    {
        m_negligible = processes.maximum(
            m_floor.size() >= tuning::fewest_for_front ? largest(noise, m_floor.size()) : Real(0));
        const Real span = static_cast<Real>(tuning::steps_in_motion) * magnitude<Real>(step);
        for (std::size_t i = 0; i < m_floor.size(); ++i) {
            const Real motion = magnitude<Real>(momentum[i]) + span * magnitude<Real>(force[i]);
            const bool is_rising =
                motion >= static_cast<Real>(tuning::growth_at_front) * m_motion[i];
            if (age >= tuning::worthwhile_steps / 2)
                m_front[i] = static_cast<Real>(is_rising ? tuning::share_at_front : 0);
            m_motion[i] = motion;
            m_floor[i] = (std::max)(noise[i], capped(m_floor[i], i));
        }
    }

    template <class Stream>
    void transfer(Stream& stream, std::size_t size)
    {
        stream(m_recent, m_motion, m_floor, m_front, m_negligible, m_share);
        stream.require(m_recent.size() == size && m_motion.size() == size &&
                       m_floor.size() == size && m_front.size() == size);
    }

private:
    /// A measured error counts for less once the motion has died down.
    Real capped(const Real& error, std::size_t i) const
    {
        return (std::min)(
            error, Real(static_cast<Real>(tuning::most_measured_gain) * m_share * m_recent[i]));
    }

    buffer<Real> m_recent;
    /// The size of each motion at the last measurement.
    buffer<Real> m_motion;
    buffer<Real> m_floor;
    buffer<Real> m_front;
    Real m_negligible = 0;
    Real m_share = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP
