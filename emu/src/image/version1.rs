//! Version 1 of the image format, which named frames and lists instead of describing them.
//!
//! Its encoding is that of version 2 without the descriptions. The names still mean what they did,
//! also in the notes of assembly text and in an image that a program builds for itself.

use std::borrow::Cow;

use super::Image;
use super::kind::MachineKind;
use super::notes::{Base, Cells, Link, Locator, Packing, Shape};

/// The characters of the only lists that version 1 had.
const KW_ZAM: &str = "· .(+*);-/,:'=[]<>?··ABCDEFGHIJKLMNOPQRSTUVWXYZ·0123456789␤◊····";

pub fn migrate(mut image: Image) -> Image {
    let overlays = image.overlays.iter_mut().map(|overlay| &mut overlay.layer);
    let marks = overlays.chain([&mut image.core]).flat_map(|layer| &mut layer.routines);
    for routine in marks.filter_map(|mark| mark.routine.as_mut()) {
        routine.link = routine.link.described();
    }
    for shape in &mut image.shapes {
        *shape = shape.described(image.machine).into_owned();
    }
    image
}

impl Link {
    /// Replaces a name of version 1 with its description.
    pub(crate) fn described(self) -> Self {
        match self {
            Self::Frame => Self::Framed { register: 0o13, caller: 0, return_address: 1 },
            Self::Stack(offset) => {
                Self::Listed { head: Locator::Sum(Base::Globals, offset), return_address: 1 }
            }
            other => other,
        }
    }
}

impl Shape<Locator> {
    /// Replaces a name of version 1 with its description.
    pub(crate) fn described(&self, machine: MachineKind) -> Cow<'_, Self> {
        if *self != Self::Chain {
            return Cow::Borrowed(self);
        }
        let text = Packing { bits: 6, per_word: 4, starts_on_left: true, glyphs: KW_ZAM.into() };
        Cow::Owned(Self::List(Cells { mark: 1 << (machine.word_bits() - 1), content: 1, text }))
    }
}
