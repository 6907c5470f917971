//! A run that has been put aside.

use std::sync::Arc;

use bezam_emu::besm6::whole::devices::Bus;
use bezam_emu::image::{Image, ImageError};
use bezam_emu::stored::{Format, FormatError};
use serde::{Deserialize, Serialize};

const FORMAT: Format = Format { magic: Snapshot::MAGIC, version: 2, name: "snapshot" };
/// All versions have the same three parts, and the machine and the devices migrate their own.
const OLDEST_VERSION: u16 = 1;

/// The state of a machine and its devices, from which a run goes on with any engine.
#[derive(Clone, Serialize, Deserialize)]
pub struct Snapshot {
    /// The stored form of the object image. A job of the monitor has none.
    pub(crate) image: Option<Arc<[u8]>>,
    pub(crate) machine: Vec<u8>,
    pub(crate) devices: Vec<u8>,
}

impl Snapshot {
    pub(crate) const MAGIC: &[u8; 8] = b"BEZAMSNP";

    /// The stored form, which [`Program::load`](crate::Program::load) takes like any program.
    pub fn to_bytes(&self) -> Vec<u8> {
        FORMAT.write(self)
    }

    pub(crate) fn from_bytes(bytes: &[u8]) -> Result<Self, FormatError> {
        FORMAT.read_since(OLDEST_VERSION, bytes)
    }

    pub(crate) fn is_of_whole_machine(&self) -> bool {
        Bus::has_saved(&self.devices)
    }

    pub(crate) fn image(&self) -> Result<Option<Image>, ImageError> {
        self.image.as_deref().map(Image::from_bytes).transpose()
    }
}
