//! Where the anchors stand: read from an anchor list or a site file, and written as an anchor list.
//! It uses `table`, `site`, `geo` and `rows`.

use std::collections::{BTreeMap, HashMap};
use std::io;

use crate::error::Error;
use crate::escape::quoted;
use crate::faults::{Fault, Faults};
use crate::geo::{self, Geo, LatLon};
use crate::limits::MAX_ANCHORS;
use crate::names::key;
use crate::options::Options;
use crate::rows::{Cell, RowSink};
use crate::site::{FloorPlan, Point, Site, SiteFile};
use crate::table::{self, ANCHOR_LIST, Field, GLOBE_ANCHOR_LIST, Row, Settings, Unit};
use crate::text::{Source, read_whole};

/// The columns of an anchor list, as [`write()`] fills them.
pub const COLUMNS: [&str; 4] = ["anchor", "x", "y", "z"];

/// An anchor and its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Anchor {
    /// Its name in logs; from a site file, its address.
    pub name: String,
    /// Where it stands.
    pub position: Point,
    /// The correction to add to each of its ranges.
    pub offset_m: f64,
}

/// The content of a file given as `--anchors`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AnchorList {
    /// In the file's order, each name once.
    pub anchors: Vec<Anchor>,
    /// The rest of the file, if it is a site file.
    pub site: Option<Site>,
}

impl From<Site> for AnchorList {
    fn from(site: Site) -> Self {
        let anchors = site.anchors().filter_map(|node| {
            Some(Anchor { name: node.address.to_string(), position: node.position?, offset_m: node.offset_m })
        });
        Self { anchors: anchors.collect(), site: Some(site) }
    }
}

impl AnchorList {
    /// Reads an anchor list or a site file, told apart by their content. Skipped rows go to `note`.
    pub fn read(source: Source, options: &Options, note: impl FnMut(String)) -> Result<Self, Error> {
        Self::read_in(source, options, None, note).map(|(list, _)| list)
    }

    /// Like [`read`](Self::read), with a unit for the columns of a list whose header gives none. If it took
    /// guessing, a line that says how the list was understood comes with it.
    pub fn read_in(
        source: Source,
        options: &Options,
        unit: Option<Unit>,
        note: impl FnMut(String),
    ) -> Result<(Self, Option<String>), Error> {
        SiteMap::read(source, options, unit, note).map(|(map, understanding)| (map.list, understanding))
    }
}

/// The anchors, with all else that their file says about how to show the site.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SiteMap {
    /// The anchors.
    pub list: AnchorList,
    /// A site file's floor plan.
    pub plan: Option<FloorPlan>,
    /// From a site file's `[geo]`. For a list in degrees, x is east and y is north of its first anchor.
    pub geo: Option<Geo>,
    /// By the [`key`] of each node's address.
    names: BTreeMap<String, String>,
}

impl From<SiteFile> for SiteMap {
    fn from(SiteFile { site, plan, geo, names, .. }: SiteFile) -> Self {
        let names = names.into_iter().map(|(address, name)| (key(&address.to_string()).into_owned(), name));
        Self { list: site.into(), plan, geo, names: names.collect() }
    }
}

impl SiteMap {
    /// The `name` that the site file gives to a node, however its address is spelt.
    pub fn name_of(&self, node: &str) -> Option<&str> {
        self.names.get(key(node).as_ref()).map(String::as_str)
    }

    /// Each address that has a `name`, with that name.
    pub fn names(&self) -> impl Iterator<Item = (&str, &str)> {
        self.names.iter().map(|(address, name)| (address.as_str(), name.as_str()))
    }

    /// Reads a file as [`AnchorList::read_in`] does.
    pub fn read(
        source: Source,
        options: &Options,
        unit: Option<Unit>,
        note: impl FnMut(String),
    ) -> Result<(Self, Option<String>), Error> {
        let mut faults = Faults::new(&source.name, options.strict);
        let outcome = Self::read_either(source, options, unit, &mut faults);
        faults.notes.into_iter().for_each(note);
        outcome
    }

