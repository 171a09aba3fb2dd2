// Prints the intervals of periodicity, and writes the data of the phase-lag plot and the stability
// map to the current directory.

#include "paper/paper.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdio>
#include <fstream>
#include <ostream>
#include <utility>

namespace {

namespace pl = odeint_phaselag;

template <std::size_t Fitted>
bool is_unstable(double v_fit, double v)
{
    const std::array<std::complex<double>, 8> roots =
        pl::characteristic_roots<paper::family, Fitted>(v_fit, v);
    return std::any_of(roots.begin(), roots.end(),
                       [](std::complex<double> z) { return std::abs(z) > 1 + 1e-6; });
}

/// For each fitted v, the intervals of true v in which a root leaves the unit circle.
template <std::size_t Fitted>
void write_unstable_intervals(std::ostream& file)
{
    constexpr int cells = 200;
    constexpr double width = 2.0 / cells;
    for (int column = 0; column < cells; ++column) {
        const double v_fit = (column + 0.5) * width;
        for (int row = 0, first = 0; row <= cells; ++row) {
            if (row < cells && is_unstable<Fitted>(v_fit, (row + 0.5) * width))
                continue;
            if (first < row)
                file << Fitted << ',' << v_fit << ',' << first * width << ',' << row * width
                     << '\n';
            first = row + 1;
        }
    }
}

template <std::size_t... Fitted>
void analyse(std::index_sequence<Fitted...> /*methods*/)
{
    std::printf("\nIntervals of periodicity\n");
    (std::printf("  %-18s s0 = %.6f\n", paper::method_names[Fitted],
                 pl::periodicity_limit<paper::family, Fitted>()),
     ...);

    std::ofstream lag("phase_lag.csv");
    lag.exceptions(std::ios::failbit | std::ios::badbit);
    lag << 'v';
    ((lag << ',' << paper::method_names[Fitted]), ...);
    for (int i = 0; i < 240; ++i) {
        const double v = 0.10125 + 0.0025 * i;
        lag << '\n' << v;
        ((lag << ',' << pl::phase_lag<paper::family, Fitted>(0.5, v)), ...);
    }
    lag << '\n';

    std::ofstream map("stability.csv");
    map.exceptions(std::ios::failbit | std::ios::badbit);
    map << "fitted,v_fit,unstable_from,unstable_to\n";
    (write_unstable_intervals<Fitted>(map), ...);
}

/// `limit` is from a bisection in 60 digits. A fitted method has no phase-lag at its own frequency.
template <std::size_t Fitted>
bool is_right(double limit)
{
    return std::abs(pl::periodicity_limit<paper::family, Fitted>() - limit) < 1e-6 &&
           !is_unstable<Fitted>(limit - 0.01, limit - 0.01) &&
           is_unstable<Fitted>(limit + 0.001, limit + 0.001) &&
           (std::abs(pl::phase_lag<paper::family, Fitted>(0.5, 0.5)) < 1e-14) == (Fitted > 0);
}

} // namespace

int main()
{
    analyse(std::make_index_sequence<5>());
    return is_right<0>(0.718169) && is_right<1>(0.801951) && is_right<2>(0.873328) &&
                   is_right<3>(1.009636) && is_right<4>(1.864535)
               ? 0
               : 1;
}
