//! Finds where a table starts when `--columns` stands in for its header.

use super::cells::{Cells, Separator};
use super::header::Mismatch;
use super::pattern::Pattern;
use super::schema::Field;
use super::settings::Settings;
use super::shape::Header;
use super::start::{Finding, Search, Start};
use crate::error::Error;
use crate::faults::Faults;
use crate::text::stamp;

/// How far below a line the rows may begin, for that line to be a banner and no bad row.
const BANNER_LINES: usize = 8;

/// The table starts at the first line that has as many cells. `below` are the lines after this one, once they
/// have been asked for.
pub(super) fn find(
    line: &str,
    below: Option<&[&str]>,
    settings: &Settings,
    faults: &Faults,
) -> Result<Finding, Error> {
    let header = given_header(settings, faults)?;
    let mut cells = Cells::default();
    if cells.split(line, Separator::Json).is_ok() {
        let start = Start::new(header, Separator::Json, stamp::split(line).is_some());
        let start = Start { keys: chosen_keys(cells.keys(), &settings.columns), ..start };
        return Ok(if cells.len() < settings.columns.len() { Finding::Title } else { Finding::Start(start) });
    }
    let ways = ways_to_divide(line, &header);
    let Some(below) = below.or(ways.is_empty().then_some(&[])) else { return Ok(Finding::Undecided) };
    let lines = [&[line], below].concat();
    let Some((start, rows)) = best_way(ways, &lines, settings) else { return Ok(Finding::Title) };
    // A banner or a header may have a number in it too, and be divided in another way than the rows.
    let does_better = |other: &&str| {
        best_way(ways_to_divide(other, &header), &lines, settings).is_some_and(|(_, more)| more > rows)
    };
    let is_row = !start.rows([line].into_iter(), settings).is_empty();
    let is_header = !is_row && matches!(Search::default().propose(line, settings, faults), Ok(Some(_)));
    Ok(if is_header || below.iter().take(BANNER_LINES).any(does_better) {
        Finding::Title
    } else {
        Finding::Start(start)
    })
}

/// The key that each of the columns stands for: the first object's in their order, unless the columns are named
/// by the keys themselves.
fn chosen_keys(keys: &[String], columns: &[String]) -> Vec<String> {
    if columns.iter().all(|name| name == "-" || keys.contains(name)) { columns } else { keys }.to_vec()
}

/// The header that `--columns` stands for.
fn given_header(settings: &Settings, faults: &Faults) -> Result<Header, Error> {
    settings.header(&settings.columns).map_err(|mismatch| match mismatch {
        Mismatch::Ambiguous(why) => faults.file_error(format!("--columns: {why}")),
        Mismatch::Lacks(..) => faults.file_error(format!("--columns lacks `{}`", Field::Distance.name())),
    })
}

/// The ways in which a line could be the first row under `--columns`: with as many cells, and a number among them.
fn ways_to_divide(line: &str, header: &Header) -> Vec<Start> {
    let stamped = stamp::split(line);
    let mut cells = Cells::default();
    let mut count = |text: &str, separator| {
        let is_data = cells.split(text, separator).is_ok()
            && cells
                .iter()
                .any(|cell| cell.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()));
        Some(cells.len()).filter(|count| is_data && *count >= header.names.len())
    };
    let is_for_a_time = |index| {
        !header.uses(index) || [Field::Time, Field::Date].iter().any(|&it| header.index_of(it) == Some(index))
    };
    let mut ways = Vec::new();
    // Tabs and semicolons first, since commas beside them are decimal.
    for separator in b"\t;,|".map(Separator::Byte).into_iter().chain([Separator::Spaces]) {
        let (whole, stripped) = (count(line, separator), stamped.and_then(|it| count(it.text, separator)));
        // A stamp that has cells of its own may have been counted among the columns.
        let keeps_stamp = match (whole, stripped, stamped) {
            (Some(whole), Some(stripped), Some(stamped)) => {
                stamped.is_bare_number || whole > stripped && (0..whole - stripped).all(is_for_a_time)
            }
            _ => true,
        };
        let readings = [(whole.filter(|_| keeps_stamp), false), (stripped, true)];
        ways.extend(
            readings
                .into_iter()
                .filter(|(count, _)| count.is_some())
                .map(|(_, is_stamped)| Start::new(header.clone(), separator, is_stamped)),
        );
    }
    ways
}

/// Of several ways, the first that reads the most of `lines`, with their pattern and the count of those it reads.
fn best_way(ways: Vec<Start>, lines: &[&str], settings: &Settings) -> Option<(Start, usize)> {
    let tried = ways.into_iter().map(|way| (way.rows(lines.iter().copied(), settings), way));
    let (rows, way) = tried.rev().max_by_key(|(rows, _)| rows.len())?;
    Some((Start { pattern: Some(Pattern::of(&way.header, way.separator, &rows)), ..way }, rows.len()))
}
