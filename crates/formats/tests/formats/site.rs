//! Site files.

use nanoloc_formats::site::{Chip, Outage, Site, SiteFile};
use nanoloc_protocol::Quirk;

pub const SITE: &str = r#"[air]
noise_m = 0.5
loss = 0.02

[[wall]]
from = [3, 0]
to = [3, 5]

[[node]]
address = 1
role = "anchor"
position = [0.0, 0.0, 2.0]
offset_m = -0.25
clock_ppm = 20

[[node]]
address = "11:00:00:00:00:00"
role = "Tag"
path = [[1, 1], [5, 1]]
off = [[10, 20], [30]]
"#;

#[test]
fn values_and_defaults() {
    let site = Site::parse(SITE, "site").unwrap();
    let air = site.air.as_ref().unwrap();
    assert_eq!((air.noise_m, air.loss, air.reflections, site.walls[0].extra_m), (0.5, 0.02, 0.0, 1.0));
    let (anchor, tag) = (&site.nodes[0], site.tags().next().unwrap());
    assert_eq!(
        (anchor.position.unwrap().xyz(), anchor.offset_m, anchor.clock_ppm),
        ([0.0, 0.0, 2.0], -0.25, Some(20.0))
    );
    assert_eq!((tag.address.to_string().as_str(), tag.path.len(), tag.speed_mps), ("17", 2, 1.0));
    assert_eq!(
        tag.off,
        [Outage { from_s: 10.0, until_s: Some(20.0) }, Outage { from_s: 30.0, until_s: None }]
    );
}

#[test]
fn text_from_a_word_processor_is_the_same_site() {
    let typeset = SITE.replace(' ', "\u{a0}").replace('"', "”").replace('-', "−");
    assert_eq!(Site::parse(&typeset, "site").unwrap(), Site::parse(SITE, "site").unwrap());
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (good, bad, message) in [
        ("noise_m", "noise", "line 2: unknown key `noise`; did you mean `noise_m`?"),
        ("position", "postion", "line 12: unknown key `postion`; did you mean `position`?"),
        ("[[wall]]", "[[walls]]", "line 5: unknown key `walls`; did you mean `wall`?"),
        ("clock_ppm", "zzz", "line 14: unknown key `zzz`; the keys here are address, role"),
        ("0.02", "2", "line 3: 2.0 is not a number from 0 to 1"),
        ("0.02", "0,02", "line 3: "),
        ("0.5", "nan", "line 2: NaN is not a number"),
        ("0.5", "\"0.5 m\"", "without quotes or a unit"),
        ("\"anchor\"", "\"ancor\"", "line 11: `ancor`"),
        ("address = 1\n", "address = -1\n", "line 10: `-1`"),
        ("address = 1\n", "address = 17\n", "line 16: address 17 is repeated: the node at line 9"),
        ("address = 1\n", "", "line 9: missing key `address`"),
        ("position = [0.0, 0.0, 2.0]", "", "line 9: anchor 1 needs `position"),
        ("[0.0, 0.0, 2.0]", "[0,5, 1,5, 2]", "line 12: a position is [x, y] or [x, y, z]"),
        ("[10, 20]", "[20, 10]", "line 20: a time without power"),
        (SITE, "", "no [[node]] table"),
    ] {
        let error = Site::parse(&SITE.replace(good, bad), "site").unwrap_err().to_string();
        assert!(error.contains(message), "{error}");
    }
}

fn with_chip(table: &str) -> Result<SiteFile, String> {
    SiteFile::parse(&format!("[chip]\n{table}\n{SITE}"), "site").map_err(|error| error.to_string())
}

#[test]
fn a_chip_has_the_quirks_that_are_named_and_no_others() {
    let file = with_chip("quirks = ['irq_dead', 'Send_Cuts_Ack', 'irq_dead']").unwrap();
    let quirks: Vec<_> = Quirk::ALL.iter().copied().filter(|&quirk| file.chip.has(quirk)).collect();
    assert_eq!(quirks, [Quirk::SendCutsAck, Quirk::IrqDead]);
    assert!(file.chip.has_sensor_pullups());
    assert_eq!(file.site, Site::parse(SITE, "site").unwrap());

    assert!(!with_chip("quirks = ['no_sensor_pullups']").unwrap().chip.has_sensor_pullups());
    for none in [with_chip(""), with_chip("quirks = []"), Ok(SiteFile::parse(SITE, "site").unwrap())] {
        assert_eq!(none.unwrap().chip, Chip::default());
    }
}

#[test]
fn a_mistake_in_the_quirks_is_named_with_its_line() {
    for (table, message) in [
        ("quirks = ['irq-dead']", "line 2: unknown quirk `irq-dead`; did you mean `irq_dead`?"),
        ("quirks = ['all']", "line 2: unknown quirk `all`; the quirks are send_cuts_ack, "),
        ("quirks = ['send_cuts_ack', 'send_lost_in_ack']", "line 2: a chip cannot have both"),
        ("quirks = 'irq_dead'", "line 2: quirks are a list of names"),
        ("quirk = []", "line 2: unknown key `quirk`; did you mean `quirks`?"),
    ] {
        let error = with_chip(table).unwrap_err();
        assert!(error.contains(message), "{error}");
    }
}
