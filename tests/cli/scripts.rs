//! `run`.

use crate::bench::Bench;

#[test]
fn the_whole_file_is_checked_before_anything_is_sent() {
    let bench = Bench::new();
    let lines = [
        "m61206 init",
        "m61206 set contrast 200",
        "",
        "m61206 sett",
        "m61206 load absent",
        "run other",
        "wait long",
        "set 'x",
        "m61206 tune",
    ];
    bench.write("s", lines.join("\n"));
    let ran = bench.refused("run s", 2);
    let numbers: Vec<&str> = ran
        .err
        .trim_start_matches("error: ")
        .lines()
        .filter_map(|line| line.strip_prefix("s:")?.split(':').next())
        .collect();
    assert_eq!(numbers, ["2", "4", "5", "6", "7", "8", "9"], "{}", ran.err);
}

#[test]
fn lines_take_comments_quotes_options_and_files_that_earlier_lines_save() {
    let script = "# A remark\r\ntvchip m61206 set 'Cut Off(R)' 1 tint -45deg  # another\r\nm61206 save p\r\nwait 1ms\r\n--bus sim:2 m61206 load ./p\r\n";
    let bench = Bench::new();
    bench.write(
        "s",
        [0xFF, 0xFE]
            .into_iter()
            .chain(script.encode_utf16().flat_map(u16::to_le_bytes))
            .collect::<Vec<u8>>(),
    );
    assert_eq!(
        bench.sent("run s"),
        ["w2@0x5d 0x07 0x00", "w2@0x5d 0x0d 0x01"].repeat(2)
    );
    assert_eq!(bench.registers("sim:2", "m61206")[0x0D], 1);
}

#[test]
fn it_stops_at_the_first_failure_unless_told_to_go_on() {
    let script = "m61206 status --expect h-lock=true\nm61206 set contrast 1\nm61206 set v-shift 1\nm61206 set color 2\n";
    let ran = Bench::new()
        .piped("run - --trace", script)
        .exits(1)
        .says("standard input:1");
    assert_eq!(ran.transfers(), ["r1@0x5d"]);

    let bench = Bench::new();
    let ran = bench
        .piped("run - --trace --keep-going --record r", script)
        .exits(5)
        .says("standard input:3")
        .says("2 lines");
    assert_eq!(
        ran.transfers(),
        ["r1@0x5d", "w2@0x5d 0x05 0x01", "w2@0x5d 0x08 0x02"]
    );
    assert!(
        bench
            .read("r")
            .lines()
            .zip([r#""result":"fail""#, r#""result":"aborted""#])
            .all(|(record, result)| record.contains(result))
    );
    assert_eq!(bench.json("report r")["failed"], 1);
}

#[test]
fn a_dry_run_carries_the_shadow_from_line_to_line() {
    let ran = Bench::new()
        .piped(
            "run - --dry-run",
            "m61206 set rgb-clip-off on\nm61206 set contrast 1\n",
        )
        .exits(0);
    assert_eq!(ran.out, "w2@0x5d 0x05 0xc0\nw2@0x5d 0x05 0x81\n");
}

#[test]
fn a_misspelt_serial_is_refused_and_a_file_named_twice_counts_once() {
    let bench = Bench::initialised("m61206");
    for slip in ["{Serial}", "{sn}", "$SERIAL", "${serial}"] {
        bench.write("script", format!("m61206 save {slip}.toml\n"));
        bench
            .refused("run script --serial B1", 2)
            .says(&format!("{slip} is not replaced"));
    }
    bench.ok("m61206 check fH1 --serial B1 --record line.jsonl");
    assert_eq!(bench.json("report line.jsonl ./line.jsonl")["records"], 1);
}
