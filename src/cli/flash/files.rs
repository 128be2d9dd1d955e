//! The files that `flash` reads and writes.

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use color_eyre::eyre::{WrapErr, bail, eyre};
use color_eyre::{Result, Section};
use directories::ProjectDirs;
use nanoloc_flash::Image;
use nanoloc_flash::backup::Backup;
use nanoloc_flash::hex::{self, Fault};

use crate::cli::output::OutputArgs;
use crate::report::{printable, warn};

fn shown(path: &Path) -> String {
    printable(&path.display().to_string()).into_owned()
}

pub fn load_program(path: &Path) -> Result<Image> {
    let (name, bytes) = if path == Path::new("-") {
        ("standard input".into(), hex::read_limited(io::stdin()))
    } else {
        (shown(path), File::open(path).and_then(hex::read_limited))
    };
    if path.is_dir() {
        return Err(eyre!("{name} is a directory").suggestion("a backup is written back with --restore"));
    }
    let bytes = bytes.wrap_err_with(|| format!("cannot read {name}"))?;
    let file = hex::parse(&bytes).map_err(|error| eyre!("{name}: {error}").suggestion(cure(&error.fault)))?;
    for (section, count) in &file.left_out {
        warn(format_args!("{name} also holds {count} {section} bytes, which are not written"));
    }
    Ok(file.flash)
}

fn cure(fault: &Fault) -> &'static str {
    match fault {
        Fault::Elf => "convert it with `avr-objcopy -O ihex PROGRAM.elf PROGRAM.hex`",
        Fault::Html => "download the raw file, not the web page that shows it",
        Fault::OutOfRange { .. } => "build the program for the ATmega128",
        Fault::AfterEnd(_) | Fault::Conflict { .. } => {
            "join hex files with a tool for that, such as srec_cat"
        }
        Fault::NotARecord | Fault::TooLarge | Fault::NoData => {
            "check that this is the .hex file of a program"
        }
        _ => "the file is damaged: fetch or build it again",
    }
}

pub fn load_backup(directory: &Path) -> Result<Backup> {
    Backup::load(directory)
        .wrap_err_with(|| format!("{} is not a whole backup", shown(directory)))
        .suggestion("name a directory that `nanoloc flash` saved, with flash.hex, eeprom.hex and fuses.txt")
}

/// Reading takes half a minute, so a destination that will not do is refused first.
pub fn check_destination(path: &Path, force: bool) -> Result<()> {
    if path.is_dir() {
        bail!("{} is a directory; give --read the name of a file", shown(path));
    }
    if path.is_file() && !force {
        return Err(eyre!("{} already exists", shown(path)).suggestion("replace it with --force"));
    }
    match path.parent().filter(|parent| !parent.as_os_str().is_empty() && !parent.is_dir()) {
        Some(parent) => bail!("cannot write to {}: there is no directory {}", shown(path), shown(parent)),
        None => Ok(()),
    }
}

pub fn save(image: &Image, path: &Path, force: bool) -> Result<()> {
    let mut destination = OutputArgs { force, ..OutputArgs::default() }.create(path)?;
    destination.write_all(hex::to_text(image).as_bytes())?;
    Ok(destination.flush()?)
}

fn directories() -> Option<ProjectDirs> {
    ProjectDirs::from("", "", "nanoloc")
}

pub fn backup_root(chosen: Option<&Path>) -> Result<PathBuf> {
    let root = chosen.map(Path::to_owned).or_else(|| Some(directories()?.data_dir().join("backups")));
    root.ok_or_else(|| eyre!("there is no home directory to keep backups in"))
        .suggestion("name a directory with --backup-dir")
}

/// One for each port, so that two programmers can work at once.
pub fn rescue_file(port: &str) -> Option<PathBuf> {
    let name = port.replace(|c: char| !c.is_ascii_alphanumeric(), "-");
    Some(directories()?.cache_dir().join(format!("erased-settings-{}", name.trim_matches('-'))))
}
