//! The ZAM-41 tool chain. The back end, EOL-2 and the MSAS reader all give an [`Assembly`].

mod assembly;
mod backend;

pub use assembly::{Assembly, Item, Mnemonic, Order};
pub use assembly::{Statement, library, parse_msas, parse_section, rename};
pub use backend::{PRECISION, Pieces, encode_real, generate, generate_pieces};
