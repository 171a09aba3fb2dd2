/// \file
/// Integrals over the product of two waves.

#ifndef ODEINT_PHASELAG_RADIAL_MATRIX_ELEMENT_HPP
#define ODEINT_PHASELAG_RADIAL_MATRIX_ELEMENT_HPP

#include <odeint_phaselag/radial/grid/domain.hpp>
#include <odeint_phaselag/radial/numerics/chebyshev.hpp>
#include <odeint_phaselag/radial/wave.hpp>

namespace odeint_phaselag {
namespace detail::radial {

/// The integral of a f b, with the type of f erased.
template <class Result, class A, class B>
class overlap_integral
{
public:
    overlap_integral(const wave_data<A>& a, std::function<Result(double)> f, const wave_data<B>& b)
        : m_a(a), m_b(b), m_f(std::move(f)), m_accuracy((std::max)(a.accuracy, b.accuracy))
    {
    }

    Result value()
    {
        // A wave that cannot be used throws here.
        m_a.normalisation();
        m_b.normalisation();
        const double first = bound_of_product(-1);
        const double last = bound_of_product(1);
        if (!is_clearly_before(first, last))
            return 0;
        std::vector<double> radii;
        m_a.add_quadrature_ends(radii);
        m_b.add_quadrature_ends(radii);
        std::sort(radii.begin(), radii.end());
        std::vector<double> ends{first};
        for (const double r : radii)
            if (is_clearly_before(ends.back(), r) && is_clearly_before(r, last))
                ends.push_back(r);
        ends.push_back(last);
        // f may be singular at an end, and its formula may fail very close to the origin.
        const double k = (std::min)(m_a.wave_number, m_b.wave_number);
        m_tiny = first == 0 ? 1e-13 * (k > 0 ? (std::max)(last, 1 / k) : last) : -infinity;
        ends.front() = first == 0 ? 1e-40 * ends[1] : just_above(first);
        ends.back() = last == 0 ? 1e-40 * ends[ends.size() - 2] : just_below(last);

        // Of two scattering waves, next to nothing may lie before the point where they are free.
        // One step beyond it gives a least size for the whole.
        const bool is_free = !m_a.is_bound() && !m_b.is_bound();
        const double step = is_free ? (std::min)(stride(), last / 16) : 0;
        const double beyond = is_free ? step * size_of(integrand(last + step)) : 0;
        const part sum = integrate(divided_at_features(ends), beyond);
        require_complete(-1, ends.front(), last - first, sum.size);
        if (is_free)
            return sum.value + far_part(last, sum.size);
        require_complete(1, ends.back(), last - first, sum.size);
        return sum.value;
    }

private:
    struct part
    {
        bool operator<(const part& other) const { return error < other.error; }

        double left;
        double right;
        Result value;
        /// The integral of the size of the integrand, roughly.
        double size;
        double error;
    };

    /// Where the product ends or has died out on one side, or where both waves are free.
    double bound_of_product(int direction) const
    {
        const double end = m_ends[direction > 0];
        if (end == 0 || m_a.has_pole(direction) || m_b.has_pole(direction))
            return end;
        double edge = (std::max)(direction * m_a.edge(direction), direction * m_b.edge(direction));
        if (direction > 0 && m_a.is_bound() != m_b.is_bound())
            edge = m_a.is_bound() ? m_a.edge(1) : m_b.edge(1);
        return direction * (std::min)(edge, direction * end);
    }

    /// Throws unless what is left out beyond r is negligible beside `size`.
    void require_complete(int direction, double r, double width, double size) const
    {
        const double rest = (std::min)(std::abs(m_ends[direction > 0] - r), width);
        // Only a function that grows can make up for the decay of a wave.
        if (size_of(integrand(r)) * rest > (std::max)(m_accuracy, 1e-10) * size &&
            size_of(m_f(r)) > size_of(m_f(r - direction * width / 16)))
            fail<tolerance_error>("the matrix element does not converge: its integrand has not ",
                                  "died out at r = ", r, ".");
    }

