//! Spells the value of a variable, as its shape describes it.

use std::cell::Cell;

use super::{Inspector, MAX_NESTING, Place, spell_real};
use crate::Spelling;
use crate::image::{Cells, Shape};

/// One value shows no more scalars than this.
const MAX_SCALARS: usize = 40;
const MAX_CHARACTERS: usize = 200;

impl Inspector<'_> {
    /// Spells the value at a place. A long one is cut short.
    pub fn show(&self, place: Place) -> String {
        self.spell(place, MAX_NESTING, &Cell::new(MAX_SCALARS))
    }

    fn spell(&self, place: Place, depth: usize, room: &Cell<usize>) -> String {
        let (machine, address) = (self.machine, place.address);
        let (bits, integer) = (machine.word(address), machine.integer(address));
        let list = |items: &mut dyn Iterator<Item = (String, Place)>| {
            let mut shown = Vec::new();
            for (prefix, part) in items {
                if room.get() == 0 || depth == 0 {
                    shown.push("…".into());
                    break;
                }
                shown.push(prefix + &self.spell(part, depth - 1, room));
            }
            shown.join(", ")
        };
        let shape = self.shape(place).map(|shape| shape.described(self.image.machine));
        let text = match shape.as_deref() {
            Some(&Shape::Array { low, .. }) => {
                let elements = (self.number(low, place.frame)..i64::MAX)
                    .map_while(|subscript| self.element(place, subscript).ok());
                format!("[{}]", list(&mut elements.map(|element| (String::new(), element))))
            }
            Some(Shape::Record { fields, .. }) => {
                let mut fields = fields.iter().map(|(name, offset, shape)| {
                    (format!("{name} = "), place.plus(self.number(*offset, place.frame), *shape))
                });
                format!("({})", list(&mut fields))
            }
            None | Some(Shape::Integer) => integer.to_string(),
            Some(Shape::Real) => spell_real(machine.real(address)),
            Some(Shape::Character) => quoted(machine.characters(address).pop()),
            Some(Shape::Characters) => quoted(machine.characters(address)),
            Some(Shape::String) => {
                let start = self.address_in(address);
                let codes = (start + 1..).flat_map(|word| machine.characters(word));
                quoted(codes.take((machine.integer(start) as usize).min(MAX_CHARACTERS)))
            }
            Some(Shape::Names(names)) => {
                names.get(integer as usize).cloned().unwrap_or(integer.to_string())
            }
            Some(Shape::Set) => {
                let members = (0..self.image.machine.word_bits())
                    .filter(|n| bits >> (self.image.machine.word_bits() - 1 - n) & 1 == 1);
                format!("[{}]", members.map(|n| n.to_string()).collect::<Vec<_>>().join(", "))
            }
            Some(Shape::Pointer { nil, .. }) if integer == *nil => "NIL".into(),
            Some(Shape::Pointer { .. }) => {
                format!("@{}", self.image.machine.show_address(self.address_in(address)))
            }
            Some(Shape::Opaque(what)) => what.clone(),
            Some(Shape::Text(packing)) => {
                let start = self.address_in(address);
                let length = if start == 0 { 0 } else { machine.integer(start) as usize };
                let words = (start + 1..).take(MAX_CHARACTERS).map(|word| machine.word(word));
                let codes = words.flat_map(|word| packing.codes(word));
                quoted(codes.take(length.min(MAX_CHARACTERS)).map(|code| Some(packing.glyph(code))))
            }
            Some(Shape::List(cells)) => self.spell_list(address, cells),
            Some(Shape::Chain) => unreachable!("it has been replaced with its description"),
        };
        room.set(room.get().saturating_sub(1));
        text
    }

    /// A cell has no tag, so one that starts with no character is taken for a number.
    fn spell_list(&self, head: usize, cells: &Cells) -> String {
        let next = |&cell: &usize| Some(self.address_in(cell)).filter(|&next| next != 0);
        let (mut components, mut text) = (Vec::new(), String::new());
        for cell in std::iter::successors(next(&head), next).take(MAX_CHARACTERS) {
            let content = cell.wrapping_add_signed(cells.content as isize);
            let codes: Vec<_> = cells.text.codes(self.machine.word(content)).collect();
            let is_number = text.is_empty() && codes.first() == Some(&0);
            text.extend(
                codes.iter().filter(|&&code| code != 0).map(|&code| cells.text.glyph(code)),
            );
            if self.machine.word(cell) & cells.mark != 0 {
                let word = format!("'{}'", std::mem::take(&mut text));
                components.push(if is_number {
                    cells.number(self.machine.word(content)).to_string()
                } else {
                    word
                });
            }
        }
        format!("({})", components.join(" "))
    }
}

fn quoted(characters: impl IntoIterator<Item = Option<char>>) -> String {
    let text: String = characters.into_iter().map(|shown| shown.unwrap_or('·')).collect();
    format!("'{}'", Spelling::Words.apply(&text))
}
