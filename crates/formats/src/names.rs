//! When two names mean the same node.

use std::borrow::Cow;

use nanoloc_protocol::Address;

/// The usual spelling of a name: `017` and `11:00:00:00:00:00` are both `17`. Other text stays as it is.
pub fn canonical(name: &str) -> Cow<'_, str> {
    let could_differ = name.starts_with('0') || name.contains(':');
    match name.parse::<Address>() {
        Ok(address) if could_differ => address.to_string().into(),
        _ => name.into(),
    }
}
