//! What the demos share: the attached node, their peer, and the other nodes of a simulation.

use color_eyre::eyre::{bail, eyre};
use color_eyre::{Report, Result, Section};
use nanoloc_formats::site::Site;
use nanoloc_link::Client;
use nanoloc_protocol::Address;
use nanoloc_protocol::link::Command;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::connect::{ConnectArgs, RadioArgs, Target};
use super::exit::Usage;
use crate::simulated::{Neighbour, Pace, Simulated};

/// What a demo works with.
pub struct Bench {
    pub client: Client,
    /// In the site's order; none with a real port.
    pub neighbours: Vec<Neighbour>,
    /// The site, if it is simulated.
    pub site: Option<Site>,
    random: ChaCha8Rng,
}

impl Bench {
    pub fn open(connect: &ConnectArgs, pace: Pace) -> Result<Self> {
        let (site, chip, seed) = match connect.target.choose()? {
            Target::Sim { site, chip, seed } => (site, chip, seed),
            port => {
                let client = connect.open_at(port, pace)?;
                return Ok(Self { client, neighbours: Vec::new(), site: None, random: rand::make_rng() });
            }
        };
        let first = Simulated::new(&site, seed, pace).with_chip(chip);
        let neighbours = first.neighbours(&site);
        Ok(Self {
            client: connect.attach(first)?,
            neighbours,
            site: Some(site),
            random: ChaCha8Rng::seed_from_u64(seed),
        })
    }

    /// Opens the bench for a demo with one peer: `to`, which a simulation can do without.
    pub fn with_peer(connect: &ConnectArgs, to: Option<Address>, pace: Pace) -> Result<(Self, Address)> {
        let unnamed = || Usage("name the other node with --to; `nanoloc scan` lists those in reach".into());
        if to.is_none() && connect.target.sim.is_none() {
            bail!(unnamed());
        }
        let bench = Self::open(connect, pace)?;
        let peer = to.or(bench.neighbours.first().map(|other| other.node.address)).ok_or_else(unnamed)?;
        bench.check_peer(peer)?;
        Ok((bench, peer))
    }

    pub fn check_peer(&self, peer: Address) -> Result<()> {
        if peer == self.client.address() {
            bail!(Usage(format!("node {peer} is the attached one; name another with --to")));
        }
        Ok(())
    }

    /// Puts the radio flags in force at both ends, and has the node pass on the peer's answers.
    pub fn listen_to(&mut self, peer: Address, radio: &RadioArgs) -> Result<()> {
        radio.apply(&mut self.client, &[peer])?;
        self.client.request(Command::Listen)?;
        Ok(())
    }

    /// A number that tells this run from the last. A simulation draws it from its seed.
    pub fn draw(&mut self) -> u64 {
        self.random.random()
    }
}

pub const REACH_ADVICE: &str =
    "check that it is powered and has the same radio settings; `nanoloc scan` lists the nodes in reach";

pub fn no_answer(peer: Address) -> Report {
    eyre!("node {peer} does not answer").suggestion(REACH_ADVICE)
}
