//! The solver on sites of our own making, where the truth is known exactly.

mod any_input;
mod detail;
mod hard_sites;
mod made_up;
mod recovery;
mod scene;
mod sites;
mod survey;
mod warnings;
