//! What is known about a table apart from its header: what the user has said, and what its first rows have shown.

use super::header::Mismatch;
use super::schema::Schema;
use super::shape::Header;
use super::unit::Unit;
use super::words::Successes;
use crate::options::{DecimalMark, Options};

pub(crate) struct Settings {
    pub(super) schema: &'static Schema,
    pub(super) decimal: Option<DecimalMark>,
    /// The unit of lengths whose header gives none.
    pub unit: Option<Unit>,
    /// Names that stand in for the file's header.
    pub columns: Vec<String>,
    /// The anchors that a log is expected to name.
    pub anchors: Vec<String>,
    pub(super) successes: Successes,
    pub(super) times_in_days: bool,
    /// The name of a column that only numbers the rows.
    pub(super) row_counter: Option<String>,
}

impl Settings {
    pub fn new(schema: &'static Schema, options: &Options) -> Self {
        Self {
            schema,
            decimal: options.decimal,
            unit: None,
            columns: Vec::new(),
            anchors: Vec::new(),
            successes: Successes::default(),
            times_in_days: false,
            row_counter: None,
        }
    }

    pub fn set_successes(&mut self, statuses: Vec<String>) {
        self.successes.stated = statuses;
    }

    pub(super) fn header(&self, names: &[impl AsRef<str>]) -> Result<Header, Mismatch> {
        self.header_without(names, self.row_counter.as_deref())
    }

    pub(super) fn header_without(
        &self,
        names: &[impl AsRef<str>],
        ignored: Option<&str>,
    ) -> Result<Header, Mismatch> {
        let names = names.iter().map(AsRef::as_ref);
        let heeded: Vec<_> =
            names.clone().map(|name| if Some(name) == ignored { "" } else { name }).collect();
        let header = Header::read(self.schema, &heeded, &self.anchors)?;
        Ok(Header { names: names.map(str::to_owned).collect(), ..header })
    }
}
