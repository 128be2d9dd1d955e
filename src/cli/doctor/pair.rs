//! The checks of `doctor --to`: each bet of the fast timing, and ranging in both timings.

use nanoloc_link::{self as link, Client, check_ranging};
use nanoloc_protocol::{Address, Quirk, Timing};

use super::findings::Finding;
use crate::setup::bets::{self, Outcome, Trial};
use crate::setup::health::SensorSearch;

const SENSOR_BET: &str = "no_sensor_pullups";
const NOT_FOR_TIMING: &str =
    "no timing depends on this, so if the other bets held, `nanoloc config --timing fast` is sound";

pub fn examine(mut client: Client, peer: Address, store: bool, found: &mut Vec<Finding>) -> link::Result<()> {
    if let Some(obstacle) = obstacle(&mut client, peer)? {
        found.push(obstacle);
        return Ok(());
    }
    let (mut client, safe) = Trial::run(client, peer, Timing::Safe)?;
    let reference = ranging("ranging_safe", peer, &safe);
    if !safe.works() {
        found.push(reference.fail(
            "the bets need a peer that answers; check that it is on, near, and has the same radio settings",
        ));
        return Ok(());
    }
    found.push(reference);

    let mut outcomes = Vec::new();
    for &quirk in Quirk::ALL {
        let tally = bets::probe(&mut client, quirk, peer)?;
        let outcome = tally.outcome(if quirk.needs_peer() { safe.success_share() } else { 1.0 });
        outcomes.push(outcome);
        found.push(radio_bet(quirk, tally, outcome));
    }
    let (outcome, finding) = sensor_bet(SensorSearch::run(&mut client)?);
    found.push(finding);

    let (mut client, fast, is_as_good) = Trial::run_fast_against_safe(client, peer)?;
    let finding = ranging("ranging_fast", peer, &fast);
    found.push(if is_as_good {
        finding
    } else {
        finding.warn("this is worse than the safe timing, or another distance; keep both boards on safe")
    });
    let fast_fails = outcomes.contains(&Outcome::Lost) || !is_as_good;
    outcomes.push(outcome);
    found.push(conclude(&mut client, &outcomes, fast_fails, store)?);
    Ok(())
}

fn obstacle(client: &mut Client, peer: Address) -> link::Result<Option<Finding>> {
    let cannot = |why: &str| Finding::ok("bets", format!("not tried: {why}"));
    Ok(if peer == client.address() {
        Some(cannot(&format!("node {peer} is the attached one")).fail("name a second board with --to"))
    } else if !client.has_timings()? {
        Some(cannot("this firmware has no probes").fail("update it with `nanoloc flash`"))
    } else if check_ranging(&client.radio()).is_err() {
        let advice = "run `nanoloc config --channel 0 --retries 3` on both boards";
        Some(cannot("these radio settings cannot range").fail(advice))
    } else {
        None
    })
}

fn ranging(check: &'static str, peer: Address, trial: &Trial) -> Finding {
    let mut detail =
        format!("{} of {} exchanges with node {peer} gave a range", trial.successes(), trial.exchanges);
    if let Some(ranges) = trial.ranges {
        detail += &format!(": {:.2} m", ranges.distance_m);
        detail.extend(ranges.spread_m.map(|spread_m| format!(", spread {spread_m:.2} m")));
        detail.extend(trial.rate().map(|rate| format!(", {rate:.0} a second")));
    }
    Finding::ok(check, detail)
}

fn radio_bet(quirk: Quirk, tally: bets::Tally, outcome: Outcome) -> Finding {
    let [friendly, unfriendly] = answers(quirk);
    let found = |detail: String| Finding::ok(quirk.name(), detail);
    let share = |count: u32| format!("{count} of {} probes", tally.tries());
    match outcome {
        Outcome::Held => found(format!("held: {friendly} ({})", share(tally.absent))),
        Outcome::Lost => found(format!("lost: {unfriendly} ({})", share(tally.present)))
            .warn("keep the safe timing, which allows for it"),
        Outcome::Undecided => found(format!(
            "undecided: {} probes for, {} against and {} with no result",
            tally.absent, tally.present, tally.inconclusive
        ))
        .warn("try again with the boards a few metres apart, and no other traffic"),
    }
}

/// What the chip does without the quirk, and with it.
fn answers(quirk: Quirk) -> [&'static str; 2] {
    match quirk {
        Quirk::SendCutsAck => {
            ["an early send leaves the acknowledgement whole", "an early send cuts the acknowledgement off"]
        }
        Quirk::SendLostInAck => {
            ["a send during an acknowledgement goes out", "a send during an acknowledgement is ignored"]
        }
        Quirk::TimingLostAtSync => {
            ["timing values outlast the next sync word", "timing values clear at the next sync word"]
        }
        Quirk::AckNeedsReceiver => [
            "an acknowledgement is heard with the receiver off",
            "an acknowledgement is heard only with the receiver on",
        ],
        Quirk::ResetDoesNotWake => {
            ["the reset line ends a power-down", "the reset line does not end a power-down"]
        }
        Quirk::NoIdentityBurst => {
            ["version and revision can be read together", "version and revision cannot be read together"]
        }
        Quirk::UndefinedBitsSet => ["undefined bits read as 0", "undefined bits read as 1"],
        Quirk::IrqDead => [
            "the interrupt line follows the radio's events",
            "the interrupt line does not follow the radio's events",
        ],
        _ => ["the radio does not have this quirk", "the radio has this quirk"],
    }
}

fn sensor_bet(search: SensorSearch) -> (Outcome, Finding) {
    let found = |detail| Finding::ok(SENSOR_BET, detail);
    match search.has_pull_ups() {
        Some(true) => (Outcome::Held, found("held: the light sensor's lines have pull-up resistors")),
        Some(false) => (
            Outcome::Lost,
            found("lost: the light sensor's lines rise only through the AVR's pull-ups").warn(NOT_FOR_TIMING),
        ),
        None => (Outcome::Undecided, found("undecided: no light sensor answers").warn(NOT_FOR_TIMING)),
    }
}

/// With `store`, a board that has earned the fast timing gets it, and one on which it fails loses it.
fn conclude(
    client: &mut Client,
    outcomes: &[Outcome],
    fast_fails: bool,
    store: bool,
) -> link::Result<Finding> {
    let held = outcomes.iter().filter(|&&outcome| outcome == Outcome::Held).count();
    let is_earned = held == outcomes.len() && !fast_fails;
    let mut settings = *client.settings();
    let before = settings.timing;
    if store && (is_earned || fast_fails) {
        settings.timing = if is_earned { Timing::Fast } else { Timing::Safe };
    }
    let verb = if settings.timing == before {
        "stays"
    } else {
        client.store(settings)?;
        "is now"
    };
    let detail =
        format!("{held} of {} bets held; the stored timing {verb} {}", outcomes.len(), settings.timing);
    let finding = Finding::ok("timing", detail);
    Ok(match settings.timing {
        Timing::Fast if fast_fails => finding.fail("run `nanoloc config --timing safe`"),
        Timing::Fast if is_earned => {
            finding.suggest("only this board's radio was probed, so do the same on each of the others")
        }
        _ if is_earned => finding.suggest("this board can use the fast timing; add --store to keep it"),
        _ if store => finding.warn("the fast timing is stored only if every bet holds and it ranges as well"),
        _ => finding,
    })
}
