//! The formats as released, and what noise and power cuts do to them.

mod framing;
mod released;
mod settings;

use proptest::test_runner::{Config, RngSeed};

/// `PROPTEST_CASES` turns a run into a fuzzing session.
fn seeded() -> Config {
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

fn hex(text: &str) -> Vec<u8> {
    text.split_whitespace().map(|byte| u8::from_str_radix(byte, 16).unwrap()).collect()
}
