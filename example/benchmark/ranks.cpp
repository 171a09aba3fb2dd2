// The speed-up of an FPU chain on all ranks over one rank, and the stepper's own communication.

#include "problems/distributed_chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cstdio>
#include <vector>

namespace {

using problems::distributed_chain;

long reductions = 0;
long reduced_values = 0;

struct cost
{
    double seconds;
    double reductions;
    double values;
};

/// For one step. All ranks must take the same number of steps, so the count is fixed here and not
/// left to Google Benchmark.
cost measure(const boost::mpi::communicator& world, std::size_t masses)
{
    constexpr int steps = 256;
    constexpr std::size_t rounds = 5;
    distributed_chain::state_type x = distributed_chain::scattered(masses, world);
    odeint_phaselag::phase_fitted8_d3<distributed_chain::state_type> stepper(2.0);
    double t = 0;
    const auto advance = [&] {
        t = boost::numeric::odeint::integrate_n_steps(std::ref(stepper), distributed_chain(), x, t,
                                                      0.05, steps);
    };
    advance();
    reductions = reduced_values = 0;
    std::vector<double> times(rounds);
    for (double& time : times) {
        const boost::mpi::timer timer;
        advance();
        time = timer.elapsed() / steps;
    }
    std::sort(times.begin(), times.end());
    return {times[rounds / 2], static_cast<double>(reductions) / (rounds * steps),
            static_cast<double>(reduced_values) / (rounds * steps)};
}

} // namespace

/// MPI's profiling interface: this takes the place of the library's function.
extern "C" int MPI_Allreduce(const void* sendbuf, void* recvbuf, int count, MPI_Datatype datatype,
                             MPI_Op op, MPI_Comm comm)
{
    ++reductions;
    reduced_values += count;
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

int main(int argc, char** argv)
{
    const boost::mpi::environment environment(argc, argv);
    const boost::mpi::communicator world;
    const boost::mpi::communicator alone = world.split(world.rank());
    for (const std::size_t masses : {10000U, 100000U, 1000000U}) {
        const double one = world.rank() == 0 ? measure(alone, masses).seconds : 0;
        const cost all = measure(world, masses);
        if (world.rank() == 0)
            std::printf("%d MPI ranks, %zu masses: speed-up %.2f; %.2f all-reduces of %.1f bytes "
                        "in all for each step\n",
                        world.size(), masses, one / all.seconds, all.reductions,
                        all.values * sizeof(double));
    }
}
