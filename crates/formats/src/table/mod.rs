//! The one reader behind range logs, anchor lists and truth files: lines in, checked rows out.

mod cells;
mod header;
mod layout;
mod number;
mod schema;
pub(crate) mod time;
mod unit;

use crate::error::Error;
use crate::escape::quoted;
use crate::faults::{Fault, Faults};
use crate::limits::{MAX_LINE_BYTES, MAX_TITLE_LINES};
use crate::options::{DecimalMark, Options};
use crate::text::{Lines, Next, Source, trim};
use cells::{Cells, OpenQuote, Separator};
use header::Mismatch;
pub(crate) use layout::Row;
use layout::{Ending, Layout};
pub(crate) use schema::{ANCHOR_LIST, Field, RANGE_LOG, Schema, TRUTH};
pub use unit::Unit;

/// What a line turned out to be.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum LineKind {
    /// A good row, which is in [`Table::row`].
    Row,
    Header,
    /// A line above the header.
    Title,
    /// An empty line, a comment, or a bad row that has been reported.
    Nothing,
}

pub(crate) struct Table {
    schema: &'static Schema,
    decimal: Option<DecimalMark>,
    /// The unit of distances whose header gives none.
    pub distance_unit: Option<Unit>,
    /// Names that stand in for the file's header.
    pub columns: Vec<String>,
    layout: Option<Layout>,
    json_keys: Vec<String>,
    cells: Cells,
    /// The lines above the header, which `cat` repeats along with it.
    titles: Vec<String>,
    /// The line most like a header: how many columns it had, its number, and what it lacked.
    nearest: Option<(usize, u64, String)>,
    /// A row whose quoted cell goes on in the next line, and its first line's number.
    unfinished: Option<(String, u64)>,
    rows: u64,
    pub row: Row,
}

impl Table {
    pub fn new(schema: &'static Schema, options: &Options) -> Self {
        Self {
            schema,
            decimal: options.decimal,
            distance_unit: None,
            columns: Vec::new(),
            layout: None,
            json_keys: Vec::new(),
            cells: Cells::default(),
            titles: Vec::new(),
            nearest: None,
            unfinished: None,
            rows: 0,
            row: Row::default(),
        }
    }

    pub fn has_header(&self) -> bool {
        self.layout.is_some()
    }

    pub fn has(&self, field: Field) -> bool {
        self.layout.as_ref().is_some_and(|layout| layout.has(field))
    }

    pub fn feed(&mut self, line: &str, terminated: bool, faults: &mut Faults) -> Result<LineKind, Error> {
        let Some(layout) = &self.layout else { return self.seek_header(line, terminated, faults) };
        if let Some((mut start, first_line)) = self.unfinished.take() {
            // A line that is a row in its own right shows the quote to be a stray one.
            let stands_alone =
                self.cells.split(line, layout.separator).is_ok() && self.cells.len() >= layout.width;
            if (line.matches('"').count() % 2 == 1 || !stands_alone) && start.len() < MAX_LINE_BYTES {
                start.extend(["\n", line]);
                return self.read_row(&start, first_line, terminated, faults);
            }
            report_open_quote(first_line, faults)?;
        }
        self.read_row(line, faults.line, terminated, faults)
    }

    fn seek_header(&mut self, line: &str, terminated: bool, faults: &mut Faults) -> Result<LineKind, Error> {
        if trim(line).is_empty() {
            return Ok(LineKind::Nothing);
        }
        if !self.columns.is_empty() {
            return self.apply_columns(line, terminated, faults);
        }
        if trim(line).starts_with('{') && self.adopt_json_keys(line, faults)? {
            return self.read_row(line, faults.line, terminated, faults);
        }
        if self.adopt_header(line, faults)? {
            return Ok(LineKind::Header);
        }
        Ok(LineKind::Title)
    }

    /// Keeps a line above the header in mind, and gives up when there are too many.
    pub fn pass_title(&mut self, line: &str, faults: &Faults) -> Result<(), Error> {
        self.titles.push(line.to_owned());
        if self.titles.len() as u64 > MAX_TITLE_LINES { Err(self.no_header(faults)) } else { Ok(()) }
    }

