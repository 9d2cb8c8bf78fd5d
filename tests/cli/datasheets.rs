//! The register maps against the datasheets. Every expected byte here was read by a language model from a sheet,
//! and none is worked out from a profile.

use serde_json::{Value, json};

use crate::bench::Bench;

const TA1270S: [&str; 2] = ["ta1270af", "ta1270bfg"];

/// The row ICC, which is the sheet's standard conditions.
const M61206_STANDARD: &str = "00=40 01=20 02=00 03=00 04=20 05=40 06=88 07=40 08=40 09=F0 0A=80 0B=40 0C=40 0D=80 \
    0E=80 0F=80 10=24 11=20 12=00 14=00 15=00 16=00 17=00 18=00 1C=00 13=10";
/// The function table's initial values, put together into bytes.
const M61206_POWER_ON: &str = "00=40 01=20 02=00 03=00 04=20 05=40 06=80 07=40 08=40 09=F0 0A=80 0B=40 0C=40 0D=80 \
    0E=80 0F=80 10=24 11=20 12=00 13=00 14=04 15=00 16=00 17=00 18=00 1C=00";
const TA1270_PRESET: &str = "00=80 01=80 02=80 03=80 04=80 05=80 06=80";
const TA1211_PRESET: &str = "00=7F 01=80 02=40 03=80 04=40 05=40 06=C0 07=38 08=80 09=80 0A=80 0B=40 0C=40 0D=88 0E=00 0F=3C";
/// The serial data's initial settings for measuring.
const CXA3503_STANDARD: &str = "00=46 01=8A 02=8A 03=3F 04=9F 05=9F 06=FF 07=FF 08=00 09=80 0A=00 0B=80 0C=1F 0D=00 \
    0E=00 0F=08 28=74 29=00 2A=04 2B=10 2C=00 10=00";
/// The serial data map's defaults.
const CXA3503_POWER_ON: &str = "00=80 01=80 02=80 03=80 04=80 05=80 06=00 07=00 08=40 09=80 0A=00 0B=80 0C=10 0D=18 \
    0E=00 0F=00 10=3F 28=00 29=00 2A=00 2B=10 2C=00";

fn hex(text: &str) -> u8 {
    u8::from_str_radix(text.trim_start_matches("0x"), 16).unwrap()
}

/// `05=7F 06=8C`, as registers and their bytes.
pub fn bytes(text: &str) -> Vec<(u8, u8)> {
    let pair = |pair: &str| {
        pair.split_once('=')
            .map(|(register, byte)| (hex(register), hex(byte)))
            .unwrap()
    };
    text.split_whitespace().map(pair).collect()
}

/// The writes among some transfers, each of which must go to the chip's own address.
fn writes<S: AsRef<str>>(chip: &str, transfers: impl IntoIterator<Item = S>) -> Vec<(u8, u8)> {
    let write = |transfer: S| match (chip, &transfer.as_ref().split(' ').collect::<Vec<_>>()[..]) {
        ("ta1270af" | "ta1270bfg", ["r2@0x12"]) => None,
        // The test of the bus, which writes nothing.
        ("m61206", ["r1@0x5d"]) | ("ta1211n", ["w0@0x44" | "w0@0x76", ..]) => None,
        ("m61206", ["w2@0x5d", register, byte])
        | ("ta1270af" | "ta1270bfg", ["w2@0x12", register, byte])
        | ("ta1211n", ["w2@0x44", register, byte]) => Some((hex(register), hex(byte))),
        ("cxa3503r", ["word", word]) => Some((hex(&word[2..4]), hex(&word[4..]))),
        _ => panic!("{chip} was sent `{}`", transfer.as_ref()),
    };
    transfers.into_iter().filter_map(write).collect()
}

/// Each row is its name in the sheet, the settings, and the bytes that they give from the standard conditions.
fn assert_rows(chip: &str, rows: &[(&str, &str, &str)]) {
    let bench = Bench::initialised(chip);
    for (row, settings, expected) in rows {
        // A dry run leaves the shadow at the standard conditions for the next row.
        let ran = bench.ok(&format!("{chip} set {settings} --force --dry-run"));
        let mut sent = writes(chip, ran.out.lines());
        // A gradual field gets there by way of the codes between.
        sent.reverse();
        sent.dedup_by_key(|(register, _)| *register);
        sent.reverse();
        assert_eq!(sent, bytes(expected), "{chip}, {row}");
    }
}

