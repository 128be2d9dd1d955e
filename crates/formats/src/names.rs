//! When two names mean the same node.
//! It uses only the protocol's `Address`.

use std::borrow::Cow;

use nanoloc_protocol::Address;

const HEX_SEPARATORS: [char; 2] = [':', '-'];
/// From here on, hex digits are unlikely to be a word or a small decimal number.
const LONG_HEX_DIGITS: usize = 4;

/// The usual spelling of a name. Text that is no address stays as it is.
///
/// ```
/// use nanoloc_formats::names::canonical;
/// // A data frame with a gap in a column of whole numbers saves them as `17.0`.
/// assert_eq!(["017", "17.0", "11:00:00:00:00:00", "A17"].map(canonical), ["17", "17", "17", "A17"]);
/// ```
pub fn canonical(name: &str) -> Cow<'_, str> {
    let could_differ = name.starts_with('0') || name.contains([':', '.']);
    match name.strip_suffix(".0").unwrap_or(name).parse::<Address>() {
        Ok(address) if could_differ => address.to_string().into(),
        _ => name.into(),
    }
}

/// An address as people type it: a decimal number, `0x` and a hex number, or six bytes.
pub fn address(text: &str) -> Option<Address> {
    match without_hex_prefix(text) {
        Some(digits) => u64::from_str_radix(digits, 16).ok()?.to_string().parse().ok(),
        None => text.parse().ok(),
    }
}

/// What all spellings of a name have in common. It is for comparing, and not for showing.
///
/// ```
/// use nanoloc_formats::names::key;
/// assert_eq!(key("0x11"), key("17"));
/// assert_eq!(key("6a1b"), key("6A1B"));
/// assert_ne!(key("door"), key("Door"));
/// ```
pub fn key(name: &str) -> Cow<'_, str> {
    if let Some(address) = without_hex_prefix(name).and_then(|_| address(name)) {
        return address.to_string().into();
    }
    match canonical(name) {
        usual if usual.contains(|c: char| c.is_ascii_lowercase()) && is_hex_name(&usual) => {
            usual.to_ascii_uppercase().into()
        }
        usual => usual,
    }
}

/// Whether two names are the same long hex number, whatever its prefix, separators and leading zeros. This is
/// the looser test, for where no [`key`] matches: `0x1234` is 4660, but a DWM1001 prints it as `1234`.
pub fn same_hex_digits(one: &str, other: &str) -> bool {
    let digits = |name: &str| {
        let digits = without_hex_prefix(name).unwrap_or(name).replace(HEX_SEPARATORS, "");
        let is_long = digits.len() >= LONG_HEX_DIGITS && is_hex_name(name);
        is_long.then(|| digits.trim_start_matches('0').to_ascii_uppercase())
    };
    digits(one).is_some_and(|one| Some(one) == digits(other))
}

fn without_hex_prefix(name: &str) -> Option<&str> {
    let digits = name.strip_prefix("0x").or_else(|| name.strip_prefix("0X"))?;
    digits.bytes().all(|byte| byte.is_ascii_hexdigit()).then_some(digits)
}

/// Short names such as `a` and `Ed` are words, although their letters are hex digits.
fn is_hex_name(name: &str) -> bool {
    let digits = without_hex_prefix(name).unwrap_or(name);
    digits.chars().all(|c| c.is_ascii_hexdigit() || HEX_SEPARATORS.contains(&c))
        && (digits.len() >= LONG_HEX_DIGITS || name.contains(|c: char| c.is_ascii_digit()))
}
