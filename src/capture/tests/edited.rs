//! Exports that were cut, annotated or garbled, or that hold more than one bus.

use super::*;

#[test]
fn an_acknowledged_byte_is_not_the_last_of_a_read() {
    let export = "Time [s],Packet ID,Address,Data,Read/Write,ACK/NAK\n\
                  0.5,0,0x51,0x0A,Read,ACK\n0.504,0,0x51,0x0B,Read,ACK\n0.50409,0,0x51,0x0C,Read,NAK\n\
                  0.50418,0,0x51,0x0D,Read,NAK\n";
    reads(export, "51 r 0a 0b 0c, 51 r 0d", &[]);
}

#[test]
fn the_frame_after_an_overrun_is_kept() {
    for junk in ["0x", "0x0x30x", "0x4", "x", "0x41", "[0xBA+0x", "+-0"] {
        let heard = hear(format!(
            "[0xBA+0x06+0x88+]{junk}[0xBA+0x07+0x41+][0xBA+0x0B+0x30+]"
        ));
        let chip = Some(0x5D);
        assert_eq!(
            heard.stores(),
            [(chip, 6, 0x88), (chip, 7, 0x41), (chip, 11, 0x30)],
            "{junk}"
        );
        assert_eq!(heard.damaged, [1], "{junk}");
    }
}

#[test]
fn a_comment_may_stand_anywhere() {
    for name in SAMPLES {
        for comment in ["// contrast, then 0x09", "# dark", "\"// saved again\",,,"] {
            reads(
                &sample(name).replace('\n', &format!("\n{comment}\n")),
                TRAFFIC,
                &[],
            );
        }
    }
    reads(
        &sample("logic1-hex.csv").replace("0x40 + ACK", "0x40 + ACK // contrast"),
        TRAFFIC,
        &[],
    );
}

#[test]
fn a_row_that_is_commented_out_does_not_shift_a_burst() {
    let rows = "0.1,I2C,Setup Write to [0x5D] + ACK\n0.2,I2C,0x0D + ACK\n#0.3,I2C,0x70 + ACK\n0.4,I2C,0x71 + ACK\n";
    reads(rows, "5d w 0d", &[3]);
}

#[test]
fn rows_with_a_fixed_order_need_no_header() {
    for name in [
        "logic1-hex.csv",
        "logic1-bytes.csv",
        "logic2-bytes.csv",
        "kingst-bytes.csv",
        "total-phase.csv",
    ] {
        assert_eq!(
            hear(sample(name).split_once('\n').unwrap().1).traffic(),
            TRAFFIC,
            "{name}"
        );
    }
    refuses(
        sample("logic2-table.csv").split_once('\n').unwrap().1,
        "lost its header row",
    );
}

#[test]
fn an_unknown_table_is_not_blamed_on_one_maker() {
    for header in [
        "Time[s],Channel 0,Channel 1\n",
        "Time [s],Packet ID,MOSI,MISO\n",
    ] {
        let failure = hear(header).failure;
        assert!(
            failure.contains("an analyser's export") && !failure.contains("Saleae"),
            "{failure}"
        );
    }
}

#[test]
fn the_chosen_chip_chooses_the_bus() {
    for two_buses in [
        "i2cset -y 3 0x70 0x04\ni2cset -y 4 0x50 0x00\ni2cset -y 4 0x5d 0x05 0x40\ni2cset -y 3 0x5d 0x05 0x41\n",
        "i2c-1: Address write: 70\ni2c-2: Address write: 50\ni2c-2: Data write: 00\n\
         i2c-2: Address write: 5D\ni2c-2: Data write: 05\ni2c-1: Data write: 04\ni2c-2: Data write: 40\n",
        "1,Tuner,Setup Write to [0xE0] + ACK\n2,Main,Setup Write to [0xA0] + ACK\n3,Main,0x00 + ACK\n\
         4,Main,Setup Write to [0xBA] + ACK\n5,Main,0x05 + ACK\n6,Main,0x40 + ACK\n",
        "i2c_write: i2c-3 #0 a=070 f=0000 l=1 [04]\ni2c_write: i2c-4 #0 a=050 f=0000 l=1 [00]\n\
         i2c_write: i2c-4 #0 a=05d f=0000 l=2 [05-40]\n",
    ] {
        let heard = Heard::with_chip(two_buses);
        assert_eq!(
            (heard.traffic().as_str(), &heard.damaged[..]),
            ("50 w 00, 5d w 05 40", &[1][..]),
            "{two_buses}"
        );
        assert!(hear(two_buses).traffic().starts_with("70 w"), "{two_buses}");
    }
}

#[test]
fn the_terminal_of_logic_2_tells_only_the_answer_to_an_address() {
    let text = sample("logic2-terminal.txt");
    reads(&text, "5d w 05 40, 5d r c4, 50 w 22 2c 37, 44 w", &[]);
    let answers: Vec<_> = hear(&text)
        .transfers
        .iter()
        .map(|transfer| transfer.acked)
        .collect();
    assert_eq!(answers, [None, Some(true), None, Some(false)]);
    reads(
        "write to 0x5D nak data: 0x05 0x40\nwrite to 0x5D ack data: 0x05 0x4\nwrite to 93 ack data: 5 64\nwrite to 0x5D ack data:\n",
        "5d w !05 !40",
        &[2, 3, 4],
    );
}
