//! What exists only for programs written against the first release. The modules that had these names pass them
//! on, and nothing else uses them.

#![allow(deprecated, missing_docs)]

#[deprecated = "use the crate `nanoloc_link`, with `nanoloc::simulated` and `nanoloc::vendor`"]
pub mod link {
    use std::ops::{Deref, DerefMut};
    use std::time::Duration;

    pub use nanoloc_link::{RangingEvent as Step, *};
    use nanoloc_protocol::Address;

    pub use crate::simulated::{Pace, Simulated};
    pub use crate::vendor::{VendorDemo, VendorEvent as Printed};

    pub mod scan {
        pub use nanoloc_link::scan::*;
        use nanoloc_link::{Client, Peer, Result};
        use nanoloc_protocol::Millimetres;

        pub fn neighbours(mut client: Client) -> Result<Vec<(Peer, Option<Millimetres>)>> {
            client.cancel_when(crate::interrupt::requested);
            nanoloc_link::scan::neighbours(client)
        }
    }

    /// The released stream ends at Ctrl-C without being told to.
    pub struct Ranging(nanoloc_link::Ranging);

    impl Ranging {
        pub fn start(mut client: Client, plan: Plan) -> Result<Self> {
            client.cancel_when(crate::interrupt::requested);
            nanoloc_link::Ranging::start(client, plan).map(Self)
        }
        pub fn poll(&mut self, timeout: Duration) -> Result<Option<Step>> {
            self.0.poll(timeout)
        }
        pub fn is_finished(&self) -> bool {
            self.0.is_finished()
        }
        pub fn askers(&self) -> &[Address] {
            self.0.initiators()
        }
        pub fn peers(&self) -> &[Address] {
            self.0.responders()
        }
        pub fn is_silent(&self, node: Address) -> bool {
            self.0.is_silent(node)
        }
        pub fn set_askers(&mut self, askers: &[Address]) -> Result<()> {
            self.0.set_initiators(askers)
        }
        pub fn set_peers(&mut self, peers: &[Address]) -> Result<()> {
            self.0.set_responders(peers)
        }
        pub fn set_paused(&mut self, paused: bool) -> Result<()> {
            self.0.set_paused(paused)
        }
        pub fn client(&self) -> &Client {
            self.0.client()
        }
        pub fn stop(self) -> Result<Client> {
            self.0.stop()
        }
    }

    impl Iterator for Ranging {
        type Item = Result<Step>;

        fn next(&mut self) -> Option<Self::Item> {
            self.0.next()
        }
    }

    impl Deref for Ranging {
        type Target = nanoloc_link::Ranging;

        fn deref(&self) -> &Self::Target {
            &self.0
        }
    }

    impl DerefMut for Ranging {
        fn deref_mut(&mut self) -> &mut Self::Target {
            &mut self.0
        }
    }
}

pub mod demo {
    use nanoloc_link::Result;

    use crate::demo::sniff::Traffic;
    use crate::demo::talk::{Echo, Pipe, StreamError, Streams};

    pub mod sniff {
        pub use crate::report::sniff::{COLUMNS, Listing, write_row};
    }

    pub mod talk {
        pub use crate::report::talk::{Terminal, Tone, Typed};
    }

    #[doc(hidden)]
    impl Traffic {
        #[deprecated = "renamed to `poll`"]
        pub fn tend(&mut self) -> Result<()> {
            self.poll()
        }
    }

    #[doc(hidden)]
    impl Echo {
        #[deprecated = "renamed to `poll`"]
        pub fn tend(&mut self) -> Result<()> {
            self.poll()
        }
    }

    #[doc(hidden)]
    impl Streams {
        #[deprecated = "renamed to `poll`"]
        pub fn tend(&mut self, pipe: &mut Pipe) -> Result<(), StreamError> {
            self.poll(pipe)
        }
    }
}

pub mod positioning {
    use nanoloc_formats::log::Record;
    use nanoloc_link::Round;
    use nanoloc_protocol::{Cause, Millimetres};

    pub use crate::positioning::{Anomaly as Doubt, ReplayStatus as Step};

    #[deprecated = "use `Locator::push_round`, `Pairs::add_round` or `log::write_round`"]
    pub fn each_record<E>(round: &Round, mut take: impl FnMut(&Record) -> Result<(), E>) -> Result<(), E> {
        let tag = round.asker.to_string();
        round.ranges.iter().try_for_each(|(responder, outcome)| {
            take(&Record {
                time_s: round.time.seconds(),
                tag: &tag,
                anchor: &responder.to_string(),
                distance_m: outcome.map(Millimetres::metres).map_err(Cause::name),
                anchor_position: None,
            })
        })
    }
}

pub mod report {
    #[deprecated = "use `nanoloc_formats::log`"]
    pub mod range_log {
        pub use nanoloc_formats::log::COLUMNS;
        use nanoloc_formats::log::{self, Record};

        pub fn write(rows: &mut crate::report::Rows, record: &Record) -> std::io::Result<()> {
            log::write(rows, record)
        }
    }
}

pub mod setup {
    #[deprecated = "use `AnchorPrior`"]
    pub type Guide = crate::setup::AnchorPrior;
}
