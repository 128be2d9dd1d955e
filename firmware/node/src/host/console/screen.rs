//! Writing to a terminal without `core::fmt`, which would take a tenth of the flash. It may use `text`.

use nanoloc_protocol::{Address, Millimetres};

use super::text::{self, Text};
use crate::board::Board;

/// Callers check that there is room for a whole line first; what does not fit all the same is cut.
pub struct Screen<'a, B>(pub &'a mut B);

impl<B: Board> Screen<'_, B> {
    #[inline(never)]
    pub fn byte(&mut self, byte: u8) -> &mut Self {
        if byte == b'\n' {
            self.byte(b'\r');
        }
        if self.0.serial_space() > 0 {
            self.0.serial_write(&[byte]);
        }
        self
    }

    #[inline(never)]
    pub fn text(&mut self, mut text: Text) -> &mut Self {
        while let Some(byte) = text.take_byte(self.0) {
            self.byte(byte);
        }
        self
    }

    pub fn word(&mut self, list: Text, place: u8) -> &mut Self {
        self.text(list.word(self.0, place).unwrap_or(Text::NONE))
    }

    /// Whatever came over the air, as printable ASCII.
    pub fn untrusted(&mut self, bytes: &[u8]) -> &mut Self {
        for &byte in bytes {
            self.byte(if matches!(byte, b' '..=b'~') { byte } else { b'?' });
        }
        self
    }

    pub fn hex(&mut self, bytes: &[u8]) -> &mut Self {
        for byte in bytes {
            for digit in [byte >> 4, byte & 0x0F] {
                self.byte(digit + if digit < 10 { b'0' } else { b'a' - 10 });
            }
        }
        self
    }

    /// A 48-bit number, lowest byte first, with a point before its last `decimals` digits.
    #[inline(never)]
    fn decimal(&mut self, mut number: [u8; 6], decimals: u8) -> &mut Self {
        let mut digits = [0; 15];
        let mut count = 0;
        for digit in &mut digits {
            for byte in number.iter_mut().rev() {
                let part = u16::from_le_bytes([*byte, *digit]);
                (*byte, *digit) = ((part / 10) as u8, (part % 10) as u8);
            }
            count += 1;
            if count > decimals && Address(number) == Address::default() {
                break;
            }
        }
        for (place, digit) in digits.iter().enumerate().take(count.into()).rev() {
            self.byte(b'0' + digit);
            if place == decimals.into() && decimals > 0 {
                self.byte(b'.');
            }
        }
        self
    }

    pub fn fixed(&mut self, number: u32, decimals: u8) -> &mut Self {
        self.decimal(Address::from(number).0, decimals)
    }

    pub fn number(&mut self, number: impl Into<u32>) -> &mut Self {
        self.fixed(number.into(), 0)
    }

    /// In millimetres, or with three decimals in metres.
    pub fn length(&mut self, length: Millimetres, decimals: u8) -> &mut Self {
        if length.0 < 0 {
            self.byte(b'-');
        }
        self.fixed(length.0.unsigned_abs(), decimals)
    }

    pub fn address(&mut self, address: &Address) -> &mut Self {
        if address.is_broadcast() { self.text(text::EVERYONE) } else { self.decimal(address.0, 0) }
    }
}
