# Completions for tvchip. `tvchip completions fish` prints this file.

# Prints the words of every row that has this key.
function __tvchip_find --no-scope-shadowing
    set -l rows (string replace --filter --regex -- '^'(string escape --style=regex -- $argv[1])'\t' '' $table)
    and string split -- ' ' "$rows"
end

function __tvchip_complete
    set -l typed (commandline -opc)
    set -l current (commandline -ct)
    set -l table (string split \n -- $__tvchip_table)
    command -q $typed[1]; and set -a table (command $typed[1] completions --own-chips 2>/dev/null)

    set -l plain
    set -l option ''
    for word in $typed[2..]
        if string match -qr -- '^-[^0-9]' $word
            __tvchip_find "=$word" >/dev/null; and set option $word; or set option ''
        else if test -z "$option"
            set -a plain $word
        else if test "$option" != --expect
            set option ''
        end
    end
    set -l first (__tvchip_find "$plain[1] @alias"; or echo "$plain[1]")
    set -l verb "$plain[2]"
    set -l name (string replace --filter --regex -- '=.*' '' "$current")
    set -l prefix "$(string replace --filter --regex -- '=.*' = "$current")"

    set -l found
    if string match -q -- '-*' "$prefix"
        set found (__tvchip_find "=$name")
    else if string match -q -- '-*' "$current"
        set found (__tvchip_find "$verb -"; or __tvchip_find "$first -") (__tvchip_find "tvchip -")
    else if test "$option" = --expect
        set found (__tvchip_find (string join = -- "$first --expect" $name))
    else if test -n "$option"
        set found (__tvchip_find "=$option")
    else if test -n "$prefix"
        set found (__tvchip_find "$first=$name")
    else if test -z "$first"
        set found (__tvchip_find tvchip)
    else if test -z "$verb"
        set found (__tvchip_find "$first")
    else if test "$verb" = set -a "$plain[-2]" != "$plain[-1]"; and contains -- $plain[-1] (__tvchip_find "$first @fields")
        set found (__tvchip_find "$first=$plain[-1]")
    else
        set found (__tvchip_find "$first $verb"; or __tvchip_find "@verb $verb"; or __tvchip_find "$first")
        test "$found[1]" = @fields; and set found (__tvchip_find "$first @fields")
        test "$found[1]" = fields; and set found
    end

    if test "$found[1]" = @files
        __fish_complete_path "$current"
    else
        string join \n -- "$prefix"(string match -v -- '@*' $found)
    end
end

complete -c tvchip -f -a '(__tvchip_complete)'

set -g __tvchip_table '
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
