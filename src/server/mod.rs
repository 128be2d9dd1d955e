//! The location server: positions as lines of text over TCP, steered by short commands.
//!
//! [`Server::run`] serves a live network. Any other source can [publish](Server::publish) what happens, and
//! follow the [`Plan`] that clients edit:
//!
//! ```
//! use nanoloc::server::{Event, Plan, Server};
//!
//! let server = Server::start(std::net::TcpListener::bind("127.0.0.1:0")?, Plan::default())?;
//! if let Some(plan) = server.changed_plan() {
//!     // Have the tags range to `plan.anchors`.
//! }
//! server.publish(&[Event::Range { time_s: 0.5, tag: 17.into(), anchor: 1.into(), distance_m: Ok(4.98) }]);
//! # Ok::<(), std::io::Error>(())
//! ```

mod client;
mod command;
mod lines;
mod network;
mod service;
mod session;
#[cfg(test)]
mod tests;

use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use client::Client;
use lines::Batch;
pub use lines::{Event, Position};
use network::Network;
pub use network::Plan;
pub use service::Remark;

/// The most clients at one time.
pub const MAX_CLIENTS: usize = 128;

/// How often the door is checked. A blocked `accept` could not be told to stop.
const ACCEPT_INTERVAL: Duration = Duration::from_millis(25);
/// How long clients get to take their last lines.
const FAREWELL: Duration = Duration::from_secs(1);

/// A running server. Dropping it closes every connection.
pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
    doorman: Option<JoinHandle<()>>,
}

struct Shared {
    network: Arc<Mutex<Network>>,
    clients: Mutex<Vec<Arc<Client>>>,
    stopping: AtomicBool,
}

impl Server {
    /// Takes clients from `listener`, with `plan` as the state of the network.
    pub fn start(listener: TcpListener, plan: Plan) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let network = Arc::new(Mutex::new(Network::new(plan)));
        let shared =
            Arc::new(Shared { network, clients: Mutex::default(), stopping: AtomicBool::new(false) });
        let for_doorman = Arc::clone(&shared);
        let doorman =
            thread::Builder::new().name("accept".into()).spawn(move || for_doorman.accept(&listener))?;
        Ok(Self { address, shared, doorman: Some(doorman) })
    }

    /// Where it listens, with the port that the system chose if it was given 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    /// The plan, if clients have edited it since the last call.
    pub fn changed_plan(&self) -> Option<Plan> {
        lock(&self.shared.network).changed_plan()
    }

    /// Sends events to each client that wants them. This never waits for a client.
    pub fn publish(&self, events: &[Event]) {
        // Held to the end, so that nothing of a removed node can follow the answer to its removal.
        let mut network = lock(&self.shared.network);
        let batch = Batch::new(events.iter().filter(|event| network.observe(event)).collect());
        lock(&self.shared.clients).iter().for_each(|client| client.offer(&batch));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.shared.stopping.store(true, Ordering::Relaxed);
        if let Some(doorman) = self.doorman.take() {
            let _ = doorman.join();
        }
        let clients = std::mem::take(&mut *lock(&self.shared.clients));
        clients.iter().for_each(|client| client.close());
        let deadline = Instant::now() + FAREWELL;
        clients.iter().for_each(|client| client.cut_off_at(deadline));
    }
}

impl Shared {
    fn accept(&self, listener: &TcpListener) {
        while !self.stopping.load(Ordering::Relaxed) {
            lock(&self.clients).retain(|client| !client.is_gone());
            // An error here concerns one connection, or a shortage that may pass.
            if listener.accept().and_then(|(stream, _)| self.admit(stream)).is_err() {
                thread::sleep(ACCEPT_INTERVAL);
            }
        }
    }

    fn admit(&self, mut stream: TcpStream) -> io::Result<()> {
        let mut clients = lock(&self.clients);
        if clients.len() >= MAX_CLIENTS {
            // One that has closed its end may have left altogether, which only a write would show.
            let Some(place) = clients.iter().position(|client| client.has_stopped_talking()) else {
                drop(clients);
                return stream.write_all(
                    format!("error: the server is full, with {MAX_CLIENTS} clients\n").as_bytes(),
                );
            };
            clients.remove(place).cut_off();
        }
        clients.push(Client::serve(stream, Arc::clone(&self.network))?);
        Ok(())
    }
}

/// A panic on one client's thread must not take the others with it.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
