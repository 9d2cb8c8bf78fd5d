//! Analysers' and sniffers' exports.

use std::io;

use super::*;
use crate::capture::transfer::LONGEST_TRANSFER;

#[test]
fn every_format_gives_the_same_transfers() {
    for name in SAMPLES {
        reads(&sample(name), TRAFFIC, &[]);
        let answers: Vec<_> = hear(sample(name))
            .transfers
            .iter()
            .map(|transfer| transfer.acked)
            .collect();
        assert_eq!(
            answers,
            [true, true, true, true, true, false, false, true].map(Some),
            "{name}"
        );
    }
}

#[test]
fn tables_survive_a_spreadsheet() {
    for name in [
        "logic1-hex.csv",
        "logic1-bytes.csv",
        "logic2-bytes.csv",
        "logic2-table.csv",
        "total-phase.csv",
    ] {
        let row = |line: &str| {
            line.split(',')
                .map(|cell| format!("\"{}\";", cell.trim_matches('"').replace('.', ",")))
                .collect()
        };
        let rows: Vec<String> = sample(name).to_uppercase().lines().map(row).collect();
        let saved = format!("\u{feff}Bench 2;;\r\n;;\r\n{}\r\n;;\r\n", rows.join("\r\n"));
        let heard = hear(
            saved
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect::<Vec<_>>(),
        );
        assert_eq!(heard.traffic(), TRAFFIC, "{name}");
        assert_eq!(
            (heard.transfers[0].time, heard.damaged),
            (hear(sample(name)).transfers[0].time, vec![]),
            "{name}"
        );
    }
}

#[test]
fn whole_numbers_may_come_back_as_floats() {
    reads(
        "START,WRITE,93.0,ACK\nBYTE,WRITE,5.0E+00,ACK\nBYTE,WRITE,64.5,ACK\n",
        "5d w 05",
        &[3],
    );
}

#[test]
fn sigrok_may_lack_classes_or_order() {
    let without = |classes: &[&str]| {
        let is_kept = |line: &&str| !classes.iter().any(|class| line.contains(class));
        sample("sigrok.txt")
            .split_inclusive('\n')
            .filter(is_kept)
            .collect::<String>()
    };
    reads(&without(&["Start", "Stop"]), TRAFFIC, &[]);
    reads(&without(&[" ACK"]), TRAFFIC, &[]);
    reads(&without(&["NACK"]), TRAFFIC, &[]);
    reads(&without(&["ACK"]), &TRAFFIC.replace('!', ""), &[]);
    assert_eq!(hear(without(&["ACK"])).transfers[0].acked, None);
    refuses(&without(&["Address"]), "-A i2c=addr-data");

    let pulseview = sample("pulseview.txt");
    reads(
        &pulseview.split_inclusive('\n').rev().collect::<String>(),
        TRAFFIC,
        &[],
    );
    assert!(!hear(pulseview.repeat(2)).damaged.is_empty());
    let late = (1..70_000)
        .chain([0])
        .map(|sample| format!("{sample}-{sample} i2c-1: Stop\n"));
    refuses(
        &late.collect::<String>(),
        "sample:70000: this line is too far out of order",
    );
}

#[test]
fn a_damaged_line_does_not_shift_a_burst() {
    let burst = decoded(
        "i2c",
        "Address write: 5D;Data write: 00;Data write: 11;Data write: 2;Data write: 33;Address write: 5D",
    );
    reads(&burst, "5d w 00 11, 5d w", &[4]);
    reads(
        "[0xBA+0x05+0x4+0x11+][0xBA+0x06+0x80+]",
        "5d w 05, 5d w 06 80",
        &[1],
    );
    reads(
        "w2@0x5d 0x05 0x40\nw2@0x5d 0x05 0x4\n0x5d 0x05 0x41\nnote: 0x05\tis fine\nword 0x034",
        "5d w 05 40",
        &[2, 3, 5],
    );
    reads(
        &sample("total-phase.csv").replace(
            "2 B,,SP,5D,Write Transaction,05 48",
            "3 B,,SP,5D,Write Transaction,05 48",
        ),
        TRAFFIC.strip_suffix(", 5d w 05 48").unwrap(),
        &[10],
    );
}

#[test]
fn a_second_analyser_is_kept_apart() {
    let mixed = "i2c-1: Address write: 5D\ni2c-1: Data write: 05\ni2c-2: Data write: 77\ni2c-1: Address write: 5D\n\
                 i2c-2: Data write: 78\neeprom24xx-1: Byte write\ni2c-1: Data write: 06\ni2c-1: Data write: 80\n";
    reads(mixed, "5d w 05, 5d w 06 80", &[3]);
}

