//! Names, floor plans, the globe and NMEA.

use nanoloc_formats::anchors::SiteMap;
use nanoloc_formats::geo::{Geo, LatLon};
use nanoloc_formats::nmea::{self, Epoch};
use nanoloc_formats::truth::Truth;
use nanoloc_formats::{Options, Source};

const NODE: &str = "[[node]]\naddress = 17\nrole = \"anchor\"\nposition = [0, 0]\n";

fn read(text: &str) -> Result<SiteMap, String> {
    let options = Options { strict: true, ..Options::default() };
    let outcome = SiteMap::read(Source::from_bytes("site", text), &options, None, drop);
    outcome.map(|(map, _)| map).map_err(|error| error.to_string())
}

#[test]
fn a_name_is_kept_as_written_under_every_spelling_of_its_address() {
    let map = read(&format!("{NODE}name = \"Anna’s “desk” – left\"\n")).unwrap();
    assert_eq!(map.name_of("0x11"), Some("Anna’s “desk” – left"));
    assert_eq!((map.list.anchors[0].name.as_str(), map.name_of("18")), ("17", None));
    assert_eq!(read(&format!("{NODE}name = “door”\n")).unwrap().name_of("17"), Some("door"));
}

#[test]
fn a_plan_takes_its_marks_to_their_places_and_is_seen_from_above() {
    // Turned by a quarter: down the picture is along x, so to the right is along y.
    let marks = "[{ pixel = [10, 20], position = [1, 2] }, { pixel = [10, 220], position = [5, 2] }]";
    let plan = read(&format!("[plan]\nimage = \"a.png\"\nmarks = {marks}\n{NODE}")).unwrap().plan.unwrap();
    let [a, b, c, d, e, f] = plan.to_metres();
    for ([u, v], [x, y]) in
        [([10.0, 20.0], [1.0, 2.0]), ([10.0, 220.0], [5.0, 2.0]), ([60.0, 20.0], [1.0, 3.0])]
    {
        assert!((a * u + c * v + e - x).hypot(b * u + d * v + f - y) < 1e-12, "{u}, {v}");
    }
}

#[test]
fn a_fault_in_the_new_tables_names_its_line() {
    let mark = "{ pixel = [1, 2], position = [0, 0] }";
    for (tail, line, words) in [
        ("name = 5".to_owned(), 5, "text in quotes"),
        ("nmae = \"door\"".to_owned(), 5, "did you mean `name`"),
        (format!("[plan]\nimage = \"a.png\"\nmarks = [{mark}]"), 7, "two marks"),
        (format!("[plan]\nimage = \"a.png\"\nmarks = [{mark}, {mark}]"), 7, "same `pixel`"),
        ("[geo]\norigin = [151.2, -33.9, 0]".to_owned(), 6, "latitude first"),
        ("[geo]\norigin = [1, 2]\nbearing_deg = nan".to_owned(), 7, "-360 to 360"),
    ] {
        let error = read(&format!("{NODE}{tail}\n")).unwrap_err();
        assert!(error.contains(words) && error.contains(&line.to_string()), "{error}");
    }
}

/// East and north of one place from another, by the ellipsoid's two radii of curvature.
fn offset(from: LatLon, to: LatLon, height_m: f64) -> [f64; 2] {
    let (radius, eccentricity_squared) = (6_378_137.0, 0.006_694_379_990_14);
    let latitude = f64::midpoint(from.latitude, to.latitude).to_radians();
    let w = 1.0 - eccentricity_squared * latitude.sin().powi(2);
    let (across, along) = (radius / w.sqrt(), radius * (1.0 - eccentricity_squared) / w.powf(1.5));
    let east = ((to.longitude - from.longitude + 540.0) % 360.0 - 180.0).to_radians() * latitude.cos();
    [east * (across + height_m), (to.latitude - from.latitude).to_radians() * (along + height_m)]
}

