//! `nanoloc flash` against avrdude: 128 KiB, written and verified on a board with a 7.3728 MHz crystal.
//!
//! Each tool runs as its own process against a fresh virtual STK500. The time is what that charges, plus
//! the real time that the tool takes between commands.

#[cfg(unix)]
#[path = "../tests/cli/flash/wire.rs"]
mod wire;

#[cfg(unix)]
fn main() -> std::io::Result<()> {
    use std::io::Write;
    use std::process::Command;

    use nanoloc::flash::simulated::{Model, VirtualChip, VirtualStk500};
    use nanoloc::flash::{Image, Memory, hex};
    use rand::{Rng, SeedableRng};

    const NANOLOC: &str = env!("CARGO_BIN_EXE_nanoloc");
    const RUNS: [(&str, Model, &str, &str); 5] = [
        ("nanoloc, v2", Model::V2, NANOLOC, "flash full.hex --no-backup --port"),
        ("avrdude, v2", Model::V2, "avrdude", "-p m128 -c stk500v2 -U flash:w:full.hex:i -P"),
        ("avrdude -B 2, v2", Model::V2, "avrdude", "-p m128 -c stk500v2 -B 2 -U flash:w:full.hex:i -P"),
        ("nanoloc, v1", Model::V1, NANOLOC, "flash full.hex --no-backup --port"),
        ("avrdude, v1", Model::V1, "avrdude", "-p m128 -c stk500v1 -U flash:w:full.hex:i -P"),
    ];

    let mut program = vec![0; Memory::Flash.size()];
    rand_chacha::ChaCha8Rng::seed_from_u64(1).fill_bytes(&mut program);
    let directory = tempfile::tempdir()?;
    std::fs::write(
        directory.path().join("full.hex"),
        hex::to_text(&Image::from_bytes(Memory::Flash, &program)),
    )?;

    let mut out = std::io::stdout();
    writeln!(out, "{:<18}{:>9}{:>14}{:>11}", "tool, protocol", "seconds", "serial bytes", "exchanges")?;
    for (name, model, tool, arguments) in RUNS {
        let wire = wire::Wire::new(VirtualStk500::new(model, VirtualChip::default()), |_, _, _| true);
        let output =
            Command::new(tool).current_dir(&directory).args(arguments.split(' ')).arg(&wire.path).output();
        let output = output.unwrap_or_else(|error| panic!("cannot run {tool}: {error}"));
        let state = wire.state();
        let seconds = state.elapsed().as_secs_f64();
        assert!(output.status.success(), "{name}: {}", String::from_utf8_lossy(&output.stderr));
        assert!(state.stk500.chip().flash[..] == program, "{name} left a wrong flash");
        writeln!(out, "{name:<18}{seconds:>9.1}{:>14}{:>11}", state.bytes, state.answers)?;
    }
    Ok(())
}

/// The benchmark needs pseudo-terminals.
#[cfg(not(unix))]
fn main() {}
