//! The paths of a region that have been started but not yet emitted.

use std::cell::{OnceCell, RefCell};

use cranelift_codegen::ir::Block;

use super::builder::{Builder, Path};
use super::value::Int;

/// Where the current block goes on: a node that nothing else enters, or nowhere.
pub type Onward = Option<usize>;

pub struct Worklist<'a, State> {
    builder: &'a Builder<'a>,
    joins: Vec<OnceCell<Block>>,
    pending: RefCell<Vec<(usize, Block, Option<State>)>>,
}

/// What a path knows of the guest when it is taken up.
pub enum Start<'a, State> {
    /// All that was known where it branched off.
    Branch(State),
    /// Only the values that every edge has brought.
    Join(Vec<Int<'a>>),
}

impl<'a, State> Worklist<'a, State> {
    pub fn new(builder: &'a Builder<'a>, nodes: usize) -> Self {
        Self { builder, joins: vec![OnceCell::new(); nodes], pending: RefCell::default() }
    }

    /// Ends the current block, and leaves the rest of its path for later.
    pub fn postpone(&self, onward: Onward, state: State) {
        if let Some(index) = onward {
            let block = self.builder.block(Path::Common, 0);
            self.builder.jump(block, &[]);
            self.pending.borrow_mut().push((index, block, Some(state)));
        }
    }

    /// Ends the current block with an edge to a node that others enter too.
    pub fn join(&self, index: usize, values: &[Int<'a>]) {
        let block = *self.joins[index].get_or_init(|| {
            let block = self.builder.block(Path::Common, values.len());
            self.pending.borrow_mut().push((index, block, None));
            block
        });
        self.builder.jump(block, values);
    }

    /// Enters the block of a waiting path, and gives its first node.
    pub fn resume(&self) -> Option<(usize, Start<'a, State>)> {
        let (index, block, state) = self.pending.borrow_mut().pop()?;
        let parameters = self.builder.enter(block);
        Some((index, state.map_or(Start::Join(parameters), Start::Branch)))
    }
}
