//! The host's work for a live fix, on sites with more and more anchors.
//!
//!     cargo bench --bench anchors
//!
//! Each site is simulated once, and all that its serial port gives is recorded. The host then runs on that recording,
//! so the time is its own: the link, the choice of anchors and the tracker.

use std::cell::RefCell;
use std::io::{self, Write};
use std::rc::Rc;
use std::time::{Duration, Instant};

use color_eyre::Result;
use color_eyre::eyre::ensure;
use nanoloc::formats::anchors::AnchorList;
use nanoloc::formats::site::Site;
use nanoloc::locate::Settings;
use nanoloc::positioning::Locator;
use nanoloc::simulated::{Pace, Simulated};
use nanoloc_link::{Client, Plan, Ranging, RangingEvent, Selection, Transport};

/// Columns and rows of anchors, 10 m apart.
const GRIDS: [(u32, u32); 4] = [(4, 4), (8, 4), (8, 8), (16, 8)];
const ROUNDS: u64 = 3000;
const REPLAYS: usize = 15;

fn main() -> Result<()> {
    writeln!(io::stdout(), "{:>7} {:>13}", "anchors", "µs for a fix")?;
    for (columns, rows) in GRIDS {
        let site = site(columns, rows)?;
        let reads = Rc::default();
        let port = Simulated::new(&site, 1, Pace::Fast);
        let (fixes, _) = locate(&site, Recorder { port, reads: Rc::clone(&reads) })?;
        ensure!(fixes >= ROUNDS * 99 / 100, "only {fixes} of {ROUNDS} rounds gave a fix");
        let mut least = Duration::MAX;
        for _ in 0..REPLAYS {
            let reads = reads.borrow().clone().into_iter();
            let (again, time) = locate(&site, Player { reads, now: Duration::ZERO })?;
            ensure!(again == fixes, "the replay has left the recording");
            least = least.min(time);
        }
        writeln!(io::stdout(), "{:>7} {:>13.1}", columns * rows, least.as_secs_f64() * 1e6 / fixes as f64)?;
    }
    Ok(())
}

/// The tag takes the same walk on each.
fn site(columns: u32, rows: u32) -> Result<Site> {
    let anchor = |n| {
        let (address, x, y) = (n + 1, 10 * (n % columns), 10 * (n / columns));
        format!("[[node]]\naddress = {address}\nrole = 'anchor'\nposition = [{x}, {y}]\n")
    };
    let tag =
        "[[node]]\naddress = 200\nrole = 'tag'\npath = [[3, 3], [27, 3], [27, 27], [3, 27]]\nspeed_mps = 2";
    Ok(Site::parse(&((0..columns * rows).map(anchor).collect::<String>() + tag), "the site")?)
}

/// The number of fixes at full speed, and the time that they took once ranging had started.
fn locate(site: &Site, port: impl Transport + 'static) -> Result<(u64, Duration)> {
    let places = site.anchors().filter_map(|anchor| Some((anchor.address, anchor.position?.xyz())));
    let mut plan = Plan::locating(site.anchors().map(|anchor| anchor.address).collect());
    plan.selection = Some(Selection::new(Selection::DEFAULT_PER_ROUND, places.collect()));
    (plan.interval, plan.limit.count) = (Duration::ZERO, Some(ROUNDS));
    let mut locator = Locator::new(Settings::default(), &AnchorList::from(site.clone()));
    let ranging = Ranging::start(Client::open(port)?, plan)?;
    let (start, mut fixes) = (Instant::now(), 0);
    for event in ranging {
        if let RangingEvent::Round(round) = event? {
            locator.push_round(&round);
            fixes += locator.take_fixes().count() as u64;
        }
    }
    Ok((fixes, start.elapsed()))
}

/// The bytes that a read gave, and the time at its end.
type Read = (Vec<u8>, Duration);

struct Recorder {
    port: Simulated,
    reads: Rc<RefCell<Vec<Read>>>,
}

impl Transport for Recorder {
    fn name(&self) -> &str {
        self.port.name()
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.port.write(bytes)
    }

    fn read(&mut self, buffer: &mut [u8], timeout: Duration) -> io::Result<usize> {
        let count = self.port.read(buffer, timeout)?;
        self.reads.borrow_mut().push((buffer[..count].to_vec(), self.port.now()));
        Ok(count)
    }

    fn now(&self) -> Duration {
        self.port.now()
    }

    fn set_baud(&mut self, rate: u32) -> io::Result<()> {
        self.port.set_baud(rate)
    }
}

struct Player {
    reads: std::vec::IntoIter<Read>,
    now: Duration,
}

impl Transport for Player {
    fn name(&self) -> &str {
        "the recording"
    }

    fn write(&mut self, _: &[u8]) -> io::Result<()> {
        Ok(())
    }

    fn read(&mut self, buffer: &mut [u8], _: Duration) -> io::Result<usize> {
        let (bytes, now) = self.reads.next().ok_or(io::ErrorKind::UnexpectedEof)?;
        buffer[..bytes.len()].copy_from_slice(&bytes);
        self.now = now;
        Ok(bytes.len())
    }

    fn now(&self) -> Duration {
        self.now
    }

    fn set_baud(&mut self, _: u32) -> io::Result<()> {
        Ok(())
    }
}
