//! Putting the dissector and the capture program where Wireshark looks for them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use directories::BaseDirs;

/// The Lua dissector for nanoloc's captures.
pub const DISSECTOR: &str = include_str!("../../wireshark/nanoloc.lua");

/// A file that could not be made or removed.
#[derive(Debug, thiserror::Error)]
#[error("cannot change {}", path.display())]
pub struct InstallError {
    /// The file.
    pub path: PathBuf,
    source: io::Error,
}

/// The folders of a Wireshark user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Folders {
    /// For Lua plugins.
    pub plugins: PathBuf,
    /// For capture programs. Wireshark 4.2 moved this one, and each version reads only its own.
    pub extcap: Vec<PathBuf>,
}

impl Folders {
    /// This user's, if there is a home directory.
    pub fn personal() -> Option<Self> {
        let base = BaseDirs::new()?;
        if cfg!(windows) {
            let folder = base.config_dir().join("Wireshark");
            return Some(Self { plugins: folder.join("plugins"), extcap: vec![folder.join("extcap")] });
        }
        let home = base.home_dir();
        let from_env = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(PathBuf::from);
        let usual = from_env("XDG_CONFIG_HOME").unwrap_or_else(|| home.join(".config")).join("wireshark");
        // Making the usual folder would hide the preferences in the old one.
        let old = Some(home.join(".wireshark")).filter(|old| old.is_dir() && !usual.is_dir());
        let config = from_env("WIRESHARK_CONFIG_DIR").or(old).unwrap_or(usual);
        let library = home.join(".local/lib/wireshark");
        Some(Self {
            plugins: library.join("plugins"),
            extcap: vec![library.join("extcap"), config.join("extcap")],
        })
    }

    /// The dissector's file.
    pub fn dissector(&self) -> PathBuf {
        self.plugins.join("nanoloc.lua")
    }

    /// The capture program's files.
    pub fn programs(&self) -> impl Iterator<Item = PathBuf> {
        let name = format!("nanoloc-extcap{}", std::env::consts::EXE_SUFFIX);
        self.extcap.iter().map(move |folder| folder.join(&name))
    }

    /// Writes the dissector, and makes `binary` the capture program, in place of any earlier ones.
    pub fn install(&self, binary: &Path) -> Result<(), InstallError> {
        replace(self.dissector(), |path| fs::write(path, DISSECTOR))?;
        self.programs().try_for_each(|program| replace(program, |path| link(binary, path)))
    }

    /// Removes both, and returns the files that were there.
    pub fn remove(&self) -> Result<Vec<PathBuf>, InstallError> {
        let mut removed = Vec::new();
        for path in std::iter::once(self.dissector()).chain(self.programs()) {
            match remove(&path) {
                Ok(existed) => removed.extend(existed.then_some(path)),
                Err(source) => return Err(InstallError { path, source }),
            }
        }
        Ok(removed)
    }
}

fn remove(path: &Path) -> io::Result<bool> {
    match fs::remove_file(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => Ok(false),
        outcome => outcome.map(|()| true),
    }
}

fn replace(path: PathBuf, make: impl FnOnce(&Path) -> io::Result<()>) -> Result<(), InstallError> {
    let made = path
        .parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| remove(&path))
        .and_then(|_| make(&path));
    made.map_err(|source| InstallError { path, source })
}

/// A link follows the binary through upgrades.
#[cfg(unix)]
fn link(binary: &Path, path: &Path) -> io::Result<()> {
    std::os::unix::fs::symlink(binary, path)
}

#[cfg(not(unix))]
fn link(binary: &Path, path: &Path) -> io::Result<()> {
    fs::copy(binary, path).map(drop)
}