    fn read_either(
        source: Source,
        options: &Options,
        unit: Option<Unit>,
        faults: &mut Faults,
    ) -> Result<(Self, Option<String>), Error> {
        let text = read_whole(source, options.encoding, faults)?;
        let origin = faults.origin().to_owned();
        if is_site(&origin, &text) {
            if unit.is_some() {
                return Err(faults.file_error("a site file is always in metres; leave out --anchor-unit"));
            }
            let map = Self::from(SiteFile::parse(&text, &origin)?);
            let none = || faults.file_error("no node has `role = \"anchor\"`");
            return if map.list.anchors.is_empty() { Err(none()) } else { Ok((map, None)) };
        }
        faults.line = 0;
        let (mut anchors, mut seen, mut geo) = (Vec::new(), HashMap::new(), None);
        let in_degrees = is_in_degrees(&text);
        let mut settings = Settings::new(if in_degrees { &GLOBE_ANCHOR_LIST } else { &ANCHOR_LIST }, options);
        settings.unit = unit;
        let guesses =
            table::read_all(Source::from_bytes(&origin, text), settings, None, faults, |row, faults| {
                let position = if in_degrees { position_on_globe(row, &mut geo) } else { Ok(position(row)) };
                let position = match position {
                    Ok(position) => position,
                    Err(fault) => return faults.handle(fault),
                };
                let anchor = Anchor {
                    name: row.text(Field::Anchor).to_owned(),
                    position,
                    offset_m: row.number(Field::Offset).unwrap_or_default(),
                };
                if let Some(&(index, line)) = seen.get(&anchor.name) {
                    let why = format!("anchor {} is repeated from line {line}", quoted(&anchor.name));
                    return faults.handle(match anchors[index] == anchor {
                        true => Fault::Row(why),
                        false => {
                            Fault::File(format!("{why} with other values; remove or rename one of them"))
                        }
                    });
                }
                if anchors.len() == MAX_ANCHORS {
                    return Err(faults.error(format!("more than the limit of {MAX_ANCHORS} anchors")));
                }
                seen.insert(anchor.name.clone(), (anchors.len(), faults.line));
                anchors.push(anchor);
                Ok(())
            })?;
        if anchors.is_empty() {
            return Err(faults.file_error("no row has a usable latitude and longitude"));
        }
        let list = AnchorList { anchors, site: None };
        Ok((Self { list, geo, ..Self::default() }, faults.understanding(&guesses)))
    }
}

/// Adds an anchor to rows that have the [`COLUMNS`].
pub fn write(rows: &mut impl RowSink, name: &str, position: Point) -> io::Result<()> {
    let [x, y, z] = [Some(position.x), Some(position.y), position.z].map(Cell::metres);
    rows.write(&[Cell::Text(name), x, y, z])
}

fn is_site(name: &str, text: &str) -> bool {
    let is_table =
        |line: &str| line.starts_with("[[") || line.starts_with("[air]") || line.starts_with("[node]");
    // `survey -o site.toml` writes a list, whatever the name.
    let is_list = text.starts_with("anchor,");
    !is_list && name.to_lowercase().ends_with(".toml") || text.lines().map(str::trim_start).any(is_table)
}

/// Whether a list has columns for latitude and longitude, and none for metres.
fn is_in_degrees(text: &str) -> bool {
    let has_row = |schema| {
        let (mut found, mut faults) = (false, Faults::new("", false));
        let settings = Settings::new(schema, &Options::default());
        // Faults are for the real reading to report.
        let _ = table::read_all(Source::from_bytes("", text), settings, None, &mut faults, |_, faults| {
            found = true;
            Err(faults.error("one row is enough"))
        });
        found
    };
    has_row(&GLOBE_ANCHOR_LIST) && !has_row(&ANCHOR_LIST)
}

/// The place in a row of degrees. The first such row becomes the origin of `geo`.
fn position_on_globe(row: &Row, geo: &mut Option<Geo>) -> Result<Point, Fault> {
    let read = |field: Field, sides| {
        let cell = row.text(field);
        geo::degrees(cell, sides).ok_or_else(|| {
            Fault::Row(format!("{} {} is no angle such as 52.5 or 52°30'00\"", field.name(), quoted(cell)))
        })
    };
    let place = LatLon::new(read(Field::Latitude, ['N', 'S'])?, read(Field::Longitude, ['E', 'W'])?);
    let place = place.ok_or_else(|| {
        Fault::Row("a latitude is within ±90 degrees, and a longitude within ±180; are they swapped?".into())
    })?;
    let z = row.number(Field::Altitude);
    let [x, y] = geo.get_or_insert_with(|| Geo::around(place, z.unwrap_or_default())).to_site(place);
    Ok(Point { x, y, z })
}

/// The place in a row whose schema requires `x` and `y`.
pub(crate) fn position(row: &Row) -> Point {
    let [x, y] = [Field::X, Field::Y].map(|axis| row.number(axis).unwrap_or_default());
    Point { x, y, z: row.number(Field::Z) }
}
