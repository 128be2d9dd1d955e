//! Tells what a file holds, so that advice about it can fit. It uses the readers of the other modules.

use std::fs::File;
use std::io::{Cursor, Read};
use std::path::Path;

use crate::anchors::AnchorList;
use crate::log::{LogOptions, LogReader};
use crate::{Options, Source, capture};

/// Enough for a header below any titles, and for all but a huge site file.
const SAMPLE_BYTES: u64 = 64 * 1024;

/// A kind of file that nanoloc reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FileKind {
    /// Ranges, in any layout that [`LogReader`] recognises unaided.
    RangeLog,
    /// A table of anchors and their places.
    AnchorList,
    /// A site file.
    Site,
    /// Frames from the air.
    Capture,
}

impl FileKind {
    /// Judges a regular file by its start. A pipe or a device is not opened, since reading would use it up.
    pub fn of(path: &Path) -> Option<Self> {
        let mut sample = Vec::new();
        path.is_file().then(|| File::open(path)?.take(SAMPLE_BYTES).read_to_end(&mut sample))?.ok()?;
        let name = path.display().to_string();
        if capture::Reader::new(Cursor::new(&sample), &name).is_ok() {
            return Some(Self::Capture);
        }
        let source = || Source::from_bytes(&name, sample.clone());
        // With a unit, distances that lack one do not stop the reader.
        let mut log =
            LogReader::new(source(), LogOptions { unit: "m".parse().ok(), ..LogOptions::default() });
        if log.recognise().is_ok() && log.has_begun() {
            return Some(Self::RangeLog);
        }
        if let Ok(list) = AnchorList::read(source(), &Options::default(), drop) {
            return Some(if list.site.is_some() { Self::Site } else { Self::AnchorList });
        }
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml")).then_some(Self::Site)
    }

    /// Its name in a sentence, with the article.
    pub fn noun(self) -> &'static str {
        match self {
            Self::RangeLog => "a range log",
            Self::AnchorList => "an anchor list",
            Self::Site => "a site file",
            Self::Capture => "a capture",
        }
    }
}
