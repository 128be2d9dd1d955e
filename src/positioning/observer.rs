//! Whatever follows a run as it goes on, such as a map in a browser.

use std::io;

use nanoloc_link::Notice;

use super::residuals::LocatedRound;
use crate::formats::site::Point;

/// Is told what happens in a run, and never holds it up. Anchors have their names as listed.
pub(crate) trait Observer {
    /// An anchor stands here, which may be no news, or it has been removed.
    fn anchor(&mut self, name: &str, position: Option<Point>);

    /// A tag has tried to range to an anchor.
    fn attempt(&mut self, time_s: f64, anchor: &str, answered: bool);

    /// A round has been solved. `truth` is where the tag really was, if that is known.
    fn round(&mut self, round: &LocatedRound, truth: Option<Point>);

    fn notice(&mut self, notice: &Notice);

    fn warning(&mut self, text: &str);

    /// The run is about to wait for more ranges.
    fn idle(&mut self);

    fn finish(self: Box<Self>) -> io::Result<()>;
}
