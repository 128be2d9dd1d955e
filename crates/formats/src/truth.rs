//! Where the tags really were.
//! It uses `table`, and an anchor list's way to read a place.

use std::collections::HashMap;

use crate::anchors;
use crate::error::Error;
use crate::faults::Faults;
use crate::limits::MAX_TAGS;
use crate::names::key;
use crate::options::Options;
use crate::site::Point;
use crate::table::{self, Field, Settings, TRUTH};
use crate::text::Source;

/// Times this close are the same: logs are often rounded to the millisecond.
const SAME_TIME_S: f64 = 0.000_6;

/// The true paths of tags.
#[derive(Clone, Debug, Default)]
pub struct Truth {
    /// In time order. A file without a tag column has one path, under the empty name.
    paths: HashMap<String, Vec<(f64, Point)>>,
}

impl Truth {
    /// Reads a table such as `time_s,tag,x,y,z`, in any order of rows. Skipped rows go to `note`.
    pub fn read(source: Source, options: &Options, note: impl FnMut(String)) -> Result<Self, Error> {
        let mut faults = Faults::new(&source.name, options.strict);
        let mut paths = HashMap::<String, Vec<_>>::new();
        let outcome = table::read_all(
            source,
            Settings::new(&TRUTH, options),
            options.encoding,
            &mut faults,
            |row, faults| {
                let path = paths.entry(key(row.text(Field::Tag)).into_owned()).or_default();
                let time_s = row.time_s();
                if time_s.is_none() && !path.is_empty() {
                    return Err(faults.error("a second position for the same tag needs a `time_s` column"));
                }
                path.push((time_s.unwrap_or_default(), anchors::position(row)));
                match paths.len() {
                    ..=MAX_TAGS => Ok(()),
                    _ => Err(faults.error(format!("more than the limit of {MAX_TAGS} tags"))),
                }
            },
        );
        faults.notes.into_iter().for_each(note);
        paths.values_mut().for_each(|path| path.sort_by(|a, b| a.0.total_cmp(&b.0)));
        outcome.map(|_| Self { paths })
    }

    /// Where `tag` was at a time: on the straight line between its rows, or at its only row.
    pub fn at(&self, tag: &str, time_s: f64) -> Option<Point> {
        let path = self.paths.get(key(tag).as_ref()).or_else(|| self.paths.get(""))?;
        if let [(_, only)] = path[..] {
            return Some(only);
        }
        let next = path.partition_point(|&(at, _)| at < time_s - SAME_TIME_S);
        let &(end_s, end) = path.get(next)?;
        if end_s <= time_s + SAME_TIME_S {
            return Some(end);
        }
        let (start_s, start) = path[next.checked_sub(1)?];
        let between = |from: f64, to: f64| from + (to - from) * (time_s - start_s) / (end_s - start_s);
        let z = start.z.zip(end.z).map(|(from, to)| between(from, to));
        Some(Point { x: between(start.x, end.x), y: between(start.y, end.y), z })
    }
}
