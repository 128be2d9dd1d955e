//! `nanoloc completions`.

use std::io::Write;
use std::path::PathBuf;

use clap_complete::{Generator, Shell};
use color_eyre::Result;

use super::man::write_files;
use crate::report::Destination;

const EXAMPLES: &str = "\
Examples:
  nanoloc completions bash > ~/.local/share/bash-completion/completions/nanoloc
  nanoloc completions zsh > ~/.zfunc/_nanoloc
  nanoloc completions fish > ~/.config/fish/completions/nanoloc.fish
  nanoloc completions powershell >> $PROFILE";

/// Print a script that completes commands and flags in your shell
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell
    #[arg(required_unless_present = "dir", ignore_case = true)]
    shell: Option<Shell>,

    /// Write into this folder instead; with no shell named, for bash, zsh, fish and PowerShell
    #[arg(long, value_hint = clap::ValueHint::DirPath)]
    dir: Option<PathBuf>,
}

pub fn run(args: Args) -> Result<()> {
    let shells =
        args.shell.map_or(vec![Shell::Bash, Shell::Zsh, Shell::Fish, Shell::PowerShell], |shell| vec![shell]);
    match args.dir {
        Some(dir) => {
            write_files(&dir, shells.iter().map(|&shell| Ok((shell.file_name("nanoloc"), script(shell)))))
        }
        None => Ok(Destination::stdout().write_all(&script(shells[0]))?),
    }
}

/// Made in memory, since the generator panics if a write fails.
fn script(shell: Shell) -> Vec<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut super::command(), "nanoloc", &mut script);
    script
}
