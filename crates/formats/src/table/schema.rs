//! The columns that each kind of file has, and the names that people give them.

use super::unit::Quantity;

/// What a column holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Field {
    Date,
    Time,
    /// To add to the time, which ROS writes in two columns.
    Nanos,
    Anchor,
    Tag,
    Status,
    /// Yes or no, where a status may be any word or number.
    Valid,
    Distance,
    X,
    Y,
    Z,
    Latitude,
    Longitude,
    Altitude,
    Offset,
}

impl Field {
    pub const COUNT: usize = Self::Offset as usize + 1;

    /// The name in our own files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Date => "date",
            Self::Time => "time_s",
            Self::Nanos => "nanoseconds",
            Self::Anchor => "anchor",
            Self::Tag => "tag",
            Self::Status => "status",
            Self::Valid => "valid",
            Self::Distance => "distance_m",
            Self::X => "x",
            Self::Y => "y",
            Self::Z => "z",
            Self::Latitude => "latitude",
            Self::Longitude => "longitude",
            Self::Altitude => "height_m",
            Self::Offset => "offset_m",
        }
    }

    /// Whether a row is whole without a value for it.
    pub(super) fn may_be_empty(self) -> bool {
        matches!(self, Self::Z | Self::Altitude | Self::Offset)
    }

    pub(super) fn quantity(self) -> Option<Quantity> {
        match self {
            Self::Date | Self::Nanos | Self::Anchor | Self::Tag | Self::Status | Self::Valid => None,
            Self::Latitude | Self::Longitude => None,
            Self::Time => Some(Quantity::Time),
            Self::Distance | Self::X | Self::Y | Self::Z | Self::Altitude | Self::Offset => {
                Some(Quantity::Length)
            }
        }
    }

    /// Names in lower case without unit or punctuation. An earlier group wins over a later one.
    pub(super) fn aliases(self) -> &'static [&'static [&'static str]] {
        match self {
            Self::Date => &[&["date"]],
            Self::Time => &[
                &["time"],
                &[
                    "t",
                    "ts",
                    "timestamp",
                    "datetime",
                    "unixtime",
                    "epoch",
                    "elapsed",
                    "elapsedtime",
                    "utc",
                    "zeit",
                ],
                &["timeutc", "timestamputc", "timeiso", "isotime", "stamp", "", "date"],
                &["rosbagtimestamp", "logtime", "systemtime", "localtime", "pctime", "uptime"],
            ],
            // It is known by its place, after the seconds.
            Self::Nanos => &[],
            Self::Anchor => &[
                &["anchor"],
                &["anchorid", "anchorname", "anchoraddress", "beacon", "beaconid", "ap", "peer", "responder"],
                &["to", "destination", "dst"],
                &[
                    "anchoraddr",
                    "anchormac",
                    "responderid",
                    "peerid",
                    "destinationid",
                    "dstid",
                    "toid",
                    "remoteid",
                ],
                &["id", "address", "addr"],
                &["name", "node", "nodeid", "label"],
                &["bssid", "mac", "macaddress", "remote", "target", "neighbor", "neighbour", "station"],
                &["frameid"],
            ],
            Self::Tag => &[
                &["tag"],
                &["tagid", "tagname", "tagaddress", "mobile", "device", "deviceid", "initiator"],
                &["from", "source", "src"],
                &[
                    "tagaddr",
                    "tagmac",
                    "initiatorid",
                    "requester",
                    "requesterid",
                    "sourceid",
                    "srcid",
                    "fromid",
                ],
                &["id", "address", "addr"],
                &["name", "node", "nodeid", "label"],
            ],
            Self::Status => &[&["status"]],
            Self::Valid => &[&["valid"], &["isvalid"], &["success"], &["ok"]],
            Self::Distance => &[
                &["distance", "range", "dist"],
                &["measureddistance", "measuredrange", "d", "r"],
                &["dis", "rng", "abstand", "distanz", "entfernung"],
            ],
            Self::X => {
                &[&["x"], &["posx", "xpos", "positionx", "xcoord", "xcoordinate", "truex", "east", "easting"]]
            }
            Self::Y => &[
                &["y"],
                &["posy", "ypos", "positiony", "ycoord", "ycoordinate", "truey", "north", "northing"],
            ],
            Self::Z => {
                &[&["z"], &["posz", "zpos", "positionz", "zcoord", "zcoordinate", "truez", "height", "up"]]
            }
            Self::Latitude => {
                &[&["latitude", "lat"], &["latitudedeg", "latdeg", "latitudedegrees", "breite"]]
            }
            Self::Longitude => &[
                &["longitude", "lon", "long", "lng"],
                &["longitudedeg", "londeg", "longdeg", "lngdeg", "longitudedegrees", "länge"],
            ],
            Self::Altitude => {
                &[&["height", "altitude", "alt", "z"], &["elevation", "elev", "ele", "h", "höhe"]]
            }
            Self::Offset => &[&["offset"]],
        }
    }
}

/// A kind of file.
pub(crate) struct Schema {
    /// Its usual header.
    pub header: &'static str,
    pub required: &'static [Field],
    pub optional: &'static [Field],
    /// What settles a header that is missing or ambiguous.
    pub advice: &'static str,
}

impl Schema {
    pub fn is_log(&self) -> bool {
        self.required.contains(&Field::Distance)
    }
}

/// Names that may stand for a node, and as well for something else.
pub(super) const VAGUE_NAMES: [&str; 8] =
    ["id", "address", "addr", "name", "node", "nodeid", "label", "frameid"];

pub(crate) const RANGE_LOG: Schema = Schema {
    header: "time_s,tag,anchor,distance_m",
    required: &[Field::Anchor, Field::Distance],
    optional: &[Field::Time, Field::Date, Field::Tag, Field::Status, Field::Valid],
    advice: "name the columns in order with --columns, using - for one to ignore",
};

/// A log with no column for the anchor.
pub(super) const ONE_PAIR: Schema = Schema { required: &[Field::Distance], ..RANGE_LOG };

/// What a log with a column for each anchor may have beside those.
pub(super) const ROUND: Schema = Schema { required: &[], ..RANGE_LOG };

pub(crate) const ANCHOR_LIST: Schema = Schema {
    header: "anchor,x,y,z",
    required: &[Field::Anchor, Field::X, Field::Y],
    optional: &[Field::Z, Field::Offset],
    advice: "add or mend the header",
};

pub(crate) const GLOBE_ANCHOR_LIST: Schema = Schema {
    header: "anchor,latitude,longitude,height_m",
    required: &[Field::Anchor, Field::Latitude, Field::Longitude],
    optional: &[Field::Altitude, Field::Offset],
    ..ANCHOR_LIST
};

pub(crate) const TRUTH: Schema = Schema {
    header: "time_s,tag,x,y,z",
    required: &[Field::X, Field::Y],
    optional: &[Field::Time, Field::Date, Field::Tag, Field::Z],
    advice: "add or mend the header",
};
