//! A board at the level of its pins. It turns edges back into bus events, and panics on bad timing.

pub const ADDRESS: u8 = 0x5D;
pub const STATUS: [u8; 2] = [0xA4, 0x3B];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event {
    Start,
    /// With whether it was acknowledged.
    Byte(u8, bool),
    Stop,
    /// As it arrived, the first bit highest.
    Word(u16),
}

/// How an adapter that cannot read SDA looks at it. No chip takes part, so it is no event.
const TO_NOBODY: [Event; 2] = [Event::Start, Event::Byte(0xFE, false)];

#[derive(Default)]
struct Message {
    position: usize,
    clocks: u8,
    shifted: u8,
    is_read: bool,
    is_selected: bool,
}

#[derive(Default)]
pub struct Wires {
    pub events: Vec<Event>,
    /// The chip refuses the byte at this position. 0 is the address.
    pub refused: Option<usize>,
    /// What a read gives, in place of [`STATUS`].
    pub memory: Option<Vec<u8>>,
    /// Against the rules, it goes on acknowledging after that.
    pub listens_on: bool,
    /// SDA stays low for this many more clocks.
    pub held_for: u32,
    pub clocks: u32,
    pub edges: u32,
    now: u64,
    last_edge: u64,
    last_condition: u64,
    scl_low: bool,
    sda_low: bool,
    chip_low: bool,
    message: Option<Message>,
    sck: bool,
    sdat: bool,
    frame: Option<Vec<bool>>,
}

impl Wires {
    pub fn wait(&mut self, nanoseconds: u64) {
        self.now += nanoseconds;
    }

    pub fn scl(&self) -> bool {
        !self.scl_low
    }

    pub fn sda(&self) -> bool {
        !self.sda_low && !self.chip_low && self.held_for == 0
    }

    #[track_caller]
    fn require(&self, since: u64, least: u64, what: &str) {
        assert!(
            self.now - since >= least,
            "{what} lasted {} ns",
            self.now - since
        );
    }

    /// True lets go of a line. If both change, SCL does first.
    pub fn drive_i2c(&mut self, scl: bool, sda: bool) {
        if scl != self.scl() {
            self.require(
                self.last_edge.max(self.last_condition),
                if scl { 4700 } else { 4000 },
                "a level of SCL",
            );
            (self.scl_low, self.last_edge, self.edges) = (!scl, self.now, self.edges + 1);
            if scl { self.rise() } else { self.fall() }
        }
        let before = self.sda();
        self.sda_low = !sda;
        if scl && self.sda() != before {
            self.require(
                self.last_edge.max(self.last_condition),
                4700,
                "the set-up of a START or STOP",
            );
            (self.last_condition, self.edges) = (self.now, self.edges + 1);
            match (self.message.take(), sda) {
                (Some(_), true) if self.events.ends_with(&TO_NOBODY) => {
                    self.events.truncate(self.events.len() - TO_NOBODY.len());
                }
                (Some(_), true) => self.events.push(Event::Stop),
                (None, true) => {}
                (_, false) => {
                    self.events.push(Event::Start);
                    self.message = Some(Message {
                        is_selected: true,
                        ..Message::default()
                    });
                }
            }
        }
    }

    fn rise(&mut self) {
        let level = self.sda();
        self.clocks += 1;
        let Some(message) = &mut self.message else {
            return;
        };
        message.clocks += 1;
        if message.clocks <= 8 {
            message.shifted = message.shifted << 1 | u8::from(level);
        } else {
            self.events.push(Event::Byte(message.shifted, !level));
            message.is_selected &= !level || self.listens_on;
            (message.clocks, message.position) = (0, message.position + 1);
        }
    }

    fn fall(&mut self) {
        self.held_for = self.held_for.saturating_sub(1);
        let Some(message) = &mut self.message else {
            return;
        };
        if (message.position, message.clocks) == (0, 8) {
            (message.is_read, message.is_selected) =
                (message.shifted & 1 == 1, message.shifted >> 1 == ADDRESS);
        }
        self.chip_low = message.is_selected
            && match (message.is_read && message.position > 0, message.clocks) {
                (false, 8) => self.refused != Some(message.position),
                (true, bit @ ..8) => self
                    .memory
                    .as_deref()
                    .unwrap_or(&STATUS)
                    .get(message.position - 1)
                    .is_some_and(|byte| byte << bit & 0x80 == 0),
                _ => false,
            };
    }

    /// A byte from an SPI controller in mode 0.
    pub fn shift_out(&mut self, byte: u8, is_selected: bool, half_period: u64) {
        for step in 0..16 {
            self.drive_three_wire(step % 2 == 1, byte << (step / 2) & 0x80 != 0, !is_selected);
            self.wait(half_period);
        }
    }

    pub fn drive_three_wire(&mut self, sck: bool, sdat: bool, sen: bool) {
        if self.frame.is_some() && sck != self.sck {
            self.require(self.last_edge, 210, "a level of SCK");
            self.last_edge = self.now;
            if sck {
                assert_eq!(sdat, self.sdat, "SDAT changed as SCK rose");
                self.frame.iter_mut().for_each(|bits| bits.push(sdat));
            }
        }
        (self.sck, self.sdat) = (sck, sdat);
        if !sen && self.frame.is_none() {
            self.require(self.last_condition, 1000, "SEN's rest");
            (self.frame, self.last_edge) = (Some(Vec::new()), self.now);
        } else if let Some(bits) = self.frame.take_if(|_| sen) {
            assert_eq!(bits.len(), 16, "bits while SEN was low");
            self.events.push(Event::Word(
                bits.iter().fold(0, |word, bit| word << 1 | u16::from(*bit)),
            ));
            self.last_condition = self.now;
        }
    }
}

/// The I²C master inside an adapter that is commanded in bytes.
pub struct Firmware<'a> {
    pub wires: &'a mut Wires,
    pub hertz: u64,
}

impl Firmware<'_> {
    fn steps(&mut self, steps: &[(bool, bool)]) {
        for (scl, sda) in steps {
            self.wires.drive_i2c(*scl, *sda);
            self.wires.wait(500_000_000 / self.hertz);
        }
    }

    pub fn start(&mut self) {
        // Before a repeated START, SDA rises while SCL is still low.
        self.steps(&[
            (self.wires.scl(), true),
            (true, true),
            (true, false),
            (false, false),
        ]);
    }

    pub fn stop(&mut self) {
        self.steps(&[(false, false), (true, false), (true, true)]);
    }

    pub fn bit(&mut self, bit: bool) -> bool {
        self.steps(&[(false, bit), (true, bit)]);
        let level = self.wires.sda();
        self.wires.drive_i2c(false, bit);
        level
    }

    /// Returns the eight levels that SDA had.
    pub fn byte(&mut self, byte: u8) -> u8 {
        (0..8).fold(0, |levels, bit| {
            levels << 1 | u8::from(self.bit(byte << bit & 0x80 != 0))
        })
    }

    /// True is a refusal.
    pub fn write(&mut self, byte: u8) -> bool {
        self.byte(byte);
        self.bit(true)
    }
}
