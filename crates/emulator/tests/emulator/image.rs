//! The committed image, in what only a test with its hands on the board can see.

use std::time::Duration;

use nanoloc_emulator::{Emulator, Fault, Host, Program};
use nanoloc_flash::{Image, Memory, hex};
use nanoloc_protocol::link::{Baud, Command, Decoder, Record, Reply, ResetCause, Status};
use nanoloc_protocol::{Address, Role, Settings, Wire};
use nanoloc_sim::air::Frame;
use nanoloc_sim::radio::Failure;
use nanoloc_sim::setup::SENSOR_PINS;

use crate::support::{NODE, ONE_NODE, millis, site};

const PEER: Address = Address([2, 0, 0, 0, 0, 0]);
const RAM_BUDGET: usize = 3328;

/// Two started nodes 10 m apart. It checks, when dropped, that neither went wrong or used too much RAM.
struct Pair(Emulator);

impl Pair {
    fn new(role: &str, peer_role: &str) -> Self {
        let text = format!(
            "[air]\n[[node]]\naddress = 1\nrole = \"{role}\"\npeer = 2\nposition = [0, 0]\n\
             [[node]]\naddress = 2\nrole = \"{peer_role}\"\nposition = [10, 0]\n"
        );
        let mut emulator = Emulator::new(&site(&text), 0, &Program::committed());
        emulator.run_for(millis(100));
        Self(emulator)
    }

    fn connect(&mut self) -> Host {
        Host::connect(&mut self.0, NODE).unwrap()
    }

    fn status(&mut self) -> Status {
        let Ok(Reply::Status { status }) = self.connect().request(&mut self.0, Command::Status) else {
            panic!("no status")
        };
        status
    }

    fn settings(&mut self) -> Settings {
        let reply = self.connect().request(&mut self.0, Command::ReadSettings);
        let Ok(Reply::Settings { settings }) = reply else { panic!("{reply:?}") };
        settings
    }

    /// Every LED of a node that is lit at some time in the next `time` milliseconds.
    fn lit_within(&mut self, node: Address, time: u64) -> u8 {
        (0..time / 10).fold(0, |lit, _| {
            self.0.run_for(millis(10));
            lit | self.0[node].leds()
        })
    }

    /// Types at a node's console, and returns what it prints in the next second.
    fn console(&mut self, node: Address, keys: &str) -> String {
        self.0[node].send_serial(keys.as_bytes());
        self.0.run_for(millis(1000));
        String::from_utf8_lossy(&self.0[node].take_serial()).into_owned()
    }
}

impl Drop for Pair {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            assert_eq!(self.0.take_incidents(), []);
            for ram in self.0.boards().iter().map(|board| board.ram_use()) {
                assert!(ram.total() <= RAM_BUDGET, "{ram:?}");
            }
        }
    }
}

#[track_caller]
fn assert_shows(screen: &str, expected: &str) {
    assert!(screen.contains(expected), "no {expected:?} in {screen:?}");
}

#[test]
fn the_clock_keeps_time_across_its_wrap() {
    let mut pair = Pair::new("base", "anchor");
    let mut host = pair.connect();
    let mut readings = Vec::new();
    for _ in 0..300 {
        let Ok(Reply::Clock { now }) = host.request(&mut pair.0, Command::KeepAlive) else {
            panic!("no clock")
        };
        readings.push((now, pair.0.now()));
        pair.0.run_for(millis(11));
    }
    let (first_reading, first_time) = readings[0];
    assert!(readings.iter().any(|(reading, _)| reading.0 < first_reading.0), "the clock did not wrap");
    for (reading, time) in readings {
        // The host looks at its port every millisecond.
        assert!(u128::from(reading.since(first_reading).0).abs_diff((time - first_time).as_micros()) < 2000);
    }
    assert_eq!(pair.status().uptime_s, pair.0.now().elapsed().as_secs() as u32);
}

#[test]
fn an_idle_node_sleeps_and_shows_its_heartbeat() {
    let mut pair = Pair::new("anchor", "anchor");
    pair.0[NODE].start_profile();
    assert_eq!(pair.lit_within(NODE, 3000), 0x80);
    let profile = pair.0[NODE].profile().unwrap();
    assert!(profile.asleep() > 10 * profile.awake(), "{} cycles awake", profile.awake());
    assert_eq!(pair.status().reset_cause, ResetCause::PowerOn);
}

#[test]
fn a_power_cut_while_storing_leaves_the_old_settings_or_the_new() {
    let mut outcomes = Vec::new();
    for cut_after in (5..700).step_by(45) {
        let mut pair = Pair::new("base", "anchor");
        let old = pair.settings();
        let new = Settings::new(Address::from(77), Role::Tag);
        pair.0.switch_power(NODE, millis(cut_after), false);
        // A command that the cut leaves unanswered fails, which is what is being tried.
        _ = pair.connect().request(&mut pair.0, Command::WriteSettings { settings: new });
        pair.0.run_for(millis(cut_after));
        pair.0.switch_power(NODE, millis(0), true);
        let found = pair.settings();
        assert!(found == old || found == new, "after {cut_after} ms: {found:?}");
        outcomes.push(found == new);
    }
    assert!(outcomes.is_sorted() && outcomes.contains(&false) && outcomes.contains(&true), "{outcomes:?}");
}

