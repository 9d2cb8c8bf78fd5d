#!/usr/bin/env bash
# Times the reading of a 24C16 at 0x50, beside i2cdump on /dev/i2c-N and beside pyftdi on an FT232H. It only reads.
# Usage: bench/eeprom.sh BUS
# ROUND_TRIPS may be a command that prints how many USB round trips the adapter has made so far.
bus=${1:?usage: bench/eeprom.sh BUS}
# shellcheck source=bench/common.sh
source "$(dirname "$0")/common.sh"
runs=${RUNS:-10}

label=$(tvchip --bus "$bus" eeprom read image.bin --part 24c16 --json --trace 2>trace | jq -r .bus)
read="tvchip --bus '$bus' eeprom read image.bin --part 24c16"
echo "transfers for both passes: $(grep -c @0x trace)"

if [[ -n ${ROUND_TRIPS-} ]]; then
    before=$(sh -c "$ROUND_TRIPS")
    sh -c "$read" >/dev/null
    echo "USB round trips for both passes, opening included: $(($(sh -c "$ROUND_TRIPS") - before))"
fi

case $label in
/dev/i2c-*)
    need i2cdump
    for mode in b i; do
        printf "i2cdump -y ${label##*-} 0x5%s $mode\n" {0..7} >"dump-$mode.sh"
    done
    compare 'both passes, against one pass of i2cdump' "$runs" "$read" 'sh -e dump-b.sh'
    compare 'both passes, against one pass of i2cdump in its block mode' "$runs" "$read" 'sh -e dump-i.sh'
    ;;
ftdi*)
    compare 'both passes, against both with pyftdi' "$runs" "$read" "${PYTHON:-/usr/bin/python3} '$root/bench/read_eeprom.py' '${PYFTDI_URL:-ftdi://ftdi:232h/1}'"
    ;;
*)
    measure 'both passes' sh -c "$read"
    ;;
esac
