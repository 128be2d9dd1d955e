//! What each of a node's answers means, and what to do about it.

use nanoloc_link::{self as link, Notice, Peer};
use nanoloc_protocol::link::{Identity, RadioFault, ResetCause, Status, VERSION};
use nanoloc_protocol::{Address, RadioSettings, Settings, Timing};

use crate::setup::health::SensorSearch;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Ok,
    Warning,
    Failed,
}

impl Verdict {
    pub fn word(self) -> &'static str {
        match self {
            Self::Ok => "ok",
            Self::Warning => "warning",
            Self::Failed => "failed",
        }
    }
}

#[derive(Debug)]
pub struct Finding {
    pub check: &'static str,
    pub verdict: Verdict,
    pub detail: String,
    /// Empty if there is nothing to do.
    pub advice: String,
}

impl Finding {
    pub fn ok(check: &'static str, detail: impl Into<String>) -> Self {
        Self { check, verdict: Verdict::Ok, detail: detail.into(), advice: String::new() }
    }

    pub fn suggest(self, advice: &str) -> Self {
        Self { advice: advice.into(), ..self }
    }

    pub fn warn(self, advice: &str) -> Self {
        Self { verdict: Verdict::Warning, ..self.suggest(advice) }
    }

    pub fn fail(self, advice: &str) -> Self {
        Self { verdict: Verdict::Failed, ..self.warn(advice) }
    }

    pub fn of_error(check: &'static str, error: &link::Error) -> Self {
        Self { verdict: Verdict::Failed, ..Self::of_message(check, &error.to_string()) }
    }

    /// The link's messages give the cause, a semicolon, and the advice.
    fn of_message(check: &'static str, message: &str) -> Self {
        let (cause, advice) = message.rsplit_once("; ").unwrap_or((message, "try again"));
        Self::ok(check, cause).warn(advice)
    }
}

pub fn port(name: &str) -> Finding {
    Finding::ok("port", format!("{name} is open"))
}

pub fn firmware(identity: &Identity, has_timings: bool) -> Finding {
    let [major, minor, patch] = identity.firmware;
    let version = format!("{major}.{minor}.{patch}");
    let finding =
        Finding::ok("firmware", format!("nanoloc {version}, protocol version {}", identity.protocol));
    if identity.protocol > VERSION {
        finding.warn("it is newer than this tool; update nanoloc to use all that it can do")
    } else if !has_timings {
        finding.warn(
            "it has only the fast timing, which may fail on a real chip; update it with `nanoloc flash`",
        )
    } else if version != env!("CARGO_PKG_VERSION") {
        finding.warn(concat!("`nanoloc flash` writes this tool's version, ", env!("CARGO_PKG_VERSION")))
    } else {
        finding
    }
}

pub fn radio(status: &Status) -> Finding {
    const POWER: &str = "check the supply or fit fresh batteries, then switch the board off and on";
    let found = |detail: String| Finding::ok("radio", detail);
    let fault = status.radio_fault.map(link::radio_fault_reason);
    match (status.radio_ready, fault) {
        (true, None) => found("NA5TR1, version 5, revision 1".into()),
        (true, Some(fault)) => {
            found(format!("NA5TR1, restarted {} times; last time {fault}", status.radio_faults)).warn(POWER)
        }
        (false, Some(fault)) if matches!(status.radio_fault, Some(RadioFault::WrongIdentity { .. })) => {
            found(fault).fail(
                "check that the radio module is seated, and that nothing is wired to PB1-PB3, PD5 or PD6",
            )
        }
        (false, fault) => found(fault.unwrap_or("it does not finish starting".into())).fail(POWER),
    }
}

pub fn calibration(status: &Status) -> Finding {
    let found =
        |filter: String| Finding::ok("calibration", format!("oscillator tuned, chirp filter {filter}"));
    match status.filter_setting {
        Some(setting) => found(format!("at setting {setting} of 0 to 15")),
        None => found("out of its range, and on a fallback".into())
            .warn("reach may be short; check the supply, and try again at room temperature"),
    }
}

pub fn reset(status: &Status) -> Finding {
    let found = |cause: &str| Finding::ok("reset", format!("started {} s ago, {cause}", status.uptime_s));
    match status.reset_cause {
        ResetCause::PowerOn => found("by power-on"),
        ResetCause::External => found("by the reset button or a programmer"),
        ResetCause::Jtag => found("through JTAG"),
        ResetCause::Unknown => found("for an unknown cause"),
        ResetCause::BrownOut => {
            found("by a brown-out").warn("the supply dipped; check it, or fit fresh batteries")
        }
        ResetCause::Watchdog => found("by the watchdog")
            .warn("the firmware stopped; run `nanoloc flash`, and report it as a bug if it happens again"),
    }
}

