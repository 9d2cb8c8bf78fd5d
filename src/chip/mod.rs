//! A chip on a bus. Every write passes through [`Chip::carry_out`], which keeps the shadow true.

mod connection;
mod link;
mod lock;
mod plan;
mod shadow;
mod shelf;
mod status;
mod store;
mod trial;

use std::rc::Rc;

pub use connection::Station;
pub use link::Link;
pub use plan::{Basis, Policy};
pub use shadow::{Shadow, Source};
pub use shelf::{Shelf, folder_for};

use crate::bus::{BitOrder, Reach, Transfer};
use crate::error::{Kind, Result};
use crate::profile::{Code, Edit, Field, Patch, Profile, Sequence};
use crate::system::interrupt;
use crate::text::names;
use plan::Plan;
use shadow::Purpose;
use shelf::Kept;

/// Hears what happens, so that only the command line has to print.
pub trait Listener {
    fn transfer(&self, transfer: &Transfer, failed: bool);
    fn warn(&self, message: &str);
    /// A warning about the board's state, which `--quiet` does not hide.
    fn alert(&self, message: &str);
}

/// Which chip, and where on the adapter.
#[derive(Clone, Debug)]
pub struct ChipSpec {
    pub profile: Rc<Profile>,
    /// `None` on three wires.
    pub address: Option<u8>,
    pub bit_order: BitOrder,
}

impl ChipSpec {
    pub fn usual(profile: Rc<Profile>) -> Self {
        Self {
            address: profile.addresses.first().copied(),
            bit_order: profile.bit_order,
            profile,
        }
    }

    pub fn address_to_ask(&self) -> Result<u8> {
        let name = &self.profile.name;
        self.address.ok_or_else(|| {
            Kind::Usage.error(format!(
                "{name} answers nothing, so it has no status; `dump` shows what was sent"
            ))
        })
    }

    /// One register a transfer, which every chip and every adapter can do, and which shows how far a fault got.
    fn write(&self, register: u8, byte: u8) -> Transfer {
        match self.address {
            Some(address) => Transfer::Write {
                address,
                bytes: vec![register, byte],
            },
            None => Transfer::Word {
                word: u16::from_be_bytes([register, byte]),
                order: self.bit_order,
            },
        }
    }
}

pub struct Chip<'a> {
    chip_spec: &'a ChipSpec,
    pub policy: Policy,
    kept: &'a mut Kept,
    link: &'a mut Link,
    /// The chip has reported a reset since [`Self::take_reset`] last asked.
    has_reset: bool,
    /// That its resets cannot be seen on this adapter.
    has_warned: bool,
}

