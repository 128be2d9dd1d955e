//! Programs for the ATmega128, from Intel HEX or ELF files.

use std::path::{Path, PathBuf};
use std::{fs, io};

use nanoloc_flash::hex::{self, HexError};
use nanoloc_flash::{Image, Memory};
use object::elf::{ELFMAG, EM_AVR, FileHeader32, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader};
use object::{LittleEndian as LE, ReadRef};

use crate::mcu::{EEPROM_BYTES, FLASH_BYTES};

const COMMITTED_IMAGE: &[u8] = include_bytes!("../../../firmware/images/nanoloc-dk.hex");

/// The AVR tools give RAM, EEPROM and fuses addresses from here up.
const OTHER_MEMORIES: usize = 0x80_0000;
/// Far more than any program with its debug information.
const LARGEST_FILE: u64 = 256 << 20;
const ERASED: u8 = 0xFF;

/// Why a file cannot be loaded.
#[derive(Debug, thiserror::Error)]
#[error("cannot load {}: {fault}", path.display())]
pub struct LoadError {
    path: PathBuf,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("{0}")]
    Hex(#[from] HexError),
    #[error("it is not an ELF file for the AVR, or it is damaged")]
    NotAvr,
    #[error("it holds no program; give the linked file, not an object file")]
    Empty,
    #[error("it is too large for the ATmega128")]
    TooLarge,
}

/// The contents of flash.
#[derive(Clone)]
pub struct Program {
    flash: Vec<u8>,
}

impl Program {
    /// The nanoloc image that was in `firmware/images` when the emulator was built.
    pub fn committed() -> Self {
        Self::parse(COMMITTED_IMAGE).expect("the committed image is a sound hex file")
    }

    /// Reads a hex or ELF file, whatever its name.
    pub fn load(path: &Path) -> Result<Self, LoadError> {
        load(path, Self::parse)
    }

    fn parse(file: &[u8]) -> Result<Self, Fault> {
        let mut flash = if file.starts_with(&ELFMAG) {
            elf_flash(file)?
        } else {
            hex::parse(file)?.flash.bytes().to_vec()
        };
        flash.truncate(flash.iter().rposition(|&byte| byte != ERASED).ok_or(Fault::Empty)? + 1);
        Ok(Self { flash })
    }

    /// Flash from address 0 to the last byte that is not erased.
    pub fn flash(&self) -> &[u8] {
        &self.flash
    }
}

/// Reads the contents of an EEPROM from a hex file, or from a file of its raw bytes.
pub fn load_eeprom(path: &Path) -> Result<Vec<u8>, LoadError> {
    load(path, |file| {
        let is_text = file.iter().all(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
        if file.len() > EEPROM_BYTES || is_text && file.trim_ascii_start().starts_with(b":") {
            Ok(hex::parse_saved(file, Memory::Eeprom)?.bytes().to_vec())
        } else {
            Ok(Image::from_bytes(Memory::Eeprom, file).bytes().to_vec())
        }
    })
}

fn load<T>(path: &Path, parse: impl FnOnce(&[u8]) -> Result<T, Fault>) -> Result<T, LoadError> {
    let read = || {
        let mut file = Vec::new();
        io::Read::read_to_end(&mut io::Read::take(fs::File::open(path)?, LARGEST_FILE), &mut file)?;
        if file.len() as u64 == LARGEST_FILE { Err(Fault::TooLarge) } else { parse(&file) }
    };
    read().map_err(|fault| LoadError { path: path.to_owned(), fault })
}

fn elf_flash(file: &[u8]) -> Result<Vec<u8>, Fault> {
    let header: &FileHeader32<LE> = file.read_at(0).map_err(|()| Fault::NotAvr)?;
    if !header.is_supported() || header.e_machine(LE) != EM_AVR {
        return Err(Fault::NotAvr);
    }
    let mut flash = vec![ERASED; FLASH_BYTES];
    for segment in header.program_headers(LE, file).map_err(|_| Fault::NotAvr)? {
        let address = segment.p_paddr(LE) as usize;
        if segment.p_type(LE) == PT_LOAD && address < OTHER_MEMORIES {
            let bytes = segment.data(LE, file).map_err(|()| Fault::NotAvr)?;
            flash.get_mut(address..address + bytes.len()).ok_or(Fault::TooLarge)?.copy_from_slice(bytes);
        }
    }
    Ok(flash)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_chacha::ChaCha8Rng;

    use super::*;

    /// An ELF file with one segment, of four bytes, to be loaded at `address`.
    fn elf(address: u32) -> Vec<u8> {
        let mut file = b"\x7FELF\x01\x01\x01\0\0\0\0\0\0\0\0\0".to_vec();
        let header = [2 | u32::from(EM_AVR) << 16, 1, 0, 52, 0, 0, 52 | 32 << 16, 1, 0];
        let segment = [PT_LOAD, 84, address, address, 4, 4, 5, 2];
        file.extend(header.iter().chain(&segment).flat_map(|word| word.to_le_bytes()));
        file.extend([1, 2, 3, 4]);
        file
    }

    #[test]
    fn a_segment_must_lie_in_flash() {
        assert_eq!(Program::parse(&elf(2)).unwrap().flash(), [ERASED, ERASED, 1, 2, 3, 4]);
        assert!(matches!(Program::parse(&elf(FLASH_BYTES as u32 - 2)), Err(Fault::TooLarge)));
        assert!(matches!(Program::parse(&elf(0x81_0000)), Err(Fault::Empty)));
    }

    #[test]
    fn a_damaged_elf_file_is_loaded_or_refused() {
        let mut random = ChaCha8Rng::seed_from_u64(1);
        for _ in 0..5000 {
            let mut file = elf(0);
            for _ in 0..random.random_range(1..4) {
                let place = random.random_range(ELFMAG.len()..file.len());
                file[place] = random.random();
            }
            file.truncate(random.random_range(0..4 * file.len()));
            assert!(Program::parse(&file).ok().is_none_or(|program| program.flash().len() <= FLASH_BYTES));
        }
    }
}
