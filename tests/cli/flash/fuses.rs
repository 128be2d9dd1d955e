//! `nanoloc fuses`.

use nanoloc::flash::fuses::{Fuse, Fuses};
use nanoloc::flash::simulated::{Model, VirtualChip};

use super::{Desk, assert_says};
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
