// Methods that share nothing with the solver, for potentials that they solve exactly or nearly so.

#ifndef ODEINT_PHASELAG_TEST_RADIAL_INDEPENDENT_HPP
#define ODEINT_PHASELAG_TEST_RADIAL_INDEPENDENT_HPP

#include "radial/potentials.hpp"

#include <algorithm>

namespace radial_test {

/// The levels below `high`, by bisection on the number of levels below an energy.
inline vec levels_by_count(const std::function<int(long double)>& count, double low, double high)
{
    vec found(static_cast<std::size_t>(count(high)));
    for (std::size_t n = 0; n < found.size(); ++n) {
        long double below = low;
        long double above = high;
        for (int i = 0; i < 64; ++i)
            (count((below + above) / 2) > static_cast<int>(n) ? above : below) =
                (below + above) / 2;
        found[n] = static_cast<double>(below);
    }
    return found;
}

/// A potential that is heights[i] between edges[i] and edges[i + 1]. The outer edges may be
/// infinite.
struct layers
{
    double operator()(double r) const
    {
        const auto next = std::upper_bound(edges.begin() + 1, edges.end() - 1, r);
        return heights[static_cast<std::size_t>(next - edges.begin() - 1)];
    }

    problem as_problem() const
    {
        problem p{*this, 0, edges.back(), edges.front()};
        p.left = left;
        p.right = right;
        return p;
    }

    /// From the nodes of the exact solution, which is carried across each layer in closed form.
    int levels_below(long double energy) const
    {
        const long double half_turn = boost::math::constants::pi<long double>();
        long double angle =
            left.b == 0 ? 0 : std::atan2(1.0L, -left.a / static_cast<long double>(left.b));
        long double goal = right.b == 0
                               ? half_turn
                               : std::atan2(1.0L, -right.a / static_cast<long double>(right.b));
        int nodes = 0;
        for (std::size_t i = 0; i < heights.size(); ++i) {
            const long double width = static_cast<long double>(edges[i + 1]) - edges[i];
            const long double k = std::max(std::sqrt(std::abs(energy - heights[i])), 1e-10L);
            if (std::isinf(edges[i])) {
                angle = std::atan2(1.0L, k);
            } else if (std::isinf(edges[i + 1])) {
                goal = std::atan2(1.0L, -k);
            } else if (energy > heights[i]) {
                const long double phase =
                    std::atan2(k * std::sin(angle), std::cos(angle)) + k * width;
                const long double rest = std::fmod(phase, half_turn);
                nodes += static_cast<int>(std::round((phase - rest) / half_turn));
                angle = std::atan2(std::sin(rest), k * std::cos(rest));
            } else {
                // The growing and the decaying part, so that neither is lost in the other.
                const long double growing = k * std::sin(angle) + std::cos(angle);
                const long double decaying =
                    (k * std::sin(angle) - std::cos(angle)) * std::exp(-2 * k * width);
                angle = std::atan2(growing + decaying, k * (growing - decaying));
                if (angle < 0) {
                    angle += half_turn;
                    ++nodes;
                }
            }
        }
        return nodes + (angle > goal);
    }

    vec levels(double high) const
    {
        return levels_by_count([this](long double energy) { return levels_below(energy); }, -1e3,
                               high);
    }

    vec edges;
    vec heights;
    radial::boundary left{};
    radial::boundary right{};
};

/// The levels of V = sum terms[j] cos(j pi x / width) on 0 < x < width, with y = 0 or with y' = 0
/// at both ends. They are the eigenvalues of its band matrix in sines or cosines, which Sylvester's
/// law of inertia counts.
inline vec fourier_levels(const vec& terms, double width, bool has_nodes, double high,
                          int size = 60)
{
    const auto term = [&](int j) -> long double {
        const auto index = static_cast<std::size_t>(std::abs(j));
        return index < terms.size() ? terms[index] / (j == 0 ? 1 : 2) : 0;
    };
    const int first = has_nodes ? 1 : 0;
    const int band = static_cast<int>(terms.size());
    const auto count = [&](long double energy) {
        std::vector<long double> matrix(static_cast<std::size_t>(size) * terms.size());
        const auto at = [&](int i, int j) -> long double& {
            return matrix[static_cast<std::size_t>(i) * terms.size() +
                          static_cast<std::size_t>(j - i)];
        };
        for (int i = first; i < size; ++i) {
            for (int j = i; j < i + band; ++j)
                at(i, j) = term(i - j) + (has_nodes ? -1 : 1) * term(i + j);
            const long double k = i * boost::math::constants::pi<long double>() / width;
            at(i, i) += (k * k - energy) * (i == 0 ? 2 : 1);
        }
        int negative = 0;
        for (int i = first; i < size; ++i) {
            negative += at(i, i) < 0;
            for (int j = i + 1; j < std::min(i + band, size); ++j)
                for (int m = j; m < i + band && at(i, j) != 0; ++m)
                    at(j, m) -= at(i, j) * at(i, m) / at(i, i);
        }
        return negative;
    };
    return levels_by_count(count, -1e3, high);
}

} // namespace radial_test

#endif
