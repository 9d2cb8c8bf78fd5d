//! One adapter that has been found, and the trait that each kind of adapter implements.

use std::fmt::Debug;
use std::path::{Path, PathBuf};

use super::name::Name;
use super::usb::UsbInterface;
use super::{Bus, Extras, Wiring, access, sysfs};
use crate::error::{Error, Kind, Result};
use crate::text::quoted;

/// One kind of adapter. Only [`Self::open`] opens a device.
///
/// `usb` is the folder in which sysfs lists USB devices, so that a test can make one up.
pub trait Backend: Debug + Sync {
    /// The `kind` in JSON.
    fn kind(&self) -> &'static str;

    /// What `--bus` takes for it, as the help shows that. Completion offers their first words.
    fn forms(&self) -> &'static [&'static str];

    /// Its lines of the udev rule, under a comment that names its devices.
    fn udev_rule(&self) -> &'static str;

    /// The usual spelling of a name, or why it is wrong. `None` if it has none of this back end's forms.
    /// The usual spelling must itself be taken.
    fn parse(&self, typed: &Name) -> Option<Result<Name, String>>;

    /// For a form that back ends share: whether the device that is named is known to be this one's.
    /// A device that none recognises goes to the first in the list that has the form.
    fn recognises(&self, _name: &Name) -> bool {
        false
    }

    /// The adapter that a name from [`Self::parse`] means.
    fn locate(&self, name: &Name, usb: &Path) -> Result<Adapter>;

    /// Everything that is or may be one, each labelled in the way that lasts longest.
    fn list(&self, usb: &Path) -> Vec<Adapter>;

    /// `state` is the adapter's own state folder.
    fn open(
        &self,
        adapter: &Adapter,
        wiring: Wiring,
        extras: Extras,
        state: &Path,
    ) -> Result<Box<dyn Bus>>;

    /// The rate of SCL, or of SCK where there is no I²C. The kernel does not always tell.
    fn clock_hz(&self, adapter: &Adapter) -> Option<u32>;

    /// Whether the adapter is still at its node. The default is for those that have [`Adapter::usb`].
    fn has_stayed(&self, adapter: &Adapter) -> bool {
        adapter
            .usb
            .as_ref()
            .is_some_and(|usb| usb.device.has_stayed())
    }

    /// Which of its adapters may be used when no bus is named.
    fn unasked(&self) -> Option<Unasked> {
        None
    }

    fn carries(&self, _wiring: Wiring) -> bool {
        true
    }

    /// Whether it is the kernel's own buses, of which a PC has many that are not for us.
    fn is_the_kernels(&self) -> bool {
        false
    }

    /// Whether `--power` and `--pullups` mean anything to it.
    fn has_extras(&self) -> bool {
        false
    }

    /// The kernel driver that moves no pin when it gets the adapter back.
    fn harmless_driver(&self) -> Option<&'static str> {
        None
    }
}

pub struct Unasked {
    /// How the [`Adapter::about`] of those that may be used begins.
    pub part: &'static str,
    /// Only the lowest rank that is attached counts. A new back end takes a rank above all others, so
    /// that a bench which names no bus keeps its adapter.
    pub rank: u8,
}

#[derive(Clone, Debug)]
pub struct Adapter {
    /// What it is, however it was named and wherever its bus number has moved. Shadows are kept under this.
    pub identity: String,
    /// What output calls it, which `--bus` also takes.
    pub label: String,
    /// Its part, or the kernel's name for it.
    pub about: String,
    pub node: PathBuf,
    /// Why it cannot be used as it is, and what will do.
    pub obstacle: Option<&'static str>,
    /// The interface to claim, where no kernel driver does the work.
    pub(super) usb: Option<UsbInterface>,
    pub(super) backend: &'static dyn Backend,
}

impl Adapter {
    pub(super) fn usable(self) -> Result<Self> {
        match self.obstacle {
            Some(obstacle) => {
                Err(Kind::Adapter.error(format!("{} ({}): {obstacle}", self.label, self.about)))
            }
            None => Ok(self),
        }
    }

