// The Fermi-Pasta-Ulam beta chain: unit masses between two walls, joined by springs of tension
// d + d^3. Its linear modes have frequencies up to 2.

#ifndef ODEINT_PHASELAG_EXAMPLE_FPU_CHAIN_HPP
#define ODEINT_PHASELAG_EXAMPLE_FPU_CHAIN_HPP

#include <cmath>
#include <cstddef>
#include <vector>

namespace problems {

struct fpu_chain
{
    static double tension(double stretch) { return stretch + stretch * stretch * stretch; }

    static double force(double left, double own, double right)
    {
        return tension(right - own) - tension(own - left);
    }

    /// Masses `begin` to `end` of a stretch of chain [q..., v...] between two given displacements.
    static void derivative(const double* x, double* dxdt, std::size_t masses, std::size_t begin,
                           std::size_t end, double left = 0, double right = 0)
    {
        double* a = dxdt + masses;
        for (std::size_t i = begin; i < end; ++i)
            dxdt[i] = x[masses + i];
        if (begin == 0)
            a[begin++] = force(left, x[0], x[1]);
        if (end == masses)
            a[--end] = force(x[masses - 2], x[masses - 1], right);
        for (std::size_t i = begin; i < end; ++i)
            a[i] = force(x[i - 1], x[i], x[i + 1]);
    }

    template <class State>
    void operator()(const State& x, State& dxdt, double /*t*/) const
    {
        derivative(x.data(), dxdt.data(), x.size() / 2, 0, x.size() / 2);
    }

    /// Masses at rest, from number `first` on, displaced so that every mode is excited.
    static std::vector<double> scattered(std::size_t masses, std::size_t first = 0)
    {
        std::vector<double> x(2 * masses);
        for (std::size_t i = 0; i < masses; ++i)
            x[i] = 0.1 * std::sin(static_cast<double>((first + i) * (first + i) % 10007));
        return x;
    }

    static double energy(const std::vector<double>& x)
    {
        const std::size_t masses = x.size() / 2;
        double total = 0;
        for (std::size_t i = 0; i <= masses; ++i) {
            const double d = (i < masses ? x[i] : 0) - (i > 0 ? x[i - 1] : 0);
            const double v = i < masses ? x[masses + i] : 0;
            total += (v * v + d * d + d * d * d * d / 2) / 2;
        }
        return total;
    }
};

/// The same on OpenMP threads.
struct threaded_fpu_chain
{
    void operator()(const std::vector<double>& x, std::vector<double>& dxdt, double /*t*/) const
    {
        constexpr std::size_t parts = 64;
        const std::size_t masses = x.size() / 2;
#ifdef _OPENMP
#pragma omp parallel for
#endif
        for (std::size_t part = 0; part < parts; ++part)
            fpu_chain::derivative(x.data(), dxdt.data(), masses, masses * part / parts,
                                  masses * (part + 1) / parts);
    }
};

} // namespace problems

#endif