#[test]
fn the_longest_command_arrives_whole_at_every_speed() {
    let initiators: Vec<_> = (1..=32).map(|number| Address([number; 6])).collect();
    let mut pair = Pair::new("base", "anchor");
    let mut host = pair.connect();
    for baud in Baud::ALL {
        host.set_baud(&mut pair.0, baud).unwrap();
        // Long enough to meet several readings of the light sensor.
        for _ in 0..150 {
            host.request(&mut pair.0, Command::SetAskers { askers: initiators[..].into() }).unwrap();
        }
    }
    host.request(&mut pair.0, Command::Release).unwrap();
    pair.0.run_for(millis(1));
    assert_eq!(host.lost_records(), 0);
    assert_eq!(pair.status().damaged_frames, 0);
}

#[test]
fn a_node_goes_back_to_115200_baud_when_its_host_does_not_follow() {
    let mut pair = Pair::new("base", "anchor");
    let mut host = pair.connect();
    host.request(&mut pair.0, Command::SetBaud { baud: Baud::B460800 }).unwrap();
    let changed = pair.0.now();
    host.request(&mut pair.0, Command::KeepAlive).unwrap();
    assert!(pair.0.now() - changed > millis(400), "the speed never changed");
}

#[test]
fn a_radio_that_stops_answering_is_reset_and_comes_back() {
    for failure in [Failure::Stalled, Failure::Hung] {
        let mut pair = Pair::new("base", "anchor");
        let (radio, now) = (pair.0[NODE].radio(), pair.0.now());
        pair.0.air().set_failure(radio, now, Some(failure));
        pair.0.run_for(millis(8000));
        let status = pair.status();
        assert!(status.radio_ready && status.radio_faults == 1, "{failure:?}: {status:?}");
        assert!(pair.0.air().radio(radio).is_listening());
    }
}

#[test]
fn the_sensor_is_found_and_the_node_says_when_it_has_restarted() {
    let mut pair = Pair::new("base", "anchor");
    let mut host = pair.connect();
    let reply = host.request(&mut pair.0, Command::FindSensor).unwrap();
    assert!(matches!(reply, Reply::Sensor { pins: Some(SENSOR_PINS), .. }), "{reply:?}");

    pair.0.switch_power(NODE, millis(1), false);
    pair.0.switch_power(NODE, millis(2), true);
    let started =
        |record: Record<'_>| if let Record::Started { cause } = record { Some(cause) } else { None };
    assert_eq!(host.wait_for(&mut pair.0, millis(100), started), Some(ResetCause::PowerOn));
}

#[test]
fn the_watchdog_restarts_an_image_that_hangs_and_the_node_says_so() {
    const ENABLE_AND_SLEEP: [u8; 4] = [0x78, 0x94, 0x88, 0x95];
    const ENABLE_AND_HANG: [u8; 4] = [0x78, 0x94, 0xFF, 0xCF];
    let mut flash = Program::committed().flash().to_vec();
    let place = flash.windows(4).position(|code| code == ENABLE_AND_SLEEP).unwrap();
    flash[place..][..4].copy_from_slice(&ENABLE_AND_HANG);
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, hex::to_text(&Image::from_bytes(Memory::Flash, &flash))).unwrap();

    let mut emulator = Emulator::new(&site(ONE_NODE), 0, &Program::load(file.path()).unwrap());
    emulator.run_for(millis(1500));
    let incidents = emulator.take_incidents();
    assert!(
        matches!(&incidents[..], [only] if only.fault == Fault::WatchdogReset(place as u32 + 2)),
        "{incidents:?}"
    );

    let mut decoder = Decoder::new();
    let causes = emulator[NODE].take_serial().into_iter().filter_map(|byte| {
        match Wire::parse(decoder.push(byte)?.ok()?)? {
            (0u8, Record::Started { cause }) => Some(cause),
            _ => None,
        }
    });
    assert_eq!(causes.collect::<Vec<_>>(), [ResetCause::PowerOn, ResetCause::Watchdog]);
}

#[test]
fn a_pinger_shows_replies_and_their_absence_and_pauses_on_a_key() {
    let (reply, no_reply, paused) = (0x01, 0x02, 0x04);
    let mut pair = Pair::new("pinger", "anchor");
    assert_eq!(pair.lit_within(NODE, 2000) & 0x0F, reply);

    pair.0.switch_power(PEER, millis(0), false);
    pair.0.run_for(millis(600));
    assert_eq!(pair.lit_within(NODE, 2000) & 0x0F, no_reply);

    pair.0[NODE].set_keys(1);
    pair.0.run_for(millis(600));
    assert_eq!(pair.lit_within(NODE, 2000) & 0x0F, paused);
}

