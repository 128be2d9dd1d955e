//! `nanoloc wireshark`.

use std::path::PathBuf;

use color_eyre::eyre::{OptionExt, WrapErr};
use color_eyre::{Result, Section};

use crate::demo::wireshark::Folders;
use crate::report::note;

const EXAMPLES: &str = "\
Examples:
  nanoloc wireshark             Install for this user
  nanoloc wireshark --remove    Take it out again";

/// Install the Wireshark dissector and capture interfaces
///
/// Wireshark and tshark then decode nanoloc's captures, and list two new interfaces: `nanoloc`, a board on a
/// serial port, and `nanoloc-sim`, a simulated one. Only this user's Wireshark folders are touched.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Remove both instead
    #[arg(long)]
    remove: bool,

    /// The folder for the dissector [default: Wireshark's "Personal Lua Plugins"]
    #[arg(long, value_name = "DIR")]
    plugin_dir: Option<PathBuf>,

    /// The folder for the capture program [default: Wireshark's "Personal Extcap path"]
    #[arg(long, value_name = "DIR")]
    extcap_dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    const ADVICE: &str = "name Wireshark's folders (Help, About, Folders) with --plugin-dir and --extcap-dir";
    let personal = || Folders::personal().ok_or_eyre("this user has no home directory").suggestion(ADVICE);
    let folders = Folders {
        plugins: args.plugin_dir.map_or_else(|| personal().map(|folders| folders.plugins), Ok)?,
        extcap: args
            .extcap_dir
            .map_or_else(|| personal().map(|folders| folders.extcap), |dir| Ok(vec![dir]))?,
    };

    if args.remove {
        let removed = folders.remove()?;
        removed.iter().for_each(|path| note(format_args!("Removed {}", path.display())));
        if removed.is_empty() {
            note("Nothing was installed.");
        }
        return Ok(());
    }
    let binary = std::env::current_exe().wrap_err("cannot find this program's own file")?;
    folders.install(&binary).suggestion(ADVICE)?;
    note(format_args!("Dissector:       {}", folders.dissector().display()));
    folders.programs().for_each(|path| note(format_args!("Capture program: {}", path.display())));
    note("Restart Wireshark, and capture on `nanoloc`, or on `nanoloc-sim` if you have no board.");
    Ok(())
}
