//! `capture` on .sr and .vcd files. A script stands in for sigrok-cli, except in the last test.

use std::os::unix::fs::PermissionsExt;

use serde_json::json;

use crate::bench::{Bench, Ran};
use crate::capture::with_sample;

/// It notes its arguments, and prints files that the test has written.
const STAND_IN: &str = r#"#!/bin/sh
printf '%s\n' "$@" >> arguments
case "$3" in
--show) cat shown ;;
-O) cat samples ;;
*) cat > fed; cat decoded; cat complaint >&2 ;;
esac
"#;
const DECODED: &str = "1-1 i2c-1: Start\n3-17 i2c-1: Address write: 5D\n19-21 i2c-1: ACK\n\
                       21-37 i2c-1: Data write: 05\n37-39 i2c-1: ACK\n39-55 i2c-1: Data write: 40\n\
                       55-57 i2c-1: ACK\n58-58 i2c-1: Stop\n";

fn with_stand_in(bench: &Bench, line: &str) -> Ran {
    let path = format!(
        "{}:{}",
        bench.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    Ran::of(bench.command(line).env("PATH", path))
}

fn bench_with_stand_in() -> Bench {
    let bench = with_sample("levels.vcd");
    // Another thread's child would inherit a file that this process had open for writing, and make it busy.
    bench.write("script", STAND_IN);
    bench.shell("mkdir bin; cp script bin/sigrok-cli").exits(0);
    std::fs::set_permissions(
        bench.path("bin/sigrok-cli"),
        PermissionsExt::from_mode(0o755),
    )
    .unwrap();
    bench.write("decoded", DECODED);
    bench.write("complaint", "");
    bench
}

/// The write of 05 40 to 0x5d, with SCL in D0 and SDA in D1.
fn changes() -> Vec<u8> {
    let mut samples = vec![0b11, 0b01];
    for byte in [0xBA_u16, 0x05, 0x40] {
        for bit in (0..9).rev() {
            let sda = ((byte << 1) >> bit & 1) as u8;
            samples.extend([sda << 1, sda << 1 | 1]);
        }
    }
    [samples, vec![0b00, 0b01, 0b11, 0b11]].concat()
}

#[test]
fn without_sigrok_the_message_says_how_to_get_it() {
    let bench = with_sample("levels.vcd");
    let refused = |line| {
        Ran::of(bench.command(line).env("PATH", "/nowhere"))
            .exits(2)
            .says("apt install sigrok-cli")
    };
    refused("capture levels.vcd").says("sigrok-cli -i levels.vcd -I vcd -P 'i2c:scl=scl:sda=sda'");
    bench.write("my $set.sr", b"PK\x03\x04\x14\0");
    refused("capture 'my $set.sr'").says("sigrok-cli -i 'my $set.sr' -P");
}

#[test]
fn a_vcd_file_is_decoded_with_its_real_times() {
    let bench = bench_with_stand_in();
    let transfer = with_stand_in(&bench, "capture levels.vcd --json")
        .exits(0)
        .says("by their names")
        .object();
    assert_eq!(
        (&transfer["time"], &transfer["bytes"]),
        (&json!(0.25001), &json!([5, 64]))
    );
    assert_eq!(std::fs::read(bench.path("fed")).unwrap(), changes());
    with_stand_in(&bench, "capture levels.vcd --scl sda --sda scl")
        .exits(2)
        .says("exchange --scl and --sda");
    with_stand_in(&bench, "capture levels.vcd --scl D7")
        .exits(2)
        .says("the file has `scl` and `sda`");
    bench.write(
        "complaint",
        "srd: IndexError: Protocol decoder instance i2c-1\n",
    );
    with_stand_in(&bench, "capture levels.vcd --save p.toml")
        .exits(2)
        .says("IndexError");
    assert!(!bench.path("p.toml").exists());
}

#[test]
fn no_name_is_taken_for_an_option_or_split() {
    let bench = bench_with_stand_in();
    let name = "-L $(touch x); a:b,c=d.sr";
    bench.write(name, b"PK\x03\x04\x14\0");
    // Each level lasts for 100 samples, in D2 and D1.
    let spread = |sample: u8| [(sample & 1) << 2 | sample & 2; 100];
    let samples: Vec<u8> = changes().into_iter().flat_map(spread).collect();
    let channels = "- 0: logic\n- -d:x=1,y: logic\n- clock: 5 V: logic\n- A0: analog";
    let count = samples.len();
    bench.write(
        "shown",
        format!(
            "Samplerate: 20000000\n{channels}\nLogic unitsize: 1\nLogic sample count: {count}\n"
        ),
    );
    bench.write("samples", [&samples[..], b"A0: 1.25 V DC\n"].concat());
    for options in ["", "--scl 'clock: 5 V' --sda -d:x=1,y"] {
        let ran = with_stand_in(&bench, &format!("capture {options} -- '{name}'"));
        ran.exits(0).prints("0.000015  0x5d write 0x05 0x40");
        assert_eq!(std::fs::read(bench.path("fed")).unwrap(), changes());
    }
    let arguments = bench.read("arguments");
    assert!(
        arguments.starts_with(&format!("-i\n./{name}\n--show\n")) && !arguments.contains("x=1")
    );
    assert!(!bench.path("x").exists());

    bench.write("samples", &samples[..count - 1]);
    with_stand_in(&bench, &format!("capture -- '{name}'"))
        .exits(2)
        .says("end too soon");
}

#[test]
fn the_real_sigrok_agrees_where_it_is_installed() {
    let bench = with_sample("levels.vcd");
    if bench.shell("command -v sigrok-cli").code != 0 {
        return;
    }
    bench
        .shell("sigrok-cli -i levels.vcd -I vcd -o levels.sr")
        .exits(0);
    for name in ["levels.vcd", "levels.sr"] {
        bench
            .ok(&format!("capture {name}"))
            .prints("0.250010  0x5d write 0x05 0x40  m61206");
    }
    let mut words = "$timescale 1us $end $var wire 1 c SCK $end $var wire 1 d SDAT $end $var wire 1 e SEN $end\n\
                     $enddefinitions $end #0 0c 0d 1e #1000 0e\n"
        .to_owned();
    for bit in 0..16 {
        let (time, level) = (1010 + 10 * bit, 0x0340 >> (15 - bit) & 1);
        words += &format!("#{time} 0c {level}d #{} 1c\n", time + 5);
    }
    bench.write("words.vcd", words + "#1170 0c #1180 1e\n");
    bench
        .ok("capture words.vcd")
        .prints("0.001000  word 0x03 0x40  cxa3503r");
}
