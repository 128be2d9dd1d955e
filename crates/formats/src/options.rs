//! What the user can say about a file that the file does not say itself.
//! It uses no other module.

use std::str::FromStr;

/// How to read a file. The defaults suit any file that is not ambiguous.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Whether a bad row is an error instead of being skipped.
    pub strict: bool,
    /// The encoding of lines that are not UTF-8, instead of Windows-1252.
    pub encoding: Option<Encoding>,
    /// The decimal mark; the other one then groups thousands.
    pub decimal: Option<DecimalMark>,
}

/// A legacy text encoding, parsed from a label such as `windows-1251` or `shift_jis`.
#[derive(Clone, Copy, Debug)]
pub struct Encoding(pub(crate) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(label: &str) -> Result<Self, Self::Err> {
        encoding_rs::Encoding::for_label_no_replacement(label.as_bytes())
            .map(Self)
            .ok_or("expected an encoding such as windows-1251, gbk, shift_jis, euc-kr or utf-16le")
    }
}

/// What stands between the whole part of a number and its fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecimalMark {
    /// `1,234.5`
    Point,
    /// `1.234,5`
    Comma,
}

impl FromStr for DecimalMark {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err("expected point or comma"),
        }
    }
}
