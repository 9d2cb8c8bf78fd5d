//! Text that both the help and the manual page have.

pub const VALUES: &str = "A value is a code (64, 0x40, 40h, 0b1000000), a name (on, pal), a share \
of the range (50%), or a figure with its unit (-10deg, +1.5dB). A bare number is always a code.";

pub const EXIT_CODES: [(&str, &str); 7] = [
    ("0", "done, or passed"),
    (
        "1",
        "a measurement failed, or a comparison found a difference",
    ),
    (
        "2",
        "the command, a value or a file is wrong; nothing was sent",
    ),
    (
        "3",
        "the adapter, the meter or the state folder is busy or does not work",
    ),
    ("4", "the chip did not answer, or the bus has a fault"),
    ("5", "a guard refused; nothing was sent"),
    (
        "128+N",
        "signal N stopped it; temporary settings were put back first",
    ),
];
