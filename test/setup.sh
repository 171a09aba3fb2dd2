# Set-up shared by the project's scripts. Source it from bash.

set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
jobs=${JOBS:-$(getconf _NPROCESSORS_ONLN)}
# A compiler process takes up to 2 GB on the larger tests.
[ -n "${JOBS:-}" ] || [ "$jobs" -le 4 ] || jobs=4

basic_packages=(g++ make cmake libboost-dev)
plot_packages=(gnuplot-nox)
mpi_packages=(libboost-serialization-dev libboost-mpi-dev openmpi-bin)

# Installs those of the given Debian packages that are missing. Elsewhere, names them.
need_packages() {
    if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
        echo "This is not Debian. If the build fails, install the equivalents of: $*"
        return
    fi
    local package missing=() as_root=()
    for package in "$@"; do
        # Any flavour of gnuplot will do, and they conflict with each other.
        [ "$package" = gnuplot-nox ] && command -v gnuplot >/dev/null && continue
        [[ $(dpkg-query -W -f='${Status}' "$package" 2>/dev/null) == *"ok installed"* ]] ||
            missing+=("$package")
    done
    [ ${#missing[@]} -gt 0 ] || return 0
    if [ "$(id -u)" -ne 0 ]; then
        if ! command -v sudo >/dev/null; then
            echo "Packages are missing. As root, run: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    echo "Installing missing packages with apt-get: ${missing[*]}"
    "${as_root[@]}" apt-get update -qq || echo "The package lists could not all be updated; going on."
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

# configure DIRECTORY [CMAKE OPTIONS...]
configure() {
    cmake -S "$root" -B "$1" --log-level=WARNING "${@:2}"
}

# build DIRECTORY [TARGET]
build() {
    cmake --build "$1" --parallel "$jobs" --target "${2:-all}"
}
