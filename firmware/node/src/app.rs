//! The dispatcher: it hands each radio event, command and air message to its part, and what that part returns to
//! the next. It is the only module that knows them all, and it has no state of its own but what the host has it doing, and the tick.

use na5tr1::{Config, Confirm, Error, Event, FrameKind, MAX_PAYLOAD, Port, Radio, Refused, Retries};
use nanoloc_protocol::air::{self, Audience, Message};
use nanoloc_protocol::link::{self, Command, Identity, RangeJob, Record, Refusal, Reply, Status};
use nanoloc_protocol::{Address, Instant, Micros, Role, Wire};

use crate::air::{
    Deafness, Delivery, Discovery, EnergySurvey, Outbox, Purpose, RadioHealth, RadioLease, ThroughputCounter,
    ThroughputSender,
};
use crate::alarm::{Alarm, TICK};
use crate::board::Board;
use crate::host::{Action, Admission, FIRMWARE_VERSION, Host, Input, Timeout};
use crate::random::Random;
use crate::ranging::{Progress, Ranging, Turn};
use crate::services::{Indication, Panel, Sensor, Standalone, Store, Uptime};

/// About the time that the serial line takes for a short record.
const LINE_WAIT: Micros = Micros(300);

/// What the host, or the console, has the node doing.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Job {
    None,
    Range,
    Sniff { snap: u8 },
    ThroughputTest,
}

#[repr(C)]
pub struct App<B, P> {
    started: bool,
    next_tick: Instant,
    job: Job,
    /// The slow command is a probe.
    probing: bool,
    alarm: Alarm,
    random: Random,
    board: B,
    radio: Radio<P>,
    host: Host,
    ranging: Ranging,

    // For the air.
    outbox: Outbox,
    lease: RadioLease,
    discovery: Discovery,
    throughput: ThroughputSender,
    counter: ThroughputCounter,
    deafness: Deafness,
    energy: EnergySurvey,
    health: RadioHealth,

    // The board's services.
    store: Store,
    panel: Panel,
    sensor: Sensor,
    standalone: Standalone,
    uptime: Uptime,
}

fn require(condition: bool, otherwise: Refusal) -> Result<(), Refusal> {
    if condition { Ok(()) } else { Err(otherwise) }
}

impl<B: Board, P: Port> App<B, P> {
    pub const fn new(board: B, radio: P) -> Self {
        Self {
            started: false,
            next_tick: Instant(0),
            job: Job::None,
            probing: false,
            alarm: Alarm::NEW,
            random: Random::NEW,
            board,
            radio: Radio::new(radio, Config::new(Address([0; 6]))),
            host: Host::NEW,
            ranging: Ranging::IDLE,
            outbox: Outbox::EMPTY,
            lease: RadioLease::NONE,
            discovery: Discovery::NONE,
            throughput: ThroughputSender::NONE,
            counter: ThroughputCounter::NONE,
            deafness: Deafness::starting(Instant(0)),
            energy: EnergySurvey::NONE,
            health: RadioHealth::NEW,
            store: Store::NEW,
            panel: Panel::NEW,
            sensor: Sensor::NEW,
            standalone: Standalone::NEW,
            uptime: Uptime::NEW,
        }
    }

    pub fn board_mut(&mut self) -> &mut B {
        &mut self.board
    }

    // ---- The poll ----

    #[inline(always)]
    pub fn poll(&mut self, input: &mut Input) -> Instant {
        let now = self.board.now();
        if !self.started {
            self.start(now);
        }
        match self.radio.poll(now) {
            Ok(None) => {}
            Ok(Some(event)) => self.take_event(now, event),
            Err(error) => self.take_fault(now, error),
        }
        // The air is idle while the radio waits for us, so it goes first, but never for more than a tick.
        if now.has_reached(self.next_tick) {
            self.tick(now);
        } else if self.radio.needs_poll() {
            return now;
        }
        self.alarm.set(self.next_tick);
        let mut reading = false;
        if self.host.is_at_console() {
            self.run_console(now, input);
        } else if let Some(byte) = self.host.first_byte(now, &mut self.board, &mut self.alarm) {
            self.read_command(now, byte, input);
            // At 460800 baud the CPU barely keeps up with a long command, and the sensor's bus can wait.
            reading = true;
        }
        self.use_air(now);
        if self.sensor.is_busy() && !reading {
            self.run_sensor(now);
        }
        self.alarm.wake_by(self.radio.poll_at(now));
        self.alarm.time()
    }

