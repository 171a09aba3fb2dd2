// What the programs that reproduce the paper share.

#ifndef ODEINT_PHASELAG_EXAMPLE_PAPER_HPP
#define ODEINT_PHASELAG_EXAMPLE_PAPER_HPP

#include "problems/outer_planets.hpp"
#include "problems/woods_saxon.hpp"

#include <odeint_phaselag/odeint_phaselag.hpp>

#include <array>
#include <cmath>
#include <cstddef>
#include <functional>

namespace paper {

namespace pl = odeint_phaselag;
using family = pl::family::quinlan_tremaine8;

inline constexpr std::array<const char*, 5> method_names = {"quinlan_tremaine8", "phase_fitted8",
                                                            "phase_fitted8_d1", "phase_fitted8_d2",
                                                            "phase_fitted8_d3"};

struct outcome
{
    long evaluations = 0;
    /// Correct digits at the end point; NaN if the stepper refused the step.
    double digits = NAN;
};

template <std::size_t Fitted, class Problem, class Frequency>
outcome solve(const Problem& problem, const Frequency& frequency, std::size_t steps)
{
    using state = typename Problem::state_type;
    outcome result;
    const auto system = [&](const state& x, state& dxdt, double t) {
        problem(x, dxdt, t);
        ++result.evaluations;
    };
    state x = Problem::start;
    try {
        boost::numeric::odeint::integrate_n_steps(
            pl::symmetric_multistep<family, Fitted, state>(frequency), system, x, 0.0,
            Problem::end_time / static_cast<double>(steps), steps);
    } catch (const pl::step_size_error&) {
        return result;
    }
    result.digits = -std::log10(problem.error(x));
    return result;
}

/// In the order of method_names.
template <class Problem, class Frequency>
std::array<outcome, 5> solve_with_all(const Problem& problem, const Frequency& frequency,
                                      std::size_t steps)
{
    return {solve<0>(problem, frequency, steps), solve<1>(problem, frequency, steps),
            solve<2>(problem, frequency, steps), solve<3>(problem, frequency, steps),
            solve<4>(problem, frequency, steps)};
}

} // namespace paper

#endif
