//! Anchor lists.

use nanoloc_formats::anchors::AnchorList;
use nanoloc_formats::site::Point;
use nanoloc_formats::{Options, Source};

use crate::support::utf16;

const CLEAN: &str = "anchor,x,y,z\nA,0.00,1.50,2.00\nB,-8.25,10.00,\n";

fn read(bytes: impl Into<Vec<u8>>) -> (Result<AnchorList, String>, String) {
    let mut notes = String::new();
    let list = AnchorList::read(Source::from_bytes("list", bytes), &Options::default(), |note| {
        notes.push_str(&note)
    });
    (list.map_err(|error| error.to_string()), notes)
}

#[test]
fn spellings_give_the_same_list() {
    let clean = read(CLEAN).0.unwrap();
    let places: Vec<_> = clean.anchors.iter().map(|anchor| (anchor.name.as_str(), anchor.position)).collect();
    assert_eq!(
        places,
        [("A", Point { x: 0.0, y: 1.5, z: Some(2.0) }), ("B", Point { x: -8.25, y: 10.0, z: None })]
    );
    for bytes in [
        utf16(&format!("\u{feff}{}", CLEAN.replace(',', "\t").replace('\n', "\r\n")), u16::to_le_bytes),
        "Hall 2\n\nHeight;Name;Y;X\n2;A;1,5;0\n;B;10;−8,25\n".into(),
        "id,x_cm,y_cm,z_cm\nA,0,150,200\nB,-825,1000\n".into(),
        "{\"anchor\":\"A\",\"x\":0,\"y\":1.5,\"z\":2}\n{\"anchor\":\"B\",\"x\":-8.25,\"y\":10,\"z\":null}\n"
            .into(),
    ] {
        assert_eq!(read(bytes), (Ok(clean.clone()), String::new()));
    }
}

#[test]
fn a_site_file_gives_its_anchors_and_offsets() {
    let text = "[[node]]\raddress = 17\rrole = 'tag'\r[[node]]\raddress = '02:00:00:00:00:00'\rrole = 'anchor'\r\
                position = [1, 2]\roffset_m = -0.5\r";
    let list = read(utf16(text, u16::to_le_bytes)).0.unwrap();
    assert_eq!(
        list.anchors.iter().map(|anchor| (anchor.name.as_str(), anchor.offset_m)).collect::<Vec<_>>(),
        [("2", -0.5)]
    );
    assert_eq!(list.site.unwrap().tags().count(), 1);
}

#[test]
fn a_repeated_anchor_is_an_error_unless_it_agrees() {
    let (list, notes) = read(CLEAN.repeat(2));
    assert_eq!(list, read(CLEAN).0);
    assert!(notes.contains("line 5: anchor `A` is repeated from line 2"), "{notes}");
    let error = read(format!("{CLEAN}A,5,5,5\n")).0.unwrap_err();
    assert!(error.contains("line 4: anchor `A` is repeated from line 2 with other values"), "{error}");
}

#[test]
fn a_last_line_without_an_end_is_judged_by_the_others() {
    let outcome = |text| {
        let (list, notes) = read(text);
        (list.unwrap().anchors.len(), notes.contains("may be cut short"))
    };
    assert_eq!(outcome("anchor,x,y\nA,0.00,1.50\nB,8.25,10.00"), (2, false));
    assert_eq!(outcome("anchor,x,y\nA,0.00,1.50\nB,8.25,1"), (1, true));
    assert_eq!(outcome("anchor,x,y,z\nA,0.00,1.50,2.00\nB,8.25,1"), (1, true));
    assert_eq!(outcome("anchor,x,y\nA,0,0\nB,8,10"), (2, true));
}

#[test]
fn too_many_anchors_are_refused() {
    let list = |count| (0..count).fold("anchor,x,y\n".to_owned(), |text, n| text + &format!("A{n},{n},0\n"));
    assert_eq!(read(list(1024)).0.unwrap().anchors.len(), 1024);
    assert!(read(list(1025)).0.unwrap_err().contains("limit of 1024 anchors"));
}

#[test]
fn a_height_that_is_not_known_may_be_written_in_words() {
    for word in ["n/a", "NaN", "-", "?", "unknown", "#N/A"] {
        assert_eq!(read(CLEAN.replace("10.00,", &format!("10.00,{word}"))), read(CLEAN), "{word}");
    }
}
