/// \file
/// Adaptive Clenshaw-Curtis quadrature.

#ifndef ODEINT_PHASELAG_RADIAL_NUMERICS_QUADRATURE_HPP
#define ODEINT_PHASELAG_RADIAL_NUMERICS_QUADRATURE_HPP

// Boost.Math's Gauss-Kronrod rules leave out the ends of an interval, and so miss a jump that lies
// near one. These points include the ends.

#include <odeint_phaselag/error.hpp>
#include <odeint_phaselag/radial/numerics/chebyshev.hpp>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <vector>

namespace odeint_phaselag::detail::radial {

template <class Scalar>
struct quadrature_part
{
    bool operator<(const quadrature_part& other) const { return error < other.error; }

    double left;
    double right;
    Scalar value;
    /// The integral of the size of the integrand, roughly.
    double size;
    double error;
};

template <class Scalar>
quadrature_part<Scalar> integrate_part(const std::function<Scalar(double)>& integrand, double left,
                                       double right)
{
    const chebyshev_row<double> radii = chebyshev_points(left, right);
    chebyshev_row<Scalar> values;
    double size = 0;
    for (std::size_t i = 0; i < radii.size(); ++i) {
        values[i] = integrand(radii[i]);
        size += size_of(values[i]) / chebyshev_degree;
    }
    const chebyshev_series<Scalar> series(values);
    const double width = right - left;
    return {left, right, width * series.mean(), width * size, width * series.error()};
}

/// The integral from the first to the last of the ascending `ends`. Its error is at most `accuracy`
/// times the integral of the size of the integrand.
template <class Scalar>
quadrature_part<Scalar> integrate(const std::function<Scalar(double)>& integrand,
                                  const std::vector<double>& ends, double accuracy)
{
    std::vector<quadrature_part<Scalar>> parts;
    for (std::size_t i = 1; i < ends.size(); ++i)
        parts.push_back(integrate_part(integrand, ends[i - 1], ends[i]));
    for (const std::size_t limit = 8 * parts.size() + 100000;;) {
        quadrature_part<Scalar> sum{ends.front(), ends.back(), {}, 0, 0};
        for (const quadrature_part<Scalar>& part : parts) {
            sum.value += part.value;
            sum.size += part.size;
            sum.error += part.error;
        }
        if (sum.error <= accuracy * sum.size)
            return sum;

        const quadrature_part<Scalar> worst = *std::max_element(parts.begin(), parts.end());
        if (parts.size() > limit || worst.right - worst.left < 2 * eps * worst.right)
            fail<tolerance_error>("the integral does not converge near r = ", worst.left,
                                  ". The function is too rough or too singular there.");
        for (std::size_t i = parts.size(); i-- > 0;)
            if (const quadrature_part<Scalar> part = parts[i]; part.error >= worst.error / 8) {
                const double middle = (part.left + part.right) / 2;
                parts[i] = integrate_part(integrand, part.left, middle);
                parts.push_back(integrate_part(integrand, middle, part.right));
            }
    }
}

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_NUMERICS_QUADRATURE_HPP
