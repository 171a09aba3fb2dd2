#include "problems/johnson.hpp"
#include "problems/rigid_rotor.hpp"
#include "radial/potentials.hpp"

#include <odeint_phaselag/radial/coupled.hpp>

#include <future>

BOOST_AUTO_TEST_SUITE(coupled_channels)

namespace {

using namespace radial_test;
using matrix = Eigen::MatrixXd;
using s_values = Eigen::MatrixXcd;
using coupling = std::function<void(double, matrix&)>;
using coupled = radial::coupled_problem<coupling>;
using channels = std::vector<radial::channel>;

double difference(const s_values& a, const s_values& b)
{
    BOOST_REQUIRE((a.rows() == b.rows() && a.cols() == b.cols() && a.allFinite()));
    return (a - b).cwiseAbs().maxCoeff();
}

/// S meets each tolerance, and is unitary and symmetric to it.
void check_s(const coupled& p, double energy, const s_values& exact, const vec& tolerances)
{
    for (const double tolerance : tolerances) {
        BOOST_TEST_INFO_SCOPE("E = " << energy << ", tolerance " << tolerance);
        const s_values s = radial::s_matrix(p, energy, tolerance);
        BOOST_TEST(difference(s, exact) <= tolerance);
        BOOST_TEST(difference(s, s.transpose()) <= tolerance);
        BOOST_TEST(difference(s.lazyProduct(s.adjoint()), s_values::Identity(s.rows(), s.rows())) <=
                   tolerance);
    }
}

coupled two_channels(int l)
{
    const coupling function = [](double r, matrix& v) {
        v << 1, 0.1, 0.1, 1;
        v *= 475 * (std::pow(r, -12) - std::pow(r, -6));
    };
    return {function, {{0, 0}, {l, 119}}, 6, 0.5625};
}

/// An atom that hits a harmonic oscillator head on.
coupled secrest_johnson()
{
    using problems::factorial;
    const double b = 0.3 / std::sqrt(2);
    matrix elements = matrix::Zero(6, 6);
    channels quanta;
    for (int n = 0; n < 6; ++n) {
        quanta.push_back({0, (4 * n + 2) / 3.0});
        for (int m = 0; m < 6; ++m)
            for (int t = 0; t <= std::min(n, m); ++t)
                elements(n, m) += std::exp(b * b / 2) * std::sqrt(factorial(n) * factorial(m)) *
                                  std::pow(b, n + m - 2 * t) /
                                  (factorial(t) * factorial(n - t) * factorial(m - t));
    }
    return {[=](double r, matrix& v) { v = 164000 / 3.0 * std::exp(-0.3 * r) * elements; }, quanta,
            100, 20};
}

coupled rotor_with_a_closed_channel()
{
    const problems::rigid_rotor rotor(0, 6, 40);
    const coupling function = [legendre = rotor.legendre](double r, matrix& v) {
        v = -140 * std::pow(r, -6) * legendre;
        v.diagonal().array() += 700 * (std::pow(r, -12) - 2 * std::pow(r, -6));
    };
    return {function, rotor.channels, 8, 0.5625};
}

coupled lester_bernstein()
{
    const problems::rigid_rotor rotor(6, 2);
    return {rotor, rotor.channels, 8, 0.5625};
}

/// Three equal channels whose coupling is diagonal after a fixed reflection.
void check_rotated(const std::array<potential, 3>& shapes, const problem& range, double energy)
{
    const std::array<double, 3> normal = {2.0 / 7, 3.0 / 7, 6.0 / 7};
    const auto element = [normal](int i, int j, int n) {
        return ((i == n) - 2 * normal[i] * normal[n]) * ((j == n) - 2 * normal[j] * normal[n]);
    };
    const coupling function = [&](double r, matrix& v) {
        for (int n = 0; n < 3; ++n) {
            const double value = shapes[n](r);
            for (int i = 0; i < 9; ++i)
                v(i) += value * element(i / 3, i % 3, n);
        }
    };
    coupled p{function, channels(3, {range.l, 0}), range.r_max, range.r_min};
    p.breakpoints = range.breakpoints;
    s_values exact = s_values::Zero(3, 3);
    for (int n = 0; n < 3; ++n) {
        const complex s =
            radial::s_matrix(problem{shapes[n], range.l, range.r_max, range.r_min}, energy, 1e-11);
        for (int i = 0; i < 9; ++i)
            exact(i) += s * element(i / 3, i % 3, n);
    }
    check_s(p, energy, exact, {1e-3, 1e-9});
}

/// S in the open channel of two square wells of radius 1, in closed form. The other is closed.
complex square_wells(long double mixing, long double energy)
{
    const long double angle = std::atan2(2 * mixing, -35.0L) / 2;
    const long double c = std::cos(angle);
    const long double s = std::sin(angle);
    const auto log_slope = [energy](long double level) {
        return std::sqrt(energy - level) / std::tan(std::sqrt(energy - level));
    };
    const long double first = log_slope(-7.5L + std::hypot(17.5L, mixing));
    const long double second = log_slope(-7.5L - std::hypot(17.5L, mixing));
    const long double cross = c * s * (first - second);
    const long double open =
        c * c * first + s * s * second -
        cross * cross / (s * s * first + c * c * second + std::sqrt(60 - energy));
    const long double k = std::sqrt(energy);
    return std::polar(1.0, static_cast<double>(2 * (std::atan(k / open) - k)));
}

} // namespace

