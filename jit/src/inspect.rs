//! Hands out the IR that the translators emit, so that it can be proved right.
//!
//! This serves the proofs in `bezam-fuzz`, and is no part of the crate's stable interface.

use std::marker::PhantomData;
use std::mem::offset_of;

use cranelift_codegen::ir::{Block, Function, Value};
use cranelift_codegen::isa::OwnedTargetIsa;

use crate::besm6::Helper;
use crate::emit::{Claims, Context};
use crate::guest::Translatable;
pub use crate::guest::{Cases, Exit, Habits};
use crate::options::Options;
use crate::pool::{Compiler, host_isa};

/// Where the context keeps the address of the table of keys.
pub const TABLE: usize = offset_of!(Context, table);
/// Where it keeps the BESM-6's function for arithmetic.
pub const EVALUATE: usize = helper(Helper::Evaluate);
/// Where it keeps the function for a store into watched code.
pub const STORE: usize = helper(Helper::Store);
/// Where it keeps the function for APX.
pub const GATHER: usize = helper(Helper::Gather);
/// Where it keeps the function for AUX.
pub const SCATTER: usize = helper(Helper::Scatter);

const fn helper(helper: Helper) -> usize {
    offset_of!(Context, helpers) + helper as usize * size_of::<usize>()
}

/// A region as it is given to Cranelift.
pub struct Emitted {
    /// The IR.
    pub function: Function,
    /// Pairs of values that the translator takes to be equal whenever their block is reached.
    pub claims: Vec<(Block, [Value; 2])>,
}

/// The translator of one machine, without the engine around it.
pub struct Translator<M>(OwnedTargetIsa, PhantomData<M>);

impl<M: Translatable> Translator<M> {
    /// Fails if Cranelift does not know this host.
    pub fn new() -> Result<Self, String> {
        let isa = host_isa(&Options::default()).map_err(|error| error.to_string())?;
        Ok(Self(isa, PhantomData))
    }

    /// The function by which the host enters a region:
    /// `(machine, context, region, &mut budget) -> exit code`.
    pub fn trampoline(&self) -> Function {
        Compiler::new(self.0.clone(), Options::default()).build_trampoline::<M>().clone()
    }

    /// The region that starts at the machine's next instruction, and takes in the positions for
    /// which there are `habits`.
    pub fn region(
        &self,
        machine: &M,
        options: &Options,
        habits: impl Fn(usize) -> Option<Habits>,
    ) -> Option<Emitted> {
        let region = machine.discover(machine.key(), options, &|_, place, _| habits(place))?;
        let (mut compiler, claims) = (Compiler::new(self.0.clone(), *options), Claims::default());
        let function = compiler
            .build_region::<M>(&region, |builder| builder.collect_claims(claims.clone()))
            .clone();
        Some(Emitted { function, claims: claims.take() })
    }
}

/// The key of the code that the machine would execute next.
pub fn key(machine: &impl Translatable) -> usize {
    machine.key()
}

/// Completes the machine's state after translated code has left with `code`.
pub fn resume<M: Translatable>(machine: &mut M, code: u64) -> Exit<M::Trap> {
    machine.resume(code)
}
