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
        const pack allowance = Lanes::smaller(at.load(front) * scale, pack{} + negligible);
        at.store(next_recent, scale);
        const pack round_off = at.load(noise) + force_round_off<Real, pack>(Lanes::abs(force));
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
    /// after this one; and the round-off of the force.
    const Real* recent;
    Real* next_recent;
    const Real* noise;
    /// The further part of that difference which a coordinate at a front may have; otherwise 0.
    const Real* front;
    /// The largest round-off. In mixed units it may be far above other forces, so it is only a
    /// limit.
    Real negligible;
    Real share;
    /// How much of `recent` is kept from step to step.
    Real memory;
    Real h;
};

/// The scales on which a smoothness_criterion judges each coordinate.
template <class Real>
class force_scales
{
public:
    /// From a full set of samples of `size` forces.
    template <class Samples>
    void start(const Samples& taken, std::size_t size, signature functor)
    {
        m_share =
            static_cast<Real>(functor == signature::flat     ? tuning::share_against_runge_kutta
                              : functor == signature::verlet ? tuning::share_against_verlet
                                                             : tuning::share_against_symplectic);
        for (buffer<Real>* row : {&m_recent, &m_motion, &m_noise, &m_front})
            row->assign(size, Real(0));
        for (std::size_t i = 0; i < size; ++i)
            m_recent[i] = taken.largest_fourth_difference(i);
    }

    /// One that `keeps_peaks` judges by the largest difference so far, and not by the recent ones.
    BOOST_FORCEINLINE smoothness_criterion<Real> criterion(const Real& step, bool keeps_peaks)
    {
        return {m_recent.data(),
                m_recent.data(),
                m_noise.data(),
                m_front.data(),
                m_negligible,
                m_share,
                keeps_peaks ? Real(1) : static_cast<Real>(tuning::memory_of_difference),
                magnitude<Real>(step)};
    }

    Real* recent() { return m_recent.data(); }

    /// Takes the measured round-off of each force, and finds the motions that are rising from rest.
    /// The first time, those are the ones whose momentum is still small.
    void note_round_off(const communicator<Real>& processes, const Real* noise,
                        const Real* momentum, const Real* force, const Real& step, std::int64_t age)
    {
        const bool is_first = age < static_cast<std::int64_t>(tuning::starting_samples);
        const auto share =
            static_cast<Real>(age < tuning::worthwhile_steps / 2 ? tuning::share_at_young_front
                                                                 : tuning::share_at_front);
        m_negligible = processes.maximum(largest(noise, m_noise.size()));
        const Real span = static_cast<Real>(tuning::steps_in_motion) * magnitude<Real>(step);
        for (std::size_t i = 0; i < m_noise.size(); ++i) {
            const Real motion = magnitude<Real>(momentum[i]) + span * magnitude<Real>(force[i]);
            const bool is_rising =
                is_first
                    ? magnitude<Real>(momentum[i]) <= static_cast<Real>(tuning::momentum_at_front) *
                                                          magnitude<Real>(step) * m_recent[i]
                    : motion >= static_cast<Real>(tuning::growth_at_front) * m_motion[i];
            m_front[i] = is_rising ? share : Real(0);
            m_motion[i] = motion;
            m_noise[i] = noise[i];
        }
    }

    template <class Stream>
    void transfer(Stream& stream, std::size_t size)
    {
        stream(m_recent, m_motion, m_noise, m_front, m_negligible, m_share);
        stream.require(m_recent.size() == size && m_motion.size() == size &&
                       m_noise.size() == size && m_front.size() == size);
    }

private:
    buffer<Real> m_recent;
    /// The size of each motion at the last measurement.
    buffer<Real> m_motion;
    buffer<Real> m_noise;
    buffer<Real> m_front;
    Real m_negligible = 0;
    Real m_share = 0;
};

} // namespace odeint_phaselag::detail

#endif // ODEINT_PHASELAG_CONTROL_SMOOTHNESS_HPP
