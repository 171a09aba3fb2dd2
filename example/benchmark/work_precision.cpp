// Digits against time and evaluations for every solver, as CSV files in the current directory, and
// a table of the times to reach 1e-8.

#include "benchmark/peers.hpp"
#include "problems/duffing.hpp"
#include "problems/fpu_chain.hpp"
#include "problems/kepler.hpp"
#include "problems/outer_planets.hpp"
#include "problems/woods_saxon.hpp"

#include <algorithm>
#include <cstdio>
#include <fstream>
#include <optional>
#include <string>
#include <vector>

namespace {

using namespace bench;

/// A system with Size values, whose end state is taken from Gauss-Legendre of order 20.
template <class System, std::size_t Size, int End>
struct referenced : System
{
    using state_type = std::array<double, Size>;
    static constexpr double end_time = End;

    template <class Values>
    referenced(const Values& values, std::size_t steps)
    {
        std::copy(values.begin(), values.end(), start.begin());
        end = start;
        odeint::integrate_n_steps(pl::gauss_legendre<10, state_type>(), System(), end, 0.0,
                                  end_time / static_cast<double>(steps), steps);
    }

    double error(const state_type& x) const
    {
        double sum = 0;
        for (std::size_t i = 0; i < Size; ++i)
            sum += (x[i] - end[i]) * (x[i] - end[i]);
        return std::sqrt(sum);
    }

    state_type start;
    state_type end;
};

struct point
{
    double seconds;
    long evaluations;
    double digits;
};

std::vector<point> trace(const solver& mode)
{
    std::vector<point> points;
    std::vector<job> jobs;
    for (int i = 0; mode.least * std::pow(1.4, i) <= mode.most; ++i) {
        const double effort = mode.least * std::pow(1.4, i);
        evaluation_count = 0;
        const double digits = -std::log10(mode.error(effort));
        if (digits > 1) {
            points.push_back({0, evaluation_count, digits});
            jobs.push_back(mode.at(effort));
        }
        if (digits > 11 || evaluation_count > 3000000)
            break;
    }
    const std::vector<double> times = seconds(jobs, 3, 0.003);
    for (std::size_t i = 0; i < points.size(); ++i)
        points[i].seconds = times[i];
    return points;
}

/// A contestant in its faster mode.
struct result
{
    const solver* mode;
    /// The run that just reaches the goal; empty if none does.
    job best;
    long evaluations;
};

result tune(const contestant& entry)
{
    result found{&entry.modes.front(), nullptr, 0};
    double least = HUGE_VAL;
    for (const solver& mode : entry.modes)
        if (const std::optional<double> effort = mode.tune())
            if (const double time = seconds({mode.at(*effort)}, 3, 0.01)[0]; time < least) {
                least = time;
                found = {&mode, mode.at(*effort), mode.evaluations(*effort)};
            }
    return found;
}

template <class Problem, class... Frequency>
void study(const std::string& name, const Problem& problem, double fewest, Frequency... frequency)
{
    const std::vector<contestant> all = contestants(problem, fewest, frequency...);
    std::ofstream file("work_precision_" + name + ".csv");
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "method,seconds,evaluations,digits\n";
    std::vector<job> jobs;
    std::vector<long> counts;
    for (const contestant& entry : all) {
        const result found = tune(entry);
        for (const point& p : trace(*found.mode))
            file << entry.name << ',' << p.seconds << ',' << p.evaluations << ',' << p.digits
                 << '\n';
        // Two empty lines end a data set for gnuplot.
        file << "\n\n";
        counts.push_back(found.evaluations);
        jobs.push_back(found.best ? found.best : [] {});
    }

    const std::vector<double> times = seconds(jobs, 5, 0.02);
    std::array<double, 2> best = {HUGE_VAL, HUGE_VAL};
    std::printf("\n%s: time to 1e-8 relative to Fehlberg 7(8) at %.3g ms, and evaluations\n",
                name.c_str(), 1e3 * times[own_contestants]);
    for (std::size_t i = 0; i < all.size(); ++i) {
        if (counts[i] == 0) {
            std::printf("  %-26s not reached\n", all[i].name.c_str());
            continue;
        }
        std::printf("  %-26s %7.3f %9ld\n", all[i].name.c_str(), times[i] / times[own_contestants],
                    counts[i]);
        double& side = best[i < own_contestants ? 0 : 1];
        side = std::min(side, times[i]);
    }
    std::printf("  %-26s %7.3f\n", "our best over the best peer", best[0] / best[1]);
    std::fflush(stdout);
}

} // namespace

int main(int argc, char** argv)
{
    using namespace problems;
    // An argument selects one problem, for profiling.
    const auto run = [&](const std::string& name, const auto&... arguments) {
        if (argc < 2 || name == argv[1])
            study(name, arguments...);
    };
    run("planets", outer_planets(), 4000, outer_planets::omega);
    run("woods_saxon", woods_saxon_resonances[0], 400, woods_saxon_resonances[0].frequency());
    run("duffing", referenced<duffing, 2, 300>(duffing::start, 1000), 400, duffing::omega);
    run("chain", referenced<fpu_chain, 64, 100>(fpu_chain::scattered(32), 500), 250);
    run("eccentric_orbit", referenced<kepler, 4, 60>(kepler::solution(0.9, 0), 20000), 4000, 1.0);
}
