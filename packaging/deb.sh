#!/bin/sh
# Builds target/debian/tvchip_*.deb.
set -eu
cd "$(dirname "$0")/.."

cargo deb --version >/dev/null 2>&1 || cargo install cargo-deb --locked
cargo build --release --locked
release=${CARGO_TARGET_DIR:-target}/release
"$release/tvchip" man >"$release/tvchip.1"
cargo deb --no-build
