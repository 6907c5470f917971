//! What a translator writes Cranelift's IR with. Nothing here knows a guest.

mod builder;
mod context;
mod value;
mod worklist;

pub use builder::{Builder, Claims, Path, signature};
pub use context::{Context, Helpers, METERS};
pub use value::{Flag, Int};
pub use worklist::{Onward, Start, Worklist};
