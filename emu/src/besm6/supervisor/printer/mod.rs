//! The line printer, reached through `*64`.
//!
//! A [request](request) names an array and lays it out. Each element of the array is turned into
//! [orders](carriage::Order), by the table of its [text code](text) or by the spelling of its
//! [number](numbers). The [carriage] obeys them and hands finished lines to the [listing].
//!
//! `docs/extracodes.md` has the rules as tables. They come from the manual of DISPAK's extracodes,
//! and from what besm6/dubna prints where that differs from the manual.

mod array;
mod carriage;
mod listing;
mod numbers;
mod request;
mod text;

use std::io;

use serde::{Deserialize, Serialize};

use self::array::Array;
use self::carriage::{Carriage, Order};
use self::request::{Format, Layout, Request};
use self::text::TextCode;
use super::{Console, Refusal};
use crate::besm6::{Address, Besm6, gost};

#[derive(Default, Serialize, Deserialize)]
pub(super) struct Printer {
    carriage: Carriage,
}

impl Printer {
    /// Whether a state that comes from a snapshot is one that printing can reach.
    pub fn is_sound(&self) -> bool {
        self.carriage.is_sound()
    }

    pub fn print(
        &mut self,
        machine: &Besm6,
        pointer: Address,
        console: &mut Console,
    ) -> Result<(), Refusal> {
        let result = match Request::at(machine, pointer)? {
            Request::MonitorLine(mut array) => {
                self.monitor_line(&mut array);
                Ok(())
            }
            Request::LaidOut(mut array, layouts) => self.lay_out(&mut array, layouts),
        };
        self.carriage.listing.deliver(console)?;
        result
    }

    /// Completes the last line now, because a reader of the output may be waiting for it.
    pub fn close_line(&mut self, console: &mut Console) -> io::Result<()> {
        self.carriage.release_held();
        self.carriage.listing.close_line();
        self.carriage.listing.deliver(console)
    }

    /// Ends the last line, so that the terminal or a message can follow it.
    pub fn interrupt(&mut self, console: &mut Console) -> io::Result<()> {
        self.carriage.release_held();
        self.carriage.listing.interrupt();
        self.carriage.listing.deliver(console)
    }

    /// The first byte is zero if the text starts in the column where the last one ended.
    fn monitor_line(&mut self, array: &mut Array) {
        if array.take_byte() != 0 {
            self.carriage.release_held();
        }
        TextCode::Monitor.print(array, &mut self.carriage);
    }

    fn lay_out(
        &mut self,
        array: &mut Array,
        layouts: impl Iterator<Item = Layout>,
    ) -> Result<(), Refusal> {
        for layout in layouts {
            self.elements(array, layout);
            match layout.blank_lines_after {
                Some(blank_lines) => {
                    while array.has_more() {
                        self.elements(array, layout);
                    }
                    self.carriage.end_request(blank_lines);
                }
                None if array.is_used_up() => self.carriage.obey(Order::Feed),
                None => continue,
            }
            return Ok(());
        }
        Err(Refusal::Fault("no layout word of the print call is marked as the last".into()))
    }

    /// Prints the elements that one use of a layout word covers.
    fn elements(&mut self, array: &mut Array, layout: Layout) {
        let carriage = &mut self.carriage;
        carriage.obey(Order::MoveTo(layout.column));
        let notation = match layout.format {
            Format::Text(code) => return code.print(array, carriage),
            Format::Number(notation) => notation,
        };
        for count in 1.. {
            if array.is_at_end() || carriage.is_at_margin() {
                break;
            }
            let spelling = notation.spell(array.take_word(), layout.digits);
            for code in spelling.chars().filter_map(gost::encode) {
                carriage.obey(Order::Strike(code));
            }
            if count >= layout.count {
                if !(notation.takes_whole_array() && array.has_more()) {
                    break;
                }
                carriage.obey(Order::Feed);
            }
            carriage.obey(Order::Skip(layout.pitch.saturating_sub(spelling.chars().count())));
        }
    }
}
