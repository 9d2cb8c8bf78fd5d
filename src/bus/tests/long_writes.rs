//! Writes of more than one register, as an EEPROM takes them.

use super::*;

fn long_write(length: usize) -> (Transfer, Vec<Event>) {
    let bytes: Vec<u8> = (0..length).map(|index| (index * 3 + 0x81) as u8).collect();
    let mut events = vec![Start, Byte(0xBA, true)];
    events.extend(bytes.iter().map(|byte| Byte(*byte, true)));
    events.push(Stop);
    let address = ADDRESS;
    (Transfer::Write { address, bytes }, events)
}

#[test]
fn a_page_arrives_whole_between_one_start_and_one_stop() {
    for length in [1, 3, 4, 18, 62, 63, 64, 130, 258] {
        for (mut bus, cable) in each(Wiring::I2c) {
            let (transfer, events) = long_write(length);
            bus.transfer(&transfer).unwrap();
            assert_eq!(cable.wires().events, events);
        }
    }
}

#[test]
fn no_data_follows_a_refused_address_or_sub_address() {
    for (position, reach) in [(0, Reach::Nothing), (1, Reach::Unknown)] {
        for (mut bus, cable) in each(Wiring::I2c) {
            cable.wires().listens_on = true;
            cable.wires().refused = Some(position);
            let fault = bus.transfer(&long_write(130).0).unwrap_err();
            assert_eq!((fault.error.kind, fault.reach), (Kind::NoAck, reach));
            let events = cable.wires().events.clone();
            assert!(!events.contains(&Byte(0x84, true)), "{events:?}");
            assert_eq!(events.last(), Some(&Stop));
            bus.check_lines().unwrap().unwrap();
        }
    }
}

#[test]
fn a_byte_refused_in_the_middle_of_a_page_is_a_fault() {
    for position in [2, 3, 70, 130] {
        for (mut bus, cable) in each(Wiring::I2c) {
            cable.wires().refused = Some(position);
            let fault = bus.transfer(&long_write(130).0).unwrap_err();
            assert_eq!(
                (fault.error.kind, fault.reach),
                (Kind::NoAck, Reach::Unknown)
            );
            assert_eq!(cable.wires().events.last(), Some(&Stop));
        }
    }
}

#[test]
fn a_stuck_sda_does_not_pass_for_a_written_page() {
    for (mut bus, cable) in each(Wiring::I2c) {
        cable.wires().held_for = u32::MAX;
        let fault = bus.transfer(&long_write(18).0).unwrap_err();
        assert_eq!(fault.error.kind, Kind::BusFault);
    }
}

#[test]
fn a_write_that_is_too_long_is_not_sent() {
    for (mut bus, cable) in each(Wiring::I2c) {
        let (transfer, _) = long_write(bus.longest_write() + 1);
        assert_eq!(bus.transfer(&transfer).unwrap_err().reach, Reach::Nothing);
        assert_eq!(cable.wires().events, []);
    }
}
