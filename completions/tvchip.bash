# shellcheck shell=bash
# Completions for tvchip. `tvchip completions bash` prints this file.

# Sets `found` to the words of every row that has this key.
_tvchip_find() {
    local key words
    found=()
    while IFS=$'\t' read -r key words; do
        [[ $key == "$1" ]] && IFS=' ' read -ra words <<<"$words" && found+=("${words[@]}")
    done <<<"$table"
    ((${#found[@]}))
}

_tvchip() {
    local table=$_tvchip_table$'\n' found=() typed=() plain=() word option='' current prefix=''
    table+=$(command "${COMP_WORDS[0]}" completions --own-chips 2>/dev/null)

    # Bash also splits at = and :, so the words are put together again.
    local index
    for ((index = 1; index <= COMP_CWORD; index++)); do
        word=${COMP_WORDS[index]}
        if ((${#typed[@]})) && [[ $word == [=:] || ${COMP_WORDS[index - 1]} == [=:] ]]; then
            typed[-1]+=$word
        else
            typed+=("$word")
        fi
    done
    current=${typed[-1]}
    for word in "${typed[@]:0:${#typed[@]}-1}"; do
        if [[ $word == -[!0-9]* ]]; then
            _tvchip_find "=$word" && option=$word || option=''
        elif [[ -z $option ]]; then
            plain+=("$word")
        elif [[ $option != --expect ]]; then
            option=''
        fi
    done
    local first=${plain[0]-} verb=${plain[1]-}
    _tvchip_find "$first @alias" && first=${found[0]}
    local name=${current%%=*}
    [[ $current == *=* ]] && prefix=$name= current=${current#*=}

    if [[ $prefix == -* ]]; then
        _tvchip_find "=$name"
    elif [[ -z $prefix && $current == -* ]]; then
        _tvchip_find "$verb -" || _tvchip_find "$first -"
        local own=("${found[@]}")
        _tvchip_find "tvchip -"
        found+=("${own[@]}")
    elif [[ $option == --expect ]]; then
        _tvchip_find "$first --expect${prefix:+=$name}"
    elif [[ -n $option ]]; then
        _tvchip_find "=$option"
    elif [[ -n $prefix ]]; then
        _tvchip_find "$first=$name"
    elif [[ -z $verb ]]; then
        _tvchip_find "${first:-tvchip}"
    elif [[ $verb == set ]] && _tvchip_find "$first @fields" && [[ " ${found[*]} " == *" ${plain[-1]} "* && ${plain[-2]} != "${plain[-1]}" ]]; then
        _tvchip_find "$first=${plain[-1]}"
    else
        _tvchip_find "$first $verb" || _tvchip_find "@verb $verb" || _tvchip_find "$first"
        [[ ${found[0]-} == @fields ]] && _tvchip_find "$first @fields"
        [[ ${found[0]-} == fields ]] && found=()
    fi

    COMPREPLY=()
    if [[ ${found[0]-} == @files ]]; then
        compopt -o default 2>/dev/null
        return 0
    fi
    # What bash has split off the front is not to be put in again.
    local split=$prefix$current tail=${COMP_WORDS[COMP_CWORD]}
    [[ $tail == [=:] ]] && tail=''
    split=${split%"$tail"}
    for word in "${found[@]}"; do
        [[ $word != @* && ${word,,} == "${current,,}"* ]] || continue
        [[ $word == *: ]] && compopt -o nospace 2>/dev/null
        word=$prefix$word
        printf -v word %q "${word:${#split}}"
        COMPREPLY+=("$word")
    done
}

complete -F _tvchip tvchip

_tvchip_table='
tvchip	chips run report profile sim completions man
tvchip -	--bus --addr --bit-order --meter --json --dry-run --trace --strict --force --quiet --help --version
=--bus	sim i2c:
=--addr	@any
=--bit-order	msb lsb
=--meter	sim manual status exec: scpi:
run	@files
report	@files
profile	check
profile check	@files
sim	reset power-cycle signal show
sim signal	on off
completions	bash zsh fish
run -	--keep-going --serial --record --junit --help
=--serial	@any
=--record	@files
=--junit	@files
report -	--csv --help
=--csv	@files
status -	--watch --expect --wait --interval --help
=--expect	@any
=--wait	@any
=--interval	@any
align -	--init --target --tolerance --wait --serial --record --junit --help
=--target	@any
=--tolerance	@any
check -	--init --serial --record --junit --help
sweep -	--from --to --step --pin --quantity --settle --init --csv --svg --help
=--from	@any
=--to	@any
=--step	@any
=--pin	@any
=--quantity	dc-volts level peak-to-peak rms-volts current frequency pulse-width negative-width delay duty negative-duty phase
=--settle	@any
=--svg	@files
@verb fields	@fields
@verb set	@fields
@verb step	@fields
@verb get	@fields
@verb sweep	@fields
@verb tune	@fields
@verb save	@files
@verb load	@files
@verb diff	@files
@verb decode	status
tvchip	cxa3503r
cxa3503r	fields set step get dump status write read decode init restore forget undo save load diff align check sweep tune wake sleep
cxa3503r @fields	user-bright contrast color hue picture-gain picture-f0 sub-bright-r sub-bright-b sub-contrast-r sub-contrast-b gamma-1 gamma-2 white-limiter black-limiter com-dc input trap lpf clamp sync-polarity external-vd panel system aspect h-flip v-flip h-position sample-hold field-inversion inversion-4096 hd-position hdo-polarity vdo-polarity da sync-gen ps0 ps1 ps2 ps3 ps4 inversion-stop test0 test1 test2
cxa3503r align	afc com-dc white-balance
cxa3503 @alias	cxa3503r
cxa3503r=picture-gain	off
cxa3503r=picture-f0	2.0MHz 2.2MHz 2.6MHz 2.9MHz
cxa3503r=input	rgb ycbcr
cxa3503r=trap	off 13.5MHz 14.3MHz
cxa3503r=lpf	off 2.0MHz 2.7MHz 3.4MHz 3.9MHz 4.9MHz 5.7MHz 6.4MHz
cxa3503r=clamp	internal-porch internal-sync external-porch external-sync
cxa3503r=sync-polarity	positive negative
cxa3503r=external-vd	off on
cxa3503r=panel	lcx032 lcx033
cxa3503r=system	ntsc pal
cxa3503r=aspect	4:3 16:9
cxa3503r=h-flip	off on
cxa3503r=v-flip	off on
cxa3503r=sample-hold	shs1 shs2 shs3 shs4 shs5 shs6 through through-7
cxa3503r=field-inversion	off on
cxa3503r=inversion-4096	off on
cxa3503r=hdo-polarity	positive negative
cxa3503r=vdo-polarity	positive negative
cxa3503r=sync-gen	off on
cxa3503r=ps0	off on
cxa3503r=ps1	off on
cxa3503r=ps2	off on
cxa3503r=ps3	off on
cxa3503r=ps4	off on
cxa3503r=inversion-stop	off on
tvchip	m61206
m61206	fields set step get dump status write read decode init restore forget undo save load diff align check sweep tune
m61206 @fields	contrast brightness color tint video-tone tone-sharp gamma video-mute blue-back white-back rf-delay vif-freq vif-vco video-out-gain aft-defeat vif-defeat split audio-att audio-mute audio-ext fm-radio fm-station-level video-input yc y-delay y-delay-fine y-lpf trap-off trap-fine black-stretch-off black-stretch-charge black-stretch-discharge take-off chroma-angle killer-level force-color force-mono fsc-free cutoff-r cutoff-g cutoff-b drive-r drive-b abcl abcl-gain spot-killer osd-level analog-osd rgb-clip-off h-start h-vco h-phase h-free afc-gain afc2-gain fbp-threshold sync-slice-1 sync-slice-2 auto-slice v-size v-shift v-free v-window ramp-stop service monitor test1 test2 test3 test4
m61206 --expect	color fm-station v-lock station aft h-lock
m61206 align	vif-vco h-vco afc aft rf-agc chroma-trap v-size white-balance
m61206fp @alias	m61206
m61206=tone-sharp	normal sharp
m61206=gamma	off
m61206=video-mute	off on
m61206=blue-back	off on
m61206=white-back	off on
m61206=vif-freq	45.75MHz 58.75MHz
m61206=aft-defeat	off on
m61206=vif-defeat	off on
m61206=split	inter-carrier split-carrier
m61206=audio-mute	off on
m61206=audio-ext	internal external
m61206=fm-radio	off on
m61206=video-input	tv ext
m61206=yc	composite yc
m61206=y-delay-fine	off on
m61206=y-lpf	off on
m61206=trap-off	off on
m61206=black-stretch-off	off on
m61206=take-off	bpf take-off
m61206=chroma-angle	103deg 95deg
m61206=killer-level	43dB 45dB
m61206=force-color	off on
m61206=force-mono	off on
m61206=fsc-free	off on
m61206=abcl	off on
m61206=abcl-gain	low high
m61206=spot-killer	forced off
m61206=osd-level	70% 90%
m61206=analog-osd	off on
m61206=rgb-clip-off	off on
m61206=h-start	off on
m61206=h-free	off on
m61206=afc-gain	low high
m61206=afc2-gain	high low
m61206=fbp-threshold	2V 1V
m61206=sync-slice-1	50% 30%
m61206=sync-slice-2	50% 40%
m61206=auto-slice	off on
m61206=v-free	off on
m61206=v-window	two one
m61206=ramp-stop	off on
m61206=service	off on
m61206=monitor	aft rf-agc audio-direct audio-bypass video-switch g-out r-out b-out acl sync h-out vif-vcc startup-vcc chroma-vcc hi-vcc
m61206 --expect=color	true false
m61206 --expect=fm-station	true false
m61206 --expect=v-lock	true false
m61206 --expect=station	true false
m61206 --expect=aft	just-above just-below far-above far-below
m61206 --expect=h-lock	true false
tvchip	ta1211n
ta1211n	fields set step get dump status write read decode init restore forget undo save load diff align check sweep tune
ta1211n @fields	uni-color brightness color tint sharpness sub-contrast picture-mute blue-back cutoff-r cutoff-g cutoff-b drive-g drive-b service white-peak-slice peak-acl color-mute color-limiter input-axes color-gamma ry-phase gy-phase flesh flesh-range high-bright-color black-expansion black-detect gamma-point rgb-contrast rgb-brightness brightness-link osd-contrast dac1 dac2 dac3 monitor
ta1211n align	white-balance brightness sub-contrast
ta1211 @alias	ta1211n
ta1211n=picture-mute	off on
ta1211n=blue-back	off on
ta1211n=service	off on
ta1211n=white-peak-slice	95ire 105ire
ta1211n=peak-acl	off on
ta1211n=color-mute	off on
ta1211n=color-limiter	+1dB 0dB -1dB off
ta1211n=input-axes	iq uv
ta1211n=color-gamma	on off
ta1211n=ry-phase	99deg 94deg
ta1211n=gy-phase	240deg 236deg
ta1211n=flesh	off on
ta1211n=flesh-range	33deg 18deg
ta1211n=high-bright-color	off 0.02 0.09 0.12
ta1211n=black-expansion	on off
ta1211n=black-detect	0ire 1.5ire 2.5ire 4ire
ta1211n=gamma-point	80ire 90ire 100ire off
ta1211n=brightness-link	off on
ta1211n=osd-contrast	2.5V 3.0V
ta1211n=dac1	open on
ta1211n=dac2	open on
ta1211n=dac3	open on
ta1211n=monitor	g-y r-y b-y y
tvchip	ta1270af
ta1270af	fields set step get dump status write read decode init restore forget undo save load diff align check sweep tune
ta1270af @fields	tint sub-color color-system tof-f0 tof-q ident-sensitivity sub-contrast chroma-trap y-delay y-offset output-mode y-black by-black ry-black switch-offset v-mode hd-phase gate-phase dac1 dac2
ta1270af --expect	power-on-reset color-system crystal v-freq v-standard h-lock noise uv-input y-input
ta1270af align	afc black-level sub-contrast sub-color
ta1270af=color-system	auto ntsc358 ntsc443 pal m-pal n-pal secam trinorma
ta1270af=tof-f0	off 1.5fsc
ta1270af=tof-q	off
ta1270af=ident-sensitivity	low normal
ta1270af=chroma-trap	off on
ta1270af=y-delay	off on
ta1270af=y-offset	off on
ta1270af=output-mode	yuv rgb-pal rgb-ntsc1 rgb-ntsc2
ta1270af=switch-offset	off on
ta1270af=v-mode	auto1 60hz force-262.5h force-312.5h auto2 60hz-wide force-262h force-312h
ta1270af=hd-phase	phase-1 phase-2
ta1270af=gate-phase	normal early
ta1270af=dac1	low high
ta1270af=dac2	low high
ta1270af --expect=power-on-reset	true false
ta1270af --expect=color-system	bw secam pal ntsc
ta1270af --expect=crystal	none 4.43 m 3.58
ta1270af --expect=v-freq	50hz 60hz
ta1270af --expect=v-standard	true false
ta1270af --expect=h-lock	true false
ta1270af --expect=noise	true false
ta1270af --expect=uv-input	true false
ta1270af --expect=y-input	true false
tvchip	ta1270bfg
ta1270bfg	fields set step get dump status write read decode init restore forget undo save load diff align check sweep tune
ta1270bfg @fields	tint sub-color color-system tof-f0 tof-q ident-sensitivity sub-contrast chroma-trap y-delay y-offset output-mode y-black by-black ry-black switch-offset v-mode hd-phase gate-phase dac1 dac2
ta1270bfg --expect	power-on-reset color-system crystal v-freq v-standard h-lock noise uv-input y-input
ta1270bfg align	afc black-level sub-contrast sub-color
ta1270bfg=color-system	auto ntsc358 ntsc443 pal m-pal n-pal secam trinorma
ta1270bfg=tof-f0	off 0.8fsc 1.5fsc
ta1270bfg=ident-sensitivity	low normal
ta1270bfg=chroma-trap	off on
ta1270bfg=y-delay	off on
ta1270bfg=y-offset	off on
ta1270bfg=output-mode	yuv rgb-pal rgb-ntsc1 rgb-ntsc2
ta1270bfg=switch-offset	off on
ta1270bfg=v-mode	auto1 60hz force-262.5h force-312.5h auto2 60hz-wide force-262h force-312h
ta1270bfg=hd-phase	phase-1 phase-2
ta1270bfg=gate-phase	normal early
ta1270bfg=dac1	low high
ta1270bfg=dac2	low high
ta1270bfg --expect=power-on-reset	true false
ta1270bfg --expect=color-system	bw secam pal ntsc
ta1270bfg --expect=crystal	none 4.43 m 3.58
ta1270bfg --expect=v-freq	50hz 60hz
ta1270bfg --expect=v-standard	true false
ta1270bfg --expect=h-lock	true false
ta1270bfg --expect=noise	true false
ta1270bfg --expect=uv-input	true false
ta1270bfg --expect=y-input	true false
'
