//! Accepts connections, and limits their number, their requests and their patience.

use std::io;
use std::pin::pin;
use std::sync::{Arc, Mutex, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use axum::{Extension, Router};
use futures_util::future::{Either, select};
use hyper::server::conn::http1;
use hyper_util::rt::{TokioIo, TokioTimer};
use hyper_util::service::TowerToHyperService;
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{Semaphore, watch};
use tokio::time::{Instant, sleep, sleep_until, timeout};

/// Further connections wait for their turn.
const MAX_CONNECTIONS: usize = 256;
/// hyper may read somewhat past this, so the routes check it exactly.
pub const MAX_HEADER_BYTES: usize = 32 * 1024;
const HEADER_TIMEOUT: Duration = Duration::from_secs(10);
/// A connection is closed when it has taken no event for this long.
pub const STALL_TIMEOUT: Duration = Duration::from_secs(60);
/// How long clients get to take their last events.
const DRAIN_TIMEOUT: Duration = Duration::from_secs(1);
/// The pause after a failure to accept, which concerns one connection, or a shortage that may pass.
const ACCEPT_PAUSE: Duration = Duration::from_millis(25);

/// When a connection last showed that its client is reading. Each request has it as an extension.
#[derive(Clone)]
pub struct Progress(Arc<Mutex<Instant>>);

impl Progress {
    pub fn mark(&self) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Instant::now();
    }

    async fn stalled_for(&self, patience: Duration) {
        let deadline = || *self.0.lock().unwrap_or_else(PoisonError::into_inner) + patience;
        while Instant::now() < deadline() {
            sleep_until(deadline()).await;
        }
    }
}

/// Serves until it is dropped, and then lets the responses that are under way end.
pub struct Connections {
    stop: watch::Sender<bool>,
    thread: Option<JoinHandle<()>>,
}

impl Connections {
    pub fn start(listener: std::net::TcpListener, router: Router, patience: Duration) -> io::Result<Self> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        listener.set_nonblocking(true)?;
        let listener = runtime.block_on(async { TcpListener::from_std(listener) })?;
        let (stop, mut stopping) = watch::channel(false);
        let run = async move {
            let places = Arc::new(Semaphore::new(MAX_CONNECTIONS));
            let accepting = accept(listener, Arc::clone(&places), router, stopping.clone(), patience);
            select(Box::pin(accepting), pin!(stopping.changed())).await;
            let _ = timeout(DRAIN_TIMEOUT, places.acquire_many(MAX_CONNECTIONS as u32)).await;
        };
        let thread = thread::Builder::new().name("web".into()).spawn(move || runtime.block_on(run))?;
        Ok(Self { stop, thread: Some(thread) })
    }
}

impl Drop for Connections {
    fn drop(&mut self) {
        self.stop.send_replace(true);
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

async fn accept(
    listener: TcpListener,
    places: Arc<Semaphore>,
    router: Router,
    stopping: watch::Receiver<bool>,
    patience: Duration,
) {
    while let Ok(place) = Arc::clone(&places).acquire_owned().await {
        let Ok((socket, _)) = listener.accept().await else {
            sleep(ACCEPT_PAUSE).await;
            continue;
        };
        let serving = serve(socket, router.clone(), stopping.clone(), patience);
        tokio::spawn(async move {
            serving.await;
            drop(place);
        });
    }
}

async fn serve(socket: TcpStream, router: Router, mut stopping: watch::Receiver<bool>, patience: Duration) {
    // Without this, events are merely late.
    let _ = socket.set_nodelay(true);
    let progress = Progress(Arc::new(Mutex::new(Instant::now())));
    let connection = http1::Builder::new()
        .timer(TokioTimer::new())
        .header_read_timeout(HEADER_TIMEOUT)
        .max_buf_size(MAX_HEADER_BYTES)
        // An idle browser would otherwise hold several places.
        .keep_alive(false)
        .serve_connection(
            TokioIo::new(socket),
            TowerToHyperService::new(router.layer(Extension(progress.clone()))),
        );
    let mut connection = pin!(connection);
    let interrupted = select(Box::pin(stopping.changed()), Box::pin(progress.stalled_for(patience)));
    if let Either::Right((Either::Left(_), _)) = select(connection.as_mut(), interrupted).await {
        connection.as_mut().graceful_shutdown();
        // The client's failures are its own affair.
        let _ = connection.await;
    }
}

#[cfg(test)]
mod tests {
    use std::io::{BufRead, BufReader, Write};
    use std::net::TcpStream;

    use super::super::{hub::Hub, routes::router};
    use super::*;

    #[test]
    fn a_client_that_reads_nothing_is_disconnected_and_one_that_reads_is_not() {
        let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
        let (address, hub) = (listener.local_addr().unwrap(), Arc::new(Hub::new("{}".into())));
        let patience = Duration::from_secs(3);
        let _server = Connections::start(listener, router(Arc::clone(&hub), None, true), patience).unwrap();
        let [stuck, reading] = [(); 2].map(|()| {
            let mut socket = TcpStream::connect(address).unwrap();
            socket.set_read_timeout(Some(Duration::from_secs(60))).unwrap();
            socket.write_all(b"GET /api/events HTTP/1.1\r\nHost: localhost\r\n\r\n").unwrap();
            let mut lines = BufReader::new(socket).lines().map_while(Result::ok);
            assert_eq!(lines.next().unwrap(), "HTTP/1.1 200 OK");
            lines.filter(|line| line.starts_with("data") || line.contains("alive"))
        });
        // Far more than the system's buffers hold.
        let count = 500;
        (0..count).for_each(|_| hub.warning("x".repeat(100_000)));
        let heartbeats = 3;
        assert_eq!(reading.take(count + heartbeats).count(), count + heartbeats);
        assert!(stuck.take(count).count() < count);
    }
}
