//! Drops the loads of what a register holds already, and then the stores that nothing reads.
//!
//! What each register is known to equal flows forwards through the generated code. At a label only
//! what holds on every way to it is kept, and after a call nothing is.

use bezam_emu::zam41::Operation::{self, *};
use rustc_hash::{FxHashMap, FxHashSet};

use super::variables::{Access, Variables};
use crate::assembler::Term;
use crate::zam41::{Item, Mnemonic, Order};

/// A register remembers no more than this many equalities, which keeps the work linear.
const REMEMBERED: usize = 4;

/// The operand of an instruction.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Source {
    /// Equal addresses have the same number.
    address: usize,
    access: Access,
    is_modified: bool,
    is_indirect: bool,
    /// Whether the effective address itself is meant, and not the word there.
    is_address: bool,
}

/// What A, M and B are known to equal.
#[derive(Clone, Default, PartialEq)]
struct Known([Vec<Source>; 3]);

const A: usize = 0;
const M: usize = 1;
const B: usize = 2;

enum Step {
    Label(usize),
    Jump {
        target: usize,
        may_go_on: bool,
    },
    Wired(Operation, Source),
    /// A call, or a word of data.
    Unknown,
    /// An item that takes no memory.
    Mark,
}

/// The layers are treated together, because a jump may lead from one to another.
pub fn remove(layers: &mut [Vec<Item>], variables: &Variables) {
    let (steps, entered) = steps(layers, variables);
    let mut at_labels = entered;
    let mut is_redundant = vec![false; steps.len()];
    while sweep(&steps, &mut at_labels, &mut is_redundant) {}

    let is_plain_store = |operation, source: &Source| {
        matches!(operation, Pza | Pmm | Pmb) && !source.is_modified && !source.is_indirect
    };
    let kept = steps.iter().zip(&is_redundant).filter(|(_, is_redundant)| !**is_redundant);
    let read: FxHashSet<_> = kept
        .filter_map(|(step, _)| match step {
            Step::Wired(operation, source) if !is_plain_store(*operation, source) => {
                Some(source.address)
            }
            _ => None,
        })
        .collect();
    let operands = operands_of_calls(layers);
    for ((step, item), is_redundant) in
        steps.iter().zip(layers.iter().flatten()).zip(&mut is_redundant)
    {
        if let (Step::Wired(operation, source), Item::Instruction(order)) = (step, item) {
            *is_redundant |= is_plain_store(*operation, source)
                && source.access == Access::Private
                && !read.contains(&source.address)
                && !operands.contains(&key(order));
        }
    }
    let mut verdicts = is_redundant.into_iter();
    layers.iter_mut().for_each(|layer| layer.retain(|_| verdicts.next() != Some(true)));
}

/// Goes through the code once, and tells whether anything has changed at a label that it had passed.
fn sweep(steps: &[Step], at_labels: &mut [Option<Known>], is_redundant: &mut [bool]) -> bool {
    let (mut known, mut must_repeat) = (Some(Known::default()), false);
    let mut is_passed = vec![false; at_labels.len()];
    for (step, is_redundant) in steps.iter().zip(is_redundant) {
        match (step, &mut known) {
            (&Step::Label(label), _) => {
                known.iter().for_each(|known| _ = known.flow_into(&mut at_labels[label]));
                known.clone_from(&at_labels[label]);
                is_passed[label] = true;
            }
            (Step::Unknown, _) => known = Some(Known::default()),
            (&Step::Jump { target, may_go_on }, Some(now)) => {
                must_repeat |= now.flow_into(&mut at_labels[target]) && is_passed[target];
                known = known.filter(|_| may_go_on);
            }
            (&Step::Wired(operation, source), Some(now)) => {
                *is_redundant = now.execute(operation, source)
            }
            (Step::Mark, _) | (_, None) => {}
        }
    }
    must_repeat
}

impl Known {
    /// Tells whether less is known at the label than before.
    fn flow_into(&self, label: &mut Option<Self>) -> bool {
        let Some(there) = label else {
            *label = Some(self.clone());
            return true;
        };
        let count = |known: &Self| known.0.iter().map(Vec::len).sum::<usize>();
        let before = count(there);
        for (there, here) in there.0.iter_mut().zip(&self.0) {
            there.retain(|source| here.contains(source));
        }
        count(there) < before
    }

    /// Tells whether the instruction changes nothing.
    fn execute(&mut self, operation: Operation, source: Source) -> bool {
        match operation {
            Uma | Uaa => return self.load(A, source),
            Umm => return self.load(M, source),
            Umb | Uab => return self.load(B, source),
            Pza => self.store(A, source),
            Pmm => self.store(M, source),
            Pmb => self.store(B, source),
            Zam => self.0.swap(A, M),
            Doa | Oda | Zza | Kon | Alt | Roz | Lwa | Pwa | Lca | Czy => self.0[A].clear(),
            Mnm | Dzi | Lwd | Pwd => [A, M].into_iter().for_each(|changed| self.0[changed].clear()),
            Sra | Srb | Pis => {}
            _ => *self = Self::default(),
        }
        false
    }