    /// The label as a shell must be given it.
    pub fn argument(&self) -> String {
        match shlex::try_quote(&self.label) {
            Ok(quoted) => quoted.into_owned(),
            Err(_) => self.label.clone(),
        }
    }

    pub fn kind(&self) -> &'static str {
        self.backend.kind()
    }

    pub fn carries(&self, wiring: Wiring) -> bool {
        self.backend.carries(wiring)
    }

    pub fn is_the_kernels(&self) -> bool {
        self.backend.is_the_kernels()
    }

    pub fn has_extras(&self) -> bool {
        self.backend.has_extras()
    }

    pub fn clock_hz(&self) -> Option<u32> {
        self.backend.clock_hz(self)
    }

    pub fn require_permission(&self) -> Result<()> {
        access::require(&self.node)
    }

    /// The kernel driver that has to make way while the adapter is open.
    pub fn rival_driver(&self) -> Option<String> {
        self.usb.as_ref()?.driver()
    }

    pub fn harmless_driver(&self) -> Option<&'static str> {
        self.backend.harmless_driver()
    }

    /// `state` is the adapter's own state folder.
    pub fn open(&self, wiring: Wiring, extras: Extras, state: &Path) -> Result<Box<dyn Bus>> {
        self.backend
            .open(&self.as_it_is_now()?, wiring, extras, state)
    }

    /// It may have been replugged since it was located, and its old node may be another device's by now.
    fn as_it_is_now(&self) -> Result<Self> {
        if self.backend.has_stayed(self) {
            return Ok(self.clone());
        }
        let attached = self.backend.list(Path::new(sysfs::USB_DEVICES));
        let found = attached
            .into_iter()
            .find(|other| other.identity == self.identity);
        found.ok_or_else(|| self.gone())
    }

    pub(super) fn gone(&self) -> Error {
        Kind::Adapter.error(format!("{} has gone; plug it back in", self.label))
    }
}

/// One that cannot be used counts only if there is no other.
pub(super) fn the_one(matching: Vec<Adapter>, none: impl FnOnce() -> Error) -> Result<Adapter> {
    let (usable, unusable): (Vec<_>, Vec<_>) = matching
        .into_iter()
        .partition(|adapter| adapter.obstacle.is_none());
    if usable.len() > 1 {
        let (count, choices) = (usable.len(), choices(&usable));
        return Err(Kind::Usage.error(format!("{count} adapters fit; choose one:{choices}")));
    }
    usable
        .into_iter()
        .chain(unusable)
        .next()
        .ok_or_else(none)?
        .usable()
}

/// Of a part's adapters, which are labelled by their USB ports, the one that a name means.
pub(super) fn at_usb_port(attached: &[Adapter], name: &Name, part: &str) -> Result<Adapter> {
    let fits = |adapter: &&Adapter| name.detail.is_none() || adapter.label == name.to_string();
    the_one(attached.iter().filter(fits).cloned().collect(), || {
        let place = match &name.detail {
            Some(port) => format!(" at the USB port {}", quoted(port)),
            None => String::new(),
        };
        let next = instead(attached);
        Kind::Adapter.error(format!("no {part} is attached{place}; {next}"))
    })
}

/// The next step when a name fits none of these.
pub(super) fn instead(attached: &[Adapter]) -> String {
    match attached {
        [] => "plug it in, with a cable that carries data".to_owned(),
        _ => format!("here now:{}", choices(attached)),
    }
}

pub(super) fn choices(adapters: &[Adapter]) -> String {
    let mut lines = String::new();
    for adapter in adapters {
        let about = match adapter.obstacle {
            Some(obstacle) => format!("{}: {obstacle}", adapter.about),
            None => adapter.about.clone(),
        };
        lines += &format!("\n  --bus {}  ({about})", adapter.argument());
    }
    lines
}
