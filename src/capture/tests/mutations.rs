//! Damaged samples.

use proptest::prelude::*;

use super::*;

fn any_sample() -> impl Strategy<Value = String> {
    prop::sample::select([&SAMPLES[..], &["trace.txt", "sigrok-3-wire.txt"]].concat())
        .prop_map(sample)
}

proptest! {
    #![proptest_config(crate::testing::cases())]

    #[test]
    fn no_mutation_breaks_a_reader(
        text in prop_oneof![8 => any_sample(), 3 => prop::sample::select(&["i2cset.sh", "substitutions.sh", "logic2-terminal.txt", "linux-trace.txt"]).prop_map(sample)],
        edits in prop::collection::vec((any::<prop::sample::Index>(), 0..6usize, "[\\[\\]\"',;:@#$()`=+\\\\ \n0-9xé²-]{0,4}|.{0,2}"), 1..12),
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
