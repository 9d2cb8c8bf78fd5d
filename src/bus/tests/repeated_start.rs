//! A write and then a read, with no STOP between them.

use super::*;

fn write_read(bytes: &[u8], length: usize) -> Transfer {
    Transfer::WriteRead {
        address: ADDRESS,
        bytes: bytes.to_vec(),
        length,
    }
}

fn memory(length: usize) -> Vec<u8> {
    (0..length)
        .map(|index| (index * 7 + index / 256) as u8)
        .collect()
}

#[test]
fn it_is_shown_as_i2ctransfer_takes_it() {
    assert_eq!(
        write_read(&[0x01, 0xF0], 16).to_string(),
        "w2@0x5d 0x01 0xf0 r16"
    );
}

#[test]
fn only_a_start_comes_between_and_only_the_last_byte_is_refused() {
    for written in [&[0x40][..], &[0x01, 0x87]] {
        for length in [1, 2, 3, 32, 33, 128, 129, 512] {
            for (mut bus, cable) in each(Wiring::I2c) {
                let length = length.min(bus.longest_read_after(written.len()).unwrap());
                cable.wires().memory = Some(memory(length));
                assert_eq!(
                    bus.transfer(&write_read(written, length)).unwrap(),
                    memory(length)
                );

                let mut events = vec![Start, Byte(0xBA, true)];
                events.extend(written.iter().map(|byte| Byte(*byte, true)));
                events.extend([Start, Byte(0xBB, true)]);
                for (index, byte) in memory(length).into_iter().enumerate() {
                    events.push(Byte(byte, index + 1 < length));
                }
                events.push(Stop);
                assert_eq!(cable.wires().events, events);
            }
        }
    }
}

#[test]
fn a_block_of_256_bytes_takes_few_round_trips() {
    for ((mut bus, cable), trips) in each(Wiring::I2c).zip([1, 1, 7]) {
        let before = cable.far_end().round_trips;
        bus.transfer(&write_read(&[0], 256)).unwrap();
        assert_eq!(cable.far_end().round_trips - before, trips);
    }
}

#[test]
fn a_refusal_gives_no_bytes_and_ends_in_stop() {
    for position in 0..3 {
        for (mut bus, cable) in each(Wiring::I2c) {
            cable.wires().refused = Some(position);
            let fault = bus.transfer(&write_read(&[1, 2], 4)).unwrap_err();
            assert_eq!(fault.error.kind, Kind::NoAck);
            assert_eq!(fault.reach == Reach::Nothing, position == 0);
            assert_eq!(cable.wires().events.last(), Some(&Stop));
        }
    }
}

/// A small EEPROM takes a second address byte for data, and would store it at such a STOP.
#[test]
fn no_failure_of_the_adapter_puts_a_stop_after_the_last_written_byte() {
    for open in ADAPTERS {
        for trip in 1..8 {
            for failure in [Failure::Short, Failure::Silent, Failure::Unplugged] {
                let (mut bus, cable) = open(Wiring::I2c);
                let before = cable.far_end().round_trips;
                cable.far_end().failure = Some((before + trip, failure));
                let outcome = bus.transfer(&write_read(&[1, 2], 2));
                assert!(outcome.is_err() || outcome.unwrap() == STATUS);
                let events = cable.wires().events.clone();
                if let Some(last) = events.iter().position(|event| *event == Byte(2, true)) {
                    assert_eq!(events.get(last + 1), Some(&Start), "{trip} {failure:?}");
                }
            }
        }
    }
}

#[test]
fn what_an_adapter_does_not_promise_is_not_sent() {
    for (mut bus, cable) in each(Wiring::I2c) {
        let too_long = bus.longest_read_after(2).unwrap() + 1;
        for transfer in [
            write_read(&[1, 2], too_long),
            write_read(&[1, 2], 0),
            write_read(&[], 1),
        ] {
            assert_eq!(bus.transfer(&transfer).unwrap_err().reach, Reach::Nothing);
        }
        assert_eq!(cable.wires().events, []);
    }
    for (bus, _) in each(Wiring::ThreeWire) {
        assert_eq!(bus.longest_read_after(1), None);
    }
}
