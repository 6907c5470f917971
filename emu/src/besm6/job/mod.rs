//! The things that can be run: an object image, a deck of cards, or an overlay executable.

mod deck;
mod overlay;

pub use self::deck::Deck;
pub use self::overlay::Overlay;
use crate::image::Image;

/// A zone of a tape or a file, as the host stores it.
pub(super) const ZONE_BYTES: usize = 6 * 1024;

/// Something to run.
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
}
