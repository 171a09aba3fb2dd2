// Seeded families of problems for the named steppers.

#include "support/random_system.hpp"

BOOST_AUTO_TEST_SUITE(random_problems)

namespace {

/// The largest error of each coordinate, over outputs every 20 steps.
vec largest_errors(vec_stepper stepper, const vec_system& system, const std::vector<vec>& exact,
                   double dt)
{
    vec x = exact[0];
    vec worst(x.size() / 2);
    for (std::size_t n = 1; n < exact.size(); ++n) {
        odeint::integrate_n_steps(std::ref(stepper), std::cref(system), x,
                                  20 * dt * static_cast<double>(n - 1), dt, 20);
        for (std::size_t i = 0; i < worst.size(); ++i)
            worst[i] = std::max(worst[i], std::abs(x[i] - exact[n][i]));
    }
    return worst;
}

/// Two coordinates whose frequencies are at most `fast`.
vec_system two_frequencies(std::size_t kind, double fast, dice& random)
{
    const double square = fast * fast;
    const double angle = kind == 1 ? random.between(0, pi) : 0;
    const double c = std::cos(angle);
    const double s = std::sin(angle);
    const double rate = random.between(0.05, 1);
    const double drive = random.power_of_ten(-2, 1);
    return [=](const vec& x, vec& d, double t) {
        const double first = c * x[0] + s * x[1];
        const double second = c * x[1] - s * x[0];
        const std::array<double, 5> stiffness = {
            square, square, 1, 1 + (square - 1) * std::exp(-rate * t),
            1 + (square - 1) * std::pow(std::cos(rate * t / 8), 2)};
        const double pull =
            -stiffness[kind] * second + (kind == 2 ? drive * std::cos(fast * t) : 0);
        d = {x[2], x[3], -c * first - s * pull, c * pull - s * first};
    };
}

} // namespace

BOOST_AUTO_TEST_CASE(each_run_is_right_or_refused)
{
    for (unsigned seed = 0; seed < 300; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            dice random(seed);
            const random_system system(random);
            const vec exact = reference(system, system.start, 0, 20, 0.04);
            try {
                const vec x = after_steps(seed % 2 ? vec_stepper() : vec_stepper(1.0), system,
                                          system.start, 0.02, 1000);
                BOOST_TEST(gap(x, exact) < 1e-8 * system.amplitude);
            } catch (const odeint::odeint_error& error) {
                BOOST_TEST(!system.is_conservative(), error.what());
            }
        }
}

// Two modes, apart or mixed; a fast drive; a frequency that decays; and one that swings.
BOOST_AUTO_TEST_CASE(an_estimated_frequency_does_no_harm)
{
    for (unsigned seed = 0; seed < 100; ++seed)
        BOOST_TEST_CONTEXT("seed " << seed)
        {
            dice random(seed);
            const double fast = random.power_of_ten(0.1, 1.4);
            const double dt = random.between(0.15, 0.55) / fast;
            const vec_system system = two_frequencies(seed % 5, fast, random);
            std::vector<vec> exact = {{1, random.power_of_ten(-3, 0.5), random.between(-1, 1), 0}};
            for (int n = 0; n < 100; ++n)
                exact.push_back(
                    reference(system, exact.back(), 20 * dt * n, 20 * dt * (n + 1), dt / 4));
            const vec classical = largest_errors(vec_stepper(0.0), system, exact, dt);
            const vec estimated = largest_errors(vec_stepper(), system, exact, dt);
            for (std::size_t i = 0; i < 2; ++i)
                BOOST_TEST(estimated[i] <= 10 * classical[i] + 1e-12);
        }
}

BOOST_AUTO_TEST_SUITE_END()
