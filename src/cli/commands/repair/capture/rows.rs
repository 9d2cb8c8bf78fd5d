//! One transfer as a line of text, or of JSON.

use std::fmt::Write;

use super::explain::{Parts, push_hex};
use crate::capture::{Direction, Transfer};

/// `write!` is several times slower.
fn push_number(out: &mut String, number: usize) {
    if number >= 10 {
        push_number(out, number / 10);
    }
    out.push(char::from(b'0' + (number % 10) as u8));
}

pub fn push_json(out: &mut String, transfer: &Transfer, label: &str, parts: &Parts) {
    let is_read = transfer.direction == Direction::Read;
    match transfer.time {
        Some(time) => _ = write!(out, "{{\"time\":{time:?},\"address\":"),
        None => out.push_str("{\"time\":null,\"address\":"),
    }
    match transfer.address {
        Some(address) => push_number(out, address.into()),
        None => out.push_str("null"),
    }
    out.push_str(if is_read {
        ",\"direction\":\"read\",\"bytes\":["
    } else {
        ",\"direction\":\"write\",\"bytes\":["
    });
    for (index, byte) in transfer.bytes.iter().enumerate() {
        if index > 0 {
            out.push(',');
        }
        push_number(out, usize::from(*byte));
    }
    out.push_str(match transfer.acked {
        Some(true) => "],\"acked\":true",
        Some(false) => "],\"acked\":false",
        None => "],\"acked\":null",
    });
    out.push_str(label);
    let mut object =
        |opening, members: &str| out.extend([opening, members.get(1..).unwrap_or(""), "}"]);
    object(
        if is_read {
            ",\"fields\":{},\"status\":{"
        } else {
            ",\"fields\":{"
        },
        &parts.whole,
    );
    for (opening, members) in [
        (",\"partial\":{", &parts.partial),
        (",\"unnamed\":{", &parts.unnamed),
    ] {
        if !members.is_empty() {
            object(opening, members);
        }
    }
    for (key, number) in [
        (",\"length\":", transfer.length),
        (",\"mask\":", transfer.mask.map(usize::from)),
    ] {
        if let Some(number) = number {
            out.push_str(key);
            push_number(out, number);
        }
    }
    out.push_str(if transfer.is_cut_short {
        ",\"cut_short\":true}\n"
    } else {
        "}\n"
    });
}

pub fn push_text(out: &mut String, transfer: &Transfer, label: &str, parts: &Parts) {
    if let Some(time) = transfer.time {
        let _ = write!(out, "{time:10.6}  ");
    }
    match transfer.address {
        Some(address) => {
            out.push_str("0x");
            push_hex(out, address);
            out.push_str(if transfer.direction == Direction::Read {
                " read "
            } else {
                " write"
            });
        }
        None => out.push_str("word"),
    }
    // With its prefix, since `write` and `decode` take a bare 40 as decimal.
    for byte in &transfer.bytes {
        out.push_str(" 0x");
        push_hex(out, *byte);
    }
    if let Some(length) = transfer.length {
        out.push_str(" (length ");
        push_number(out, length);
        out.push(')');
    }
    if let Some(mask) = transfer.mask {
        let _ = write!(out, " (mask {mask:#04x})");
    }
    match transfer.acked {
        Some(false) => out.push_str(" (refused)"),
        _ if transfer.is_cut_short => out.push_str(" (cut short)"),
        _ if transfer.accepted < transfer.bytes.len() => out.push_str(" (ACK missing)"),
        _ => {}
    }
    out.push_str(label);
    if let Some(items) = parts.whole.strip_prefix(',') {
        out.extend([":", items]);
    }
    if out.ends_with(' ') {
        out.pop();
    }
    out.push('\n');
}
