//! Endpoints against each other, over an air that loses, repeats and reorders frames.

use std::time::Duration;

use na5tr1::{Flags, FrameKind, Header};
use nanoloc_protocol::Address;
use nanoloc_protocol::air::{self, Message};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::endpoint::{SEGMENT_BYTES, message_in, widen};
use super::*;

const TICK: Duration = Duration::from_millis(12);
const TIMEOUT: Duration = Duration::from_secs(10);
const EVERYONE: Address = Address::BROADCAST;

fn node(number: u32) -> Address {
    number.into()
}

fn options(peer: Address, seed: u64) -> Options {
    Options { peer, listen_only: false, patience: TIMEOUT, seed }
}

fn random_bytes(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    ChaCha8Rng::seed_from_u64(seed).fill_bytes(&mut bytes);
    bytes
}

/// A pipe with its input and its output.
struct Host {
    pipe: Pipe,
    input: Vec<u8>,
    output: Vec<u8>,
    reading: bool,
    left: bool,
}

impl Host {
    fn with(options: Options, input: &[u8]) -> Self {
        let pipe = Pipe::new(Duration::ZERO, &options);
        Self { pipe, input: input.to_vec(), output: Vec::new(), reading: true, left: false }
    }

    fn sender(to: Address, input: &[u8]) -> Self {
        Self::with(options(to, input.len() as u64), input)
    }

    fn listener(seed: u64) -> Self {
        Self::with(Options { listen_only: true, ..options(EVERYONE, seed) }, b"")
    }

    fn completed(&self) -> Vec<Address> {
        self.pipe.transfer().deliveries.iter().filter(|d| d.complete).map(|d| d.peer).collect()
    }
}

impl Endpoint for Host {
    fn receive(&mut self, now: Duration, header: &Header, payload: &[u8]) {
        if !self.left {
            self.pipe.receive(now, header, payload);
        }
    }

    fn transmit(&mut self, now: Duration) -> Option<Packet> {
        if self.pipe.wants_input() {
            let chunk: Vec<u8> = self.input.drain(..self.input.len().min(1000)).collect();
            if chunk.is_empty() { self.pipe.close() } else { self.pipe.push(&chunk) }
        }
        if self.reading {
            self.output.extend(self.pipe.take_output().unwrap_or_default());
            self.pipe.written();
        }
        self.left |= self.pipe.is_over(now);
        if self.left { None } else { self.pipe.transmit(now) }
    }
}

struct Air {
    now: Duration,
    loss: f64,
    random: ChaCha8Rng,
    /// Frames that come again later.
    echoes: Vec<(Header, Vec<u8>)>,
    /// Every frame for which this holds is lost.
    jam: Box<dyn FnMut(&Message) -> bool>,
}

impl Air {
    fn new(loss: f64, seed: u64) -> Self {
        let random = ChaCha8Rng::seed_from_u64(seed);
        Self { now: Duration::ZERO, loss, random, echoes: Vec::new(), jam: Box::new(|_| false) }
    }

    /// The endpoints are nodes 1, 2 and so on.
    fn run(&mut self, seconds: u64, endpoints: &mut [&mut dyn Endpoint]) {
        let end = self.now + Duration::from_secs(seconds);
        while self.now < end {
            self.now += TICK;
            let mut frames = std::mem::take(&mut self.echoes);
            for (source, endpoint) in (1..).zip(endpoints.iter_mut()) {
                let Some(Packet { to, payload }) = endpoint.transmit(self.now) else { continue };
                let header = Header {
                    flags: air::MESSAGE,
                    source: node(source),
                    destination: to,
                    ..Header::default()
                };
                if self.random.random_bool(self.loss) {
                    self.echoes.push((header, payload.clone()));
                }
                frames.insert(0, (header, payload));
            }
            frames.retain(|(header, payload)| !(self.jam)(&message_in(header, payload).unwrap()));
            for (header, payload) in frames {
                for (address, endpoint) in (1..).map(node).zip(endpoints.iter_mut()) {
                    let addressed =
                        [address, EVERYONE].contains(&header.destination) && header.source != address;
                    if addressed && !self.random.random_bool(self.loss) {
                        endpoint.receive(self.now, &header, &payload);
                    }
                }
            }
        }
    }
}

fn heard(from: u32, text: &str) -> Event {
    Event::Heard { from: node(from), text: text.into() }
}

