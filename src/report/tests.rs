use std::io::{self, Write};
use std::sync::{Arc, Mutex};

use proptest::prelude::*;

use super::{Cell, Destination, Format, Rows};

/// Keeps each write apart.
#[derive(Clone, Default)]
struct Writes(Arc<Mutex<Vec<String>>>);

impl Write for Writes {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap().push(String::from_utf8(bytes.to_vec()).unwrap());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn writes(format: Format, fill: impl FnOnce(&mut Rows) -> io::Result<()>) -> Vec<String> {
    let writes = Writes::default();
    let mut rows = Rows::new(Destination::new("test", writes.clone()), format, &["name", "value"]).unwrap();
    fill(&mut rows).and(rows.finish()).unwrap();
    std::mem::take(&mut writes.0.lock().unwrap())
}

fn rendered(cell: Cell) -> String {
    let mut text = String::new();
    cell.render(&mut text);
    text
}

#[test]
fn a_table_stays_aligned_from_batch_to_batch() {
    let batches = writes(Format::Table { colour: false }, |rows| {
        rows.write(&[Cell::Text("back\x1bdoor"), Cell::metres(112.5)])?;
        rows.flush()?;
        rows.write(&[Cell::Text("hall"), Cell::metres(3.0)])
    });
    assert_eq!(batches, ["name            value\nback\\x1bdoor  112.500\n", "hall            3.000\n"]);
}

#[test]
fn output_never_stops_inside_a_row() {
    for format in [Format::Csv, Format::Json, Format::Table { colour: true }] {
        let batches = writes(format, |rows| {
            (0..20_000).try_for_each(|n| rows.write(&[Cell::Text("a,b"), Cell::Int(n)]))
        });
        assert!(batches.len() > 1 && batches.iter().all(|batch| batch.ends_with('\n')));
    }
}

#[test]
fn awkward_numbers() {
    let cells = [
        Cell::metres(-0.0004),
        Cell::metres(f64::NAN),
        Cell::Fixed(1e20, 1),
        Cell::Time(2.5),
        Cell::Time(1_798_000_000.000_001),
    ];
    assert_eq!(cells.map(rendered), ["0.000", "", "100000000000000000000.0", "2.500", "1798000000.000001"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: proptest::test_runner::RngSeed::Fixed(3),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn times_and_lengths_read_back_exactly(micros in 0..4_000_000_000_000_000u64, millimetres: i32) {
        let (time_s, length_m) = (micros as f64 / 1e6, f64::from(millimetres) / 1e3);
        prop_assert_eq!(rendered(Cell::Time(time_s)).parse(), Ok(time_s));
        prop_assert_eq!(rendered(Cell::metres(length_m)).parse(), Ok(length_m));
    }
}