#[test]
fn logic_2_may_have_dates_and_characters() {
    let table = r#"name,type,start_time,duration,"data","ack","address","read"
"Tuner, rear","address",2024-03-01T10:00:59.500000000+02:00,0.0001,,true,"]",false
"UART","data",2024-03-01T10:00:59.550000000+02:00,0.0001,"x",,,
"Tuner, rear","data",2024-03-01T10:00:59.600000000+02:00,0.0001,"\x05",true,,
"Tuner, rear","data",2024-03-01T10:00:59.700000000+02:00,0.0001," ",true,,
"Tuner, rear","data",2024-03-01T10:00:59.800000000+02:00,0.0001,"7",true,,
"Tuner, rear","address",2024-03-01T10:01:01.000000000+02:00,0.0001,,true,"]",true
"#;
    reads(table, "5d w 05 20 37, 5d r", &[]);
    assert_eq!(hear(table).transfers[1].time, Some(1.5));
}

#[test]
fn every_option_of_the_bus_pirate_reads_the_same() {
    for log in [
        "[ W[0x44]+ [0x00]+ [0x3F]+ [0x01]-]\n",
        "[ 0x[88] 0x[00] 0x[3F] 0x[01-]]\n",
        "[ W[0x44] 0x[00] 0x[3F] 0x[01-]]\n",
        " 0x88+ 0x00+ 0x3F+ 0x01-\n",
        "Quiet mode enabled\n 0x88 0x00 0x3F 0x01-\n",
        "[0x88+0x00+\n0x3F+0x01-]I2C>",
    ] {
        reads(log, "44 w 00 3f !01", &[]);
    }
    let heard = hear("[0xBA+0x05+0x40+]".repeat(70_000));
    assert_eq!((heard.transfers.len(), heard.damaged.len()), (70_000, 0));
}

#[test]
fn the_width_of_addresses_comes_from_evidence() {
    let writes = |addresses: &[&str], register: &str| -> String {
        addresses
            .iter()
            .map(|address| {
                decoded(
                    "i2c",
                    &format!("Address write: {address};Data write: {register}"),
                )
            })
            .collect()
    };
    reads(&writes(&["24"], "00"), "12 w 00", &[]);
    reads(&writes(&["44"], "00"), "44 w 00", &[]);
    reads(&writes(&["46"], "00"), "46 w 00", &[]);
    reads(&writes(&["44", "A0"], "00"), "22 w 00, 50 w 00", &[]);
    reads(&writes(&["24", "51"], "00"), "24 w 00, 51 w 00", &[]);
    reads(
        &decoded("i2c", "Address write: 34;Address read: 35"),
        "1a w, 1a r",
        &[],
    );
    refuses(&writes(&["24", "44"], "00"), "add --address-bits");
    refuses(&writes(&["24"], "70"), "does not fit that chip");
    refuses(
        &(writes(&["44"], "00").repeat(10_001) + &writes(&["A0"], "00")),
        "run it again with --address-bits 8",
    );
}

#[test]
fn three_wire_words_come_in_every_layout() {
    for lines in ["00 46;03 40", "46;340", "00;46;00 46;03;40;03 40"] {
        reads(&decoded("spi", lines), "word 00 46, word 03 40", &[]);
    }
    reads(
        &decoded("spi", "03;40;04;4;05;41;06"),
        "word 03 40, word 05 41",
        &[4, 7],
    );
    reads(&decoded("spi", "03 40;03;03 40 00"), "word 03 40", &[3, 2]);
    reads(
        "50-90 SPI: MOSI data: 40\n5-45 SPI: MISO data: FF\n5-45 SPI: MOSI data: 03\n",
        "word 03 40",
        &[],
    );
    refuses(&decoded("spi", "00;03;00;40;00;10;00;00"), "MISO");
    refuses(&decoded("spi", "46;47;48;49"), "do not pair up");
}

#[test]
fn endless_input_is_refused_or_bounded() {
    for byte in [b'\n', b'x', 0, b']'] {
        assert!(Heard::from(io::repeat(byte)).failure.contains("sample"));
    }
    refuses(
        &(sample("sigrok.txt") + &"junk\n".repeat(1001)),
        "lines in a row",
    );
    let heard = hear(
        decoded("i2c", "Address write: 5D")
            + &decoded("i2c", "Data write: 00").repeat(2 * LONGEST_TRANSFER),
    );
    assert_eq!(
        (heard.transfers[0].bytes.len(), heard.damaged),
        (LONGEST_TRANSFER, vec![LONGEST_TRANSFER + 2])
    );
}