#[test]
fn a_slow_reader_holds_the_sender_back_for_longer_than_its_timeout() {
    let data = random_bytes(30_000, 1);
    let (mut sender, mut listener, mut air) =
        (Host::sender(node(2), &data), Host::listener(2), Air::new(0.1, 3));
    listener.reading = false;
    air.run(60, &mut [&mut sender, &mut listener]);
    assert!(!sender.left && sender.input.len() > 15_000);

    listener.reading = true;
    air.run(60, &mut [&mut sender, &mut listener]);
    assert_eq!((sender.completed(), listener.output), (vec![node(2)], data));
}

#[test]
fn the_sender_stays_until_the_last_byte_is_written_out() {
    let (mut sender, mut listener) = (Host::sender(node(2), b"short"), Host::listener(2));
    listener.reading = false;
    Air::new(0.0, 0).run(30, &mut [&mut sender, &mut listener]);
    assert!(!sender.left && !listener.left && sender.completed().is_empty());
}

#[test]
fn lost_final_acknowledgements_are_made_up_for() {
    let (mut sender, mut listener, mut air) =
        (Host::sender(node(2), b"once"), Host::listener(2), Air::new(0.0, 0));
    let mut lost = 0;
    air.jam = Box::new(move |message| {
        lost += u32::from(matches!(message, Message::StreamAck { finished: true, .. }));
        (1..30).contains(&lost) && matches!(message, Message::StreamAck { .. })
    });
    air.run(20, &mut [&mut sender, &mut listener]);
    assert_eq!(
        (sender.completed(), &listener.output[..], listener.left),
        (vec![node(2)], &b"once"[..], true)
    );
}

#[test]
fn both_ends_give_up_when_the_link_dies() {
    let (mut sender, mut listener) = (Host::sender(node(2), &[7; 50_000]), Host::listener(2));
    let mut air = Air::new(0.0, 0);
    air.run(1, &mut [&mut sender, &mut listener]);
    air.loss = 1.0;
    air.run(11, &mut [&mut sender, &mut listener]);
    assert!(sender.left && listener.left && sender.completed().is_empty());
    assert!(listener.pipe.transfer().arrival.is_some_and(|arrival| arrival.length > 0 && !arrival.complete));
}

#[test]
fn a_listener_that_comes_in_the_middle_takes_nothing() {
    let (mut sender, mut late, mut air) =
        (Host::sender(node(2), &[7; 50_000]), Host::listener(3), Air::new(0.0, 0));
    air.run(1, &mut [&mut sender, &mut Host::listener(2)]);
    air.run(11, &mut [&mut sender, &mut late]);
    assert!(sender.left && sender.completed().is_empty() && late.output.is_empty());
}

#[test]
fn a_second_sender_cannot_mix_into_a_stream() {
    let (mut first, mut second) = (Host::sender(node(2), &[1; 3000]), Host::sender(node(2), &[3; 2000]));
    let (mut listener, mut air) = (Host::listener(2), Air::new(0.0, 0));
    air.run(15, &mut [&mut first, &mut listener, &mut second]);
    assert_eq!(listener.output, [3; 2000]);
    assert!(first.left && first.completed().is_empty() && second.completed() == [node(2)]);
}

#[test]
fn a_stream_to_everyone_reaches_each_listener() {
    let data = random_bytes(5000, 1);
    let (mut sender, mut a, mut b) = (Host::sender(EVERYONE, &data), Host::listener(2), Host::listener(3));
    Air::new(0.2, 4).run(60, &mut [&mut sender, &mut a, &mut b]);
    assert_eq!((sender.completed(), &a.output, &b.output), (vec![node(2), node(3)], &data, &data));
}

#[test]
fn a_stream_to_everyone_ends_when_nobody_listens() {
    let mut sender = Host::sender(EVERYONE, b"anyone?");
    Air::new(0.0, 0).run(11, &mut [&mut sender]);
    assert!(sender.left && sender.pipe.transfer().deliveries.is_empty());
}

#[test]
fn offsets_wrap_at_4_gib() {
    assert_eq!(widen(5, (1 << 32) - 3), Some((1 << 32) + 5));
    assert_eq!(widen(u32::MAX, (1 << 32) + 3), Some((1 << 32) - 1));
    assert_eq!(widen(u32::MAX, 3), None);
}

#[test]
fn chat_lines_come_once_and_in_order() {
    for peer in [node(2), EVERYONE] {
        let (mut a, mut b) = (Chat::new(&options(peer, 1)), Chat::new(&options(node(1), 2)));
        let lines: Vec<String> = (0..20).map(|number| format!("line {}", number / 2)).collect();
        lines.iter().for_each(|line| a.say(line));
        Air::new(0.2, 5).run(60, &mut [&mut a, &mut b]);
        assert_eq!(b.take_events(), lines.iter().map(|line| heard(1, line)).collect::<Vec<_>>());
        assert_eq!(a.take_events(), []);
    }
}