    Result integrand(double r) const
    {
        const Result product = m_a.at(r).value * m_b.at(r).value;
        if (product == 0.0)
            return 0;
        const Result result = product * m_f(r);
        if (std::isfinite(size_of(result)))
            return result;
        if (r < m_tiny)
            return 0;
        fail<non_finite_error>("the function of the matrix element is not finite at r = ", r, ".");
    }

    /// The ends suit the waves, and a narrow feature of f could lie between the points of the
    /// quadrature. So f is sampled more closely, and the intervals in which it has one are divided.
    std::vector<double> divided_at_features(const std::vector<double>& ends) const
    {
        // Most samples go where the waves are large.
        std::vector<double> weights(ends.size());
        for (std::size_t i = 1; i < ends.size(); ++i)
            for (const double share : {0.25, 0.75}) {
                const double width = ends[i] - ends[i - 1];
                const double r = ends[i - 1] + share * width;
                weights[i] += width * size_of(m_a.at(r).value * m_b.at(r).value);
            }
        const double total = std::accumulate(weights.begin(), weights.end(), 0.0);

        std::vector<double> result{ends.front()};
        for (std::size_t i = 1; i < ends.size(); ++i) {
            const std::size_t parts =
                8 + (total > 0 ? static_cast<std::size_t>(2048 * weights[i] / total) : 0);
            const double step = (ends[i] - ends[i - 1]) / static_cast<double>(parts);
            if (!is_resolved(ends[i - 1], ends[i], parts * chebyshev_degree / 2))
                for (std::size_t n = 1; n < parts; ++n)
                    result.push_back(ends[i - 1] + static_cast<double>(n) * step);
            result.push_back(ends[i]);
        }
        return result;
    }

    /// Whether the polynomial through f at the points of the quadrature meets `count` more samples.
    bool is_resolved(double left, double right, std::size_t count) const
    {
        const chebyshev_row<double> points = chebyshev_points(left, right);
        chebyshev_row<Result> values;
        double size = 0;
        for (std::size_t i = 0; i < points.size(); ++i) {
            values[i] = m_f(points[i]);
            size = (std::max)(size, size_of(values[i]));
        }
        std::vector<double> radii(count);
        const double step = (right - left) / static_cast<double>(count);
        for (std::size_t i = 0; i < count; ++i)
            radii[i] = left + (static_cast<double>(i) + 0.5) * step;
        std::vector<Result> fitted(count);
        chebyshev_series<Result>(values).evaluate(left, right - left, radii.data(), fitted.data(),
                                                  count);
        for (std::size_t i = 0; i < count; ++i)
            if (size_of(m_f(radii[i]) - fitted[i]) > m_accuracy * size)
                return false;
        return true;
    }

    /// By Clenshaw and Curtis's rule. Boost.Math's Gauss-Kronrod rules leave out the ends of an
    /// interval, and so miss a jump that lies near one.
    part integrate(double left, double right) const
    {
        const chebyshev_row<double> radii = chebyshev_points(left, right);
        chebyshev_row<Result> values;
        double size = 0;
        for (std::size_t i = 0; i < radii.size(); ++i) {
            values[i] = integrand(radii[i]);
            size += size_of(values[i]) / chebyshev_degree;
        }
        const chebyshev_series<Result> series(values);
        const double width = right - left;
        // Rounding the radii makes noise. The limit keeps a pole of f from passing for that.
        constexpr double most_noise = 1e-8;
        const double noise = size * (std::min)(4 * eps * std::abs(right) / width, most_noise);
        const double error = series.error() > noise ? series.error() : 0;
        return {left, right, width * series.mean(), width * size, width * error};
    }

