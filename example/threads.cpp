// A long FPU chain on OpenMP threads, checked against the serial run.

#include "problems/fpu_chain.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <boost/numeric/odeint/external/openmp/openmp.hpp>

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstdio>
#include <vector>

namespace pl = odeint_phaselag;
using namespace boost::numeric::odeint;
using state = std::vector<double>;

int main()
{
    state x = problems::fpu_chain::scattered(50001);
    state serial = x;

    using stepper = pl::phase_fitted8_d3<state, double, state, double, openmp_range_algebra>;
    integrate_n_steps(stepper(2.0), problems::threaded_fpu_chain(), x, 0.0, 0.05, 200);

    integrate_n_steps(pl::phase_fitted8_d3<state>(2.0), problems::fpu_chain(), serial, 0.0, 0.05,
                      200);
    double difference = 0;
    for (std::size_t i = 0; i < x.size(); ++i)
        difference = std::max(difference, std::abs(x[i] - serial[i]));
    std::printf("%d threads: %.0e from the serial result\n", omp_get_max_threads(), difference);
    return difference < 1e-13 ? 0 : 1;
}
