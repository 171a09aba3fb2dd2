#include "radial/potentials.hpp"

#include <boost/math/special_functions/bessel.hpp>

BOOST_AUTO_TEST_SUITE(waves)

namespace {

using namespace radial_test;

const potential one = [](double) { return 1.0; };
const potential radius = [](double r) { return r; };

/// The solution of -6 / cosh^2 r that tends to exp(i k r).
complex jost_solution(double k, double r)
{
    const double t = std::tanh(r);
    return std::polar(1.0, k * r) * complex(k * k + 1 - 3 * t * t, 3 * k * t) /
           (complex(k, 1) * complex(k, 2));
}

} // namespace

BOOST_AUTO_TEST_CASE(bound_waves_match_the_closed_forms)
{
    const radial::wave<> s = radial::bound_state(problem{hydrogen, 0, infinite}, 1, 1e-10).wave;
    const radial::wave<> p = radial::bound_state(problem{hydrogen, 1, infinite}, 0, 1e-10).wave;
    const radial::wave<> box = radial::bound_state(with_wall({nothing, 0, 3, 1}), 4, 1e-10).wave;
    for (const double r : {0.0, 1e-30, 1e-9, 1e-3, 0.77, 1.01, 2.0, 2.999, 13.0, 60.0, 1e3, 1e30}) {
        BOOST_TEST_INFO_SCOPE("r = " << r);
        const double decay = std::exp(-r / 2);
        BOOST_TEST(std::abs(s(r) - r * (2 - r) * decay / std::sqrt(8)) < 1e-10);
        BOOST_TEST(std::abs(s.derivative(r) - (2 - 3 * r + r * r / 2) * decay / std::sqrt(8)) <
                   1e-10);
        BOOST_TEST(std::abs(p(r) - r * r * decay / std::sqrt(24)) < 1e-10);
        BOOST_TEST(std::abs(p.derivative(r) - r * (2 - r / 2) * decay / std::sqrt(24)) < 1e-10);
        const double inside = r > 1 && r < 3;
        BOOST_TEST(std::abs(box(r) - inside * std::sin(2.5 * pi * (r - 1))) < 1e-10);
        BOOST_TEST(std::abs(box.derivative(r) / (2.5 * pi) -
                            inside * std::cos(2.5 * pi * (r - 1))) < 1e-10);
    }
    BOOST_TEST(std::abs(radial::matrix_element(s, radius, p) + std::sqrt(27)) < 1e-9);
    const potential inverse_cube = [](double r) { return 1 / (r * r * r); };
    BOOST_TEST(std::abs(radial::matrix_element(p, inverse_cube, p) - 1.0 / 24) < 1e-10);
    const potential step = [](double r) { return r < 1.3; };
    BOOST_TEST(std::abs(radial::matrix_element(box, step, box) - 0.15 - 0.1 / pi) < 1e-10);
    const auto turning = [](double r) { return std::polar(1.0, r); };
    const complex pole(1, -1);
    BOOST_TEST(std::abs(radial::matrix_element(p, turning, p) - std::pow(pole, -5)) < 1e-10);

    check_refusal<pl::tolerance_error>([&] { radial::matrix_element(s, inverse_cube, s); },
                                       {"converge"});
    const potential growing = [](double r) { return std::exp(r); };
    check_refusal<pl::tolerance_error>([&] { radial::matrix_element(s, growing, s); },
                                       {"converge"});
    const potential broken = [](double r) { return std::sqrt(r - 2); };
    check_refusal<pl::non_finite_error>([&] { radial::matrix_element(s, broken, s); }, {"r = "});
    check_refusal<pl::argument_error>([] { radial::wave<>()(1); }, {"empty"});
}

BOOST_AUTO_TEST_CASE(waves_are_orthonormal_and_have_their_nodes)
{
    for (const problem& p : {with_wall({woods_saxon, 0, 15}), with_wall({double_well, 0, 7, 1})}) {
        const std::vector<radial::level> found =
            radial::bound_states(p, p.r_min > 0 ? 210 : -20, 1e-9);
        BOOST_TEST(found.size() >= 9U);
        for (const radial::level& a : found) {
            for (int n = std::max(a.n - 2, 0); n <= a.n; ++n) {
                const double overlap =
                    radial::matrix_element(a.wave, one, found[static_cast<std::size_t>(n)].wave);
                BOOST_TEST(std::abs(overlap - (n == a.n)) <
                           (p.r_min > 0 && a.n == 1 ? 1e-8 : 1e-9));
            }
            int nodes = 0;
            double sum = 0;
            const double h = (p.r_max - p.r_min) / 500;
            for (int i = 1; i < 500; ++i) {
                const double y = a.wave(p.r_min + (i + 0.01) * h);
                nodes += (y < 0) != (nodes % 2 == 1);
                sum += h * std::pow(a.wave(p.r_min + i * h), 2);
            }
            BOOST_TEST(nodes == a.n);
            BOOST_TEST(std::abs(sum - 1) < 1e-9);
        }
    }
}

