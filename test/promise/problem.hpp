// Seeded problems of the kinds that users bring, each with an independent reference solution.

#ifndef ODEINT_PHASELAG_TEST_PROMISE_PROBLEM_HPP
#define ODEINT_PHASELAG_TEST_PROMISE_PROBLEM_HPP

#include "support/reference.hpp"

#include <algorithm>
#include <cstdint>
#include <numeric>

namespace promise {

enum class motion
{
    ring,
    orbit,
    decay,
    predators,
    cubic,
    quadrature
};

/// Those from `pulse` on have a jump or a kink, so that any stepper's error is a matter of luck.
enum class feature
{
    none,
    damping,
    bump,
    wall,
    tone_burst,
    held_input,
    feedback,
    wrapped_angle,
    pulse,
    table,
    contact,
    noise,
    friction,
    bounce
};

inline constexpr std::array<const char*, 14> feature_names = {
    "none",          "damping", "bump",  "wall",    "tone burst", "held input", "feedback",
    "wrapped angle", "pulse",   "table", "contact", "noise",      "friction",   "bounce"};

/// A problem in natural units, in which values and frequencies are near 1. The state is the
/// positions, then the velocities, then other values. The time s runs from 0 to `length`.
struct natural_problem
{
    explicit natural_problem(dice& random)
        : kind(random.pick(3) != 0 ? motion::ring : static_cast<motion>(1 + random.pick(5))),
          extra(static_cast<feature>(random.pick(feature_names.size()))),
          length(random.pick(8) == 0 ? random.between(0.1, 3) : random.between(5, 40)),
          centre(length * random.between(0.1, 0.9)), width(random.between(0.16, 1.5)),
          strength(random.power_of_ten(-5, 0)), tone(random.between(3, 30)),
          coupling(random.between(0, 0.3)),
          hardening(random.pick(3) == 0 ? 0 : random.between(0, 0.3))
    {
        const bool needs_one_mass = extra == feature::wall || extra == feature::wrapped_angle ||
                                    extra == feature::contact || extra >= feature::friction;
        kind = needs_one_mass ? motion::ring : kind;
        if (kind == motion::ring) {
            count =
                needs_one_mass ? 1 : std::array<std::size_t, 6>{1, 1, 2, 3, 4, 6}[random.pick(6)];
            const std::size_t moving = needs_one_mass ? 3 : random.pick(4);
            start.resize(2 * count);
            for (std::size_t i = 0; i < count; ++i) {
                stiffness.push_back(random.between(1, 2));
                const bool rests = i > 0 && random.pick(4) == 0;
                start[i] = (moving & 1U) != 0 && !rests ? random.between(0.5, 1) : 0;
                start[count + i] = (moving & 2U) != 0 && !rests ? random.between(-1, 1) : 0;
            }
            is_oscillating = moving != 0 && !needs_one_mass;
            start[1] += extra == feature::wrapped_angle ? 4 : 0;
        } else if (kind == motion::orbit) {
            count = 2;
            start = pericentre(random.pick(2) == 0 ? 0 : random.between(0, 0.6));
            strength /= 30;
            is_oscillating = true;
        } else {
            start = kind == motion::decay ? vec{random.between(0.2, 5), 1}
                    : kind == motion::predators
                        ? vec{random.pick(3) == 0 ? 0 : random.between(1, 3), 1}
                        : vec{kind == motion::cubic ? 1.0 : 0.0};
            strength /= 10;
        }
        core = start.size();
        // Constants, zeros, and values that follow the first.
        for (std::size_t more = random.pick(4) == 0 ? 1 + random.pick(2) : 0; more > 0; --more) {
            follows.push_back(random.pick(2) == 0 && extra != feature::wrapped_angle);
            start.push_back(random.pick(2) == 0 ? 0 : 1);
        }
    }

    bool has_jumps() const { return extra >= feature::pulse; }
    bool has_input() const { return extra == feature::held_input || extra == feature::feedback; }
    bool writes() const { return extra == feature::wrapped_angle || extra == feature::bounce; }

    /// What the caller sets at time s, and holds until it is asked again.
    double input(const vec& x, double s) const
    {
        return extra == feature::feedback
                   ? -0.3 * strength * x[driven()]
                   : strength * std::exp(-std::pow((s - centre) / (2 * width), 2));
    }

    /// The value on which the feature acts.
    std::size_t driven() const { return count > 0 ? count : core - 1; }

