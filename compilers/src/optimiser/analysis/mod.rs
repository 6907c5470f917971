//! What the passes need to know about a program. Nothing here changes one.

mod bounds;
mod calls;
mod effects;
mod facts;
mod slots;
mod sums;

pub use self::bounds::Bounds;
pub use self::calls::CallGraph;
pub use self::effects::{Effects, Writes};
pub use self::facts::{Fact, Facts};
pub use self::slots::{SlotSet, Usage};
pub use self::sums::Sum;
