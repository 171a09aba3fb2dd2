// Random sequences of everything that a caller can do, on a problem with a known solution.

#include "support/common.hpp"

#include <random>

BOOST_AUTO_TEST_SUITE(random_sequences)

namespace {

/// y'' = -y + 3 cos(2t) / 4 from any state: the particular solution, plus a free oscillation.
state2 propagate(const state2& x, double from, double to)
{
    const auto particular = [](double t) {
        return state2{-std::cos(2 * t) / 4, std::sin(2 * t) / 2};
    };
    const double a = x[0] - particular(from)[0];
    const double b = x[1] - particular(from)[1];
    const double c = std::cos(to - from);
    const double s = std::sin(to - from);
    return {particular(to)[0] + a * c + b * s, particular(to)[1] + b * c - a * s};
}

/// Drives two steppers alike. Only the first meets copies and exceptions, which must leave no
/// trace.
class walk
{
public:
    walk(unsigned seed, const stepper2& stepper)
        : m_random(seed), m_stepper(stepper), m_twin(stepper)
    {
    }

    void act()
    {
        switch (pick(12)) {
        case 0:
            return step(m_dt * (1 + pick(999)) / 1000);
        case 1:
            return step(m_dt * 1e-14);
        case 2:
            m_x[pick(2)] += 0.25;
            m_exact = m_x;
            return;
        case 3:
            m_dt = (pick(2) == 0 ? 0.01 : -0.01) * (1 + pick(3));
            return;
        case 4:
            m_stepper = stepper2(m_stepper);
            return;
        case 5:
            m_stepper.reset();
            m_twin.reset();
            return;
        case 6:
            m_t += pick(4) == 0 ? 1 : 0;
            return step(0);
        default:
            for (unsigned count = 1 + pick(40); count > 0; --count)
                step(m_dt);
        }
    }

private:
    unsigned pick(unsigned count) { return static_cast<unsigned>(m_random() % count); }

    void step(double dt)
    {
        state2 twin_x = m_x;
        m_twin.do_step(forced, twin_x, m_t, dt);

        int fuse = pick(3) == 0 ? static_cast<int>(pick(2) * pick(14) + pick(2)) : -1;
        const uncoupled failing{[&fuse](double q, double v, double t) {
            return fuse-- == 0 ? throw std::bad_cast() : forced.force(q, v, t);
        }};
        const state2 before = m_x;
        try {
            m_stepper.do_step(failing, m_x, m_t, dt);
        } catch (const std::bad_cast&) {
            BOOST_REQUIRE(m_x == before);
            m_stepper.do_step(failing, m_x, m_t, dt);
        }
        m_exact = propagate(m_exact, m_t, m_t + dt);
        m_t += dt;
        BOOST_REQUIRE(m_x == twin_x);
        BOOST_REQUIRE_SMALL(gap(m_x, m_exact), 1e-10);
    }

    std::mt19937 m_random;
    stepper2 m_stepper;
    stepper2 m_twin;
    state2 m_x = {1, 0};
    state2 m_exact = m_x;
    double m_t = -3;
    double m_dt = 0.02;
};

} // namespace

BOOST_AUTO_TEST_CASE(stay_on_the_solution)
{
    const std::vector<stepper2> steppers = {
        stepper2(1.0), stepper2(), stepper2(pl::per_component({2.0})),
        stepper2([](double t) { return 1.5 + std::sin(t) / 2; })};
    for (unsigned seed = 0; seed < 60; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            walk sequence(seed, steppers[seed % steppers.size()]);
            for (int i = 0; i < 150; ++i)
                sequence.act();
        }
}

BOOST_AUTO_TEST_SUITE_END()