    /// With `--columns`, the table starts at the first line that has as many cells.
    fn apply_columns(
        &mut self,
        line: &str,
        terminated: bool,
        faults: &mut Faults,
    ) -> Result<LineKind, Error> {
        let names = self.columns.clone();
        let fits = |separator: &Separator| {
            self.cells.split(line, *separator).is_ok() && self.cells.len() >= names.len()
        };
        // Tabs and semicolons first, since commas beside them are decimal.
        let order = [b'\t', b';', b',', b'|'].map(Separator::Byte).into_iter().chain([Separator::Spaces]);
        let Some(separator) = order.into_iter().find(fits) else { return Ok(LineKind::Title) };
        let is_data = self.cells.iter().any(|cell| cell.starts_with(|c: char| c.is_ascii_digit()));
        if !is_data {
            return Ok(LineKind::Title);
        }
        let names: Vec<&str> = names.iter().map(String::as_str).collect();
        match header::resolve(self.schema, &names) {
            Ok(found) => self.set_layout(Layout::new(found, separator, self.cells.len(), self.decimal)),
            Err(Mismatch::Ambiguous(why)) => return Err(faults.file_error(format!("--columns: {why}"))),
            Err(Mismatch::Lacks(_, field)) => {
                return Err(faults.file_error(format!("--columns lacks `{}`", field.name())));
            }
        }
        self.read_row(line, faults.line, terminated, faults)
    }

    fn set_layout(&mut self, mut layout: Layout) {
        layout.assume_distances_in(self.distance_unit);
        self.layout = Some(layout);
        self.row = Row::default();
    }

