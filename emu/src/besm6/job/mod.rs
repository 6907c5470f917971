//! The things that can be run: an object image, a deck of cards, an overlay executable, or a task.

mod deck;
mod overlay;
mod task;

pub use self::deck::Deck;
pub use self::overlay::Overlay;
pub use self::task::Task;
pub(super) use self::task::{Body, Request, Wanted};
use crate::image::Image;

/// A zone of a tape or a file, as the host stores it.
pub(super) const ZONE_BYTES: usize = 6 * 1024;

/// A program, a deck or a task that a BESM-6 can be started on.
#[derive(Clone)]
#[non_exhaustive]
pub enum Job {
    /// A program that needs only the supervisor.
    Image(Image),
    /// A job for the Dubna monitor system.
    Deck(Deck),
    /// A program that the monitor has linked. Its cards are the run's input.
    Overlay(Overlay),
    /// A job of the monitor that a snapshot will bring back.
    UnderWay,
    /// A task for the operating system DISPAK.
    Task(Task),
}

impl Job {
    /// The words that are in memory at the start. A job for the monitor has none of its own.
    pub fn image(&self) -> Option<&Image> {
        match self {
            Self::Image(image) => Some(image),
            Self::Task(task) => task.image(),
            Self::Deck(_) | Self::Overlay(_) | Self::UnderWay => None,
        }
    }
}
