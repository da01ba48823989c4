#!/bin/sh
# Builds libspatmmc.a in this folder. Arguments: the Rust target, if it is not the host's.
set -eu

# tools/release has just built these sources, and installs them again only to make the vignettes.
if [ -n "${SPATMMC_ARCHIVE:-}" ]; then
  exec cp "$SPATMMC_ARCHIVE" libspatmmc.a
fi

PATH="$PATH:$HOME/.cargo/bin"
scratch="$(pwd)/rust/scratch"
trap 'rm -rf "$scratch"' EXIT
target_dir="${SPATMMC_TARGET_DIR:-$scratch/target}"
target="${1:-}"

set -- --release --locked --jobs "${CARGO_BUILD_JOBS:-2}" --package spatmmc \
  --manifest-path rust/Cargo.toml --target-dir "$target_dir"
if [ -n "$target" ]; then
  set -- "$@" --target "$target"
fi
# Rust has had AVX-512 since 1.89. An older one builds the rest.
case "$(rustc --version)" in
  "rustc 1.8"[0-8].*) set -- "$@" --no-default-features ;;
esac

# A release tarball brings its crates, and must touch neither the network nor the home folder.
if [ -f rust/vendor.tar.xz ]; then
  mkdir -p "$scratch/home"
  tar -xf rust/vendor.tar.xz -C rust/scratch
  printf '[source.crates-io]\nreplace-with = "vendor"\n[source.vendor]\ndirectory = "vendor"\n' \
    >"$scratch/home/config.toml"
  export CARGO_HOME="$scratch/home"
  set -- "$@" --offline
fi

cargo build "$@"
cp "$target_dir/$target/release/libspatmmc.a" .
