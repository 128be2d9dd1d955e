//! What a caller can ask of a [`Radio`]. Each request is checked here, and handed to its part.

use super::Radio;
use super::pins::{DigitalPin, PinMode};
use super::services::{Gain, PowerDown, Request, TestSignal, Wake};
use super::transmitter::{Sender, checked_length};
use super::upkeep::Maintenance;
use crate::address::Address;
use crate::chip::Loaded;
use crate::config::Config;
use crate::error::Refused;
use crate::frame::{ClockTicks, Confirm, Destination, Flags, Header, MAX_PAYLOAD};
use crate::port::Port;
use crate::quirk::{Finding, Quirk};
use crate::ranging::{Mark, Measurement, Method, StepFrame};
use crate::time::Instant;

/// Data.
impl<P: Port> Radio<P> {
    /// Starts sending 1 to 128 bytes. [`Event::Sent`](crate::Event::Sent) follows.
    ///
    /// A lost acknowledgement makes the chip repeat the frame, so the peer may get it twice.
    pub fn send(
        &mut self,
        now: Instant,
        to: &Destination,
        flags: Flags,
        payload: &[u8],
    ) -> Result<(), Refused> {
        let length = checked_length(payload)?;
        self.claim_transmitter()?;
        self.chip.set_loaded(Loaded::Other);
        self.chip.write_page(self.chip.tx_page(), 0, payload);
        self.tx.send_loaded(&mut self.chip, now, to, flags, length);
        self.initiator.forget_destination();
        Ok(())
    }

    /// Loads the next payload while a frame is still on the air, for [`Self::send_preloaded`].
    ///
    /// It goes into the receive buffer, so the receiver must be [off](Self::set_receiver).
    pub fn preload(&mut self, payload: &[u8]) -> Result<(), Refused> {
        let length = checked_length(payload)?;
        if self.receiver_wanted {
            return Err(Refused::Unsupported);
        }
        if !self.running || self.chip.keeps_listening() || self.chip.has_frame() {
            return Err(Refused::Busy);
        }
        self.tx.preload(&mut self.chip, payload, length);
        Ok(())
    }

    /// Whether a payload waits for [`Self::send_preloaded`]. A restart of the chip or of the receiver loses it.
    /// In the safe timing, so does a frame that arrives during a send, which is then lost as well.
    pub fn is_preloaded(&self) -> bool {
        self.tx.is_preloaded()
    }

    /// Starts sending the payload given to [`Self::preload`].
    pub fn send_preloaded(&mut self, now: Instant, to: &Destination, flags: Flags) -> Result<(), Refused> {
        if !self.is_preloaded() {
            return Err(Refused::Length);
        }
        self.claim_transmitter()?;
        self.tx.send_preloaded(&mut self.chip, now, to, flags);
        self.initiator.forget_destination();
        Ok(())
    }

    /// How the last send ended.
    pub fn confirm(&self) -> Confirm {
        self.confirm
    }

    /// The last frame received, and its payload or, of a ranging frame, its user data.
    pub fn received(&self) -> (&Header, &[u8]) {
        (self.inbox.header(), self.inbox.payload())
    }

    /// The caller's turn comes after exchanges, events and upkeep.
    #[inline(always)]
    fn claim_transmitter(&self) -> Result<(), Refused> {
        if self.is_idle() && self.events.is_empty() { Ok(()) } else { Err(Refused::Busy) }
    }
}