#[test]
fn m61206_fields_give_the_bytes_of_its_test_conditions() {
    assert_rows(
        "m61206",
        &[
            ("Vo5875", "vif-freq=58.75MHz", "01=60"),
            ("DLPH", "rf-delay=0", "00=00"),
            ("DLPL", "rf-delay=127", "00=7F"),
            ("VAF", "audio-mute=on", "03=80"),
            ("GEAu", "audio-ext=external audio-att=127", "02=40 03=7F"),
            (
                "FM-RFAGC2",
                "split=split-carrier fm-radio=on",
                "00=C0 0C=C0",
            ),
            (
                "FBY",
                "trap-off=on contrast=127 video-input=ext color=0",
                "02=10 05=7F 06=8C 08=00",
            ),
            ("CRF", "trap-fine=2", "12=02"),
            ("YDL2", "video-input=ext y-delay=1", "06=8D"),
            ("YDL4", "video-input=ext y-delay=3", "06=8F"),
            ("GTmax", "video-tone=63", "04=3F"),
            ("BLS", "black-stretch-charge=3", "14=30"),
            ("VMF", "video-mute=on", "02=80"),
            ("CnorB", "test2=2 test3=1", "16=80 17=40"),
            ("TC1", "tint=127", "07=7F"),
            ("Ffscfree", "fsc-free=on", "15=20"),
            ("Lum max", "brightness=255", "0A=FF"),
            ("D(R)1", "brightness=0 drive-r=127", "0A=00 0B=7F"),
            ("D(B)2", "brightness=0 drive-b=0", "0A=00 0C=00"),
            ("EXD2(R)", "osd-level=90% vif-vco=0", "01=80"),
            ("EXA(R)", "analog-osd=on", "15=10"),
            ("C(R)1", "cutoff-r=255", "0D=FF"),
            ("C(G)1", "cutoff-g=255", "0E=FF"),
            ("C(B)2", "cutoff-b=0", "0F=00"),
            ("Ccon 2", "video-mute=on color=1", "02=80 08=01"),
            ("BB(B)", "blue-back=on color=0", "08=80"),
            ("WB", "white-back=on test1=0", "10=A0"),
            ("fH2", "h-vco=0", "10=04"),
            ("fH3", "h-vco=6", "10=34"),
            ("Hfree", "h-free=on", "13=90"),
            ("AFCG", "afc-gain=high", "13=30"),
            ("SVC", "service=on", "13=18"),
            ("VRsc 2", "v-size=0", "11=00"),
            ("VRpo 2", "v-shift=7", "13=17"),
            ("MONI1", "monitor=aft", "12=10"),
            ("MONI7", "monitor=r-out", "12=70"),
            ("MONI15", "monitor=hi-vcc", "12=F0"),
            ("the VIF VCO adjustment", "vif-defeat=on", "07=C0"),
        ],
    );
}

#[test]
fn ta1270_fields_give_the_bytes_of_their_test_notes() {
    for chip in TA1270S {
        assert_rows(
            chip,
            &[
                ("V1", "chroma-trap=on", "02=84"),
                ("V2", "tof-f0=off y-offset=on", "01=00 05=81"),
                ("C2, NTSC", "color-system=ntsc358", "03=81"),
                ("C2, PAL", "color-system=pal", "03=83"),
                ("C2, M-PAL", "color-system=m-pal", "03=84"),
                ("C5", "ident-sensitivity=normal", "01=81"),
                ("C6", "tof-f0=1 tof-q=6", "01=38"),
                ("S3, PAL", "output-mode=rgb-pal", "06=81"),
                ("S3, NTSC1", "output-mode=rgb-ntsc1", "06=82"),
                ("S3, NTSC2", "output-mode=rgb-ntsc2", "06=83"),
                ("S5", "switch-offset=on", "04=88"),
                ("S6, highest", "y-black=15", "04=F0"),
                (
                    "S6, lowest with the offset",
                    "y-black=0 switch-offset=on",
                    "04=08",
                ),
                ("S7", "by-black=62", "06=F8"),
                ("S8", "ry-black=0", "05=00"),
                ("D1", "gate-phase=early", "05=82"),
                ("D8, range 2", "v-mode=auto2", "04=84"),
                ("D8, range 3", "v-mode=60hz", "04=81"),
                ("D8, range 4", "v-mode=60hz-wide", "04=85"),
            ],
        );
    }
}

