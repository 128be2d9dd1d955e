//! The CRC-16 of X.25 and HDLC. A table would take an eighth of the AVR's RAM, and this form is as quick there.
//! It uses no other module.

pub const START: u16 = 0xFFFF;
/// What [`update`] comes to over bytes that end with their own checksum. It is not zero, so a zero byte added to
/// a frame or lost from it shows.
pub const WHOLE: u16 = 0xF0B8;

#[inline(always)]
pub fn update(crc: u16, byte: u8) -> u16 {
    let [low, high] = crc.to_le_bytes();
    let mut mixed = byte ^ low;
    mixed ^= mixed << 4;
    u16::from_le_bytes([high ^ (mixed >> 4) ^ (mixed << 3), mixed ^ (mixed >> 5)])
}

/// It goes after the bytes, low byte first.
pub fn of(bytes: &[u8]) -> u16 {
    !bytes.iter().fold(START, |crc, &byte| update(crc, byte))
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_the_standard_checksum() {
        let bytes: [u8; 256] = core::array::from_fn(|index| index as u8);
        assert_eq!(super::of(&bytes), crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&bytes));
    }
}