BOOST_AUTO_TEST_CASE(reference_matrices)
{
    int count = 0;
    for (const auto& [name, p] :
         {std::pair("two_channel", two_channels(0)), std::pair("two_channel_sd", two_channels(2)),
          std::pair("secrest_johnson", secrest_johnson()),
          std::pair("rotor", rotor_with_a_closed_channel()),
          std::pair("lester_bernstein", lester_bernstein())}) {
        BOOST_TEST_INFO_SCOPE(name);
        const auto rows = table_rows("coupled_channels.csv", name);
        for (std::size_t row = 0; row < rows.size();) {
            const double energy = std::stod(rows[row][1]);
            const matrix k = radial::k_matrix(p, energy, 4e-12);
            s_values exact = s_values::Zero(k.rows(), k.cols());
            for (; row < rows.size() && std::stod(rows[row][1]) == energy; ++row, ++count) {
                const int i = std::stoi(rows[row][2]) - 1;
                const int j = std::stoi(rows[row][3]) - 1;
                exact(i, j) = exact(j, i) = {std::stod(rows[row][5]), std::stod(rows[row][6])};
                BOOST_TEST(std::abs(k(i, j) - std::stod(rows[row][4])) <= 1e-9);
            }
            check_s(p, energy, exact, {1e-4, 1e-9});
        }
    }
    BOOST_TEST(count == 42);
}

BOOST_AUTO_TEST_CASE(uncoupled_channels_come_in_the_order_given)
{
    // The second is closed, the fourth is barely open, and the last never reaches the potential.
    const channels mixed = {{3, 2}, {1, 500}, {0, -40}, {0, 10 - 1e-9}, {200, 0}};
    const coupled p{[](double r, matrix& v) { v.diagonal().array() += woods_saxon(r); }, mixed, 15};
    s_values exact = s_values::Zero(4, 4);
    int open = 0;
    for (const auto& [l, threshold] : mixed)
        if (threshold < 10) {
            exact(open, open) =
                radial::s_matrix(problem{woods_saxon, l, 15}, 10 - threshold, 1e-11);
            ++open;
        }
    check_s(p, 10, exact, {1e-2, 1e-9});
}

BOOST_AUTO_TEST_CASE(rotated_channels)
{
    const potential yukawa = [](double r) { return -8 * std::exp(-r) / r; };
    const potential pole = [](double r) { return -0.1 * std::exp(-r) / (r * r); };
    const potential spike = [](double r) { return 300 * std::exp(-std::pow(200 * (r - 3), 2)); };
    const potential kink = [](double r) { return -20 * std::max(1.7 - r, 0.0); };
    check_rotated({yukawa, pole, nothing}, {nothing, 0, 12}, 3);
    check_rotated({yukawa, spike, woods_saxon}, {nothing, 4, 12}, 30);
    check_rotated({nothing, nothing, nothing}, {nothing, 2, 3, 1}, 5);
    // Jumps, stated or not.
    for (const vec& radii : {vec{}, vec{1.7, 1}})
        check_rotated({square_well(30), square_well(-500), kink},
                      with_breakpoints({nothing, 1, 4}, radii), 7);
    // A wall in which the coupling is as large as the diagonal, and a cold collision.
    const potential weak = [](double r) { return lennard_jones(r) / 100; };
    check_rotated({lennard_jones, deep_lennard_jones, weak}, {nothing, 0, 10}, 50);
    check_rotated({lennard_jones, deep_lennard_jones, weak}, {nothing, 0, 1e4}, 1e-7);
}

BOOST_AUTO_TEST_CASE(a_resonance_behind_a_thick_barrier)
{
    // The barrier damps the wave by exp(-8), which would do for a start at a loose tolerance.
    const potential pocket = [](double r) { return r < 1 ? 0 : r < 1.85 ? 100 : 0; };
    const problem single{pocket, 0, 2};
    const double energy = radial::quasi_bound_states(single, 10, 1e-11).at(0).energy;
    const coupled p{[&](double r, matrix& v) { v(0, 0) = pocket(r); }, {{0, 0}}, 2};
    check_s(p, energy, s_values::Constant(1, 1, radial::s_matrix(single, energy, 1e-5)), {1e-2});
}

BOOST_AUTO_TEST_CASE(a_narrow_resonance_in_a_closed_channel)
{
    // The closed well alone has this level, and the width goes as the square of the mixing. The
    // long range would let the closed channel hide it.
    const problem closed{[](double r) { return r < 1 ? -50 : 0; }, 0, 1};
    const double level = 60 + radial::bound_state(closed, 0, 1e-12).energy;
    const auto wells = [](double mixing) {
        const coupling function = [mixing](double r, matrix& v) {
            if (r < 1)
                v << -25, mixing, mixing, -50;
        };
        coupled p{function, {{0, 0}, {0, 60}}, 6};
        p.breakpoints = {1};
        return p;
    };
    for (const double mixing : {0.1, 1e-3}) {
        const complex exact = square_wells(mixing, level);
        BOOST_TEST(std::abs(exact - square_wells(mixing, level + 10 * mixing * mixing)) > 0.1);
        check_s(wells(mixing), level, s_values::Constant(1, 1, exact), {0.1, 1e-3});
    }
    check_refusal<pl::tolerance_error>([&] { radial::s_matrix(wells(1e-6), level, 0.1); },
                                       {"narrow resonance"});
}

