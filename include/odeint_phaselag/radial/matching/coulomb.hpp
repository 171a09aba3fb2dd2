/// \file
/// The Coulomb functions F and G, which are Riccati-Bessel for eta = 0.

#ifndef ODEINT_PHASELAG_RADIAL_MATCHING_COULOMB_HPP
#define ODEINT_PHASELAG_RADIAL_MATCHING_COULOMB_HPP

// The formulas are those of chapter 33 of the NIST Digital Library of Mathematical Functions. The
// functions for l = 0 come first: from the asymptotic series at large rho, from Steed's continued
// fractions in the rest of the oscillating region, and by Taylor steps inward from there. Then l is
// raised. G is always carried in the direction in which it grows. Under the barrier, F follows from
// its logarithmic derivative and the Wronskian F' G - F G' = 1.

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/numerics/scalar.hpp>

namespace odeint_phaselag::detail::radial {

/// F = f 2^-exponent and G = g 2^exponent, with their derivatives in rho.
struct coulomb_values
{
    value_and_slope<double> f;
    value_and_slope<double> g;
    int exponent;
};

/// The Coulomb phase for l = 0, Im log Gamma(1 + i eta), from Stirling's series.
inline double coulomb_phase(double eta)
{
    constexpr int shift = 16;
    double phase = 0;
    for (int n = 1; n < shift; ++n)
        phase -= std::atan(eta / n);
    const complex z(shift, eta);
    complex series = 0;
    for (const double term : {-691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360})
        series = (series + term) / (z * z);
    return phase + std::imag((z - 0.5) * std::log(z) - z + (series + 1.0 / 12) / z);
}

/// l = 0, where rho > 25 + eta^2 / 2. No term of the series for G + i F is then much above 1.
inline coulomb_values asymptotic_coulomb(double eta, double rho)
{
    complex sum = 1;
    complex slope = 0;
    complex term = 1;
    for (int n = 1; size_of(term) > eps / 16; ++n) {
        term *= complex(n, eta) * complex(n - 1, eta) * complex(0, -0.5 / (n * rho));
        sum += term;
        slope -= term * (n / rho);
    }
    const complex turn =
        std::polar(1.0, rho) * std::polar(1.0, coulomb_phase(eta) - eta * std::log(2 * rho));
    slope = turn * (slope + complex(0, 1 - eta / rho) * sum);
    sum *= turn;
    return {{sum.imag(), slope.imag()}, {sum.real(), slope.real()}, 0};
}

/// F_l and F_l' up to a positive factor, by recurrence down from an order at which F has died out.
inline value_and_slope<double> regular_direction(int l, double eta, double rho)
{
    double order = l;
    for (double decay = 1; decay < 1e10;) {
        ++order;
        const double ratio = (order / rho + eta / order) / std::sqrt(1 + square(eta / order));
        decay = ratio > 1 ? decay * (ratio + std::sqrt(ratio - 1) * std::sqrt(ratio + 1)) : 1;
    }
    // The slope is held as rho F', which cannot overflow at small rho.
    double value = 1;
    double slope = order + 1;
    while (order > l) {
        const double s = order + eta * rho / order;
        const double lower = s * value + slope;
        slope = (order * order + rho * (2 * eta - rho)) * value + s * slope;
        const double size = std::abs(lower) + std::abs(slope);
        value = lower / size;
        slope /= size;
        --order;
    }
    return {value * rho, slope};
}

/// (G' + i F') / (G + i F) outside the barrier, by Steed's continued fraction from its far end.
template <class Scalar>
complex outgoing_ratio(double l, const Scalar& eta, const Scalar& rho)
{
    constexpr complex i(0, 1);
    const auto fraction = [&](int terms) -> complex {
        complex sum = 0;
        for (double n = terms; n > 0; --n)
            sum = (n + l + i * eta) * (n - 1 - l + i * eta) / (2.0 * (rho - eta + i * n) + sum);
        return i / rho * (rho - eta + sum);
    };
    int terms = 16;
    complex ratio = fraction(terms);
    for (complex before = 0; size_of(ratio - before) > 1e-13 * size_of(ratio) && terms < 1 << 20;)
        before = std::exchange(ratio, fraction(terms *= 2));
    return ratio;
}

/// l = 0, outside the barrier, by Steed's method.
inline coulomb_values steed_coulomb(double eta, double rho)
{
    const complex ratio = outgoing_ratio(0, eta, rho);
    const value_and_slope<double> f = regular_direction(0, eta, rho);
    const double g = (f.slope - ratio.real() * f.value) / ratio.imag();
    const double scale = 1 / std::sqrt(ratio.imag() * (square(f.value) + square(g)));
    return {{scale * f.value, scale * f.slope},
            {scale * g, scale * (ratio.real() * g - ratio.imag() * f.value)},
            0};
}

inline void rescale_irregular(coulomb_values& values)
{
    const double size = std::abs(values.g.value) + std::abs(values.g.slope);
    if (size < 0x1p20)
        return;
    const int exponent = std::ilogb(size);
    values.g = {scaled(values.g.value, -exponent), scaled(values.g.slope, -exponent)};
    values.exponent = (std::min)(values.exponent + exponent, 1 << 28);
}

/// Carries G_0 inward, by Taylor series of  rho G'' = (2 eta - rho) G.
inline void carry_inward(coulomb_values& values, double eta, double from, double to)
{
    for (double rho = from; rho > to;) {
        const double reach = (std::min)(rho / 3, 1.5 / std::sqrt(std::abs(2 * eta / rho) + 1));
        const double next = (std::max)(rho - reach, to);
        const double step = next - rho;
        double older = 0;
        double old = values.g.value;
        double term = values.g.slope * step;
        double value = old + term;
        double change = 0;
        const double negligible = eps / 1024 * (std::abs(step * old) + std::abs(term));
        for (int n = 0; n < 2 || std::abs(old) + std::abs(term) > negligible; ++n) {
            const double force = step * ((2 * eta - rho) * old - step * older);
            older = old;
            old = term;
            term = step / rho * (force - n * (n + 1.0) * old) / ((n + 1.0) * (n + 2));
            value += term;
            change += (n + 2) * term;
        }
        values.g = {value, values.g.slope + change / step};
        rescale_irregular(values);
        rho = next;
    }
}

/// From order - 1 to order.
inline value_and_slope<double> raise_order(const value_and_slope<double>& u, double order,
                                           double eta, double rho)
{
    const double r = std::sqrt(1 + square(eta / order));
    const double s = order / rho + eta / order;
    const double force = (1 - 2 * eta / rho) * u.value - order / rho * (order / rho * u.value);
    return {(s * u.value - u.slope) / r, (force + s * u.slope) / r};
}

/// For l >= 0, rho > 0 and any eta.
inline coulomb_values coulomb_functions(int l, double eta, double rho)
{
    // The recurrences take about l steps, and up to eta^2 / 2 or rho.
    const bool is_asymptotic = rho > 25 + square(eta) / 2;
    if (l > 1e7 || std::abs(eta) > 1e6 || (!is_asymptotic && rho > 1e7) ||
        !(rho > (l == 0 && eta == 0 ? 0 : 1e-140)))
        fail<tolerance_error>("the free solutions for l = ", l, ", eta = ", eta, " and k r = ", rho,
                              " are beyond the limits of l = 1e7, abs(eta) = 1e6 and k r = 1e-140, "
                              "or would take too long.");

    const double start = eta == 0 || is_asymptotic ? rho : (std::max)({rho, 2 * eta, 2.0});
    coulomb_values values{{std::sin(rho), std::cos(rho)}, {std::cos(rho), -std::sin(rho)}, 0};
    if (eta != 0)
        values = is_asymptotic ? asymptotic_coulomb(eta, rho) : steed_coulomb(eta, start);
    carry_inward(values, eta, start, rho);

    const bool oscillates = start == rho && rho * (rho - 2 * eta) >= l * (l + 1.0);
    for (int order = 1; order <= l; ++order) {
        values.g = raise_order(values.g, order, eta, rho);
        if (oscillates)
            values.f = raise_order(values.f, order, eta, rho);
        else
            rescale_irregular(values);
    }
    if (!oscillates) {
        const value_and_slope<double> f = regular_direction(l, eta, rho);
        const double wronskian = f.slope * values.g.value - f.value * values.g.slope;
        values.f = {f.value / wronskian, f.slope / wronskian};
    }
    return values;
}

/// The angle of (G, F), continuous in rho from 0 at the origin.
inline double continuous_phase(const coulomb_values& values, int l, double eta, double rho)
{
    const double angle = std::atan2(scaled(values.f.value, -2 * values.exponent), values.g.value);
    // The WKB phase is close enough to count the turns.
    const double order = l + 0.5;
    const double momentum = rho * (rho - 2 * eta) - square(order);
    if (momentum <= 0)
        return angle;
    const double root = std::sqrt(momentum);
    const double size = std::hypot(eta, order);
    const double cosine = std::clamp((square(order) + eta * rho) / (rho * size), -1.0, 1.0);
    const double rough =
        root - eta * std::log((root + rho - eta) / size) - order * std::acos(cosine) + pi / 4;
    return angle + 2 * pi * std::round((rough - angle) / (2 * pi));
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_MATCHING_COULOMB_HPP
