//! What is known of a program while it is lowered: its types, shapes, names and calls.
//!
//! Nothing here emits code or reports an error, so each part can be read alone.

mod graph;
mod notes;
mod operands;
mod scopes;
mod selections;
mod shapes;
mod standard;
mod values;

pub use self::graph::{CallGraph, FormalId, NameSource};
pub use self::notes::Notes;
pub use self::operands::{ANY, Branch, Many, Operand, Origin};
pub use self::scopes::{Entity, ProcedureId, ScopeId, Scopes};
pub use self::selections::{Located, Path, Selected, Selection, Step, Variable, times};
pub use self::shapes::{Dimension, Extent, Field, Layout, Shape};
pub use self::standard::Standard;
pub use self::values::{Type, Value};
