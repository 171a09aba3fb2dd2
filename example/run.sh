#!/usr/bin/env bash
# Solves the paper's problems with its five methods, and draws its figures.
# Usage: example/run.sh [OUTPUT DIRECTORY]     (default: build/figures)

source "$(dirname "$0")/../test/setup.sh"
need_packages "${basic_packages[@]}" "${plot_packages[@]}"

output=${1:-$root/build/figures}
programs=$root/build/example/example/paper
echo "[1/5] Building"
configure "$root/build/example" -DCMAKE_BUILD_TYPE=Release
build "$root/build/example" paper
for name in molecule rutherford; do build "$root/build/example" $name; done

mkdir -p "$output"
cd "$output"
echo "[2/5] The five methods on the paper's problems"
"$programs/efficiency"
printf '\n%s\n' "[3/5] Phase-lag, stability and the reference step"
"$programs/analysis"
"$programs/reference_step"
printf '\n%s\n' "[4/5] Kepler orbits with the four families"
"$programs/resonance_bands"
echo "[5/5] Drawing"
gnuplot "$root/example/style.gp" "$root/example/paper/figures.gp"
for name in molecule rutherford; do "$programs/../$name" >$name.txt; done
gnuplot "$root/example/style.gp" "$root/example/radial.gp"
echo "The figures (SVG) and their data (CSV) are in $PWD"
