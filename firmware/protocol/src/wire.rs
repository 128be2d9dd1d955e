//! Reading and writing fields. Numbers are little-endian. It uses only the driver's types.

use na5tr1::ranging::{Method, Millimetres};
use na5tr1::{Address, Finding, Flags, FrameKind, Header, Instant, Micros, Quirk, Timing};

/// A value with a form on the wire.
pub trait Wire<'a>: Sized {
    /// Appends the value.
    fn write(&self, writer: &mut Writer<'_>);

    /// Takes a value from the front, or gives `None` if the bytes there are not one.
    fn read(reader: &mut Reader<'a>) -> Option<Self>;

    /// The value at the start of `bytes`.
    fn parse(bytes: &'a [u8]) -> Option<Self> {
        Self::read(&mut Reader(bytes))
    }

    /// Writes the value into `buffer` and gives the part used, or `None` if it does not fit.
    fn emit<'b>(&self, buffer: &'b mut [u8]) -> Option<&'b [u8]> {
        let mut writer = Writer::new(buffer);
        self.write(&mut writer);
        let length = writer.finish()?;
        buffer.get(..length)
    }
}

/// The bytes not yet read.
#[derive(Clone, Copy, Debug)]
pub struct Reader<'a>(pub &'a [u8]);

impl Reader<'_> {
    #[inline(always)]
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        let (bytes, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(*bytes)
    }
}

/// A buffer being filled. Overflow shows once, at the end.
#[derive(Debug)]
pub struct Writer<'a> {
    buffer: &'a mut [u8],
    length: usize,
}

impl<'a> Writer<'a> {
    /// Starts at the front of `buffer`.
    pub fn new(buffer: &'a mut [u8]) -> Self {
        Self { buffer, length: 0 }
    }

    /// Appends one byte.
    #[inline(never)]
    pub fn byte(&mut self, byte: u8) {
        if let Some(place) = self.buffer.get_mut(self.length) {
            *place = byte;
        }
        self.length += 1;
    }

    /// Appends bytes.
    pub fn bytes(&mut self, bytes: &[u8]) {
        let end = self.length + bytes.len();
        if let Some(place) = self.buffer.get_mut(self.length..end) {
            place.copy_from_slice(bytes);
        }
        self.length = end;
    }

    /// The number of bytes written, if all of them fitted.
    pub fn finish(self) -> Option<usize> {
        (self.length <= self.buffer.len()).then_some(self.length)
    }
}

