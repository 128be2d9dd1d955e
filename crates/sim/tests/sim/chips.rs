//! The unfriendly chips that the firmware is tried on.

use nanoloc_formats::site::Chip;

/// Every quirk at once, with each of the two answers to a send during an acknowledgement.
pub fn least_friendly() -> [Chip; 2] {
    ["send_cuts_ack", "send_lost_in_ack"]
        .map(|other| Chip::with_quirks(Chip::quirk_names().filter(|name| *name != other)).unwrap())
}

/// A friendly chip, one with each quirk, and the least friendly.
pub fn all() -> impl Iterator<Item = Chip> {
    let single = Chip::quirk_names().map(|name| Chip::with_quirks([name]).unwrap());
    [Chip::default()].into_iter().chain(single).chain(least_friendly())
}
