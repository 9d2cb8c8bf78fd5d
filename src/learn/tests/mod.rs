mod chassis;

use fastrand::Rng;

use super::*;
use crate::eeprom::Image;
use crate::profile::{Checksum, ChecksumKind, Patch, Place};
use crate::testing::{chip, scaled, seed};
use chassis::Chassis;

fn differ_in_padding(one: &Checksum, other: &Checksum, start_ups: &[StartUp]) -> bool {
    let is_blank = |at: usize| {
        start_ups
            .iter()
            .all(|start_up| matches!(start_up.image.get(at), Some(0x00 | 0xFF)))
    };
    let mut all = one.over.clone().chain(other.over.clone());
    one.at == other.at
        && all.all(|at| one.over.contains(&at) == other.over.contains(&at) || is_blank(at))
}

#[test]
fn nothing_is_claimed_that_the_chassis_does_not_have() {
    let (chip, mut random) = (chip("m61206"), Rng::with_seed(seed()));
    let (mut right, mut wrong, mut sums) = (0, Vec::new(), 0);
    for case in 0..scaled(300) {
        let chassis = Chassis::invent(&chip, &mut random, false);
        let (sets, changes) =
            [(2, 0), (3, 0), (5, 0), (9, 0), (1, 2), (1, 14), (3, 2)][case as usize % 7];
        let start_ups = chassis.start_ups(&mut random, sets, changes);
        let layout = learn(&chip, &start_ups);
        for finding in &layout.findings {
            let Verdict::Placed { place, chance } = &finding.verdict else {
                continue;
            };
            let setting = chassis
                .settings
                .iter()
                .find(|setting| setting.field.name == finding.field.name);
            if setting.is_some_and(|setting| setting.places == [place.clone()]) {
                right += 1;
            } else {
                wrong.push(format!(
                    "case {case}: {} at {place}, {:?}, {chance}",
                    finding.field.name, finding.codes
                ));
            }
        }
        for checksum in &layout.checksums.found {
            let is_it = |own: &Checksum| {
                own == checksum
                    || (layout.checksums.ends_in_padding
                        && differ_in_padding(own, checksum, &start_ups))
            };
            if chassis.seed == 0 && chassis.checksum.as_ref().is_some_and(is_it) {
                sums += 1;
            } else {
                wrong.push(format!(
                    "case {case}: {checksum}, not {:?} + {}",
                    chassis.checksum, chassis.seed
                ));
            }
        }
    }
    println!("{right} places and {sums} checksums right; wrong: {wrong:#?}");
    // No test of evidence is never wrong. In the usual run, this allows none.
    assert!(wrong.len() <= (right + sums) / 1000, "{wrong:#?}");
    assert!(right > 40 && sums > 10);
}

#[test]
fn eight_sets_give_the_whole_layout() {
    let (chip, mut random) = (chip("m61206"), Rng::with_seed(seed()));
    for _ in 0..scaled(20) {
        let chassis = Chassis::invent(&chip, &mut random, true);
        let start_ups = chassis.start_ups(&mut random, 8, 0);
        let layout = learn(&chip, &start_ups);
        for setting in &chassis.settings {
            assert_eq!(
                place_of(&layout, &setting.field.name),
                setting.places.first()
            );
        }
        assert_eq!(layout.checksums.found, Vec::from_iter(chassis.checksum));
        assert!(layout.checksums.is_conclusive && layout.checksums.candidates.is_empty());
    }
}

fn verdict_of<'a>(layout: &'a Layout, field: &str) -> &'a Verdict {
    &layout
        .findings
        .iter()
        .find(|finding| finding.field.name == field)
        .unwrap()
        .verdict
}

fn place_of<'a>(layout: &'a Layout, field: &str) -> Option<&'a Place> {
    match verdict_of(layout, field) {
        Verdict::Placed { place, .. } => Some(place),
        Verdict::Open { .. } => None,
    }
}

const VALUES: [u8; 6] = [0x81, 0x35, 0xC7, 0x5A, 0xEE, 0x10];
const OTHERS: [u8; 6] = [0x3C, 0xD2, 0x09, 0x77, 0xA4, 0x6B];

/// Six sets, from what each has in its EEPROM and sends to its registers.
fn sets(of: impl Fn(u8, u8) -> (Vec<u8>, Vec<(u8, u8)>)) -> Vec<StartUp> {
    let one = |index: usize| {
        let (bytes, registers) = of(VALUES[index], OTHERS[index]);
        StartUp {
            name: format!("set {index}"),
            image: Image::of_bytes(&bytes),
            registers: Patch::of_bytes(registers),
        }
    };
    (0..VALUES.len()).map(one).collect()
}

