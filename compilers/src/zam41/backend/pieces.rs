//! Generated code before it has a place in core, and the usual way to give it one.

use crate::assembler::Sum;
use crate::ir::PartId;
use crate::zam41::{Assembly, Item, library};

const FLOATING_POINT: &str = include_str!("runtime.msas");

pub const FREE_CORE: &str = "G.FREECORE";
pub const FREE_DRUM: &str = "G.FREEDRUM";

pub struct Pieces {
    /// Declarations, and the first entry of the programmed instructions. They have their own place.
    pub head: Vec<Item>,
    /// The code, constants and variables that stay in core. They must lie together.
    pub resident: Vec<Item>,
    pub parts: Vec<Vec<Item>>,
    pub(super) levels: Vec<Vec<PartId>>,
}

impl Pieces {
    /// Memory holds, from the bottom: floating point, the resident items, and the overlays. All of
    /// that is addressed directly, and the rest of core is free.
    pub fn link(mut self) -> Assembly {
        let mut items = self.head;
        items.extend(library(FLOATING_POINT).chain(self.resident));
        for (level, parts) in self.levels.into_iter().enumerate() {
            let area = format!("G.AREA{level}");
            items.push(Item::Label(area.clone()));
            for part in parts {
                let code = std::mem::take(&mut self.parts[part.0]);
                items.extend(Self::overlay(part, Sum::name(&area), code));
            }
            items.push(Item::Resident(format!("G.LEVEL{level}")));
        }
        Assembly::generated(items.into_iter().chain(Self::end()))
    }

    /// Puts the code of a part on the drum, made for `origin`.
    pub fn overlay(part: PartId, origin: Sum, code: Vec<Item>) -> impl Iterator<Item = Item> {
        let start = [
            Item::Overlay(part_label("DRUM", part), origin),
            Item::Label(part_label("START", part)),
        ];
        start.into_iter().chain(code).chain([Item::Label(part_label("END", part))])
    }

    /// These items come after all the overlays.
    pub fn end() -> [Item; 2] {
        [Item::Resident(FREE_DRUM.into()), Item::Label(FREE_CORE.into())]
    }
}

pub fn part_label(landmark: &str, part: PartId) -> String {
    format!("G.{landmark}{}", part.0)
}
