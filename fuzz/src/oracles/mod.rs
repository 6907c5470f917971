//! Each oracle has a function `judge`, which makes one case and panics if bezam gets it wrong.

pub mod alu;
pub mod engines;
mod exact;
pub mod parsers;
pub mod pascal;
mod pascal_evaluator;
pub mod round_trips;
pub mod supervisor;

use std::io;

use bezam_emu::Console;
use bezam_emu::besm6::{Besm6, Dubna, Job, Site};
use bezam_emu::check::Capture;
use bezam_emu::image::{Image, MachineKind};

/// A machine that holds `image`, and a supervisor with no tapes and no input. It writes no host
/// file, because nothing here asks it to finish.
fn start(image: &Image, output: &Capture) -> (Box<Besm6>, Dubna<'static>) {
    let console = Console::new(io::empty(), output.clone());
    Dubna::start(&Job::Image(image.clone()), &Site::default(), console)
        .expect("an image needs no tapes")
}

fn empty_image() -> Image {
    Image::new(MachineKind::Besm6, 1)
}