#[track_caller]
fn assert_open(start_ups: &[StartUp], doubt: Doubt, candidates: &[&str]) {
    let candidates = candidates
        .iter()
        .map(|text| Place::parse(text).unwrap())
        .collect();
    let chip = chip("m61206");
    assert_eq!(
        *verdict_of(&learn(&chip, start_ups), "brightness"),
        Verdict::Open { doubt, candidates }
    );
}

#[test]
fn each_doubt_is_named() {
    let plain = || sets(|value, other| (vec![other, value], vec![(0x0A, value)]));
    assert_open(&plain()[..1], Doubt::NeverVaried, &["01"]);
    assert_open(
        &sets(|value, _| (vec![value % 4], vec![(0x0A, value % 4)]))[..3],
        Doubt::Chance,
        &["00"],
    );
    assert_open(
        &sets(|value, _| (vec![value, value], vec![(0x0A, value)])),
        Doubt::Copies,
        &["00", "01"],
    );
    assert_open(
        &sets(|value, _| (vec![value], vec![(0x0A, value + 1)])),
        Doubt::NoFit,
        &[],
    );
    let shared = sets(|value, _| (vec![value], vec![(0x0A, value), (0x0D, value)]));
    assert_open(&shared, Doubt::SharedWith("cutoff-r".to_owned()), &["00"]);

    let mut start_ups = plain();
    start_ups[2].registers = Patch::of_bytes([(0x0A, 0x80)]);
    assert_open(&start_ups, Doubt::Contradicted("set 2".to_owned()), &["01"]);
    start_ups[2].registers = Patch::default();
    assert_open(&start_ups, Doubt::NotWrittenIn("set 2".to_owned()), &[]);
    let mut start_ups = sets(|value, _| (vec![value, value], vec![(0x0A, value)]));
    start_ups[4].image.set(0, None);
    assert_open(
        &start_ups,
        Doubt::NotReadIn("set 4".to_owned()),
        &["01", "00"],
    );
}

#[test]
fn a_split_field_is_found_in_one_piece_or_in_two() {
    let chip = chip("m61206");
    let (mut random, mut together, mut apart) = (Rng::with_seed(1), Vec::new(), Vec::new());
    for _ in 0..30 {
        let (code, noise) = (random.u8(..32), random.u8(..));
        let (high, low) = (code >> 4 << 7, code << 4);
        for (start_ups, bytes) in [
            (&mut together, [noise, code << 1]),
            (&mut apart, [low, high | noise >> 1]),
        ] {
            let registers = Patch::of_bytes([(0x15, high), (0x09, low)]);
            start_ups.push(StartUp {
                name: String::new(),
                image: Image::of_bytes(&bytes),
                registers,
            });
        }
    }
    assert_eq!(
        place_of(&learn(&chip, &together), "h-phase")
            .unwrap()
            .to_string(),
        "01[5:1]"
    );
    assert_eq!(
        place_of(&learn(&chip, &apart), "h-phase")
            .unwrap()
            .to_string(),
        "01[7]+00[7:4]"
    );
}

#[test]
fn only_what_never_varied_is_a_default() {
    let start_ups = sets(|value, _| (vec![], vec![(0x05, 0x80 | (value % 8)), (0x06, 0x88)]));
    let chip = chip("m61206");
    let defaults = learn(&chip, &start_ups).defaults;
    let listed: Vec<_> = defaults
        .iter()
        .map(|fixed| (fixed.bits.as_str(), fixed.code))
        .collect();
    assert_eq!(listed, [("05[7]", 1), ("06", 0x88)]);
}

#[test]
fn a_checksum_needs_firm_ends_and_is_no_copy() {
    let checksums =
        |of: fn(u8, u8) -> Vec<u8>| checksums::find(&sets(|a, b| (of(a, b), vec![])), &[]);
    let sum = |over, at| Checksum {
        kind: ChecksumKind::Sum,
        over,
        at,
    };
    assert_eq!(
        checksums(|a, b| vec![a, 1, b, a.wrapping_add(b).wrapping_add(1)]).found,
        [sum(0..=2, 3)]
    );

    let padded = checksums(|a, b| vec![0, a, b, 0, a.wrapping_add(b)]);
    assert_eq!(
        (padded.found, padded.ends_in_padding),
        (vec![sum(0..=3, 4)], true)
    );
    let by_luck = checksums(|a, b| vec![3, 7, a, b, a.wrapping_add(b).wrapping_add(7)]);
    assert_eq!(
        (by_luck.found, by_luck.candidates),
        (vec![], vec![sum(1..=3, 4)])
    );
    let seeded = checksums(|a, b| vec![a, b, a.wrapping_add(b).wrapping_add(0x55)]);
    assert_eq!((seeded.found, seeded.unexplained), (vec![], vec![2]));
    let copies = checksums(|a, b| vec![a, b, a, b]);
    assert_eq!((copies.found, copies.candidates), (vec![], vec![]));
}
