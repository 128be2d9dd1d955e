//! Finds where a table starts, and how its lines are divided.

use super::cells::{Cells, Separator};
use super::header::Mismatch;
use super::layout::Layout;
use super::pattern::Pattern;
use super::row::Row;
use super::sample;
use super::schema::Field;
use super::settings::Settings;
use super::shape::{Header, Shape};
use crate::error::Error;
use crate::escape::quoted;
use crate::faults::{Fault, Faults, Remarks};
use crate::text::stamp::{self, Stamped};

/// A way to read the lines of a table.
pub(super) struct Start {
    pub header: Header,
    pub separator: Separator,
    /// Whether each line begins with a time stamp that is no cell.
    pub is_stamped: bool,
    /// In a table whose rows name their cells, the keys that the header stands for.
    pub keys: Vec<String>,
    /// With `--columns`, what tells rows from other lines.
    pub pattern: Option<Pattern>,
}

impl Start {
    pub fn new(header: Header, separator: Separator, is_stamped: bool) -> Self {
        Self { header, separator, is_stamped, keys: Vec::new(), pattern: None }
    }

    pub fn layout(&self, settings: &Settings) -> Layout {
        let width = self.pattern.as_ref().map_or(self.header.names.len(), |pattern| pattern.width);
        Layout::new(self.header.clone(), self.separator, width, settings)
    }

    /// Whether a title could look like this, so that it takes rows to confirm it.
    pub fn is_tentative(&self) -> bool {
        match self.separator {
            Separator::Json => false,
            Separator::Labelled => true,
            Separator::Spaces if self.header.used_columns() < 3 => true,
            _ => self.header.shape != Shape::Long,
        }
    }

    /// Notices rows that have stamps below a header that has none, as where it was typed in afterwards.
    pub fn notice_stamp(&mut self, line: &str, settings: &Settings) {
        if self.is_stamped || self.pattern.is_some() || stamp::split(line).is_none_or(|it| it.is_bare_number)
        {
            return;
        }
        let is_row = |start: &Self| !start.rows([line].into_iter(), settings).is_empty();
        let starts_with_time =
            [Field::Time, Field::Date].iter().any(|&field| self.header.index_of(field) == Some(0));
        if !((starts_with_time || !self.header.uses(0)) && is_row(self)) {
            self.is_stamped = true;
            self.is_stamped = is_row(self);
        }
    }

    /// The stamp before a row of `width` cells, if it has one. `cells` is scratch space.
    #[inline]
    pub fn stamp_on<'a>(&self, line: &'a str, width: usize, cells: &mut Cells) -> Option<Stamped<'a>> {
        let stamped = (self.is_stamped || stamp::may_be_set_apart(line)).then(|| stamp::split(line))??;
        // Where the first line had no stamp, a time in brackets may be the first cell.
        let mut leaves_a_row = || cells.split(stamped.text, self.separator).is_ok() && cells.len() >= width;
        (self.is_stamped || stamped.is_set_apart && (stamped.text.is_empty() || leaves_a_row()))
            .then_some(stamped)
    }

    /// The cells of those lines that can be read this way.
    pub fn rows<'a>(&self, lines: impl Iterator<Item = &'a str>, settings: &Settings) -> Vec<Vec<String>> {
        self.read(lines, settings).into_iter().flatten().collect()
    }

    /// For each line its cells, if it can be read this way.
    fn read<'a>(
        &self,
        lines: impl Iterator<Item = &'a str>,
        settings: &Settings,
    ) -> Vec<Option<Vec<String>>> {
        let (mut cells, mut row) = (Cells::default(), Row::default());
        let mut layout = self.layout(settings);
        let read = |line: &str| {
            let is_any_width = self.pattern.is_none() && !settings.columns.is_empty();
            let width = if is_any_width { usize::MAX } else { layout.width };
            let line = self.stamp_on(line, width, &mut cells).map_or(line, |stamped| stamped.text);
            cells.split(line, self.separator).ok()?;
            if self.separator.is_keyed() && cells.keys() != self.keys {
                return None;
            }
            if is_any_width {
                layout.width = cells.len();
            }
            // A fault of the whole file, such as a unit that is lacking, still shows the line to be a row.
            let is_row =
                !matches!(layout.read(&cells, &mut row, &mut Remarks::default()), Err(Fault::Row(_)));
            (is_row && cells.iter().any(|cell| !cell.is_empty()))
                .then(|| cells.iter().map(str::to_owned).collect())
        };
        lines.map(read).collect()
    }
}

/// What a line above the table turns out to be.
pub(super) enum Finding {
    Start(Start),
    Title,
    /// It takes the lines below to tell.
    Undecided,
}

/// Looks at the lines above a table, and keeps what is needed to say why none was a header.
#[derive(Default)]
pub(super) struct Search {
    /// The line most like a header: how many columns it had, its number, and what it lacked.
    nearest: Option<(usize, u64, String)>,
}

impl Search {
    /// Whether the table starts at this line. `below` are the lines after it, once they have been asked for.
    pub fn find(
        &mut self,
        line: &str,
        below: Option<&[&str]>,
        settings: &Settings,
        faults: &Faults,
    ) -> Result<Finding, Error> {
        Ok(match (self.propose(line, settings, faults)?, below) {
            (Some(start), _) if !start.is_tentative() => Finding::Start(start),
            (Some(_), None) => Finding::Undecided,
            (Some(start), Some(below)) if self.confirm(&start, below, settings, faults) => {
                Finding::Start(start)
            }
            _ => Finding::Title,
        })
    }

