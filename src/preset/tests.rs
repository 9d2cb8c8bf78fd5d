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

/// Each text must set the M61206FP's register to this byte, and nothing else.
fn all_give(register: u8, bits: u8, texts: &[&str]) {
    let profile = chip("m61206");
    for text in texts {
        let patch = parse("p", text, &profile).unwrap_or_else(|e| panic!("{text}: {}", e.message));
        let edits: Vec<_> = patch.edits().iter().map(|e| (e.register, e.bits)).collect();
        assert_eq!(edits, [(register, bits)], "{text}");
    }
}

#[test]
fn a_base_is_honoured_wherever_it_stands() {
    all_give(
        0x05,
        0x52,
        &[
            "Field,Hex\ncontrast,52",
            "Name;Value [hex]\ncontrast;52",
            "Item\tHex value\ncontrast\t0x52",
            "Field,value_hex\ncontrast,52h",
            "Field,HexValue\ncontrast,52",
            "Field,Data (H)\ncontrast,52",
            "Feld;Wert (hex.)\ncontrast;52",
            "Položka;Hodnota (hex)\ncontrast;52",
            "Field,Default (hex)\ncontrast,52",
            "Field,Value,Unit\ncontrast,52,HEX",
            "Field,Base,Value\ncontrast,16,52",
            "contrast,52,hex",
            "Field,Format,Value\ncontrast,Hex,52",
            "Field,Value（hex）\ncontrast,52",
            "Field,Dec,Hex\ncontrast,082,52",
            "Field,Dec,Hex\ncontrast,,52",
            "Field,Hex,Unit\ncontrast,52,dB",
            "Field,Binary\ncontrast,0101 0010",
            "Field  Value (hex)\ncontrast  52",
            "#Field,Hex\ncontrast,52",
            "Field,Hex\ncontrast = 52",
        ],
    );
}

#[test]
fn a_unit_is_honoured_wherever_it_stands() {
    // The sheet's range ends at +45°, which is code 127.
    all_give(
        0x07,
        0x7F,
        &[
            "Field,Value (deg)\ntint,45",
            "Field;Value [°]\ntint;+45,0",
            "Field,Value in degrees\ntint,45",
            "Field,Value/deg\ntint,45deg",
            "Field,deg\ntint,45",
            "Field,Value %\ntint,100",
            "Field,Percent\ntint,100",
            "Einheit;Feld;Wert\nGrad;tint;45",
            "Field,Value,Remark,Unit\ntint,45,by eye,deg",
            "Field,Value,Unit\ntint,127,steps",
            "Field,Value (0-127)\ntint,127",
        ],
    );
    all_give(
        0x02,
        0x80,
        &[
            "Field,Value (deg)\nvideo-mute,1",
            "Field,Hex\nvideo-mute,on",
        ],
    );
}

#[test]
fn columns_are_found_by_their_headings_and_names_may_have_spaces() {
    all_give(
        0x11,
        29,
        &[
            "No,Field,Value\n7,v-size,29",
            "#;Item;Range;Data\n7;V SIZE;0-63;29",
            "Step,Group,Name,Default,Value\n3,,V Size,32,29",
            "Field,Address (hex),Default value,Value\nv-size,11,32,29",
            "Nr.;Bezeichnung;Wert\n1;V  SIZE;29",
            "Name;Ann\nModel 21, 2024\nValue;Page;Field\n29;4;v-size",
            "Function,Name,Setting\nHeight,v-size,29",
            "Field,Setting\nv-size,29",
            "No  Field   Dec  Hex\n7   V SIZE  29   1D",
            "Code,Data\nV SIZE,29",
            ",Field,Value\nv-size,29,as found",
            "Field,Value\n29,v-size",
            "Field Value\nv-size = 29",
            "V SIZE 29",
            "V size table\nV\u{a0}SIZE   29",
        ],
    );
}

#[test]
fn what_could_be_misread_is_refused() {
    for (text, cause) in [
        ("Field,Value (rad)\ntint,1", "p:1: `rad` in the heading"),
        (
            "Field,Value (00-7F)\ntint,10",
            "p:1: `00-7F` in the heading",
        ),
        ("Field,Value rad\ntint,1", "p:1: `rad` in the heading"),
        ("Field,Hex/Dec\ntint,10", "p:1: `Dec` in the heading"),
        ("Field,Value,Unit\ntint,10,rad", "p:2: `rad` is not a unit"),
        ("Field,Value (deg)\nsub-color,10", "`10 deg` is not a value"),
        ("Field,Value (deg),Unit\ntint,10,hex", "different units"),
        ("Field,Dec,Hex\ntint,20,20", "make them agree"),
        ("Field,Old value,New value\ntint,20,21", "make them agree"),
        ("Field,Bin\ntint,12", "not a number in base 2"),
        ("All values in hex\ntint,20", "line 1 says `hex`"),
        ("Field,Value,Field,Value\ntint,1,y-black,2", "side by side"),
        ("SUB COLR 9\ntint 1", "did you mean sub-color?"),
        ("1,tint,20\nsub-color,3", "p:1:"),
        (
            "No,Field,Value\n1,tnit,3",
            "p:2: no ta1270af field is called `tnit`",
        ),
    ] {
        let message = read(text).unwrap_err();
        assert!(message.contains(cause), "{text}: {message}");
    }
}