    /// From the first to the last of the ascending `ends`, to an accuracy relative to its size
    /// and that of the `other` parts.
    part integrate(const std::vector<double>& ends, double other) const
    {
        std::vector<part> parts;
        for (std::size_t i = 1; i < ends.size(); ++i)
            parts.push_back(integrate(ends[i - 1], ends[i]));
        for (const std::size_t limit = 8 * parts.size() + 100000;;) {
            part sum{};
            for (const part& next : parts)
                sum = {0, 0, sum.value + next.value, sum.size + next.size, sum.error + next.error};
            if (sum.error <= m_accuracy * (sum.size + other))
                return sum;

            const part worst = *std::max_element(parts.begin(), parts.end());
            if (parts.size() > limit || worst.right - worst.left < 2 * eps * std::abs(worst.right))
                fail<tolerance_error>("the integral does not converge near r = ", worst.left,
                                      ". The function is too rough or too singular there, or the "
                                      "waves oscillate too often.");
            for (std::size_t i = parts.size(); i-- > 0;)
                if (const part whole = parts[i]; whole.error >= worst.error / 8) {
                    parts[i] = integrate(whole.left, (whole.left + whole.right) / 2);
                    parts.push_back(integrate(parts[i].right, whole.right));
                }
        }
    }

    /// The length in which the product of two free waves turns by 4 radians.
    double stride() const { return 4 / (m_a.wave_number + m_b.wave_number); }

    /// Two scattering waves never die out, so f must. It is surveyed as a potential is.
    Result far_part(double first, double size) const
    {
        equation<double> range;
        range.r_min = first;
        const auto size_of_f = [this](double r) -> double { return size_of(m_f(r)); };
        range.potential = make_batch<double>(size_of_f);
        const survey<double> samples(range, infinity);
        const double limit = first + 1e5 * stride();
        // Where the rest of f becomes negligible beside an integral of this size.
        const auto end_for = [&](double total) -> double {
            return negligible_tail(samples, 0, m_accuracy * total)
                .value_or(tail{infinity, 0})
                .begin;
        };
        // The waves are about 1 at most, but under a barrier they are far smaller. So the size is
        // known only as the integral goes on.
        const double nearest =
            end_for(size + negligible_tail(samples, 0, infinity).value_or(tail{}).integral);
        Result sum = 0;
        for (std::vector<double> ends{just_above(first)}; ends[0] < end_for(size);
             ends = {ends.back()}) {
            const double end = (std::min)(2 * ends[0], end_for(size));
            if ((std::max)(nearest, end) > limit)
                fail<tolerance_error>("the matrix element of two scattering waves needs a function "
                                      "that dies out within 400,000 radians of their product.");
            while (ends.back() < end)
                ends.push_back(ends.back() + (std::min)(stride(), ends.back() / 16));
            const part next = integrate(divided_at_features(ends), size);
            sum += next.value;
            size += next.size;
        }
        return sum;
    }

    const wave_data<A>& m_a;
    const wave_data<B>& m_b;
    std::function<Result(double)> m_f;
    double m_accuracy;
    /// Beyond these, one of the waves is 0.
    double m_ends[2] = {(std::max)(m_a.end(-1), m_b.end(-1)), (std::min)(m_a.end(1), m_b.end(1))};
    double m_tiny = 0;
};

/// Complex if any factor is.
template <class A, class Function, class B>
using overlap_type = decltype(A() * scalar_of<Function>() * B());

} // namespace detail::radial

namespace radial {

/// The integral of a(r) f(r) b(r) over all r, with no complex conjugate. It is as accurate as the
/// waves are. f may have jumps, and integrable singularities at an end.
/// \throws tolerance_error if the integral does not converge, non_finite_error if f is not finite,
///         and whatever calling a wave throws.
template <class A, class Function, class B>
detail::radial::overlap_type<A, Function, B> matrix_element(const wave<A>& a, Function f,
                                                            const wave<B>& b)
{
    namespace inner = detail::radial;
    using result = inner::overlap_type<A, Function, B>;
    const auto erased = [&f](double r) -> result {
        return static_cast<inner::scalar_of<Function>>(f(r));
    };
    return inner::overlap_integral<result, A, B>(data_of(a), erased, data_of(b)).value();
}

} // namespace radial
} // namespace odeint_phaselag

#endif // ODEINT_PHASELAG_RADIAL_MATRIX_ELEMENT_HPP
