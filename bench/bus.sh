#!/usr/bin/env bash
# Times tvchip on a real bus, beside i2c-tools on /dev/i2c-N and beside pyftdi on an FT232H.
# Usage: bench/bus.sh BUS
# It writes the standard conditions to an M61206FP on that bus, many times over.
# EARLIER=PATH also times `init` against that build of tvchip.
# ROUND_TRIPS=COMMAND also counts the USB round trips of one `set`. The command prints how many the adapter has made so far.
bus=${1:?usage: bench/bus.sh BUS}
# shellcheck source=bench/common.sh
source "$(dirname "$0")/common.sh"
runs=${RUNS:-50}

# The real state folder is used, so that the board's shadow stays true.
label=$(tvchip --bus "$bus" m61206 init --json | jq -r .bus)
init="tvchip --bus '$bus' m61206 init"
set="tvchip --bus '$bus' m61206 set contrast 0x40"

if [[ -n ${ROUND_TRIPS-} ]]; then
    before=$(sh -c "$ROUND_TRIPS")
    sh -c "$set" >/dev/null
    echo "one set, with the opening: $(($(sh -c "$ROUND_TRIPS") - before)) USB round trips"
fi
if [[ -n ${EARLIER-} ]]; then
    compare 'init, against the earlier build' "$runs" "$init" "'$EARLIER' --bus '$bus' m61206 init"
fi

case $label in
/dev/i2c-*)
    need i2cset
    tvchip --bus "$bus" m61206 init --dry-run | sed "s/^w2@/i2cset -y ${label##*-} /" >init.sh
    compare "init, against $(wc -l <init.sh) i2cset lines" "$runs" "$init" 'sh -e init.sh'
    compare 'one set, against i2cset' "$runs" "$set" "i2cset -y ${label##*-} 0x5d 0x05 0x40"
    ;;
ftdi*)
    compare 'one set, against pyftdi' "$runs" "$set" "${PYTHON:-/usr/bin/python3} '$root/bench/set_contrast.py' '${PYFTDI_URL:-ftdi://ftdi:232h/1}'"
    ;;
*)
    compare 'one set, against init' "$runs" "$set" "$init"
    ;;
esac
