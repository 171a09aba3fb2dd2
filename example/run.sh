#!/usr/bin/env bash
# Solves the paper's problems with its five methods, and draws its figures and the manual's.
# Usage: example/run.sh [OUTPUT DIRECTORY]     (default: build/figures)

source "$(dirname "$0")/../test/setup.sh"
need_packages "${basic_packages[@]}" "${plot_packages[@]}" libeigen3-dev

output=${1:-$root/build/figures}
programs=$root/build/example/example
echo "[1/5] Building"
configure "$root/build/example" -DCMAKE_BUILD_TYPE=Release
build "$root/build/example" figures

mkdir -p "$output"
cd "$output"
echo "[2/5] The five methods on the paper's problems"
"$programs/paper/efficiency"
printf '\n%s\n' "[3/5] Phase-lag, stability and the reference step"
"$programs/paper/analysis"
"$programs/paper/reference_step"
printf '\n%s\n' "[4/5] Kepler orbits with the four families"
"$programs/paper/resonance_bands"
echo "[5/5] Drawing"
"$programs/molecule" >molecule.txt
"$programs/predissociation" >predissociation.txt
"$programs/rutherford" >rutherford.txt
"$programs/switching" >switching.csv
for script in paper/figures.gp radial.gp switching.gp; do
    gnuplot "$root/example/style.gp" "$root/example/$script"
done
# It is built only where Eigen is found.
if [ -x "$programs/rotor" ]; then
    "$programs/rotor" >rotor.txt
    gnuplot "$root/example/style.gp" "$root/example/rotor.gp"
fi
echo "The figures (SVG) and their data (CSV) are in $PWD"