    fn adopt_header(&mut self, line: &str, faults: &Faults) -> Result<bool, Error> {
        let mut cells = Cells::default();
        for separator in Separator::TEXT {
            let line = if separator == Separator::Spaces { line.trim_start_matches('#') } else { line };
            let names: Vec<&str> =
                if cells.split(line, separator).is_ok() { cells.iter().collect() } else { continue };
            // A title such as "Range to each anchor" must not pass for columns between spaces.
            let is_prose = |used: usize| {
                separator == Separator::Spaces
                    && (used < 3 || 2 * used <= names.len() || line.contains([',', ';']))
            };
            let recognised = match header::resolve(self.schema, &names) {
                Ok(found) => found.len(),
                Err(Mismatch::Lacks(recognised, _)) => recognised,
                Err(Mismatch::Ambiguous(_)) => 2,
            };
            if !is_prose(recognised) && self.adopt(&names, separator, faults)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Splits a JSON object, and makes its keys the header unless they are already.
    fn adopt_json_keys(&mut self, line: &str, faults: &Faults) -> Result<bool, Error> {
        let Some(keys) = self.cells.split_json(trim(line).trim_end_matches(',')) else { return Ok(false) };
        if keys != self.json_keys {
            if !self.adopt(&keys.iter().map(String::as_str).collect::<Vec<_>>(), Separator::Json, faults)? {
                return Ok(false);
            }
            self.json_keys = keys;
        }
        Ok(true)
    }

    fn adopt(&mut self, names: &[&str], separator: Separator, faults: &Faults) -> Result<bool, Error> {
        match header::resolve(self.schema, names) {
            Ok(found) => {
                self.set_layout(Layout::new(found, separator, names.len(), self.decimal));
                return Ok(true);
            }
            Err(Mismatch::Ambiguous(why)) => {
                return Err(faults.error(format!("{why}; {}", self.schema.advice)));
            }
            Err(Mismatch::Lacks(recognised, field)) => {
                if recognised > self.nearest.as_ref().map_or(1, |nearest| nearest.0) {
                    let why =
                        format!("the header {} has no `{}` column", quoted(&names.join(",")), field.name());
                    self.nearest = Some((recognised, faults.line, why));
                }
            }
        }
        Ok(false)
    }

    fn read_row(
        &mut self,
        text: &str,
        first_line: u64,
        terminated: bool,
        faults: &mut Faults,
    ) -> Result<LineKind, Error> {
        let Some(separator) = self.layout.as_ref().map(|layout| layout.separator) else {
            return Ok(LineKind::Nothing);
        };
        if separator == Separator::Json {
            if !self.adopt_json_keys(text, faults)? {
                let why = format!("not a whole JSON object with the keys {}", self.schema.header);
                return self.explain(text, Fault::Row(why), faults);
            }
        } else if let Err(OpenQuote) = self.cells.split(text, separator) {
            self.unfinished = Some((text.to_owned(), first_line));
            return Ok(LineKind::Nothing);
        }
        let Some(layout) = &mut self.layout else { return Ok(LineKind::Nothing) };
        if let Err(fault) = layout.read(&self.cells, &mut self.row) {
            if self.cells.iter().all(str::is_empty) && separator != Separator::Json
                || layout.take_units(&self.cells)
            {
                return Ok(LineKind::Nothing);
            }
            let cut = |why| format!("{why}: the last line is cut short");
            return self.explain(text, if terminated { fault } else { fault.reworded(cut) }, faults);
        }
        if text.starts_with("# ") {
            return Ok(LineKind::Nothing);
        }
        match if terminated { Ending::Whole } else { layout.judge_ending(&self.cells, self.schema) } {
            Ending::Whole => layout.learn_ending(&self.cells),
            Ending::Uncertain(why) => faults.note(why),
            Ending::Cut(why) => return faults.handle(Fault::Row(why)).map(|()| LineKind::Nothing),
        }
        self.rows += 1;
        Ok(LineKind::Row)
    }

    /// A line that is no row may still be harmless.
    fn explain(&mut self, text: &str, fault: Fault, faults: &mut Faults) -> Result<LineKind, Error> {
        let bare = trim(text);
        // Trying a line as a header is slow, and one with a number for a cell is none.
        let has_number =
            self.cells.len() > 2 && self.cells.iter().any(|cell| cell.parse().is_ok_and(f64::is_finite));
        if !has_number && self.columns.is_empty() && self.adopt_header(text, faults)? {
            return Ok(LineKind::Header);
        }
        let is_remark = bare.is_empty() || bare.starts_with('#') || bare.starts_with("```");
        if !is_remark && !self.titles.iter().any(|title| title == text) {
            faults.handle(fault)?;
        }
        Ok(LineKind::Nothing)
    }

    /// Call at the end of the input.
    pub fn finish(&mut self, faults: &mut Faults) -> Result<(), Error> {
        if let Some((_, first_line)) = self.unfinished.take() {
            report_open_quote(first_line, faults)?;
        }
        if self.has_header() { Ok(()) } else { Err(self.no_header(faults)) }
    }

    fn no_header(&self, faults: &Faults) -> Error {
        let Schema { header, advice, .. } = self.schema;
        match (&self.nearest, self.titles.first()) {
            (Some((_, line, why)), _) => {
                Error::new(faults.origin(), Some(*line), format!("{why}; expected `{header}`; {advice}"))
            }
            (None, Some(first)) if first == "[" || first.starts_with("[{") => faults
                .file_error("this is a JSON array; give one object a line, as `jq -c '.[]'` writes them"),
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

fn report_open_quote(first_line: u64, faults: &mut Faults) -> Result<(), Error> {
    let current = std::mem::replace(&mut faults.line, first_line);
    faults.handle(Fault::Row("a quote is never closed".into()))?;
    faults.line = current;
    Ok(())
}

/// Hands each good row of a whole file to `take`.
pub(crate) fn read_all(
    source: Source,
    schema: &'static Schema,
    options: &Options,
    unit: Option<Unit>,
    faults: &mut Faults,
    mut take: impl FnMut(&Row, &mut Faults) -> Result<(), Error>,
) -> Result<(), Error> {
    let (mut lines, mut table) = (Lines::new(source, options.encoding), Table::new(schema, options));
    table.distance_unit = unit;
    loop {
        match lines.advance(faults)? {
            Next::Idle => {}
            Next::End => break,
            Next::Line => match table.feed(&lines.text, lines.terminated, faults)? {
                LineKind::Row => take(&table.row, faults)?,
                LineKind::Title => table.pass_title(&lines.text, faults)?,
                LineKind::Header | LineKind::Nothing => {}
            },
        }
    }
    table.finish(faults)?;
    faults.sum_up();
    if table.rows == 0 {
        let first = faults.notes.pop_front().map(|note| format!(" ({note})")).unwrap_or_default();
        return Err(faults.file_error(format!("it has a header but no usable rows{first}")));
    }
    Ok(())
}
