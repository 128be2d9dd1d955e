//! Notices anchors and ranges that cannot both be in metres, and anchors that were never given places.
//! The solver would answer all the same, with positions that mean nothing.

use super::anchors::Anchors;
use crate::formats::escape::quoted;
use crate::formats::site::Point;
use crate::locate::{AnchorId, Range, TagId};

/// A few rounds: enough for medians to outvote a wild range, and too few for a tag to get far.
const SAMPLE_RANGES: usize = 24;
/// No site is this small in metres, and in degrees it is some kilometres.
const LARGEST_SPAN_DEGREES: f64 = 0.05;
/// A factor that neither noise nor a tag well outside its anchors explains. Centimetres give 30 or more.
const MISMATCH: f64 = 20.0;
/// Below this, a length that is out of proportion is not a count of centimetres or millimetres.
const MIN_COUNT: f64 = 100.0;

#[derive(Default)]
pub(super) struct Plausibility {
    sample: Vec<(TagId, Range)>,
    places_checked: bool,
    places_are_void: bool,
    scale_checked: bool,
}

impl Plausibility {
    /// Whether the anchors' places are so wrong that the solver's remarks on them would only mislead.
    pub fn places_are_void(&self) -> bool {
        self.places_are_void
    }

    /// Takes a round before it is solved, and returns a warning at most once.
    #[inline]
    pub fn observe(&mut self, tag: TagId, ranges: &[Range], anchors: &Anchors) -> Option<String> {
        if self.scale_checked {
            return None;
        }
        self.sample.extend(ranges.iter().map(|&range| (tag, range)));
        if !self.places_checked && anchors.len() > 1 {
            self.places_checked = true;
            let places: Vec<_> = anchors.places().collect();
            if let Some(why) = void_places(&places) {
                (self.places_are_void, self.scale_checked) = (true, true);
                return Some(why);
            } else if let Some(why) = shared_place(&places) {
                return Some(why);
            }
        }
        if self.sample.len() >= SAMPLE_RANGES { self.finish(anchors) } else { None }
    }

    /// Judges by the ranges so far, however few.
    pub fn finish(&mut self, anchors: &Anchors) -> Option<String> {
        if std::mem::replace(&mut self.scale_checked, true) {
            return None;
        }
        let mut sample = std::mem::take(&mut self.sample);
        sample.truncate(2 * SAMPLE_RANGES);
        let place = |id: AnchorId| anchors.position(id).unwrap_or_default();
        let (mut spacings, mut distances) = (Vec::new(), Vec::new());
        for (index, (tag, range)) in sample.iter().enumerate() {
            distances.push(range.distance_m.abs());
            let others =
                sample[..index].iter().filter(|(of, other)| of == tag && other.anchor != range.anchor);
            spacings.extend(others.map(|(_, other)| separation(place(range.anchor), place(other.anchor))));
        }
        mismatch(median(spacings)?, median(distances)?)
    }
}

/// Anchors that one tag hears are about as far from each other as from the tag.
fn mismatch(spacing_m: f64, distance_m: f64) -> Option<String> {
    let unit = |ratio: f64| if ratio > 250.0 { ("millimetres", "mm") } else { ("centimetres", "cm") };
    let facts =
        format!("the anchors stand about {spacing_m:.1} m apart, and the ranges are about {distance_m:.3} m");
    if distance_m > MISMATCH * spacing_m && distance_m >= MIN_COUNT {
        let (name, symbol) = unit(distance_m / spacing_m);
        Some(format!(
            "{facts}: if the log is in {name}, say so with --unit {symbol}, or correct the unit in its header"
        ))
    } else if spacing_m > MISMATCH * distance_m && spacing_m >= MIN_COUNT {
        let (name, symbol) = unit(spacing_m / distance_m);
        Some(format!(
            "{facts}: if the anchor list is in {name}, say so with --anchor-unit {symbol}, or head its columns \
             x_{symbol}, y_{symbol} and z_{symbol}"
        ))
    } else {
        (spacing_m > MISMATCH * distance_m).then(|| format!("{facts}: check the unit of the log's distances"))
    }
}

fn void_places(places: &[(&str, Point)]) -> Option<String> {
    let &(_, first) = places.first()?;
    let span =
        places.iter().map(|(_, place)| (place.x - first.x).hypot(place.y - first.y)).fold(0.0, f64::max);
    let on_the_globe = first.x.abs().max(first.y.abs()) <= 180.0 && first.x.abs().min(first.y.abs()) <= 90.0;
    if span == 0.0 {
        Some(format!(
            "all anchors are at the same place, x {} and y {}, so the positions mean nothing; give their real \
             places in a list (anchor,x,y,z) with --anchors",
            first.x, first.y
        ))
    } else {
        (span < LARGEST_SPAN_DEGREES && on_the_globe).then(|| {
            format!(
                "the anchors' x and y differ by only {span:.5}, like degrees of latitude and longitude, so the \
                 positions mean nothing; call those columns `latitude` and `longitude`, or give metres"
            )
        })
    }
}

fn shared_place(places: &[(&str, Point)]) -> Option<String> {
    places.iter().enumerate().find_map(|(index, (name, place))| {
        let (other, _) = places[..index].iter().find(|(_, other)| other == place)?;
        Some(format!(
            "anchors {} and {} are at the same place, x {} and y {}; if one has none yet, give it one with --anchors",
            quoted(other),
            quoted(name),
            place.x,
            place.y
        ))
    })
}

fn separation(one: Point, other: Point) -> f64 {
    let rise = one.z.zip(other.z).map_or(0.0, |(one, other)| one - other);
    (one.x - other.x).hypot(one.y - other.y).hypot(rise)
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}
