//! Works out the chirp and correlator tables.
//!
//! Both come from one linear sweep, θ(t) = π (B / T · t² + p), with t measured from the middle of the symbol.

use std::f64::consts::PI;
use std::path::Path;
use std::{env, fs};

struct Chirp {
    /// B, in MHz.
    sweep: f64,
    /// T, in µs.
    duration: f64,
    /// p, fitted so that every byte equals the vendor's.
    phase: f64,
    /// Transmit samples in a symbol, and their rate in MHz.
    samples: (u32, f64),
    /// Bits in a reference pattern, and their rate in MHz.
    reference: (u32, f64),
    /// Zero bits before and after a reference pattern.
    padding: (usize, usize),
}

/// In the order of `Mode`.
const CHIRPS: [Chirp; 3] = [
    Chirp {
        sweep: 64.0,
        duration: 1.0,
        phase: 0.254007,
        samples: (244, 244.175),
        reference: (122, 122.0875),
        padding: (6, 0),
    },
    Chirp {
        sweep: 17.6,
        duration: 4.0,
        phase: 0.24924,
        samples: (128, 32.0),
        reference: (128, 32.0),
        padding: (0, 0),
    },
    Chirp {
        sweep: 64.0,
        duration: 4.0,
        phase: -0.246735,
        samples: (976, 244.175),
        reference: (244, 122.0875),
        padding: (0, 12),
    },
];

impl Chirp {
    fn angle(&self, t: f64) -> f64 {
        PI * (self.sweep / self.duration * t * t + self.phase)
    }

    /// The sign of the chirp, most significant bit first, on a grid anchored at the symbol's edge.
    fn pattern(&self, part: fn(f64) -> f64) -> Vec<u8> {
        let (length, rate) = self.reference;
        let mut bits = vec![false; self.padding.0];
        bits.extend((0..length).map(|j| {
            let t = self.duration / 2.0 - (f64::from(length - j) - 0.5) / rate;
            part(self.angle(t)) > 0.0
        }));
        bits.resize(bits.len() + self.padding.1, false);
        bits.chunks(8).map(|byte| byte.iter().fold(0, |packed, &bit| packed << 1 | u8::from(bit))).collect()
    }

    /// Sample `n` in 6-bit offset binary, with a raised-cosine ramp over a ninth of the symbol.
    fn sample(&self, n: u32, part: fn(f64) -> f64) -> u32 {
        let (count, rate) = self.samples;
        let t = (f64::from(n) - f64::from(count - 1) / 2.0) / rate;
        let ramp = (9.0 * f64::from((n + 1).min(count - n)) / f64::from(count)).min(1.0);
        let window = 0.5 - 0.5 * (PI * ramp).cos();
        (32.0 + 31.5 * window * part(self.angle(t))).floor() as u32
    }

    /// The first half of the symbol, two samples to a 24-bit word, as three columns of bytes.
    fn columns(&self) -> Vec<u8> {
        let pair = |k: u32, part| self.sample(2 * k + 1, part) << 6 | self.sample(2 * k, part);
        let words: Vec<u32> =
            (0..self.samples.0 / 4).map(|k| pair(k, f64::sin) << 12 | pair(k, f64::cos)).collect();
        (0..3).flat_map(|column| words.iter().map(move |word| word.to_le_bytes()[column])).collect()
    }
}

fn main() -> std::io::Result<()> {
    let image: Vec<u8> = CHIRPS
        .iter()
        .flat_map(|c| [c.pattern(f64::cos), c.pattern(f64::sin), c.columns()].concat())
        .collect();
    let out_dir = env::var_os("OUT_DIR").expect("cargo sets OUT_DIR");
    println!("cargo::rerun-if-changed=build.rs");
    fs::write(Path::new(&out_dir).join("tables.bin"), image)
}
