//! The FTDI, the CH341A and the Bus Pirate v3, as far as they turn commands into edges. They panic on a command that they do not know.

use super::wires::{Firmware, Wires};

pub trait Model {
    /// Returns the packets that answer.
    fn take(&mut self, bytes: &[u8], wires: &mut Wires) -> Vec<Vec<u8>>;

    fn request(&mut self, request: u8, _value: u16) {
        panic!("vendor request {request:#04x}");
    }

    /// What it sends when it has nothing to say.
    fn filler(&self) -> Vec<u8> {
        Vec::new()
    }
}

#[derive(Default)]
pub struct Mpsse {
    pub has_open_drain: bool,
    pub is_on_three_wires: bool,
    pub bit_modes: Vec<u16>,
    /// Whether it ever drove an I²C line high.
    pub has_pushed: bool,
    pub outputs: u8,
    levels: u8,
    open_drain: u8,
    half_period: u64,
    is_three_phase: bool,
}

impl Mpsse {
    pub fn new(has_open_drain: bool, is_on_three_wires: bool) -> Self {
        Self {
            has_open_drain,
            is_on_three_wires,
            ..Self::default()
        }
    }

    fn set(&mut self, levels: u8, wires: &mut Wires, nanoseconds: u64) {
        self.levels = levels;
        let is_high = |pin: u8| (levels | !self.outputs) >> pin & 1 == 1;
        if self.is_on_three_wires {
            assert_eq!(self.open_drain, 0, "three wires have no pull-ups");
            wires.drive_three_wire(is_high(0), is_high(1), is_high(3));
        } else {
            self.has_pushed |= levels & self.outputs & !self.open_drain != 0;
            wires.drive_i2c(is_high(0), is_high(1));
        }
        wires.wait(nanoseconds);
    }

    /// The bits that are not shifted in come back as ones.
    fn shift(&mut self, count: u8, out: Option<u8>, wires: &mut Wires) -> u8 {
        (0..count).fold(0xFF, |got, bit| {
            let levels = out.map_or(self.levels, |byte| {
                self.levels & !2 | (byte << bit) >> 7 << 1
            });
            self.set(levels, wires, self.half_period);
            self.set(levels | 1, wires, self.half_period);
            let level = wires.sda();
            self.set(
                levels,
                wires,
                if self.is_three_phase {
                    self.half_period
                } else {
                    0
                },
            );
            got << 1 | u8::from(level)
        })
    }
}

impl Model for Mpsse {
    fn take(&mut self, bytes: &[u8], wires: &mut Wires) -> Vec<Vec<u8>> {
        assert_eq!(self.bit_modes.last(), Some(&0x0200));
        assert_eq!(
            bytes.last(),
            Some(&0x87),
            "the reply would wait for the latency timer"
        );
        let (mut bytes, mut reply) = (bytes.iter().copied(), Vec::new());
        while let Some(opcode) = bytes.next() {
            let mut next = || bytes.next().unwrap();
            match opcode {
                0x80 => {
                    let levels = next();
                    self.outputs = next();
                    self.set(levels, wires, 150);
                }
                0x81 => reply.push(0xF8 | u8::from(wires.scl()) | if wires.sda() { 6 } else { 0 }),
                0x86 => {
                    self.half_period =
                        (u64::from(u16::from_le_bytes([next(), next()])) + 1) * 1000 / 60
                }
                0x8C | 0x8D => self.is_three_phase = opcode == 0x8C,
                0x9E if self.has_open_drain => self.open_drain = [next(), next()][0],
                0x85 | 0x87 | 0x8A | 0x97 => {}
                0xAA => reply.extend([0xFA, opcode]),
                0x11 => (0..=u16::from_le_bytes([next(), next()]))
                    .for_each(|_| _ = self.shift(8, Some(next()), wires)),
                0x13 => _ = self.shift(next() + 1, Some(next()), wires),
                0x22 => reply.push(self.shift(next() + 1, None, wires)),
                _ => panic!("opcode {opcode:#04x}"),
            }
        }
        // In pieces and after an empty packet, as a reply may come.
        [&[][..]]
            .into_iter()
            .chain(reply.chunks(3))
            .map(|data| [&self.filler(), data].concat())
            .collect()
    }

