//! Takes a table's lines one by one.

use super::cells::{Cells, Separator, Unsplit};
use super::ending::Ending;
use super::layout::Layout;
use super::row::Row;
use super::schema::Field;
use super::settings::Settings;
use super::shape::{Header, Shape};
use super::start::{Finding, Search, Start};
use super::words::is_error_value;
use super::{describe, given, sample};
use crate::error::Error;
use crate::faults::{Fault, Faults, Topic};
use crate::limits::{MAX_LINE_BYTES, MAX_TITLE_LINES};
use crate::text::time::{Calendar, Moment};
use crate::text::trim;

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
    /// It takes the lines below to tell: feed this one again, with them.
    Undecided,
}

/// The lines below the current one, once they have been asked for.
type Below<'a> = Option<&'a [&'a str]>;

/// A line on its way to being a row.
#[derive(Clone, Copy)]
struct Line<'a> {
    whole: &'a str,
    /// Without its stamp.
    text: &'a str,
    number: u64,
    terminated: bool,
    stamp: Option<Moment>,
}

pub(crate) struct Table {
    settings: Settings,
    search: Search,
    /// How the lines are read, once a header is found.
    current: Option<(Start, Layout)>,
    cells: Cells,
    /// The lines above the header, which `cat` repeats along with it.
    titles: Vec<String>,
    /// What `--columns` calls each key.
    renamed_keys: Vec<(String, String)>,
    /// A row whose quoted cell goes on in the next line, and its first line's number.
    unfinished: Option<(String, u64)>,
    calendar: Calendar,
    /// Whether the first rows have been looked at, or raised no question.
    is_settled: bool,
    uses_stamps: bool,
    pub row: Row,
}

impl Table {
    pub fn new(settings: Settings) -> Self {
        Self {
            is_settled: !settings.schema.is_log(),
            settings,
            search: Search::default(),
            current: None,
            cells: Cells::default(),
            titles: Vec::new(),
            renamed_keys: Vec::new(),
            unfinished: None,
            calendar: Calendar::default(),
            uses_stamps: false,
            row: Row::default(),
        }
    }

    pub fn has_header(&self) -> bool {
        self.current.is_some()
    }

    /// What had to be guessed, as phrases that follow "read with".
    pub fn guesses(&self) -> Vec<String> {
        let Some((_, layout)) = &self.current else { return Vec::new() };
        let mut phrases = describe::guesses(layout, &self.settings);
        phrases.extend(self.uses_stamps.then(|| "times from the stamps before the lines".to_owned()));
        phrases
    }

    pub fn feed(
        &mut self,
        text: &str,
        terminated: bool,
        below: Below,
        faults: &mut Faults,
    ) -> Result<LineKind, Error> {
        let mut line = Line { whole: text, text, number: faults.line, terminated, stamp: None };
        let Some((start, layout)) = &mut self.current else { return self.seek_header(line, below, faults) };
        if !self.is_settled {
            start.notice_stamp(text, &self.settings);
        }
        if let Some(stamped) = start.stamp_on(text, layout.width, &mut self.cells) {
            line = Line { text: stamped.text, stamp: Some(stamped.moment), ..line };
        }
        if let Some((mut beginning, number)) = self.unfinished.take() {
            // A line that is a row in its own right shows the quote to be a stray one.
            let stands_alone =
                self.cells.split(line.text, layout.separator).is_ok() && self.cells.len() >= layout.width;
            if (line.text.matches('"').count() % 2 == 1 || !stands_alone) && beginning.len() < MAX_LINE_BYTES
            {
                beginning.extend(["\n", line.text]);
                return self.read_row(Line { text: &beginning, number, ..line }, below.or(Some(&[])), faults);
            }
            report_open_quote(number, faults)?;
        }
        self.read_row(line, below, faults)
    }

