//! The frame that bezam's own stored formats share: a magic number, a version, the content in the
//! postcard encoding, and a checksum.

use std::io;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// One stored format.
pub struct Format {
    /// What its files start with.
    pub magic: &'static [u8; 8],
    /// The version that is written.
    pub version: u16,
    /// What messages call such a file.
    pub name: &'static str,
}

/// Why stored bytes cannot be read.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum FormatError {
    /// The magic number is missing.
    #[error("not a bezam {0}")]
    OtherKind(&'static str),
    /// The version is one that this release does not know.
    #[error("the {name} has format version {found}, and this bezam reads version {known}")]
    UnknownVersion {
        /// The format.
        name: &'static str,
        /// The version of the file.
        found: u16,
        /// The newest version that this release knows.
        known: u16,
    },
    /// The checksum does not match.
    #[error("the {0} is cut off or damaged: its checksum does not match")]
    Damaged(&'static str),
    /// The content makes no sense.
    #[error("the {0} is malformed: {1}")]
    Malformed(&'static str, &'static str),
}

impl Format {
    /// The stored form of `content`.
    pub fn write(&self, content: &impl Serialize) -> Vec<u8> {
        let header = [self.magic.as_slice(), &self.version.to_le_bytes()].concat();
        let mut bytes = postcard::to_extend(content, header).expect("a vector takes any content");
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    /// Reads the stored form.
    pub fn read<T: DeserializeOwned>(&self, bytes: &[u8]) -> Result<T, FormatError> {
        self.read_since(self.version, bytes)
    }

    /// Reads the stored form of any version from `oldest` on. They must all have the shape of `T`.
    pub fn read_since<T: DeserializeOwned>(
        &self,
        oldest: u16,
        bytes: &[u8],
    ) -> Result<T, FormatError> {
        let Self { name, version: known, .. } = *self;
        let rest = bytes.strip_prefix(self.magic).ok_or(FormatError::OtherKind(name))?;
        let (version, rest) = rest.split_first_chunk().ok_or(FormatError::Damaged(name))?;
        let found = u16::from_le_bytes(*version);
        if !(oldest..=known).contains(&found) {
            return Err(FormatError::UnknownVersion { name, found, known });
        }
        let (body, checksum) = rest.split_last_chunk::<4>().ok_or(FormatError::Damaged(name))?;
        if crc32fast::hash(&bytes[..bytes.len() - checksum.len()]) != u32::from_le_bytes(*checksum)
        {
            return Err(FormatError::Damaged(name));
        }
        postcard::from_bytes(body)
            .map_err(|_| FormatError::Malformed(name, "its content does not parse"))
    }
}

/// Encodes a part of a snapshot, which has no frame of its own.
pub(crate) fn encode(content: &impl Serialize) -> Vec<u8> {
    postcard::to_stdvec(content).expect("a vector takes any content")
}

pub(crate) fn decode<T: DeserializeOwned>(bytes: &[u8]) -> io::Result<T> {
    postcard::from_bytes(bytes).map_err(|_| malformed())
}

pub(crate) fn malformed() -> io::Error {
    io::Error::other(FormatError::Malformed("snapshot", "it holds an impossible state"))
}
