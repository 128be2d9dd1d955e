//! Recordings of the vendor's firmware, which are not part of this repository.

use std::path::Path;

use nanoloc_sim::radio::Radio;

/// The rows of a file after its header.
pub fn rows(name: &str) -> Vec<Vec<String>> {
    let folder = std::env::var_os("NANOLOC_REFERENCE_DATA").expect("NANOLOC_REFERENCE_DATA is set");
    let text =
        std::fs::read_to_string(Path::new(&folder).join("chip").join(name)).expect("the file is there");
    text.lines().skip(1).map(|line| line.split(',').map(str::to_owned).collect()).collect()
}

pub fn hex(text: &str) -> u8 {
    u8::from_str_radix(text, 16).expect("a hexadecimal byte")
}

/// The address and value of each register that is not as the vendor's firmware leaves it when ready.
pub fn differences_from_stock(radio: &Radio) -> Vec<(u8, u8)> {
    let stock = rows("stock-ready-state.csv");
    assert!(!stock.is_empty());
    let differing = stock.iter().filter(|row| radio.register(hex(&row[0])) != hex(&row[1]));
    differing.map(|row| (hex(&row[0]), radio.register(hex(&row[0])))).collect()
}
