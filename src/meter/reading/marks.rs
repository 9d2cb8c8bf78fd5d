//! What the words around a figure say about it: its unit, its kind, and whether it is live.

use crate::text::figure::Quantity;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dimension {
    Volts,
    Amperes,
    Hertz,
    Seconds,
    Percent,
    Degrees,
    /// Ohms, decibels and all else that is never asked for.
    Other,
}

use Dimension::{Amperes, Degrees, Hertz, Other, Percent, Seconds, Volts};

impl Dimension {
    pub fn of(quantity: Quantity) -> Self {
        match quantity.unit() {
            "A" => Amperes,
            "Hz" => Hertz,
            "s" => Seconds,
            "%" => Percent,
            "deg" => Degrees,
            _ => Volts,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flag {
    Dc,
    Ac,
    Rms,
    PeakToPeak,
    /// An overload, or no result.
    NoValue,
    /// A time stamp, a range or the like, which is never the reading.
    Aside,
    /// Its name says that it is the reading: `value`, `voltage`.
    Named,
}

use Flag::{Ac, Aside, Dc, Named, NoValue, PeakToPeak, Rms};

/// Spellings in lower case, with what they measure. All may have an SI prefix.
const UNITS: &[(&str, Dimension, &[Flag])] = &[
    ("v volt volts", Volts, &[]),
    ("vdc dcv v_dc", Volts, &[Dc]),
    ("vac acv v_ac", Volts, &[Ac]),
    ("vac+dc vacdc vac_plus_dc", Volts, &[Ac, Dc]),
    ("vrms", Volts, &[Rms]),
    ("vpp vp-p vpk-pk vpkpk", Volts, &[PeakToPeak]),
    ("a amp amps", Amperes, &[]),
    ("adc dca dci", Amperes, &[Dc]),
    ("aac aca aci", Amperes, &[Ac]),
    ("hz hertz", Hertz, &[]),
    ("s sec", Seconds, &[]),
    ("% pct", Percent, &[]),
    ("deg ° º degree degrees", Degrees, &[]),
    ("ohm ohms ω f h w db dbm dbv", Other, &[]),
    ("c °c °f degc cel", Other, &[Aside]),
    // A Keithley's other elements: its clock, its count of readings, its channel and its limit test.
    ("secs rdng# intchan extchan limits", Other, &[Aside]),
];
const PREFIXES: [char; 12] = ['p', 'n', 'N', 'u', 'U', 'µ', 'μ', 'm', 'M', 'k', 'K', 'G'];

/// Names of what is measured, which give no scale.
const SUBJECTS: &[(&str, Dimension)] = &[
    ("voltage vavg vmean vtop", Volts),
    ("current", Amperes),
    ("freq frequency", Hertz),
    ("width pwid nwid delay", Seconds),
    ("duty", Percent),
    ("phase", Degrees),
    ("per period rise fall", Other),
    ("res resistance capacitance diode", Other),
];

const FLAGS: &[(&str, &[Flag])] = &[
    ("dc mean vavg vmean", &[Dc]),
    ("ac", &[Ac]),
    ("ac+dc dc+ac acdc", &[Ac, Dc]),
    ("rms trms crms", &[Rms]),
    ("pp p-p pk-pk pkpk pk2pk peak-to-peak", &[PeakToPeak]),
    ("value reading result measured measurement val", &[Named]),
    // `av` and `pt` are LeCroy's: averaged over several periods, and over whole periods only.
    ("auto autorange avg ok normal none good av pt qm top", &[]),
    ("true measuring", &[]),
    (
        "ol o.l 0.l ol_minus ovld overload overflow overrange",
        &[NoValue],
    ),
    ("inf infinity nan null invalid blank undef", &[NoValue]),
    // LeCroy's again: invalid, no pulse, greater than, less than, and off the screen.
    ("iv np gt lt of uf ou", &[NoValue]),
];

/// These say that it is not the value at the probe at this moment.
const NOT_LIVE: &str = "hold min max minimum maximum vmin vmax rel relative ref unstable stale";

/// A label that ends in one of these introduces something other than the reading.
const ASIDES: &str = "time timestamp ts date elapsed uptime second seconds milliseconds microseconds \
    nanoseconds range resolution limit battery rate samplerate baud nplc version firmware \
    temp temperature samples digits";
/// So do these, if the figure is a whole number with no unit.
const TAGS: &str = "channel ch port serial id index count sample n no seq status code ack errors";

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

/// `CH1`, `C2`, `P1`, `A0`.
fn is_channel(word: &str) -> bool {
    let stem = word.trim_end_matches(|c: char| c.is_ascii_digit());
    stem.len() < word.len() && is_among(stem, "ch chan channel c p a")
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Marks {
    pub dimension: Option<Dimension>,
    /// The SI prefix, or an empty one for a plain unit. With none, nothing has given the scale.
    pub prefix: Option<String>,
    pub flags: Vec<Flag>,
    /// The word that says that it is not live.
    pub not_live: Option<String>,
    /// A word that is not understood, or that contradicts another.
    pub strange: Option<String>,
    /// The label is one of [`TAGS`].
    pub is_tag: bool,
}

impl Marks {
    pub fn has(&self, flag: Flag) -> bool {
        self.flags.contains(&flag)
    }

    fn of_unit(word: &str) -> Option<Self> {
        let mut readings = vec![("", word)];
        if let Some(rest) = word.strip_prefix(PREFIXES) {
            readings.push((&word[..word.len() - rest.len()], rest));
        }
        for (name, prefix) in [("milli", "m"), ("micro", "u"), ("kilo", "k"), ("mega", "M")] {
            if let Some((start, rest)) = word.split_at_checked(name.len())
                && start.eq_ignore_ascii_case(name)
            {
                readings.push((prefix, rest));
            }
        }
        for (prefix, rest) in readings {
            let rest = rest.to_lowercase();
            let unit = UNITS.iter().find(|(words, ..)| is_among(&rest, words));
            if unit.is_some() || (rest.is_empty() && !prefix.is_empty()) {
                return Some(Self {
                    dimension: unit.map(|(_, dimension, _)| *dimension),
                    prefix: Some(prefix.to_owned()),
                    flags: unit.map_or(Vec::new(), |(.., flags)| flags.to_vec()),
                    ..Self::default()
                });
            }
        }
        None
    }

    /// What a word other than a unit says, if it is known.
    fn of_name(word: &str) -> Option<Self> {
        let lower = word.to_lowercase();
        let mut marks = Self::default();
        if is_among(&lower, NOT_LIVE) {
            marks.not_live = Some(word.to_owned());
            return Some(marks);
        }
        let flags = FLAGS.iter().find(|(words, _)| is_among(&lower, words));
        let subject = SUBJECTS.iter().find(|(words, _)| is_among(&lower, words));
        if let Some((_, flags)) = flags {
            marks.flags.extend(*flags);
        }
        if let Some((_, dimension)) = subject {
            marks.dimension = Some(*dimension);
            marks.flags.push(Named);
        }
        (flags.is_some() || subject.is_some() || is_channel(&lower)).then_some(marks)
    }

    /// What one word beside a figure says, if it is known.
    pub fn of_word(word: &str) -> Option<Self> {
        Self::of_name(word).or_else(|| Self::of_unit(word))
    }

    /// What a label, a column's header or a JSON key says: `Voltage (mV)`, `freq_hz`, `C1:PAVA`.
    pub fn of_label(label: &str) -> Self {
        let (name, bracketed) = label.split_once(['(', '[']).unwrap_or((label, ""));
        let spaced = with_spaces(name);
        let words: Vec<&str> = spaced.split_whitespace().collect();
        let mut marks = Self::default();
        for (index, word) in words.iter().enumerate() {
            // A lone `A` or `C` is a channel's name, and so is `ADC`.
            let is_letter = word.chars().count() == 1 && !["V", "v", "%"].contains(word);
            let is_converter = word.eq_ignore_ascii_case("adc");
            let Some(mut said) = Self::of_word(word).filter(|_| !is_letter && !is_converter) else {
                continue;
            };
            // "Current value" is no current, and "Voltage of pin 60" has not overflowed.
            let is_adjective = word.eq_ignore_ascii_case("current")
                && words.get(index + 1).is_some_and(|next| {
                    is_among(&next.to_lowercase(), "value reading voltage frequency")
                });
            said.flags.retain(|flag| ![NoValue, Aside].contains(flag));
            let is_unlikely = said.dimension == Some(Other) && !said.has(Named) && word.len() < 3;
            if !is_adjective && !is_unlikely {
                marks.add(&said);
            }
        }
        for word in bracketed.split([' ', ',', '(', ')', '[', ']']) {
            if let Some(said) = Self::of_word(word) {
                marks.add(&said);
            }
        }
        // The last word that is no unit: `time_s`, `Range V`.
        let noun = words.iter().rfind(|word| Self::of_unit(word).is_none());
        let noun = noun.or(words.last()).unwrap_or(&"").to_lowercase();
        let is_duration = noun == "time" && marks.has(Named);
        let is_battery = words
            .iter()
            .any(|word| word.eq_ignore_ascii_case("battery"));
        if (is_among(&noun, ASIDES) && !is_duration) || is_battery {
            marks.flags.push(Aside);
        }
        marks.is_tag = is_among(&noun, TAGS);
        marks.strange = None;
        marks
    }

    /// Takes in a further word about the same figure.
    pub fn add(&mut self, other: &Self) {
        let differs_in_dimension =
            matches!((self.dimension, other.dimension), (Some(a), Some(b)) if a != b);
        let differs_in_scale = match (&self.prefix, &other.prefix) {
            // `250 m V` has its prefix apart from its unit.
            (Some(_), Some(second)) if self.dimension.is_none() => !second.is_empty(),
            (Some(first), Some(second)) => first != second,
            _ => false,
        };
        if differs_in_dimension || differs_in_scale {
            self.strange.get_or_insert("its two units".to_owned());
        }
        self.fill_from(other);
    }

    /// Takes in what a label or a header says. A figure's own unit comes first.
    pub fn fill_from(&mut self, other: &Self) {
        self.dimension = self.dimension.or(other.dimension);
        self.prefix = self.prefix.take().or(other.prefix.clone());
        self.flags.extend(&other.flags);
        self.not_live = self.not_live.take().or(other.not_live.clone());
        self.strange = self.strange.take().or(other.strange.clone());
        self.is_tag |= other.is_tag;
    }

    /// The kind of voltage or current that it is, where that is not the kind that `quantity` is.
    pub fn other_kind(&self, quantity: Quantity) -> Option<&'static str> {
        use Quantity::{Current, DcVolts, Level, RmsVolts};
        let (kind, fitting): (_, &[Quantity]) = match (self.has(Dc), self.has(Ac)) {
            _ if !matches!(Dimension::of(quantity), Volts | Amperes) => return None,
            _ if self.has(PeakToPeak) => ("a peak-to-peak", &[Quantity::PeakToPeak]),
            (true, true) => ("an AC+DC", &[]),
            (true, false) => ("a DC", &[DcVolts, Level, Current]),
            (false, true) => ("an AC", &[RmsVolts]),
            _ if self.has(Rms) => ("an RMS", &[RmsVolts]),
            _ => return None,
        };
        (!fitting.contains(&quantity)).then_some(kind)
    }
}

/// `freq_hz` and `voltageAC` as separate words. `mV` and `kHz` stay whole.
fn with_spaces(name: &str) -> String {
    let mut spaced = String::new();
    let mut small_letters = 0;
    for c in name.chars() {
        if c.is_uppercase() && small_letters > 1 {
            spaced.push(' ');
        }
        small_letters = if c.is_lowercase() {
            small_letters + 1
        } else {
            0
        };
        spaced.push(if c.is_alphanumeric() || "+-%°".contains(c) {
            c
        } else {
            ' '
        });
    }
    let mut words = Vec::new();
    for word in spaced.split_whitespace() {
        match Marks::of_word(word) {
            Some(_) => words.push(word),
            None => words.extend(word.split('-')),
        }
    }
    words.join(" ")
}
