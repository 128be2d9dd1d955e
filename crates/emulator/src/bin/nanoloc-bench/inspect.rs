//! Profiles and traces, for finding out why a figure is what it is.

use std::fmt::Write;
use std::time::Duration;

use color_eyre::Result;
use color_eyre::eyre::ensure;
use nanoloc_emulator::{Board, BusEvent, FunctionTime, Symbols};
use nanoloc_protocol::Address;
use nanoloc_sim::Time;
use nanoloc_sim::air::{FrameKind, Sent};

use crate::network::Network;
use crate::workload::Workload;

const PROFILED_TIME: Duration = Duration::from_secs(1);
/// Functions with a smaller share of the cycles are left out.
const LEAST_SHARE: f64 = 0.004;
/// A trace starts this far into the work, when it has settled.
const SETTLING: Duration = Duration::from_millis(50);
const BYTES_SHOWN: usize = 16;
/// How far each node's lines are indented from those of the one before.
const INDENT: usize = 8;
/// On a larger site, nodes share an indent.
const COLUMNS: usize = 8;

pub fn profile(
    workload: Workload,
    network: Network,
    node: Address,
    symbols: &Symbols,
    function: Option<&str>,
) -> Result<String> {
    ensure!(network.site.node(node).is_some(), "this workload has no node {node}");
    let (measured, network) =
        workload.run(network, PROFILED_TIME, |emulator| emulator[node].start_profile())?;
    let results = measured.count.max(1) as f64;
    let profile = network.emulator[node].profile().expect("it was started");
    let (awake, asleep) = (profile.awake() as f64, profile.asleep() as f64);

    let mut text = format!("Node {node}, for each of {results} results: ");
    writeln!(text, "{:.0} cycles awake, {:.0} asleep", awake / results, asleep / results)?;
    if let Some(function) = function {
        writeln!(text, "\naddress  cycles")?;
        for (address, cycles) in profile.instructions().filter(|&(at, _)| symbols.function(at) == function) {
            writeln!(text, "{address:>7x} {:>7.1}", cycles as f64 / results)?;
        }
        return Ok(text);
    }
    for (title, functions) in [
        ("function of the machine code; the total includes what it calls", profile.by_function(symbols)),
        (
            "function of the source; the total includes what is inlined in it",
            profile.by_source_function(symbols),
        ),
    ] {
        writeln!(text, "\n    own   total  calls  {title}")?;
        for FunctionTime { name, own, total, calls } in functions {
            if total as f64 >= awake * LEAST_SHARE {
                let calls = if calls == 0 { String::new() } else { format!("{:.1}", calls as f64 / results) };
                writeln!(
                    text,
                    "{:>7.0} {:>7.0} {calls:>6}  {name}",
                    own as f64 / results,
                    total as f64 / results
                )?;
            }
        }
    }
    Ok(text)
}

pub fn trace(workload: Workload, network: Network, time: Duration) -> Result<String> {
    let mut start = Time::ZERO;
    let (_, mut network) = workload.run(network, SETTLING + time, |emulator| {
        start = emulator.now() + SETTLING;
        emulator.boards().iter_mut().for_each(Board::start_trace);
        emulator.air().take_frames();
    })?;

    let mut lines: Vec<_> =
        network.emulator.air().take_frames().iter().map(|sent| (sent.start, frame(sent))).collect();
    for (index, board) in network.emulator.boards().iter().enumerate() {
        let margin = format!("{:1$}{2}:", "", INDENT * (index % COLUMNS + 1), board.address());
        lines.extend(bus_lines(board.trace()).map(|(at, line)| (at, format!("{margin} {line}"))));
    }
    lines.sort_by_key(|&(at, _)| at);

    let mut text = "      µs\n".to_owned();
    for (at, line) in lines.iter().filter(|(at, _)| (start..start + time).contains(at)) {
        writeln!(text, "{:>8} {line}", (*at - start).as_micros())?;
    }
    Ok(text)
}

fn frame(Sent { start, end, frame, .. }: &Sent) -> String {
    let (to, length) = (Address(frame.destination), (*end - *start).as_micros());
    match frame.kind {
        FrameKind::ACK => format!("air: acknowledgement to {to}, for {length} µs"),
        _ => {
            format!("air: {} to {to}, {} bytes, for {length} µs", Address(frame.source), frame.payload.len())
        }
    }
}

/// One line for each transfer, and each change of the interrupt line.
fn bus_lines(trace: &[(Time, BusEvent)]) -> impl Iterator<Item = (Time, String)> {
    trace.iter().enumerate().filter_map(|(index, (at, event))| match event {
        BusEvent::Interrupt(active) => active.then(|| (*at, "interrupt".to_owned())),
        BusEvent::Selected => Some((*at, transfer(*at, &trace[index + 1..])?)),
        BusEvent::Byte { .. } => None,
    })
}

/// Describes the transfer that began at `start`, given the events from there on.
fn transfer(start: Time, events: &[(Time, BusEvent)]) -> Option<String> {
    let events = events.iter().take_while(|(_, event)| *event != BusEvent::Selected);
    let bytes: Vec<_> = events
        .filter_map(|(at, event)| match *event {
            BusEvent::Byte { sent, received } => Some((*at, sent, received)),
            _ => None,
        })
        .collect();
    let [(_, command, _), (_, address, _), data @ ..] = &bytes[..] else { return None };
    let is_write = command & 0x80 != 0;
    let mut text = format!("{} {address:02X}:", if is_write { "write" } else { "read" });
    for (_, sent, received) in data.iter().take(BYTES_SHOWN) {
        text += &format!(" {:02X}", if is_write { sent } else { received });
    }
    if data.len() > BYTES_SHOWN {
        text += &format!(" and {} more", data.len() - BYTES_SHOWN);
    }
    Some(format!("{text} ({} µs)", (data.last()?.0 - start).as_micros()))
}
