use proptest::prelude::*;
use proptest::sample::Index;

use super::{parse, write};
use crate::chip::Source;
use crate::profile::Patch;
use crate::testing::{cases, chip};

fn read(text: &str) -> Result<Vec<(u8, u8, u8)>, String> {
    let patch = parse("p", text, &chip("ta1270af")).map_err(|error| error.message)?;
    Ok(patch
        .edits()
        .iter()
        .map(|edit| (edit.register, edit.mask, edit.bits))
        .collect())
}

#[test]
fn every_layout_gives_the_same_bits() {
    for text in [
        "format = 1\nchip = \"ta1270af\"\ntint = 43\nchroma-trap = \"on\"  # a remark\n",
        "tint = -10.5deg\nC-TRAP = true\n",
        "TINT: 0x2b\nchroma_trap on\n",
        "field,value\ntint,\"-10,5 deg\"\n\n,\nchroma-trap,on\n",
        "tint,-10,5deg\nchroma-trap,ON,\n",
        "sep=;\nSet 7, bench 2;;\nName;Value;Remark\nTint;-10,5°;by eye, twice\n;;\nC-TRAP;1;\n",
        "Settings of 3 May\n\ttint\t43\n\tchroma-trap\ton\n",
        "Tint and trap;2024\nField;Bits;Code\ntint;00[7:1];43\nchroma-trap;02[2];1\n",
        "Value;Field\n43;tint\non;chroma-trap\n",
        "Field;Value;Unit\ntint;-10,5;deg\nchroma-trap;on;\n",
        "Field;Code;Unit\ntint;43;deg\nchroma-trap;1;\n",
        "tint = “43”\nchroma-trap = 'on'\ntint = 2Bh\n",
        r#"{"chip":"ta1270af","fields":{"tint":{"code":43,"source":"written"},"chroma_trap":{"code":1.0},"dac1":{"code":1,"source":"assumed"}}}"#,
    ] {
        assert_eq!(
            read(text),
            Ok(vec![(0x00, 0xFE, 0x56), (0x02, 0x04, 0x04)]),
            "{text}"
        );
    }
}

#[test]
fn every_bad_line_is_reported_by_number() {
    let message =
        read("tnit,3\ndac1,high\nsub-color,99\ndac1,low\ny-black\nsub-contrast,1,2\ndac2,#N/A\nwhat is this\n")
            .unwrap_err();
    let lines: Vec<&str> = message.lines().map(|line| &line[..4]).collect();
    assert_eq!(
        lines,
        ["p:1:", "p:3:", "p:4:", "p:5:", "p:6:", "p:7:", "p:8:"],
        "{message}"
    );
    assert!(
        message.contains("did you mean tint?") && message.contains("on line 2"),
        "{message}"
    );
}

#[test]
fn a_file_that_is_not_for_this_chip_gets_one_message() {
    for (text, cause) in [
        (
            "chip = \"ta1270bfg\"\ntint = 1\nbogus = 2",
            "for `ta1270bfg`",
        ),
        (r#"{"chip":"m61206","fields":{}}"#, "for `m61206`"),
        ("format = 2\n[new]\nx = 1", "newer tvchip"),
        ("", "no settings"),
        ("Dear diary\n", "no settings"),
        ("tint,5,sub-color,6", "second setting"),
        ("Field,Old,New\ntint,10,20", "head one column Value"),
        ("tint;5;V", "`5 V` is not a value"),
        ("[m61206]\ntint = 4", "p:1: `[m61206]` is not a setting"),
        ("tint -10 degs\ndac1 low", "p:1: tint"),
        ("name = lab\ntint = 1", "p:1: no ta1270af field"),
        ("Feld;Wert\nvolume;loud\ntint;1", "p:2: no ta1270af field"),
        ("{\"fields\":", "not valid JSON"),
    ] {
        let message = read(text).unwrap_err();
        assert!(
            message.contains(cause) && message.lines().count() == 1,
            "{message}"
        );
    }
}

proptest! {
    #![proptest_config(cases())]

    #[test]
    fn what_is_saved_is_toml_and_loads_as_the_bytes_that_were_written(
        which: Index, bytes in prop::collection::vec(any::<u8>(), 256), is_written in prop::collection::vec(any::<bool>(), 256), origin: String,
    ) {
        let profile = chip(which.get::<&str>(&["m61206", "ta1270bfg", "ta1211n", "cxa3503r"]));
        let byte = |register: u8| bytes[usize::from(register)];
        prop_assume!(profile.fields.iter().all(|field| field.allows(field.bits.read(byte))));
        let source = |register: u8| if is_written[usize::from(register)] { Source::Written } else { Source::Assumed };
        let text = write(&profile, &origin, |register| (byte(register), source(register)));
        prop_assert!(text.parse::<toml::Table>().is_ok(), "{text}");
        let written = profile.registers.iter().map(|register| register.number).filter(|number| source(*number) == Source::Written);
        prop_assert_eq!(parse("p", &text, &profile).unwrap(), Patch::of_bytes(written.map(|number| (number, byte(number)))));
    }

    #[test]
    fn any_text_is_taken_or_refused_by_name(text in "((tint|chip|Field|value|unnamed-00|\\PC{0,4})[=,;:\t \"#{]{0,3}[0-9]{0,3}\n?){0,8}") {
        prop_assert!(read(&text).err().is_none_or(|message| message.starts_with('p')));
    }
}
