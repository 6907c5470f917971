//! The ZAM-41 tool chain. The back end, EOL-2 and the MSAS reader all give an [`Assembly`].

mod assembly;
mod msas;

pub use assembly::{Assembly, Item, Mnemonic, Order};
pub use msas::{Statement, library, parse_msas, parse_section, rename};