BOOST_AUTO_TEST_CASE(thresholds_from_barely_to_deeply_closed)
{
    seeded_numbers between(17);
    for (int trial = 0; trial < 12; ++trial) {
        BOOST_TEST_INFO_SCOPE("trial " << trial);
        const int size = 2 + trial % 3;
        const double energy = between(1, 60);
        channels basis = {{trial % 4, 0}, {trial % 3, energy + std::pow(10, trial - 7.5)}};
        basis.resize(size, {static_cast<int>(between(0, 5)), energy * between(0, 2)});
        matrix strength(size, size);
        for (int i = 0; i < size; ++i)
            for (int j = 0; j <= i; ++j)
                strength(i, j) = strength(j, i) = between(-40, 40);
        const double centre = between(1, 2);
        const coupling function = [&](double r, matrix& v) {
            v = std::exp(-4 * std::pow(r - centre, 2)) * strength;
            v.diagonal().array() += trial % 2 * lennard_jones(r);
        };
        const coupled p{function, basis, 4, 0.7};
        const s_values extrapolated = (16 * problems::johnson_s_matrix(p, energy, 4000) -
                                       problems::johnson_s_matrix(p, energy, 2000)) /
                                      15;
        check_s(p, energy, extrapolated, {1e-3, 1e-6, 1e-8});
    }
}

BOOST_AUTO_TEST_CASE(any_unit_of_length)
{
    const coupled plain = two_channels(2);
    const s_values exact = radial::s_matrix(plain, 150, 1e-11);
    for (const double factor : {1e-15, 1e6}) {
        const double unit = 1 / (factor * factor);
        const coupling function = [&](double r, matrix& v) {
            plain.potential(r / factor, v);
            v *= unit;
        };
        check_s({function, {{0, 0}, {2, 119 * unit}}, 6 * factor}, 150 * unit, exact, {1e-9});
    }
}

BOOST_AUTO_TEST_CASE(calls_on_several_threads)
{
    const coupled p = lester_bernstein();
    const auto solve = [&p](double energy) { return radial::s_matrix(p, energy, 1e-6); };
    std::future<s_values> other = std::async(std::launch::async, solve, 900);
    const s_values own = solve(1100);
    BOOST_TEST(difference(other.get(), solve(900)) == 0);
    BOOST_TEST(difference(own, solve(1100)) == 0);
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const auto call = [](const coupled& p, double energy = 150, double tolerance = 1e-6) {
        return [=] { radial::s_matrix(p, energy, tolerance); };
    };
    const coupled good = two_channels(0);
    const coupling& v = good.potential;
    using argument = pl::argument_error;
    check_refusal<argument>(call(good, -1), {"no channel is open", "lowest threshold is 0"});
    check_refusal<argument>(call(good, 119), {"on the threshold of channel 1"});
    check_refusal<argument>(call(good, std::nan("")), {"energy", "finite"});
    check_refusal<argument>(call(good, 150, 0), {"tolerance"});
    check_refusal<argument>(call({v, {}, 6}), {"empty"});
    check_refusal<argument>(call({v, {{0, 0}, {-1, 0}}, 6}), {"channel 1", "l = -1"});
    check_refusal<argument>(call({v, good.channels, infinite}), {"finite r_max"});
    check_refusal<argument>(call({v, good.channels, 6, -1}), {"r_min = -1"});
    check_refusal<pl::tolerance_error>(call(good, 150, 1e-16), {"round-off", "can be reached"});
    check_refusal<pl::tolerance_error>(call({v, {{0, 0}, {0, 1e14}}, 6}), {"limit", "threshold"});

    const auto with = [&](const coupling& function) { return call({function, good.channels, 6}); };
    check_refusal<argument>(with([](double, matrix& m) { m.setZero(3, 3); }), {"3 by 3"});
    check_refusal<pl::unsuitable_system>(
        with([](double r, matrix& m) { m(0, 1) = r > 3 && r < 3.01; }),
        {"not symmetric", "v(0, 1) = 1"});
    check_refusal<pl::non_finite_error>(
        with([](double r, matrix& m) { m(1, 1) = std::sqrt(std::abs(r - 3) - 0.01); }), {"NaN"});
    check_refusal<pl::non_finite_error>(
        with([](double r, matrix& m) { m(0, 0) = r < 1 ? infinite : 0; }), {"hard core"});
    check_refusal<pl::unsuitable_system>(
        with([](double r, matrix& m) { m(0, 1) = m(1, 0) = 1 / (r * r); }), {"too singular"});
}

BOOST_AUTO_TEST_SUITE_END()
