//! The client against the real firmware, in simulated time.

use std::io;
use std::time::Duration;

use nanoloc::na5tr1::{LogicalChannel, Power};
use nanoloc::protocol::air::Audience;
use nanoloc::protocol::link::{Baud, Command, ResetCause};
use nanoloc::protocol::{Address, Instant, RadioSettings, Role, Settings};
use nanoloc::sim::Simulation;
use nanoloc::simulated::Simulated;
use nanoloc_link::{Client, Error, Notice, Plan, Ranging, Round, Transport};

use super::{ROW, addresses, attach, gather, simulated};

fn range_to_two(mut client: Client, reconnects: bool) -> Ranging {
    client.set_reconnect(reconnects);
    Ranging::start(client, Plan::measuring(addresses([1]), addresses([2]))).unwrap()
}

fn on_channel(number: u8) -> RadioSettings {
    let mut radio = RadioSettings::default();
    radio.set_channel(LogicalChannel::new(number).unwrap());
    radio
}

/// Checks that the stream runs, and that its time is the simulation's.
#[track_caller]
fn assert_on_time(rounds: &[Round], simulation: &Simulation) {
    assert!(rounds.is_sorted_by(|a, b| a.time < b.time));
    let last = rounds.last().expect("there are rounds");
    let behind = simulation.now().as_secs_f64() - last.time.seconds();
    assert!((-0.02..0.15).contains(&behind), "{behind} s behind");
    assert!(last.ranges[0].1.is_ok(), "{last:?}");
}

#[test]
fn time_runs_evenly_through_the_wrap_of_the_nodes_counter() {
    let port = simulated(ROW, 1);
    port.simulation().first_board().reset_with_clock(Instant(u32::MAX - 1_000_000));
    let (rounds, notices) = gather(&mut range_to_two(Client::open(port).unwrap(), false), 2.0);
    assert_eq!(notices, []);
    assert!(rounds.len() >= 19);
    for pair in rounds[1..].windows(2) {
        assert!((pair[1].time.seconds() - pair[0].time.seconds() - 0.1).abs() < 0.02, "{pair:?}");
    }
}

#[test]
fn a_stalled_host_resumes_at_its_speed_and_on_its_radio_settings() {
    let (mut client, simulation) = attach(ROW);
    client.set_baud(Baud::B460800).unwrap();
    let radio = RadioSettings { fec: true, ..RadioSettings::default() };
    assert_eq!(client.tune(radio, &addresses([2])).unwrap(), []);
    let mut ranging = range_to_two(client, false);
    for stall_s in [2.7, 3.1, 20.0] {
        gather(&mut ranging, 0.5);
        simulation.run_for(Duration::from_secs_f64(stall_s));
        let (rounds, notices) = gather(&mut ranging, 2.0);
        assert!(matches!(notices[..], [Notice::Paused { .. }]), "{stall_s} s: {notices:?}");
        assert_on_time(&rounds, &simulation);
    }
}

#[test]
fn a_reset_is_told_and_the_job_goes_on() {
    let (client, simulation) = attach(ROW);
    let mut ranging = range_to_two(client, true);
    let (before, _) = gather(&mut ranging, 1.0);
    simulation.first_board().reset();
    let (after, notices) = gather(&mut ranging, 1.0);
    assert!(
        matches!(notices[..], [Notice::Reset(ResetCause::External), Notice::Reconnected { .. }]),
        "{notices:?}"
    );
    assert_on_time(&[before, after].concat(), &simulation);
    assert_eq!(ranging.client().losses().missed, 0);
}

#[test]
fn a_reset_at_a_higher_speed_is_survived_too() {
    let (mut client, simulation) = attach(ROW);
    client.set_baud(Baud::B230400).unwrap();
    let mut ranging = range_to_two(client, true);
    simulation.first_board().reset();
    let (rounds, notices) = gather(&mut ranging, 5.0);
    assert!(!notices.is_empty());
    assert_on_time(&rounds, &simulation);
}

#[test]
fn a_board_without_power_is_waited_for() {
    let (client, simulation) = attach(ROW);
    let mut ranging = range_to_two(client, true);
    simulation.first_board().set_powered(false);
    let (_, notices) = gather(&mut ranging, 30.0);
    assert!(matches!(notices[..], [Notice::Lost { .. }]), "{notices:?}");
    ranging.set_responders(&addresses([3])).expect("a change waits for the board");
    simulation.first_board().set_powered(true);
    let (rounds, notices) = gather(&mut ranging, 2.0);
    assert!(matches!(notices[..], [Notice::Reconnected { gap }] if gap.as_secs() == 30), "{notices:?}");
    assert_on_time(&rounds, &simulation);
    assert_eq!(rounds[0].ranges[0].0, Address::from(3));
}

