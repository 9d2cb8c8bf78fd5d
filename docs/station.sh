#!/bin/sh
# One M61206FP board at one station: align it, prove it, and file the results.
# Usage: station.sh SERIAL [OPTION ...], such as: station.sh A0017 --tag operator=ana
# The bus and the meter come from the config file, or from TVCHIP_BUS and TVCHIP_METER.

serial=${1:?usage: station.sh SERIAL}
shift

# The commands come in as file 3. That leaves the keyboard free for the operator's answers.
tvchip run /dev/fd/3 --serial "$serial" --record line.jsonl --junit last-board.xml "$@" 3<<'END'
m61206 align vif-vco h-vco afc --init
m61206 check fH1 Hfree
m61206 status --expect h-lock=true v-lock=true --wait 2s
END
result=$?

case $result in
0) verdict='PASS' ;;
1) verdict='REPAIR: the board is out of limits' ;;
3) verdict='BENCH: call whoever keeps the adapter and the meter' ;;
4) verdict='RESEAT: the board does not answer; check its seating and power' ;;
*) verdict='STOPPED: see the message above' ;;
esac
printf '%s %s\n' "$serial" "$verdict"
exit "$result"