    #[inline(never)]
    fn start(&mut self, now: Instant) {
        (self.started, self.next_tick) = (true, now);
        self.uptime.start(now);
        self.store.load(&mut self.board, self.host.scratch());
        self.adopt_settings(now);
        self.host.announce_start(&mut self.board);
    }

    #[inline(never)]
    fn tick(&mut self, now: Instant) {
        self.next_tick = now + TICK;
        self.uptime.tick(now);
        if let Some(timeout) = self.host.tick(now, &mut self.board) {
            self.take_timeout(now, timeout);
        }
        if self.store.tick(&mut self.board) {
            self.finish_storing(now);
        }
        if self.lease.tick(now, self.is_sniffing(), &mut self.outbox) {
            self.configure_radio();
        }
        if !self.is_sniffing() {
            self.lease.renew_peers(now, self.ranging.is_delegated(), &mut self.outbox);
        } else if self.deafness.is_due(now) {
            self.report_deafness();
        }
        self.ranging.tick(now);
        self.sensor.tick(now);
        let settings = self.store.settings();
        if self.job == Job::None {
            self.standalone.tick(now, settings, self.panel.keys(), self.sensor.light(), &mut self.outbox);
        }
        self.panel.show(Indication::HOST_ATTACHED, self.host.is_attached());
        self.panel.show(Indication::RADIO_DOWN, self.radio.has_failed());
        self.panel.tick(&mut self.board, settings.role, self.standalone.leds());
    }

    /// Offers the transmitter to each part in turn, the most urgent first.
    #[inline(always)]
    fn use_air(&mut self, now: Instant) {
        match self.job {
            Job::Sniff { .. } => return,
            Job::Range if !self.ranging.is_in_round() => self.begin_round(now),
            _ => {}
        }
        if self.ranging.run(now, &mut self.radio, &mut self.outbox, &mut self.alarm) {
            self.close_round(now);
        }
        if self.discovery.is_active() {
            self.run_discovery(now);
        }
        self.run_outbox(now);
        if self.ranging.may_prepare(&self.radio) {
            let own = &self.store.settings().address;
            self.ranging.prepare(now, own, &mut self.radio, &mut self.outbox, &mut self.alarm);
        }
        if self.ranging.lacks_peers() && self.job == Job::Range {
            self.ask_for_peers(now);
        }
        if self.job == Job::ThroughputTest
            && self.throughput.run(now, &mut self.radio, &self.outbox, self.host.scratch(), &mut self.alarm)
        {
            self.change_job(Job::None);
        }
    }

    #[inline(always)]
    fn run_outbox(&mut self, now: Instant) {
        if self.outbox.wants_transmitter()
            && let Some(failure) = self.outbox.send(now, &mut self.radio, &mut self.alarm)
        {
            self.take_confirm(now, failure);
        }
    }

    #[inline(never)]
    fn run_discovery(&mut self, now: Instant) {
        let (role, in_round) = (self.store.settings().role, self.ranging.is_in_round());
        if self.discovery.run(now, role, in_round, &mut self.outbox, &mut self.alarm) {
            self.host.finish_command(&mut self.board, Reply::Done);
        }
    }

    #[inline(never)]
    fn run_sensor(&mut self, now: Instant) {
        if let Some(reply) = self.sensor.run(now, &mut self.board, &mut self.alarm) {
            self.host.finish_command(&mut self.board, reply);
        }
    }

    // ---- Settings and jobs ----

    #[inline(never)]
    fn finish_storing(&mut self, now: Instant) {
        let reply = self.store.finish_write(&mut self.board, self.host.scratch());
        self.adopt_settings(now);
        self.host.finish_command(&mut self.board, reply);
    }

    fn adopt_settings(&mut self, now: Instant) {
        self.random.seed(&self.store.settings().address);
        self.standalone.restart(now);
        self.sensor.restart(&mut self.board, self.store.settings().sensor);
        self.configure_radio();
    }

    #[inline(never)]
    fn configure_radio(&mut self) {
        let settings = self.store.settings();
        let mut config = self.lease.config(settings);
        if self.is_sniffing() {
            (config.address_matching, config.retries) = (false, Retries::OFF);
        }
        self.radio.configure(&config);
        self.ranging.set_offset(&settings.offsets, self.lease.radio(settings));
    }

    fn is_sniffing(&self) -> bool {
        matches!(self.job, Job::Sniff { .. })
    }

