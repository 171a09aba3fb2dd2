// Steps on a long FPU chain, and the memory that they take.

#ifndef ODEINT_PHASELAG_EXAMPLE_CHAIN_HPP
#define ODEINT_PHASELAG_EXAMPLE_CHAIN_HPP

#include "benchmark/stopwatch.hpp"
#include "problems/fpu_chain.hpp"

#include <cstddef>
#include <vector>

#include <malloc.h>
#include <unistd.h>

#include <fstream>

namespace bench {

inline constexpr double chain_step = 0.05;

/// The process's data less the heap's free blocks, so that blocks which are mapped apart count too.
inline double heap_bytes()
{
    std::ifstream sizes("/proc/self/statm");
    double pages = 0;
    for (int field = 0; field < 6; ++field)
        sizes >> pages;
    return pages * static_cast<double>(sysconf(_SC_PAGESIZE)) -
           static_cast<double>(mallinfo2().fordblks);
}

/// A stepper that is past its start-up.
template <class Stepper, class System = problems::fpu_chain>
class running_chain
{
public:
    /// Every check of a run falls due within this many steps.
    static constexpr int cycle = 128;

    running_chain(const Stepper& stepper, std::size_t masses)
        : m_x(problems::fpu_chain::scattered(masses)), m_baseline(heap_bytes()), m_stepper(stepper)
    {
        advance(16);
    }

    void advance(int steps)
    {

        for (int i = 0; i < steps; ++i)
            m_stepper.do_step(System(), m_x, chain_step * m_steps++, chain_step);
    }

    job one_cycle()
    {
        return [this] { advance(cycle); };
    }

    /// The growth of the heap from construction to these `bytes`, in doubles for each coordinate.
    double values_per_coordinate(double bytes) const
    {
        return 2 * (bytes - m_baseline) / static_cast<double>(sizeof(double) * m_x.size());
    }

private:
    std::vector<double> m_x;
    double m_baseline;
    Stepper m_stepper;
    int m_steps = 0;
};

} // namespace bench

#endif
