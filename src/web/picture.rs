//! A floor plan's picture.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use roxmltree::{Document, ParsingOptions};

const MAX_MIB: usize = 16;

/// Why a picture cannot be shown.
#[derive(Debug, thiserror::Error)]
pub enum PictureError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("it is larger than the limit of {MAX_MIB} MiB")]
    TooLarge,
    #[error("it is not a PNG, JPEG or SVG picture")]
    Unknown,
    #[error("it has neither a width and a height nor a viewBox, so its pixels have no size")]
    NoSize,
}

/// It is read once, and only if it is a picture: a site file from elsewhere cannot have any other file served.
pub struct Picture {
    bytes: Vec<u8>,
    media_type: &'static str,
    size: Option<[f64; 2]>,
}

impl Picture {
    pub fn load(path: &Path) -> Result<Self, PictureError> {
        if crate::paths::is_special(path) {
            return Err(PictureError::Unknown);
        }
        let mut bytes = Vec::new();
        File::open(path)?.take((MAX_MIB << 20) as u64 + 1).read_to_end(&mut bytes)?;
        Self::new(bytes)
    }

    fn new(bytes: Vec<u8>) -> Result<Self, PictureError> {
        let (media_type, size) = match bytes[..] {
            _ if bytes.len() > MAX_MIB << 20 => return Err(PictureError::TooLarge),
            [0x89, b'P', b'N', b'G', ..] => ("image/png", None),
            [0xFF, 0xD8, 0xFF, ..] => ("image/jpeg", None),
            _ => ("image/svg+xml", view_box_size(&String::from_utf8_lossy(&bytes))?),
        };
        Ok(Self { bytes, media_type, size })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn media_type(&self) -> &'static str {
        self.media_type
    }

    /// Only for a picture whose size a browser would make up.
    pub fn size(&self) -> Option<[f64; 2]> {
        self.size
    }

    pub fn data_url(&self) -> String {
        format!("data:{};base64,{}", self.media_type(), BASE64_STANDARD.encode(self.bytes()))
    }
}

/// The size of an SVG picture's `viewBox`, unless it has a width and a height of its own.
fn view_box_size(text: &str) -> Result<Option<[f64; 2]>, PictureError> {
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    let document = Document::parse_with_options(text, options).map_err(|_| PictureError::Unknown)?;
    let root =
        Some(document.root_element()).filter(|root| root.has_tag_name("svg")).ok_or(PictureError::Unknown)?;
    let is_length =
        |side| root.attribute(side).is_some_and(|length: &str| !length.ends_with('%') && length != "auto");
    if is_length("width") && is_length("height") {
        return Ok(None);
    }
    let numbers =
        root.attribute("viewBox").unwrap_or_default().split([' ', ',']).filter_map(|n| n.parse().ok());
    match numbers.collect::<Vec<f64>>()[..] {
        [_, _, width, height] if width > 0.0 && height > 0.0 => Ok(Some([width, height])),
        _ => Err(PictureError::NoSize),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_picture_is_known_by_its_content() {
        let read = |bytes: &[u8]| Picture::new(bytes.to_vec()).map(|it| (it.media_type(), it.size()));
        assert_eq!(read(b"\x89PNG\r\n").unwrap(), ("image/png", None));
        assert_eq!(read(b"\xff\xd8\xff\xe0").unwrap(), ("image/jpeg", None));
        let drawn = b"\xef\xbb\xbf<?xml version='1.0'?><!DOCTYPE svg><svg width='21cm' height='9cm'/>";
        assert_eq!(read(drawn).unwrap(), ("image/svg+xml", None));
        assert_eq!(
            read(b"<svg width='100%' height='auto' viewBox='0, 0 80 60'/>").unwrap().1,
            Some([80.0, 60.0])
        );
        assert!(matches!(read(b"<svg/>"), Err(PictureError::NoSize)));
        for other in [&b"%PDF-1.7"[..], b"<html><svg/></html>", b""] {
            assert!(matches!(read(other), Err(PictureError::Unknown)));
        }
        assert!(matches!(read(&vec![0; (MAX_MIB << 20) + 1]), Err(PictureError::TooLarge)));
    }
}
