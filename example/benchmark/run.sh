#!/usr/bin/env bash
# Runs the whole benchmark and draws its plots. It needs 2 idle cores and 7 GB of memory.
# Usage: example/benchmark/run.sh [OUTPUT DIRECTORY]     (default: build/figures)

source "$(dirname "$0")/../../test/setup.sh"
need_packages "${basic_packages[@]}" "${plot_packages[@]}" "${mpi_packages[@]}" \
    libbenchmark-dev libgsl-dev

output=${1:-$root/build/figures}
programs=$root/build/benchmark/example/benchmark
configure "$root/build/benchmark" -DCMAKE_BUILD_TYPE=Release -DODEINT_PHASELAG_BENCHMARK=ON
build "$root/build/benchmark" benchmarks

mkdir -p "$output"
cd "$output"
{
    printf '\n%s\n' "[1/5] Headline ratios at -O3 -march=native"
    "$programs/targets"
    printf '\n%s\n' "[2/5] The same at -O2"
    "$programs/targets_O2"
    printf '\n%s\n' "The radial solver at -O3 -march=native, and at -O2"
    "$programs/radial"
    "$programs/radial_O2"
    printf '\n%s\n' "[3/5] Work and precision"
    "$programs/work_precision"
    printf '\n%s\n' "[4/5] Long chains, and threads"
    "$programs/scaling"
    printf '\n%s\n' "[5/5] Ranks"
    "$root/test/local_mpirun.sh" -n 2 "$programs/ranks"
} | tee benchmark.txt
gnuplot "$root/example/style.gp" "$root/example/benchmark/work_precision.gp"
echo "The tables (benchmark.txt), plots (SVG) and their data (CSV) are in $PWD"
