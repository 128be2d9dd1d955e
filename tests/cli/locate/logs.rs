//! Locating from files.

use crate::files::yard::{CORNERS, HEADER, SPOT, Yard, assert_mentions, error_m, log, round, rows};
use crate::support::{stderr_of, stdout_of};

#[test]
fn each_round_gives_one_row() {
    let yard = Yard::new();
    for arguments in ["log.csv", "log.csv --smooth"] {
        let (positions, warnings) = yard.located(arguments);
        let rows = rows(&positions);
        assert_eq!((rows.len(), warnings.as_str()), (20, ""));
        assert_eq!([rows[19][0], rows[19][1], rows[19][4], rows[19][6]], ["19.000", "17", "", "4"]);
        assert!(error_m(&rows[19], SPOT) < 0.05, "{positions}");
    }
}

#[test]
fn a_fix_uses_only_earlier_rows() {
    let yard = Yard::new();
    let whole = yard.located("log.csv").0;
    for arguments in ["log.csv --count 7", "log.csv --duration 7s"] {
        let start = yard.located(arguments).0;
        assert!(rows(&start).len() == 7 && whole.starts_with(&start), "{start}");
    }
}

#[test]
fn the_rows_of_simultaneous_rounds_may_be_mixed() {
    let yard = Yard::new();
    let (first, second) = (round(1.0, "a"), round(1.0, "b"));
    let apart = yard.write("log.csv", format!("{HEADER}{first}{second}")).located("log.csv");
    let mixed: String = first.lines().zip(second.lines()).map(|(a, b)| format!("{a}\n{b}\n")).collect();
    assert_eq!(yard.write("log.csv", format!("{HEADER}{mixed}")).located("log.csv"), apart);
    assert_eq!(rows(&apart.0).len(), 2);
}

#[test]
fn a_site_adds_the_offsets_of_both_ends() {
    let yard = Yard::new();
    let anchor = |(name, x, y): (&str, f64, f64)| {
        format!("[[node]]\naddress = {name}\nrole = 'anchor'\nposition = [{x}, {y}]\noffset_m = -{name}\n")
    };
    yard.write(
        "site",
        CORNERS.map(anchor).concat() + "[[node]]\naddress = 17\nrole = 'tag'\noffset_m = -0.5\n",
    );
    let lengthen = |row: Vec<&str>| {
        let [anchor, distance_m] = [row[2], row[3]].map(|cell| cell.parse::<f64>().unwrap());
        format!("{},17,0{anchor}:00:00:00:00:00,{:.3}\n", row[0], distance_m + anchor + 0.5)
    };
    yard.write(
        "long.csv",
        HEADER.to_owned() + &rows(&log("17", 20)).into_iter().map(lengthen).collect::<String>(),
    );
    assert_eq!(
        stdout_of(&mut yard.command("locate --anchors site long.csv --strict")),
        yard.located("log.csv").0
    );
}

#[test]
fn height_turns_3d_into_2d() {
    let yard = Yard::new();
    let anchors: [[f64; 3]; 5] =
        [[0.0, 0.0, 0.0], [9.0, 0.0, 7.0], [9.0, 9.0, 0.0], [0.0, 9.0, 7.0], [5.0, 5.0, 8.0]];
    let (mut list, mut ranges) = ("anchor,x,y,z\n".to_owned(), HEADER.to_owned());
    for (name, [x, y, z]) in anchors.into_iter().enumerate() {
        list += &format!("{name},{x},{y},{z}\n");
    }
    for (second, (name, [x, y, z])) in
        (0..30).flat_map(|second| anchors.into_iter().enumerate().map(move |anchor| (second, anchor)))
    {
        ranges += &format!("{second},T,{name},{:.3}\n", (x - SPOT.0).hypot(y - SPOT.1).hypot(z - 2.0));
    }
    yard.write("anchors.csv", list).write("log.csv", ranges);
    let (free, fixed) =
        (yard.located("log.csv --noise 0.1").0, yard.located("log.csv --noise 0.1 --height 2").0);
    let (free, fixed) = (rows(&free).pop().unwrap(), rows(&fixed).pop().unwrap());
    assert!((free[4].parse::<f64>().unwrap() - 2.0).abs() < 0.1 && error_m(&free, SPOT) < 0.05, "{free:?}");
    assert!(fixed[4].is_empty() && error_m(&fixed, SPOT) < 0.05, "{fixed:?}");
}

#[test]
fn the_truth_gives_the_error() {
    let yard = Yard::new();
    let report = yard.write("truth.csv", "tag,x,y\n17,33,44\n").located("log.csv --truth truth.csv").1;
    assert_mentions(&report, &["compared 20 of 20", "within twice sigma_m: 0.0%"]);
    let mean_m: f64 = report.split("mean ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    assert!((mean_m - 50.0).abs() < 0.2, "{report}");
    let report = yard.write("truth.csv", "tag,x,y\n18,3,4\n").located("log.csv --truth truth.csv").1;
    assert_mentions(&report, &["no fix could be compared"]);
}

#[test]
fn a_poor_site_is_warned_of() {
    let yard = Yard::new();
    yard.write("anchors.csv", "anchor,x,y\n1,0,0\n2,4,0\n3,8,0\n4,12,0\n");
    assert_mentions(&yard.located("log.csv").1, &["collinear"]);
    let (positions, warnings) = yard.write("anchors.csv", "anchor,x,y\n1,0,0\n2,12,0\n").located("log.csv");
    assert!(rows(&positions).is_empty());
    assert_mentions(&warnings, &["too few anchors", "no positions"]);
}

#[test]
fn a_log_holds_256_anchors_and_10_000_tags() {
    let yard = Yard::new();
    let place = |anchor: u32| (f64::from(anchor % 16) * 10.0, f64::from(anchor / 16) * 10.0);
    let list = (0..256).map(|anchor| format!("A{anchor},{},{}\n", place(anchor).0, place(anchor).1));
    let corner = |tag: u32| tag % 15 + tag / 15 % 15 * 16;
    let ranges = (0..10_000)
        .flat_map(|tag| [0, 1, 16, 17].map(|step| format!("0,T{tag},A{},7.071\n", corner(tag) + step)));
    yard.write("anchors.csv", "anchor,x,y\n".to_owned() + &list.collect::<String>());
    let positions =
        yard.write("log.csv", HEADER.to_owned() + &ranges.collect::<String>()).located("log.csv").0;
    let rows = rows(&positions);
    assert_eq!(rows.len(), 10_000);
    for (tag, row) in (0..).zip(rows) {
        let (x, y) = place(corner(tag));
        assert!(error_m(&row, (x + 5.0, y + 5.0)) < 1.0, "{row:?}");
    }
}

#[test]
fn wrong_usage_is_status_2() {
    let yard = Yard::new();
    for arguments in [
        "log.csv --noise 0",
        "log.csv --height nan",
        "log.csv --sim",
        "log.csv --log raw.csv",
        "log.csv --plot -",
        "- --truth -",
    ] {
        stderr_of(&mut yard.locate(arguments), 2);
    }
}
