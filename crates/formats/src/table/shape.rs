//! What a header says about the rows below it.

use super::header::{self, Found, Mismatch};
use super::name::Name;
use super::schema::{Field, ONE_PAIR, ROUND, Schema, VAGUE_NAMES};
use super::wide::{self, Peer, RangeColumn};
use crate::limits::MAX_ANCHORS;

/// A distance and one thing more for each anchor, and a few others. Matching them up takes the square of this.
const MOST_WIDE_COLUMNS: usize = 2 * MAX_ANCHORS + 16;

/// With no column for the anchor, these name the node that a range came from.
const SENDER_NAMES: [&str; 5] = ["from", "source", "src", "device", "deviceid"];

/// How the rows of a table are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    /// Every required column is there. In a log, a row is one range.
    Long,
    /// A log with no column for the anchor.
    OnePair,
    /// A log whose rows are rounds, with a column for each anchor.
    Wide,
}

#[derive(Clone)]
pub(super) struct Header {
    pub names: Vec<String>,
    pub shape: Shape,
    /// In the order of [`Field`]. A log's anchors and distances are in `ranges` instead.
    pub fields: Vec<Found>,
    pub ranges: Vec<RangeColumn>,
}

impl Header {
    /// `anchors` are the names that a log is expected to use.
    pub fn read(schema: &Schema, names: &[&str], anchors: &[String]) -> Result<Self, Mismatch> {
        let long = header::resolve(schema, names);
        if !schema.is_log() {
            return long.map(|fields| Self::new(names, Shape::Long, fields, Vec::new()));
        }
        let least_columns = match &long {
            // `D` is a name for the distance, and also for the fourth anchor.
            Ok(fields)
                if fields.iter().any(|it| it.field == Field::Distance && names[it.index].len() == 1) =>
            {
                3
            }
            Ok(_) => usize::MAX,
            Err(_) => 1,
        };
        if (least_columns..=MOST_WIDE_COLUMNS).contains(&names.len())
            && let Some(wide) = Self::wide(names, anchors).filter(|wide| wide.ranges.len() >= least_columns)
        {
            return Ok(wide);
        }
        match long {
            Ok(fields) => Ok(Self::single(names, Shape::Long, fields)),
            Err(lack @ Mismatch::Lacks(1.., Field::Anchor)) => match header::resolve(&ONE_PAIR, names) {
                Ok(fields) => Ok(Self::single(names, Shape::OnePair, fields)),
                Err(_) => Err(lack),
            },
            Err(mismatch) => Err(mismatch),
        }
    }

    fn new(names: &[&str], shape: Shape, fields: Vec<Found>, ranges: Vec<RangeColumn>) -> Self {
        Self { names: names.iter().map(|&name| name.to_owned()).collect(), shape, fields, ranges }
    }

    /// A log with one distance in each row.
    fn single(names: &[&str], shape: Shape, mut fields: Vec<Found>) -> Self {
        let mut take = |wanted: &dyn Fn(&Found) -> bool| Some(fields.remove(fields.iter().position(wanted)?));
        let is_sender =
            |it: &Found| it.field == Field::Tag && SENDER_NAMES.contains(&stem(names[it.index]).as_str());
        let peer = take(&|it| it.field == Field::Anchor).or_else(|| take(&is_sender));
        let peer = peer.map_or(Peer::Unnamed, |found| Peer::Column(found.index));
        let distance = take(&|it| it.field == Field::Distance);
        let ranges = distance.map(|Found { index, unit, .. }| RangeColumn { peer, index, unit });
        Self::new(names, shape, fields, ranges.into_iter().collect())
    }

    fn wide(names: &[&str], anchors: &[String]) -> Option<Self> {
        let is_anchor_column = |name: &&str| {
            let stem = Name::new(name).stem;
            Field::Anchor.aliases().iter().any(|group| group.contains(&stem.as_str()))
                && !VAGUE_NAMES.contains(&stem.as_str())
        };
        if names.iter().any(is_anchor_column) {
            return None;
        }
        // An anchor may be called `T`.
        let unlisted: Vec<_> =
            names.iter().map(|&name| if anchors.iter().any(|it| it == name) { "" } else { name }).collect();
        let fields = header::assign(&ROUND, &unlisted, false).ok()?;
        let ranges = wide::find(names, &Vec::from_iter(fields.iter().map(|found| found.index)), anchors);
        let is_listed =
            |column: &RangeColumn| matches!(&column.peer, Peer::Named(name) if anchors.contains(name));
        let stands_alone =
            |only| !fields.is_empty() && is_listed(only) || matches!(only.peer, Peer::Column(_));
        let is_enough = match &ranges[..] {
            [] => false,
            [only] => stands_alone(only),
            _ => true,
        };
        // Numbers are data, unless something shows that they are addresses.
        let could_be_data = fields.is_empty()
            && names.iter().any(|name| name.parse::<f64>().is_ok())
            && (ranges.len() < names.len() || !ranges.iter().all(is_listed));
        (is_enough && !could_be_data).then(|| Self::new(names, Shape::Wide, fields, ranges))
    }

    pub fn index_of(&self, field: Field) -> Option<usize> {
        match (field, &self.ranges[..]) {
            (Field::Anchor, [RangeColumn { peer: Peer::Column(index), .. }]) => Some(*index),
            _ => self.fields.iter().find(|found| found.field == field).map(|found| found.index),
        }
    }

    pub fn uses(&self, index: usize) -> bool {
        self.fields.iter().any(|found| found.index == index)
            || self.ranges.iter().any(|column| column.index == index || column.peer == Peer::Column(index))
    }

    pub fn used_columns(&self) -> usize {
        (0..self.names.len()).filter(|&index| self.uses(index)).count()
    }

    /// The column that is taken for the tag or the anchor on the strength of a name such as `id` alone.
    pub fn vague_column(&self, field: Field) -> Option<usize> {
        self.index_of(field).filter(|&index| VAGUE_NAMES.contains(&stem(&self.names[index]).as_str()))
    }

    /// The flag that reads the table as it is read now, but for one column.
    pub fn flag_renaming(&self, index: usize, name: &str) -> String {
        let names = self.names.iter().enumerate().map(|(at, own)| match at {
            _ if at == index => name.to_owned(),
            _ if self.uses(at) => own.replace([',', '\''], " "),
            _ => "-".to_owned(),
        });
        let list = names.collect::<Vec<_>>().join(",");
        let is_plain = list.chars().all(|c| c.is_alphanumeric() || ",-_./%:".contains(c));
        if is_plain { format!("--columns {list}") } else { format!("--columns '{list}'") }
    }
}

fn stem(name: &str) -> String {
    Name::innermost(name).unwrap_or_else(|| Name::new(name)).stem
}
