// A seeded family of mechanical systems, in any layout and at any scale.

#ifndef ODEINT_PHASELAG_TEST_RANDOM_SYSTEM_HPP
#define ODEINT_PHASELAG_TEST_RANDOM_SYSTEM_HPP

#include "support/reference.hpp"

/// A ring of anharmonic oscillators with frequencies near 1, which may meet a brief push, a brief
/// brake or steady damping, and may carry an extra variable.
struct random_system
{
    explicit random_system(dice& random)
        : count(std::array<std::size_t, 5>{1, 2, 3, 4, 6}[random.pick(5)]),
          momenta_first(random.pick(2) == 0), scale(random.power_of_ten(-8, 8)),
          coupling(random.between(0, 0.3)), hardening(random.between(0, 0.3)),
          pulse_time(random.between(0, 20)), pulse_width(random.between(0.3, 1.5)),
          push(random.pick(2) == 0 ? random.power_of_ten(-6, 0) : 0),
          brake(random.pick(3) == 0 ? random.power_of_ten(-9, -0.5) : 0),
          damping(random.pick(5) == 0 ? random.power_of_ten(-8, -1) : 0),
          has_extra(random.pick(8) == 0), start(2 * count + (has_extra ? 1 : 0))
    {
        block = 1 + random.pick(3);
        if (count % block != 0 || random.pick(3) == 0)
            block = count;
        const bool unit_masses = random.pick(2) == 0;
        const std::size_t motion = random.pick(4);
        for (std::size_t i = 0; i < count; ++i) {
            mass.push_back(unit_masses ? 1 : random.power_of_ten(-1, 1));
            stiffness.push_back(random.between(0.5, 2));
            start[q(i)] = motion & 1U ? scale * random.between(-1, 1) : 0;
            start[p(i)] = motion & 2U ? scale * mass[i] * random.between(-1, 1) : 0;
        }
        // From rest, the push is all that there is.
        amplitude = scale * (motion == 0 && push > 0 ? push : 1);
    }

    std::size_t q(std::size_t i) const
    {
        return i / block * 2 * block + i % block + (momenta_first ? block : 0);
    }
    std::size_t p(std::size_t i) const { return momenta_first ? q(i) - block : q(i) + block; }

    /// Whether it is of the form that the named steppers are for.
    bool is_conservative() const { return brake == 0 && damping == 0 && !has_extra; }

    void operator()(const vec& x, vec& dxdt, double t) const
    {
        const double phase = (t - pulse_time) / pulse_width;
        const double pulse = std::exp(-phase * phase);
        for (std::size_t i = 0; i < count; ++i) {
            const double y = x[q(i)] / scale;
            const double v = x[p(i)] / mass[i];
            const double pull = x[q((i + 1) % count)] + x[q((i + count - 1) % count)] - 2 * x[q(i)];
            dxdt[q(i)] = v;
            dxdt[p(i)] = mass[i] * (coupling * pull - (stiffness[i] + hardening * y * y) * x[q(i)] +
                                    scale * push * pulse - (damping + brake * pulse) * v);
        }
        if (has_extra)
            dxdt.back() = x[q(0)] - x.back();
    }

    std::size_t count;
    bool momenta_first;
    double scale;
    double coupling;
    double hardening;
    double pulse_time;
    double pulse_width;
    double push;
    double brake;
    double damping;
    bool has_extra;
    vec start;
    std::size_t block;
    vec mass;
    vec stiffness;
    /// The size of the motion.
    double amplitude;
};

#endif
