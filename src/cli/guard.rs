//! The checks made before any file is written, and advice that never costs the user a file.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Result, Section};

use super::exit::Usage;
use super::shell::shell_word;
use super::slips::how_to_read;
use crate::formats::FileKind;
use crate::formats::rows::Syntax;
use crate::paths::{self, extension, shown};
use crate::report::IfExists;

/// Longer than any header of ours.
const FIRST_LINE_BYTES: u64 = 4096;

/// What a command is about to put in a file.
#[derive(Clone, Copy, PartialEq)]
pub enum Product<'a> {
    /// Rows with these columns, which may follow those of an earlier run.
    Rows(&'a [&'a str]),
    /// Rows that make sense only on their own, such as an anchor list.
    Table(&'a [&'a str]),
    /// The raw ranges of a live run. Its flag is easily taken for the one that names a log to read.
    RawLog,
    /// NMEA sentences.
    Sentences,
    /// A picture.
    Plot,
    /// Frames as pcapng.
    Capture {
        /// Whether the other flags show that the user knows the file to be an output.
        deliberate: bool,
    },
    /// Anything else that is written in one piece.
    Document,
}

impl Product<'_> {
    fn can_be_appended(self) -> bool {
        matches!(self, Self::Rows(_) | Self::Table(_) | Self::RawLog | Self::Sentences)
    }
}

/// A file that exists where one is to be written.
struct Obstacle<'a> {
    path: &'a Path,
    product: Product<'a>,
    /// Whether it starts as the new one would.
    is_alike: bool,
}

impl<'a> Obstacle<'a> {
    fn new(path: &'a Path, product: Product<'a>) -> Self {
        let is_alike = match product {
            Product::Rows(columns) | Product::Table(columns) => starts_with_columns(path, columns),
            Product::Capture { deliberate } => deliberate && FileKind::of(path) == Some(FileKind::Capture),
            Product::RawLog | Product::Sentences | Product::Plot | Product::Document => false,
        };
        Self { path, product, is_alike }
    }

    /// What to do instead, if the file was probably not meant to be written.
    fn other_intention(&self) -> Option<String> {
        let word = shell_word(self.path);
        match (self.product, FileKind::of(self.path)) {
            _ if self.is_alike => None,
            (Product::RawLog, None | Some(FileKind::RangeLog)) => {
                Some(format!("--log records a live run; to replay {word}, leave out the `--log` before it"))
            }
            (_, Some(kind)) => Some(format!("{word} is {}: {}", kind.noun(), how_to_read(kind, &word, None))),
            (product, None) => misnamed(self.path, product),
        }
    }
}

/// Refuses if a file would be destroyed unasked, and names every such file at once. It touches none.
pub fn check(
    read: &[Option<&Path>],
    written: &[(Option<&Path>, Product)],
    if_exists: IfExists,
) -> Result<()> {
    let files = written.iter().filter_map(|&(path, product)| Some((path?, product)));
    let files: Vec<_> = files.filter(|(path, _)| *path != Path::new("-")).collect();
    for (index, &(path, product)) in files.iter().enumerate() {
        let mut others = read.iter().flatten().chain(files[..index].iter().map(|(other, _)| other));
        others.try_for_each(|other| keep_apart(path, other))?;
        if product == Product::Plot
            && ["png", "jpg", "jpeg", "gif", "pdf"].contains(&extension(path).as_str())
        {
            bail!(Usage("--plot draws SVG only; give it a name that ends in .svg".into()));
        }
    }
    let is_allowed = |product: Product| match if_exists {
        IfExists::Refuse => false,
        IfExists::Append => product.can_be_appended(),
        IfExists::Replace => true,
    };
    let in_the_way =
        files.into_iter().filter(|&(path, product)| paths::is_file(path) && !is_allowed(product));
    let obstacles: Vec<_> = in_the_way.map(|(path, product)| Obstacle::new(path, product)).collect();
    let names: Vec<_> = obstacles.iter().map(|obstacle| shown(obstacle.path)).collect();
    let problem = match &names[..] {
        [] => return Ok(()),
        [only] => eyre!("{only} already exists"),
        [others @ .., last] => eyre!("{} and {last} already exist", others.join(", ")),
    };
    Err(problem.suggestion(advice(&obstacles, if_exists)))
}

fn advice(obstacles: &[Obstacle], if_exists: IfExists) -> String {
    let intentions: Vec<_> = obstacles.iter().filter_map(Obstacle::other_intention).collect();
    let can_grow = |obstacle: &Obstacle| obstacle.is_alike && matches!(obstacle.product, Product::Rows(_));
    let (them, other_names) = match obstacles {
        [_] => ("it", "choose another name"),
        _ => ("all of them", "choose other names"),
    };
    if !intentions.is_empty() {
        format!("{}; to write, {other_names}", intentions.join("; "))
    } else if if_exists == IfExists::Append {
        format!("only rows can be added to a file; {other_names}")
    } else if obstacles.iter().all(can_grow) {
        format!("add to {them} with --append, or replace {them} with --force")
    } else {
        format!("{other_names}, or replace {them} with --force")
    }
}

/// Says so if a file's name promises another format than it will get.
pub fn misnamed(path: &Path, product: Product) -> Option<String> {
    let gets = match product {
        Product::Rows(_) | Product::Table(_) | Product::RawLog => "rows of text",
        Product::Sentences => "NMEA sentences",
        Product::Plot => "an SVG picture",
        Product::Capture { .. } => "a pcapng capture",
        Product::Document => return None,
    };
    let instead = match (extension(path).as_str(), product) {
        ("svg", Product::Plot) | ("pcap" | "pcapng" | "cap", Product::Capture { .. }) => return None,
        ("svg" | "png" | "jpg" | "jpeg" | "gif" | "pdf", _) => {
            "for a picture, give `range`, `locate` or `throughput` --plot FILE.svg"
        }
        ("pcap" | "pcapng" | "cap", _) => "for a capture, use `nanoloc sniff --pcap FILE`",
        ("xlsx" | "xls" | "ods", _) => "a spreadsheet opens the CSV of -o FILE.csv",
        ("csv" | "json" | "jsonl", Product::Plot | Product::Capture { .. }) => "for rows, use -o FILE",
        _ => return None,
    };
    Some(format!("{} would get {gets}, whatever its name says; {instead}", shown(path)))
}

/// Refuses to write to a file that the command also uses for something else; `-` is standard input.
fn keep_apart(output: &Path, other: &Path) -> Result<()> {
    let other = if other == Path::new("-") { Path::new("/dev/stdin") } else { other };
    let is_device = paths::is_special(output) || paths::is_special(other);
    if !is_device && is_same_file(output, other) {
        let name = shown(output);
        bail!(Usage(format!("{name} is named twice, and writing would destroy it; choose another name")));
    }
    Ok(())
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    #[cfg(unix)]
    if let (Ok(one), Ok(other)) = (one.metadata(), other.metadata()) {
        use std::os::unix::fs::MetadataExt;
        return (one.dev(), one.ino()) == (other.dev(), other.ino());
    }
    let resolve = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).ok();
    resolve(one).is_some_and(|one| Some(one) == resolve(other))
}

fn starts_with_columns(path: &Path, columns: &[&str]) -> bool {
    let mut first = String::new();
    let read =
        File::open(path).and_then(|file| BufReader::new(file.take(FIRST_LINE_BYTES)).read_line(&mut first));
    let fits = |syntax: Syntax| syntax.check_first_line(first.trim_end(), columns).is_ok();
    read.is_ok() && (first.is_empty() || fits(Syntax::Csv) || fits(Syntax::Json))
}