    /// Ends the job in hand and takes up another.
    #[inline(never)]
    fn change_job(&mut self, job: Job) {
        match core::mem::replace(&mut self.job, job) {
            Job::Range => self.ranging.stop_job(),
            Job::ThroughputTest => self.end_throughput_test(),
            Job::Sniff { .. } => self.report_deafness(),
            Job::None => {}
        }
        self.configure_radio();
    }

    #[inline(never)]
    fn end_throughput_test(&mut self) {
        let result = self.throughput.end(&mut self.radio);
        self.host.report(&mut self.board, Record::Blasted { result });
    }

    /// Back to how the node is with no host.
    fn release(&mut self, now: Instant) {
        self.lease.end_for_host(now, &mut self.outbox);
        self.change_job(Job::None);
        self.host.detach();
    }

    // ---- From the radio ----

    #[inline(always)]
    fn take_event(&mut self, now: Instant, event: Event) {
        match event {
            Event::Ranged => self.end_exchange(now),
            Event::Received if self.radio.is_prepared() => self.take_cue(now),
            Event::Received => self.take_frame(now),
            Event::Sent if self.throughput.is_sending() => {
                self.throughput.take_confirm(now, &mut self.radio, &self.outbox);
            }
            Event::Sent => self.take_confirm(now, self.radio.confirm()),
            Event::Energy | Event::Probed | Event::Ready => self.take_rare_event(now, event),
            _ => {}
        }
    }

    /// The driver resets the chip by itself; whatever was waiting for it is told.
    #[inline(never)]
    fn take_fault(&mut self, now: Instant, error: Error) {
        if let Some(fault) = self.health.note(now, error, self.radio.failures_in_a_row())
            && self.host.is_present()
        {
            self.host.report(&mut self.board, Record::RadioDead { fault });
        }
        self.ranging.lose_exchange();
        self.throughput.lose_frame();
        self.take_confirm(now, Confirm::default());
        if self.energy.cancel() | core::mem::take(&mut self.probing) {
            self.host.finish_command(&mut self.board, Reply::Refused { why: Refusal::RadioDown });
        }
    }

    #[inline(never)]
    fn take_rare_event(&mut self, now: Instant, event: Event) {
        let reply = match event {
            Event::Energy => self.energy.take_sample(&mut self.radio),
            Event::Probed => {
                core::mem::take(&mut self.probing).then(|| Reply::Probe { finding: self.radio.finding() })
            }
            _ => return self.ranging.sleep_on(now, &mut self.radio),
        };
        if let Some(reply) = reply {
            self.host.finish_command(&mut self.board, reply);
        }
    }

    /// An attempt at the outbox's frame is over.
    #[inline(never)]
    fn take_confirm(&mut self, now: Instant, confirm: Confirm) {
        let Some(delivery) = self.outbox.take_confirm(now, confirm, &mut self.random) else { return };
        let Delivery { purpose, first_sent: time, delivered, retries } = delivery;
        if !delivered {
            self.panel.flash(Indication::UNACKNOWLEDGED);
        }
        // Whoever waited for this frame may have more to do.
        self.alarm.wake_by(now);
        match purpose {
            Purpose::Unreported => {}
            Purpose::Host(id) => {
                self.host.report(&mut self.board, Record::Sent { id, time, delivered, retries })
            }
            Purpose::RoundRequest { .. } => self.ranging.request_sent(now, delivered),
            Purpose::RoundReport => {
                if self.ranging.report_sent(now, delivered, &mut self.radio, &mut self.alarm) {
                    self.sleep_if_unneeded(now);
                }
            }
            Purpose::Release => {
                self.lease.release_sent();
                self.configure_radio();
            }
        }
    }

    #[inline(never)]
    fn take_frame(&mut self, now: Instant) {
        self.panel.flash(Indication::RECEIVED);
        if let Job::Sniff { snap } = self.job {
            self.pass_on(now, snap);
            let overrun = self.radio.needs_poll().then(|| self.board.now().since(now));
            return self.deafness.note_frame(overrun);
        }
        let (header, payload) = self.radio.received();
        self.lease.renew(now, &header.source);
        let for_us = header.destination == self.store.settings().address;
        let for_all = header.kind == FrameKind::Beacon || header.destination.is_broadcast();
        if header.source.is_broadcast() || !(for_us || for_all) {
            return;
        }
        match header.flags {
            air::TEST => self.counter.count(&header.source, payload),
            air::MESSAGE => self.take_message(now, for_us),
            _ if self.host.is_listening() => self.pass_on(now, u8::MAX),
            _ => {}
        }
    }