#[test]
fn a_site_is_turned_and_scaled_to_the_millimetre_anywhere() {
    for (latitude, longitude, height_m) in
        [(52.52, 13.405, 34.0), (-16.5, -68.2, 4000.0), (-17.0, 179.9999, 0.0)]
    {
        let site = format!("[geo]\norigin = [{latitude}, {longitude}, {height_m}]\nbearing_deg = 90\n{NODE}");
        let geo = read(&site).unwrap().geo.unwrap();
        let place = geo.to_globe(30.0, 40.0);
        let [east, north] = offset(LatLon::new(latitude, longitude).unwrap(), place, height_m);
        assert!((east - 40.0).hypot(north + 30.0) < 1e-3, "{east}, {north}");
        let [x, y] = geo.to_site(place);
        assert!((x - 30.0).hypot(y - 40.0) < 1e-6);
    }
}

#[test]
fn a_list_in_degrees_is_measured_from_its_first_anchor_however_it_is_written() {
    let clean =
        read("anchor,latitude,longitude,height_m\nA,-33.5,151.25,20\nB,-33.50025,151.2505,22\n").unwrap();
    let [first, second] = [LatLon::new(-33.5, 151.25).unwrap(), LatLon::new(-33.50025, 151.2505).unwrap()];
    let ([east, north], place) = (offset(first, second, 20.0), clean.list.anchors[1].position);
    assert!((place.x - east).hypot(place.y - north) < 1e-3);
    assert_eq!(clean.geo.unwrap().height_m(place.z.unwrap()), 22.0);
    for text in [
        "\u{feff}Name;Lng;Lat;Alt (m)\r\nA;151,25;-33,5;20\r\nB;151,2505;-33,50025;22\r\n",
        "anchor,lat,lon,alt\nA,－３３．５,151º15′00″,20\nB,-33.50025,151.2505,22\n",
        "id\tLatitude (deg)\tLongitude (deg)\tz\nA\t33°30′S\tE 151.25\t20\nB\t33°30'0.9\"S\t151.2505° E\t22\n",
    ] {
        let other = read(text).unwrap().list.anchors[1].position;
        assert!((other.x - place.x).hypot(other.y - place.y) < 1e-6 && other.z == place.z, "{text}");
    }
}

#[test]
fn degrees_that_cannot_be_right_are_refused_and_metres_win_over_them() {
    assert!(read("id,lat,lon\nA,151.2,-33.9\n").unwrap_err().contains("swapped"));
    assert!(read("id,lat,lon\nA,9.2 E,47.1 N\n").unwrap_err().contains("no angle"));
    assert_eq!(read("id,x,y,lat,lon\nA,1,2,47.1,9.2\n").unwrap().geo, None);
    let truth = Truth::read(Source::from_bytes("truth", "tag,lat,lon\nA,47,9\n"), &Options::default(), drop);
    assert!(truth.unwrap_err().to_string().contains("degrees"));
}

#[test]
fn sentences_have_the_globes_directions_and_round_whole() {
    let mut epoch = Epoch::default();
    epoch.time = "2025-03-04T05:06:07.25Z".parse().unwrap();
    (epoch.position, epoch.velocity) = ([0.0, 0.0, 1.5], Some([1852.0 / 3600.0, 0.0]));
    (epoch.covariance, epoch.hdop, epoch.anchors) = ([0.09, 0.01, 0.0], 1.25, 4);
    let (geo, mut out) = (Geo::new(LatLon::new(-0.999_999_999_9, -8.5).unwrap(), 30.0, 90.0), Vec::new());
    nmea::write(&mut out, &geo, &epoch).unwrap();
    let text = String::from_utf8(out).unwrap();
    let bodies: Vec<_> = text.split_terminator("\r\n").map(|line| &line[..line.len() - 3]).collect();
    // With y to the east, x points south.
    assert_eq!(
        bodies,
        [
            "$GPGGA,050607.250,0100.000000,S,00830.000000,W,1,04,1.25,31.50,M,0.0,M,,",
            "$GPRMC,050607.250,A,0100.000000,S,00830.000000,W,1.000,180.0,040325,,,A",
            "$GPGST,050607.250,,0.300,0.100,0.0,0.300,0.100,",
        ]
    );
}