BOOST_AUTO_TEST_CASE(scattering_waves_match_the_closed_forms)
{
    for (const double k : {0.05, 1.0, 12.0})
        for (const double tolerance : {1e-4, 1e-10}) {
            const problem p{poeschl_teller(6), 0, infinite};
            const radial::wave<> y = radial::scattering_wave(p, k * k, tolerance);
            const radial::wave<> free =
                radial::scattering_wave(problem{nothing, 7, 3}, k * k, tolerance);
            const double shift = std::atan(1 / k) + std::atan(2 / k);
            for (const double r : {0.0, 1e-7, 0.4, 1.7, 6.0, 13.0, 500.0}) {
                BOOST_TEST_INFO_SCOPE("k = " << k << ", r = " << r);
                const double exact = std::imag(std::polar(1.0, shift) * jost_solution(k, r));
                BOOST_TEST(std::abs(y(r) - exact) <= tolerance);
                const double x = k * r;
                BOOST_TEST(std::abs(free(r) - x * boost::math::sph_bessel(7, x)) <= tolerance);
                const double slope =
                    x * boost::math::sph_bessel(6, x) - 7 * boost::math::sph_bessel(7, x);
                BOOST_TEST(std::abs(free.derivative(r) / k - slope) <= tolerance);
            }
            // The integral equation of scattering, and the orthogonality to a bound state.
            const radial::wave<> sine =
                radial::scattering_wave(problem{nothing, 0, 1}, k * k, tolerance);
            BOOST_TEST(std::abs(radial::matrix_element(sine, p.potential, y) +
                                k * std::sin(shift)) <= 6 * tolerance);
            const radial::wave<> bound = radial::bound_state(p, 0, tolerance).wave;
            BOOST_TEST(std::abs(radial::matrix_element(bound, one, y)) <= tolerance);
            check_refusal<pl::tolerance_error>([&] { radial::matrix_element(y, one, y); },
                                               {"dies out"});
        }
}

