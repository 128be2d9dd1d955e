//! The virtual STK500 behind a pseudo-terminal, for the tests and the benchmark.
//!
//! It answers at once. Its clock advances by what the model charges, and by the real time that the host
//! takes between an answer and its next command.

use std::io::{Read, Write};
use std::os::fd::AsRawFd;
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;
use std::time::{Duration, Instant};

use nanoloc::flash::simulated::VirtualStk500;
use nix::fcntl::{FcntlArg, FdFlag, fcntl};
use serialport::{SerialPort, TTYPort};

/// Sees each answer, numbered from 1, before it is sent. Returning `false` pulls the cable.
pub trait Tamper: FnMut(usize, &mut Vec<u8>, &VirtualStk500) -> bool + Send + 'static {}
impl<T: FnMut(usize, &mut Vec<u8>, &VirtualStk500) -> bool + Send + 'static> Tamper for T {}

pub struct State {
    pub stk500: VirtualStk500,
    pub answers: usize,
    pub bytes: usize,
    clock: Duration,
    last_answer: Instant,
}

impl State {
    /// The time that a real programmer would have reached by now.
    pub fn elapsed(&self) -> Duration {
        self.clock + self.last_answer.elapsed()
    }

    fn exchange(&mut self, command: &[u8]) -> Vec<u8> {
        let mut now = self.elapsed();
        self.stk500.receive(now, command);
        let mut answer = Vec::new();
        while let Some(at) = self.stk500.next_answer_at() {
            answer.extend(self.stk500.take_answers(at));
            self.answers += 1;
            now = at;
        }
        self.bytes += command.len() + answer.len();
        (self.clock, self.last_answer) = (now, Instant::now());
        answer
    }
}

/// Dropping it ends its thread.
pub struct Wire {
    pub path: String,
    state: Arc<Mutex<State>>,
}

impl Wire {
    pub fn new(stk500: VirtualStk500, mut tamper: impl Tamper) -> Self {
        let (mut master, slave) = TTYPort::pair().expect("a pseudo-terminal");
        // A child that inherited the master would keep the port there after the cable is pulled.
        fcntl(master.as_raw_fd(), FcntlArg::F_SETFD(FdFlag::FD_CLOEXEC)).expect("the master is open");
        let path = slave.name().expect("it has a path");
        let state =
            State { stk500, answers: 0, bytes: 0, clock: Duration::ZERO, last_answer: Instant::now() };
        let state = Arc::new(Mutex::new(state));
        let shared = Arc::downgrade(&state);
        thread::spawn(move || {
            // With no slave open, reading the master fails between one host and the next.
            let _slave = slave;
            let mut buffer = [0; 1024];
            while let (length, Some(state)) = (master.read(&mut buffer).unwrap_or(0), shared.upgrade()) {
                let mut state = state.lock().expect("no holder panicked");
                let mut answer = state.exchange(&buffer[..length]);
                let is_cut = !answer.is_empty() && !tamper(state.answers, &mut answer, &state.stk500);
                if is_cut || master.write_all(&answer).is_err() {
                    break;
                }
            }
        });
        Self { path, state }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("no holder panicked")
    }
}
