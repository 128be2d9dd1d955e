//! The ways in which an exchange can fail. It uses no other module.

/// Why an exchange gave no distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Failure {
    /// The peer's chip did not acknowledge: it is absent, out of reach or deaf for the moment.
    NoAck,
    /// The peer's chip acknowledged, and no answer followed in time. A refusal looks like this.
    NoReply,
    /// A timed frame was repeated, so the two ends may have timed different copies.
    Repeated,
    /// One end had no valid timing for one of the legs.
    NoTiming,
    /// The two legs differ by more than 10 m.
    LegsDisagree,
    /// The values give a distance beyond about 1.5 km either way.
    OutOfRange,
    /// The peer answers as the vendor's firmware does, which gives the initiator a distance in 3W_A only.
    StockPeer,
    /// 2W_PP has no good round before this one to report. The next exchange has.
    FirstRound,
}
