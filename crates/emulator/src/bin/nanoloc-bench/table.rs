//! The table of rates and sizes, in Markdown.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::thread;
use std::time::Duration;

use clap::ValueEnum;
use color_eyre::Result;
use color_eyre::eyre::WrapErr;
use nanoloc_emulator::RamUse;
use nanoloc_protocol::link::Baud;

use crate::network::Firmware;
use crate::sniffing;
use crate::workload::Workload;

const SPEEDS: [Baud; 2] = [Baud::B115200, Baud::B460800];

/// A row's title, the figure for the vendor's firmware in this emulator, and the most that the air could carry.
fn describe(workload: Workload) -> [String; 3] {
    match workload {
        Workload::ThreeWayA => ["3W_A ranges a second", "248", "591"],
        Workload::ThreeWayB => ["3W_B ranges a second", "284", "591"],
        Workload::PingPong => ["2W_PP ranges a second", "325", "887"],
        Workload::Goodput => ["Acknowledged goodput, kbit/s", "446", "686"],
        Workload::Location => ["Location rounds a second", "", "under 148"],
        Workload::Among4 => ["One tag's fixes, 4 anchors", "", "148"],
        Workload::Among16 => ["One tag's fixes, 16 anchors", "", "98"],
        Workload::Among64 => ["One tag's fixes, 64 anchors", "", "98"],
        Workload::TagsAmong16 => ["Four tags' fixes, 16 anchors", "", "98"],
        Workload::TagsThreeWayA => ["Four tags' rounds, 3W_A", "", "148"],
        Workload::TagsPingPong => ["Four tags' rounds, 2W_PP", "", "222"],
        Workload::LossyThreeWayA => ["3W_A ranges at 5% loss", "", "about 470"],
        Workload::LossyTagsPingPong => ["Four tags, 2W_PP, 5% loss", "", "about 180"],
        Workload::Sniff => {
            return ["Frames sniffed a second".into(), String::new(), sniffing::AIR_LIMIT.to_string()];
        }
    }
    .map(String::from)
}

/// The row of which this one is also given as a share, that share's title, and its value at the air limit.
fn share(workload: Workload) -> Option<(Workload, &'static str, &'static str)> {
    let loss_free = |whole| (whole, "  share of the loss-free", "about 0.8");
    match workload {
        Workload::Among16 | Workload::Among64 => {
            Some((Workload::Among4, "  share of those among 4", "about 0.7"))
        }
        Workload::LossyThreeWayA => Some(loss_free(Workload::ThreeWayA)),
        Workload::LossyTagsPingPong => Some(loss_free(Workload::TagsPingPong)),
        _ => None,
    }
}

/// Measures `rows`, or with none all of them. A row that has a share brings the row of its whole along.
pub fn measure(firmware: &Firmware, rows: &[Workload], time: Option<Duration>) -> Result<String> {
    let mut text = String::new();
    let mut row = |[title, slow, fast, vendor, limit]: [&str; 5]| {
        writeln!(text, "| {title:<28} | {slow:>11} | {fast:>11} | {vendor:>6} | {limit:>9} |")
    };
    let [slow, fast] = SPEEDS.map(|baud| format!("{} baud", baud.rate()));
    row([&format!("Emulated, {} timing", firmware.timing), &slow, &fast, "Vendor", "Air limit"])?;
    row(["---", "---:", "---:", "---:", "---:"])?;

    let mut ram = RamUse::default();
    let mut figures = BTreeMap::new();
    let rows = if rows.is_empty() { Workload::value_variants() } else { rows };
    for workload in rows.iter().flat_map(|&row| share(row).map(|(whole, ..)| whole).into_iter().chain([row]))
    {
        if figures.contains_key(&workload) {
            continue;
        }
        let time = time.unwrap_or(workload.usual_time());
        let [title, vendor, limit] = describe(workload);
        let [slow, fast] = thread::scope(|scope| {
            let runs = SPEEDS.map(|baud| scope.spawn(move || figure(firmware, workload, baud, time)));
            runs.map(|run| run.join().expect("a measurement does not panic").wrap_err(title.clone()))
        });
        let ((slow, slow_ram), (fast, fast_ram)) = (slow?, fast?);
        ram = ram.max(slow_ram).max(fast_ram);
        row([&title, &format!("{slow:.0}"), &format!("{fast:.0}"), &vendor, &limit])?;
        figures.insert(workload, [slow, fast]);
        if let Some((whole, title, limit)) = share(workload) {
            let [slow, fast] = [0, 1].map(|speed| figures[&workload][speed] / figures[&whole][speed]);
            row([title, &format!("{slow:.2}"), &format!("{fast:.2}"), "", limit])?;
        }
    }

    writeln!(text, "\nFlash: {} bytes", firmware.program.flash().len())?;
    writeln!(text, "RAM: {} bytes, of which {} are stack", ram.total(), ram.stack)?;
    Ok(text)
}

fn figure(firmware: &Firmware, workload: Workload, baud: Baud, time: Duration) -> Result<(f64, RamUse)> {
    if workload == Workload::Sniff {
        return sniffing::highest_rate(|| workload.network(firmware, baud), time)
            .map(|(rate, ram)| (rate.into(), ram));
    }
    let (measured, mut network) = workload.run(workload.network(firmware, baud)?, time, |_| {})?;
    Ok((measured.rate, network.ram_use()))
}
