//! When two names mean the same node.

use std::borrow::Cow;

use nanoloc_protocol::Address;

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
