//! The model by itself, the driver on the model, and whole nodes in simulated sites.

mod chips;
mod driver;
mod model;
mod network;
mod reference;
