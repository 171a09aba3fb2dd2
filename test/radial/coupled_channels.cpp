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

/// Two square wells, of which the second is in a closed channel.
struct square_wells
{
    coupled as_problem(double r_max) const
    {
        const coupling function = [*this](double r, matrix& v) {
            if (r < radius)
                v << -open_depth, mixing, mixing, -closed_depth;
        };
        coupled p{function, {{0, 0}, {0, threshold}}, r_max};
        p.breakpoints = {radius};
        return p;
    }

    /// S in closed form.
    s_values s_matrix(long double energy) const
    {
        const long double closed_floor = static_cast<long double>(threshold) - closed_depth;
        const long double half_gap = (-open_depth - closed_floor) / 2;
        const long double angle = std::atan2(static_cast<long double>(mixing), half_gap) / 2;
        const long double c = std::cos(angle);
        const long double s = std::sin(angle);
        const auto log_slope = [&](long double sign) {
            const long double q =
                std::sqrt(energy - closed_floor - half_gap - sign * std::hypot(half_gap, mixing));
            return q / std::tan(q * radius);
        };
        const long double first = log_slope(1);
        const long double second = log_slope(-1);
        const long double cross = c * s * (first - second);
        const long double open =
            c * c * first + s * s * second -
            cross * cross / (s * s * first + c * c * second + std::sqrt(threshold - energy));
        const long double k = std::sqrt(energy);
        const auto shift = static_cast<double>(std::atan(k / open) - k * radius);
        return s_values::Constant(1, 1, std::polar(1.0, 2 * shift));
    }

    double mixing;
    double radius = 1;
    double open_depth = 25;
    double closed_depth = 50;
    double threshold = 60;
};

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

BOOST_AUTO_TEST_CASE(two_grids_that_agree_by_accident)
{
    // -D exp(-r) is solved by Bessel functions of order 2 i k, of 2 sqrt(D) exp(-r / 2).
    const long double depth = 72.1342516;
    const double energy = 0.0650927628;
    const double r_max = 13.3685986;
    using precise = std::complex<long double>;
    const precise ik(0, std::sqrt(energy));
    // The solution that tends to exp(i k r), and its slope.
    const auto outgoing = [&](long double r) {
        std::pair<precise, precise> sum;
        precise term = std::exp(ik * r);
        for (long double n = 0; n < 60; ++n) {
            sum = {sum.first + term, sum.second + (ik - n) * term};
            term *= -depth * std::exp(-r) / ((n + 1) * (n + 1 - 2.0L * ik));
        }
        return sum;
    };
    const precise weight = std::conj(outgoing(0).first);
    const long double y = std::imag(weight * outgoing(r_max).first);
    const long double slope = std::imag(weight * outgoing(r_max).second);
    const complex exact((slope + ik * y) / (slope - ik * y) * std::exp(-2.0L * r_max * ik));
    const coupling well = [depth](double r, matrix& v) { v(0, 0) = -double(depth) * std::exp(-r); };
    check_s({well, {{0, 0}}, r_max}, energy, s_values::Constant(1, 1, exact), {4.9e-4, 5e-5, 1e-9});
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

BOOST_AUTO_TEST_CASE(a_layer_at_the_energy_itself)
{
    // y is sin(sqrt(2) r) up to 1, a straight line up to 2, and free from there on.
    const double slope = std::sqrt(2) * std::cos(std::sqrt(2));
    const double shift = std::atan2(std::sin(std::sqrt(2)) + slope, slope) - 2;
    coupled p{[](double r, matrix& v) { v(0, 0) = r < 1 ? -1 : r < 2 ? 1 : 0; }, {{0, 0}}, 3};
    p.breakpoints = {1, 2};
    check_s(p, 1, s_values::Constant(1, 1, std::polar(1.0, 2 * shift)), {1e-4, 1e-10});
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
    for (const double mixing : {0.1, 1e-3}) {
        const square_wells wells{mixing};
        const s_values exact = wells.s_matrix(level);
        BOOST_TEST(difference(exact, wells.s_matrix(level + 10 * mixing * mixing)) > 0.1);
        check_s(wells.as_problem(6), level, exact, {0.1, 1e-3});
    }
    check_refusal<pl::tolerance_error>(
        [&] { radial::s_matrix(square_wells{1e-6}.as_problem(6), level, 0.1); },
        {"narrow resonance"});
}

BOOST_AUTO_TEST_CASE(a_well_that_cancels_a_high_threshold)
{
    // Rounding E less the threshold moves S by 1.4e-7, and the level has all but a node at the
    // jump.
    const square_wells wells{0.0020235305491837999, 1.1874267215840519, 11.676618363708258,
                             2341.3406391091962, 2315.9193102658346};
    const double energy = 1.626353532568247;
    const coupled p = wells.as_problem(2);
    check_s(p, energy, wells.s_matrix(energy), {1e-4});
    check_refusal<pl::tolerance_error>([&] { radial::s_matrix(p, energy, 1e-7); }, {"round-off"});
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

BOOST_AUTO_TEST_CASE(a_range_that_rounding_all_but_closes_is_a_hard_sphere)
{
    const coupling mixing = [](double, matrix& v) { v(0, 1) = v(1, 0) = 1; };
    for (const double gap : {3e-16, 1e-15, 4e-15, 1e-13}) {
        const Eigen::MatrixXcd s =
            radial::s_matrix(coupled{mixing, {{0, 0}, {0, 0}}, 2, 2 - gap}, 1, 1e-9);
        BOOST_TEST(std::abs(s(0, 0) - std::polar(1.0, -4.0)) <= 1e-9);
        BOOST_TEST(std::abs(s(0, 1)) <= 1e-9);
        const problem one_channel{[](double) { return 1; }, 0, 2, 2 - gap};
        BOOST_TEST(std::abs(radial::s_matrix(one_channel, 1, 1e-9) - std::polar(1.0, -4.0)) <=
                   1e-9);
    }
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
