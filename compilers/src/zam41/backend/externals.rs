//! The routines in assembly that a program calls. Each is entered by `SSL`.

use bezam_emu::image::{Link, Note, Routine};
use bezam_emu::zam41::Operation::{Bcz, Bpi, Czy, Pis, Sko};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::assembler::Sum;
use crate::zam41::{Item, Mnemonic, Order};

pub struct Externals {
    items: Vec<Item>,
    /// The routines that consist of one request to the system, with that request.
    requests: FxHashMap<String, Order>,
    called: FxHashSet<String>,
}

impl Externals {
    pub fn new(items: Vec<Item>) -> Self {
        let request = |routine: &[Item]| match routine {
            [Item::Label(name), _, Item::Instruction(only), Item::Instruction(back)]
                if matches!(only.mnemonic, Mnemonic::Wired(Czy | Pis | Bcz | Bpi))
                    && *back == Order { is_indirect: true, ..Order::new(Sko, Sum::name(name)) } =>
            {
                Some((name.clone(), only.clone()))
            }
            _ => None,
        };
        let requests = items.windows(4).filter_map(request).collect();
        Self { items, requests, called: FxHashSet::default() }
    }

    /// Gives the one instruction that does all the work of a routine, if there is one.
    pub fn request(&self, name: &str) -> Option<Order> {
        self.requests.get(name).cloned()
    }

    pub fn note_call(&mut self, name: &str) {
        self.called.insert(name.into());
    }

    /// Each routine that is called gets a note, so that a fault in it can be traced to its caller.
    pub fn into_items(self) -> impl Iterator<Item = Item> {
        let noted = self.items.into_iter().flat_map(move |item| {
            let note = match &item {
                Item::Label(name) if self.called.contains(name) => Some(Routine {
                    name: name.clone(),
                    is_library: true,
                    link: Link::Entry,
                    variables: Vec::new(),
                }),
                _ => None,
            };
            note.map(|note| Item::Note(Note::Routine(note))).into_iter().chain([item])
        });
        noted.chain([Item::Note(Note::End)])
    }
}
