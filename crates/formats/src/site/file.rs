//! From the text of a site file to its contents, or to a message that names the line.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use nanoloc_protocol::{Address, Role};
use serde::Deserialize;
use toml::Spanned;
use toml::de::{DeTable, DeValue, Deserializer};

use super::chip::{Chip, ChipTable};
use super::placement::{FloorPlan, GeoTable};
use super::spelling::nearest;
use super::tables::{Air, Node, Site, Wall};
use crate::error::Error;
use crate::escape::quoted;
use crate::faults::Faults;
use crate::geo::Geo;
use crate::limits::{MAX_ANCHORS, MAX_NAME_BYTES};
use crate::text::{Source, read_whole};

/// All that a site file says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SiteFile {
    /// The nodes, the walls and the air.
    pub site: Site,
    /// The `[chip]` table, which concerns only the simulator and the emulator.
    pub chip: Chip,
    /// The `[plan]` table.
    pub plan: Option<FloorPlan>,
    /// The `[geo]` table.
    pub geo: Option<Geo>,
    /// The `name` of each node that has one.
    pub names: BTreeMap<Address, String>,
}

impl From<Site> for SiteFile {
    fn from(site: Site) -> Self {
        Self { site, ..Self::default() }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Tables {
    air: Option<Air>,
    #[serde(default)]
    chip: ChipTable,
    plan: Option<FloorPlan>,
    geo: Option<GeoTable>,
    #[serde(default)]
    wall: Vec<Wall>,
    #[serde(default)]
    node: Vec<Spanned<Node>>,
}

impl Site {
    /// The site in a file, without the rest of [`SiteFile::load`].
    pub fn load(path: &Path) -> Result<Self, Error> {
        SiteFile::load(path).map(|file| file.site)
    }

    /// The site in a text, without the rest of [`SiteFile::parse`].
    pub fn parse(text: &str, origin: &str) -> Result<Self, Error> {
        SiteFile::parse(text, origin).map(|file| file.site)
    }
}

impl SiteFile {
    /// Reads a site file, in any common encoding.
    pub fn load(path: &Path) -> Result<Self, Error> {
        let source = Source::open(path)?;
        let mut faults = Faults::new(&source.name, false);
        Self::parse(&read_whole(source, None, &mut faults)?, faults.origin())
    }

    /// Parses the text of a site file, which messages call `origin`.
    pub fn parse(text: &str, origin: &str) -> Result<Self, Error> {
        // A name may have typographic marks of its own, so they are replaced only where they are in the way.
        Self::parse_as_written(text, origin)
            .or_else(|_| Self::parse_as_written(&text.chars().map(untypeset).collect::<String>(), origin))
    }

    fn parse_as_written(text: &str, origin: &str) -> Result<Self, Error> {
        let line_at = |offset: usize| text.bytes().take(offset).filter(|&b| b == b'\n').count() as u64 + 1;
        let explained = |fault: toml::de::Error| {
            let line = fault.span().map(|span| line_at(span.start));
            let source = line.and_then(|line| text.lines().nth(line as usize - 1));
            Error::new(origin, line, explain(fault.message(), source))
        };
        let mut document = DeTable::parse(text).map_err(explained)?;
        let given_names = take_names(document.get_mut());
        let tables = Tables::deserialize(Deserializer::from(document)).map_err(explained)?;
        if tables.node.is_empty() {
            let advice = "there is no [[node]] table; `nanoloc sim --print-site` prints an example";
            return Err(Error::new(origin, None, advice));
        }
        let mut offsets = HashMap::new();
        for table in &tables.node {
            let (node, offset) = (table.get_ref(), table.span().start);
            let refuse = |message| Err(Error::new(origin, Some(line_at(offset)), message));
            if let Some(first) = offsets.insert(node.address, offset) {
                let first = line_at(first);
                return refuse(format!(
                    "address {} is repeated: the node at line {first} has it too",
                    node.address
                ));
            }
            if node.role == Role::Anchor && node.position.is_none() {
                return refuse(format!("anchor {} needs `position = [x, y, z]`", node.address));
            }
        }
        let mut names = BTreeMap::new();
        for (node, given) in tables.node.iter().zip(given_names) {
            let Some(given) = given else { continue };
            let name = given.get_ref().as_str().map(str::trim).filter(|name| name.len() <= MAX_NAME_BYTES);
            let name = name.ok_or_else(|| {
                let why =
                    format!("a name is text in quotes, such as \"door\", of at most {MAX_NAME_BYTES} bytes");
                Error::new(origin, Some(line_at(given.span().start)), why)
            })?;
            if !name.is_empty() {
                names.insert(node.get_ref().address, name.to_owned());
            }
        }
        let nodes = tables.node.into_iter().map(Spanned::into_inner).collect();
        let site = Site { air: tables.air, walls: tables.wall, nodes };
        if site.anchors().count() > MAX_ANCHORS {
            return Err(Error::new(origin, None, format!("more than the limit of {MAX_ANCHORS} anchors")));
        }
        Ok(Self { site, chip: tables.chip.quirks, plan: tables.plan, geo: tables.geo.map(Geo::from), names })
    }
}

/// Takes `name` out of each node's table, since [`Node`] has no field for it.
fn take_names<'a>(document: &mut DeTable<'a>) -> Vec<Option<Spanned<DeValue<'a>>>> {
    let Some(DeValue::Array(nodes)) = document.get_mut("node").map(Spanned::get_mut) else {
        return Vec::new();
    };
    let take = |node: &mut Spanned<DeValue<'a>>| match node.get_mut() {
        DeValue::Table(keys) => keys.remove("name"),
        _ => None,
    };
    nodes.iter_mut().map(take).collect()
}

/// Undoes what word processors and web pages do to typed text.
fn untypeset(c: char) -> char {
    match c {
        '\u{a0}' => ' ',
        '“' | '”' | '„' => '"',
        '‘' | '’' => '\'',
        '−' | '–' => '-',
        _ => c,
    }
}

/// Rewords serde's message for people who know keys rather than fields.
fn explain(message: &str, source: Option<&str>) -> String {
    if let Some((key, known)) =
        message.strip_prefix("unknown field `").and_then(|m| m.rsplit_once("`, expected"))
    {
        let mut known: Vec<&str> = known.split('`').skip(1).step_by(2).collect();
        if known.contains(&"role") {
            known.push("name");
        }
        return match nearest(key, &known) {
            Some(other) => format!("unknown key {}; did you mean `{other}`?", quoted(key)),
            None => format!("unknown key {}; the keys here are {}", quoted(key), known.join(", ")),
        };
    }
    let message = message.trim().replace("missing field", "missing key").replace('\n', "; ");
    match source.map(str::trim).filter(|source| !source.is_empty()) {
        Some(source) => format!("{message} (in {})", quoted(source)),
        None => message,
    }
}
