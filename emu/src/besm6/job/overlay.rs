//! A program that the monitor has linked into a file.

use super::ZONE_BYTES;
use crate::besm6::Word;

/// The zones that `*call overlay` has written.
#[derive(Clone)]
pub struct Overlay(pub(in crate::besm6) Vec<u8>);

impl Overlay {
    /// `None` if the bytes are no overlay. They may start with a `#!` line.
    pub fn recognise(mut bytes: &[u8]) -> Option<Result<Self, &'static str>> {
        if bytes.starts_with(b"#!") {
            bytes = &bytes[bytes.iter().position(|&byte| byte == b'\n')? + 1..];
        }
        let words = bytes.as_chunks::<6>().0;
        (words.get(0o1762)? == b"OVERLA").then(|| {
            if bytes.len() < 2 * ZONE_BYTES || !bytes.len().is_multiple_of(ZONE_BYTES) {
                Err("the overlay is cut off: it must be two or more whole zones")
            } else if Word::from_bytes(words[1]).address().index() != 0o770 {
                Err("the overlay is not linked for address 770")
            } else {
                Ok(Self(bytes.into()))
            }
        })
    }
}
