#!/usr/bin/env bash
# Builds the tests and examples, and runs them under CTest. Arguments are passed on to ctest.

source "$(dirname "$0")/setup.sh"
need_packages "${basic_packages[@]}" "${plot_packages[@]}" "${mpi_packages[@]}" libeigen3-dev git
need_packages libgsl-dev

# Where the packages were just installed, a test that is left out for want of one is a failure.
command -v apt-get >/dev/null && complete=ON || complete=OFF
configure "$root/build/test" -DCMAKE_BUILD_TYPE=None -DODEINT_PHASELAG_REQUIRE_ALL=$complete
build "$root/build/test"
cd "$root/build/test"
ctest --parallel "$jobs" --output-on-failure "$@"
