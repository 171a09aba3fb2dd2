// An FPU chain spread over MPI ranks, checked against the serial run. Start it with mpirun.

#include "problems/distributed_chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using problems::distributed_chain;

int main(int argc, char** argv)
{
    const boost::mpi::environment environment(argc, argv);
    const boost::mpi::communicator world;
    constexpr std::size_t masses = 1001;

    using state = mpi_state<std::vector<double>>;
    state x = distributed_chain::scattered(masses, world);
    integrate_n_steps(pl::phase_fitted8_d3<state>(), distributed_chain(), x, 0.0, 0.05, 400);

    std::vector<double> serial = problems::fpu_chain::scattered(masses);
    integrate_n_steps(pl::phase_fitted8_d3<std::vector<double>>(), problems::fpu_chain(), serial,
                      0.0, 0.05, 400);
    const std::size_t first = distributed_chain::first_mass(masses, world, world.rank());
    const std::size_t own = x().size() / 2;
    double difference = 0;
    for (std::size_t i = 0; i < own; ++i)
        difference = std::max({difference, std::abs(x()[i] - serial[first + i]),
                               std::abs(x()[own + i] - serial[masses + first + i])});
    std::printf("rank %d of %d: %.0e from the serial result\n", world.rank(), world.size(),
                difference);
    return difference < 1e-13 ? 0 : 1;
}
