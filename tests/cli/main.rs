//! End-to-end tests of the real binary.

mod calibrate;
mod demos;
mod emulator;
mod files;
mod flash;
mod link;
mod locate;
mod rig;
mod serve;
mod shipping;
mod sim;
mod support;
mod views;
mod web;