    fn seek_header(&mut self, line: Line, below: Below, faults: &mut Faults) -> Result<LineKind, Error> {
        if trim(line.text).is_empty() {
            return Ok(LineKind::Nothing);
        }
        let is_given = !self.settings.columns.is_empty();
        let finding = match is_given {
            true => given::find(line.text, below, &self.settings, faults),
            false => self.search.find(line.text, below, &self.settings, faults),
        };
        let mut start = match finding? {
            Finding::Start(start) => start,
            Finding::Title => return Ok(LineKind::Title),
            Finding::Undecided => return Ok(LineKind::Undecided),
        };
        if is_given {
            self.renamed_keys = start.keys.drain(..).zip(self.settings.columns.clone()).collect();
        }
        let is_row = is_given || start.separator.is_keyed();
        self.adopt(start, faults);
        if is_row { self.feed(line.text, line.terminated, below, faults) } else { Ok(LineKind::Header) }
    }

    /// Keeps a line above the header in mind, and gives up when there are too many.
    pub fn pass_title(&mut self, line: &str, faults: &Faults) -> Result<(), Error> {
        self.titles.push(line.to_owned());
        if self.titles.len() as u64 > MAX_TITLE_LINES { Err(self.no_header(faults)) } else { Ok(()) }
    }

    fn adopt(&mut self, start: Start, faults: &mut Faults) {
        let units = start.header.ranges.iter().filter_map(|column| column.unit);
        if self
            .settings
            .unit
            .is_some_and(|given| units.clone().count() > 0 && units.clone().all(|unit| unit != given))
        {
            faults.remarks.once(Topic::IdleUnit, || {
                let flag = start.header.flag_renaming(start.header.ranges[0].index, "distance");
                let remedy = if start.header.shape == Shape::Wide { "--columns" } else { &flag };
                format!("--unit changes nothing, since the header gives a unit; to overrule the header, add {remedy}")
            });
        }
        let layout = start.layout(&self.settings);
        self.current = Some((start, layout));
        self.row = Row::default();
    }

    /// Makes the keys of the latest cells the header, unless they are already. Says whether they can be.
    fn follow_keys(&mut self, faults: &mut Faults) -> bool {
        let Some((start, _)) = &self.current else { return false };
        if self.cells.keys() == start.keys {
            return !start.keys.is_empty();
        }
        let name_of = |key: &String| match self.renamed_keys.iter().find(|(own, _)| own == key) {
            Some((_, name)) => name.clone(),
            None if self.renamed_keys.is_empty() => key.clone(),
            None => "-".to_owned(),
        };
        let names: Vec<_> = self.cells.keys().iter().map(name_of).collect();
        let Some(header) = self.settings.header(&names).ok().filter(|it| can_follow(&start.header, it))
        else {
            return false;
        };
        let start = Start {
            keys: self.cells.keys().to_vec(),
            ..Start::new(header, start.separator, start.is_stamped)
        };
        self.adopt(start, faults);
        true
    }

    /// Looks at the first rows, if the first one calls for it. Returns false if that takes the lines below.
    fn settle(&mut self, line: &str, below: Below, faults: &mut Faults) -> bool {
        let Some((start, layout)) = &mut self.current else { return true };
        let mut rows = start.rows([line].into_iter(), &self.settings);
        if !sample::raises_questions(&start.header, &self.settings, &rows) {
            self.is_settled = !rows.is_empty();
            return true;
        }
        let Some(below) = below else { return false };
        rows.extend(start.rows(below.iter().copied(), &self.settings));
        sample::infer(&start.header, &rows, &mut self.settings)
            .into_iter()
            .for_each(|warning| faults.note(warning));
        if let Ok(header) = self.settings.header(&start.header.names) {
            start.header = header;
        }
        *layout = start.layout(&self.settings).with_units_of(layout);
        (self.row, self.is_settled) = (Row::default(), true);
        true
    }