    #[inline(never)]
    fn report_deafness(&mut self) {
        let record = self.deafness.take_record(self.board.now());
        self.host.report(&mut self.board, record);
    }

    fn pass_on(&mut self, now: Instant, snap: u8) {
        self.host.pass_on(now, self.radio.received(), snap, &mut self.board, &mut self.outbox);
    }

    #[inline(never)]
    fn take_message(&mut self, now: Instant, for_us: bool) {
        let (header, payload) = self.radio.received();
        let (from, role) = (&header.source, self.store.settings().role);
        let Some(message) = Message::parse(payload) else { return };
        let mut answer =
            |message: Message<'_>| _ = self.outbox.post(now, from, &message, Purpose::Unreported);
        match message {
            Message::RoundRequest { .. } if for_us => {
                self.ranging.take_request(now, from, &message, payload, &mut self.outbox)
            }
            Message::RoundReport { round, outcomes } if for_us => {
                self.ranging.take_report(from, round, &outcomes, &mut self.outbox)
            }
            Message::Discover { audience, window_ms }
                if audience == Audience::Everyone || role == Role::Tag && !self.ranging.has_client() =>
            {
                self.discovery.answer_at(now + self.random.time_below(now, window_ms), from);
            }
            Message::Announce { role } if self.host.is_attached() => {
                self.host.report(&mut self.board, Record::Found { address: *from, role });
            }
            Message::OutdatedOffset { offset } if for_us && self.host.is_present() => {
                self.host.report(&mut self.board, Record::OutdatedOffset { node: *from, offset });
            }
            Message::Retune { radio } if for_us => self.lease.retune_for_remote(now, from, &radio),
            Message::SetTiming { timing } if for_us => self.lease.set_timing_for_remote(now, from, timing),
            Message::Release => self.lease.end_for_remote(now, from),
            Message::Ping { sequence, data } => answer(Message::Pong { sequence, data }),
            Message::Leds { token, clear, flip } if for_us || role == Role::Lamp => {
                let leds = self.panel.change(from, token, clear, flip);
                if for_us {
                    answer(Message::Panel {
                        token,
                        leds,
                        keys: self.panel.keys(),
                        light: self.sensor.light(),
                    });
                }
            }
            Message::CountRequest { test } if for_us => {
                answer(Message::Count { test, count: self.counter.read(from, test) });
            }
            Message::Pong { sequence, .. } if self.standalone.take_pong(sequence) => {}
            Message::Pong { .. }
            | Message::Panel { .. }
            | Message::Count { .. }
            | Message::Chat { .. }
            | Message::ChatSeen { .. }
            | Message::Stream { .. }
            | Message::StreamAck { .. }
                if self.host.is_listening() =>
            {
                self.pass_on(now, u8::MAX);
            }
            _ => {}
        }
    }

    // ---- Between ranging and the rest ----

    #[inline(never)]
    fn begin_round(&mut self, now: Instant) {
        self.lease.renew_peers(now, false, &mut self.outbox);
        if !self.discovery.is_searching() {
            let own = &self.store.settings().address;
            let progress = self.ranging.begin_round(now, own, &self.radio, &mut self.outbox, &mut self.alarm);
            if let Some(offset) = self.ranging.take_offset_warning() {
                self.host.report(&mut self.board, Record::OutdatedOffset { node: *own, offset });
            }
            self.take_progress(progress);
        }
    }

    /// A frame has come while another is prepared.
    #[inline(always)]
    fn take_cue(&mut self, now: Instant) {
        let may_hand_over = |peers| {
            !self.discovery.is_searching()
                && !self.lease.owes_renewal(now)
                && self.host.has_room_for_round(&mut self.board, peers)
        };
        let handed_over = self.ranging.take_cue(now, &mut self.radio, &mut self.outbox, may_hand_over);
        self.take_frame(now);
        if handed_over {
            self.close_round(now);
            self.ranging.begin_planned_round(now, &self.store.settings().address);
        }
    }

    #[inline(never)]
    fn ask_for_peers(&mut self, now: Instant) {
        if let Some(initiator) = self.ranging.take_question(now) {
            self.host.report(&mut self.board, Record::PeersWanted { initiator });
        }
    }

    #[inline(always)]
    fn end_exchange(&mut self, now: Instant) {
        let may_restart =
            |peers| !self.discovery.is_searching() && self.host.has_room_for_round(&mut self.board, peers);
        if let Some(turn) =
            self.ranging.end_exchange(now, &mut self.radio, &self.outbox, &mut self.alarm, may_restart)
        {
            self.finish_turn(now, turn);
        }
    }

