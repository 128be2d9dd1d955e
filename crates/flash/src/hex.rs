//! Intel HEX files. `ihex` reads single records; the rules for a whole file are here. It turns bytes into
//! an [`Image`] and back, and opens no file.
//!
//! ```
//! let file = nanoloc_flash::hex::parse(b":02000000FFCF30\n:00000001FF\n")?;
//! assert_eq!(file.flash.bytes()[..3], [0xFF, 0xCF, 0xFF]);
//! # Ok::<(), nanoloc_flash::hex::HexError>(())
//! ```

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::io::{self, Read};

use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};
use ihex::{ReaderError, Record};

use crate::chip::Memory;
use crate::image::Image;

/// The largest file that is read: a full flash in one-byte records, as UTF-16, is half of this.
pub const MAX_FILE_BYTES: usize = 8 * 1024 * 1024;

/// avrdude refuses long lines, so the records that we write are short.
const RECORD_BYTES: usize = 32;

/// Ends a text file under DOS.
const CTRL_Z: char = '\x1A';

/// A file that has passed every check.
#[derive(Clone, Debug)]
pub struct HexFile {
    /// The program.
    pub flash: Image,
    /// How many bytes the file holds for the chip's other memories. They are not in the image.
    pub left_out: BTreeMap<Section, usize>,
}

/// A memory other than flash, which `avr-objcopy` places at a made-up address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Section {
    /// At 0x810000.
    Eeprom,
    /// At 0x820000.
    Fuses,
    /// At 0x830000.
    Lock,
    /// At 0x840000.
    Signature,
}

impl Section {
    fn at(address: u64) -> Option<Self> {
        match address >> 16 {
            0x81 => Some(Self::Eeprom),
            0x82 => Some(Self::Fuses),
            0x83 => Some(Self::Lock),
            0x84 => Some(Self::Signature),
            _ => None,
        }
    }
}

impl fmt::Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::Eeprom => "EEPROM",
            Self::Fuses => "fuse",
            Self::Lock => "lock",
            Self::Signature => "signature",
        })
    }
}

/// Why a file is refused, and where.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {fault}")]
pub struct HexError {
    /// Counted from 1, blank lines included.
    pub line: usize,
    /// What is wrong there.
    pub fault: Fault,
}

/// What is wrong with a file.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's message documents it")]
pub enum Fault {
    #[error("the file is larger than {} MiB, which no image for this chip is", MAX_FILE_BYTES >> 20)]
    TooLarge,
    #[error("this is an ELF file, not Intel HEX")]
    Elf,
    #[error("this is an HTML page, not Intel HEX")]
    Html,
    #[error("this is not an Intel HEX record, which starts with `:`")]
    NotARecord,
    #[error("the record holds a character that is not a hexadecimal digit")]
    NotHexadecimal,
    #[error("the record is cut off, or not as long as it says")]
    WrongLength,
    #[error("the checksum is {stated:02X}, but the bytes give {computed:02X}")]
    Checksum { stated: u8, computed: u8 },
    #[error("Intel HEX has no record type {0:02X}")]
    UnknownType(u8),
    #[error("the file stops here without an end record, so part of it may be missing")]
    NoEndRecord,
    #[error("the file goes on after the end record of line {0}, as if two files were joined")]
    AfterEnd(usize),
    #[error("address {address:#X} already has a different value from line {earlier_line}")]
    Conflict { address: usize, earlier_line: usize },
    #[error("data at {address:#X} is beyond the {} KiB {memory}", memory.size() / 1024)]
    OutOfRange { address: u64, memory: Memory },
    #[error("the file holds no data for the flash")]
    NoData,
}

