//! `nanoloc serve`.

use std::net::SocketAddr;
use std::path::{Path, PathBuf};

use color_eyre::Result;
use color_eyre::eyre::bail;
use nanoloc_link::Round;

use super::connect::report_losses;
use super::exit::Usage;
use super::guard::Product;
use super::input::InputArgs;
use super::listen;
use super::locate::NetworkArgs;
use super::locate::browser::{self, WebArgs};
use super::output::OutputArgs;
use crate::formats::log;
use crate::report::{Format, note, tell, warn};
use crate::server::{Plan, Remark, Server};
use crate::simulated::Pace;

const EXAMPLES: &str = "\
Examples:
  nanoloc serve --sim                              No board needed; then try `nc localhost 3456`
  nanoloc serve --sim --web                        With a live map at http://127.0.0.1:8080/
  nanoloc serve --anchors site.toml                Serve the tags of a real site
  nanoloc serve --anchors site.toml --listen 4000  On another TCP port";

const DEFAULT_ADDRESS: SocketAddr = listen::loopback(3456);

/// Locate tags, and send their positions to TCP clients
///
/// A client that connects and sends nothing gets a line of tag,time,x,y for each fix. It may also send commands,
/// one a line: help, start, stop, list, add or remove a tag or an anchor, raw, json and quit.
///
/// There is no password: whoever can connect can read every position and change the network. Under --sim the
/// server always runs in real time.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("from", |arg| arg.help("The tags to locate [default: all that are alive]")))]
pub struct Args {
    /// Where to listen: a TCP port, an IP address, or both; port 0 takes any free one
    #[arg(long, alias = "bind", value_name = "IP:PORT", value_parser = address, default_value_t = DEFAULT_ADDRESS)]
    listen: SocketAddr,

    #[command(flatten)]
    web: WebArgs,

    /// Record the raw ranges, for `nanoloc locate` to replay
    #[arg(long, value_name = "FILE")]
    log: Option<PathBuf>,

    /// Add to a log that exists
    #[arg(long, requires = "log", conflicts_with = "force")]
    append: bool,

    /// Replace a log that exists
    #[arg(long, requires = "log")]
    force: bool,

    #[command(flatten)]
    network: NetworkArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub fn run(args: Args) -> Result<()> {
    let serial_port = args.network.connect.target.port.as_deref().filter(|path| !Path::new(path).exists());
    if let Some(number) = serial_port.and_then(|path| path.parse::<u16>().ok()) {
        bail!(Usage(format!(
            "--port is the board's serial port; for TCP port {number}, use --listen {number}"
        )));
    }
    let output = OutputArgs { append: args.append, force: args.force, ..OutputArgs::default() };
    let read = [args.network.anchors.as_deref(), args.network.connect.target.site_path()];
    output.check(&read, &[(args.log.as_deref(), Product::Rows(&log::COLUMNS))])?;
    // A TCP port that is taken should be known before any board is disturbed.
    let (listener, web_listener) = (listen::bind(args.listen, "--listen")?, args.web.bind()?);
    let (mut ranging, site) = args.network.open(&args.input, Pace::RealTime)?;
    let mut served = browser::serve(web_listener, &args.network, &site)?;
    let log = args.log.as_deref().map(|path| output.rows_to(path, Format::Csv, &log::COLUMNS));
    let mut log = log.transpose()?;
    let mut locator = args.network.locator(&site.list);
    let server =
        Server::start_with_limit(listener, Plan::of(&ranging, &mut locator), ranging.most_responders())?;
    listen::warn_if_open(server.address(), "read every position and change the network");
    note(format_args!("listening on {}", server.address()));
    served.iter().for_each(|served| note(&served.notice));
    let record = |round: &Round| -> Result<()> {
        let Some(rows) = &mut log else { return Ok(()) };
        log::write_round(rows, round.time.seconds(), round.asker, &round.ranges)?;
        Ok(rows.flush()?)
    };
    let observer = served.as_mut().map(|served| served.observer.as_mut());
    server.run_observed(&mut ranging, &mut locator, observer, record, |remark| match remark {
        Remark::Notice(notice) => tell(notice),
        Remark::Warning(text) => warn(text),
    })?;
    report_losses(ranging.client().losses());
    Ok(())
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    listen::address(text, DEFAULT_ADDRESS)
        .ok_or("expected a TCP port, an IP address or both, such as 4000, 0.0.0.0 or 127.0.0.1:4000")
}