    fn load(&mut self, register: usize, source: Source) -> bool {
        let is_there = self.0[register].contains(&source);
        if !is_there {
            self.0[register].clear();
            self.0[register].push(source);
            if register == B {
                self.forget(|known| known.is_modified);
            }
        }
        is_there
    }

    fn store(&mut self, register: usize, place: Source) {
        let is_own = |source: Source| !source.is_modified && source.access != Access::Shared;
        if is_own(place) && !place.is_indirect {
            self.forget(|known| known.address == place.address);
        } else {
            // Only what reads no word, or a single one that no pointer reaches, is safe.
            self.forget(|known| {
                match usize::from(known.is_indirect) + usize::from(!known.is_address) {
                    0 => false,
                    1 => !is_own(known),
                    _ => true,
                }
            });
        }
        // A store through a shared pointer may have changed that pointer.
        if (!place.is_indirect || is_own(place)) && self.0[register].len() < REMEMBERED {
            self.0[register].push(place);
        }
    }

    fn forget(&mut self, is_stale: impl Fn(Source) -> bool) {
        self.0.iter_mut().for_each(|sources| sources.retain(|&source| !is_stale(source)));
    }
}

/// Gives a step for each item, and what is known at each label before any jump is followed. That is
/// nothing for a label whose address is taken, and as yet undecided for the others.
fn steps<'a>(layers: &'a [Vec<Item>], variables: &Variables) -> (Vec<Step>, Vec<Option<Known>>) {
    let items = || layers.iter().flatten();
    let names =
        items().filter_map(|item| if let Item::Label(name) = item { Some(&**name) } else { None });
    let labels: FxHashMap<&str, usize> = names.zip(0..).collect();
    let label_in = |terms: &[(bool, Term)]| match terms {
        [(_, Term::Name(name))] => labels.get(&**name).copied(),
        _ => None,
    };
    let (mut entered, mut addresses) = (vec![None; labels.len()], FxHashMap::default());
    let mut may_be_skipped = false;
    let step = |item: &'a Item| {
        let order = match item {
            Item::Instruction(order) => order,
            Item::Label(name) => return Step::Label(labels[&**name]),
            Item::Line(_) | Item::Note(_) => return Step::Mark,
            Item::Constant(address) => {
                label_in(&address.terms)
                    .into_iter()
                    .for_each(|label| entered[label] = Some(Known::default()));
                return Step::Unknown;
            }
            _ => return Step::Unknown,
        };
        let Order { mnemonic, address, is_modified, is_indirect } = order;
        let skips = matches!(mnemonic, Mnemonic::Wired(Sra | Srb));
        let may_go_on = std::mem::replace(&mut may_be_skipped, skips);
        let label = label_in(&address.terms);
        match (mnemonic, label.filter(|_| !is_modified && !is_indirect)) {
            (Mnemonic::Wired(Sko), Some(target)) => return Step::Jump { target, may_go_on },
            (Mnemonic::Wired(Sze | Snz | Spl | Smi | Sna), Some(target)) => {
                return Step::Jump { target, may_go_on: true };
            }
            _ => label.into_iter().for_each(|label| entered[label] = Some(Known::default())),
        }
        let &Mnemonic::Wired(operation) = mnemonic else { return Step::Unknown };
        let fresh = addresses.len();
        let source = Source {
            address: *addresses.entry(key(order)).or_insert(fresh),
            access: variables.access(address),
            is_modified: *is_modified,
            is_indirect: *is_indirect,
            is_address: matches!(operation, Uaa | Uab),
        };
        Step::Wired(operation, source)
    };
    let steps = items().map(step).collect();
    (steps, entered)
}

/// A programmed instruction may read the two words of a real at its address.
fn operands_of_calls(layers: &[Vec<Item>]) -> FxHashSet<Key<'_>> {
    let programmed = layers.iter().flatten().filter_map(|item| match item {
        Item::Instruction(order) if !matches!(order.mnemonic, Mnemonic::Wired(_)) => {
            Some(key(order))
        }
        _ => None,
    });
    programmed.flat_map(|(name, offset)| [(name, offset), (name, offset + 1)]).collect()
}

/// The address of a generated instruction has at most one term.
type Key<'a> = (Option<&'a Term>, i64);

fn key(order: &Order) -> Key<'_> {
    (order.address.terms.first().map(|(_, term)| term), order.address.number)
}
