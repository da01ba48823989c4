#!/bin/sh
# Builds libspatmmc.a in this folder. Arguments: the Rust target, if it is not the host's.
set -eu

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

cargo build "$@"
cp "$target_dir/$target/release/libspatmmc.a" .
