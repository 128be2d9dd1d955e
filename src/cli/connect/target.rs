//! Which port, or which simulated site.

use std::io::{self, BufRead, IsTerminal, Write};
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::{bail, eyre};
use nanoloc_formats::site::{Chip, Site, SiteFile};
use nanoloc_link::port::{self, Listed};
use nanoloc_sim::setup::DEFAULT_SEED;

use crate::cli::exit::Usage;
use crate::report::note;

pub const HEADING: &str = "Connection";
const PORT_VARIABLE: &str = "NANOLOC_PORT";

#[derive(clap::Args, Clone, Default)]
pub struct TargetArgs {
    /// The serial port [default: $NANOLOC_PORT, or else the one USB serial port]
    #[arg(short, long, value_name = "PATH", value_hint = clap::ValueHint::FilePath, help_heading = HEADING)]
    #[arg(value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub port: Option<String>,

    /// Use simulated boards: the kit's five, or those of a site file
    #[arg(long, value_name = "SITE", require_equals = true, conflicts_with = "port", help_heading = HEADING)]
    pub sim: Option<Option<PathBuf>>,

    /// The simulation's random seed; the same seed gives the same output [default: 1]
    #[arg(long, value_name = "N", requires = "sim", help_heading = HEADING)]
    pub seed: Option<u64>,
}

pub enum Target {
    Port(String),
    Sim { site: Site, chip: Chip, seed: u64 },
}

impl TargetArgs {
    /// Whether `--port` or `--sim` is on the command line.
    pub fn is_given(&self) -> bool {
        self.port.is_some() || self.sim.is_some()
    }

    /// The file that `--sim` names.
    pub fn site_path(&self) -> Option<&Path> {
        self.sim.as_ref()?.as_deref()
    }

    /// Follows the flags, then the environment, then the system's list of ports. It may ask the user.
    pub fn choose(&self) -> Result<Target> {
        self.choose_with(self.site_file()?)
    }

    /// The same, for a caller that has read the [`site_file`](Self::site_file) itself.
    pub fn choose_with(&self, file: Option<SiteFile>) -> Result<Target> {
        if let Some(SiteFile { site, chip, .. }) = file {
            return Ok(Target::Sim { site, chip, seed: self.seed.unwrap_or(DEFAULT_SEED) });
        }
        let named = self.port.clone().or_else(|| std::env::var(PORT_VARIABLE).ok().filter(|v| !v.is_empty()));
        let can_ask = io::stdin().is_terminal() && io::stderr().is_terminal();
        named.map_or_else(|| pick(&port::list(), can_ask), Ok).map(Target::Port)
    }

    /// The site that `--sim` names.
    pub fn site_file(&self) -> Result<Option<SiteFile>> {
        Ok(match &self.sim {
            None => None,
            Some(None) => Some(nanoloc_sim::setup::default_site().into()),
            Some(Some(path)) => Some(nanoloc_sim::setup::load_site_file(path)?),
        })
    }
}

fn pick(ports: &[Listed], can_ask: bool) -> Result<String> {
    let usb: Vec<_> = ports.iter().filter(|port| port.usb.is_some()).collect();
    if let [only] = usb[..] {
        return Ok(only.path.clone());
    }
    if ports.is_empty() {
        bail!("no serial port was found; plug the adapter in, name one with --port, or try --sim");
    }
    let problem =
        if usb.is_empty() { "no USB serial port was found" } else { "there are several USB serial ports" };
    let entry =
        |(index, port): (usize, &Listed)| format!("\n  {}. {}  {}", index + 1, port.path, port.description);
    let menu: String = ports.iter().enumerate().map(|port| entry(port).trim_end().to_owned()).collect();
    if !can_ask {
        let message = format!("{problem}; name one with --port or {PORT_VARIABLE}, or try --sim:{menu}");
        return Err(if usb.is_empty() { eyre!(message) } else { Usage(message).into() });
    }
    note(format_args!("{problem} (--sim works without a board):{menu}"));
    write!(io::stderr(), "Type a port's number, or nothing to give up: ")?;
    let answer = io::stdin().lock().lines().next().transpose()?.unwrap_or_default();
    let chosen = answer.trim().parse::<usize>().ok().and_then(|number| ports.get(number.checked_sub(1)?));
    chosen
        .map(|port| port.path.clone())
        .ok_or_else(|| Usage("no port was chosen; name one with --port".into()).into())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn port(path: &str, usb: Option<(u16, u16)>) -> Listed {
        Listed::new(path, usb)
    }

    #[test]
    fn only_a_lone_usb_port_is_taken_unasked() {
        let ports = [port("COM1", None), port("COM4", Some((1, 2))), port("COM5", Some((1, 2)))];
        assert_eq!(pick(&ports[..2], false).unwrap(), "COM4");
        let refusal = |ports| pick(ports, false).unwrap_err().to_string();
        assert!(refusal(&ports).contains("several") && refusal(&ports).contains("3. COM5"));
        assert!(refusal(&ports[..1]).contains("no USB serial port"));
        assert!(refusal(&[]).contains("--sim"));
    }
}
