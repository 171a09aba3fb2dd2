// The FPU chain, with one stretch on each MPI rank.

#ifndef ODEINT_PHASELAG_EXAMPLE_DISTRIBUTED_CHAIN_HPP
#define ODEINT_PHASELAG_EXAMPLE_DISTRIBUTED_CHAIN_HPP

#include "problems/fpu_chain.hpp"

#include <boost/mpi.hpp>
#include <boost/numeric/odeint.hpp>
#include <boost/numeric/odeint/external/mpi/mpi.hpp>

#include <cstddef>
#include <vector>

namespace problems {

struct distributed_chain
{
    /// Each rank holds [q..., v...] of its own masses.
    using state_type = boost::numeric::odeint::mpi_state<std::vector<double>>;

    static std::size_t first_mass(std::size_t masses, const boost::mpi::communicator& world,
                                  int rank)
    {
        return masses * static_cast<std::size_t>(rank) / static_cast<std::size_t>(world.size());
    }

    static state_type scattered(std::size_t masses, const boost::mpi::communicator& world)
    {
        const std::size_t first = first_mass(masses, world, world.rank());
        state_type x(world);
        x() = fpu_chain::scattered(first_mass(masses, world, world.rank() + 1) - first, first);
        return x;
    }

    void operator()(const state_type& x, state_type& dxdt, double /*t*/) const
    {
        const std::size_t masses = x().size() / 2;
        const int rank = x.world.rank();
        const int before = rank > 0 ? rank - 1 : MPI_PROC_NULL;
        const int after = rank + 1 < x.world.size() ? rank + 1 : MPI_PROC_NULL;
        // The halo exchange. At a wall nothing arrives, and the displacement stays 0.
        double left = 0;
        double right = 0;
        x.world.sendrecv(after, 0, x()[masses - 1], before, 0, left);
        x.world.sendrecv(before, 0, x()[0], after, 0, right);
        fpu_chain::derivative(x().data(), dxdt().data(), masses, 0, masses, left, right);
    }
};

} // namespace problems

#endif