pub fn settings(settings: &Settings, status: &Status) -> Finding {
    let Settings { address, role, radio, timing, .. } = settings;
    let timing = if *timing == Timing::Fast { " and the fast timing" } else { "" };
    let usual = if *radio == RadioSettings::default() { "the usual" } else { "its own" };
    let finding =
        Finding::ok("settings", format!("node {address}, role {role}, with {usual} radio settings{timing}"));
    if !status.settings_stored || *address == Address::default() {
        Finding::ok("settings", "the node has not been given an address")
            .warn("store one with `nanoloc config --address 17 --role tag`, or with `nanoloc flash`")
    } else if link::check_ranging(radio).is_err() {
        finding.warn("it cannot range with them; for that, run `nanoloc config --channel 0 --retries 3`")
    } else {
        finding
    }
}

pub fn outdated_offset(settings: &Settings) -> Option<Finding> {
    let notice = Notice::OutdatedOffset { node: settings.address, offset: settings.offsets.fec };
    settings.offsets.fec_is_outdated().then(|| Finding::of_message("offset", &notice.to_string()))
}

pub fn sensor(SensorSearch { idle_high, pins }: SensorSearch) -> Finding {
    let found = |detail: String| Finding::ok("sensor", detail);
    let high: Vec<_> = (0..8).filter(|bit| idle_high >> bit & 1 == 1).map(|bit| format!("PA{bit}")).collect();
    let high = if high.is_empty() { "none".into() } else { high.join(", ") };
    match pins {
        Some(pins) => {
            found(format!("TSL2561 with SDA on PA{} and SCL on PA{}; stored", pins.sda(), pins.scl()))
        }
        None => found(format!("no TSL2561 answers on PORTA; the pins that idle high are {high}"))
            .fail("check that the sensor is fitted, and that nothing else is wired to PORTA"),
    }
}

pub fn peers(peers: &[Peer], own: Address, shared: &[Address]) -> Finding {
    let list: Vec<_> = peers.iter().map(|peer| format!("{} ({})", peer.address, peer.role)).collect();
    let finding = Finding::ok("peers", format!("{} in reach: {}", peers.len(), list.join(", ")));
    if peers.is_empty() {
        Finding::ok("peers", "no other node is in reach").warn(
            "switch on another flashed board nearby, and check both antennas and that `nanoloc config` shows \
             the same radio settings",
        )
    } else if peers.iter().any(|peer| peer.address == own) {
        finding.fail("another board has this one's address; change it with `nanoloc config --address`")
    } else if !shared.is_empty() {
        let shared: Vec<_> = shared.iter().map(Address::to_string).collect();
        finding.fail(&format!(
            "two or more boards have the same address, {}; attach one, and change it with `nanoloc config --address`",
            shared.join(" and ")
        ))
    } else {
        finding
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEALTHY: Status = Status {
        reset_cause: ResetCause::PowerOn,
        uptime_s: 3,
        settings_stored: true,
        radio_ready: true,
        radio_fault: None,
        radio_faults: 0,
        filter_setting: Some(6),
        damaged_frames: 0,
    };

    #[track_caller]
    fn check(finding: Finding, verdict: Verdict, detail: &str) {
        assert_eq!(finding.verdict, verdict, "{finding:?}");
        assert!(finding.detail.contains(detail) && !finding.advice.is_empty(), "{finding:?}");
    }

    #[test]
    fn each_radio_fault_is_named_and_fails_only_while_it_lasts() {
        for (fault, detail) in [
            (RadioFault::WrongIdentity { version: 0xFF, revision: 0xFF }, "nothing answers"),
            (RadioFault::WrongIdentity { version: 4, revision: 2 }, "version 4, revision 2"),
            (RadioFault::NoTuning, "tuning"),
        ] {
            let recovered = Status { radio_fault: Some(fault), radio_faults: 1, ..HEALTHY };
            check(radio(&recovered), Verdict::Warning, detail);
            check(radio(&Status { radio_ready: false, ..recovered }), Verdict::Failed, detail);
        }
    }

    #[test]
    fn lesser_troubles_warn() {
        check(calibration(&Status { filter_setting: None, ..HEALTHY }), Verdict::Warning, "fallback");
        check(reset(&Status { reset_cause: ResetCause::Watchdog, ..HEALTHY }), Verdict::Warning, "watchdog");
        check(reset(&Status { reset_cause: ResetCause::BrownOut, ..HEALTHY }), Verdict::Warning, "brown-out");
        check(settings(&Settings::default(), &HEALTHY), Verdict::Warning, "address");
    }

    #[test]
    fn a_search_in_vain_names_the_pins_that_idle_high() {
        check(sensor(SensorSearch { idle_high: 0b1000_0101, pins: None }), Verdict::Failed, "PA0, PA2, PA7");
        check(sensor(SensorSearch { idle_high: 0, pins: None }), Verdict::Failed, "none");
    }
}
