//! `nanoloc locate`.

mod detail;
mod live;
mod logs;
mod pipes;
