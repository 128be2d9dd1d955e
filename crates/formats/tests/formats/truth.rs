//! Truth files.

use nanoloc_formats::truth::Truth;
use nanoloc_formats::{Error, Options, Source};

fn read(text: &str) -> Result<Truth, Error> {
    Truth::read(Source::from_bytes("truth", text), &Options::default(), |note| panic!("{note}"))
}

fn x_at(truth: &Truth, tag: &str, time_s: f64) -> Option<f64> {
    truth.at(tag, time_s).map(|point| point.x)
}

#[test]
fn a_path_is_interpolated_but_not_extended() {
    let truth = read("time_s,tag,x,y,z\n4,17,8,0,\n2,17,0,0,\n").unwrap();
    let found = [1.0, 2.0, 2.5, 4.0004, 5.0].map(|time_s| x_at(&truth, "11:00:00:00:00:00", time_s));
    assert_eq!(found, [None, Some(0.0), Some(2.0), Some(8.0), None]);
    assert_eq!(x_at(&truth, "18", 2.0), None);
}

#[test]
fn one_row_is_a_tag_that_stands_still() {
    assert_eq!(x_at(&read("tag;x;y\nT;1,5;2\n").unwrap(), "T", 99.0), Some(1.5));
    assert_eq!(x_at(&read("x,y\n3,4\n").unwrap(), "any", 99.0), Some(3.0));
    assert!(read("tag,x,y\nT,1,2\nT,3,4\n").unwrap_err().to_string().contains("`time_s` column"));
}
