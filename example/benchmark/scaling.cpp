// Time and memory against the length of an FPU chain, and the speed-up from two OpenMP threads.

#include "benchmark/chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/numeric/odeint/external/openmp/openmp.hpp>

#include <algorithm>
#include <array>
#include <chrono>
#include <cstdio>
#include <functional>
#include <vector>

namespace {

namespace pl = odeint_phaselag;
namespace odeint = boost::numeric::odeint;
using namespace bench;
using state = std::vector<double>;
using stepper = pl::phase_fitted8_d3<state>;

/// The chain, with a record of the largest heap that any evaluation has seen.
struct watched_chain
{
    void operator()(const state& x, state& dxdt, double t) const
    {
        peak_bytes = std::max(peak_bytes, heap_bytes());
        problems::fpu_chain()(x, dxdt, t);
    }

    static inline double peak_bytes = 0;
};

/// The time of a new stepper's first steps, up to its first ordinary one, in seconds.
double start_up_time(std::size_t masses)
{
    std::array<double, 3> times{};
    for (double& time : times) {
        state x = problems::fpu_chain::scattered(masses);
        const auto begin = std::chrono::steady_clock::now();
        stepper fresh(2.0);
        odeint::integrate_n_steps(std::ref(fresh), problems::fpu_chain(), x, 0.0, chain_step,
                                  stepper::steps);
        time = std::chrono::duration<double>(std::chrono::steady_clock::now() - begin).count();
    }
    std::sort(times.begin(), times.end());
    return times[1];
}

void report_size(std::size_t masses)
{
    const double start_up = start_up_time(masses);
    double peak = 0;
    {
        watched_chain::peak_bytes = 0;
        const running_chain<stepper, watched_chain> watched(stepper(2.0), masses);
        peak = watched.values_per_coordinate(watched_chain::peak_bytes);
    }
    running_chain chain(stepper(2.0), masses);
    const double early = chain.values_per_coordinate(heap_bytes());
    chain.advance(2 * chain.cycle);
    const double late = chain.values_per_coordinate(heap_bytes());
    const double step = seconds({chain.one_cycle()}, 3)[0] / chain.cycle;
    std::printf("%10zu %14.2f %20.0f %14.2f %16.2f %17.2f\n", masses,
                1e9 * step / static_cast<double>(masses), start_up / step, peak, early, late);
    std::fflush(stdout);
}

void report_threads(std::size_t masses)
{
    using threaded =
        pl::phase_fitted8_d3<state, double, state, double, odeint::openmp_range_algebra>;
    running_chain serial(stepper(2.0), masses);
    running_chain<threaded, problems::threaded_fpu_chain> parallel(threaded(2.0), masses);
    const std::vector<double> times = seconds({serial.one_cycle(), parallel.one_cycle()}, 5);
    std::printf("2 OpenMP threads, %zu masses: speed-up %.2f\n", masses, times[0] / times[1]);
}

} // namespace

int main()
{
    std::printf("%10s %14s %20s %14s %16s %17s\n", "masses", "ns/mass/step", "start-up, in steps",
                "values, peak", "values, step 16", "values, step 272");
    for (const std::size_t masses : {100000U, 1000000U, 10000000U})
        report_size(masses);
    omp_set_num_threads(2);
    for (const std::size_t masses : {100000U, 1000000U})
        report_threads(masses);
}
