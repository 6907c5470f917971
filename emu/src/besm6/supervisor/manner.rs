//! The operating systems that the supervisor can stand in for.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::besm6::Job;

/// Whose answers the extracodes give where systems differ. `docs/extracodes.md` lists the places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Manner {
    /// Serves the Dubna monitor exactly as besm6/dubna does. Processor time stands still.
    Dubna,
    /// Serves that monitor as a task of DISPAK, which counts processor time.
    DubnaOnDispak,
    /// Serves a task of DISPAK that has no monitor.
    Dispak,
    /// Gives a program that bezam has built DISPAK's services, with bezam's own channels and files
    /// and with blank discs in place of missing ones.
    Standalone,
}

impl Manner {
    /// Every manner.
    pub const ALL: &[Self] = &[Self::Dubna, Self::DubnaOnDispak, Self::Dispak, Self::Standalone];

    /// The manner that a job of this kind expects.
    pub fn usual_for(job: &Job) -> Self {
        match job {
            Job::Image(_) => Self::Standalone,
            Job::Task(task) if task.image().is_some() => Self::Dispak,
            Job::Task(_) => Self::DubnaOnDispak,
            Job::Deck(_) | Job::Overlay(_) | Job::UnderWay => Self::Dubna,
        }
    }

    /// Its name on the command line.
    pub fn name(self) -> &'static str {
        match self {
            Self::Dubna => "dubna",
            Self::DubnaOnDispak => "dubna-on-dispak",
            Self::Dispak => "dispak",
            Self::Standalone => "standalone",
        }
    }
}

impl FromStr for Manner {
    type Err = String;

    fn from_str(name: &str) -> Result<Self, String> {
        let known = Self::ALL.iter().copied().find(|known| known.name() == name);
        known.ok_or_else(|| format!("no supervisor is called `{name}`"))
    }
}

impl fmt::Display for Manner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
