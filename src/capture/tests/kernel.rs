//! Linux's trace. The lines follow the formats in its `include/trace/events/i2c.h` and `smbus.h`.

use super::*;

#[test]
fn a_request_counts_once_and_as_its_result_says() {
    let text = sample("linux-trace.txt");
    reads(
        &text,
        "5d w 05 40, 50 w 22, 50 r 2c 37, 5d w !0a !10, 5d w 08 46",
        &[],
    );
    let heard = hear(text);
    assert_eq!(
        (heard.transfers[0].time, heard.transfers[0].acked),
        (Some(812.25), Some(true))
    );
}

#[test]
fn an_smbus_controller_gives_the_same_bytes() {
    let trace = "smbus_write: i2c-0 a=05d f=0000 c=5 BYTE_DATA l=1 [40]\n\
                 smbus_result: i2c-0 a=05d f=0000 c=5 BYTE_DATA wr res=0\n\
                 smbus_write: i2c-0 a=012 f=0000 c=0 I2C_BLOCK_DATA l=3 [02-11-22]\n\
                 smbus_result: i2c-0 a=012 f=0000 c=0 I2C_BLOCK_DATA wr res=0\n\
                 smbus_read: i2c-0 a=050 f=0000 c=e0 BYTE_DATA\n\
                 smbus_reply: i2c-0 a=050 f=0000 c=e0 BYTE_DATA l=1 [7b]\n\
                 smbus_result: i2c-0 a=050 f=0000 c=e0 BYTE_DATA rd res=0\n\
                 smbus_write: i2c-0 a=044 f=0000 c=1 BYTE l=0 []\n\
                 smbus_result: i2c-0 a=044 f=0000 c=1 BYTE wr res=-6\n";
    reads(
        trace,
        "5d w 05 40, 12 w 00 11 22, 50 w e0, 50 r 7b, 44 w !01",
        &[],
    );
}

#[test]
fn what_the_kernel_left_out_is_not_made_up() {
    let write = "i2c_write: i2c-1 #0 a=05d f=0000 l=2 [05-40]\n";
    assert_eq!(hear(write).transfers[0].acked, None);
    reads(
        &format!("{write}CPU:0 [LOST 31 EVENTS]\n"),
        "5d w !05 !40",
        &[2],
    );
    reads(
        &format!("i2c_write: i2c-1 #0 a=05d f=0000 l=3 [05-40]\n{write}"),
        "5d w 05 40",
        &[1],
    );
    reads(
        &format!("i2c_write: i2c-1 #0 a=05d f=0010 l=2 [05-41]\n{write}"),
        "5d w 05 40",
        &[1],
    );
    let long = hear(format!(
        "i2c_write: i2c-1 #0 a=050 f=0000 l=66 [{}]\n",
        ["00"; 64].join("-")
    ));
    assert!(long.transfers[0].is_cut_short);
}
