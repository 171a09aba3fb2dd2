// The two problems of the paper with its five methods: prints a table, and writes the data of the
// paper's four efficiency figures to the current directory.

#include "paper/paper.hpp"

#include <cstdio>
#include <fstream>
#include <string>

namespace {

using problems::outer_planets;
using problems::woods_saxon;

template <class Problem, class Frequency>
void print_rows(const std::string& title, const Problem& problem, const Frequency& frequency,
                std::size_t steps)
{
    std::printf("\n%s\n  %-18s %8s %12s %7s\n", title.c_str(), "method", "steps", "evaluations",
                "digits");
    const std::array<paper::outcome, 5> results = paper::solve_with_all(problem, frequency, steps);
    for (std::size_t m = 0; m < results.size(); ++m)
        std::printf("  %-18s %8zu %12ld %7.1f\n", paper::method_names[m], steps,
                    results[m].evaluations, results[m].digits);
}

template <class Problem, class Frequency>
void write_curves(const std::string& name, const Problem& problem, const Frequency& frequency,
                  double fewest, double most)
{
    std::ofstream file("efficiency_" + name + ".csv");
    file.exceptions(std::ios::failbit | std::ios::badbit);
    file << "steps";
    for (const char* method : paper::method_names)
        file << ',' << method;
    constexpr int points = 48;
    for (int i = 0; i <= points; ++i) {
        const auto steps =
            static_cast<std::size_t>(fewest * std::pow(most / fewest, 1.0 * i / points));
        file << '\n' << steps;
        for (const paper::outcome& result : paper::solve_with_all(problem, frequency, steps))
            file << ',' << result.digits;
    }
    file << '\n';
}

} // namespace

int main()
{
    for (const woods_saxon& problem : problems::woods_saxon_resonances) {
        print_rows("Woods-Saxon phase shift, E = " + std::to_string(problem.energy), problem,
                   problem.frequency(), 1200);
        write_curves(std::to_string(static_cast<int>(problem.energy)), problem, problem.frequency(),
                     15 * std::sqrt(problem.energy), 10000);
    }
    print_rows("Outer planets, positions in AU after 1e6 days", outer_planets(),
               outer_planets::omega, 50000);
    write_curves("planets", outer_planets(), outer_planets::omega, 16000, 250000);

    const woods_saxon& highest = problems::woods_saxon_resonances[0];
    print_rows("For comparison: E = 989.701916 with the frequency rule as the paper prints it",
               highest, highest.frequency(-50), 1200);
    write_curves("989_printed_rule", highest, highest.frequency(-50),
                 15 * std::sqrt(highest.energy), 10000);

    const auto local = [&highest](double r) {
        return highest.energy - problems::woods_saxon_potential(r);
    };
    print_rows("For comparison: E = 989.701916 with omega^2 = E - V(r) at every step", highest,
               paper::pl::omega_squared(local), 1200);
}