    /// Tries a line as a header, or as a row that names its own values.
    pub fn propose(
        &mut self,
        line: &str,
        settings: &Settings,
        faults: &Faults,
    ) -> Result<Option<Start>, Error> {
        let stamped = stamp::split(line);
        let whole = stamped.is_none_or(|it| it.is_bare_number).then_some((line, false));
        let readings = || stamped.map(|it| (it.text, true)).into_iter().chain(whole);
        let separators = [Separator::Json].into_iter().chain(Separator::TEXT);
        let separators = separators.chain(settings.schema.is_log().then_some(Separator::Labelled));
        let (mut cells, mut tentative) = (Cells::default(), None::<Start>);
        for (separator, (text, is_stamped)) in
            separators.flat_map(|it| readings().map(move |reading| (it, reading)))
        {
            let text = if separator == Separator::Spaces { text.trim_start_matches('#') } else { text };
            // Without its separator a line is one cell, and that is tried with the comma.
            let is_absent = matches!(separator, Separator::Byte(byte) if byte != b',' && !text.contains(char::from(byte)));
            if is_absent || cells.split(text, separator).is_err() {
                continue;
            }
            let names: Vec<&str> = match separator.is_keyed() {
                true => cells.keys().iter().map(String::as_str).collect(),
                false => cells.iter().collect(),
            };
            let outcome = settings.header(&names);
            let recognised = match &outcome {
                Ok(header) => header.used_columns(),
                Err(Mismatch::Lacks(recognised, _)) => *recognised,
                Err(Mismatch::Ambiguous(_)) => 2,
            };
            // A title such as "Range to each anchor" must not pass for columns between spaces.
            let is_prose = separator == Separator::Spaces
                && (recognised < 3.min(names.len())
                    || 2 * recognised <= names.len()
                    || text.contains([',', ';']));
            match outcome {
                _ if is_prose => {}
                Ok(header) => {
                    let start =
                        Start { keys: cells.keys().to_vec(), ..Start::new(header, separator, is_stamped) };
                    if !start.is_tentative() {
                        return Ok(Some(start));
                    }
                    tentative =
                        tentative.filter(|best| best.header.used_columns() >= recognised).or(Some(start));
                }
                Err(_) if separator == Separator::Labelled => {}
                Err(Mismatch::Ambiguous(why)) => {
                    return Err(faults.error(format!("{why}; {}", settings.schema.advice)));
                }
                Err(Mismatch::Lacks(_, field)) => {
                    self.note_lack(&names, separator, recognised, field, faults.line)
                }
            }
            if separator == Separator::Json {
                break;
            }
        }
        Ok(tentative)
    }

    fn note_lack(
        &mut self,
        names: &[impl AsRef<str>],
        separator: Separator,
        recognised: usize,
        field: Field,
        line: u64,
    ) {
        let list = quoted(&names.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(","));
        let is_on_a_map =
            |name: &str| ["lat", "lon", "lng"].iter().any(|start| name.to_lowercase().starts_with(start));
        let (recognised, why) = match separator {
            Separator::Json => {
                (recognised.max(2), format!("the JSON keys {list} have no `{}`", field.name()))
            }
            _ if field == Field::X && names.iter().any(|name| is_on_a_map(name.as_ref())) => (
                recognised.max(2),
                format!(
                    "the header {list} has degrees of latitude and longitude, which only an anchor list may have, in \
                     two columns and a row for each anchor"
                ),
            ),
            _ => (recognised, format!("the header {list} has no `{}` column", field.name())),
        };
        if recognised > self.nearest.as_ref().map_or(1, |nearest| nearest.0) {
            self.nearest = Some((recognised, line, why));
        }
    }

    /// Whether the lines below a tentative header bear it out: some are its rows, and no better header comes first.
    fn confirm(&mut self, start: &Start, below: &[&str], settings: &Settings, faults: &Faults) -> bool {
        let is_header = |line: &&str| {
            let proposed = Self::default().propose(line, settings, faults);
            proposed.is_ok_and(|other| other.is_some_and(|other| !other.is_tentative()))
        };
        let readings = start.read(below.iter().copied(), settings);
        let Some(first_row) = readings.iter().position(Option::is_some) else { return false };
        // Titles such as `Range: 5 m` may come in twos and threes, and would confirm each other.
        let suspect = if start.separator == Separator::Labelled { below } else { &below[..first_row] };
        if suspect.iter().any(is_header) {
            return false;
        }
        let hides_anchors =
            sample::may_hide_anchors(&start.header, &Vec::from_iter(readings.into_iter().flatten()));
        if hides_anchors {
            let Header { names, .. } = &start.header;
            self.note_lack(
                names,
                start.separator,
                start.header.used_columns().max(2),
                Field::Anchor,
                faults.line,
            );
        }
        !hides_anchors
    }

    /// Why there is no table. `first_line` is the first that is not empty.
    pub fn failure(&self, first_line: Option<&str>, settings: &Settings, faults: &Faults) -> Error {
        let (header, advice) = (settings.schema.header, settings.schema.advice);
        match (&self.nearest, first_line) {
            (_, Some(first)) if first == "[" || first.starts_with("[{") => faults
                .file_error("this is a JSON array; give one object a line, as `jq -c '.[]'` writes them"),
            (Some((_, line, why)), _) => {
                Error::new(faults.origin(), Some(*line), format!("{why}; expected `{header}`; {advice}"))
            }
            (None, Some(first)) if !settings.columns.is_empty() => faults.file_error(format!(
                "no line has numbers and the {} cells that --columns names (the first line is {})",
                settings.columns.len(),
                quoted(first)
            )),
            (None, Some(first)) => faults.file_error(format!(
                "found no header such as `{header}` (the first line is {}); {advice}",
                quoted(first)
            )),
            (None, None) => {
                faults.file_error(format!("it is empty; expected a header such as `{header}`, and rows"))
            }
        }
    }
}