#[test]
fn without_reconnection_a_reset_is_an_error() {
    let (client, simulation) = attach(ROW);
    let mut ranging = range_to_two(client, false);
    simulation.first_board().reset();
    assert!(matches!(ranging.find_map(Result::err), Some(Error::Reset { .. })));
    assert_eq!(ranging.next(), None);
}

#[test]
fn a_job_left_by_a_killed_host_is_ended() {
    let port = simulated(ROW, 1);
    let again = port.at(Address::from(1)).unwrap();
    let mut killed = Client::open(port).unwrap();
    killed.set_baud(Baud::B460800).unwrap();
    std::mem::forget(range_to_two(killed, false));
    let mut again = again;
    again.set_baud(115_200).unwrap();
    assert_eq!(Client::open(again).unwrap().poll(Duration::from_secs(1)), Ok(None));
}

/// An adapter that accepts any speed, and stays at 115200 baud.
struct OneSpeed(Simulated);

impl Transport for OneSpeed {
    fn name(&self) -> &str {
        self.0.name()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.0.write(bytes)
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        self.0.read(buffer, timeout)
    }

    fn now(&self) -> Duration {
        self.0.now()
    }

    fn set_baud(&mut self, _: u32) -> io::Result<()> {
        Ok(())
    }
}

#[test]
fn a_speed_that_fails_falls_back() {
    let mut client = Client::open(OneSpeed(simulated(ROW, 1))).unwrap();
    client.set_baud(Baud::B460800).unwrap();
    let (rounds, notices) = gather(&mut range_to_two(client, false), 1.0);
    assert_eq!(notices, [Notice::BaudFailed(Baud::B460800)]);
    assert!(rounds.len() >= 9);
}

#[test]
fn leased_peers_follow_a_sweep_and_go_home_afterwards() {
    let port = simulated(ROW, 1);
    let mut bystander = Client::open(port.at(Address::from(3)).unwrap()).unwrap();
    let mut in_reach =
        || Vec::from_iter(bystander.discover(Audience::Everyone).unwrap().iter().map(|peer| peer.address));
    let mut client = Client::open(port).unwrap();
    for channel in [1, 2, 0, 3] {
        assert_eq!(client.tune(on_channel(channel), &addresses([2])).unwrap(), [], "channel {channel}");
    }
    assert_eq!(in_reach(), []);
    drop(client);
    assert_eq!(in_reach(), addresses([1, 2]));
}

#[test]
fn a_peer_that_is_lost_in_a_sweep_is_named_and_fetched_again() {
    let (mut client, _) = attach(&ROW.replace("[20, 0]", "[200, 0]"));
    let whisper = RadioSettings { power: Power::new(0).unwrap(), ..RadioSettings::default() };
    assert_eq!(client.tune(whisper, &addresses([2, 3])).unwrap(), addresses([3]));
    assert_eq!(client.tune(on_channel(1), &addresses([2, 3])).unwrap(), []);
}

#[test]
fn a_refused_order_is_not_repeated_after_a_reset() {
    let (mut client, simulation) = attach(ROW);
    client.set_reconnect(true);
    let too_many = addresses(100..120);
    assert!(matches!(
        client.request(Command::SetPeers { peers: too_many[..].into() }),
        Err(Error::Refused(_))
    ));
    simulation.first_board().reset();
    while client.poll(Duration::from_secs(1)).unwrap().is_some() {}
    assert!(client.status().is_ok());
}

#[test]
fn two_boards_with_one_address_are_told_from_one_that_repeats_itself() {
    for (seed, loss) in (1..=12).zip([0.0, 0.2, 0.3].into_iter().cycle()) {
        let port = simulated(&ROW.replace("[air]", &format!("[air]\nloss = {loss:?}")), seed);
        let mut other = Client::open(port.at(Address::from(3)).unwrap()).unwrap();
        let mut client = Client::open(port).unwrap();
        assert_eq!(client.shared_addresses().unwrap(), [], "seed {seed}");
        other.store(Settings::new(Address::from(2), Role::Anchor)).unwrap();
        assert_eq!(client.shared_addresses().unwrap(), addresses([2]), "seed {seed}");
    }
}
