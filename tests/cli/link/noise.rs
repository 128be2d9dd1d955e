//! Seeded properties of the client on a line that damages, loses and invents bytes.

use std::collections::VecDeque;
use std::io;
use std::time::Duration;

use nanoloc::na5tr1::Flags;
use nanoloc::protocol::Address;
use nanoloc::protocol::link::{Command, MAX_FRAME, encode};
use nanoloc::simulated::Simulated;
use nanoloc_link::{Client, Event, Plan, Ranging, Transport};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{ROW, addresses, gather, simulated};

struct Noisy {
    port: Simulated,
    rng: ChaCha8Rng,
    /// The share of bytes that meet a fault, each way.
    faults: f64,
    /// Frames with a good checksum, one to follow each of the node's.
    forged: VecDeque<Vec<u8>>,
}

impl Noisy {
    fn new(port: Simulated, seed: u64, faults: f64) -> Self {
        Self { port, rng: ChaCha8Rng::seed_from_u64(seed), faults, forged: VecDeque::new() }
    }

    fn spoil(&mut self, bytes: &[u8]) -> Vec<u8> {
        let mut out = Vec::new();
        for &byte in bytes {
            match self.rng.random_bool(self.faults).then(|| self.rng.random_range(0..3)) {
                None => out.push(byte),
                Some(0) => out.push(byte ^ 1 << self.rng.random_range(0..8)),
                Some(1) => out.extend([self.rng.random(), byte]),
                Some(_) => {}
            }
        }
        out
    }
}

impl Transport for Noisy {
    fn name(&self) -> &str {
        "a noisy line"
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let bytes = self.spoil(bytes);
        self.port.write(&bytes)
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let room = buffer.len() / 4;
        let count = self.port.read(&mut buffer[..room], timeout)?;
        let mut bytes = self.spoil(&buffer[..count]);
        if bytes.last() == Some(&0) && self.now() > Duration::from_millis(300) {
            bytes.extend(self.forged.pop_front().unwrap_or_default());
        }
        buffer[..bytes.len()].copy_from_slice(&bytes);
        Ok(bytes.len())
    }

    fn now(&self) -> Duration {
        self.port.now()
    }

    fn set_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port.set_baud(rate)
    }
}

fn seeded(cases: u32) -> Config {
    let cases = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(cases);
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// A record number, a tag that exists, and anything after them.
fn forged_record() -> impl Strategy<Value = Vec<u8>> {
    let tag = prop::sample::select(vec![1u8, 2, 3, 4, 0x10, 0x11, 0x12, 0x20, 0x21, 0x22, 0x7F]);
    let body = prop::collection::vec(prop_oneof![0u8..8, any::<u8>()], 0..40);
    (any::<u8>(), tag, body).prop_map(|(number, tag, body)| {
        encode(&(number, (tag, &body[..])), &mut [0; MAX_FRAME]).expect("it fits").to_vec()
    })
}

proptest! {
    #![proptest_config(seeded(16))]

    #[test]
    fn rounds_are_right_or_counted_as_lost(seed: u64, faults in 0.0..0.02) {
        let client = Client::open(Noisy::new(simulated(ROW, seed), seed, faults)).unwrap();
        let mut plan = Plan::measuring(addresses([1]), addresses([2, 3]));
        plan.interval = Duration::from_millis(20);
        let mut ranging = Ranging::start(client, plan).unwrap();
        let (rounds, _) = gather(&mut ranging, 3.0);
        prop_assert!(rounds.len() > 40);
        prop_assert!(rounds.is_sorted_by(|a, b| a.time < b.time));
        for round in &rounds {
            prop_assert_eq!(round.ranges.len(), 2);
            for ((_, outcome), truth) in round.ranges.iter().zip([5.0, 20.0]) {
                prop_assert!(outcome.is_err() || (outcome.unwrap().metres() - truth).abs() < 0.05, "{:?}", round);
            }
        }
        let held = rounds[rounds.len() - 1].time.since(rounds[0].time).as_millis() as u64 / 20;
        prop_assert!(rounds.len() as u64 + ranging.client().losses().missed >= held);
    }

    #[test]
    fn a_command_is_carried_out_exactly_once(seed: u64, faults in 0.0..0.02) {
        let port = simulated(ROW, seed);
        let mut witness = Client::open(port.at(Address::from(2)).unwrap()).unwrap();
        witness.request(Command::Listen).unwrap();
        let mut client = Client::open(Noisy::new(port, seed, faults)).unwrap();
        let mut heard = Vec::new();
        for number in 0..30 {
            client.send(Address::from(2), Flags::DATA, &[number]).unwrap();
            while let Some(event) = witness.poll(Duration::from_millis(20)).unwrap() {
                if let Event::Frame(frame) = event {
                    heard.extend(frame.payload);
                }
            }
        }
        prop_assert_eq!(heard, Vec::from_iter(0..30));
    }

    #[test]
    fn the_stream_outlives_records_that_make_no_sense(forged in prop::collection::vec(forged_record(), 1..30)) {
        let mut line = Noisy::new(simulated(ROW, 1), 1, 0.0);
        line.forged = forged.into();
        let mut client = Client::open(line).unwrap();
        client.set_reconnect(true);
        let mut ranging = Ranging::start(client, Plan::measuring(addresses([1]), addresses([2]))).unwrap();
        gather(&mut ranging, 8.0);
        let (rounds, notices) = gather(&mut ranging, 1.0);
        prop_assert_eq!(notices, []);
        prop_assert!(rounds.len() >= 9);
        // A stamp is refused only if it is more than ten seconds out.
        let error_s = rounds[0].time.seconds() + 1.0 - ranging.client().now().as_secs_f64();
        prop_assert!(error_s.abs() < 10.5, "time is out by {} s", error_s);
    }
}