    /// Apart from `end_exchange`, so that the next request does not wait for its registers to be saved.
    #[inline(never)]
    fn finish_turn(&mut self, now: Instant, turn: Turn) {
        let ranged = self.ranging.finish_turn(turn, self.radio.measurement());
        self.panel.flash(if ranged { Indication::RANGED } else { Indication::RANGE_FAILED });
        if turn.round_restarted {
            self.host.report(&mut self.board, self.ranging.record());
            self.ranging.close_restarted_round(now);
        } else if !self.ranging.send_prepared_report(now, turn, &mut self.radio, &mut self.outbox)
            && self.ranging.report_to_client(now, &mut self.outbox)
        {
            // The air is idle until the report starts, so it does not wait for the next poll.
            self.run_outbox(now);
        }
    }

    /// A round is never dropped: ranging waits for the serial line.
    #[inline(never)]
    fn close_round(&mut self, now: Instant) {
        if self.ranging.is_for_host() {
            if !self.host.has_room_for_round(&mut self.board, self.ranging.peer_count()) {
                return self.alarm.wake_by(now + LINE_WAIT);
            }
            self.host.report(&mut self.board, self.ranging.record());
        }
        let progress = self.ranging.close_round(now, self.radio.has_failed(), &mut self.alarm);
        self.take_progress(progress);
    }

    fn take_progress(&mut self, progress: Progress) {
        if progress == Progress::Finished {
            self.change_job(Job::None);
            self.host.report(&mut self.board, Record::Finished);
        }
    }

    fn sleep_if_unneeded(&mut self, now: Instant) {
        if self.store.settings().role == Role::Tag
            && !self.host.is_present()
            && let Some((client, next_request)) = self.ranging.sleep(now, &mut self.radio)
        {
            // Asleep, it cannot hear its lease being renewed.
            self.lease.renew(next_request, client);
        }
    }

    // ---- From the serial line ----

    #[inline(never)]
    fn take_timeout(&mut self, now: Instant, timeout: Timeout) {
        match timeout {
            Timeout::Lease => {
                self.release(now);
                self.host.report(&mut self.board, Record::Lapsed);
            }
            Timeout::AfterEnter => self.ranging.wake(&mut self.radio),
        }
    }

    #[inline(never)]
    fn run_console(&mut self, now: Instant, input: &mut Input) {
        let Self { host, board, store, outbox, random, alarm, .. } = self;
        match host.run_console(now, board, input, store.settings(), outbox, random, alarm) {
            None => {}
            Some(Action::Stop) => {
                self.change_job(Job::None);
                self.host.set_listening(false);
            }
            Some(Action::Chat) => self.host.set_listening(true),
            Some(Action::Store(settings)) => self.take_command(now, 0, &Command::WriteSettings { settings }),
            Some(Action::Sniff { snap }) => self.take_command(now, 0, &Command::Sniff { snap }),
            Some(Action::Range { peer, job }) => {
                let own = self.store.settings().address;
                self.take_command(now, 0, &Command::SetAskers { askers: [own][..].into() });
                self.take_command(now, 0, &Command::SetPeers { peers: [peer][..].into() });
                self.take_command(now, 0, &Command::Range { job });
            }
        }
    }

    #[inline(never)]
    fn read_command(&mut self, now: Instant, first_byte: u8, input: &mut Input) {
        if let Some((id, content)) = self.host.read_frame(now, first_byte, &mut self.board, input) {
            match &Command::parse(content) {
                Some(command) => self.take_command(now, id, command),
                None => self.host.reply(&mut self.board, id, Reply::Refused { why: Refusal::Unknown }),
            }
        }
        // More bytes may be waiting, or a command's work.
        self.alarm.wake_by(now);
    }

    #[inline(never)]
    fn take_command(&mut self, now: Instant, id: u8, command: &Command<'_>) {
        self.ranging.wake(&mut self.radio);
        let outcome = match self.host.admit(id, command) {
            Admission::CarryOut => self.carry_out(now, id, command),
            Admission::ReplyAgain => Ok(()),
            Admission::RefuseAsBusy => Err(Refusal::Busy),
            Admission::Ignore => return,
        };
        if self.host.note_command(id, command, outcome.is_ok()) {
            let reply = outcome.map_or_else(|why| Reply::Refused { why }, |()| self.reply_to(now, command));
            self.host.reply(&mut self.board, id, reply);
        }
    }

