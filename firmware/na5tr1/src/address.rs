//! Station addresses. It uses no other module.

use core::cmp::Ordering;
use core::fmt;
use core::str::FromStr;

/// A six-byte station address, in the order that the chip holds it.
///
/// As a number its first byte is the lowest.
///
/// ```
/// use na5tr1::Address;
///
/// let address: Address = "F2:00:00:00:00:00".parse()?;
/// assert_eq!(address, Address::from(242));
/// assert_eq!(address.to_string(), "242");
/// # Ok::<(), na5tr1::ParseAddressError>(())
/// ```
#[derive(Clone, Copy, Default, Eq)]
pub struct Address(pub [u8; 6]);

impl Address {
    /// Everyone in reach.
    pub const BROADCAST: Self = Self([0xFF; 6]);

    /// The address with this number, if it fits in 48 bits.
    pub const fn from_number(number: u64) -> Option<Self> {
        match number.to_le_bytes() {
            [a, b, c, d, e, f, 0, 0] => Some(Self([a, b, c, d, e, f])),
            _ => None,
        }
    }

    /// The address as a number.
    pub const fn number(self) -> u64 {
        let [a, b, c, d, e, f] = self.0;
        u64::from_le_bytes([a, b, c, d, e, f, 0, 0])
    }

    /// Whether this is [`Self::BROADCAST`].
    pub fn is_broadcast(&self) -> bool {
        let [a, b, c, d, e, f] = self.0;
        a == 0xFF && b & c & d & e & f == 0xFF
    }

    /// Equality, spelt out: a derived one calls `memcmp`, which costs an 8-bit CPU several times as much.
    #[inline(always)]
    pub(crate) fn is(&self, other: &Self) -> bool {
        let (a, b) = (&self.0, &other.0);
        a[0] == b[0] && a[1] == b[1] && a[2] == b[2] && a[3] == b[3] && a[4] == b[4] && a[5] == b[5]
    }
}

impl From<u32> for Address {
    fn from(number: u32) -> Self {
        let [a, b, c, d] = number.to_le_bytes();
        Self([a, b, c, d, 0, 0])
    }
}

impl PartialEq for Address {
    fn eq(&self, other: &Self) -> bool {
        self.is(other)
    }
}

impl core::hash::Hash for Address {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.0.hash(state);
    }
}

impl Ord for Address {
    fn cmp(&self, other: &Self) -> Ordering {
        self.number().cmp(&other.number())
    }
}

impl PartialOrd for Address {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.number().fmt(f)
    }
}

impl fmt::Debug for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Address({self})")
    }
}

/// Text that is neither form of an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseAddressError;

impl fmt::Display for ParseAddressError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an address is a number below 2^48, such as 242, or six bytes, such as F2:00:00:00:00:00")
    }
}

impl core::error::Error for ParseAddressError {}

impl FromStr for Address {
    type Err = ParseAddressError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::from_ascii(text.as_bytes()).ok_or(ParseAddressError)
    }
}

impl Address {
    /// Reads either written form from bytes, with no 64-bit arithmetic.
    pub fn from_ascii(text: &[u8]) -> Option<Self> {
        let mut bytes = [0; 6];
        if text.len() == "00:00:00:00:00:00".len() && text[2] == b':' {
            for (byte, pair) in bytes.iter_mut().zip(text.chunks(3)) {
                let ([high, low] | [high, low, b':']) = *pair else { return None };
                *byte = digit(high)? << 4 | digit(low)?;
            }
            return Some(Self(bytes));
        }
        for &character in text {
            let mut carry = digit(character).filter(|&digit| digit < 10)?;
            for byte in &mut bytes {
                [*byte, carry] = (u16::from(*byte) * 10 + u16::from(carry)).to_le_bytes();
            }
            if carry != 0 {
                return None;
            }
        }
        (!text.is_empty()).then_some(Self(bytes))
    }
}

fn digit(character: u8) -> Option<u8> {
    match character {
        b'0'..=b'9' => Some(character - b'0'),
        b'a'..=b'f' | b'A'..=b'F' => Some((character & 7) + 9),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_forms_name_the_same_bytes() {
        assert_eq!("258".parse(), Ok(Address([2, 1, 0, 0, 0, 0])));
        assert_eq!("02:01:00:00:00:0a".parse(), Ok(Address([2, 1, 0, 0, 0, 10])));
        assert_eq!("281474976710655".parse(), Ok(Address::BROADCAST));
    }

    #[test]
    fn other_text_is_refused() {
        for text in ["", "-1", "281474976710656", "1.5", "F2:00", "F2:00:00:00:00:00:00", "G2:00:00:00:00:00"]
        {
            assert_eq!(text.parse::<Address>(), Err(ParseAddressError), "{text}");
        }
    }
}
