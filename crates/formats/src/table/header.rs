//! Finds which column holds what.

use super::schema::{Field, Schema};
use super::unit::Unit;
use crate::escape::quoted;

/// A column that we use.
pub(super) struct Found {
    pub field: Field,
    pub index: usize,
    pub unit: Option<Unit>,
}

/// Why some names are not a header.
pub(super) enum Mismatch {
    /// How many columns were recognised, and the first that is lacking.
    Lacks(usize, Field),
    /// Two columns could be the same field.
    Ambiguous(String),
}

/// A column name taken apart: `Distance (cm)` and `distanceCm` are both `distance` in centimetres.
struct Name {
    stem: String,
    unit: Option<Unit>,
}

impl Name {
    fn new(text: &str) -> Self {
        let mut words = vec![String::new()];
        let mut previous = ' ';
        for c in text.chars() {
            if !c.is_alphanumeric() || (c.is_uppercase() && previous.is_lowercase()) {
                words.push(String::new());
            }
            if let Some(word) = words.last_mut().filter(|_| c.is_alphanumeric()) {
                word.extend(c.to_lowercase());
            }
            previous = c;
        }
        words.retain(|word| !word.is_empty());
        let unit = words.last().and_then(|word| Unit::named(word));
        if unit.is_some() {
            words.pop();
            words.pop_if(|word| word == "in");
        }
        Self { stem: words.concat(), unit }
    }

    /// Lower is better: a more usual name, then one with a unit.
    fn rank_as(&self, field: Field) -> Option<(usize, bool)> {
        let fits = match self.unit {
            Some(unit) => Some(unit.quantity) == field.quantity(),
            None => !self.stem.is_empty(),
        };
        let group = field.aliases().iter().position(|group| group.contains(&self.stem.as_str()));
        group.filter(|_| fits).map(|group| (group, self.unit.is_none()))
    }
}

/// The columns of `schema` among `names`, in the order of [`Field`].
pub(super) fn resolve(schema: &Schema, names: &[&str]) -> Result<Vec<Found>, Mismatch> {
    let parsed: Vec<Name> = names.iter().map(|name| Name::new(name)).collect();
    let (mut found, mut lacking, mut ambiguity) = (Vec::<Found>::new(), None, None);
    for &field in schema.required.iter().chain(schema.optional) {
        let free = (0..names.len()).filter(|&index| found.iter().all(|taken| taken.index != index));
        let mut ranked: Vec<_> =
            free.filter_map(|index| Some((parsed[index].rank_as(field)?, index))).collect();
        // Our own name settles a tie, as between `distance_m` and `distance_cm`.
        let key = |&(rank, index): &(_, usize)| (!names[index].eq_ignore_ascii_case(field.name()), rank);
        ranked.sort_by_key(key);
        if let [best, second, ..] = &ranked[..]
            && key(best) == key(second)
        {
            let (best, second) = (quoted(names[best.1]), quoted(names[second.1]));
            ambiguity = Some(format!(
                "the header is ambiguous: both {best} and {second} could be `{}`",
                field.name()
            ));
        }
        match ranked.first() {
            Some(&(_, index)) => found.push(Found { field, index, unit: parsed[index].unit }),
            None if schema.required.contains(&field) => lacking = lacking.or(Some(field)),
            None => {}
        }
    }
    match (lacking, ambiguity) {
        (Some(field), _) => Err(Mismatch::Lacks(found.len(), field)),
        (None, Some(why)) => Err(Mismatch::Ambiguous(why)),
        (None, None) => {
            found.sort_by_key(|column| column.field as usize);
            Ok(found)
        }
    }
}
