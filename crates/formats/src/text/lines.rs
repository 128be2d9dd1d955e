//! Splits a stream into decoded lines, in constant memory.

use std::collections::VecDeque;
use std::io::{ErrorKind, Read};

use encoding_rs::{Decoder, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::source::{CHUNK_BYTES, Source};
use crate::error::Error;
use crate::faults::Faults;
use crate::limits::{MAX_LINE_BYTES, MAX_SITE_BYTES};
use crate::options::Encoding;

/// Enough to tell a byte-order mark, UTF-16 without one, and the binary files that people mistake for text.
const SIGNATURE_BYTES: usize = 4;

/// How many lines are read ahead, where one line does not show how a file is to be read.
const LINES_AHEAD: usize = 256;

/// What a stream has to offer.
pub(crate) enum Next {
    /// A line, which is in [`Lines::text`].
    Line,
    /// Nothing for now.
    Idle,
    End,
}

pub(crate) struct Lines {
    source: Source,
    encoding: Option<Encoding>,
    utf16: Option<Decoder>,
    signature_seen: bool,
    chunk: Vec<u8>,
    /// Bytes in an encoding that agrees with ASCII; those before `start` are spent.
    buffer: Vec<u8>,
    start: usize,
    after_carriage_return: bool,
    exhausted: bool,
    guess_reported: bool,
    /// How many lines have been decoded.
    count: u64,
    /// Lines below the latest that have been decoded already, and whether each had an end.
    ahead: VecDeque<(String, bool)>,
    /// The latest line, without its end.
    pub text: String,
    /// Whether the latest line had an end.
    pub terminated: bool,
}

impl Lines {
    pub fn new(source: Source, encoding: Option<Encoding>) -> Self {
        Self {
            source,
            encoding,
            utf16: None,
            signature_seen: false,
            chunk: vec![0; CHUNK_BYTES],
            buffer: Vec::new(),
            start: 0,
            after_carriage_return: false,
            exhausted: false,
            guess_reported: false,
            count: 0,
            ahead: VecDeque::new(),
            text: String::new(),
            terminated: true,
        }
    }

    /// Whether part of a line has arrived.
    pub fn is_mid_line(&self) -> bool {
        self.start < self.buffer.len()
    }

    /// Moves to the next line, and counts it in `faults`.
    #[inline]
    pub fn advance(&mut self, faults: &mut Faults) -> Result<Next, Error> {
        let Some(line) = self.ahead.pop_front() else { return self.read_line(faults) };
        (self.text, self.terminated) = line;
        faults.line = self.count - self.ahead.len() as u64;
        Ok(Next::Line)
    }

    /// Reads the lines below the latest, and stays at that. Returns false if some of them have yet to arrive.
    pub fn look_ahead(&mut self, faults: &mut Faults) -> Result<bool, Error> {
        let (latest, number) = ((std::mem::take(&mut self.text), self.terminated), faults.line);
        let mut next = Next::Line;
        while self.ahead.len() < LINES_AHEAD && matches!(next, Next::Line) {
            next = self.read_line(faults)?;
            if let Next::Line = next {
                self.ahead.push_back((std::mem::take(&mut self.text), self.terminated));
            }
        }
        ((self.text, self.terminated), faults.line) = (latest, number);
        Ok(!matches!(next, Next::Idle))
    }

    /// The lines that have been read ahead, but for empty ones.
    pub fn ahead(&self) -> impl Iterator<Item = &str> {
        self.ahead.iter().map(|(text, _)| text.as_str()).filter(|text| !text.is_empty())
    }

    fn read_line(&mut self, faults: &mut Faults) -> Result<Next, Error> {
        loop {
            if self.signature_seen && self.take_line(faults)? {
                return Ok(Next::Line);
            }
            if self.exhausted {
                return Ok(Next::End);
            }
            match self.source.bytes.read(&mut self.chunk) {
                Ok(length) => self.accept(length, faults)?,
                Err(cause) => match cause.kind() {
                    ErrorKind::WouldBlock | ErrorKind::TimedOut | ErrorKind::Interrupted => {
                        return Ok(Next::Idle);
                    }
                    _ => return Err(Error::io(faults.origin(), cause)),
                },
            }
        }
    }

    fn take_line(&mut self, faults: &mut Faults) -> Result<bool, Error> {
        if self.after_carriage_return && self.is_mid_line() {
            self.after_carriage_return = false;
            self.start += usize::from(self.buffer[self.start] == b'\n');
        }
        let rest = &self.buffer[self.start..];
        let end = memchr::memchr2(b'\n', b'\r', rest);
        let length = end.unwrap_or(rest.len());
        if length > MAX_LINE_BYTES {
            faults.line = self.count + 1;
            return Err(faults.error(format!("the line is longer than the limit of {MAX_LINE_BYTES} bytes")));
        }
        if end.is_none() && (!self.exhausted || rest.is_empty()) {
            return Ok(false);
        }
        self.count += 1;
        faults.line = self.count;
        self.terminated = end.is_some();
        self.after_carriage_return = rest.get(length) == Some(&b'\r');
        let line = self.start..self.start + length;
        self.start = line.end + usize::from(self.terminated);
        self.decode(line, faults);
        Ok(true)
    }

    fn decode(&mut self, line: std::ops::Range<usize>, faults: &mut Faults) {
        let bytes = &self.buffer[line];
        // `cat` leaves byte-order marks in the middle of a file.
        let bytes = bytes.strip_prefix("\u{feff}".as_bytes()).unwrap_or(bytes);
        self.text.clear();
        match (self.encoding, std::str::from_utf8(bytes)) {
            (_, Ok(text)) => self.text.push_str(text),
            (Some(Encoding(encoding)), _) => {
                self.text.push_str(&encoding.decode_without_bom_handling(bytes).0)
            }
            (None, _) => {
                for piece in bytes.utf8_chunks() {
                    self.text.push_str(piece.valid());
                    self.text.push_str(&WINDOWS_1252.decode_without_bom_handling(piece.invalid()).0);
                }
                if !std::mem::replace(&mut self.guess_reported, true) {
                    faults.note(
                        "the text is not UTF-8, so it is read as Windows-1252; --encoding names another",
                    );
                }
            }
        }
    }

    /// Moves `length` bytes from the chunk to the buffer.
    fn accept(&mut self, length: usize, faults: &Faults) -> Result<(), Error> {
        self.exhausted = length == 0;
        self.buffer.drain(..std::mem::take(&mut self.start));
        let fresh = self.buffer.len();
        self.buffer.extend_from_slice(&self.chunk[..length]);
        if self.signature_seen {
            self.transcode(fresh);
        } else if self.buffer.len() >= SIGNATURE_BYTES || self.exhausted {
            self.signature_seen = true;
            let named =
                self.encoding.map(|Encoding(named)| named).filter(|named| !named.is_ascii_compatible());
            let utf16 = match self.buffer[..] {
                [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
                    return Err(faults.file_error("this is a workbook or an archive; save the sheet as CSV"));
                }
                [0x1F, 0x8B, ..] => {
                    return Err(faults.file_error("this file is compressed; pipe it through zcat"));
                }
                [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
                    return Err(faults.file_error("this text is UTF-32; save it as UTF-8"));
                }
                [0xFF, 0xFE, ..] | [1..=0x7F, 0, 1..=0x7F, 0, ..] => Some(UTF_16LE),
                [0xFE, 0xFF, ..] | [0, 1..=0x7F, 0, 1..=0x7F, ..] => Some(UTF_16BE),
                _ => named,
            };
            self.utf16 = utf16.map(|encoding| encoding.new_decoder_without_bom_handling());
            self.transcode(0);
        }
        Ok(())
    }

    /// Turns the buffer from `fresh` on into UTF-8, if the stream is UTF-16.
    fn transcode(&mut self, fresh: usize) {
        let Some(decoder) = &mut self.utf16 else { return };
        let raw = self.buffer.split_off(fresh);
        let mut text = String::with_capacity(decoder.max_utf8_buffer_length(raw.len()).unwrap_or_default());
        // Half a character at the very end is dropped, which leaves a line without an end.
        let _ = decoder.decode_to_string(&raw, &mut text, false);
        self.buffer.extend_from_slice(text.as_bytes());
    }
}

/// The whole of a site file or an anchor list, with each line end as `\n`.
pub(crate) fn read_whole(
    source: Source,
    encoding: Option<Encoding>,
    faults: &mut Faults,
) -> Result<String, Error> {
    let (mut lines, mut text) = (Lines::new(source, encoding), String::new());
    loop {
        match lines.advance(faults)? {
            Next::Idle => continue,
            Next::End => return Ok(text),
            Next::Line => text.push_str(&lines.text),
        }
        if lines.terminated {
            text.push('\n');
        }
        if text.len() > MAX_SITE_BYTES {
            let (size, anchors) = (MAX_SITE_BYTES >> 20, crate::limits::MAX_ANCHORS);
            return Err(faults.file_error(format!(
                "too large: the limit for a site file or an anchor list is {size} MiB and {anchors} anchors"
            )));
        }
    }
}
