//! The BESM-6 tool chain. The back end and the Madlen reader both give an [`Assembly`].

mod assembly;
mod backend;
mod deck;

pub use assembly::parse_madlen;
pub use backend::generate;
pub use deck::{DeckError, job_deck};