/// Ranging.
impl<P: Port> Radio<P> {
    /// Starts an exchange with `peer`. [`Event::Ranged`](crate::Event::Ranged) follows.
    ///
    /// `user_data` goes in the first frame: up to 116 bytes in 3W_A, and 114 in the other methods.
    /// For a few milliseconds after a failed exchange the next is refused as busy.
    pub fn range(
        &mut self,
        now: Instant,
        peer: &Address,
        method: Method,
        user_data: &[u8],
    ) -> Result<(), Refused> {
        self.check_peer(peer)?;
        let mark_length = if method == Method::ThreeWayA { 0 } else { Mark::LENGTH };
        if user_data.len() > MAX_PAYLOAD - StepFrame::LENGTH - mark_length {
            return Err(Refused::Length);
        }
        if !self.initiator.is_idle() {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;
        self.initiator.turn_to(&mut self.chip, peer, method);
        self.initiator.request(&mut self.chip, &mut self.tx, now, user_data);
        Ok(())
    }

    #[inline(always)]
    fn check_peer(&self, peer: &Address) -> Result<(), Refused> {
        let possible = self.can_range && self.receiver_wanted && !peer.is_broadcast();
        if possible { Ok(()) } else { Err(Refused::Unsupported) }
    }

    /// Starts another exchange like the last, with no user data. Straight after
    /// [`Event::Ranged`](crate::Event::Ranged) this is the quickest way; where it is refused, use [`Self::range`].
    #[inline(always)]
    pub fn range_again(&mut self, now: Instant) -> Result<(), Refused> {
        if !self.initiator.can_repeat() {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;
        self.initiator.request(&mut self.chip, &mut self.tx, now, &[]);
        Ok(())
    }

    /// The result of the last exchange that this station started. It holds until the next poll, even if
    /// another exchange is started first.
    #[inline(always)]
    pub fn measurement(&self) -> &Measurement {
        self.initiator.measurement()
    }

    /// The result of the last exchange that this station answered in 3W_B or 2W_PP. It holds until the next poll.
    ///
    /// An initiator on the vendor's firmware does not say when it had to repeat a frame, so after a lost
    /// acknowledgement such a result can be some metres out.
    pub fn answered(&self) -> Measurement {
        self.responder.measurement(&self.inbox, self.measurement().scale)
    }
}

/// Preparing a frame. The air is idle while a frame is loaded, unless that is done while another station has it.
///
/// The chip holds one prepared frame. It is lost to any other frame that this station sends, an answer included,
/// to a long frame or a broadcast that it receives, and whenever the receiver is stopped.
impl<P: Port> Radio<P> {
    /// Whether a frame can be prepared now: this station has nothing more to send, though it may wait for an answer.
    #[inline(always)]
    pub fn can_prepare(&self) -> bool {
        self.tx.is_free()
            && self.running
            && !self.chip.has_frame()
            && !self.responder.is_active()
            && self.initiator.has_sent_all()
    }

    /// Whether the chip still holds the frame that was prepared last.
    #[inline(always)]
    pub fn is_prepared(&self) -> bool {
        self.chip.has_prepared_frame()
    }

    /// Loads the first frame of an exchange with no user data, for [`Self::range_prepared`]. The peer of an exchange
    /// under way is refused as busy.
    pub fn prepare_range(&mut self, peer: &Address, method: Method) -> Result<(), Refused> {
        self.check_peer(peer)?;
        let prepared = self.can_prepare() && self.initiator.prepare(&mut self.chip, &self.tx, peer, method);
        if prepared { Ok(()) } else { Err(Refused::Busy) }
    }

    /// Starts that exchange. Where this is refused, use [`Self::range`].
    #[inline(always)]
    pub fn range_prepared(&mut self, now: Instant) -> Result<(), Refused> {
        if self.chip.loaded() != Loaded::PreparedRequest || !self.initiator.is_idle() {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;
        self.tx.launch(&mut self.chip, now, Sender::Initiator);
        self.initiator.note_prepared_request(&mut self.chip);
        Ok(())
    }

    /// Loads a frame of 1 to 128 bytes for [`Self::send_prepared`].
    pub fn prepare_send(&mut self, to: &Destination, flags: Flags, payload: &[u8]) -> Result<(), Refused> {
        let length = checked_length(payload)?;
        if !self.can_prepare() {
            return Err(Refused::Busy);
        }
        self.chip.write_page(self.chip.tx_page(), 0, payload);
        self.tx.set_header(&mut self.chip, to, flags, length);
        self.chip.set_loaded(Loaded::PreparedSend);
        self.initiator.forget_destination();
        Ok(())
    }

    /// Starts sending that frame, with `late_bytes` in place of those from `offset` on.
    /// Where this is refused, use [`Self::send`].
    #[inline(always)]
    pub fn send_prepared(&mut self, now: Instant, offset: u8, late_bytes: &[u8]) -> Result<(), Refused> {
        if usize::from(offset) + late_bytes.len() > MAX_PAYLOAD {
            return Err(Refused::Length);
        }
        if self.chip.loaded() != Loaded::PreparedSend {
            return Err(Refused::Busy);
        }
        self.claim_transmitter()?;
        if !late_bytes.is_empty() {
            self.chip.write_page(self.chip.tx_page(), offset, late_bytes);
        }
        self.tx.launch(&mut self.chip, now, Sender::Caller);
        self.chip.set_loaded(Loaded::Other);
        Ok(())
    }
}

/// Settings and state.
impl<P: Port> Radio<P> {
    /// The settings in force, or about to be.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Changes the settings as soon as nothing is under way. A new mode or frequency restarts the chip.
    pub fn configure(&mut self, config: &Config) {
        if config.mode != self.config.mode || config.frequency != self.config.frequency {
            self.upkeep.request(Maintenance::Restart);
        } else if *config != self.config {
            self.upkeep.request(Maintenance::ApplyConfig);
        }
        (self.config, self.can_range) = (*config, config.can_range());
    }

    /// Turns the receiver on or off. Acknowledgements are heard either way: for that, the safe timing has the
    /// receiver on while it sends.
    pub fn set_receiver(&mut self, on: bool) {
        if core::mem::replace(&mut self.receiver_wanted, on) != on {
            self.upkeep.request(Maintenance::StopReceiver);
        }
    }

    /// Whether the receiver is meant to be on.
    pub fn receiver(&self) -> bool {
        self.receiver_wanted
    }

    /// Tunes the oscillator again as soon as nothing is under way. The radio is deaf for 12 to 20 ms.
    pub fn recalibrate(&mut self) {
        self.upkeep.request(Maintenance::Recalibrate);
    }

    /// Resets the chip and starts it again, which also ends a test signal.
    ///
    /// It ends a power-down too, if the reset line wakes the chip. If it does not, a timed power-down runs its
    /// course, and any other gives errors until the chip wakes.
    pub fn restart(&mut self) {
        self.offline.restart();
        self.upkeep.request(Maintenance::Restart);
    }

    /// Whether start-up is over, and the chip is neither asleep nor sending a test signal.
    pub fn is_up(&self) -> bool {
        self.offline.is_up()
    }

    /// Whether the chip has failed, and has not started up again since.
    #[inline(always)]
    pub fn has_failed(&self) -> bool {
        self.offline.has_failed()
    }

    /// How often the chip has failed since it last finished a send or received a frame, up to 255.
    pub fn failures_in_a_row(&self) -> u8 {
        self.failures_in_a_row
    }

    /// The setting at which the chirp filter calibrated, or `None` if it runs on the vendor's fallback.
    pub fn filter_setting(&self) -> Option<u8> {
        self.offline.filter_setting()
    }
}

/// Services. All but the pins wait for a quiet moment, and one at a time is taken.
impl<P: Port> Radio<P> {
    /// Asks for the real-time clock. [`Event::Clock`](crate::Event::Clock) follows.
    pub fn read_clock(&mut self) -> Result<(), Refused> {
        self.request_service(Request::ReadClock)
    }

    /// The clock as it was last read.
    pub fn clock(&self) -> ClockTicks {
        self.offline.services().clock()
    }

    /// Sets the real-time clock. A restart of the chip may clear it.
    pub fn set_clock(&mut self, time: ClockTicks) -> Result<(), Refused> {
        self.request_service(Request::SetClock(time))
    }

    /// Listens for 1 ms to whatever is on the channel. [`Event::Energy`](crate::Event::Energy) follows.
    pub fn measure_energy(&mut self) -> Result<(), Refused> {
        self.request_service(Request::Energy)
    }

    /// The result of the last energy measurement.
    pub fn energy(&self) -> Gain {
        self.offline.services().gain()
    }

    /// Puts the chip to sleep. [`Event::Ready`](crate::Event::Ready) follows when it has been started again.
    pub fn power_down(&mut self, depth: PowerDown, wake: Wake) -> Result<(), Refused> {
        self.request_service(Request::PowerDown(depth, wake))
    }

    /// Sends a test signal until [`Self::restart`], with a break at each recalibration.
    pub fn send_test_signal(&mut self, signal: TestSignal) -> Result<(), Refused> {
        self.request_service(Request::Test(signal))
    }

    fn request_service(&mut self, request: Request) -> Result<(), Refused> {
        self.offline.request_service(request)?;
        self.upkeep.request(Maintenance::StopReceiver);
        Ok(())
    }

    /// Tries once whether the chip has a quirk. [`Event::Probed`](crate::Event::Probed) follows, within 200 ms.
    ///
    /// If the quirk [needs a peer](Quirk::needs_peer), `peer` is a station that answers in 3W_A, and the settings
    /// must allow ranging. Other stations' frames are lost meanwhile.
    pub fn probe(&mut self, quirk: Quirk, peer: &Address) -> Result<(), Refused> {
        if quirk.needs_peer() && (!self.can_range || peer.is_broadcast()) {
            return Err(Refused::Unsupported);
        }
        self.offline.request_probe(quirk, peer)?;
        self.upkeep.request(Maintenance::StopReceiver);
        Ok(())
    }

    /// What the last probe showed.
    pub fn finding(&self) -> Finding {
        self.offline.finding()
    }

    /// Sets a digital pin, now and after every restart.
    pub fn set_pin(&mut self, pin: DigitalPin, mode: PinMode) {
        self.offline.set_pin(&mut self.chip, pin, mode);
    }

    /// What a digital pin was set to, if it has been.
    pub fn pin_mode(&self, pin: DigitalPin) -> Option<PinMode> {
        self.offline.pin_mode(pin)
    }

    /// Whether a digital pin is high.
    pub fn pin_is_high(&mut self, pin: DigitalPin) -> Result<bool, Refused> {
        self.offline.pin_is_high(&mut self.chip, pin)
    }
}
