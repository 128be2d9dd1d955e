//! `nanoloc locate`.

mod live;
mod logs;
mod pipes;
