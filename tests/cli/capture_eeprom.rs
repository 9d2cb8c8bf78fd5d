//! `capture --part`.

use serde_json::json;

use crate::bench::Bench;
use crate::capture::with_sample;

#[test]
fn reads_and_writes_are_shown_with_their_addresses() {
    let bench = with_sample("eeprom.txt");
    let all = bench
        .ok("capture eeprom.txt --part 24c04 --json")
        .says("5 of the 512 bytes")
        .objects();
    let places: Vec<_> = all
        .iter()
        .map(|one| json!([one["eeprom"]["access"], one["eeprom"]["offset"]]))
        .collect();
    assert_eq!(
        json!(places),
        json!([
            ["read", null],
            ["address", 0xE0],
            ["read", 0xE0],
            [null, null],
            ["write", 0x132],
            ["none", null]
        ])
    );
    assert_eq!(all[3]["chip"], "m61206");
    let repeated = bench.read("eeprom.txt").repeat(3);
    let changes = bench
        .piped("capture - --part 24c04 --changes --json", repeated)
        .exits(0);
    assert_eq!(changes.objects().len(), 3);
}

#[test]
fn bytes_that_were_never_seen_stay_gaps() {
    let bench = with_sample("eeprom.txt");
    bench
        .ok("capture eeprom.txt --part 24c04 --save set.hex")
        .says("gaps");
    assert_eq!(
        bench.read("set.hex").split_whitespace().collect::<Vec<_>>(),
        [":0400E0004123800731", ":010132002AA2", ":00000001FF"]
    );
    bench
        .refused("capture eeprom.txt --part 24c04 --save set.bin", 2)
        .says("end the name with .hex");
    bench
        .refused("capture eeprom.txt --part 24c04 --save set.toml", 2)
        .says("leave --part out");
    bench
        .refused("capture eeprom.txt --part 24c64 --save wide.hex", 2)
        .says("24c16 or smaller");
    bench
        .refused(
            "capture eeprom.txt --part 24c04 --addr 0x54 --save other.hex",
            2,
        )
        .says("nothing to save");
    bench.ok("capture eeprom.txt --part 24c04 --save other.hex --dry-run");
    assert!(
        ["set.bin", "set.toml", "wide.hex", "other.hex"]
            .iter()
            .all(|name| !bench.path(name).exists())
    );
}

#[test]
fn a_whole_image_may_be_raw() {
    let (bench, image) = (Bench::new(), Vec::from_iter(128..=255_u8));
    let bytes: String = image.iter().map(|byte| format!("0x{byte:02X}+")).collect();
    bench.write("all.txt", format!("[0xA6+0x00+[0xA7+{bytes}]\n"));
    bench
        .ok("capture all.txt --part 24c01 --save set.bin")
        .says("at 0x53");
    assert_eq!(std::fs::read(bench.path("set.bin")).unwrap(), image);
    bench
        .piped(
            "capture - --part 24c01 --save live.bin",
            bench.read("all.txt"),
        )
        .exits(2)
        .says("a live capture");
}