    fn request(&mut self, request: u8, value: u16) {
        self.bit_modes.extend((request == 0x0B).then_some(value));
    }

    fn filler(&self) -> Vec<u8> {
        vec![0x32, 0x60]
    }
}

#[derive(Default)]
pub struct Ch341 {
    speed: Option<u8>,
    levels: u8,
    outputs: u8,
}

impl Ch341 {
    fn i2c(&mut self, commands: &[u8], wires: &mut Wires) -> Vec<u8> {
        let hertz = [20_000, 100_000, 400_000, 750_000][usize::from(self.speed.unwrap_or(3))];
        let (mut master, mut commands, mut reply) =
            (Firmware { wires, hertz }, commands.iter(), Vec::new());
        loop {
            match *commands.next().unwrap() {
                0x00 => return reply,
                0x40..=0x4F => {}
                speed @ 0x60..=0x63 => self.speed = Some(speed & 3),
                0x74 => master.start(),
                0x75 => master.stop(),
                0x80 => reply.push(if master.write(*commands.next().unwrap()) {
                    0xEF
                } else {
                    0x6F
                }),
                read @ 0xC0..=0xE0 => {
                    for _ in 0..(read - 0xC0).max(1) {
                        reply.push(master.byte(0xFF));
                        master.bit(read == 0xC0);
                    }
                }
                other => panic!("I²C command {other:#04x}"),
            }
        }
    }

    fn pins(&mut self, commands: &[u8], wires: &mut Wires) -> Vec<u8> {
        let mut reply = Vec::new();
        for command in commands.strip_suffix(&[0x20]).unwrap() {
            match command {
                0x00 => reply.push(self.levels),
                0x40..=0x7F => self.outputs = command & 0x3F,
                0x80..=0xBF => self.levels = command & 0x3F,
                other => panic!("pin command {other:#04x}"),
            }
            let is_high = |pin: u8| (self.levels | !self.outputs) >> pin & 1 == 1;
            wires.drive_three_wire(is_high(3), is_high(5), is_high(0));
            wires.wait(750);
        }
        reply
    }
}

impl Model for Ch341 {
    fn take(&mut self, bytes: &[u8], wires: &mut Wires) -> Vec<Vec<u8>> {
        let answer = |packet: &[u8]| match packet {
            [0xA0] => vec![0xFF, 0xEF, if wires.sda() { 0x80 } else { 0x7F }, 0, 0, 0],
            [0xAA, commands @ ..] => self.i2c(commands, wires),
            [0xAB, commands @ ..] => self.pins(commands, wires),
            other => panic!("packet {other:02x?}"),
        };
        let mut replies: Vec<_> = bytes.chunks(32).map(answer).collect();
        replies.retain(|reply| !reply.is_empty());
        assert!(
            replies.len() <= 4,
            "it would wait for its answers to be read"
        );
        assert!(replies.iter().all(|reply| reply.len() <= 32));
        replies
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Terminal,
    BitBang,
    I2c,
    Spi,
}

#[derive(Default)]
pub struct Pirate {
    pub mode: Mode,
    pub is_v5: bool,
    pub has_power: bool,
    pub has_pull_ups: bool,
    pub power_cuts: u32,
    zeros: u8,
    speed: Option<u8>,
    is_driven: bool,
    is_selected: bool,
    to_write: u8,
    /// What a byte sent in SPI mode is answered with.
    pub miso: u8,
    /// The two counts and the data of a write-then-read command, as far as they have come.
    request: Option<Vec<u8>>,
}

impl Pirate {
    pub fn left_in(mode: Mode) -> Self {
        Self {
            mode,
            ..Self::default()
        }
    }

    fn enter(&mut self, mode: Mode, name: &str) -> Vec<u8> {
        self.set_extras(0);
        (self.mode, self.speed, self.is_driven) = (mode, None, false);
        name.into()
    }

