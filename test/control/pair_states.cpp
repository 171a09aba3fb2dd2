// pl::partitioned::automatic with a fixed dt, against the symplectic stepper and Verlet's.

#include "problems/fpu_chain.hpp"
#include "support/reference.hpp"

#include <numeric>

BOOST_AUTO_TEST_SUITE(pair_states)

namespace {

using pair_state = std::pair<vec, vec>;
using paired = pl::partitioned::automatic<vec>;

/// Particles in a plane, in a harmonic trap, with a Lennard-Jones force that is cut off at 2.5.
/// Returns the potential energy.
double gas_force(const vec& q, vec& a)
{
    double energy = 0;
    for (std::size_t i = 0; i < q.size(); ++i) {
        a[i] = -0.1 * q[i];
        energy += 0.05 * q[i] * q[i];
    }
    for (std::size_t i = 0; i < q.size(); i += 2)
        for (std::size_t j = 0; j < i; j += 2) {
            const double dx = q[i] - q[j];
            const double dy = q[i + 1] - q[j + 1];
            const double r2 = dx * dx + dy * dy;
            if (r2 > 6.25)
                continue;
            const double s = 1 / (r2 * r2 * r2);
            const double push = 24 * s * (2 * s - 1) / r2;
            energy += 4 * s * (s - 1) + 0.016316891136;
            a[i] += push * dx;
            a[i + 1] += push * dy;
            a[j] -= push * dx;
            a[j + 1] -= push * dy;
        }
    return energy;
}

/// The largest error of energy(x) along a run.
template <class Stepper, class System, class Energy>
double energy_error(Stepper stepper, const System& system, pair_state x, double dt,
                    std::size_t steps, const Energy& energy)
{
    const double initial = energy(x);
    double worst = 0;
    odeint::integrate_n_steps(stepper, system, x, 0.0, dt, steps, [&](const pair_state& y, double) {
        worst = std::max(std::abs(energy(y) - initial), worst);
    });
    return worst;
}

} // namespace

BOOST_AUTO_TEST_CASE(a_hot_chain_keeps_its_energy_like_the_symplectic_stepper)
{
    const auto force = [](const vec& q, vec& a) {
        for (std::size_t i = 0; i < q.size(); ++i)
            a[i] = problems::fpu_chain::force(i > 0 ? q[i - 1] : 0, q[i],
                                              i + 1 < q.size() ? q[i + 1] : 0);
    };
    const auto energy = [](const pair_state& x) {
        vec flat = x.first;
        flat.insert(flat.end(), x.second.begin(), x.second.end());
        return problems::fpu_chain::energy(flat);
    };
    for (const double heat : {0.1, 1.0, 3.0})
        for (const double dt : {0.02, 0.05, 0.1}) {
            dice random(7);
            pair_state x{vec(32), vec(32)};
            for (double& p : x.second)
                p = heat * random.between(-1, 1);
            BOOST_TEST(energy_error(paired(), force, x, dt, 10000, energy) <=
                       3 * energy_error(odeint::symplectic_rkn_sb3a_mclachlan<vec>(), force, x, dt,
                                        10000, energy));
        }
}

BOOST_AUTO_TEST_CASE(a_gas_keeps_its_energy_like_verlet)
{
    const auto system = [](const vec& q, const vec&, vec& a, double) { gas_force(q, a); };
    const auto energy = [](const pair_state& x) {
        vec a = x.first;
        return gas_force(x.first, a) +
               std::inner_product(x.second.begin(), x.second.end(), x.second.begin(), 0.0) / 2;
    };
    dice random(3);
    pair_state x;
    for (const double row : {-1.5, 0.0, 1.5})
        for (const double column : {-1.5, 0.0, 1.5}) {
            x.first.insert(x.first.end(), {row, column});
            x.second.insert(x.second.end(), {random.between(-1.5, 1.5), random.between(-1.5, 1.5)});
        }
    for (const double dt : {0.002, 0.005, 0.01}) {
        paired stepper;
        BOOST_TEST(energy_error(std::ref(stepper), system, x, dt, 10000, energy) <=
                   3 * energy_error(odeint::velocity_verlet<vec>(), system, x, dt, 10000, energy));
        BOOST_TEST(stepper.statistics().evaluations < 12000U);
    }
}

BOOST_AUTO_TEST_CASE(a_pendulum_near_the_top_stays_below_it_as_with_verlet)
{
    const auto system = [](const vec& q, const vec&, vec& a, double) { a[0] = -std::sin(q[0]); };
    const auto energy = [](const pair_state& x) {
        return x.second[0] * x.second[0] / 2 - std::cos(x.first[0]);
    };
    for (const double dt : {0.05, 0.1, 0.15, 0.2}) {
        const pair_state x{{3}, {0}};
        BOOST_TEST(energy_error(paired(), system, x, dt, 100000, energy) <=
                   3 * energy_error(odeint::velocity_verlet<vec>(), system, x, dt, 100000, energy));
    }
}

BOOST_AUTO_TEST_CASE(pair_systems_of_every_kind_run)
{
    using half = std::function<void(const vec&, vec&)>;
    const half springs = [](const vec& q, vec& d) { d = {-q[0], -q[1]}; };
    const std::vector<half> rates = {[](const vec& p, vec& d) {
                                         d = {p[0] / 2, p[1] / 3};
                                     },
                                     [](const vec& p, vec& d) {
                                         d = {2 * p[0] + p[1], p[0] + 2 * p[1]};
                                     },
                                     [](const vec& p, vec& d) {
                                         d = {p[0] / std::hypot(1, p[0]), p[1]};
                                     }};
    for (std::size_t kind = 0; kind < rates.size(); ++kind) {
        const vec exact = reference(
            [&](const vec& x, vec& d, double) {
                rates[kind]({x[2], x[3]}, d);
                d.insert(d.end(), {-x[0], -x[1]});
            },
            {1, 0, 0, 1}, 0, 10);
        pair_state x{{1, 0}, {0, 1}};
        odeint::integrate_n_steps(paired(), std::make_pair(rates[kind], springs), x, 0.0, 0.02,
                                  500);
        BOOST_TEST(gap(x.first, vec{exact[0], exact[1]}) < (kind < 2 ? 1e-12 : 1e-9));
    }

    pair_state x{{1}, {0}};
    const uncoupled damped{[](double q, double v, double) { return -q - 0.15 * v; }};
    odeint::integrate_n_steps(
        paired(),
        [&](const vec& q, const vec& v, vec& a, double t) { a[0] = damped.force(q[0], v[0], t); },
        x, 0.0, 0.05, 200);
    BOOST_TEST(std::abs(x.first[0] - reference(damped, {1, 0}, 0, 10)[0]) < 1e-11);
}

BOOST_AUTO_TEST_SUITE_END()
