//! Addresses on the command line: one, or a span such as `2-4`.

use nanoloc_formats::names;
use nanoloc_protocol::Address;

/// More than any command has use for, so that a slip such as `1-4000000` fails at once.
const LONGEST_SPAN: u64 = 1024;

/// Any address, that of a broadcast too.
fn address(text: &str) -> Result<Address, String> {
    names::address(text.trim()).ok_or_else(|| match text.split(',').all(|item| ends(item).is_some()) {
        true => "this takes the address of one node".into(),
        false => {
            "an address is a number below 2^48, such as 242 or 0xF2, or six bytes, such as F2:00:00:00:00:00"
                .into()
        }
    })
}

/// The address of one node.
pub fn node(text: &str) -> Result<Address, String> {
    match address(text)? {
        address if address.is_broadcast() => Err("that is the broadcast address, which no node has".into()),
        address => Ok(address),
    }
}

/// An address to give to a node.
pub fn own_address(text: &str) -> Result<Address, String> {
    match node(text)? {
        address if address == Address::default() => Err("0 stands for a node that has no address yet".into()),
        address => Ok(address),
    }
}

/// The first and the last address, as numbers. One address is both.
fn ends(text: &str) -> Option<(u64, u64)> {
    let number = |text: &str| {
        let bytes = names::address(text.trim())?.0;
        Some(bytes.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte)))
    };
    let (first, last) = text.split_once('-').unwrap_or((text, text));
    number(first).zip(number(last))
}

/// The addresses that one item of a list stands for.
#[derive(Clone)]
pub struct Span(Vec<Address>);

impl Span {
    pub fn addresses(spans: &[Self]) -> Vec<Address> {
        spans.iter().flat_map(|span| &span.0).copied().collect()
    }
}

pub fn span(text: &str) -> Result<Span, String> {
    match ends(text) {
        None => address(text).map(|address| Span(vec![address])),
        Some((first, last)) if first > last => Err(format!("a span runs upwards, as {last}-{first} does")),
        Some((first, last)) if last - first >= LONGEST_SPAN => {
            Err(format!("a span holds at most {LONGEST_SPAN} addresses"))
        }
        Some((first, last)) => {
            (first..=last).map(|number| address(&number.to_string())).collect::<Result<_, _>>().map(Span)
        }
    }
}

/// The nodes of a list, for a live network.
pub fn nodes(text: &str) -> Result<Vec<Address>, String> {
    span(text)?.0.iter().map(|address| node(&address.to_string())).collect()
}

/// Spells out the spans among names that may be a log's. In `1-1,1-2,2-1` not all run upwards, so all are names.
pub fn expand_spans(names: &[String]) -> Vec<String> {
    let pairs = names.iter().filter(|name| name.contains('-')).filter_map(|name| ends(name));
    let are_spans = pairs.into_iter().all(|(first, last)| first < last);
    let expand = |name: &String| match span(name) {
        Ok(Span(addresses)) if are_spans && addresses.len() > 1 => {
            addresses.iter().map(Address::to_string).collect()
        }
        _ => vec![name.clone()],
    };
    names.iter().flat_map(expand).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_may_be_hex_and_a_list_may_have_spans() {
        assert_eq!(node("0x11"), Ok(17.into()));
        assert_eq!(nodes("0xFE-0X101"), Ok([254, 255, 256, 257].map(Address::from).to_vec()));
        for text in ["0x", "0x+1", "0x1000000000000", "4-2", "1-4000000", "2-", "0xFFFFFFFFFFFF"] {
            assert!(nodes(text).is_err(), "{text}");
        }
        assert!(node("2-4").unwrap_err().contains("one node"));
    }

    #[test]
    fn names_with_a_dash_are_no_spans() {
        let expand =
            |list: &str| expand_spans(&list.split(',').map(String::from).collect::<Vec<_>>()).join(",");
        assert_eq!(expand("2-4,door-1,0x11"), "2,3,4,door-1,0x11");
        assert_eq!(expand("1-1,1-2,2-1"), "1-1,1-2,2-1");
    }
}
