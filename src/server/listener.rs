//! The listening socket, and the clients that it has accepted.

use std::io::{self, Write};
use std::net::{SocketAddr, TcpListener, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use nanoloc_protocol::{Address, MAX_PEERS};

use super::client::Client;
use super::lines::{Batch, Event};
use super::network::{Network, Plan};
use super::sync::lock;

/// The most clients at one time.
pub const MAX_CLIENTS: usize = 128;

/// How often new connections are looked for. A blocked `accept` could not be told to stop.
const ACCEPT_INTERVAL: Duration = Duration::from_millis(25);
/// How long clients get to take their last lines.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);

/// A running server. Dropping it closes every connection.
pub struct Server {
    address: SocketAddr,
    shared: Arc<Shared>,
    acceptor: Option<JoinHandle<()>>,
}

struct Shared {
    network: Arc<Mutex<Network>>,
    clients: Mutex<Vec<Arc<Client>>>,
    stopping: AtomicBool,
}

impl Server {
    /// Takes clients from `listener`, with `plan` as the state of the network.
    pub fn start(listener: TcpListener, plan: Plan) -> io::Result<Self> {
        Self::start_with_limit(listener, plan, MAX_PEERS)
    }

    /// The same for a network that takes so many anchors. A client may add one before the run has begun.
    pub(crate) fn start_with_limit(
        listener: TcpListener,
        plan: Plan,
        most_anchors: usize,
    ) -> io::Result<Self> {
        listener.set_nonblocking(true)?;
        let address = listener.local_addr()?;
        let mut network = Network::new(plan);
        network.set_most_anchors(most_anchors);
        let network = Arc::new(Mutex::new(network));
        let shared =
            Arc::new(Shared { network, clients: Mutex::default(), stopping: AtomicBool::new(false) });
        let for_acceptor = Arc::clone(&shared);
        let acceptor =
            thread::Builder::new().name("accept".into()).spawn(move || for_acceptor.accept(&listener))?;
        Ok(Self { address, shared, acceptor: Some(acceptor) })
    }

    /// Where it listens, with the port that the system chose if it was given 0.
    pub fn address(&self) -> SocketAddr {
        self.address
    }

    #[cfg(test)]
    pub(super) fn clients(&self) -> Vec<Arc<Client>> {
        lock(&self.shared.clients).clone()
    }

    /// The plan, if clients have edited it since the last call.
    pub fn changed_plan(&self) -> Option<Plan> {
        lock(&self.shared.network).changed_plan()
    }

    pub(super) fn set_most_anchors(&self, most: usize) {
        lock(&self.shared.network).set_most_anchors(most);
    }

    /// Has `list` show a node as silent until it answers again; `None` stands for every node.
    pub(super) fn mark_silent(&self, node: Option<Address>) {
        lock(&self.shared.network).mark_silent(node);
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
        if let Some(acceptor) = self.acceptor.take() {
            let _ = acceptor.join();
        }
        let clients = std::mem::take(&mut *lock(&self.shared.clients));
        clients.iter().for_each(|client| client.close());
        let deadline = Instant::now() + DRAIN_TIMEOUT;
        clients.iter().for_each(|client| client.disconnect_at(deadline));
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
            let Some(place) = clients.iter().position(|client| client.is_half_closed()) else {
                drop(clients);
                return stream.write_all(
                    format!("error: the server is full, with {MAX_CLIENTS} clients\n").as_bytes(),
                );
            };
            clients.remove(place).disconnect();
        }
        clients.push(Client::serve(stream, Arc::clone(&self.network))?);
        Ok(())
    }
}
