// Built with unusual compiler options, and then run. It needs no exceptions, and succeeds only if
// the library's sums have kept their last digits.

// Macros of windows.h and Qt.
#include <boost/numeric/odeint.hpp>
#define near
#define far
#define slots
#define signals public
#define emit

#include <odeint_phaselag/odeint_phaselag.hpp>
#include <odeint_phaselag/radial.hpp>

#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>

#if defined(BOOST_NO_EXCEPTIONS)
void boost::throw_exception(const std::exception& error)
{
    std::puts(error.what());
    std::abort();
}

void boost::throw_exception(const std::exception& error, const source_location& /*where*/)
{
    throw_exception(error);
}
#endif

namespace pl = odeint_phaselag;
namespace odeint = boost::numeric::odeint;
using state = std::array<double, 2>;

template <class Stepper>
double oscillator_error(Stepper stepper, double dt, std::size_t steps)
{
    state x = {1, 0};
    odeint::integrate_n_steps(
        stepper,
        [](const state& y, state& d, double) {
            d = {y[1], -y[0]};
        },
        x, 0.0, dt, steps);
    const double t = dt * static_cast<double>(steps);
    return std::hypot(x[0] - std::cos(t), x[1] + std::sin(t));
}

int main()
{
    // b_0 at v = 1/8, from the defining conditions in 120 digits.
    const double b = pl::coefficients<pl::family::quinlan_tremaine12, 6>(0.125)[0];
    const std::array<std::array<double, 2>, 4> errors_and_limits = {
        {{std::abs(b / -55.84356130698980056431 - 1), 3e-16},
         {oscillator_error(pl::phase_fitted8_d3<state>(1.0), 1.0 / 4096, 1 << 20), 3e-15},
         {oscillator_error(pl::gauss_legendre<6, state>(), 0.5, 100), 1e-14},
         {oscillator_error(odeint::make_controlled(1e-12, 1e-12, pl::automatic<state>()), 0.5, 100),
          1e-11}}};
    int failures = 0;
    for (const auto& [error, limit] : errors_and_limits) {
        std::printf("%.2e, of which %.0e is allowed\n", error, limit);
        failures += error < limit ? 0 : 1;
    }
    return failures;
}
