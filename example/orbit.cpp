// The README's program. Its test compares the output with what the README shows.

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <cstdio>

using namespace boost::numeric::odeint;
using state = std::array<double, 4>; // x, y, vx, vy

template <class Stepper>
void follow_orbit(const char* name)
{
    double calls = 0;
    const auto gravity = [&calls](const state& s, state& dsdt, double /*t*/) {
        const double r3 = std::pow(std::hypot(s[0], s[1]), 3);
        dsdt = {s[2], s[3], -s[0] / r3, -s[1] / r3};
        ++calls;
    };
    state s = {0.9, 0, 0, std::sqrt(1.1 / 0.9)}; // back here, at y = 0, after each period of 2 pi
    integrate_n_steps(Stepper(), gravity, s, 0.0, 2 * std::acos(-1.0) / 160, 16000);
    std::printf("%s: error %.0e, %.1f evaluations a step\n", name, std::abs(s[1]), calls / 16000);
}

int main()
{
    follow_orbit<runge_kutta4<state>>("runge_kutta4");
    follow_orbit<odeint_phaselag::automatic<state>>("automatic");
}
