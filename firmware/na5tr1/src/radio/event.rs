//! What a poll has to tell. It uses no other module.

/// Something that [`Radio::poll`](crate::Radio::poll) has to tell. Its details hold until the next poll.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
#[non_exhaustive]
pub enum Event {
    /// A send is over: see [`confirm`](crate::Radio::confirm).
    Sent = 0x01,
    /// A frame, or the user data of a ranging frame, has arrived: see [`received`](crate::Radio::received).
    Received = 0x02,
    /// An exchange that this station started is over: see [`measurement`](crate::Radio::measurement).
    Ranged = 0x04,
    /// Another station's exchange, in 3W_B or 2W_PP, gave this one a result: see
    /// [`answered`](crate::Radio::answered).
    Answered = 0x08,
    /// Start-up is over.
    Ready = 0x10,
    /// The clock has been read: see [`clock`](crate::Radio::clock).
    Clock = 0x20,
    /// The channel's energy has been measured: see [`energy`](crate::Radio::energy).
    Energy = 0x40,
    /// A probe is over: see [`finding`](crate::Radio::finding).
    Probed = 0x80,
}

/// The events not yet told. One frame can give several, and a poll tells one.
pub struct Events(u8);

impl Events {
    pub const NONE: Self = Self(0);

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.0 == 0
    }

    #[inline(always)]
    pub fn is_only(&self, event: Event) -> bool {
        self.0 == event as u8
    }

    #[inline(always)]
    pub fn raise(&mut self, event: Event) {
        self.0 |= event as u8;
    }

    #[inline(always)]
    pub fn withdraw(&mut self, event: Event) {
        self.0 &= !(event as u8);
    }

    /// Takes one from a set that is not empty. Spelt out, each test is one instruction on an AVR.
    #[inline(always)]
    pub fn take(&mut self) -> Event {
        let event = match self.0 {
            bits if bits & Event::Sent as u8 != 0 => Event::Sent,
            bits if bits & Event::Received as u8 != 0 => Event::Received,
            bits if bits & Event::Ranged as u8 != 0 => Event::Ranged,
            bits if bits & Event::Answered as u8 != 0 => Event::Answered,
            bits if bits & Event::Ready as u8 != 0 => Event::Ready,
            bits if bits & Event::Clock as u8 != 0 => Event::Clock,
            bits if bits & Event::Energy as u8 != 0 => Event::Energy,
            _ => Event::Probed,
        };
        self.withdraw(event);
        event
    }
}
