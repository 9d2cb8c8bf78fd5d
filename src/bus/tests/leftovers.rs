//! A Bus Pirate that another program has left in the middle of a command.

use super::models::Mode;
use super::*;
use crate::bus::Upset;
use crate::bus::pipe::Pipe;

/// With its supply on, after it has had these bytes and its answers have been lost.
fn left(mode: Mode, bytes: &[u8]) -> Cable<Pirate> {
    let cable = Cable::to(Pirate::left_in(mode));
    let settings: &[u8] = match mode {
        Mode::Spi => &[0x49, 0x62, 0x8A],
        _ => &[0x49, 0x61],
    };
    for byte in [settings, bytes].concat() {
        cable.plug().send(&[byte]).unwrap();
    }
    cable.far_end().replies.clear();
    cable
}

fn open(cable: &Cable<Pirate>, wiring: Wiring) -> Box<dyn Bus> {
    let (extras, state) = (Extras::default(), tempfile::tempdir().unwrap());
    buspirate::drive(cable.plug(), "buspirate", wiring, extras, state.path()).unwrap()
}

#[test]
fn an_unfinished_write_of_any_length_is_noticed_and_keeps_the_supply() {
    for count in 2..16 {
        for refused in [None, Some(0), Some(2)] {
            let cable = left(Mode::I2c, &[0x02, 0x10 | count, 0xBA, 0x13]);
            cable.wires().refused = refused;
            let mut bus = open(&cable, Wiring::I2c);
            assert_eq!(bus.upsets(), [Upset::StrayBytes]);
            assert!(cable.model.borrow().has_power);
            // A STOP straight after the data would make an EEPROM store it.
            assert!(cable.wires().events.ends_with(&[Start, Stop]));

            cable.wires().refused = None;
            bus.transfer(&write()).unwrap();
            assert!(cable.wires().events.ends_with(&WRITTEN));
            assert_eq!(open(&cable, Wiring::I2c).upsets(), []);
        }
    }
}

#[test]
fn an_unfinished_word_is_noticed_whatever_the_input_pin_gives() {
    for miso in [0x00, 0xFF, b'S', b'a'] {
        for wiring in [Wiring::ThreeWire, Wiring::I2c] {
            let cable = left(Mode::Spi, &[0x02, 0x11, 0x03]);
            cable.model.borrow_mut().miso = miso;
            assert_eq!(open(&cable, wiring).upsets(), [Upset::StrayBytes]);
        }
    }
}

#[test]
fn an_unfinished_write_then_read_is_noticed() {
    for count in [3, 4, 20] {
        let cable = left(Mode::I2c, &[0x08, 0, count, 0, 0, 0xBA, 0x13]);
        assert_eq!(open(&cable, Wiring::I2c).upsets(), [Upset::StrayBytes]);
        assert!(cable.wires().events.contains(&Byte(0x01, true)));
    }
}

#[test]
fn stray_bytes_are_reported_even_if_the_adapter_then_fails() {
    let cable = left(Mode::I2c, &[0x02, 0x13, 0xBA, 0x13]);
    let after_the_first_answer = cable.far_end().round_trips + 2;
    cable.far_end().failure = Some((after_the_first_answer, Failure::Unplugged));
    let mut bus = open(&cable, Wiring::I2c);
    assert_eq!(bus.upsets(), [Upset::StrayBytes]);
    assert_eq!(
        bus.transfer(&write()).unwrap_err().error.kind,
        Kind::Adapter
    );
}

#[test]
fn a_bus_pirate_between_commands_raises_no_alarm() {
    for mode in [Mode::Terminal, Mode::BitBang, Mode::I2c, Mode::Spi] {
        for wiring in [Wiring::I2c, Wiring::ThreeWire] {
            assert_eq!(open(&Cable::to(Pirate::left_in(mode)), wiring).upsets(), []);
        }
    }
    // Answers to the last program may still be on their way, and the terminal may ring its bell.
    for (mode, late) in [
        (Mode::I2c, &b"\x01\x00"[..]),
        (Mode::Terminal, b"\x07"),
        (Mode::Terminal, b"\r\nHiZ>"),
    ] {
        let cable = Cable::to(Pirate::left_in(mode));
        cable.far_end().replies.push_back(late.to_vec());
        assert_eq!(open(&cable, Wiring::I2c).upsets(), []);
    }
}
