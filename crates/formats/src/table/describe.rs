//! Says in words what had to be guessed about a table.

use super::layout::Layout;
use super::name::Name;
use super::schema::Field;
use super::settings::Settings;
use super::shape::Shape;
use super::wide::Peer;
use crate::escape::quoted;

/// More names than this would not fit on a line.
const MOST_NAMES: usize = 4;

/// Phrases that each follow "read with". There are none for a file in our own terms.
pub(super) fn guesses(layout: &Layout, settings: &Settings) -> Vec<String> {
    let header = &layout.header;
    let mut phrases = Vec::new();
    let mut used: Vec<_> = header.fields.iter().map(|found| (found.index, found.field)).collect();
    match (header.shape, &header.ranges[..]) {
        (Shape::Wide, columns) => {
            let names = columns.iter().take(MOST_NAMES).map(|column| {
                match (&column.peer, &header.names[column.index]) {
                    (Peer::Named(anchor), name) if anchor != name => {
                        format!("{} for {}", quoted(name), quoted(anchor))
                    }
                    (_, name) => quoted(name),
                }
            });
            let more = if columns.len() > MOST_NAMES { ", ..." } else { "" };
            phrases
                .push(format!("a column for each anchor ({}{more})", names.collect::<Vec<_>>().join(", ")));
        }
        (_, [only]) => {
            used.extend(header.index_of(Field::Anchor).map(|index| (index, Field::Anchor)));
            used.push((only.index, Field::Distance));
        }
        _ => {}
    }
    used.sort_by_key(|(index, _)| *index);
    for (index, field) in used.into_iter().filter(|_| settings.columns.is_empty()) {
        let noun = field.name().split('_').next().unwrap_or_default();
        if Name::new(&header.names[index]).stem != noun {
            phrases.push(format!("{} as the {noun}", quoted(&header.names[index])));
        }
    }
    phrases.extend(settings.row_counter.as_ref().map(|name| format!("{} as a row number", quoted(name))));
    if layout.has_assumed_metres() {
        phrases.push("distances in metres".into());
    }
    if settings.times_in_days {
        phrases.push("times in days".into());
    }
    if let [success] = &settings.successes.stated[..] {
        phrases.push(format!("status {} as success", quoted(success)));
    }
    phrases
}
