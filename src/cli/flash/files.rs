//! What `flash` says about the files that it reads and writes.

use std::io::Write;
use std::path::{Path, PathBuf};

use color_eyre::eyre::{WrapErr, eyre};
use color_eyre::{Report, Result, Section};
use nanoloc_flash::Image;
use nanoloc_flash::backup::Backup;
use nanoloc_flash::hex::{self, Fault};

use crate::cli::guard::Product;
use crate::cli::output::OutputArgs;
use crate::report::{StandardInput, printable, warn};
use crate::setup::flashing::{self, DestinationError, ProgramError};

fn shown(path: &Path) -> String {
    printable(&path.display().to_string()).into_owned()
}

pub fn load_program(path: &Path) -> Result<Image> {
    let name = if path == Path::new("-") { "standard input".into() } else { shown(path) };
    let standard_input = || StandardInput::open("otherwise name a hex file");
    let file = flashing::read_program(path, standard_input).map_err(|error| match error {
        ProgramError::Directory => {
            eyre!("{name} is a directory").suggestion("a backup is written back with --restore")
        }
        ProgramError::Unreadable(cause) => Report::new(cause).wrap_err(format!("cannot read {name}")),
        ProgramError::Invalid(error) => eyre!("{name}: {error}").suggestion(suggestion(&error.fault)),
    })?;
    for (section, count) in &file.left_out {
        warn(format_args!("{name} also holds {count} {section} bytes, which are not written"));
    }
    Ok(file.flash)
}

fn suggestion(fault: &Fault) -> &'static str {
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

pub fn check_destination(path: &Path, force: bool) -> Result<()> {
    let name = shown(path);
    flashing::check_destination(path, force).map_err(|error| match error {
        DestinationError::Directory => eyre!("{name} is a directory; give --read the name of a file"),
        DestinationError::Exists => eyre!("{name} already exists").suggestion("replace it with --force"),
        DestinationError::NoParent(parent) => {
            eyre!("cannot write to {name}: there is no directory {}", shown(parent))
        }
    })
}

pub fn save(image: &Image, path: &Path, force: bool) -> Result<()> {
    let mut destination = OutputArgs { force, ..OutputArgs::default() }.create(path, Product::Document)?;
    destination.write_all(hex::to_text(image).as_bytes())?;
    Ok(destination.flush()?)
}

pub fn backup_root(chosen: Option<&Path>) -> Result<PathBuf> {
    let root = chosen.map(Path::to_owned).or_else(flashing::default_backup_root);
    root.ok_or_else(|| eyre!("there is no home directory to keep backups in"))
        .suggestion("name a directory with --backup-dir")
}
