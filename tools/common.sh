# shellcheck shell=bash
# Sourced by the other tools: installs what is missing, and builds the package into .build/.

set -euo pipefail
root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build="$root/.build"
mkdir -p "$build/library" "$build/dependencies"
export PATH="$PATH:$HOME/.cargo/bin"
export R_LIBS="$build/library:$build/dependencies${R_LIBS:+:$R_LIBS}"
export CARGO_TARGET_DIR="${CARGO_TARGET_DIR:-$build/cargo}"
export SPATMMC_TARGET_DIR="$CARGO_TARGET_DIR"

fail() {
  echo "$*" >&2
  exit 1
}

# Returns 1 where apt is absent or may not be used.
apt_install() {
  command -v apt-get >/dev/null || return 1
  local as_root=(env DEBIAN_FRONTEND=noninteractive)
  if [ "$(id -u)" != 0 ]; then
    command -v sudo >/dev/null || return 1
    as_root=(sudo "${as_root[@]}")
  fi
  echo "Installing with apt: $*"
  # Two tools may run at once, and apt would refuse the second.
  local apt=(flock "$build/apt.lock" "${as_root[@]}" apt-get)
  "${apt[@]}" update -qq || echo "Could not refresh apt's lists; trying the old ones."
  "${apt[@]}" install -y -qq --no-install-recommends "$@" >"$build/apt.log"
}

# need_command COMMAND DEBIAN_PACKAGE...
need_command() {
  command -v "$1" >/dev/null || apt_install "${@:2}" ||
    fail "Missing: $1. Install it (on Debian: ${*:2}), then run this again."
}

# need_conda NAME PACKAGE...: installs those packages of conda-forge into .build/conda/NAME.
need_conda() {
  local prefix="$build/conda/$1"
  [ "${*:2}" != "$(cat "$prefix/asked" 2>/dev/null)" ] || return 0
  command -v micromamba >/dev/null || fail "Missing: micromamba. Install it, then run this again."
  echo "Installing from conda-forge: ${*:2}"
  rm -rf "$prefix"
  micromamba create --yes --prefix "$prefix" --override-channels --channel conda-forge "${@:2}" \
    >"$build/conda.log" 2>&1 || fail "$(tail -n 20 "$build/conda.log")"
  echo "${*:2}" >"$prefix/asked"
}

missing_r_packages() {
  Rscript -e 'p <- commandArgs(TRUE); cat(p[!nzchar(sapply(p, \(x) system.file(package = x)))])' "$@"
}

# shellcheck disable=SC2086,SC2046 # The lists are split on purpose.
need_r_packages() {
  command -v cargo >/dev/null || fail "Missing: cargo. Install Rust from https://rustup.rs."
  need_command Rscript r-base-core r-base-dev
  need_command make r-base-dev
  local missing
  missing=$(missing_r_packages "$@")
  [ -n "$missing" ] || return 0
  apt_install $(printf 'r-cran-%s ' $missing | tr '[:upper:]' '[:lower:]') ||
    Rscript -e 'repos <- getOption("repos"); if ("@CRAN@" %in% repos) chooseCRANmirror(ind = 1)' \
      -e 'a <- commandArgs(TRUE); install.packages(a[-1], lib = a[1])' \
      "$build/dependencies" $missing || true
  missing=$(missing_r_packages "$@")
  [ -z "$missing" ] || fail "Missing R packages: $missing. Install them, then run this again."
}

# declared FIELD...: the packages in those fields of DESCRIPTION.
declared() {
  for field in "$@"; do
    sed -n "/^$field:/,/^[^ ]/{/^ /p;}" "$root/DESCRIPTION" | sed 's/(.*//; s/[ ,]//g'
  done
}

# demo_packages [EVENTS [REGIONS]]: what tools/demo needs beyond the Imports.
demo_packages() {
  echo htmltools sf
  # An archive or a folder may hold a workbook too.
  if [ -d "${1:-}" ] || grep -qiE '[.](xls[xm]?|zip|tgz|tar([.][a-z0-9]+)?)$' <<<"${1:-}"; then
    echo readxl
  fi
  if [ $# = 2 ] && [ ! -e "$2" ]; then
    echo maps
  fi
}

# Does nothing if the sources are those of the last build.
build_package() {
  local stamp
  stamp=$(cd "$root" && {
    find DESCRIPTION NAMESPACE R man src inst -type f ! -name '*.o' ! -name '*.so' \
      ! -path '*/target/*' -exec cksum {} + 2>/dev/null || true
    R --version
  } | sort | cksum)
  if [ -d "$build/library/spatmmc" ] && [ "$stamp" = "$(cat "$build/stamp" 2>/dev/null)" ]; then
    return
  fi
  echo "Building spatmmc (a few minutes the first time)"
  R CMD INSTALL --library="$build/library" "$@" "$root" >"$build/install.log" 2>&1 ||
    fail "$(cat "$build/install.log")"
  echo "$stamp" >"$build/stamp"
}
