//! Text that both the help and the manual page have.

pub const VALUES: &str = "A value is a code (64, 0x40, 40h, 0b1000000), a name (on, pal), a share \
of the range (50%), or a figure with its unit (-10deg, +1.5dB). A bare number is always a code.";

pub const EXIT_CODES: [(&str, &str); 7] = [
    ("0", "done, or passed"),
    ("1", "a measurement, --expect or diff came out otherwise"),
    ("2", "bad command, value or file; nothing was sent"),
    (
        "3",
        "the adapter, the meter or the state folder is unusable or busy",
    ),
    ("4", "the chip did not answer, or the bus faulted"),
    ("5", "a guard refused; nothing was sent"),
    (
        "128+N",
        "interrupted by signal N, after temporary settings were put back",
    ),
];
