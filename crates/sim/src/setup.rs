//! From a site file to the things that are simulated. The emulator builds its world from these too.
//!
//! It may use the site's types, `air`, `radio` and the light sensor, and runs nothing.

use std::path::{Path, PathBuf};
use std::time::Duration;

use nanoloc_formats::site::{Node, Site, SiteFile};
use nanoloc_protocol::Settings;
use nanoloc_protocol::settings::{AREA, SensorPins};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::air::{Air, Conditions, Point, RadioId, Track, Wall};
use crate::light_sensor::Tsl2561;
use crate::radio::Tolerances;
use crate::time::Time;

/// The text of the default site: the kit's five boards.
pub const DEFAULT_SITE: &str = include_str!("kit.toml");

/// The seed that the commands use unless they are given one.
pub const DEFAULT_SEED: u64 = 1;

/// The most nodes in a simulated site. Each takes a stack and, in real time, a pseudo-terminal.
pub const MAX_NODES: usize = 200;

/// The ATmega128's EEPROM.
pub type Eeprom = [u8; 4096];

/// Where simulated boards have their light sensor. The real board's pins are unknown.
pub const SENSOR_PINS: SensorPins = SensorPins::new(0, 1).expect("two different pins");

/// How far a crystal may be out when the site does not say.
const USUAL_CLOCK_PPM: f64 = 20.0;
const USUAL_REFLECTION_M: f64 = 2.0;
/// An office.
const USUAL_LUX: f64 = 320.0;

/// Why a site file cannot be simulated.
#[derive(Debug, thiserror::Error)]
pub enum Error {
    /// It cannot be read, or has a fault.
    #[error(transparent)]
    File(#[from] nanoloc_formats::Error),
    /// It has this many nodes.
    #[error("{path} has {1} nodes, and at most {MAX_NODES} can be simulated; leave some out", path = .0.display())]
    TooManyNodes(PathBuf, usize),
}

/// Reads a site file that is to be simulated.
pub fn load_site_file(path: &Path) -> Result<SiteFile, Error> {
    let file = SiteFile::load(path)?;
    if file.site.nodes.len() > MAX_NODES {
        return Err(Error::TooManyNodes(path.to_owned(), file.site.nodes.len()));
    }
    Ok(file)
}

/// The site of [`load_site_file`], without its quirks.
pub fn load_site(path: &Path) -> Result<Site, Error> {
    load_site_file(path).map(|file| file.site)
}

/// [`DEFAULT_SITE`], parsed.
pub fn default_site() -> Site {
    Site::parse(DEFAULT_SITE, "the default site").expect("the default site is valid")
}

/// The site's air, and in it a radio for each node, in the site's order.
pub fn air(site: &Site, seed: u64) -> (Air, Vec<RadioId>) {
    let mut air = Air::new(conditions(site), seed);
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    random.set_stream(1);
    let radios = (site.nodes.iter().enumerate())
        .map(|(index, node)| {
            let usual_ppm = random.random_range(-USUAL_CLOCK_PPM..=USUAL_CLOCK_PPM);
            let tolerances = Tolerances {
                clock_ppm: node.clock_ppm.unwrap_or(usual_ppm),
                delay_m: node.bias_m,
                filter_offset: random.random_range(-6..=6),
            };
            air.add_radio(track(site, index), tolerances)
        })
        .collect();
    (air, radios)
}

/// The EEPROM that a node starts with.
pub fn eeprom(node: &Node) -> Eeprom {
    let mut settings = Settings::new(node.address, node.role);
    settings.peer = node.peer.unwrap_or(settings.peer);
    settings.sensor = Some(SENSOR_PINS);
    let mut area = [0xFF; AREA];
    settings.store(&mut area);
    std::array::from_fn(|address| area.get(address).copied().unwrap_or(0xFF))
}

/// A node's light sensor.
pub fn light_sensor(node: &Node) -> Tsl2561 {
    Tsl2561::new(SENSOR_PINS, node.light_lux.unwrap_or(USUAL_LUX))
}

/// When a node is switched off (`false`) and on again, in order of time.
pub fn power_changes(node: &Node) -> Vec<(Time, bool)> {
    let at = |seconds: f64| Time::ZERO + Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
    let mut outages: Vec<_> =
        node.off.iter().map(|off| (at(off.from_s), off.until_s.map_or(Time::NEVER, at))).collect();
    outages.sort();
    outages.dedup_by(|later, earlier| {
        let overlap = later.0 <= earlier.1;
        if overlap {
            earlier.1 = earlier.1.max(later.1);
        }
        overlap
    });
    let changes = outages.into_iter().flat_map(|(from, until)| [(from, false), (until, true)]);
    changes.filter(|&(time, _)| time != Time::NEVER).collect()
}

fn conditions(site: &Site) -> Conditions {
    let air = site.air.clone().or_else(|| default_site().air).unwrap_or_default();
    let walls = site.walls.iter().map(|wall| Wall {
        from: [wall.from.x, wall.from.y],
        to: [wall.to.x, wall.to.y],
        extra_m: wall.extra_m,
        loss_db: wall.loss_db,
    });
    Conditions {
        noise_m: air.noise_m,
        loss: air.loss,
        reflection_share: air.reflections,
        reflection_m: air.reflection_m.unwrap_or(USUAL_REFLECTION_M),
        path_loss_exponent: air.path_loss_exponent.unwrap_or(Conditions::default().path_loss_exponent),
        walls: walls.collect(),
    }
}

/// A corner without a height is as high as the start.
fn track(site: &Site, index: usize) -> Track {
    let node = &site.nodes[index];
    let start =
        node.position.or(node.path.first().copied()).map_or_else(|| spare_place(site, index), |p| p.xyz());
    let corners: Vec<_> = node.path.iter().map(|p| [p.x, p.y, p.z.unwrap_or(start[2])]).collect();
    Track::walk(start, &corners, node.speed_mps)
}

/// Nodes with no position stand in a row, a metre apart, from the middle of the anchors.
fn spare_place(site: &Site, index: usize) -> Point {
    let anchors: Vec<_> = site.anchors().filter_map(|anchor| anchor.position).map(|p| p.xyz()).collect();
    let mean = |axis: usize| anchors.iter().map(|p| p[axis]).sum::<f64>() / anchors.len().max(1) as f64;
    let earlier = site.nodes[..index].iter().filter(|node| node.position.is_none() && node.path.is_empty());
    [mean(0) + earlier.count() as f64, mean(1), mean(2)]
}
