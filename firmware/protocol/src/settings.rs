//! What a node keeps in its EEPROM. It may use `radio`, `wire` and `checksum`.
//!
//! There are two slots. A new version goes into the one not in use, and counts only once its checksum is
//! whole, so a power cut mid-write leaves the old settings in force.
//!
//! ```
//! use nanoloc_protocol::settings::{AREA, Stored};
//! use nanoloc_protocol::{Address, Role, Settings};
//!
//! let mut eeprom = [0xFF; AREA];
//! let settings = Settings::new(Address::from(17), Role::Tag);
//! settings.store(&mut eeprom);
//! assert_eq!(Stored::load(&eeprom).map(|stored| stored.settings), Some(settings));
//! ```

use crate::{Address, Millimetres, RadioSettings, Reader, Timing, Wire, Writer, checksum};

/// The length of a slot.
pub const SLOT: usize = 64;
/// The bytes that the settings take, from EEPROM address 0.
pub const AREA: usize = 2 * SLOT;

const MAGIC: [u8; 2] = *b"nL";
const VERSION: u8 = 1;
/// Magic, version, generation and the body's length.
const HEADER: usize = 5;

wire_enum! {
    /// What a node does by itself, and how it is found. Any node serves every command and every peer.
    #[derive(Default, Hash)]
    pub enum Role {
        /// Nothing: the board at the PC.
        #[default]
        0 => Base,
        /// Stands at a known place.
        1 => Anchor,
        /// Is located, and may sleep between slow rounds.
        2 => Tag,
        /// Pings its peer and shows the results on its LEDs.
        3 => Pinger,
        /// Lights its peer's LEDs from its keys and its light sensor.
        4 => Switch,
        /// Leaves all its LEDs to a switch.
        5 => Lamp,
    }
}

impl Role {
    /// Every role.
    pub const ALL: [Self; 6] = [Self::Base, Self::Anchor, Self::Tag, Self::Pinger, Self::Switch, Self::Lamp];

    /// Its name in files and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Base => "base",
            Self::Anchor => "anchor",
            Self::Tag => "tag",
            Self::Pinger => "pinger",
            Self::Switch => "switch",
            Self::Lamp => "lamp",
        }
    }
}

impl core::fmt::Display for Role {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.pad(self.name())
    }
}

/// Text that names no role.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ParseRoleError;

impl core::fmt::Display for ParseRoleError {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str("a role is base, anchor, tag, pinger, switch or lamp")
    }
}

impl core::error::Error for ParseRoleError {}

impl core::str::FromStr for Role {
    type Err = ParseRoleError;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        Self::ALL.into_iter().find(|role| role.name().eq_ignore_ascii_case(text)).ok_or(ParseRoleError)
    }
}

/// The two bits of PORTA that reach the light sensor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SensorPins {
    sda: u8,
    scl: u8,
}

impl SensorPins {
    /// Two different bit numbers, 0 to 7.
    pub const fn new(sda: u8, scl: u8) -> Option<Self> {
        if sda < 8 && scl < 8 && sda != scl { Some(Self { sda, scl }) } else { None }
    }

    /// The data line's bit number.
    pub const fn sda(self) -> u8 {
        self.sda
    }

    /// The clock line's bit number.
    pub const fn scl(self) -> u8 {
        self.scl
    }
}

wire_as! {
    SensorPins: u8, |pins| (pins.sda << 4 | pins.scl), |both| SensorPins::new(both >> 4, both & 0x0F);
}

wire_struct! {
    /// What a node adds to each distance that it measures as initiator, in each radio mode that can range.
    #[derive(Default)]
    pub struct Offsets {
        /// Without error correction.
        pub plain: Millimetres,
        /// With it.
        pub fec: Millimetres,
    }
}

impl Offsets {
    /// The largest offset either way. A node applies no more than this.
    pub const LIMIT: Millimetres = Millimetres(1_000_000);

    /// How much shorter than today's firmware version 0.1.0 read with FEC on.
    pub const FEC_CORRECTION: Millimetres = Millimetres(18_390);

    /// Whether the offset for FEC seems to make up for the ranging constant of version 0.1.0, and so now
    /// makes distances too long: it is within half of [`Self::FEC_CORRECTION`] of that figure.
    pub const fn fec_is_outdated(&self) -> bool {
        self.fec.0.abs_diff(Self::FEC_CORRECTION.0) < Self::FEC_CORRECTION.0 as u32 / 2
    }

    /// The offset in force with these radio settings.
    pub fn of(&self, radio: &RadioSettings) -> Millimetres {
        if radio.fec { self.fec } else { self.plain }
    }

    /// The same, to change it.
    pub fn of_mut(&mut self, radio: &RadioSettings) -> &mut Millimetres {
        if radio.fec { &mut self.fec } else { &mut self.plain }
    }
}

