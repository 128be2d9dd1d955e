//! Everything that a chip held, as a directory of plain files. It uses `hex` and the file system, and no
//! programmer.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::chip::Memory;
use crate::fuses::{self, Fuse, Fuses};
use crate::hex::{self, HexError};
use crate::image::Image;

const FLASH_FILE: &str = "flash.hex";
const EEPROM_FILE: &str = "eeprom.hex";
const FUSES_FILE: &str = "fuses.txt";

const FUSES_UNKNOWN: &str = "unknown";

/// A chip's contents.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Backup {
    /// Its program.
    pub flash: Image,
    /// Its EEPROM.
    pub eeprom: Image,
    /// Its fuses, unless the programmer could not read them.
    pub fuses: Option<Fuses>,
}

/// Why a backup cannot be saved or loaded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum BackupError {
    #[error("cannot write to {}", path.display())]
    Write { path: PathBuf, source: io::Error },
    #[error("cannot read {}", path.display())]
    Read { path: PathBuf, source: io::Error },
    #[error("{}: {error}", path.display())]
    Hex { path: PathBuf, error: HexError },
    #[error("{}: there is no line such as `{name} = 0xFF`", path.display())]
    Fuses { path: PathBuf, name: &'static str },
}

impl Backup {
    /// Saves this in a new directory under `root`, named after the time, and returns that directory.
    /// If an earlier backup there is the same, it is returned instead. Nothing is ever overwritten.
    pub fn save(&self, root: &Path) -> Result<PathBuf, BackupError> {
        let files = [
            (FLASH_FILE, hex::to_text(&self.flash)),
            (EEPROM_FILE, hex::to_text(&self.eeprom)),
            (FUSES_FILE, fuses_text(self.fuses)),
        ];
        let saved = find_copy(root, &files).map_or_else(|| write_directory(root, &files), Ok);
        saved.map_err(|source| BackupError::Write { path: root.into(), source })
    }

    /// Reads and checks a backup.
    pub fn load(directory: &Path) -> Result<Self, BackupError> {
        let read = |name| {
            let path = directory.join(name);
            match File::open(&path).and_then(hex::read_limited) {
                Ok(bytes) => Ok((bytes, path)),
                Err(source) => Err(BackupError::Read { path, source }),
            }
        };
        let image = |name, memory| {
            let (bytes, path) = read(name)?;
            hex::parse_saved(&bytes, memory).map_err(|error| BackupError::Hex { path, error })
        };
        let (flash, eeprom) = (image(FLASH_FILE, Memory::Flash)?, image(EEPROM_FILE, Memory::Eeprom)?);
        let (bytes, path) = read(FUSES_FILE)?;
        let text = hex::decode(&bytes).unwrap_or_default();
        let fuses = parse_fuses(&text).map_err(|name| BackupError::Fuses { path, name })?;
        Ok(Self { flash, eeprom, fuses })
    }
}

fn fuses_text(fuses: Option<Fuses>) -> String {
    let Some(fuses) = fuses else { return format!("{FUSES_UNKNOWN}\n") };
    let values =
        Fuse::ALL.map(|fuse| (fuse.name(), fuses.get(fuse))).into_iter().chain([("lock", fuses.lock())]);
    values.map(|(name, value)| format!("{name} = {value:#04X}\n")).collect()
}

/// The error is the name of the byte that is missing.
fn parse_fuses(text: &str) -> Result<Option<Fuses>, &'static str> {
    if text.trim() == FUSES_UNKNOWN {
        return Ok(None);
    }
    let value = |name: &'static str| {
        let mut entries = hex::lines(text).filter_map(|line| line.split_once('='));
        let entry = entries.find(|(key, _)| key.trim().eq_ignore_ascii_case(name));
        entry.and_then(|(_, value)| fuses::parse_byte(value).ok()).ok_or(name)
    };
    let [low, high, extended] = Fuse::ALL.map(|fuse| value(fuse.name()));
    Ok(Some(Fuses::new(low?, high?, extended?, value("lock")?)))
}

fn find_copy(root: &Path, files: &[(&str, String)]) -> Option<PathBuf> {
    let mut directories = fs::read_dir(root).ok()?.flatten().map(|entry| entry.path());
    directories.find(|directory| holds(directory, files))
}

fn holds(directory: &Path, files: &[(&str, String)]) -> bool {
    files.iter().all(|(name, text)| {
        let path = directory.join(name);
        path.metadata().is_ok_and(|about| about.len() == text.len() as u64)
            && fs::read(path).is_ok_and(|bytes| bytes == text.as_bytes())
    })
}

/// The directory gets its name only once its files are on the disk and have been read back.
fn write_directory(root: &Path, files: &[(&str, String)]) -> io::Result<PathBuf> {
    fs::create_dir_all(root)?;
    let unfinished = tempfile::Builder::new().prefix(".unfinished").tempdir_in(root)?;
    for (name, text) in files {
        write_durably(&unfinished.path().join(name), text.as_bytes())?;
    }
    if !holds(unfinished.path(), files) {
        return Err(io::Error::new(ErrorKind::InvalidData, "the files do not read back as written"));
    }
    let time = jiff::Timestamp::now().strftime("%Y-%m-%dT%H%M%SZ").to_string();
    let mut directory = root.join(&time);
    for number in 2.. {
        match fs::rename(unfinished.path(), &directory) {
            Ok(()) => break,
            Err(_) if directory.exists() => directory = root.join(format!("{time}-{number}")),
            Err(error) => return Err(error),
        }
    }
    // Not every system can sync a directory.
    for changed in [&directory, root] {
        let _ = File::open(changed).and_then(|changed| changed.sync_all());
    }
    Ok(directory)
}

pub(crate) fn write_durably(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::create(path)?;
    file.write_all(bytes)?;
    file.sync_all()
}
