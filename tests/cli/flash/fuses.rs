//! `nanoloc fuses`.

use nanoloc::flash::fuses::{Fuse, Fuses};
use nanoloc::flash::simulated::{Model, VirtualChip};

use super::{Desk, assert_fails, assert_says};
use crate::support::{nanoloc, stderr_of, stdout_of};

#[test]
fn fuses_are_shown_decoded() {
    let csv = stdout_of(nanoloc().args(["fuses", "--sim"]));
    assert_says(&csv, &["byte,value,field,bits,meaning\n", "low,0xFF,CKSEL,1111,runs from a crystal\n"]);
    let json = stdout_of(nanoloc().args(["fuses", "--sim", "--json", "--extended", "FD"]));
    assert_says(&json, &[r#""value":"0xFD","field":"M103C","bits":"0""#]);
}

#[test]
fn a_lock_out_needs_force() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    assert_says(&stderr_of(&mut desk.nanoloc("fuses --high 0xD9"), 1), &["lock you out", "JTAG", "--force"]);
    assert_eq!(desk.chip().fuses, Fuses::KIT);
    assert_says(&stderr_of(&mut desk.nanoloc("fuses --high 0xD9 --force"), 0), &["0xD9, was 0x99"]);
    assert_eq!(desk.chip().fuses, Fuses::KIT.with(Fuse::High, 0xD9));
    stderr_of(&mut desk.nanoloc("fuses --low 256"), 2);
    stderr_of(&mut desk.nanoloc("fuses --low E0 -o fuses.csv --force"), 2);
}

#[test]
fn a_refused_value_and_a_chip_with_no_clock_name_the_ways_back() {
    let desk = Desk::new(Model::V2, VirtualChip::default());
    for values in ["--low E0", "--low E5", "--low E9", "--low 3F", "--high D9", "--low 20 --high F9"] {
        assert_fails(&mut desk.nanoloc(&format!("fuses {values}")), &["JTAG", "XTAL1", "--force"]);
    }
    stderr_of(&mut desk.nanoloc("fuses --low E0 --force"), 0);
    assert_fails(&mut desk.nanoloc("fuses"), &["no contact", "down to 1.2 kHz", "JTAG", "XTAL1"]);
}
