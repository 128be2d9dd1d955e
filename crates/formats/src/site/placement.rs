//! The `[plan]` and `[geo]` tables, which place a site on a picture and on the globe.

use std::path::PathBuf;

use serde::Deserialize;
use serde::de::{Deserializer, Error};

use super::values::{self, Point};
use crate::geo::{Geo, LatLon, MAX_HEIGHT_M};
use crate::limits::MAX_METRES;

/// Marks that are closer than this, in pixels or in metres, give no scale.
const LEAST_SPAN: f64 = 1e-3;

/// A picture of the site, and how it lies.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `image` and `marks`")]
#[non_exhaustive]
pub struct FloorPlan {
    /// As the site file names it, which is relative to that file.
    pub image: PathBuf,
    /// Two points that differ, both in pixels and in metres.
    #[serde(deserialize_with = "marks")]
    pub marks: [Mark; 2],
}

/// A point of a floor plan whose place is known.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, expecting = "a mark such as { pixel = [40, 760], position = [0, 0] }")]
#[non_exhaustive]
pub struct Mark {
    /// To the right of the picture's top left corner, and down from it.
    #[serde(deserialize_with = "pixel")]
    pub pixel: [f64; 2],
    /// In the site.
    pub position: Point,
}

impl FloorPlan {
    /// `[a, b, c, d, e, f]` as in SVG: the pixel `u`, `v` lies at x = a u + c v + e and y = b u + d v + f.
    /// The plan is seen from above, so this mirrors: rows go down, and y goes up.
    pub fn to_metres(&self) -> [f64; 6] {
        let [Mark { pixel: [u, v], position: from }, Mark { pixel, position: to }] = self.marks;
        let (du, dv, dx, dy) = (pixel[0] - u, pixel[1] - v, to.x - from.x, to.y - from.y);
        let square = du * du + dv * dv;
        let (a, b) = ((dx * du - dy * dv) / square, (dy * du + dx * dv) / square);
        [a, b, b, -a, from.x - a * u - b * v, from.y - b * u + a * v]
    }
}

fn pixel<'de, D: Deserializer<'de>>(input: D) -> Result<[f64; 2], D::Error> {
    let numbers = values::numbers(input, -MAX_METRES)?;
    numbers.try_into().map_err(|_| Error::custom("a pixel is [right, down], from the top left corner"))
}

fn marks<'de, D: Deserializer<'de>>(input: D) -> Result<[Mark; 2], D::Error> {
    let [one, other]: [Mark; 2] = Vec::deserialize(input)?.try_into().map_err(|marks: Vec<_>| {
        Error::custom(format!("a plan takes two marks, far apart, and this has {}", marks.len()))
    })?;
    let pixels = (one.pixel[0] - other.pixel[0]).hypot(one.pixel[1] - other.pixel[1]);
    let metres = (one.position.x - other.position.x).hypot(one.position.y - other.position.y);
    if pixels.min(metres) < LEAST_SPAN {
        let key = if pixels < LEAST_SPAN { "pixel" } else { "position" };
        return Err(Error::custom(format!("the two marks have the same `{key}`; choose points far apart")));
    }
    Ok([one, other])
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, expecting = "a table with `origin = [latitude, longitude, height]`")]
pub(super) struct GeoTable {
    #[serde(deserialize_with = "origin")]
    origin: (LatLon, f64),
    #[serde(default, deserialize_with = "values::bearing")]
    bearing_deg: f64,
}

impl From<GeoTable> for Geo {
    fn from(GeoTable { origin: (place, height_m), bearing_deg }: GeoTable) -> Self {
        Self::new(place, height_m, bearing_deg)
    }
}

fn origin<'de, D: Deserializer<'de>>(input: D) -> Result<(LatLon, f64), D::Error> {
    let (latitude, longitude, height_m) = match values::numbers(input, -MAX_METRES)?[..] {
        [latitude, longitude] => (latitude, longitude, 0.0),
        [latitude, longitude, height_m] if height_m.abs() <= MAX_HEIGHT_M => (latitude, longitude, height_m),
        _ => {
            return Err(Error::custom(
                "an origin is [latitude, longitude, height], with a height within 12 km",
            ));
        }
    };
    let place = LatLon::new(latitude, longitude).ok_or_else(|| {
        Error::custom(
            "an origin has its latitude first, from -90 to 90, and then its longitude, from -180 to 180",
        )
    })?;
    Ok((place, height_m))
}
