#!/bin/sh
# Builds a static tvchip, and prints its path. With no libraries to load and no addresses to relocate, it starts sooner.
set -eu
cd "$(dirname "$0")/.."

host=$(rustc -vV | sed -n 's/^host: //p')
# --target keeps these flags away from the build scripts. It is stripped later, so that start-up.ld fits its names.
CARGO_PROFILE_RELEASE_STRIP=false RUSTFLAGS="-C target-feature=+crt-static -C relocation-model=static" \
    cargo rustc --release --locked --bin tvchip --target "$host" -- -C "link-arg=-T$PWD/packaging/start-up.ld"
echo "${CARGO_TARGET_DIR:-target}/$host/release/tvchip"
