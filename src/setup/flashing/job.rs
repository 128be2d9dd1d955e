//! What goes into a write, and what to make of the fuses after it. It uses the system's random numbers.

use nanoloc_flash::backup::Backup;
use nanoloc_flash::fuses::{Fuses, Obstacle};
use nanoloc_flash::{Contents, Flashed, NodeSettings};
use nanoloc_protocol::{Address, Role};
use rand::RngExt;
use rand_chacha::ChaCha8Rng;

/// Short enough to type, and clear of the small numbers that people choose.
const RANDOM_ADDRESSES: std::ops::RangeInclusive<u32> = 1000..=65_535;

/// These changes, and a random address for a node that would have none.
pub fn node_settings(role: Option<Role>, address: Option<Address>) -> NodeSettings {
    let spare_address = rand::make_rng::<ChaCha8Rng>().random_range(RANDOM_ADDRESSES).into();
    NodeSettings { role, address, spare_address }
}

/// How the chip's fuses suit what was written.
pub enum FuseCheck {
    Fine,
    Unreadable,
    UnlikeBackup { present: Fuses, saved: Fuses },
    StopProgram { present: Fuses, obstacles: Vec<Obstacle> },
}

/// A backup is held to the fuses that it ran with, and any other program to what the board needs.
pub fn check_fuses(contents: &Contents, flashed: &Flashed) -> FuseCheck {
    let Some(present) = flashed.fuses else { return FuseCheck::Unreadable };
    if let &Contents::Backup(Backup { fuses: Some(saved), .. }) = contents {
        let is_alike = present.changes_to(saved).is_empty();
        return if is_alike { FuseCheck::Fine } else { FuseCheck::UnlikeBackup { present, saved } };
    }
    let obstacles = present.obstacles_to(contents.flash());
    if obstacles.is_empty() { FuseCheck::Fine } else { FuseCheck::StopProgram { present, obstacles } }
}
