//! What is to be written, and what came of it. It uses the node's settings format, and does no I/O.

use std::path::PathBuf;

use nanoloc_protocol::settings::{AREA, SLOT, Stored};
use nanoloc_protocol::{Address, Role, Settings};

use crate::backup::Backup;
use crate::chip::ERASED;
use crate::firmware;
use crate::fuses::Fuses;
use crate::image::Image;

/// One write of a chip.
#[derive(Clone, Debug)]
pub struct Job {
    /// What the chip is to hold.
    pub contents: Contents,
    /// Where to save what it holds now, if that is neither blank nor the node firmware.
    pub backup_root: Option<PathBuf>,
    /// A file that holds the node's settings during the moment in which the chip does not. If a run ends
    /// then, the next one finds them there.
    pub rescue_file: Option<PathBuf>,
}

impl Job {
    /// A job that writes no files, and so destroys whatever program the chip holds.
    pub fn without_backup(contents: Contents) -> Self {
        Self { contents, backup_root: None, rescue_file: None }
    }
}

/// What a chip is to hold.
#[derive(Clone, Debug)]
pub enum Contents {
    /// A program, and the node settings that the chip already has, with these changes.
    Program(Image, NodeSettings),
    /// The flash and EEPROM of a backup.
    Backup(Backup),
}

impl Contents {
    /// A program, with the settings left as they are.
    pub fn program(program: Image) -> Self {
        Self::Program(program, NodeSettings::default())
    }

    /// The flash.
    pub fn flash(&self) -> &Image {
        match self {
            Self::Program(flash, _) | Self::Backup(Backup { flash, .. }) => flash,
        }
    }
}

/// Changes to a node's settings.
#[derive(Clone, Copy, Debug, Default)]
pub struct NodeSettings {
    /// A new role.
    pub role: Option<Role>,
    /// A new address.
    pub address: Option<Address>,
    /// The address for a node that would otherwise have none.
    pub spare_address: Address,
}

impl NodeSettings {
    /// The settings area to write, given the one that the chip held. Another program gets no settings
    /// that nobody asked for, but carries a node's along, for when the node firmware comes back.
    pub(crate) fn apply(self, program: &Image, old_area: &[u8]) -> Option<[u8; AREA]> {
        let old = Stored::load(old_area);
        let is_asked_for = self.role.is_some() || self.address.is_some();
        if old.is_none() && !is_asked_for && !firmware::is_ours(program.bytes()) {
            return None;
        }
        let mut settings = old.map(|old| old.settings).unwrap_or_default();
        settings.role = self.role.unwrap_or(settings.role);
        settings.address = self.address.or(own_address(&settings)).unwrap_or(self.spare_address);
        let mut area = [ERASED; AREA];
        match old.filter(|old| old.settings == settings) {
            // Copied as bytes, so that fields from a later version survive.
            Some(old) => area[..SLOT].copy_from_slice(&old_area[old.address()..][..SLOT]),
            None => settings.store(&mut area),
        }
        Some(area)
    }
}

/// Address 0 is what a node runs with until it is given one.
pub(crate) fn own_address(settings: &Settings) -> Option<Address> {
    Some(settings.address).filter(|&address| address != Address::default())
}

/// A write that ended verified.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Flashed {
    /// The chip's fuses, which the write has left alone, if the programmer can read them.
    pub fuses: Option<Fuses>,
    /// The node settings now in the EEPROM.
    pub settings: Option<Settings>,
    /// Whether the node was given the spare address.
    pub took_spare_address: bool,
    /// Through a bootloader, the address from which the flash was left as it was.
    pub kept_from: Option<usize>,
}