/// Reads a file's bytes, stopping just past [`MAX_FILE_BYTES`] so that parsing can refuse it.
pub fn read_limited(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// Checks a whole file and returns the program in it.
pub fn parse(file: &[u8]) -> Result<HexFile, HexError> {
    let Loader { image, left_out, end_line, .. } = Loader::load(file, Memory::Flash)?;
    match image.used_bytes() {
        0 => Err(HexError { line: end_line.unwrap_or(1), fault: Fault::NoData }),
        _ => Ok(HexFile { flash: image, left_out }),
    }
}

/// Reads a saved memory, which starts at address 0 and may be blank.
pub fn parse_saved(file: &[u8], memory: Memory) -> Result<Image, HexError> {
    Loader::load(file, memory).map(|loader| loader.image)
}

/// Writes the used pages of an image in the plainest form, which every tool reads.
pub fn to_text(image: &Image) -> String {
    let mut records = Vec::new();
    let mut bank = 0;
    for (start, page) in image.pages() {
        if start >> 16 != bank {
            bank = start >> 16;
            records.push(Record::ExtendedLinearAddress(bank as u16));
        }
        records.extend(page.chunks(RECORD_BYTES).enumerate().map(|(index, bytes)| Record::Data {
            offset: (start + index * RECORD_BYTES) as u16,
            value: bytes.to_vec(),
        }));
    }
    records.push(Record::EndOfFile);
    ihex::create_object_file_representation(&records).expect("the records are short, and end once")
}

struct Loader {
    image: Image,
    /// For each address, the line that set it, or 0.
    set_by: Vec<u32>,
    left_out: BTreeMap<Section, usize>,
    base: u64,
    end_line: Option<usize>,
}

impl Loader {
    fn load(file: &[u8], memory: Memory) -> Result<Self, HexError> {
        let text = decode(file).map_err(|fault| HexError { line: 1, fault })?;
        let mut loader = Self {
            image: Image::blank(memory),
            set_by: vec![0; memory.size()],
            left_out: BTreeMap::new(),
            base: 0,
            end_line: None,
        };
        let mut last_line = None;
        for (line, text) in (1..).zip(lines(&text)).filter(|(_, text)| !text.is_empty()) {
            loader.take(line, text).map_err(|fault| HexError { line, fault })?;
            last_line = Some(line);
        }
        match (loader.end_line, last_line) {
            (Some(_), _) => Ok(loader),
            (None, Some(line)) => Err(HexError { line, fault: Fault::NoEndRecord }),
            (None, None) => Err(HexError { line: 1, fault: Fault::NoData }),
        }
    }

    fn take(&mut self, line: usize, text: &str) -> Result<(), Fault> {
        if let Some(end_line) = self.end_line {
            return Err(Fault::AfterEnd(end_line));
        }
        match record(text)? {
            Record::Data { offset, value } => {
                for (address, byte) in (self.base + u64::from(offset)..).zip(value) {
                    self.set(line, address, byte)?;
                }
            }
            Record::ExtendedSegmentAddress(segment) => self.base = u64::from(segment) << 4,
            Record::ExtendedLinearAddress(bank) => self.base = u64::from(bank) << 16,
            Record::EndOfFile => self.end_line = Some(line),
            // An AVR starts where its fuses say.
            Record::StartSegmentAddress { .. } | Record::StartLinearAddress(_) => {}
        }
        Ok(())
    }

    fn set(&mut self, line: usize, address: u64, byte: u8) -> Result<(), Fault> {
        let memory = self.image.memory();
        if address >= memory.size() as u64 {
            let section = Section::at(address).filter(|_| memory == Memory::Flash);
            *self.left_out.entry(section.ok_or(Fault::OutOfRange { address, memory })?).or_default() += 1;
            return Ok(());
        }
        let address = address as usize;
        match self.set_by[address] {
            0 => {
                self.set_by[address] = line as u32;
                self.image.put(address, &[byte]);
                Ok(())
            }
            _ if self.image.bytes()[address] == byte => Ok(()),
            earlier_line => Err(Fault::Conflict { address, earlier_line: earlier_line as usize }),
        }
    }
}

/// The text of a file, without its byte-order mark. Windows PowerShell's `>` writes UTF-16.
pub(crate) fn decode(file: &[u8]) -> Result<Cow<'_, str>, Fault> {
    let unmarked = match file {
        _ if file.len() > MAX_FILE_BYTES => return Err(Fault::TooLarge),
        [0x7F, b'E', b'L', b'F', ..] => return Err(Fault::Elf),
        [1..=255, 0, 1..=255, 0, ..] => UTF_16LE,
        [0, 1..=255, 0, 1..=255, ..] => UTF_16BE,
        _ => UTF_8,
    };
    Ok(unmarked.decode(file).0)
}

/// Trimmed lines, whether they end in LF, CR LF, CR CR LF or CR.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = &str> {
    let padding = |c: char| c.is_whitespace() || c == CTRL_Z || c == '\u{FEFF}';
    let lines = text.split('\n').flat_map(|line| line.trim_end_matches('\r').split('\r'));
    lines.map(move |line| line.trim_matches(padding))
}

fn record(text: &str) -> Result<Record, Fault> {
    let Some(digits) = text.strip_prefix(':') else {
        return Err(if text.starts_with('<') { Fault::Html } else { Fault::NotARecord });
    };
    if !digits.bytes().all(|digit| digit.is_ascii_hexdigit()) {
        return Err(Fault::NotHexadecimal);
    }
    // `ihex` looks at the checksum first, and would blame it for a line that is merely cut off.
    let count = digits.get(..2).and_then(|count| usize::from_str_radix(count, 16).ok());
    if count.is_none_or(|count| digits.len() != 2 * (count + 5)) {
        return Err(Fault::WrongLength);
    }
    Record::from_record_string(text).map_err(|error| match error {
        ReaderError::ChecksumMismatch(computed, stated) => Fault::Checksum { stated, computed },
        ReaderError::UnsupportedRecordType(kind) => Fault::UnknownType(kind),
        _ => Fault::WrongLength,
    })
}
