//! One file for each pass. `propagate` follows what is known along the flow graph, and applies the
//! three passes that need that: `constants`, `ranges` and `strength`.

pub mod by_name;
pub mod common;
mod constants;
mod context;
pub mod dead;
pub mod flatten;
pub mod hoist;
pub mod inline;
pub mod jumps;
pub mod propagate;
mod ranges;
pub mod registers;
pub mod rotate;
pub mod statics;
mod strength;
pub mod subscripts;
mod switches;
pub mod versions;

pub use self::context::{Abilities, Context};
pub use self::switches::{Pass, Passes};
