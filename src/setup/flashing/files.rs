//! The files that `flash` reads and writes, and where they are kept. It uses the file system, and no port.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use directories::ProjectDirs;
use nanoloc_flash::hex::{self, HexError, HexFile};

/// Why a file gives no program.
pub enum ProgramError {
    Directory,
    Unreadable(io::Error),
    Invalid(HexError),
}

/// Reads and checks a hex file, or standard input for `-`.
pub fn read_program<R: Read>(
    path: &Path,
    standard_input: impl FnOnce() -> R,
) -> Result<HexFile, ProgramError> {
    let bytes = if path == Path::new("-") {
        hex::read_limited(standard_input())
    } else if path.is_dir() {
        return Err(ProgramError::Directory);
    } else {
        File::open(path).and_then(hex::read_limited)
    };
    hex::parse(&bytes.map_err(ProgramError::Unreadable)?).map_err(ProgramError::Invalid)
}

/// Why the flash cannot be saved under a name.
pub enum DestinationError<'a> {
    Directory,
    Exists,
    NoParent(&'a Path),
}

/// Reading takes half a minute, so a destination that will not do is refused first.
pub fn check_destination(path: &Path, replace: bool) -> Result<(), DestinationError<'_>> {
    match path.parent().filter(|parent| !parent.as_os_str().is_empty()) {
        _ if path.is_dir() => Err(DestinationError::Directory),
        _ if path.is_file() && !replace => Err(DestinationError::Exists),
        Some(parent) if !parent.is_dir() => Err(DestinationError::NoParent(parent)),
        _ => Ok(()),
    }
}

fn directories() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "nanoloc")
}

/// `None` for a user with no home directory.
pub fn default_backup_root() -> Option<PathBuf> {
    Some(directories()?.data_dir().join("backups"))
}

/// One for each port, so that two programmers can work at once.
pub fn rescue_file(port: &str) -> Option<PathBuf> {
    let name = port.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    Some(directories()?.cache_dir().join(format!("erased-settings-{}", name.trim_matches('-'))))
}