/// Declares a struct whose fields go on the wire in order.
macro_rules! wire_struct {
    ($(#[$meta:meta])* pub struct $name:ident { $($(#[$doc:meta])* pub $field:ident: $type:ty,)* }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct $name { $($(#[$doc])* pub $field: $type,)* }

        impl<'a> $crate::Wire<'a> for $name {
            fn write(&self, writer: &mut $crate::Writer<'_>) {
                $($crate::Wire::write(&self.$field, writer);)*
            }

            fn read(reader: &mut $crate::Reader<'a>) -> Option<Self> {
                Some(Self { $($field: $crate::Wire::read(reader)?,)* })
            }
        }
    };
}

/// Declares an enum that goes on the wire as a tag byte and then the variant's fields in order.
macro_rules! wire_enum {
    ($(#[$meta:meta])* pub enum $name:ident $(<$life:lifetime>)? {
        $($(#[$doc:meta])* $tag:literal => $variant:ident
            $({ $($(#[$field_doc:meta])* $field:ident: $type:ty,)* })?,)*
    }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum $name $(<$life>)? { $($(#[$doc])* $variant $({ $($(#[$field_doc])* $field: $type,)* })?,)* }

        impl<'r $(: $life, $life)?> $crate::Wire<'r> for $name $(<$life>)? {
            fn write(&self, writer: &mut $crate::Writer<'_>) {
                match self {
                    $(Self::$variant $({ $($field,)* })? => {
                        writer.byte($tag);
                        $($($crate::Wire::write($field, writer);)*)?
                    })*
                }
            }

            fn read(reader: &mut $crate::Reader<'r>) -> Option<Self> {
                match <u8 as $crate::Wire>::read(reader)? {
                    $($tag => Some(Self::$variant $({ $($field: $crate::Wire::read(reader)?,)* })?),)*
                    _ => None,
                }
            }
        }
    };
}

/// Puts a type on the wire as another that already has a form.
macro_rules! wire_as {
    ($($type:ty: $raw:ty, |$value:ident| $to:expr, $from:expr;)*) => {$(
        impl<'a> $crate::Wire<'a> for $type {
            #[inline]
            fn write(&self, writer: &mut $crate::Writer<'_>) {
                let $value = *self;
                <$raw as $crate::Wire>::write(&$to, writer);
            }

            #[inline]
            fn read(reader: &mut $crate::Reader<'a>) -> Option<Self> {
                <$raw as $crate::Wire>::read(reader).and_then($from)
            }
        }
    )*};
}

impl<'a> Wire<'a> for u8 {
    #[inline]
    fn write(&self, writer: &mut Writer<'_>) {
        writer.byte(*self);
    }

    #[inline]
    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        reader.take().map(|[byte]| byte)
    }
}

impl<'a, const N: usize> Wire<'a> for [u8; N] {
    fn write(&self, writer: &mut Writer<'_>) {
        writer.bytes(self);
    }

    #[inline]
    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        reader.take()
    }
}

wire_as! {
    bool: u8, |flag| flag.into(), |byte| (byte <= 1).then_some(byte == 1);
    u16: [u8; 2], |number| number.to_le_bytes(), |bytes| Some(u16::from_le_bytes(bytes));
    u32: [u8; 4], |number| number.to_le_bytes(), |bytes| Some(u32::from_le_bytes(bytes));
    Instant: u32, |instant| instant.0, |count| Some(Instant(count));
    Micros: u32, |span| span.0, |count| Some(Micros(count));
    Millimetres: u32, |length| (length.0 as u32), |bits| Some(Millimetres(bits as i32));
    Method: u8, |method| (method as u8), Method::from_code;
    Timing: u8, |timing| (timing as u8), Timing::from_code;
    Quirk: u8, |quirk| (quirk as u8), Quirk::from_code;
    Finding: u8, |finding| (finding as u8), Finding::from_code;
    Flags: u8, |flags| flags.bits(), |bits| (bits <= 7).then_some(Flags::new(bits));
}

/// All the remaining bytes, so only a message's last field can be one.
impl<'r: 'a, 'a> Wire<'r> for &'a [u8] {
    fn write(&self, writer: &mut Writer<'_>) {
        writer.bytes(self);
    }

    fn read(reader: &mut Reader<'r>) -> Option<Self> {
        Some(core::mem::take(&mut reader.0))
    }
}

impl<'a, T: Wire<'a>> Wire<'a> for Option<T> {
    fn write(&self, writer: &mut Writer<'_>) {
        self.is_some().write(writer);
        if let Some(value) = self {
            value.write(writer);
        }
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        if bool::read(reader)? { T::read(reader).map(Some) } else { Some(None) }
    }
}

impl<'a, A: Wire<'a>, B: Wire<'a>> Wire<'a> for (A, B) {
    fn write(&self, writer: &mut Writer<'_>) {
        self.0.write(writer);
        self.1.write(writer);
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        Some((A::read(reader)?, B::read(reader)?))
    }
}

/// A first byte below this is a whole address. Above it, it says how many bytes follow.
const LONG_ADDRESS: u8 = 0xF8;
const BROADCAST: u8 = 0xFF;

impl<'a> Wire<'a> for Address {
    fn write(&self, writer: &mut Writer<'_>) {
        match self.0 {
            [short @ ..=LONG_ADDRESS, 0, 0, 0, 0, 0] => writer.byte(short),
            [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF] => writer.byte(BROADCAST),
            _ => {
                let length = self.0.iter().rposition(|&byte| byte != 0).map_or(1, |last| last + 1);
                writer.byte(LONG_ADDRESS + length as u8);
                self.0.iter().take(length).for_each(|&byte| writer.byte(byte));
            }
        }
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        match u8::read(reader)? {
            short @ ..=LONG_ADDRESS => Some(Self([short, 0, 0, 0, 0, 0])),
            BROADCAST => Some(Self::BROADCAST),
            prefix => {
                let mut address = Self::default();
                for byte in address.0.iter_mut().take(usize::from(prefix - LONG_ADDRESS)) {
                    *byte = u8::read(reader)?;
                }
                Some(address)
            }
        }
    }
}

impl<'a> Wire<'a> for Header {
    fn write(&self, writer: &mut Writer<'_>) {
        writer.byte(self.flags.bits() << 4 | self.kind as u8);
        self.source.write(writer);
        self.destination.write(writer);
        writer.byte(self.length);
    }

    fn read(reader: &mut Reader<'a>) -> Option<Self> {
        let bits = u8::read(reader)?;
        Some(Self {
            kind: FrameKind::from_code(bits & 0x0F)?,
            flags: Flags::new(bits >> 4),
            source: Address::read(reader)?,
            destination: Address::read(reader)?,
            length: u8::read(reader)?,
        })
    }
}
