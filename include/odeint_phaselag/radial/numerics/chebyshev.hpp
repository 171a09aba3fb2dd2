/// \file
/// The polynomial through a function's values at the Chebyshev points of an interval.

#ifndef ODEINT_PHASELAG_RADIAL_NUMERICS_CHEBYSHEV_HPP
#define ODEINT_PHASELAG_RADIAL_NUMERICS_CHEBYSHEV_HPP

#include <odeint_phaselag/radial/numerics/simd.hpp>

namespace odeint_phaselag::detail::radial {

/// This degree gives 1 / r^2 to round-off between r and 2 r.
inline constexpr std::size_t chebyshev_degree = 24;

template <class Scalar>
using chebyshev_row = std::array<Scalar, chebyshev_degree + 1>;

/// Entry [i][j] is T_j at point i. The points ascend from -1 to 1.
inline const chebyshev_row<chebyshev_row<double>>& chebyshev_table()
{
    static const auto table = []() -> chebyshev_row<chebyshev_row<double>> {
        constexpr std::size_t n = chebyshev_degree;
        chebyshev_row<chebyshev_row<double>> values{};
        for (std::size_t i = 0; i <= n; ++i)
            for (std::size_t j = 0; j <= n; ++j) {
                // As a sine of a small angle, the cosine keeps its symmetries exactly.
                const std::size_t turn = (n - i) * j % (2 * n);
                const auto angle = static_cast<double>((std::min)(turn, 2 * n - turn));
                values[i][j] = std::sin(pi * (0.5 * n - angle) / n);
            }
        return values;
    }();
    return table;
}

/// The points include the ends, so a jump or kink cannot hide beside one.
inline chebyshev_row<double> chebyshev_points(double left, double right)
{
    const chebyshev_row<chebyshev_row<double>>& table = chebyshev_table();
    chebyshev_row<double> points{};
    for (std::size_t i = 0; i < points.size(); ++i)
        points[i] = left + (right - left) / 2 * (1 + table[i][1]);
    points.back() = right;
    return points;
}

/// Clenshaw's recurrence at many points.
template <class Scalar>
struct clenshaw_kernel
{
    template <class Lanes>
    BOOST_FORCEINLINE void run() const
    {
        using pack = typename Lanes::pack;
        // Several packs are interleaved to hide the latency of the recurrence.
        constexpr std::size_t packs = 4;
        constexpr std::size_t group = packs * Lanes::width;
        double last_points[group];
        Scalar last_values[group];
        for (std::size_t first = 0; first < count; first += group) {
            const bool is_short = count - first < group;
            for (std::size_t i = 0; is_short && i < group; ++i)
                last_points[i] = points[first + i < count ? first + i : first];
            const double* from = is_short ? last_points : points + first;
            Scalar* to = is_short ? last_values : values + first;
            typename Lanes::real_pack twice_x[packs];
            pack current[packs];
            pack previous[packs];
            ODEINT_PHASELAG_UNROLL
            for (std::size_t p = 0; p < packs; ++p) {
                typename Lanes::real_pack point;
                std::memcpy(&point, from + p * Lanes::width, sizeof point);
                twice_x[p] = (point - left) * (4 / width) - 2;
                current[p] = previous[p] = pack{};
            }
            for (std::size_t j = degree; j > 0; --j) {
                ODEINT_PHASELAG_UNROLL
                for (std::size_t p = 0; p < packs; ++p) {
                    const pack next = twice_x[p] * current[p] + (coefficients[j] - previous[p]);
                    previous[p] = current[p];
                    current[p] = next;
                }
            }
            ODEINT_PHASELAG_UNROLL
            for (std::size_t p = 0; p < packs; ++p) {
                const pack value = (0.5 * twice_x[p] * current[p] - previous[p]) + coefficients[0];
                std::memcpy(to + p * Lanes::width, &value, sizeof value);
            }
            if (is_short)
                std::copy_n(last_values, count - first, values + first);
        }
    }

    const Scalar* coefficients;
    std::size_t degree;
    double left;
    double width;
    const double* points;
    Scalar* values;
    std::size_t count;
};

/// A sum of Chebyshev polynomials.
template <class Scalar>
class chebyshev_series
{
public:
    chebyshev_series() = default;

    /// From the values at chebyshev_points.
    explicit chebyshev_series(const chebyshev_row<Scalar>& values)
    {
        constexpr std::size_t n = chebyshev_degree;
        const chebyshev_row<chebyshev_row<double>>& table = chebyshev_table();
        // Without its middle value, a function that is nearly constant is rounded less.
        const Scalar middle = values[n / 2];
        for (std::size_t i = 0; i < n / 2; ++i) {
            const double weight = (i == 0 ? 1.0 : 2.0) / n;
            const Scalar even = weight * ((values[i] - middle) + (values[n - i] - middle));
            const Scalar odd = weight * (values[i] - values[n - i]);
            const double* row = table[i].data();
            Scalar* terms = m_terms.data();
            for (std::size_t j = 0; j < n; j += 2) {
                terms[j] += even * row[j];
                terms[j + 1] += odd * row[j + 1];
            }
            terms[n] += even * row[n];
        }
        m_terms[0] = m_terms[0] / 2.0 + middle;
        m_terms[n] /= 2.0;
    }

    /// An estimate of the mean error. The factor allows for the slow decay that a jump causes.
    double error() const
    {
        double sum = 0;
        for (std::size_t j = chebyshev_degree - 3; j <= chebyshev_degree; ++j)
            sum += size_of(m_terms[j]);
        return 2 * sum;
    }

    /// Drops the last terms while each is below `negligible`, and returns the sum of their sizes.
    double truncate(double negligible)
    {
        double dropped = 0;
        for (; m_degree > 0 && size_of(m_terms[m_degree]) <= negligible; --m_degree)
            dropped += size_of(m_terms[m_degree]);
        return dropped;
    }

    std::size_t degree() const { return m_degree; }

    /// The mean over the interval, which is Clenshaw and Curtis's quadrature.
    Scalar mean() const
    {
        Scalar sum{};
        for (std::size_t j = 0; j <= m_degree; j += 2)
            sum += m_terms[j] / (1 - static_cast<double>(j * j));
        return sum;
    }

    /// For an interval of this width.
    chebyshev_series derivative(double width) const
    {
        chebyshev_series result;
        for (std::size_t j = m_degree; j > 0; --j)
            result.m_terms[j - 1] = (j < chebyshev_degree ? result.m_terms[j + 1] : 0) +
                                    4 * static_cast<double>(j) / width * m_terms[j];
        result.m_terms[0] /= 2;
        return result;
    }

    /// The values at `points`, if the interval is [left, left + width].
    void evaluate(double left, double width, const double* points, Scalar* values,
                  std::size_t count) const
    {
        const clenshaw_kernel<Scalar> kernel{m_terms.data(), m_degree, left, width,
                                             points,         values,   count};
        if constexpr (std::is_same_v<Scalar, double>)
            run_vectorised(kernel);
        else
            kernel.template run<one_lane<Scalar>>();
    }

private:
    chebyshev_row<Scalar> m_terms{};
    std::size_t m_degree = chebyshev_degree;
};

} // namespace odeint_phaselag::detail::radial

#endif // ODEINT_PHASELAG_RADIAL_NUMERICS_CHEBYSHEV_HPP
