//! Many clients, and ill-behaved ones, on the loopback interface.

use std::io::{BufRead, BufReader, ErrorKind, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::thread;
use std::time::{Duration, Instant};

use super::{plan, round};
use crate::server::{MAX_CLIENTS, Server};

const TIMEOUT: Duration = Duration::from_secs(60);

struct Peer(BufReader<TcpStream>);

impl Peer {
    fn silent(server: &Server) -> Self {
        let stream = TcpStream::connect(server.address()).unwrap();
        stream.set_read_timeout(Some(TIMEOUT)).unwrap();
        stream.set_write_timeout(Some(TIMEOUT)).unwrap();
        Self(BufReader::new(stream))
    }

    /// One that the server is known to be streaming to.
    fn started(server: &Server) -> Self {
        let mut peer = Self::silent(server);
        peer.send("start\n");
        assert_eq!(peer.line(), "ok: started\n");
        peer
    }

    fn send(&mut self, text: &str) {
        self.0.get_mut().write_all(text.as_bytes()).unwrap();
    }

    fn line(&mut self) -> String {
        let mut line = String::new();
        self.0.read_line(&mut line).unwrap();
        line
    }

    /// All that comes before the server closes the connection.
    fn rest(&mut self) -> String {
        let mut rest = Vec::new();
        if let Err(error) = self.0.read_to_end(&mut rest) {
            assert!(
                matches!(error.kind(), ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted),
                "{error}"
            );
        }
        String::from_utf8(rest).unwrap()
    }
}

fn server() -> Server {
    Server::start(TcpListener::bind("127.0.0.1:0").unwrap(), plan()).unwrap()
}

fn clients(server: &Server) -> usize {
    server.clients().len()
}

fn wait_until(mut done: impl FnMut() -> bool) {
    let start = Instant::now();
    while !done() {
        assert!(start.elapsed() < TIMEOUT);
        thread::sleep(Duration::from_millis(10));
    }
}

#[test]
fn a_client_that_sends_nothing_gets_positions_even_after_closing_its_end() {
    let server = server();
    let mut peer = Peer::silent(&server);
    peer.0.get_ref().shutdown(Shutdown::Write).unwrap();
    let reader = thread::spawn(move || peer.line());
    wait_until(|| {
        server.publish(&round(1.0));
        reader.is_finished()
    });
    assert_eq!(reader.join().unwrap(), "17,1.000,1.500,0.000\n");
}

#[test]
fn a_full_server_serves_all_its_clients_and_turns_the_next_away() {
    let server = server();
    let mut peers: Vec<_> = (0..MAX_CLIENTS).map(|_| Peer::started(&server)).collect();
    assert!(Peer::silent(&server).rest().starts_with("error: the server is full"));
    server.publish(&round(1.0));
    assert!(peers.iter_mut().all(|peer| peer.line() == "17,1.000,1.500,0.000\n"));

    // With nothing to send, the server cannot tell that this one has left, and must still give up its place.
    peers.pop();
    wait_until(|| server.clients().iter().any(|client| client.is_half_closed()));
    Peer::started(&server);
}

#[test]
fn a_client_that_never_reads_is_cut_off_and_another_misses_nothing() {
    const ROUNDS_AT_ONCE: u32 = 200;
    let server = server();
    let (mut slow, mut quick) = (Peer::started(&server), Peer::started(&server));
    slow.send("raw\njson\n");
    assert!(slow.line().starts_with("ok") && slow.line().starts_with('{'));
    for first in (0..1_000_000).step_by(ROUNDS_AT_ONCE as usize).take_while(|_| clients(&server) == 2) {
        let times = first..first + ROUNDS_AT_ONCE;
        server.publish(&times.clone().flat_map(|time_s| round(time_s.into())).collect::<Vec<_>>());
        times.for_each(|time_s| assert_eq!(quick.line(), format!("17,{time_s}.000,1.500,0.000\n")));
    }
    assert_eq!(clients(&server), 1);
    assert!(slow.rest().starts_with("{\"time_s\":0.000"));
}

#[test]
fn an_endless_line_ends_only_its_own_connection() {
    let server = server();
    let (mut other, mut endless) = (Peer::started(&server), Peer::started(&server));
    let refused = (0..10_000).any(|_| endless.0.get_mut().write_all(&[b'a'; 65_536]).is_err());
    assert!(refused);
    server.publish(&round(1.0));
    assert!(other.line().starts_with("17,"));
}

#[test]
fn commands_in_the_body_of_an_http_request_are_not_obeyed() {
    let server = server();
    let mut browser = Peer::silent(&server);
    browser.send(
        "POST / HTTP/1.1\r\nHost: localhost\r\nContent-Length: 26\r\n\r\n\nremove anchor 1\nstop all\n",
    );
    assert_eq!(browser.rest(), "");
    assert_eq!(server.changed_plan(), None);
}

#[test]
fn a_script_gets_its_answers_and_then_the_end() {
    let server = server();
    let (mut quitting, mut stopping) = (Peer::silent(&server), Peer::silent(&server));
    quitting.send("remove anchor 3\nquit\n");
    assert_eq!(quitting.rest(), "ok: removed anchor 3; a position takes at least 3 anchors\nok: goodbye\n");
    assert_eq!(server.changed_plan().unwrap().anchors.len(), 2);
    stopping.send("stop");
    stopping.0.get_ref().shutdown(Shutdown::Write).unwrap();
    assert_eq!(stopping.rest(), "ok: stopped\n");
}

#[test]
fn stopping_the_server_closes_its_connections() {
    let server = server();
    let mut peer = Peer::started(&server);
    drop(server);
    assert_eq!(peer.rest(), "");
}
