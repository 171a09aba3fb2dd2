// The strongest general method for y'' = f(t, y), with its stages unrolled and its zeros left out.

#ifndef ODEINT_PHASELAG_EXAMPLE_RKN12_HPP
#define ODEINT_PHASELAG_EXAMPLE_RKN12_HPP

#include "benchmark/rkn12_tableau.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <utility>

namespace bench {

/// For a system on [q..., v...] whose force ignores v.
template <class System>
class rkn12
{
public:
    using state = typename System::state_type;

    explicit rkn12(const System& system) : m_system(system) {}

    void march(state& x, double dt, std::size_t steps)
    {
        for (std::size_t n = 0; n < steps; ++n) {
            evaluate(x, static_cast<double>(n) * dt, dt, std::make_index_sequence<stages>());
            advance(x, dt);
        }
    }

    /// The tolerance is both absolute and relative.
    void adapt(state& x, double end, double h, double tolerance)
    {
        for (double t = 0; t < end;) {
            h = std::min(h, end - t);
            evaluate(x, t, h, std::make_index_sequence<stages>());
            double error = 1e-30;
            for (std::size_t i = 0; i < size; ++i)
                error =
                    std::max({error, std::abs(h * h * sum<stages + 2>(i)) / (1 + std::abs(x[i])),
                              std::abs(h * sum<stages + 3>(i)) / (1 + std::abs(x[size + i]))});
            if (error <= tolerance) {
                advance(x, h);
                t += h;
            }
            h *= std::clamp(0.9 * std::pow(tolerance / error, 1.0 / 11), 0.2, 5.0);
            if (!(h > 0))
                throw std::runtime_error("the step has vanished");
        }
    }

private:
    static constexpr std::size_t size = std::tuple_size_v<state> / 2;
    static constexpr std::size_t stages = rkn12_tableau::stages;

    /// The newest stage is added last, since it is the last to be known.
    template <std::size_t Row, std::size_t Count = stages>
    [[gnu::always_inline]] double sum(std::size_t i) const
    {
        if constexpr (Count == 0)
            return -0.0;
        else if constexpr (rkn12_tableau::a[Row][Count - 1] == 0)
            return sum<Row, Count - 1>(i);
        else
            return sum<Row, Count - 1>(i) +
                   rkn12_tableau::a[Row][Count - 1] * m_forces[Count - 1][i];
    }

    template <std::size_t Stage>
    void evaluate_stage(const state& x, double t, double h)
    {
        const double lapse = rkn12_tableau::c[Stage] * h;
        state y = x;
        for (std::size_t i = 0; i < size; ++i)
            y[i] = (x[i] + lapse * x[size + i]) + h * h * sum<Stage>(i);
        state dydt;
        m_system(y, dydt, t + lapse);
        std::copy_n(dydt.begin() + size, size, m_forces[Stage].begin());
    }

    template <std::size_t... Stage>
    void evaluate(const state& x, double t, double h, std::index_sequence<Stage...> /*all*/)
    {
        (evaluate_stage<Stage>(x, t, h), ...);
    }

    void advance(state& x, double h) const
    {
        for (std::size_t i = 0; i < size; ++i) {
            x[i] += h * (x[size + i] + h * sum<stages>(i));
            x[size + i] += h * sum<stages + 1>(i);
        }
    }

    System m_system;
    std::array<std::array<double, size>, stages> m_forces{};
};

} // namespace bench

#endif
