//! Storage as snapshots of version 1 hold it. They knew a tape only by its label and its size.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Deserialize;

use super::tape::Content;
use super::{Fingerprint, HostFiles, Sectors, Storage, TapeName, Volume, VolumeId};

#[derive(Deserialize)]
pub struct StorageOfVersion1 {
    drums: Sectors,
    units: BTreeMap<usize, OldVolume>,
    system: Option<OldTape>,
    found: Vec<PathBuf>,
    vain_searches: usize,
    host_files: HostFiles,
}

#[derive(Deserialize)]
enum OldVolume {
    Tape { tape: OldTape, written: Option<Sectors> },
    Scratch { zones: usize, sectors: Sectors },
    File { path: PathBuf, is_writable: bool },
}

#[derive(Deserialize)]
struct OldTape {
    id: VolumeId,
    bytes: u64,
    _is_simh: bool,
}

impl StorageOfVersion1 {
    pub(in crate::besm6::supervisor) fn migrate(self) -> (Storage, Vec<Fingerprint>) {
        let Self { drums, units, system, found, vain_searches, host_files } = self;
        let mut tapes = Vec::from_iter(system.as_ref().map(OldTape::fingerprint));
        let mut migrate = |volume| match volume {
            OldVolume::Tape { tape, written } => {
                tapes.push(tape.fingerprint());
                Volume::Tape { id: tape.id, written }
            }
            OldVolume::Scratch { zones, sectors } => Volume::Scratch { zones, sectors },
            OldVolume::File { path, is_writable } => Volume::File { path, is_writable },
        };
        let units = units.into_iter().map(|(unit, volume)| (unit, migrate(volume))).collect();
        let has_monitor = system.is_some();
        (
            Storage {
                drums,
                units,
                has_monitor,
                found,
                vain_searches,
                host_files,
                ..Storage::default()
            },
            tapes,
        )
    }
}

impl OldTape {
    fn fingerprint(&self) -> Fingerprint {
        Fingerprint {
            name: TapeName::Labelled(self.id),
            bytes: self.bytes,
            content: Content::NotRecorded,
        }
    }
}
