use std::io::{self, Cursor, Read};

use proptest::prelude::*;

use super::*;
use crate::profile::Catalog;

/// The same traffic in every format that shows acknowledges.
const SAMPLES: [&str; 15] = [
    "sigrok.txt",
    "pulseview.txt",
    "logic1-hex.csv",
    "logic1-decimal.csv",
    "logic1-binary.csv",
    "logic1-ascii.csv",
    "logic1-ascii-hex.csv",
    "logic1-bytes.csv",
    "logic2-bytes.csv",
    "logic2-table.csv",
    "i2cdriver.csv",
    "i2cdriver.txt",
    "total-phase.csv",
    "bus-pirate-3.txt",
    "bus-pirate-5.txt",
];
const TRAFFIC: &str = "5d w 05 40, 5d w 09 59, 5d r c4, 50 w 22 2c 37 20 0a, 5d w 05 40, 5d w 0a !10, 44 w, 5d w 05 48";

#[derive(Default)]
struct Heard {
    transfers: Vec<Transfer>,
    damaged: Vec<usize>,
    failure: String,
}

impl Sink for Heard {
    fn transfer(&mut self, transfer: &Transfer) {
        self.transfers.push(transfer.clone());
    }
    fn note(&mut self, _: &str) {}
    fn warn(&mut self, _: &str) {}
    fn damage(&mut self, line: usize, _: &str) {
        self.damaged.push(line);
    }
    fn wants_more(&mut self) -> bool {
        true
    }
    fn await_input(&mut self, _: Duration) -> bool {
        true
    }
}

impl Heard {
    fn from(source: impl Read + 'static) -> Self {
        thread_local!(static CHIPS: Chips = Chips::new(&Catalog::builtin().usable()));
        let mut heard = Self::default();
        let ended = CHIPS.with(|chips| {
            let settings = Settings {
                chips,
                address_bits: None,
                is_lsb_first: false,
                is_live: false,
            };
            read(
                Input::new("sample", source)?,
                Path::new("sample"),
                &settings,
                &mut heard,
            )
        });
        Self {
            failure: ended.err().map(|error| error.message).unwrap_or_default(),
            ..heard
        }
    }

    /// `!` marks a byte that is not applied.
    fn traffic(&self) -> String {
        let show = |transfer: &Transfer| {
            let way = if transfer.direction == Direction::Read {
                "r"
            } else {
                "w"
            };
            let head = transfer
                .address
                .map_or("word".to_owned(), |address| format!("{address:02x} {way}"));
            let mark = |index| if index < transfer.accepted { "" } else { "!" };
            transfer
                .bytes
                .iter()
                .enumerate()
                .fold(head, |text, (index, byte)| {
                    format!("{text} {}{byte:02x}", mark(index))
                })
        };
        self.transfers
            .iter()
            .map(show)
            .collect::<Vec<_>>()
            .join(", ")
    }

    /// Each address, register and value that is stored.
    fn stores(&self) -> Vec<(Option<u8>, u8, u8)> {
        let mut stores = Vec::new();
        for transfer in &self.transfers {
            let mut device = Device::new();
            device.apply(transfer);
            stores.extend(
                device
                    .written()
                    .iter()
                    .map(|(register, _)| (transfer.address, *register, device.byte(*register))),
            );
        }
        stores
    }
}

fn hear(text: impl AsRef<[u8]>) -> Heard {
    Heard::from(Cursor::new(text.as_ref().to_vec()))
}

fn sample(name: &str) -> String {
    std::fs::read_to_string(
        Path::new(env!("CARGO_MANIFEST_DIR"))
            .join("tests/samples/captures")
            .join(name),
    )
    .unwrap()
}

#[track_caller]
fn reads(text: &str, traffic: &str, damaged: &[usize]) {
    let heard = hear(text);
    assert_eq!(
        (
            heard.traffic().as_str(),
            &heard.damaged[..],
            heard.failure.as_str()
        ),
        (traffic, damaged, ""),
        "{text}"
    );
}

#[track_caller]
fn refuses(text: &str, cause: &str) {
    let failure = hear(text).failure;
    assert!(failure.contains(cause), "{failure:?}");
}

