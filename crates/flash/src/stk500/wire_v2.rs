//! The bytes of protocol version 2 (Atmel's note AVR068).
//!
//! A frame is `1B`, a sequence number, a 16-bit length, `0E`, the body, and the XOR of all of those. The
//! host and the virtual programmer share this module, which does no I/O.

pub const START: u8 = 0x1B;
const TOKEN: u8 = 0x0E;
pub const MAX_BODY: usize = 275;
/// With the five bytes before the body, and the checksum.
pub const MAX_FRAME: usize = MAX_BODY + 6;

pub const SIGN_ON: u8 = 0x01;
pub const SET_PARAMETER: u8 = 0x02;
pub const GET_PARAMETER: u8 = 0x03;
pub const LOAD_ADDRESS: u8 = 0x06;
pub const ENTER: u8 = 0x10;
pub const LEAVE: u8 = 0x11;
pub const ERASE: u8 = 0x12;
pub const WRITE_FLASH: u8 = 0x13;
pub const READ_FLASH: u8 = 0x14;
pub const WRITE_EEPROM: u8 = 0x15;
pub const READ_EEPROM: u8 = 0x16;
pub const WRITE_FUSE: u8 = 0x17;
pub const READ_FUSE: u8 = 0x18;
pub const WRITE_LOCK: u8 = 0x19;
pub const READ_LOCK: u8 = 0x1A;
pub const READ_SIGNATURE: u8 = 0x1B;
pub const READ_CALIBRATION: u8 = 0x1C;
pub const INSTRUCTION: u8 = 0x1D;
/// In place of the command's own byte, when the command arrived damaged.
pub const DAMAGED: u8 = 0xB0;

pub const OK: u8 = 0x00;
pub const TIMED_OUT: u8 = 0x80;
pub const FAILED: u8 = 0xC0;
pub const BAD_CHECKSUM: u8 = 0xC1;
pub const UNKNOWN: u8 = 0xC9;

pub const HARDWARE_VERSION: u8 = 0x90;
pub const FIRMWARE_MAJOR: u8 = 0x91;
pub const FIRMWARE_MINOR: u8 = 0x92;
pub const TARGET_VOLTAGE: u8 = 0x94;
pub const REFERENCE_VOLTAGE: u8 = 0x95;
pub const SCK_DURATION: u8 = 0x98;
pub const RESET_POLARITY: u8 = 0x9E;

/// Bits of a write command's mode byte.
pub const PAGED: u8 = 1 << 0;
pub const POLL_BYTE: u8 = 1 << 2;
pub const POLL_PAGE: u8 = 1 << 5;
pub const COMMIT: u8 = 1 << 7;

/// The ISP clock for a value of [`SCK_DURATION`].
pub fn sck_hz(duration: u8) -> u32 {
    match duration {
        0 => 1_843_200,
        1 => 460_800,
        2 => 115_200,
        3 => 57_600,
        _ => 7_372_800 / (24 * u32::from(duration) + 20),
    }
}

pub fn frame(sequence: u8, body: &[u8]) -> Vec<u8> {
    let [high, low] = (body.len() as u16).to_be_bytes();
    let mut frame = [&[START, sequence, high, low, TOKEN], body].concat();
    frame.push(checksum(&frame));
    frame
}

fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

#[derive(Debug, PartialEq, Eq)]
pub struct Frame {
    pub sequence: u8,
    /// `None` if the checksum is wrong.
    pub body: Option<Vec<u8>>,
}

/// Finds frames in a stream of bytes.
#[derive(Clone, Debug, Default)]
pub struct Deframer(Vec<u8>);

impl Deframer {
    pub fn is_inside_frame(&self) -> bool {
        !self.0.is_empty()
    }

    pub fn push(&mut self, byte: u8) -> Option<Frame> {
        self.0.push(byte);
        // Nothing is escaped, so after a false start the real one may be among the bytes already taken.
        while !self.could_be_frame() {
            self.0.remove(0);
        }
        let &[_, sequence, high, low, _, ref body @ .., _] = self.0.as_slice() else { return None };
        if body.len() < usize::from(u16::from_be_bytes([high, low])) {
            return None;
        }
        let frame = Frame { sequence, body: (checksum(&self.0) == 0).then(|| body.to_vec()) };
        self.0.clear();
        Some(frame)
    }

    fn could_be_frame(&self) -> bool {
        match *self.0.as_slice() {
            [START, _, high, low, token, ..] => {
                token == TOKEN && usize::from(u16::from_be_bytes([high, low])) <= MAX_BODY
            }
            [] | [START, ..] => true,
            _ => false,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SIGN_ON_ANSWER: &[u8] = b"\x1B\x01\x00\x0B\x0E\x01\x00\x08STK500_2\x02";

    fn frames(bytes: &[u8]) -> Vec<Frame> {
        let mut deframer = Deframer::default();
        bytes.iter().filter_map(|&byte| deframer.push(byte)).collect()
    }

    #[test]
    fn sign_on_has_the_bytes_that_avrdude_sends() {
        assert_eq!(frame(1, &[SIGN_ON]), [0x1B, 0x01, 0x00, 0x01, 0x0E, 0x01, 0x14]);
    }

    #[test]
    fn a_frame_is_found_after_false_starts() {
        let found = frames(&[&[0x00, START, START, 0x07], SIGN_ON_ANSWER].concat());
        assert_eq!(found, [Frame { sequence: 1, body: Some(b"\x01\x00\x08STK500_2".to_vec()) }]);
    }

    #[test]
    fn a_damaged_frame_has_no_body() {
        let mut bytes = SIGN_ON_ANSWER.to_vec();
        bytes[9] ^= 0x10;
        assert_eq!(frames(&bytes), [Frame { sequence: 1, body: None }]);
    }
}
