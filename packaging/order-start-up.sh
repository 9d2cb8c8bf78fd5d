#!/usr/bin/env bash
# Writes packaging/start-up.ld, which has the linker put the functions of a short command side by side.
# The kernel then maps far fewer pages. A list that is out of date only costs time. It needs valgrind.
set -euo pipefail
cd "$(dirname "$0")/.."

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
binary=$(packaging/static.sh)
export TVCHIP_STATE_DIR=$scratch XDG_CONFIG_HOME=$scratch

"$binary" --bus sim m61206 init --quiet
for verb in 'set contrast 0x40' 'status --json' 'get contrast'; do
    # shellcheck disable=SC2086 # The verb is several words.
    valgrind --quiet --tool=callgrind --demangle=no --compress-strings=no --callgrind-out-file="$scratch/calls.%p" \
        "$binary" --bus sim m61206 $verb >/dev/null
done
sed -n "s/^fn=\([^']*\).*/\1/p" "$scratch"/calls.* | sort -u >"$scratch/functions"

{
    echo '/* Made by order-start-up.sh. */'
    echo 'SECTIONS { .text.start-up : {'
    sed -nE 's/^(_ZN|_R).*/*(.text*.&)/p' "$scratch/functions"
    nm --defined-only --print-file-name "$(cc -print-file-name=libc.a)" 2>/dev/null |
        awk 'NR == FNR { called[$1]; next } $3 in called { split($1, place, ":"); print "*libc.a:" place[2] "(.text .text.*)" }' "$scratch/functions" - |
        sort -u
    # The hashes in a Rust name change with the compiler. Without them, a pattern takes in some other functions too.
    sed -nE 's/^(_ZN.*17h)[0-9a-f]{16}E.*/*(.text*.\1*)/p; /^_R/ { s/Cs[0-9A-Za-z]+_/Cs*_/g; s/.*/*(.text*.&)/p }' "$scratch/functions" | sort -u
    echo '} } INSERT BEFORE .text;'
} >packaging/start-up.ld