#[test]
fn a_long_line_is_broken_between_characters() {
    let (mut a, mut b) = (Chat::new(&options(node(2), 1)), Chat::new(&options(node(1), 2)));
    a.say(&format!("so {}", "é".repeat(70)));
    Air::new(0.0, 0).run(2, &mut [&mut a, &mut b]);
    assert_eq!(b.take_events(), [heard(1, "so "), heard(1, &"é".repeat(62)), heard(1, &"é".repeat(8))]);
}

#[test]
fn a_line_that_nobody_sees_is_marked() {
    let mut chat = Chat::new(&options(node(2), 1));
    chat.say("hello?");
    Air::new(0.0, 0).run(5, &mut [&mut chat]);
    assert_eq!(chat.take_events(), [Event::Undelivered("hello?".into())]);
}

#[test]
fn a_chat_and_a_pipe_hear_each_other() {
    let (mut chat, mut host) = (Chat::new(&options(node(2), 1)), Host::sender(EVERYONE, b"one\r\ntwo"));
    chat.say("typed");
    Air::new(0.1, 6).run(10, &mut [&mut chat, &mut host]);
    let over = Event::StreamOver(Arrival { peer: node(2), length: 8, complete: true });
    assert_eq!(chat.take_events(), [heard(2, "one"), heard(2, "two"), over]);
    assert_eq!((host.completed(), &host.output[..]), (vec![node(1)], &b"typed\n"[..]));
}

#[test]
fn chat_stays_out_of_a_stream() {
    let (mut sender, mut listener) = (Host::sender(node(2), &[7; 30_000]), Host::listener(2));
    let (mut chat, mut air) = (Chat::new(&options(EVERYONE, 3)), Air::new(0.0, 0));
    air.run(1, &mut [&mut sender, &mut listener]);
    chat.say("hi");
    air.run(10, &mut [&mut sender, &mut listener, &mut chat]);
    assert_eq!(listener.output, [7; 30_000]);
    assert_eq!(listener.pipe.take_asides(), [(node(3), b"hi".to_vec())]);
}

#[test]
fn a_chat_shows_the_vendors_plain_frames() {
    let mut chat = Chat::new(&options(EVERYONE, 1));
    let header = Header { kind: FrameKind::Data, flags: Flags::DATA, source: node(9), ..Header::default() };
    chat.receive(Duration::ZERO, &header, b"hello\r\n");
    assert_eq!(chat.take_events(), [heard(9, "hello")]);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn streams_cross_both_ways_at_once(
        lengths in (0..3000usize, prop_oneof![0..3usize, 0..3000usize]), loss in 0.0..0.4, seed: u64,
    ) {
        let (there, back) = (random_bytes(lengths.0, seed), random_bytes(lengths.1, !seed));
        let (mut a, mut b) = (Host::with(options(node(2), seed), &there), Host::with(options(node(1), !seed), &back));
        Air::new(loss, seed).run(30, &mut [&mut a, &mut b]);
        prop_assert!(a.left && b.left);
        prop_assert!(there.is_empty() || a.completed() == [node(2)]);
        prop_assert!(back.is_empty() || b.completed() == [node(1)]);
        prop_assert_eq!((a.output, b.output), (back, there));
    }

    #[test]
    fn senseless_pieces_and_receipts_do_no_harm(
        frames in prop::collection::vec((any::<bool>(), 0..600u32, any::<bool>(), 0..=SEGMENT_BYTES), 0..60),
    ) {
        let (mut host, mut chat) = (Host::sender(node(2), &[7; 500]), Chat::new(&options(node(2), 1)));
        let header = Header { flags: air::MESSAGE, source: node(2), ..Header::default() };
        let first = host.transmit(Duration::ZERO).unwrap();
        let Some(Message::Stream { session, .. }) = message_in(&header, &first.payload) else { panic!() };
        for (tick, (is_piece, offset, flag, size)) in (0..).zip(frames) {
            let offset = offset.saturating_sub(200);
            let message = match is_piece {
                true => Message::Stream { session, offset, last: flag, data: &[0; SEGMENT_BYTES][..size] },
                false => Message::StreamAck { session, offset, window: 4 * size as u16, finished: flag },
            };
            for endpoint in [&mut host as &mut dyn Endpoint, &mut chat] {
                endpoint.receive(TICK * tick, &header, &Packet::new(node(1), &message).payload);
                endpoint.transmit(TICK * tick);
            }
        }
        prop_assert!(host.pipe.transfer().deliveries[0].taken <= 500);
    }
}
