//! A site's place on the globe.
//! It uses nothing else of this crate.

use std::sync::LazyLock;

use geographiclib_rs::{DirectGeodesic, Geodesic, InverseGeodesic};
use unicode_normalization::UnicodeNormalization;

/// The Earth's mean radius, which only scales lengths for their height.
const EARTH_RADIUS_M: f64 = 6_371_000.0;
/// No site is further above or below the ellipsoid.
pub(crate) const MAX_HEIGHT_M: f64 = 12_000.0;

static WGS_84: LazyLock<Geodesic> = LazyLock::new(Geodesic::wgs84);

/// A place on the WGS 84 ellipsoid.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LatLon {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
}

impl LatLon {
    /// `None` unless the latitude is within ±90 degrees and the longitude within ±180.
    pub fn new(latitude: f64, longitude: f64) -> Option<Self> {
        (latitude.abs() <= 90.0 && longitude.abs() <= 180.0).then_some(Self { latitude, longitude })
    }
}

/// Ties a site's metres to the globe. Distance and direction from the origin are kept, and `z` stays a height.
///
/// ```
/// use nanoloc_formats::geo::{Geo, LatLon};
///
/// let geo = Geo::new(LatLon::new(0.0, 10.0).unwrap(), 0.0, 0.0);
/// assert!((geo.to_globe(111.319_491, 0.0).longitude - 10.001).abs() < 1e-9);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Geo {
    origin: LatLon,
    height_m: f64,
    bearing_deg: f64,
    /// The length on the ellipsoid of a metre at the site's height.
    scale: f64,
}

impl Geo {
    /// A site whose point 0, 0, 0 is at `origin` and `height_m`, and whose y axis is turned clockwise from north.
    pub fn new(origin: LatLon, height_m: f64, bearing_deg: f64) -> Self {
        let scale = EARTH_RADIUS_M / (EARTH_RADIUS_M + height_m.clamp(-MAX_HEIGHT_M, MAX_HEIGHT_M));
        Self { origin, height_m, bearing_deg, scale }
    }

    /// A site with x east and y north of a place, whose `z` is the height on the globe itself.
    pub(crate) fn around(origin: LatLon, site_height_m: f64) -> Self {
        Self { height_m: 0.0, ..Self::new(origin, site_height_m, 0.0) }
    }

    /// Where a point of the site is.
    pub fn to_globe(&self, x: f64, y: f64) -> LatLon {
        let (azimuth, length) = (self.bearing_deg + x.atan2(y).to_degrees(), x.hypot(y) * self.scale);
        let (latitude, longitude) =
            WGS_84.direct(self.origin.latitude, self.origin.longitude, azimuth, length);
        LatLon { latitude, longitude }
    }

    /// The reverse of [`to_globe`](Self::to_globe).
    pub fn to_site(&self, place: LatLon) -> [f64; 2] {
        let (length, azimuth, _, _): (f64, f64, f64, f64) =
            WGS_84.inverse(self.origin.latitude, self.origin.longitude, place.latitude, place.longitude);
        let (sin, cos) = (azimuth - self.bearing_deg).to_radians().sin_cos();
        [sin, cos].map(|share| share * length / self.scale)
    }

    /// The height on the globe of a site's `z`.
    pub fn height_m(&self, z: f64) -> f64 {
        self.height_m + z
    }

    /// The direction of the y axis, clockwise from north.
    pub fn bearing_deg(&self) -> f64 {
        self.bearing_deg
    }
}

/// An angle as maps and receivers write it: `-9.25`, `9,25° W` or `9°15'00"W`. `sides` are the letters for positive
/// and negative.
pub(crate) fn degrees(text: &str, sides: [char; 2]) -> Option<f64> {
    let text: String = text.replace('º', "°").nfkc().collect();
    let text = text.trim().to_uppercase().replace(',', ".").replace(['−', '–'], "-");
    let without = |letter: char| text.strip_suffix(letter).or_else(|| text.strip_prefix(letter));
    let (sign, body) = match sides.map(without) {
        [Some(body), _] => (1.0, body),
        [_, Some(body)] => (-1.0, body),
        _ => text.strip_prefix('-').map_or((1.0, text.as_str()), |body| (-1.0, body)),
    };
    let parts = body.split(['°', '\'', '′', '’', '"', '”', ' ']).filter(|part| !part.is_empty());
    let parts: Vec<f64> = parts.map(|part| part.parse().ok().filter(|n| *n >= 0.0)).collect::<Option<_>>()?;
    let is_sixtieths = |whole: f64, part: f64| whole.fract() == 0.0 && part < 60.0;
    let size = match parts[..] {
        [degrees] => degrees,
        [degrees, minutes] if is_sixtieths(degrees, minutes) => degrees + minutes / 60.0,
        [degrees, minutes, seconds] if is_sixtieths(degrees, minutes) && is_sixtieths(minutes, seconds) => {
            degrees + minutes / 60.0 + seconds / 3600.0
        }
        _ => return None,
    };
    Some(sign * size)
}
