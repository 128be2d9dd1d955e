//! The map in a browser: `--web`, and the floor plan that it shares with `--html`.

use std::net::{SocketAddr, TcpListener};
use std::path::{Path, PathBuf};

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Result, Section};

use super::network::NetworkArgs;
use crate::cli::exit::Usage;
use crate::cli::listen;
use crate::formats::anchors::SiteMap;
use crate::paths::shown;
use crate::positioning::Observer;
use crate::web::{Picture, SiteView};

const DEFAULT_ADDRESS: SocketAddr = listen::loopback(8080);

#[derive(clap::Args)]
pub struct WebArgs {
    /// Serve a live map to browsers, on a TCP port, an IP address or both; port 0 takes any free one
    /// [default: 127.0.0.1:8080]
    #[arg(long, value_name = "ADDR", value_parser = address)]
    web: Option<Option<SocketAddr>>,
}

/// A live map that is being served.
pub struct Served {
    pub observer: Box<dyn Observer>,
    /// Says where it is.
    pub notice: String,
}

impl WebArgs {
    pub fn is_given(&self) -> bool {
        self.web.is_some()
    }

    /// A TCP port that is taken should be known before any board is disturbed.
    pub fn bind(&self) -> Result<Option<TcpListener>> {
        if self.is_given() && cfg!(not(feature = "web")) {
            bail!(Usage(
                "this nanoloc was built without its `web` feature; --html still writes a replay".into()
            ));
        }
        self.web.map(|address| listen::bind(address.unwrap_or(DEFAULT_ADDRESS), "--web")).transpose()
    }
}

fn address(text: &str) -> Result<SocketAddr, &'static str> {
    listen::address(text, DEFAULT_ADDRESS).ok_or(if Path::new(text).is_file() {
        "--web shows ranges as they arrive, and takes an address; for a log, write a replay with --html FILE"
    } else {
        "expected a TCP port, an IP address or both, such as 8000, 0.0.0.0 or 127.0.0.1:8000"
    })
}

#[cfg(feature = "web")]
pub fn serve(listener: Option<TcpListener>, network: &NetworkArgs, site: &SiteMap) -> Result<Option<Served>> {
    let Some(listener) = listener else { return Ok(None) };
    let (address, picture) = (listener.local_addr()?, picture(network, site)?);
    let feed = crate::web::live::LiveMap::start(listener, view(network, site, None), picture.as_ref())?;
    listen::warn_if_open(address, "see every position and the floor plan");
    Ok(Some(Served { observer: Box::new(feed), notice: format!("the map is at http://{address}/") }))
}

/// [`WebArgs::bind`] gives no listener in such a build.
#[cfg(not(feature = "web"))]
pub fn serve(_: Option<TcpListener>, _: &NetworkArgs, _: &SiteMap) -> Result<Option<Served>> {
    Ok(None)
}

/// The page's title is the name of the `log`, or else of the site's file.
pub fn view(network: &NetworkArgs, site: &SiteMap, log: Option<&Path>) -> SiteView {
    let name = [log, network.site_path()]
        .into_iter()
        .flatten()
        .find(|path| path.is_file())
        .and_then(Path::file_name);
    let unnamed = if network.connect.target.sim.is_some() { "simulated" } else { "" };
    SiteView::new(&name.map_or(unnamed.into(), |name| name.to_string_lossy()), site, network.settings())
}

pub fn picture_path(network: &NetworkArgs, site: &SiteMap) -> Option<PathBuf> {
    let folder = network.site_path().filter(|path| path.is_file()).and_then(Path::parent);
    Some(folder.unwrap_or(Path::new("")).join(&site.plan.as_ref()?.image))
}

pub fn picture(network: &NetworkArgs, site: &SiteMap) -> Result<Option<Picture>> {
    let load = |path: PathBuf| {
        Picture::load(&path).map_err(|why| {
            eyre!("cannot show the floor plan {}: {why}", shown(&path))
                .suggestion("`image` under [plan] names a PNG, JPEG or SVG file, relative to the site file")
        })
    };
    picture_path(network, site).map(load).transpose()
}
