//! Finds which column holds what.

use super::name::{Name, PATH_MARKS};
use super::schema::{Field, Schema};
use super::unit::Unit;
use crate::escape::quoted;

/// A column that we use.
#[derive(Clone)]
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

/// Lower is better: a more usual name, then one with a unit.
fn rank(name: &Name, field: Field) -> Option<(usize, bool)> {
    let stem = name.stem.as_str();
    if stem.ends_with(|c: char| c.is_ascii_digit()) {
        // No alias does, and a line of data that is tried as a header has many such cells.
        return None;
    }
    let fits = match name.unit {
        Some(unit) => Some(unit.quantity) == field.quantity(),
        None => !stem.is_empty(),
    };
    let group = field.aliases().iter().position(|group| group.contains(&stem));
    group.filter(|_| fits).map(|group| (group, name.unit.is_none()))
}

/// The columns of `schema` among `names`, in the order of [`Field`]. Nested names count only where plain ones do
/// not suffice, so that `battery.status` is not taken for the status of a range.
pub(super) fn resolve(schema: &Schema, names: &[&str]) -> Result<Vec<Found>, Mismatch> {
    match assign(schema, names, false) {
        Err(Mismatch::Lacks(..)) if names.iter().any(|name| name.contains(PATH_MARKS)) => {
            assign(schema, names, true)
        }
        outcome => outcome,
    }
}

pub(super) fn assign(schema: &Schema, names: &[&str], nested: bool) -> Result<Vec<Found>, Mismatch> {
    let read = |index: usize| {
        let name = if holds_nanoseconds(names, index) { "" } else { names[index] };
        [Some(Name::new(name)), Name::innermost(name).filter(|_| nested || name.contains("stamp"))]
    };
    let readings: Vec<_> = (0..names.len()).map(read).collect();
    let (mut found, mut lacking, mut ambiguity) = (Vec::<Found>::new(), None, None);
    for &field in schema.required.iter().chain(schema.optional) {
        let candidate = |index: usize| {
            readings[index].iter().enumerate().find_map(|(depth, name)| {
                let name = name.as_ref()?;
                // Our own name settles a tie, as between `distance_m` and `distance_cm`.
                let key = (!names[index].eq_ignore_ascii_case(field.name()), depth, rank(name, field)?);
                Some((key, Found { field, index, unit: name.unit }))
            })
        };
        let free = (0..names.len()).filter(|&index| found.iter().all(|taken| taken.index != index));
        let mut ranked: Vec<_> = free.filter_map(candidate).collect();
        ranked.sort_by_key(|(key, _)| *key);
        if let [(best_key, best), (second_key, second), ..] = &ranked[..]
            && best_key == second_key
        {
            let (best, second) = (quoted(names[best.index]), quoted(names[second.index]));
            ambiguity = Some(format!(
                "the header is ambiguous: both {best} and {second} could be `{}`",
                field.name()
            ));
        }
        match ranked.into_iter().next() {
            Some((_, best)) => found.push(best),
            None if schema.required.contains(&field) => lacking = lacking.or(Some(field)),
            None => {}
        }
    }
    match (lacking, ambiguity) {
        (Some(field), _) => Err(Mismatch::Lacks(found.len(), field)),
        (None, Some(why)) => Err(Mismatch::Ambiguous(why)),
        (None, None) => {
            let after_time = found.iter().find(|it| it.field == Field::Time).map(|it| it.index + 1);
            let nanos = after_time.filter(|&index| holds_nanoseconds(names, index));
            found.extend(nanos.map(|index| Found { field: Field::Nanos, index, unit: None }));
            found.sort_by_key(|column| column.field as usize);
            Ok(found)
        }
    }
}

/// Whether a column is the second of `stamp.sec,stamp.nanosec`.
fn holds_nanoseconds(names: &[&str], index: usize) -> bool {
    let ends_in = |index: usize, words: &[&str]| {
        names
            .get(index)
            .and_then(|name| name.rsplit(['.', '/', '_']).next())
            .is_some_and(|last| words.contains(&last))
    };
    index > 0 && ends_in(index - 1, &["sec", "secs"]) && ends_in(index, &["nsec", "nsecs", "nanosec"])
}
