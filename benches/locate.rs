//! The speed and memory of the whole `locate` process, CSV in and CSV out.
//!
//!     cargo bench --bench locate [-- ROWS...]

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, BufWriter, Write};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

const ANCHORS: [(f64, f64); 4] = [(0.0, 0.0), (30.0, 0.0), (30.0, 20.0), (0.0, 20.0)];
const TAGS: usize = 10;
const ROUND_INTERVAL_S: f64 = 0.01;
const MODES: [&[&str]; 3] = [&[], &["--smooth"], &["--method", "least-squares"]];

fn main() -> io::Result<()> {
    let mut sizes: Vec<usize> = std::env::args().filter_map(|word| word.parse().ok()).collect();
    if sizes.is_empty() {
        sizes = vec![1_000_000, 10_000_000];
    }
    let folder = tempfile::tempdir()?;
    let list: String = ANCHORS.iter().enumerate().map(|(n, (x, y))| format!("A{n},{x},{y}\n")).collect();
    fs::write(folder.path().join("anchors.csv"), format!("anchor,x,y\n{list}"))?;
    let mut out = io::stdout();
    writeln!(
        out,
        "{:>10} {:>13} {:>10} {:>14} {:>8}",
        "rows", "mode", "rounds/s", "rounds/CPU s", "peak MB"
    )?;
    for rows in sizes {
        let rounds = rows / ANCHORS.len();
        write_log(&folder.path().join("ranges.csv"), rounds)?;
        for flags in MODES {
            let cost = run(folder.path(), flags)?;
            let fixes = BufReader::new(File::open(folder.path().join("fixes.csv"))?).lines().count() - 1;
            assert!(fixes >= rounds * 99 / 100, "only {fixes} of {rounds} rounds gave a fix");
            let [by_wall, by_cpu] = [cost.wall_s, cost.cpu_s].map(|seconds| rounds as f64 / seconds);
            let mode = flags.last().unwrap_or(&"tracker");
            writeln!(out, "{rows:>10} {mode:>13} {by_wall:>10.0} {by_cpu:>14.0} {:>8.1}", cost.peak_mb)?;
        }
    }
    Ok(())
}

/// Tags walk in circles; their ranges have half a metre of noise, and one in ten is metres too long.
fn write_log(path: &Path, rounds: usize) -> io::Result<()> {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let mut log = BufWriter::new(File::create(path)?);
    writeln!(log, "time_s,tag,anchor,distance_m,status")?;
    for round in 0..rounds {
        let (time_s, tag) = (round as f64 * ROUND_INTERVAL_S, round % TAGS);
        let (sin, cos) = (time_s / 8.0 + tag as f64).sin_cos();
        for (anchor, (x, y)) in ANCHORS.into_iter().enumerate() {
            let noise: f64 = (0..3).map(|_| random.random_range(-0.5..0.5)).sum();
            let detour = if random.random_bool(0.1) { random.random_range(0.0..6.0) } else { 0.0 };
            let distance_m = (15.0 + 8.0 * cos - x).hypot(10.0 + 8.0 * sin - y) + noise + detour;
            writeln!(log, "{time_s:.3},T{tag},A{anchor},{distance_m:.3},ok")?;
        }
    }
    log.flush()
}

/// CPU time and memory come from `/proc`, and are NaN where there is none.
struct Cost {
    wall_s: f64,
    cpu_s: f64,
    peak_mb: f64,
}

fn run(folder: &Path, flags: &[&str]) -> io::Result<Cost> {
    let start = Instant::now();
    let mut child = Command::new(env!("CARGO_BIN_EXE_nanoloc"))
        .current_dir(folder)
        .args(["locate", "--anchors", "anchors.csv", "ranges.csv", "-o", "fixes.csv", "--force"])
        .args(flags)
        .spawn()?;
    let (mut cpu_s, mut peak_mb) = (f64::NAN, f64::NAN);
    loop {
        cpu_s = cpu_s.max(figure(child.id(), "schedstat", "") / 1e9);
        peak_mb = peak_mb.max(figure(child.id(), "status", "VmHWM:") * 1024.0 / 1e6);
        if let Some(status) = child.try_wait()? {
            assert!(status.success(), "locate failed: {status}");
            return Ok(Cost { wall_s: start.elapsed().as_secs_f64(), cpu_s, peak_mb });
        }
        std::thread::sleep(Duration::from_millis(2));
    }
}

/// The number after `label` in one of a process's files.
fn figure(process: u32, file: &str, label: &str) -> f64 {
    let text = fs::read_to_string(format!("/proc/{process}/{file}")).unwrap_or_default();
    let number = text.split_once(label).and_then(|(_, rest)| rest.split_whitespace().next()?.parse().ok());
    number.unwrap_or(f64::NAN)
}