/// This sheet's notes name settings and print no bytes, so these come from its bus map and its table of codes.
#[test]
fn ta1211n_fields_give_the_bytes_of_its_bus_map() {
    assert_rows(
        "ta1211n",
        &[
            ("note 10", "uni-color=64 monitor=y", "00=40 0F=3F"),
            ("note 13", "black-expansion=off", "0F=7C"),
            ("note 15", "sharpness=127", "04=7F"),
            ("note 20", "black-detect=1.5ire", "0F=1C"),
            ("note 21", "gamma-point=90ire", "0F=34"),
            ("note 32", "ry-phase=94deg monitor=r-y", "0D=C8 0F=3D"),
            ("note 33", "gy-phase=236deg monitor=b-y", "0D=A8 0F=3E"),
            ("note 35", "color-mute=on", "02=C0"),
            ("note 36", "color-gamma=on", "0D=08"),
            ("note 37", "color=127 color-limiter=-1dB", "02=7F 07=28"),
            ("note 38", "high-bright-color=0.09", "0E=40"),
            ("note 39", "tint=255", "03=FF"),
            ("note 40", "flesh=on flesh-range=33deg", "0D=90"),
            ("note 45", "brightness=0", "01=00"),
            (
                "note 48",
                "sub-contrast=15 white-peak-slice=105ire",
                "07=3F 0E=02",
            ),
            (
                "note 59",
                "service=on cutoff-r=255 cutoff-g=0 cutoff-b=128",
                "08=FF 09=00 0A=80 0E=80",
            ),
            ("note 60", "drive-g=127 drive-b=0", "0B=7F 0C=00"),
            ("note 61", "picture-mute=on", "00=FF"),
            ("note 65", "blue-back=on", "0C=C0"),
            ("note 67", "peak-acl=on", "0E=01"),
            ("note 73", "rgb-contrast=0", "06=80"),
            ("note 75", "brightness-link=on rgb-brightness=127", "05=FF"),
            ("note 85", "osd-contrast=2.5V", "06=40"),
            (
                "the bus map",
                "input-axes=uv dac1=on dac2=on dac3=on",
                "0B=C0 0D=89 0E=04 0F=BC",
            ),
        ],
    );
}

#[test]
fn cxa3503r_fields_give_the_words_of_its_measuring_conditions() {
    assert_rows(
        "cxa3503r",
        &[
            ("GRGBMAX", "CONT=FFh MODE=0", "03=FF 0F=00"),
            (
                "ΔGsc1",
                "contrast=26h sub-contrast-r=0 sub-contrast-b=9Ah",
                "03=26 04=00 05=9A",
            ),
            (
                "ΔVsb2",
                "U-BRT=1Ah sub-bright-r=FFh sub-bright-b=0",
                "00=1A 01=FF 02=00",
            ),
            ("VBL1", "black-limiter=0", "0C=00"),
            ("VWL2", "white-limiter=3", "0C=7F"),
            ("θ2", "color=40h hue=FFh", "0A=40 0B=FF"),
            ("GP2", "PIC-G=1Fh picture-f0=2.6MHz", "0E=FA"),
            ("fc2", "lpf=6.4MHz", "0D=07"),
            ("fo1", "trap=13.5MHz", "0D=40"),
            ("fo2", "trap=14.3MHz", "0D=80"),
            ("VDA2", "da=7", "0F=0F"),
            ("Δγ1", "GAMMA1=3Fh", "07=3F"),
            ("COMDC", "com-dc=FFh", "09=FF"),
            ("IPS01", "ps0=on", "10=01"),
            ("IPS21", "ps2=on", "10=04"),
            ("IPS41", "ps4=on", "10=10"),
            ("ISG1", "sync-gen=on", "10=20"),
            (
                "the data map, 28H",
                "SLRGT=on sample-hold=shs2 panel=lcx032 aspect=16:9 system=pal",
                "28=93",
            ),
            (
                "the data map, 29H",
                "SLFR=on clamp=external-porch hdo-polarity=negative",
                "29=29",
            ),
            (
                "the data map, 2AH",
                "SLDWN=on sync-polarity=positive SLEXVD=on",
                "2A=09",
            ),
        ],
    );
}

