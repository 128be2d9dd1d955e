//! Rows that name each of their values: JSON objects, and lines such as `id: 3  range: 4.25 m`.

use std::fmt;

use serde::de::{DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::unit::Unit;
use crate::escape::to_cell;

/// The keys and values of one row, in the order in which they are written.
pub(super) type Entries = Vec<(String, String)>;

/// Units of signal strength, which belong to the value before them and not to the next key.
const SIGNAL_UNITS: [&str; 3] = ["dBm", "dB", "%"];
const GAPS: [char; 5] = [' ', '\t', ',', ';', '|'];

/// A JSON object, with nested values under keys such as `links.0.range`. Words may stand before it, as an MQTT
/// topic does.
pub(super) fn json(line: &str) -> Option<Entries> {
    let (prefix, object) = line.split_at(line.find('{')?);
    if prefix.contains([',', ';', '"']) {
        return None;
    }
    let (mut entries, mut parser) =
        (Vec::new(), serde_json::Deserializer::from_str(object.trim_end_matches([',', ']'])));
    Flatten { key: String::new(), entries: &mut entries }.deserialize(&mut parser).ok()?;
    parser.end().ok().map(|()| entries)
}

/// Unlike `serde_json::Map`, this keeps the order, which `--columns` goes by.
struct Flatten<'a> {
    key: String,
    entries: &'a mut Entries,
}

impl Flatten<'_> {
    fn child(&mut self, name: impl fmt::Display) -> Flatten<'_> {
        let key = if self.key.is_empty() { name.to_string() } else { format!("{}.{name}", self.key) };
        Flatten { key, entries: self.entries }
    }

    fn leaf<E>(self, value: impl ToString) -> Result<(), E> {
        self.entries.push((self.key, value.to_string()));
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Flatten<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Flatten<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("any JSON value")
    }

    fn visit_unit<E>(self) -> Result<(), E> {
        self.leaf("")
    }

    fn visit_bool<E>(self, value: bool) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_i64<E>(self, value: i64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_u64<E>(self, value: u64) -> Result<(), E> {
        self.leaf(value)
    }

    fn visit_f64<E>(self, value: f64) -> Result<(), E> {
        self.leaf(serde_json::Value::from(value))
    }

    fn visit_str<E>(self, value: &str) -> Result<(), E> {
        self.leaf(to_cell(value))
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut items: A) -> Result<(), A::Error> {
        let mut index = 0;
        while items.next_element_seed(self.child(index))?.is_some() {
            index += 1;
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<(), A::Error> {
        while let Some(name) = members.next_key::<String>()? {
            members.next_value_seed(self.child(name))?;
        }
        Ok(())
    }
}

/// Values that each follow a label and `:` or `=`, as firmware prints them. A value keeps its unit.
pub(super) fn labelled(line: &str) -> Option<Entries> {
    let (mut entries, mut rest) = (Vec::new(), line);
    while let Some(mark) = rest.find([':', '=']) {
        let label = rest[..mark].trim_matches(GAPS);
        let label = if rest[mark..].starts_with('=') { label.rsplit(GAPS).next()? } else { label };
        let start = rest[mark + 1..].trim_start();
        let (value, after) = first_word(start);
        let (unit, after_unit) = first_word(after.trim_start_matches(' '));
        let has_unit = Unit::named(unit).is_some() && !after_unit.trim_start().starts_with([':', '=']);
        rest = if has_unit || SIGNAL_UNITS.contains(&unit) { after_unit } else { after };
        entries.push((label.to_owned(), if has_unit { format!("{value} {unit}") } else { value.to_owned() }));
    }
    (!entries.is_empty()).then_some(entries)
}

fn first_word(text: &str) -> (&str, &str) {
    text.split_at(text.find(GAPS).unwrap_or(text.len()))
}
