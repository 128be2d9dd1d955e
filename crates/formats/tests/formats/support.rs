//! Reads a whole log into values that are easy to compare.

use std::io::{self, Read};

use nanoloc_formats::log::{Event, LogOptions, LogReader};
use nanoloc_formats::{Options, Source};

pub const HEADER: &str = "time_s,tag,anchor,distance_m\n";

#[derive(Debug, Default, PartialEq)]
pub struct Reading {
    /// Each record as `time tag anchor distance`, with a cause in place of a failed distance.
    pub records: Vec<String>,
    pub notes: Vec<String>,
    pub error: Option<String>,
}

impl Reading {
    #[track_caller]
    pub fn assert_note(&self, words: &str) {
        assert!(self.notes.iter().any(|note| note.contains(words)), "no note with {words:?} in {self:#?}");
    }

    #[track_caller]
    pub fn assert_error(&self, words: &str) {
        assert!(
            self.error.as_ref().is_some_and(|error| error.contains(words)),
            "no error with {words:?} in {self:#?}"
        );
    }
}

pub fn read(bytes: impl Into<Vec<u8>>) -> Reading {
    read_with(bytes, LogOptions::default())
}

pub fn read_with(bytes: impl Into<Vec<u8>>, options: LogOptions) -> Reading {
    read_source(Source::from_bytes("log", bytes), options)
}

pub fn file_options(file: Options) -> LogOptions {
    LogOptions { file, ..LogOptions::default() }
}

pub fn read_source(source: Source, options: LogOptions) -> Reading {
    drain(LogReader::new(source, options))
}

pub fn columns(names: &str) -> LogOptions {
    LogOptions { columns: names.split(',').map(Into::into).collect(), ..LogOptions::default() }
}

pub fn drain(mut log: LogReader) -> Reading {
    let mut reading = Reading::default();
    loop {
        match log.next_event() {
            Ok(Some(Event::Range(record))) => {
                assert!(
                    record.time_s.is_finite()
                        && record.distance_m.iter().all(|distance| distance.is_finite())
                );
                let outcome = record.distance_m.map_or_else(str::to_owned, |distance| distance.to_string());
                reading.records.push(format!("{} {} {} {outcome}", record.time_s, record.tag, record.anchor));
            }
            Ok(Some(Event::Note(note))) => reading.notes.push(note),
            Ok(Some(Event::Seam | Event::Idle { .. })) => {}
            Ok(None) => return reading,
            Err(error) => return Reading { error: Some(error.to_string()), ..reading },
        }
    }
}

pub fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

/// Gives a few bytes at a time and times out in between, as a serial port does.
pub struct Trickle {
    bytes: io::Cursor<Vec<u8>>,
    step: usize,
    resting: bool,
}

impl Trickle {
    pub fn source(bytes: Vec<u8>, step: usize) -> Source {
        Source::new("log", Self { bytes: io::Cursor::new(bytes), step, resting: false })
    }
}

impl Read for Trickle {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.resting = !self.resting;
        if self.resting {
            Err(io::ErrorKind::TimedOut.into())
        } else {
            self.bytes.read(&mut buffer[..self.step])
        }
    }
}
