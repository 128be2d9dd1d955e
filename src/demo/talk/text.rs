//! Bytes from the air as text that a terminal only shows.

use std::fmt::Write as _;
use std::io::{self, Write};

use nanoloc_formats::escape::printable;

/// One line, with control characters and bytes that are not UTF-8 spelt out.
pub fn harmless(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        text.push_str(&printable(&chunk.valid().replace('\t', "    ")));
        chunk.invalid().iter().for_each(|byte| _ = write!(text, "\\x{byte:02x}"));
    }
    text
}

/// Passes on [`harmless`] lines.
pub struct Harmless<W: Write> {
    out: W,
    /// The start of a character, or a carriage return, which the next bytes may complete.
    held: Vec<u8>,
}

impl<W: Write> Harmless<W> {
    /// Guards `out`.
    pub fn new(out: W) -> Self {
        Self { out, held: Vec::new() }
    }
}

impl<W: Write> Write for Harmless<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.held.extend(bytes);
        let unfinished = match self.held.utf8_chunks().last().map(|chunk| chunk.invalid()) {
            Some([]) | None => usize::from(self.held.ends_with(b"\r")),
            Some(tail) if str::from_utf8(tail).is_err_and(|error| error.error_len().is_none()) => tail.len(),
            Some(_) => 0,
        };
        let ready: Vec<u8> = self.held.drain(..self.held.len() - unfinished).collect();
        for line in ready.split_inclusive(|&byte| byte == b'\n') {
            match line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")) {
                Some(line) => writeln!(self.out, "{}", harmless(line))?,
                None => write!(self.out, "{}", harmless(line))?,
            }
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_line_ends_get_through_however_the_bytes_are_divided() {
        let bytes = ["né\r\n\x1b[2J\u{9b}\x07\n".as_bytes(), b"\r\xff"].concat();
        for size in 1..=bytes.len() {
            let mut shown = Vec::new();
            let mut out = Harmless::new(&mut shown);
            bytes.chunks(size).for_each(|chunk| out.write_all(chunk).unwrap());
            assert_eq!(String::from_utf8(shown).unwrap(), "né\n\\x1b[2J\\x9b\\x07\n\\x0d\\xff");
        }
    }
}