#[test]
fn a_switch_lights_its_lamp_from_its_keys_and_in_the_dark() {
    let mut pair = Pair::new("switch", "lamp");
    for (keys, lux, lamp) in [(0, 300.0, 0), (1, 300.0, 1), (6, 300.0, 6), (0, 2.0, 0xF8), (0, 300.0, 0)] {
        pair.0[NODE].set_keys(keys);
        pair.0[NODE].sensor().set_lux(lux);
        pair.0.run_for(millis(1500));
        assert_eq!(pair.0[PEER].leds(), lamp, "with keys {keys} at {lux} lux");
    }
}

#[test]
fn the_console_shows_and_stores_settings() {
    let mut pair = Pair::new("base", "anchor");
    assert_shows(&pair.console(NODE, "\r"), "nanoloc> ");
    assert_shows(&pair.console(NODE, "help\r"), "range ADDRESS");
    assert_shows(&pair.console(NODE, "set role tag\r"), "stored");
    assert_shows(&pair.console(NODE, "set channel 9\r"), "Bad value");
    assert_shows(&pair.console(NODE, "show\r"), " tag\r\n");
    assert_shows(&pair.console(NODE, &format!("{}\r", "x".repeat(300))), "No such command");
    assert_eq!(pair.settings().role, Role::Tag, "a host takes over from the console");
}

#[test]
fn the_console_ranges_chats_and_sniffs() {
    let mut pair = Pair::new("base", "anchor");
    pair.console(NODE, "\r");
    pair.console(PEER, "\r");
    for mode in ["3w-a", "3w-b", "2w-pp"] {
        let screen = pair.console(NODE, &format!("range 2 {mode}\r"));
        let distances: Vec<f64> =
            screen.split_whitespace().filter(|word| word.contains('.')).flat_map(str::parse).collect();
        assert!(
            distances.len() >= 3 && distances.iter().all(|metres| (metres - 10.0).abs() <= 0.05),
            "{screen}"
        );
        assert_shows(&pair.console(NODE, " "), "nanoloc> ");
    }

    pair.console(PEER, "chat\r");
    pair.console(NODE, "chat 2\rgood morning\r");
    assert_shows(&pair.console(PEER, ""), "good morning");

    pair.console(PEER, "\x1b");
    // The arrow key must leave nothing on the line.
    assert_shows(&pair.console(PEER, "\x1b[Asniff\r"), "Listening");
    pair.console(NODE, "AB\r");
    assert_shows(&pair.console(PEER, ""), "4142");
}

#[test]
fn how_time_is_sliced_changes_nothing() {
    let run = |slice_micros: u64| {
        let mut pair = Pair::new("base", "anchor");
        pair.0.air().conditions_mut().loss = 0.1;
        pair.console(NODE, "\r");
        pair.0[NODE].send_serial(b"range 2\r");
        pair.0[PEER].start_trace();
        let (start, time) = (pair.0.now(), 600_000);
        for micros in (0..=time).step_by(slice_micros as usize) {
            pair.0.run_until(start + std::time::Duration::from_micros(micros));
        }
        (pair.0[PEER].trace().to_vec(), pair.0[NODE].take_serial())
    };
    let (in_lock_step, at_once) = (run(1), run(600_000));
    assert!(in_lock_step.0.len() > 100);
    assert!(in_lock_step == at_once);
}

/// Two readings of the clock compare wrongly once they are 36 minutes apart.
#[test]
fn a_node_that_has_been_idle_for_half_a_turn_of_its_clock_works_at_once() {
    let mut pair = Pair::new("base", "anchor");
    pair.console(NODE, "\r");
    for idle_minutes in [0, 37] {
        pair.0.run_for(millis(idle_minutes * 60_000));
        assert_shows(&pair.console(NODE, "range 2\r"), ".0");
        pair.console(NODE, " ");
    }
    assert_eq!(pair.status().uptime_s, pair.0.now().elapsed().as_secs() as u32);
}

#[test]
fn a_sniffer_that_misses_long_frames_says_for_how_long_it_was_deaf() {
    const FRAMES: u32 = 500;
    let mut pair = Pair::new("base", "anchor");
    let mut host = pair.connect();
    host.request(&mut pair.0, Command::Sniff { snap: u8::MAX }).unwrap();
    let (start, radio) = (pair.0.now() + millis(20), pair.0[NODE].radio());
    for number in 0..FRAMES {
        let frame = Frame::data([3, 0, 0, 0, 0, 0], [4, 0, 0, 0, 0, 0], &[number as u8; 128]);
        pair.0.air().inject(radio, start + Duration::from_micros(1620) * number, frame);
    }
    let (mut known, mut deaf_us) = (0, 0);
    host.listen(&mut pair.0, millis(1200), |record| match record {
        Record::Frame { .. } => known += 1,
        Record::Dropped { count } => known += u32::from(count),
        Record::Deaf { at_most, .. } => deaf_us += at_most.0,
        _ => {}
    });
    let (missed, deaf) =
        (1.0 - f64::from(known) / f64::from(FRAMES), f64::from(deaf_us) / f64::from(1620 * FRAMES));
    println!("missed {missed:.3} of the frames, and was deaf for at most {deaf:.3} of the time");
    assert!(missed > 0.0 && missed <= deaf && deaf < 0.5, "{missed} {deaf}");
}
