//! Site files: the nodes of an installation, and for the simulator their chips and the air between them.
//! It uses `text`, `geo` and the protocol's types.
//!
//! ```
//! use nanoloc_formats::site::Site;
//!
//! let site = Site::parse("[[node]]\naddress = 1\nrole = \"anchor\"\nposition = [0, 4.5]\n", "lab.toml")?;
//! assert_eq!(site.anchors().count(), 1);
//! # Ok::<(), nanoloc_formats::Error>(())
//! ```

mod chip;
mod file;
mod placement;
mod spelling;
mod tables;
mod values;

pub use self::chip::{Chip, QuirkError};
pub use self::file::SiteFile;
pub use self::placement::{FloorPlan, Mark};
pub use self::tables::{Air, Node, Site, Wall};
pub use self::values::{Outage, Point};