#[test]
fn init_writes_the_standard_conditions_and_starts_the_outputs_last() {
    for (chip, standard) in [
        ("m61206", M61206_STANDARD),
        ("ta1270af", TA1270_PRESET),
        ("ta1270bfg", TA1270_PRESET),
        ("ta1211n", TA1211_PRESET),
        ("cxa3503r", CXA3503_STANDARD),
    ] {
        assert_eq!(
            writes(chip, Bench::new().sent(&format!("{chip} init"))),
            bytes(standard),
            "{chip}"
        );
    }
}

#[test]
fn a_fresh_shadow_and_a_fresh_simulated_chip_hold_the_power_on_values() {
    for (chip, power_on) in [
        ("m61206", M61206_POWER_ON),
        ("ta1270af", TA1270_PRESET),
        ("ta1270bfg", TA1270_PRESET),
        ("ta1211n", TA1211_PRESET),
        ("cxa3503r", CXA3503_POWER_ON),
    ] {
        let (bench, power_on) = (Bench::new(), bytes(power_on));
        let dump = bench.json(&format!("{chip} dump"));
        let assumed: Vec<_> = (dump["registers"].as_array().unwrap().iter())
            .map(|register| json!([register["register"], register["value"], register["source"]]))
            .collect();
        let expected: Vec<_> = power_on
            .iter()
            .map(|(register, byte)| json!([register, byte, "assumed"]))
            .collect();
        assert_eq!(assumed, expected, "{chip}");

        bench.ok(&format!("{chip} init"));
        bench.ok("sim power-cycle");
        let held = bench.registers("sim", chip);
        let held: Vec<_> = power_on
            .iter()
            .map(|(register, _)| (*register, held[usize::from(*register)]))
            .collect();
        assert_eq!(held, power_on, "the simulated {chip}");
    }
}

/// Each case is some status bytes, and the one meaning in which they differ from `zeros`.
fn assert_status(chip: &str, (zero_bytes, zeros): (&str, Value), cases: &[(&str, &str, Value)]) {
    let bench = Bench::new();
    let decoded = |raw: &str| bench.json(&format!("{chip} decode status {raw}"))["status"].clone();
    assert_eq!(decoded(zero_bytes), zeros, "{chip}");
    for (raw, key, meaning) in cases {
        let mut expected = zeros.clone();
        expected[key] = meaning.clone();
        assert_eq!(decoded(raw), expected, "{chip}, {raw}");
    }
}

#[test]
fn each_m61206_status_bit_means_what_its_read_table_says() {
    let zeros = json!({
        "color": false, "fm_station": true, "v_lock": true, "station": true, "aft": "just-above", "h_lock": true,
    });
    assert_status(
        "m61206",
        ("0x00", zeros),
        &[
            ("0x80", "color", json!(true)),
            ("0x40", "fm_station", json!(false)),
            ("0x20", "v_lock", json!(false)),
            ("0x10", "station", json!(false)),
            ("0x0c", "aft", json!("far-below")),
            ("0x04", "aft", json!("just-below")),
            ("0x08", "aft", json!("far-above")),
            ("0x02", "h_lock", json!(false)),
        ],
    );
}

#[test]
fn the_ta1270s_share_their_status_bits_but_for_two_senses() {
    for (chip, is_active_low) in [("ta1270af", false), ("ta1270bfg", true)] {
        let zeros = json!({
            "power_on_reset": is_active_low, "color_system": "bw", "crystal": "none", "v_freq": "50hz",
            "v_standard": is_active_low, "h_lock": true, "noise": false, "uv_input": false, "y_input": false,
        });
        assert_status(
            chip,
            ("0x00 0x00", zeros),
            &[
                ("0x80 0x80", "power_on_reset", json!(!is_active_low)),
                ("0x20 0x20", "color_system", json!("secam")),
                ("0x40 0x40", "color_system", json!("pal")),
                ("0x60 0x60", "color_system", json!("ntsc")),
                ("0x08 0x08", "crystal", json!("4.43")),
                ("0x10 0x10", "crystal", json!("m")),
                ("0x18 0x18", "crystal", json!("3.58")),
                ("0x04 0x00", "v_freq", json!("60hz")),
                ("0x02 0x00", "v_standard", json!(!is_active_low)),
                ("0x01 0x00", "h_lock", json!(false)),
                ("0x00 0x04", "noise", json!(true)),
                ("0x00 0x02", "uv_input", json!(true)),
                ("0x00 0x01", "y_input", json!(true)),
            ],
        );
    }
}
