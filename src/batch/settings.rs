//! What all the jobs of a batch have in common.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use super::jobs::{Shard, Task};
use crate::{Channels, EngineKind, Interrupt, LoadOptions, Site, Spelling};

/// How the jobs of a batch are run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Settings {
    /// How programs are read and compiled. The encoding applies to their inputs too.
    pub load: LoadOptions,
    /// The tapes, the clock and the offered files. Each job has a folder of its own in place of the
    /// discs, and works on its own copy of each offered file. A batch hashes and copies the host's
    /// own files, so it does not use another [`file_system`](Site::file_system).
    pub site: Site,
    /// Further inputs and outputs. Each job writes the outputs in its own folder.
    pub channels: Channels,
    /// The alphabet of the capitals that Latin and Cyrillic share, if not the usual one.
    pub spelling: Option<Spelling>,
    /// The instruction limit of a job that has none of its own.
    pub limit: Option<u64>,
    /// The engine. The translator never takes a second thread, as the other cores have jobs too.
    pub engine: EngineKind,
    /// How many jobs run at a time. The default is one for each core.
    pub threads: Option<NonZeroUsize>,
    /// The part of the list that this process runs.
    pub shard: Shard,
    /// Stops the batch. The jobs that were under way leave no result, and run again next time.
    pub interrupt: Interrupt,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            load: LoadOptions::default(),
            site: Site::default(),
            channels: Channels::default(),
            spelling: None,
            limit: None,
            engine: EngineKind::default(),
            threads: None,
            shard: Shard::ALL,
            interrupt: Interrupt::default(),
        }
    }
}

impl Settings {
    /// Every file that `task` may read, but for the tapes. Some of them need not exist.
    pub(super) fn files_read(&self, task: &Task) -> Vec<PathBuf> {
        let segment = task.file.with_extension("segment");
        [&task.file, &segment]
            .into_iter()
            .chain(&task.input)
            .chain(&self.load.libraries)
            .chain(self.load.segments.iter().map(|(_, path)| path))
            .chain(self.load.boot.files())
            .chain(self.site.files.iter().map(|(_, path)| path))
            .chain(self.channels.inputs.iter().map(|(_, path)| path))
            .cloned()
            .collect()
    }
}