    void operator()(vec& x, vec& d, double s) const
    {
        if (extra == feature::wrapped_angle && std::abs(x[0]) > pi)
            x[0] = std::remainder(x[0], 2 * pi);
        if (extra == feature::bounce && x[0] < 0) {
            x[0] = 0;
            x[1] = std::max(x[1], -0.9 * x[1]);
        }
        std::copy_n(x.data() + count, count, d.data());
        if (kind == motion::ring) {
            for (std::size_t i = 0; i < count; ++i)
                d[count + i] =
                    coupling * (x[(i + 1) % count] + x[(i + count - 1) % count] - 2 * x[i]) -
                    (extra == feature::wrapped_angle
                         ? std::sin(x[i])
                         : (stiffness[i] + hardening * x[i] * x[i]) * x[i]);
        } else if (kind == motion::orbit) {
            const double r2 = x[0] * x[0] + x[1] * x[1];
            d[2] = -x[0] / (r2 * std::sqrt(r2));
            d[3] = -x[1] / (r2 * std::sqrt(r2));
        } else if (kind == motion::decay) {
            d[0] = 0;
            d[1] = -x[0] * x[1];
        } else if (kind == motion::predators) {
            d[0] = x[0] * (1 - x[1]);
            d[1] = x[1] * (x[0] - 2);
        } else {
            d[0] = kind == motion::cubic ? -x[0] * x[0] * x[0] / 2 : std::cos(s);
        }
        d[driven()] += push(x[0], x[driven()], s);
        for (std::size_t i = core; i < x.size(); ++i)
            d[i] = follows[i - core] ? x[0] - x[i] : 0;
    }

    /// The first time after s at which the force jumps or has a kink.
    double next_break(double s) const
    {
        if (extra == feature::table)
            return (std::floor(s / knot_spacing + 1e-9) + 1) * knot_spacing;
        if (extra == feature::pulse || extra == feature::bump)
            for (const double edge : {centre - width / 2, centre + width / 2})
                if (edge > s + 1e-13)
                    return edge;
        return HUGE_VAL;
    }

    /// Takes x from one time to another with Fehlberg 7(8) at a short, fixed step. Noise is left
    /// out, since its mean is zero.
    void advance(vec& x, double from, double to) const
    {
        const double longest = extra == feature::friction || extra == feature::bounce ? 0.002
                               : extra == feature::wall || extra == feature::contact  ? 0.004
                               : extra == feature::tone_burst                         ? 0.1 / tone
                               : extra == feature::bump || kind == motion::orbit      ? 0.01
                                                                                      : 0.02;
        is_quiet = true;
        while (from < to) {
            const double end = std::min(to, next_break(from));
            const double steps = std::ceil((end - from) / longest);
            const double h = (end - from) / steps;
            const double margin = extra == feature::pulse ? std::min(1e-13, (end - from) / 2) : 0;
            const auto inside = [&](vec& y, vec& d, double s) {
                (*this)(y, d, std::clamp(s, from + margin, end - margin));
            };
            for (int i = 0; i < steps; ++i)
                step_across_kink(inside, x, from + i * h, h, 0);
            from = end;
        }
        is_quiet = false;
    }

    motion kind;
    feature extra;
    double length;
    double centre;
    double width;
    double strength;
    double tone;
    double coupling;
    double hardening;
    double knot_spacing = 0.1;
    /// The number of positions, and of the values of the motion.
    std::size_t count = 0;
    std::size_t core = 0;
    /// Whether there is an oscillation whose period is at most 40 times the width of a pulse.
    bool is_oscillating = false;
    vec stiffness;
    std::vector<bool> follows;
    vec start;
    mutable double held = 0;

private:
    /// Which of the smooth pieces of the force x lies in.
    int piece(const vec& x) const
    {
        return extra == feature::wall       ? (x[0] > -0.3) + (x[0] > -0.5)
               : extra == feature::friction ? (x[1] > 0) * (std::abs(stiffness[0] * x[0]) > 0.3)
               : extra == feature::contact || extra == feature::bounce ? x[0] > 0
                                                                       : 0;
    }

    template <class System>
    void step_across_kink(const System& system, vec& x, double s, double h, int depth) const
    {
        m_before = x;
        m_stepper.do_step(system, x, s, h);
        if (depth < 24 && piece(x) != piece(m_before)) {
            x = m_before;
            step_across_kink(system, x, s, h / 2, depth + 1);
            step_across_kink(system, x, s + h / 2, h / 2, depth + 1);
        }
    }

