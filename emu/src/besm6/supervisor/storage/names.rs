//! What guests call their tapes and discs, and what the images of those are called on the host.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::besm6::Word;
use crate::besm6::supervisor::text_code;

/// DISPAK gives the numbers from this one upwards to discs, and the lower ones to tapes.
pub const FIRST_DISC: usize = 2048;

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum TapeName {
    /// The Dubna monitor knows a volume by its label.
    Labelled(VolumeId),
    /// DISPAK knows it by a number alone.
    Numbered(usize),
}

impl TapeName {
    pub(super) fn file_names(self) -> Vec<String> {
        match self {
            Self::Labelled(id) => id.file_names(),
            Self::Numbered(number) => vec![number.to_string()],
        }
    }

    /// Tells a user who lacks the volume where such things are to be had.
    pub(super) fn source(self) -> &'static str {
        match self {
            Self::Labelled(_) => {
                "The Dubna tapes are in the folder `tapes` of https://github.com/besm6/dubna"
            }
            Self::Numbered(_) => {
                "DISPAK's system discs are in the folder `download/disks` of https://github.com/besm6/besm6.github.io"
            }
        }
    }
}

impl fmt::Display for TapeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Labelled(id) => write!(f, "tape {id}"),
            Self::Numbered(number @ FIRST_DISC..) => write!(f, "disc {number}"),
            Self::Numbered(number) => write!(f, "tape {number}"),
        }
    }
}

/// The label of a volume under the Dubna monitor: six characters in the TEXT code, and three
/// decimal digits.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct VolumeId(pub Word);

impl VolumeId {
    pub const MONITOR: Self = Self(Word::new(0o5557_5663_7163_0011));

    /// The characters of the label, in lower case.
    pub fn name(self) -> String {
        let name: String = (0..6)
            .map(|index| text_code::decode(self.0.field(48 - 6 * index, 43 - 6 * index)))
            .collect();
        name.trim_end().to_lowercase()
    }

    fn number(self) -> usize {
        100 * self.0.field(12, 9) + 10 * self.0.field(8, 5) + self.0.field(4, 1)
    }

    /// The names that the image may have, the likeliest first.
    fn file_names(self) -> Vec<String> {
        let (name, number) = (self.name(), self.number());
        // The BEMSH assembler's zones were cut from a DISPAK disc, whose name they still go by.
        let name = if (name.as_str(), number) == ("dispac", 739) { "bemsh".into() } else { name };
        let by_name = name.chars().all(char::is_alphanumeric).then(|| format!("{name}.{number}"));
        by_name.into_iter().chain([number.to_string()]).collect()
    }
}

impl fmt::Display for VolumeId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.number(), self.name())
    }
}