    fn read_row(&mut self, line: Line, below: Below, faults: &mut Faults) -> Result<LineKind, Error> {
        let Some(separator) = self.current.as_ref().map(|(start, _)| start.separator) else {
            return Ok(LineKind::Nothing);
        };
        let outcome = self.cells.split(line.text, separator);
        if outcome == Err(Unsplit::OpenQuote) {
            self.unfinished = Some((line.text.to_owned(), line.number));
            return Ok(LineKind::Nothing);
        }
        if separator.is_keyed() && (outcome.is_err() || !self.follow_keys(faults)) {
            let why = match separator {
                Separator::Json => {
                    format!("not a whole JSON object with the keys {}", self.settings.schema.header)
                }
                _ => "not a range line".to_owned(),
            };
            return self.explain(line.text, Fault::Row(why), faults);
        }
        if !self.is_settled && !self.settle(line.whole, below, faults) {
            return Ok(LineKind::Undecided);
        }
        let Some((start, layout)) = &mut self.current else { return Ok(LineKind::Nothing) };
        let fits =
            start.pattern.as_ref().map_or(Ok(()), |pattern| pattern.check(&self.cells, &mut faults.remarks));
        let outcome = fits.and_then(|()| layout.read(&self.cells, &mut self.row, &mut faults.remarks));
        if (outcome.is_err() || layout.header.shape == Shape::Wide)
            && !separator.is_keyed()
            && self.cells.iter().all(str::is_empty)
        {
            return Ok(LineKind::Nothing);
        }
        if let Err(fault) = outcome {
            if layout.take_units(&self.cells) {
                return Ok(LineKind::Nothing);
            }
            let cut = |why| format!("{why}: the last line is cut short");
            return self.explain(
                line.text,
                if line.terminated { fault } else { fault.reworded(cut) },
                faults,
            );
        }
        if line.text.starts_with("# ") {
            return Ok(LineKind::Nothing);
        }
        match if line.terminated { Ending::Whole } else { layout.judge_ending(&self.cells, &self.row) } {
            Ending::Whole => layout.learn_ending(&self.cells),
            Ending::Uncertain(why) => faults.note(why),
            Ending::Cut(why) => return faults.handle(Fault::Row(why)).map(|()| LineKind::Nothing),
        }
        if let Some(moment) = line.stamp.filter(|_| layout.header.index_of(Field::Time).is_none()) {
            self.row.numbers[Field::Time as usize] = Some(self.calendar.seconds(moment));
            self.uses_stamps = true;
        }
        Ok(LineKind::Row)
    }

    /// A line that is no row may still be harmless.
    fn explain(&mut self, text: &str, fault: Fault, faults: &mut Faults) -> Result<LineKind, Error> {
        let Some((start, layout)) = &self.current else { return Ok(LineKind::Nothing) };
        if self.settings.columns.is_empty()
            && !start.separator.is_keyed()
            && self.cells.iter().eq(&start.header.names)
        {
            return Ok(LineKind::Header);
        }
        let bare = trim(text);
        let is_damaged_row =
            self.cells.len() >= layout.width && self.cells.get(0).is_some_and(is_error_value);
        // Trying a line as a header is slow, and one with a number for a cell is none.
        let has_number =
            self.cells.len() > 2 && self.cells.iter().any(|cell| cell.parse().is_ok_and(f64::is_finite));
        if !bare.is_empty() && !has_number && self.settings.columns.is_empty() {
            let next = self.search.propose(text, &self.settings, faults)?;
            if let Some(next) = next.filter(|it| {
                !it.separator.is_keyed()
                    && can_follow(&start.header, &it.header)
                    && (it.separator == start.separator || !it.is_tentative())
            }) {
                let is_stamped = next.is_stamped || start.is_stamped;
                self.adopt(Start { is_stamped, ..next }, faults);
                return Ok(LineKind::Header);
            }
        }
        let is_remark =
            bare.is_empty() || bare.starts_with('#') && !is_damaged_row || bare.starts_with("```");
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
        self.search.failure(self.titles.first().map(String::as_str), &self.settings, faults)
    }
}

/// Whether a header in the middle of a file takes over. Stray words can look like one that lacks columns.
fn can_follow(current: &Header, next: &Header) -> bool {
    let has_times = |header: &Header| header.index_of(Field::Time).is_some();
    let names_anchors =
        |header: &Header| header.shape == Shape::Wide || header.index_of(Field::Anchor).is_some();
    next.shape == Shape::Long
        || next.shape == current.shape
            && has_times(next) == has_times(current)
            && names_anchors(next) == names_anchors(current)
}

fn report_open_quote(first_line: u64, faults: &mut Faults) -> Result<(), Error> {
    let current = std::mem::replace(&mut faults.line, first_line);
    faults.handle(Fault::Row("a quote is never closed".into()))?;
    faults.line = current;
    Ok(())
}
