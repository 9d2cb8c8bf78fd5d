#!/usr/bin/env bash
# Counts the sweeps that a reading takes on an oscilloscope, and times it.
# Usage: bench/scope.sh HOST:PORT [PIN]
# Channel 1 has to be on that video pin of a running M61206FP. Nothing is written to the chip.
scope=${1:?usage: bench/scope.sh HOST:PORT [PIN]}
pin=${2:-15}
# shellcheck source=bench/common.sh
source "$(dirname "$0")/common.sh"
need python3
runs=${RUNS:-10}

# The sweeps are counted on the wire, so the figure does not rest on tvchip's word.
# readings QUANTITY COUNT: prints the sweeps and the seconds.
readings() {
    for _ in $(seq "$2"); do echo "m61206 measure $pin --quantity $1"; done >script
    python3 "$root/bench/count_sweeps.py" "$scope" tvchip --bus sim run script --quiet --meter
}

for quantity in level peak-to-peak dc-volts; do
    first=$(readings "$quantity" 1)
    all=$(readings "$quantity" $((runs + 1)))
    awk -v name="$quantity" -v runs="$runs" '{
        printf "%s: %d sweeps for the first reading; then %.1f sweeps and %.2f s a reading\n",
            name, $1, ($3 - $1) / runs, ($4 - $2) / runs }' <<<"$first $all"
done
