// Compiled twice, with and without -march=native, and linked into one program. Each half must keep
// the kernels that were built for it, though both use the same stepper type.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cmath>
#include <functional>
#include <vector>

using state = std::vector<double>;

namespace {

bool is_right()
{
    constexpr std::size_t count = 37;
    const std::function<void(const state&, state&, double)> springs = [](const state& y, state& d,
                                                                         double /*t*/) {
        for (std::size_t i = 0; i < count; ++i) {
            d[i] = y[count + i];
            d[count + i] = -y[i];
        }
    };
    state x(2 * count, 1.0);
    boost::numeric::odeint::integrate_n_steps(odeint_phaselag::phase_fitted8_d3<state>(1.0),
                                              springs, x, 0.0, 0.125, 80);
    return std::all_of(x.begin(), x.begin() + count,
                       [](double q) { return std::abs(q - std::cos(10) - std::sin(10)) < 1e-12; });
}

} // namespace

bool native_part_is_right();

#if defined(NATIVE_PART)
bool native_part_is_right()
{
    return is_right();
}
#else
int main()
{
    return is_right() && native_part_is_right() ? 0 : 1;
}
#endif