    #[inline(never)]
    fn carry_out(&mut self, now: Instant, id: u8, command: &Command<'_>) -> Result<(), Refusal> {
        match command {
            Command::Hello | Command::KeepAlive | Command::Status | Command::ReadSettings => {}
            Command::Stop => self.change_job(Job::None),
            Command::Release => self.release(now),
            Command::SetBaud { baud } => self.host.change_speed(*baud),
            Command::WriteSettings { settings } => self.store.begin_write(settings)?,
            Command::Tune { radio, hold_peers } => {
                self.lease.grant_to_host(now, radio, *hold_peers);
                self.configure_radio();
            }
            Command::SetTiming { timing } => {
                self.lease.set_timing_for_host(*timing);
                self.configure_radio();
            }
            Command::Probe { quirk, peer } => {
                require(!self.radio.has_failed(), Refusal::RadioDown)?;
                require(!quirk.needs_peer() || !peer.is_broadcast(), Refusal::Invalid)?;
                self.change_job(Job::None);
                let refusal = |why| if why == Refused::Busy { Refusal::Busy } else { Refusal::CannotRange };
                self.radio.probe(*quirk, peer).map_err(refusal)?;
                self.probing = true;
            }
            Command::MeasureEnergy { samples } => self.energy.begin(*samples, &mut self.radio)?,
            Command::FindSensor => self.sensor.begin_search(&mut self.board),
            Command::Discover { audience, window_ms } => {
                self.require_transmitter()?;
                self.discovery.begin(*audience, *window_ms);
            }
            Command::SetAskers { askers: initiators } => self.ranging.set_initiators(initiators)?,
            Command::SetPeers { peers } => self.ranging.set_peers(peers)?,
            Command::AskForPeers => self.ranging.ask_for_peers(),
            Command::AssignPeers { initiator, rounds, peers } => {
                self.ranging.assign_peers(initiator, *rounds, peers)?
            }
            Command::Range { job } => {
                require(job.interval <= RangeJob::MAX_INTERVAL && job.attempts > 0, Refusal::Invalid)?;
                require(self.lease.config(self.store.settings()).can_range(), Refusal::CannotRange)?;
                self.change_job(Job::Range);
                self.ranging.start_job(now, job);
            }
            Command::Sniff { snap } => {
                self.change_job(Job::Sniff { snap: *snap });
                self.deafness = Deafness::starting(now);
                // A sniffer sends nothing, not even what was already waiting.
                self.outbox.clear();
                self.ranging.cancel_round();
                if self.discovery.cancel() {
                    self.host.finish_command(&mut self.board, Reply::Done);
                }
            }
            Command::Listen => self.host.set_listening(true),
            Command::Send { to, flags, payload } => {
                require((1..=MAX_PAYLOAD).contains(&payload.len()), Refusal::Invalid)?;
                self.require_transmitter()?;
                require(self.outbox.post_bytes(now, to, *flags, payload, Purpose::Host(id)), Refusal::Busy)?;
            }
            Command::Blast { job } => {
                require(ThroughputSender::is_valid(job), Refusal::Invalid)?;
                require(!self.radio.has_failed(), Refusal::RadioDown)?;
                self.change_job(Job::ThroughputTest);
                self.throughput.begin(job, &mut self.radio);
            }
            _ => return Err(Refusal::Unknown),
        }
        Ok(())
    }

    fn require_transmitter(&self) -> Result<(), Refusal> {
        require(!self.radio.has_failed(), Refusal::RadioDown)?;
        require(!self.is_sniffing(), Refusal::Busy)
    }

    #[inline(never)]
    fn reply_to(&self, now: Instant, command: &Command<'_>) -> Reply {
        let settings = self.store.settings();
        match command {
            Command::Hello => Reply::Hello {
                identity: Identity {
                    protocol: link::VERSION,
                    firmware: FIRMWARE_VERSION,
                    address: settings.address,
                    role: settings.role,
                    now,
                },
            },
            Command::KeepAlive => Reply::Clock { now },
            Command::Status => Reply::Status {
                status: Status {
                    reset_cause: self.board.reset_cause(),
                    uptime_s: self.uptime.seconds(),
                    settings_stored: self.store.holds_settings(),
                    radio_ready: self.radio.is_up(),
                    radio_fault: self.health.last_fault(),
                    radio_faults: self.health.faults(),
                    filter_setting: self.radio.filter_setting(),
                    damaged_frames: self.host.damaged_frames(),
                },
            },
            Command::ReadSettings => Reply::Settings { settings: *settings },
            _ => Reply::Done,
        }
    }
}
