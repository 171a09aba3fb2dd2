#!/usr/bin/env bash
# Runs the whole benchmark and draws its plots. It needs 2 idle cores and 7 GB of memory.
# Usage: example/benchmark/run.sh [OUTPUT DIRECTORY]     (default: build/figures)

source "$(dirname "$0")/../../test/setup.sh"
need_packages "${basic_packages[@]}" "${plot_packages[@]}" "${mpi_packages[@]}" \
    libbenchmark-dev libgsl-dev libeigen3-dev

output=${1:-$root/build/figures}
programs=$root/build/benchmark/example/benchmark
configure "$root/build/benchmark" -DCMAKE_BUILD_TYPE=Release -DODEINT_PHASELAG_BENCHMARK=ON
build "$root/build/benchmark" benchmarks

# The least of five times that it takes to compile a small program, with each kind of stepper.
compile_times() {
    local TIMEFORMAT='%U %S' kind
    for _ in 1 2 3 4 5; do
        for kind in RUNGE_KUTTA NAMED AUTOMATIC TOLERANCE; do
            printf '%s ' $kind
            { time "${CXX:-g++}" -std=c++17 -O2 -c -D$kind -I "$root/include" \
                "$root/example/benchmark/small_program.cpp" -o "$programs/small_program.o"; } 2>&1
        done
    done | awk '{ if (!($1 in least) || $2 + $3 < least[$1]) least[$1] = $2 + $3; order[(NR - 1) % 4] = $1 }
        END { for (i = 0; i < 4; ++i)
            printf "%-12s %5.1f s %5.2f\n", order[i], least[order[i]], least[order[i]] / least[order[0]] }'
}

heading() { printf '\n%s\n' "$1"; }

mkdir -p "$output"
cd "$output"
{
    heading "[1/7] Work and precision"
    "$programs/work_precision"
    heading "[2/7] pl::automatic with a tolerance, and with a fixed dt"
    "$programs/tolerance"
    "$programs/fixed_step"
    heading "[3/7] A long chain at -O3 -march=native, and the named steppers at -O2"
    "$programs/targets" chain
    "$programs/targets_O2"
    heading "[4/7] The radial solver at -O3 -march=native, and at -O2"
    "$programs/radial"
    "$programs/radial_O2"
    heading "Coupled channels against Johnson's method"
    "$programs/coupled"
    heading "[5/7] Long chains, and threads"
    "$programs/scaling"
    heading "[6/7] Ranks"
    "$root/test/local_mpirun.sh" -n 2 "$programs/ranks"
    heading "[7/7] Compile times"
    compile_times
} | tee benchmark.txt
gnuplot "$root/example/style.gp" "$root/example/benchmark/work_precision.gp"
echo "The tables (benchmark.txt), plots (SVG) and their data (CSV) are in $PWD"