/// A node's stored settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// Its address.
    pub address: Address,
    /// Its role.
    pub role: Role,
    /// Whom a pinger or a switch talks to; [`Address::BROADCAST`] is everyone.
    pub peer: Address,
    /// Its radio.
    pub radio: RadioSettings,
    /// Its range corrections.
    pub offsets: Offsets,
    /// Where its light sensor is. Until this is set, PORTA is left alone.
    pub sensor: Option<SensorPins>,
    /// Below this many lux a switch counts it as dark.
    pub dark_lux: u16,
    /// How far it trusts its radio.
    pub timing: Timing,
}

/// The timing is written only if it is not `safe`, so settings that version 0.1.0 could hold keep their bytes.
impl<'a> Wire<'a> for Settings {
    fn write(&self, writer: &mut Writer<'_>) {
        self.address.write(writer);
        self.role.write(writer);
        self.peer.write(writer);
        self.radio.write(writer);
        self.offsets.write(writer);
        self.sensor.write(writer);
        self.dark_lux.write(writer);
        if self.timing != Timing::Safe {
            self.timing.write(writer);
        }
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        Some(Self {
            address: Wire::read(reader)?,
            role: Wire::read(reader)?,
            peer: Wire::read(reader)?,
            radio: Wire::read(reader)?,
            offsets: Wire::read(reader)?,
            sensor: Wire::read(reader)?,
            dark_lux: Wire::read(reader)?,
            timing: Wire::read(reader).unwrap_or(Timing::Safe),
        })
    }
}

impl Settings {
    /// The usual settings with this address and role.
    pub const fn new(address: Address, role: Role) -> Self {
        Self {
            address,
            role,
            peer: Address::BROADCAST,
            radio: RadioSettings::STOCK,
            offsets: Offsets { plain: Millimetres(0), fec: Millimetres(0) },
            sensor: None,
            dark_lux: 20,
            timing: Timing::Safe,
        }
    }

    /// Writes these settings into an image of the EEPROM, leaving the slot in use as it is.
    pub fn store(&self, area: &mut [u8; AREA]) {
        let next = Stored::after(Stored::load(area).as_ref(), *self);
        area[next.address()..][..SLOT].copy_from_slice(&next.bytes());
    }
}

/// What a node runs with when its EEPROM holds none: a base at address 0.
impl Default for Settings {
    fn default() -> Self {
        Self::new(Address::default(), Role::Base)
    }
}

/// Settings with their place in the EEPROM.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stored {
    /// The settings.
    pub settings: Settings,
    in_second_slot: bool,
    generation: u8,
}

impl Stored {
    /// The newest whole settings in the first [`AREA`] bytes of an EEPROM.
    pub fn load(eeprom: &[u8]) -> Option<Self> {
        let slots = [false, true].map(|second| Self::whole_slot(eeprom, second));
        let second_first = match slots {
            [Some((first, _)), Some((second, _))] => second.wrapping_sub(first) as i8 > 0,
            _ => false,
        };
        for in_second_slot in [second_first, !second_first] {
            if let Some((generation, body)) = slots[usize::from(in_second_slot)]
                && let Some(settings) = Settings::parse(body)
            {
                return Some(Self { settings, in_second_slot, generation });
            }
        }
        None
    }

    /// A slot's generation and body.
    fn whole_slot(eeprom: &[u8], second: bool) -> Option<(u8, &[u8])> {
        let slot = eeprom.get(usize::from(second) * SLOT..)?.get(..SLOT)?;
        let &[magic_low, magic_high, version, generation, length] = slot.first_chunk()?;
        let whole = slot.get(..HEADER + usize::from(length) + 2)?;
        // Later versions only add fields at the end.
        let known = magic_low == MAGIC[0] && magic_high == MAGIC[1] && version >= VERSION;
        (known && checksum::of(whole) == !checksum::WHOLE)
            .then_some((generation, whole.get(HEADER..whole.len() - 2)?))
    }

    /// How many writes came before this one, modulo 256.
    pub fn generation(&self) -> u8 {
        self.generation
    }

    /// The place for `settings` that leaves `current` whole.
    pub fn after(current: Option<&Self>, settings: Settings) -> Self {
        Self {
            settings,
            in_second_slot: current.is_some_and(|current| !current.in_second_slot),
            generation: current.map_or(0, |current| current.generation.wrapping_add(1)),
        }
    }

    /// The EEPROM address of its slot.
    pub fn address(&self) -> usize {
        usize::from(self.in_second_slot) * SLOT
    }

    /// The content of its slot.
    pub fn bytes(&self) -> [u8; SLOT] {
        let mut slot = [0xFF; SLOT];
        let length = self.settings.emit(&mut slot[HEADER..SLOT - 2]).map_or(0, <[u8]>::len);
        slot[..HEADER].copy_from_slice(&[MAGIC[0], MAGIC[1], VERSION, self.generation, length as u8]);
        let (covered, rest) = slot.split_at_mut(HEADER + length);
        checksum::of(covered).write(&mut Writer::new(rest));
        slot
    }
}