    fn set_extras(&mut self, bits: u8) {
        self.power_cuts += u32::from(self.has_power && bits & 8 == 0);
        (self.has_power, self.has_pull_ups) = (bits & 8 != 0, bits & 4 != 0);
    }

    fn spi_byte(&mut self, byte: u8, wires: &mut Wires) {
        assert!(self.is_driven, "SPI starts open-drain");
        let kilohertz =
            [30, 125, 250, 1000, 2000, 2600, 4000, 8000][usize::from(self.speed.unwrap())];
        wires.shift_out(byte, self.is_selected, 500_000 / kilohertz);
    }

    fn answer(&mut self, byte: u8, wires: &mut Wires) -> Vec<u8> {
        // Its "100 kHz" holds SCL high for as short a time as a true 140 kHz would.
        let hertz = [5_000, 50_000, 140_000, 400_000][usize::from(self.speed.unwrap_or(3) & 3)];
        let mut master = Firmware { wires, hertz };
        if self.to_write > 0 {
            self.to_write -= 1;
            if self.mode == Mode::I2c {
                return vec![master.write(byte).into()];
            }
            self.spi_byte(byte, wires);
            return vec![self.miso];
        }
        if let Some(request) = &mut self.request {
            request.push(byte);
            match request[..] {
                [0, count, 0, 0, ref data @ ..] if data.len() == usize::from(count) => {
                    master.start();
                    let is_taken = data.iter().all(|byte| !master.write(*byte));
                    master.stop();
                    self.request = None;
                    return vec![is_taken.into()];
                }
                _ => return Vec::new(),
            }
        }
        match (self.mode, byte) {
            (Mode::Terminal, 0x00) if self.zeros == 19 => {
                return self.enter(Mode::BitBang, "BBIO1");
            }
            (Mode::Terminal, 0x00 | 0x01) => {
                self.zeros += 1 - byte;
                return Vec::new();
            }
            (_, 0x00) => return self.enter(Mode::BitBang, "BBIO1"),
            (Mode::BitBang, 0x01) => return self.enter(Mode::Spi, "SPI1"),
            (Mode::BitBang, 0x02) if self.is_v5 => {}
            (Mode::BitBang, 0x02) => return self.enter(Mode::I2c, "I2C1"),
            (Mode::I2c, 0x01) => return "I2C1".into(),
            (Mode::Spi, 0x01) => return "SPI1".into(),
            (Mode::I2c, 0x02) => master.start(),
            (Mode::I2c, 0x08) => {
                self.request = Some(Vec::new());
                return Vec::new();
            }
            (Mode::I2c, 0x03) => master.stop(),
            (Mode::I2c, 0x04) => return vec![master.byte(0xFF)],
            (Mode::I2c, 0x06 | 0x07) => _ = master.bit(byte == 0x07),
            (Mode::Spi, 0x02 | 0x03) => self.is_selected = byte == 0x02,
            (Mode::Spi, 0x8A) => self.is_driven = true,
            (Mode::I2c | Mode::Spi, 0x10..=0x1F) => self.to_write = (byte & 0x0F) + 1,
            (Mode::I2c | Mode::Spi, 0x40..=0x4F) => {
                self.set_extras(byte);
                self.is_selected = byte & 1 == 0;
            }
            (Mode::I2c | Mode::Spi, 0x60..=0x67) => self.speed = Some(byte & 7),
            (mode, _) => panic!("{byte:#04x} in {mode:?}"),
        }
        if self.mode == Mode::Spi {
            wires.drive_three_wire(false, false, !self.is_selected);
        }
        vec![0x01]
    }
}

impl Model for Pirate {
    fn take(&mut self, bytes: &[u8], wires: &mut Wires) -> Vec<Vec<u8>> {
        assert!(bytes.len() <= 4, "its UART would overrun");
        let answer = |byte: &u8| {
            wires.wait(87_000);
            self.answer(*byte, wires)
        };
        bytes
            .iter()
            .flat_map(answer)
            .map(|byte| vec![byte])
            .collect()
    }
}
