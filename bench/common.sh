# shellcheck shell=bash
# What the benchmarks share. They need hyperfine, jq and GNU time, and work in a folder that they remove.
set -euo pipefail

need() {
    for program; do
        type -P "$program" >/dev/null || { echo "$program is missing; on Debian: apt install hyperfine jq time i2c-tools python3-ftdi" >&2 && exit 1; }
    done
}

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
if [[ -z ${TVCHIP-} ]]; then
    cargo build --quiet --release --manifest-path "$root/Cargo.toml"
    TVCHIP=${CARGO_TARGET_DIR:-$root/target}/release/tvchip
fi
PATH=$(dirname "$(realpath "$TVCHIP")"):$PATH:/usr/sbin
need hyperfine jq time

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# compare LABEL RUNS OURS THEIRS: the median of each command, and their ratio.
# They take turns in five rounds, so that a machine that changes speed is unfair to neither.
compare() {
    local round
    for round in 1 2 3 4 5; do
        hyperfine --shell=none --style=none --warmup 2 --runs $(($2 / 5)) --export-json "round-$round.json" "$3" "$4" 2>errors || { cat errors >&2 && exit 1; }
    done
    jq -rs --arg name "$1" '
        def median(side): [.[].results[side].times[]] | sort | .[length / 2 | floor];
        def rounded: . * 100 | round / 100;
        "\($name): \(median(0) * 1000 | rounded) ms against \(median(1) * 1000 | rounded) ms, " +
        "which is \(median(0) / median(1) | rounded) of it; the other takes \(median(1) / median(0) | rounded) times as long"' round-?.json
}

# measure LABEL COMMAND...: the median time of three runs, and the most memory.
measure() {
    local label=$1 round
    shift
    for round in 1 2 3; do
        command time --format '%e %M' --output "run-$round" "$@" >/dev/null 2>errors || { cat errors >&2 && exit 1; }
    done
    sort -n run-? | awk -v label="$label" 'NR == 2 { time = $1 } $2 > most { most = $2 } END { printf "%s: %s s, %.1f MB\n", label, time, most * 1024 / 1e6 }'
}
