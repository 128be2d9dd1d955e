//! `nanoloc flash`: arguments and wording. The work is in `setup::flashing` and `nanoloc-flash`.

mod advice;
mod files;
mod programmer;
mod progress;

use std::path::{Path, PathBuf};

use clap::ValueHint;
use color_eyre::Result;
use nanoloc_flash::{Contents, Flashed, Job, firmware};
use nanoloc_protocol::{Address, Role};

use super::connect;
use crate::report::{note, warn};
use crate::setup::flashing::{self, FuseCheck};
use programmer::ChosenProgrammer;
pub use programmer::ProgrammerArgs;

const EXAMPLES: &str = "\
Examples:
  nanoloc flash --set-voltage                Set the programmer to 3.0 V, board unplugged
  nanoloc flash --role tag --address 17      Make a board a tag
  nanoloc flash                              Update a node, keeping its settings
  nanoloc flash blink.hex --no-backup        Write your own program
  nanoloc flash --programmer jtag1           Use the kit's JTAG ICE, through avrdude
  nanoloc flash --read saved.hex             Save the flash, and change nothing
  nanoloc flash --restore DIR                Put a backup back
  nanoloc flash --sim                        Try it on a virtual programmer";

/// Write the node firmware, or any hex file, to a board
///
/// The port is the programmer's, not the board's own. Unless the chip is blank or holds the node firmware,
/// its flash, EEPROM and fuses are saved before it is erased. A node keeps its settings. Fuses are never
/// written: see `nanoloc fuses`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// An Intel HEX file, or `-` for standard input [default: the built-in node firmware]
    #[arg(value_hint = ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// The node's role: base, anchor, tag, pinger, switch or lamp [default: the one it has, or base]
    #[arg(long)]
    role: Option<Role>,

    /// The node's address [default: the one it has, or a random one]
    #[arg(long, value_parser = connect::own_address)]
    address: Option<Address>,

    /// Erase without saving what the chip holds
    #[arg(long)]
    no_backup: bool,

    /// Where backups go [default: nanoloc/backups in your data directory]
    #[arg(long, value_name = "DIR", env = "NANOLOC_BACKUP_DIR", value_hint = ValueHint::DirPath)]
    backup_dir: Option<PathBuf>,

    /// Write a backup's flash and EEPROM back
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["file", "role", "address"])]
    restore: Option<PathBuf>,

    /// Save the flash as Intel HEX instead of writing; `-` is standard output
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["file", "role", "address", "restore"])]
    read: Option<PathBuf>,

    /// Let --read replace a file that exists
    #[arg(long, requires = "read")]
    force: bool,

    #[command(flatten)]
    programmer: ProgrammerArgs,
}

pub fn run(args: Args) -> Result<()> {
    let names_work = [&args.file, &args.restore, &args.read].iter().any(|path| path.is_some())
        || args.role.is_some()
        || args.address.is_some();
    if args.programmer.sets_voltage() && !names_work {
        args.programmer.choose()?.with_session(|_| Ok(()))?;
        note(
            "If you measure 3.0 V or less, plug the board in, and run `nanoloc flash` again\nwithout --set-voltage.",
        );
        return Ok(());
    }
    match &args.read {
        Some(path) => read(&args, path),
        None => write(&args),
    }
}

fn read(args: &Args, path: &Path) -> Result<()> {
    files::check_destination(path, args.force)?;
    let image = args.programmer.choose()?.with_session(|session| Ok(session.read_flash()?))?;
    files::save(&image, path, args.force)?;
    if image.is_blank() {
        warn("the flash is blank, so the file holds no data");
    } else if path != Path::new("-") {
        note(format_args!("Saved {} bytes of flash in {}.", image.used_bytes(), path.display()));
    }
    Ok(())
}

fn write(args: &Args) -> Result<()> {
    // Every file is checked before the port is opened.
    let contents = contents(args)?;
    let programmer = args.programmer.choose()?;
    let job = Job {
        contents,
        backup_root: (!args.no_backup).then(|| files::backup_root(args.backup_dir.as_deref())).transpose()?,
        rescue_file: programmer.port().and_then(flashing::rescue_file),
    };
    let flashed = programmer.with_session(|session| Ok(session.flash(&job)?))?;
    summarise(&job.contents, &flashed);
    warn_of_fuses(flashing::check_fuses(&job.contents, &flashed), &programmer);
    Ok(())
}

fn contents(args: &Args) -> Result<Contents> {
    if let Some(directory) = &args.restore {
        return Ok(Contents::Backup(files::load_backup(directory)?));
    }
    let program = args.file.as_deref().map_or_else(|| Ok(firmware::built_in()), files::load_program)?;
    Ok(Contents::Program(program, flashing::node_settings(args.role, args.address)))
}

fn summarise(contents: &Contents, flashed: &Flashed) {
    let (program, size) = (contents.flash(), contents.flash().used_bytes());
    let is_node = firmware::is_ours(program.bytes());
    note(match contents {
        Contents::Backup(_) => format!("Restored and verified {size} bytes of flash, and the EEPROM."),
        Contents::Program(..) if is_node => format!("Wrote and verified the node firmware, {size} bytes."),
        Contents::Program(..) => format!("Wrote and verified {size} bytes."),
    });
    if let Some(address) = flashed.kept_from {
        note(format_args!("The flash from {address:#X} on, where the bootloader runs, is left as it was."));
    }
    if let Some(settings) = flashed.settings {
        let subject = if is_node { "The board is" } else { "The EEPROM holds the settings of" };
        note(format_args!("{subject} node {}, with the role {}.", settings.address, settings.role));
    }
    if flashed.took_spare_address {
        note("It had no address, so that one is random; --address chooses another.");
    }
}

fn warn_of_fuses(check: FuseCheck, programmer: &ChosenProgrammer) {
    match check {
        FuseCheck::Fine => {}
        FuseCheck::Unreadable => {
            warn("this programmer cannot read the fuses, so they have not been checked");
        }
        FuseCheck::UnlikeBackup { present, saved } => warn(format_args!(
            "the fuses differ from the backup's; to put those back too, run:\n  {}",
            programmer.fuses_command(present, saved)
        )),
        FuseCheck::StopProgram { present, obstacles } => programmer.warn_of(present, &obstacles),
    }
}
