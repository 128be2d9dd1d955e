//! Which timing a node uses, leases, and the offset that version 0.1.0 needed with FEC.

use nanoloc_formats::site::Chip;
use nanoloc_protocol::air::Message;
use nanoloc_protocol::link::{Command, Record, Reply};
use nanoloc_protocol::settings::{Offsets, Stored};
use nanoloc_protocol::{Address, Method, Millimetres, RadioSettings, Settings, Timing};
use nanoloc_sim::air::{FrameKind, Sent};
use nanoloc_sim::setup;

use super::quirks::{BASE, TAG};
use super::{Network, millis};

impl Network {
    fn store(&mut self, node: u32, change: impl FnOnce(&mut Settings)) {
        let mut eeprom = self.board(node).eeprom();
        let mut settings = Stored::load(&eeprom).unwrap().settings;
        change(&mut settings);
        settings.store(eeprom.first_chunk_mut().unwrap());
        self.board(node).set_eeprom(&eeprom);
        self.board(node).reset();
        self.host.rounds(millis(100));
    }

    /// The timings of nodes 1 and 2, as shown by how soon each follows its own acknowledgement with a frame.
    fn timings(&mut self) -> [Timing; 2] {
        self.start(1, Method::PingPong);
        self.host.rounds(millis(20));
        self.simulation.with_air(|air| air.take_frames());
        self.expect(20, 5, 10.0);
        let frames = self.simulation.with_air(|air| air.take_frames());
        self.host.request(Command::Stop);
        [BASE, TAG].map(|node| {
            let turns = frames.windows(2).filter(|pair| pair[1].frame.kind == FrameKind::DATA);
            let own = turns.filter(|pair| pair[1].frame.source == node.0 && pair[1].frame.flags == 1);
            let soonest = own.map(|pair| pair[1].start - pair[0].end).min().unwrap();
            if soonest.as_micros() > 100 { Timing::Safe } else { Timing::Fast }
        })
    }
}

#[test]
fn the_timing_is_safe_until_another_is_stored() {
    let mut network = Network::pair_with(Chip::default());
    assert_eq!(network.timings(), [Timing::Safe; 2]);
    network.store(2, |settings| settings.timing = Timing::Fast);
    assert_eq!(network.timings(), [Timing::Safe, Timing::Fast]);
}

#[test]
fn a_timing_for_one_run_ends_with_it_at_both_ends() {
    let mut network = Network::pair_with(Chip::default());
    network.host.request(Command::Tune { radio: RadioSettings::STOCK, hold_peers: true });
    assert_eq!(network.host.request(Command::SetTiming { timing: Timing::Fast }), Some(Reply::Done));
    network.tell_tag(Message::SetTiming { timing: Timing::Fast });
    network.host.rounds(millis(4000));
    assert_eq!(network.timings(), [Timing::Fast; 2]);
    network.host.request(Command::Release);
    network.host.rounds(millis(100));
    assert_eq!(network.timings(), [Timing::Safe; 2]);
}

#[test]
fn a_leased_timing_and_leased_settings_come_in_either_order_and_lapse_together() {
    let radio = RadioSettings {
        carrier_sense: false,
        retries: na5tr1::Retries::new(5).unwrap(),
        ..RadioSettings::STOCK
    };
    let messages = [Message::SetTiming { timing: Timing::Fast }, Message::Retune { radio }];
    for order in [[0, 1], [1, 0]] {
        let mut network = Network::pair_with(Chip::default());
        let tag = network.board(2).radio();
        let retries =
            |network: &Network| network.simulation.with_air(|air| air.radio(tag).register(0x3C) >> 4);
        order.into_iter().for_each(|index| network.tell_tag(messages[index]));
        assert_eq!((network.timings(), retries(&network)), ([Timing::Safe, Timing::Fast], 5));
        network.host.rounds(millis(3100));
        assert_eq!((network.timings(), retries(&network)), ([Timing::Safe; 2], 3));
    }
}

#[test]
fn renewals_reach_every_leased_node_while_a_tag_fills_the_air() {
    let mut network = Network::new(&setup::default_site(), 1);
    network.host.rounds(millis(100));
    network.host.request(Command::Tune { radio: RadioSettings::STOCK, hold_peers: true });
    network.host.range(&[Address::from(17)], &[1, 2, 3, 4].map(Address::from), Method::ThreeWayA);
    let mut frames = Vec::new();
    for _ in 0..50 {
        network.host.rounds(millis(100));
        frames.extend(network.simulation.with_air(|air| air.take_frames()));
    }
    let renewals: Vec<_> = frames.iter().filter(|sent| sent.frame.kind == FrameKind::BROADCAST).collect();
    let overlapping = |renewal: &Sent| {
        frames.iter().filter(|other| other.start < renewal.end && renewal.start < other.end).count() - 1
    };
    let clear = renewals.iter().filter(|renewal| overlapping(renewal) == 0).count();
    assert!(clear >= 6 && clear + 1 >= renewals.len(), "{clear} of {}", renewals.len());
}

#[test]
fn an_outdated_offset_is_kept_and_reported_whenever_it_is_used() {
    let old = Offsets::FEC_CORRECTION;
    for (fec, offset, reported) in [(true, old, true), (true, Millimetres(300), false), (false, old, false)] {
        let mut network = Network::pair_with(Chip::default());
        for node in [1, 2] {
            network.store(node, |settings| (settings.radio.fec, settings.offsets.fec) = (fec, offset));
        }
        for (initiator, peer) in [(BASE, TAG), (TAG, BASE), (BASE, TAG)] {
            network.host.range_for(3, &[initiator], &[peer], Method::ThreeWayA);
            network.expect(100, 3, 10.0 + if fec { offset.metres() } else { 0.0 });
            let warnings = network.host.records(|record| match record {
                Record::OutdatedOffset { node, offset } => Some((node, offset)),
                _ => None,
            });
            assert_eq!(warnings, Vec::from_iter(reported.then_some((initiator, offset))));
        }
    }
}
