//! NMEA 0183 sentences, as a satellite receiver writes them.
//! It uses `geo`.

use std::io::{self, Write};

use jiff::Timestamp;
use jiff::tz::Offset;

use crate::geo::Geo;

const KNOTS_PER_MPS: f64 = 3600.0 / 1852.0;
/// A millionth of a minute is under 2 mm, and leaves a sentence within the standard's 82 characters.
const STEPS_PER_MINUTE: u64 = 1_000_000;

/// A fix, in the site's own axes and in metres.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Epoch {
    /// When it holds.
    pub time: Timestamp,
    /// x, y and z.
    pub position: [f64; 3],
    /// Along x and y, in m/s.
    pub velocity: Option<[f64; 2]>,
    /// The variances of x and y, and their covariance.
    pub covariance: [f64; 3],
    /// The horizontal dilution of precision.
    pub hdop: f64,
    /// Written as the number of satellites.
    pub anchors: usize,
    /// The root mean square of the ranges' residuals.
    pub residual_m: Option<f64>,
}

/// Writes a GGA, an RMC and a GST sentence.
pub fn write(out: &mut impl Write, geo: &Geo, epoch: &Epoch) -> io::Result<()> {
    let utc = Offset::UTC.to_datetime(epoch.time);
    let (time, date) = (utc.strftime("%H%M%S%.3f"), utc.strftime("%d%m%y"));
    let [x, y, z] = epoch.position;
    let place = geo.to_globe(x, y);
    let place = format!("{},{}", angle(place.latitude, 2, ['N', 'S']), angle(place.longitude, 3, ['E', 'W']));

    // With no model of the geoid, its separation is 0 and the altitude is the height as the site gives it.
    let (anchors, hdop, height) = (epoch.anchors.min(99), epoch.hdop.min(99.9), geo.height_m(z));
    let gga = format!("GPGGA,{time},{place},1,{anchors:02},{hdop:.2},{height:.2},M,0.0,M,,");

    let motion = epoch.velocity.map_or(",".to_owned(), |[vx, vy]| {
        let course = direction(geo.bearing_deg() + vx.atan2(vy).to_degrees(), 360.0);
        format!("{:.3},{course:.1}", vx.hypot(vy) * KNOTS_PER_MPS)
    });
    let rmc = format!("GPRMC,{time},A,{place},{motion},{date},,,A");

    let [var_x, var_y, cov_xy] = epoch.covariance;
    // The deviation in a direction that is counted clockwise from the y axis.
    let along = |turn: f64| {
        let (sin, cos) = turn.sin_cos();
        (var_x * sin * sin + var_y * cos * cos + 2.0 * cov_xy * sin * cos).max(0.0).sqrt()
    };
    let (longest, north) = ((2.0 * cov_xy).atan2(var_y - var_x) / 2.0, -geo.bearing_deg().to_radians());
    let [[major, minor], [north, east]] =
        [longest, north].map(|turn| [along(turn), along(turn + std::f64::consts::FRAC_PI_2)]);
    let orientation = direction(geo.bearing_deg() + longest.to_degrees(), 180.0);
    let residual = epoch.residual_m.map(|rms| format!("{rms:.3}")).unwrap_or_default();
    let gst = format!("GPGST,{time},{residual},{major:.3},{minor:.3},{orientation:.1},{north:.3},{east:.3},");

    let close = |body: String| format!("${body}*{:02X}\r\n", body.bytes().fold(0, |sum, byte| sum ^ byte));
    out.write_all([gga, rmc, gst].map(close).concat().as_bytes())
}

/// Degrees and minutes. Rounding comes first, so that no minute is 60.
fn angle(degrees: f64, width: usize, [positive, negative]: [char; 2]) -> String {
    let steps = (degrees.abs() * 60.0 * STEPS_PER_MINUTE as f64).round() as u64;
    let (minutes, fraction) = (steps / STEPS_PER_MINUTE, steps % STEPS_PER_MINUTE);
    let side = if degrees < 0.0 { negative } else { positive };
    format!("{:0width$}{:02}.{fraction:06},{side}", minutes / 60, minutes % 60)
}

/// To a tenth of a degree, from 0 to below `period`.
fn direction(degrees: f64, period: f64) -> f64 {
    (degrees.rem_euclid(period) * 10.0).round() / 10.0 % period
}