/// `;` ends a line.
fn decoded(decoder: &str, events: &str) -> String {
    events
        .split(';')
        .map(|event| format!("{decoder}-1: {event}\n"))
        .collect()
}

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
fn scripts_are_read_as_the_tools_would_and_never_guessed() {
    reads(
        &sample("i2cset.sh"),
        "5d w 05 40, 5d w 09 59, 5d w 07 80, 5d w 0d 70 71 72, 5d r",
        &[7],
    );
    reads(
        "i2cset -y 1 18 0 0x1234 w && /usr/sbin/i2cset -y 1 18 2 1 2 i >/dev/null 2>&1",
        "12 w 00 34 12, 12 w 02 01 02",
        &[],
    );
    reads(
        "i2ctransfer -y 1 w3@0x12 0 0xff= \\\n w3 1 0x00-\ni2cset -y 1 0x12 '3'",
        "12 w 00 ff ff, 12 w 01 00 ff, 12 w 03",
        &[],
    );
    let plain = "i2cset -y 1 0x44 0 1";
    for doubtful in [
        "i2cset -y 1 $CHIP 0 2",
        "i2cset -y 1 0x88 0 2",
        "i2cset -y 1 0x44 0 08",
        "i2cset -y 2 0x44 0 2",
        "ssh pi i2cset -y 1 0x44 0 2",
        "while true; do i2cset -y 1 0x44 0 2; done",
        "dim() { i2cset -y 1 0x44 0 2; }",
        "test -f x && i2cset -y 1 0x44 0 2",
        "i2ctransfer -y 1 w2@0x44 0 2 w2 1",
    ] {
        reads(
            &format!("{plain}\n{doubtful}\n# {plain}\necho {plain}\n{plain}"),
            "44 w 00 01, 44 w 00 01",
            &[2],
        );
    }
    reads(
        &format!(
            "for n in 1 2\ndo\n{plain}\ndone\ncat <<END\n{plain}\nEND\n{plain}\nexit\n{plain}"
        ),
        "44 w 00 01",
        &[3, 10],
    );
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

fn any_sample() -> impl Strategy<Value = String> {
    prop::sample::select([&SAMPLES[..], &["trace.txt", "sigrok-3-wire.txt"]].concat())
        .prop_map(sample)
}

proptest! {
    #![proptest_config(crate::testing::cases())]

    #[test]
    fn no_mutation_breaks_a_reader(
        text in prop_oneof![8 => any_sample(), 1 => Just(sample("i2cset.sh")), 1 => Just(sample("levels.vcd"))],
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, "[\\[\\]\"',;:@#+\\\\ \n0-9xé²-]{0,4}|.{0,2}"), 1..12),
    ) {
        let mut bytes = text.into_bytes();
        for (place, length, new) in edits {
            let start = place.index(bytes.len() + 1);
            bytes.splice(start..bytes.len().min(start + length), new.bytes());
        }
        let heard = hear(bytes);
        prop_assert!(!heard.transfers.is_empty() || !heard.failure.is_empty());
        for transfer in heard.transfers {
            prop_assert!(transfer.address.is_none_or(|address| address <= 0x7F) && transfer.accepted <= transfer.bytes.len());
        }
    }

    #[test]
    fn a_line_cut_short_stores_nothing_new(text in any_sample(), place in any::<prop::sample::Index>()) {
        let start = place.index(text.len());
        let end = text.as_bytes()[start..].iter().position(|byte| *byte == b'\n').map_or(text.len(), |length| start + length);
        let line_start = text.as_bytes()[..start].iter().rposition(|byte| *byte == b'\n').map_or(0, |at| at + 1);
        // A line that is gone altogether, or that has lost only its mark of refusal, leaves nothing to notice.
        if start <= line_start + 1 || text[line_start..end].contains("# failed") || &text.as_bytes()[start..end] == b"*" {
            return Ok(());
        }
        let (whole, cut) = (hear(&text).stores(), hear([&text.as_bytes()[..start], &text.as_bytes()[end..]].concat()));
        prop_assert!(cut.stores().iter().all(|store| whole.contains(store)), "{}", cut.traffic());
        prop_assert!(cut.stores().len() == whole.len() || !cut.damaged.is_empty() || !cut.failure.is_empty() || text.contains("]]"));
    }
}
