//! `nanoloc locate`.

mod building;
mod detail;
mod live;
mod logs;
mod pipes;
