// Times a set of jobs against each other with Google Benchmark.

#ifndef ODEINT_PHASELAG_EXAMPLE_STOPWATCH_HPP
#define ODEINT_PHASELAG_EXAMPLE_STOPWATCH_HPP

#include <benchmark/benchmark.h>

#include <algorithm>
#include <cstddef>
#include <functional>
#include <string>
#include <vector>

namespace bench {

using job = std::function<void()>;

class collector : public benchmark::BenchmarkReporter
{
public:
    explicit collector(std::size_t jobs) : samples(jobs) {}

    bool ReportContext(const Context& /*context*/) override { return true; }

    void ReportRuns(const std::vector<Run>& runs) override
    {
        for (const Run& run : runs)
            samples[std::stoul(run.run_name.function_name)].push_back(
                run.real_accumulated_time / static_cast<double>(run.iterations));
    }

    std::vector<std::vector<double>> samples;
};

/// The median wall time of each job, in seconds. The jobs take turns, so that a change in the
/// machine's speed meets them all.
inline std::vector<double> seconds(const std::vector<job>& jobs, int rounds = 9,
                                   double least_time = 0.05)
{
    for (std::size_t i = 0; i < jobs.size(); ++i)
        benchmark::RegisterBenchmark(std::to_string(i).c_str(),
                                     [&jobs, i](benchmark::State& state) {
                                         while (state.KeepRunning())
                                             jobs[i]();
                                     })
            ->MinTime(least_time)
            ->UseRealTime();
    collector reporter(jobs.size());
    for (int round = 0; round < rounds; ++round)
        benchmark::RunSpecifiedBenchmarks(&reporter, "all");
    benchmark::ClearRegisteredBenchmarks();

    std::vector<double> medians;
    for (std::vector<double>& samples : reporter.samples) {
        std::sort(samples.begin(), samples.end());
        medians.push_back(samples[samples.size() / 2]);
    }
    return medians;
}

} // namespace bench

#endif