impl<'a> Chip<'a> {
    pub fn profile(&self) -> &'a Profile {
        &self.chip_spec.profile
    }

    pub fn shadow(&self) -> &Shadow {
        &self.kept.shadow
    }

    pub fn code(&self, field: &Field) -> Code {
        self.shadow().code(self.profile(), &field.bits)
    }

    pub fn is_dry_run(&self) -> bool {
        self.link.dry_run
    }

    /// Sends the patch, even where the shadow already holds it: the board may have been swapped.
    pub fn change(&mut self, patch: &Patch, basis: Basis) -> Result<()> {
        self.guard_and_send(patch, basis, Purpose::Change)
    }

    /// Also brings locked fields back to their standard values.
    pub fn init(&mut self) -> Result<()> {
        self.send(&self.profile().initial(), Purpose::Change)
    }

    pub fn sequence_patch(&self, sequence: &Sequence, overrides: &Patch) -> Patch {
        let mut patch = sequence.patch(|register| {
            overrides
                .edit(register)
                .applied_to(self.shadow().byte(self.profile(), register))
        });
        patch.extend(overrides);
        patch
    }

    /// Takes back the last change, and returns what that wrote.
    pub fn undo(&mut self) -> Result<Patch> {
        let profile = self.profile();
        let nothing = || {
            Kind::Usage.error(format!(
                "there is no change to {} left to undo",
                profile.name
            ))
        };
        let last = self.shadow().history.back().ok_or_else(nothing)?.clone();
        let was_assumed = |field: &&Field| {
            last.patch.touches(&field.bits)
                && field
                    .bits
                    .registers()
                    .any(|register| last.assumed.contains(&register))
        };
        let refused = profile
            .fields
            .iter()
            .filter(was_assumed)
            .filter(|field| field.critical.is_some() || self.policy.strict);
        let refused = names::list(refused.map(|field| &field.name), "and");
        if !refused.is_empty() && !self.policy.force {
            return Err(Kind::Guard.error(format!(
                "before the last change, {refused} had only an assumed value, and undo would write that guess\n\
                 Nothing was sent. `set` or `load` what you want, or add --force."
            )));
        }
        self.guard_and_send(&last.patch, Basis::Stated, Purpose::Undo)
            .map(|()| last.patch.clone())
    }

    fn guard_and_send(&mut self, patch: &Patch, basis: Basis, purpose: Purpose) -> Result<()> {
        interrupt::check()?;
        self.follow_bit_order();
        let mut plan = plan::guarded(self.profile(), self.shadow(), patch, basis, self.policy)?;
        if self.open_bus()? | self.look_for_reset()? {
            plan = plan::guarded(self.profile(), self.shadow(), patch, basis, self.policy)?;
        }
        if purpose == Purpose::Trial
            && patch
                .edits()
                .iter()
                .all(|edit| self.shadow().is_held(edit.register))
        {
            plan.warnings.clear(); // they were given when the trial first wrote these registers
        }
        self.carry_out(&plan, purpose)
    }

    fn send(&mut self, patch: &Patch, purpose: Purpose) -> Result<()> {
        interrupt::check()?;
        self.follow_bit_order();
        self.look_for_reset()?;
        self.carry_out(&plan::unguarded(self.profile(), patch), purpose)
    }

    /// A chip understands only one order, so what was sent in the other may have gone anywhere.
    fn follow_bit_order(&mut self) {
        let shadow = &mut self.kept.shadow;
        if self.chip_spec.address.is_none()
            && std::mem::replace(&mut shadow.bit_order, self.chip_spec.bit_order)
                != self.chip_spec.bit_order
            && shadow.doubt_all()
        {
            self.link
                .listener
                .alert("the registers were sent in the other bit order, so they are unsure until `init` or `restore`");
        }
    }

    /// True means that opening it has cut the board's supply, and so changed the shadow.
    fn open_bus(&mut self) -> Result<bool> {
        self.link.bus(self.profile().wiring)?;
        self.kept.catch_up(self.link.supply_cuts)
    }

    /// The file calls the registers unsure before the bus is touched, so a kill at any instant leaves it true.
    fn carry_out(&mut self, plan: &Plan, purpose: Purpose) -> Result<()> {
        let (profile, writes) = (self.profile(), &plan.writes[..]);
        if writes.is_empty() {
            return Ok(());
        }
        self.open_bus()?;
        plan.warnings
            .iter()
            .for_each(|warning| self.link.listener.warn(warning));
        let transfer = |edit: &Edit| {
            self.chip_spec.write(
                edit.register,
                edit.applied_to(self.shadow().byte(profile, edit.register)),
            )
        };
        let batch: Vec<Transfer> = writes.iter().map(transfer).collect();

        match self
            .kept
            .store(&self.kept.shadow.after(profile, writes, 0, purpose))
        {
            // A test setting left on the board is worse than a shadow lost.
            Err(error) if purpose == Purpose::PutBack && !self.shadow().held.patch.is_empty() => {
                let moved = self.kept.disown().map_or(String::new(), |path| {
                    format!("; it is now {}", path.display())
                });
                self.link.listener.alert(&format!(
                    "{error}\nThe temporary settings are put back without the shadow{moved}."
                ));
            }
            stored => stored?,
        }
        let progress = self.link.run(&batch);
        let landed = progress.completed;
        let reach = progress
            .fault
            .as_ref()
            .map_or(Reach::Nothing, |fault| fault.reach);
        let reached = landed + usize::from(reach != Reach::Nothing);
        let mut shadow = self
            .kept
            .shadow
            .after(profile, &writes[..reached], landed, purpose);
        if reach == Reach::AnyRegister {
            shadow.doubt_all();
        }
        let stored = self.kept.replace(shadow);
        match progress.fault {
            Some(fault) => Err(fault.error.note(how_far(writes, landed, reached))),
            None => stored,
        }
    }
}

fn how_far(writes: &[Edit], landed: usize, reached: usize) -> String {
    let parts = [
        ("landed", &writes[..landed]),
        ("unsure, until `restore`", &writes[landed..reached]),
        ("not written", &writes[reached..]),
    ];
    let describe = |(what, edits): (&str, &[Edit])| {
        let registers: Vec<String> = edits
            .iter()
            .map(|edit| format!("{:#04x}", edit.register))
            .collect();
        format!("registers {what}: {}", registers.join(" "))
    };
    parts
        .into_iter()
        .filter(|(_, edits)| !edits.is_empty())
        .map(describe)
        .collect::<Vec<_>>()
        .join("\n")
}
