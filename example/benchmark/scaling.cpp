// Time and memory against the length of an FPU chain, and the speed-up from two OpenMP threads.

#include "benchmark/chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/numeric/odeint/external/openmp/openmp.hpp>

#include <chrono>
#include <cstdio>
#include <vector>

namespace {

namespace pl = odeint_phaselag;
namespace odeint = boost::numeric::odeint;
using namespace bench;
using state = std::vector<double>;

void report_size(std::size_t masses)
{
    const auto size = static_cast<double>(masses);
    const auto begin = std::chrono::steady_clock::now();
    running_chain chain(pl::phase_fitted8_d3<state>(2.0), masses);
    const std::chrono::duration<double> start_up = std::chrono::steady_clock::now() - begin;
    const double early = chain.values_per_coordinate();
    chain.advance(2 * chain.cycle);
    const double late = chain.values_per_coordinate();
    const double step = seconds({chain.one_cycle()}, 3)[0] / chain.cycle;
    std::printf("%10zu %14.2f %22.0f %16.2f %17.2f\n", masses, 1e9 * step / size,
                start_up.count() / step, early, late);
    std::fflush(stdout);
}

void report_threads(std::size_t masses)
{
    using threaded =
        pl::phase_fitted8_d3<state, double, state, double, odeint::openmp_range_algebra>;
    running_chain serial(pl::phase_fitted8_d3<state>(2.0), masses);
    running_chain<threaded, problems::threaded_fpu_chain> parallel(threaded(2.0), masses);
    const std::vector<double> times = seconds({serial.one_cycle(), parallel.one_cycle()}, 5);
    std::printf("2 OpenMP threads, %zu masses: speed-up %.2f\n", masses, times[0] / times[1]);
}

} // namespace

int main()
{
    std::printf("%10s %14s %22s %16s %17s\n", "masses", "ns/mass/step", "first 16 steps, in steps",
                "values, step 16", "values, step 272");
    for (const std::size_t masses : {100000U, 1000000U, 10000000U})
        report_size(masses);
    omp_set_num_threads(2);
    for (const std::size_t masses : {100000U, 1000000U})
        report_threads(masses);
}