BOOST_AUTO_TEST_CASE(a_scattering_wave_has_the_sign_of_its_phase_shift)
{
    for (const double depth : {3.0, 20.0, 50.0, 110.0}) {
        const double q = std::sqrt(depth + 1);
        const double shift = std::fmod(std::atan(std::tan(q) / q) - 1 + pi, pi);
        const radial::wave<> y =
            radial::scattering_wave(problem{square_well(depth), 0, 1}, 1, 1e-9);
        BOOST_TEST(std::abs(y(4) - std::sin(4 + shift)) <= 1e-9);
        BOOST_TEST(std::abs(y(0.5) - std::sin(1 + shift) * std::sin(q / 2) / std::sin(q)) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(matrix_elements_where_radii_are_coarsely_rounded)
{
    // y^2 is 3 / (4 cosh^4), and the mean of V is -4.8.
    for (const double centre : {3000.0, 50000.0}) {
        const problem far{poeschl_teller(6, centre), 0, infinite};
        const radial::wave<> y = radial::bound_state(far, 0, 1e-10).wave;
        BOOST_TEST(std::abs(radial::matrix_element(y, far.potential, y) + 4.8) <= 1e-9);
    }
    const radial::wave<> thin =
        radial::bound_state(with_wall({nothing, 0, 1 + 0x1p-14, 1}), 0, 1e-4).wave;
    BOOST_TEST(std::abs(radial::matrix_element(thin, radius, thin) - 1 - 0x1p-15) <= 1e-10);
    // A pole at r_max keeps the wave out of all but the last few doubles, so y = sin(r - 1).
    const potential decay = [](double r) { return std::exp(1 - r); };
    for (const double strength : {0.3, 0.7, 1.5, 6.0}) {
        const problem sphere{[=](double r) { return strength / std::pow(1 - r, 2); }, 0, 1};
        const radial::wave<> y = radial::scattering_wave(sphere, 1, 1e-9);
        BOOST_TEST(std::abs(radial::matrix_element(y, decay, y) - 0.4) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(matrix_elements_at_the_ends_of_the_waves)
{
    const auto box = [](double from, double to) {
        return radial::bound_state(with_wall({nothing, 0, to, from}), 0, 1e-10).wave;
    };
    BOOST_TEST(radial::matrix_element(box(0, 1), one, box(2, 3)) == 0);
    // The integral of 2 sin(pi r) cos(pi r) from 0.5 to 1.
    BOOST_TEST(std::abs(radial::matrix_element(box(0, 1), one, box(0.5, 1.5)) - 1 / pi) <= 1e-10);
    // 2 pi Si(2 pi). The formula is infinite below r = 1e-16.
    const potential rounded = [](double r) { return 1 / std::pow(std::log(std::exp(r)), 2); };
    const potential inverse_square = [](double r) { return 1 / (r * r); };
    const double exact = 2 * pi * 1.4181515761326284;
    BOOST_TEST(std::abs(radial::matrix_element(box(-1, 0), inverse_square, box(-1, 0)) - exact) <=
               1e-9);
    BOOST_TEST(std::abs(radial::matrix_element(box(0, 1), rounded, box(0, 1)) - exact) <= 1e-9);
}

BOOST_AUTO_TEST_CASE(matrix_elements_that_lie_far_beyond_the_potential)
{
    // The well is too deep inside the centrifugal barrier to matter, so the waves are free.
    const potential well = [](double r) { return r < 1 ? -10 : 0; };
    const double pi = boost::math::double_constants::pi;
    for (const int l : {10, 40, 100})
        for (const double tolerance : {1e-4, 1e-7}) {
            const radial::wave<> y = radial::scattering_wave(problem{well, l, 1}, 1, tolerance);
            const potential f = [l](double r) { return std::pow(l / r, 4); };
            const double exact = std::pow(l, 4) * pi / ((2 * l - 1) * (2 * l + 1) * (2 * l + 3));
            BOOST_TEST(std::abs(radial::matrix_element(y, f, y) / exact - 1) <= tolerance);
        }
    // y = sin(r), and f is 0 inside r_max, or ends there.
    const radial::wave<> y = radial::scattering_wave(problem{nothing, 0, 1}, 1, 1e-9);
    const auto integral = [](double r) { return r / 2 - std::sin(2 * r) / 4; };
    const potential shell = [](double r) { return r > 30 && r < 31; };
    const potential ball = [](double r) { return r <= 1; };
    BOOST_TEST(std::abs(radial::matrix_element(y, shell, y) - integral(31) + integral(30)) <= 1e-9);
    BOOST_TEST(std::abs(radial::matrix_element(y, ball, y) - integral(1)) <= 1e-9);
}

BOOST_AUTO_TEST_CASE(matrix_elements_of_narrow_and_growing_functions)
{
    // y = 2 r exp(-r)
    const auto beyond = [](double r) { return (2 * r * r + 2 * r + 1) * std::exp(-2 * r); };
    for (const double tolerance : {1e-4, 1e-9}) {
        const radial::wave<> y =
            radial::bound_state(problem{hydrogen, 0, infinite}, 0, tolerance).wave;
        for (const double start : {0.5, 1.0, 2.3})
            for (const double width : {0.002, 0.01, infinite}) {
                const potential shell = [=](double r) { return r > start && r < start + width; };
                const double exact = beyond(start) - beyond(std::min(start + width, 100.0));
                BOOST_TEST(std::abs(radial::matrix_element(y, shell, y) - exact) <= tolerance);
            }
        const potential slow = [](double r) { return std::exp(r); };
        BOOST_TEST(std::abs(radial::matrix_element(y, slow, y) / 8 - 1) <= tolerance);
        // This integral is finite, but half a percent of it lies where y is below round-off.
        const potential fast = [](double r) { return std::exp(1.8 * r); };
        check_refusal<pl::tolerance_error>([&] { radial::matrix_element(y, fast, y); },
                                           {"died out"});
    }
}

BOOST_AUTO_TEST_CASE(photoionisation_of_hydrogen)
{
    const radial::wave<> bound = radial::bound_state(problem{hydrogen, 0, infinite}, 0, 1e-10).wave;
    for (const double k : {0.1, 1.0, 10.0}) {
        const radial::wave<> ejected =
            radial::scattering_wave(with_coulomb({hydrogen, 1, infinite}, -2), k * k, 1e-10);
        const double exact = std::sqrt(128 * pi * k * std::exp(-4 * std::atan(k) / k) /
                                       std::pow(1 + k * k, 5) / -std::expm1(-2 * pi / k));
        BOOST_TEST(std::abs(radial::matrix_element(bound, radius, ejected) - exact) <= 1e-9);
    }
}

BOOST_AUTO_TEST_CASE(refusals)
{
    const problem well{square_well(10), 0, 1};
    const radial::wave<> y = radial::scattering_wave(well, 1, 1e-9);
    check_refusal<pl::argument_error>([&] { y(std::nan("")); }, {"NaN"});
    check_refusal<pl::argument_error>([&] { y(infinite); }, {"infinite radius"});
    check_refusal<pl::tolerance_error>([&] { radial::scattering_wave(well, 1, 1e-17); },
                                       {"round-off"});
    check_refusal<pl::argument_error>([&] { radial::scattering_wave(well, -1, 1e-9); }, {"energy"});
    check_refusal<pl::argument_error>([&] { radial::scattering_wave(well, 1, -1); }, {"tolerance"});
    const potential pole = [](double r) {
        return std::exp(-r) / std::max(std::abs(r - 0.3), 1e-300);
    };
    check_refusal<pl::tolerance_error>([&] { radial::matrix_element(y, pole, y); },
                                       {"does not converge", "too singular"});
}

BOOST_AUTO_TEST_SUITE_END()