    double push(double q, double v, double s) const
    {
        const auto hump = [](double z) { return std::abs(z) < 1 ? std::pow(1 - z * z, 3) : 0; };
        const double phase = (s - centre) / width;
        switch (extra) {
        case feature::damping:
            return -strength * v;
        case feature::bump:
            return strength * hump(2 * phase);
        case feature::wall:
            return 400 * ((q + 0.4) / 0.1) * hump((q + 0.4) / 0.1);
        case feature::tone_burst:
            return strength * std::exp(-phase * phase / 9) * std::sin(tone * s);
        case feature::held_input:
        case feature::feedback:
            return held;
        case feature::pulse:
            return std::abs(phase) < 0.5 ? strength : 0;
        case feature::table: {
            const double knot = std::floor(s / knot_spacing);
            const double part = s / knot_spacing - knot;
            return strength * ((1 - part) * std::sin(knot * knot_spacing) +
                               part * std::sin((knot + 1) * knot_spacing));
        }
        case feature::contact:
            return 100 * std::max(-q, 0.0);
        case feature::noise: {
            auto bits = static_cast<std::uint64_t>(static_cast<std::int64_t>(s * 1e9)) *
                        0x9E3779B97F4A7C15U;
            bits = (bits ^ (bits >> 31U)) * 0xBF58476D1CE4E5B9U;
            return is_quiet ? 0 : strength / 10 * (static_cast<double>(bits >> 11U) / 0x1p52 - 1);
        }
        case feature::friction:
            // The reference holds a body that sticks.
            if (is_quiet && std::abs(v) < 1e-3 &&
                std::abs((stiffness[0] + hardening * q * q) * q) < 0.2)
                return (stiffness[0] + hardening * q * q) * q - 400 * v;
            return -std::copysign(0.2, v);
        default:
            return 0;
        }
    }

    mutable bool is_quiet = false;
    mutable vec m_before;
    mutable odeint::runge_kutta_fehlberg78<vec> m_stepper;
};

/// The same problem as a user may write it: in any order of the values, and in any units.
struct user_problem
{
    explicit user_problem(dice& random)
        : natural(random), place(natural.start.size()), unit(place.size())
    {
        const std::size_t count = natural.count;
        std::iota(place.begin(), place.end(), 0);
        const std::size_t order = random.pick(6);
        const std::size_t block = order < 3 || count == 0 ? count
                                  : count % 3 == 0        ? 3
                                  : count % 2 == 0        ? 2
                                                          : 1;
        for (std::size_t i = 0; i < count; ++i) {
            place[i] = i / block * 2 * block + i % block + (order % 3 == 2 ? block : 0);
            place[count + i] = order % 3 == 2 ? place[i] - block : place[i] + block;
        }
        for (std::size_t i = order == 4 ? place.size() : 0; i > 1; --i)
            std::swap(place[i - 1], place[random.pick(i)]);

        if (random.pick(2) == 0)
            time_unit = random.power_of_ten(-6, 6);
        time_unit *= random.pick(5) == 0 ? -1 : 1;
        if (random.pick(5) == 0)
            t0 = time_unit * random.power_of_ten(2, 9) * (random.pick(4) == 0 ? -1 : 1);
        const std::size_t units = random.pick(3);
        has_mixed_units = units == 2;
        const double common = units == 0 ? 1 : random.power_of_ten(-30, 40);
        const bool has_masses = random.pick(3) == 0;
        for (double& each : unit)
            each = units == 2 ? random.power_of_ten(-30, 40) : common;
        for (std::size_t i = 0; i < count; ++i)
            unit[count + i] = unit[i] / time_unit * (has_masses ? random.power_of_ten(-2, 2) : 1);
    }

    double time(double s) const { return t0 + s * time_unit; }
    double natural_time(double t) const { return (t - t0) / time_unit; }

    vec start() const
    {
        vec x(place.size());
        for (std::size_t i = 0; i < x.size(); ++i)
            x[place[i]] = natural.start[i] * unit[i];
        return x;
    }

    template <class State>
    vec to_natural(const State& x) const
    {
        vec y(place.size());
        for (std::size_t i = 0; i < y.size(); ++i)
            y[i] = x[place[i]] / unit[i];
        return y;
    }

    /// Thrown to end a run that takes too long.
    struct out_of_evaluations
    {};

    void evaluate(double* x, double* dxdt, double t) const
    {
        if (++evaluations > most_evaluations)
            throw out_of_evaluations();
        m_x.resize(place.size());
        m_d.resize(place.size());
        for (std::size_t i = 0; i < place.size(); ++i)
            m_x[i] = x[place[i]] / unit[i];
        const double first = m_x[0];
        natural(m_x, m_d, natural_time(t));
        for (std::size_t i = 0; i < 2 && m_x[0] != first && natural.writes(); ++i)
            x[place[i]] = m_x[i] * unit[i];
        for (std::size_t i = 0; i < place.size(); ++i)
            dxdt[place[i]] = i < natural.count ? x[place[natural.count + i]] *
                                                     (unit[i] / time_unit / unit[natural.count + i])
                                               : m_d[i] * (unit[i] / time_unit);
    }

    natural_problem natural;
    /// Where each natural value stands in the user's state, and its unit there.
    std::vector<std::size_t> place;
    vec unit;
    /// Negative for a run backward in time.
    double time_unit = 1;
    double t0 = 0;
    bool has_mixed_units = false;
    mutable long evaluations = 0;
    mutable long most_evaluations = 0;

private:
    mutable vec m_x;
    mutable vec m_d;
};

} // namespace promise

#endif
