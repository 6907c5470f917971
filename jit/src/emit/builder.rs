//! Builds one host function: control flow, access to the machine, and the ways out of a region.
//!
//! A region takes the machine, the [`Context`], the instruction budget and the carried values. It either calls the
//! next region in tail position, or returns an exit code, the budget and the carried values.

use std::cell::{OnceCell, RefCell};
use std::iter;
use std::mem::offset_of;
use std::ops::Deref;
use std::rc::Rc;

use cranelift_codegen::ir::types::{I8, I16, I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, MemFlagsData, Signature, Type, Value,
};
use cranelift_codegen::isa::{CallConv, TargetIsa};
use cranelift_frontend::FunctionBuilder;

use super::context::Context;
use super::value::{Flag, Function, Int};

pub struct Builder<'a> {
    function: Function<'a>,
    isa: &'a dyn TargetIsa,
    parameters: Vec<Value>,
    carried: usize,
    /// Exits are many, so they share their code.
    leave: OnceCell<Block>,
    chain: OnceCell<Block>,
    claims: OnceCell<Claims>,
    meter: OnceCell<usize>,
}

/// Pairs of values that the translator takes to be equal whenever their block is reached.
pub type Claims = Rc<RefCell<Vec<(Block, [Value; 2])>>>;

/// Whether a block should be kept out of the way of the code around it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Path {
    Common,
    Rare,
}

impl<'a> Builder<'a> {
    pub fn new(mut function: FunctionBuilder<'a>, isa: &'a dyn TargetIsa, carried: usize) -> Self {
        let entry = function.create_block();
        function.append_block_params_for_function_params(entry);
        function.switch_to_block(entry);
        function.ensure_inserted_block();
        let parameters = function.block_params(entry).to_vec();
        let function = Function::new(function);
        let (leave, chain, claims, meter) = Default::default();
        Self { function, isa, parameters, carried, leave, chain, claims, meter }
    }

    pub fn collect_claims(&self, claims: Claims) {
        _ = self.claims.set(claims);
    }

    /// Records pairs of values for the proofs to show equal. In a run it emits nothing.
    pub fn claim(&self, pairs: impl FnOnce() -> Vec<[Int<'a>; 2]>) {
        let Some(claims) = self.claims.get() else { return };
        let block = self.with(|f| f.current_block()).expect("a block has been entered");
        for pair in pairs() {
            claims.borrow_mut().push((block, pair.map(|value| value.emit(self))));
        }
    }

    pub fn region_signature(carried: usize) -> Signature {
        signature(CallConv::Tail, 3 + carried, 2 + carried)
    }

    /// The first two parameters are always the machine and the context.
    pub fn parameters(&'a self) -> Vec<Int<'a>> {
        self.wrap(&self.parameters)
    }

    /// The instruction budget on entry to a region.
    pub fn budget(&'a self) -> Int<'a> {
        Int::Computed(self.parameters[2], self)
    }

    /// Has the region count its work on this meter, if it is to have one.
    pub fn use_meter(&self, meter: Option<usize>) {
        meter.into_iter().for_each(|meter| _ = self.meter.set(meter));
    }

    /// Whether the region must come back before it does `work` more instructions.
    pub fn is_exhausted(&'a self, budget: Int<'a>, work: i64) -> Flag<'a> {
        let Some(&meter) = self.meter.get() else { return budget.lt(work) };
        let (meters, meter) =
            (self.load_from_context(offset_of!(Context, meters)), Int::Known(meter as i64));
        let left = self.load_from(meters, I64, meter) - work;
        self.store_to(meters, I64, meter, left);
        ((budget - work) | left).lt(0)
    }

    fn context(&'a self) -> Int<'a> {
        Int::Computed(self.parameters[1], self)
    }

    fn load_from_context(&'a self, offset: usize) -> Int<'a> {
        self.load_element(I64, (self.parameters[1], offset as i32))
    }

    pub fn machine(&'a self) -> Int<'a> {
        Int::Computed(self.parameters[0], self)
    }

    /// Loads element `index` of the array of unsigned `width` that lies at `offset` in the machine.
    pub fn load(&'a self, width: Type, offset: usize, index: impl Into<Int<'a>>) -> Int<'a> {
        self.load_element(width, self.element(self.machine(), offset, width, index.into()))
    }

    pub fn store(
        &'a self,
        width: Type,
        offset: usize,
        index: impl Into<Int<'a>>,
        value: impl Into<Int<'a>>,
    ) {
        self.store_element(
            width,
            self.element(self.machine(), offset, width, index.into()),
            value.into(),
        );
    }

    /// The same for an array that the machine points at.
    pub fn load_from(&'a self, array: Int<'a>, width: Type, index: Int<'a>) -> Int<'a> {
        self.load_element(width, self.element(array, 0, width, index))
    }

    pub fn store_to(&'a self, array: Int<'a>, width: Type, index: Int<'a>, value: Int<'a>) {
        self.store_element(width, self.element(array, 0, width, index), value);
    }

    /// Calls one of the context's helpers, which has the platform's convention and returns one
    /// integer.
    pub fn call_helper(&'a self, number: usize, arguments: &[Int<'a>]) -> Int<'a> {
        let signature = signature(self.isa.default_call_conv(), arguments.len(), 1);
        let helper = offset_of!(Context, helpers) + number * size_of::<usize>();
        self.call(signature, self.load_from_context(helper), arguments)[0]
    }

    pub fn call(
        &'a self,
        signature: Signature,
        callee: Int<'a>,
        arguments: &[Int<'a>],
    ) -> Vec<Int<'a>> {
        let (callee, arguments) = (callee.emit(self), self.emit_all(arguments));
        self.with(|f| {
            let signature = f.import_signature(signature);
            let call = f.ins().call_indirect(signature, callee, &arguments);
            self.wrap(f.inst_results(call))
        })
    }

    pub fn block(&self, path: Path, parameters: usize) -> Block {
        self.with(|f| {
            let block = f.create_block();
            if path == Path::Rare {
                f.set_cold_block(block);
            }
            for _ in 0..parameters {
                f.append_block_param(block, I64);
            }
            block
        })
    }

    /// Continues in `block`, and gives its parameters.
    pub fn enter(&'a self, block: Block) -> Vec<Int<'a>> {
        self.with(|f| {
            f.switch_to_block(block);
            self.wrap(f.block_params(block))
        })
    }

    pub fn jump(&self, block: Block, arguments: &[Int<'a>]) {
        let arguments = self.block_arguments(arguments);
        self.with(|f| f.ins().jump(block, &arguments));
    }

    /// Goes to `if_true`, or to `if_false` with `arguments`.
    pub fn branch(
        &self,
        condition: Flag<'a>,
        if_true: Block,
        if_false: Block,
        arguments: &[Int<'a>],
    ) {
        let condition = match condition {
            Flag::Known(value) => Int::Known(value.into()).emit(self),
            Flag::Computed(value, _) => value,
        };
        let arguments = self.block_arguments(arguments);
        self.with(|f| f.ins().brif(condition, if_true, &[], if_false, &arguments));
    }

    /// Emits `away`, which must end its block, for when `condition` holds. Returns whether control
    /// can also go on from here.
    #[must_use]
    pub fn fork(&'a self, condition: Flag<'a>, path: Path, away: impl FnOnce()) -> bool {
        match condition {
            Flag::Known(false) => {}
            Flag::Known(true) => {
                away();
                return false;
            }
            Flag::Computed(..) => {
                let (taken, onward) = (self.block(path, 0), self.block(Path::Common, 0));
                self.branch(condition, taken, onward, &[]);
                self.enter(taken);
                away();
                self.enter(onward);
            }
        }
        true
    }

    /// Gives the values of `usual`, or if `condition` holds those that `otherwise` emits.
    pub fn unless<const N: usize>(
        &'a self,
        condition: Flag<'a>,
        usual: [Int<'a>; N],
        otherwise: impl FnOnce() -> [Int<'a>; N],
    ) -> [Int<'a>; N] {
        match condition {
            Flag::Known(false) => usual,
            Flag::Known(true) => otherwise(),
            Flag::Computed(..) => {
                let (rare, done) = (self.block(Path::Rare, 0), self.block(Path::Common, N));
                self.branch(condition, rare, done, &usual);
                self.enter(rare);
                self.jump(done, &otherwise());
                let results = self.enter(done);
                std::array::from_fn(|index| results[index])
            }
        }
    }

    /// Returns to the dispatcher.
    pub fn leave(&self, code: Int<'a>, budget: Int<'a>, carried: &[Int<'a>]) {
        self.jump(self.exit_block(&self.leave, Path::Rare), &[&[code, budget], carried].concat());
    }

    /// Goes on in the region for `key`, or leaves with that key if there is none.
    pub fn chain(&self, key: Int<'a>, budget: Int<'a>, carried: &[Int<'a>]) {
        self.jump(self.exit_block(&self.chain, Path::Common), &[&[key, budget], carried].concat());
    }

    pub fn finish(&'a self) {
        if let Some(&block) = self.chain.get() {
            self.emit_chain(block);
        }
        if let Some(&block) = self.leave.get() {
            let results = self.emit_all(&self.enter(block));
            self.with(|f| f.ins().return_(&results));
        }
        let mut function = self.function.finish();
        function.seal_all_blocks();
        function.finalize(self.isa.frontend_config());
    }

    fn emit_chain(&'a self, block: Block) {
        let values = self.enter(block);
        let table = self.load_from_context(offset_of!(Context, table));
        let offset = self.load_from(table, I32, values[0]);
        if self.fork(offset.eq(0), Path::Rare, || self.leave(values[0], values[1], &values[2..])) {
            let code = (self.load_from_context(offset_of!(Context, code)) + offset).emit(self);
            let arguments =
                self.emit_all(&[&[self.machine(), self.context()], &values[1..]].concat());
            self.with(|f| {
                let signature = f.import_signature(Self::region_signature(self.carried));
                f.ins().return_call_indirect(signature, code, &arguments);
            });
        }
    }

    fn exit_block(&self, cell: &OnceCell<Block>, path: Path) -> Block {
        *cell.get_or_init(|| self.block(path, 2 + self.carried))
    }

    fn element(
        &'a self,
        base: Int<'a>,
        offset: usize,
        width: Type,
        index: Int<'a>,
    ) -> (Value, i32) {
        match index << i64::from(width.bytes().ilog2()) {
            Int::Known(bytes) => (base.emit(self), offset as i32 + bytes as i32),
            bytes => ((base + bytes).emit(self), offset as i32),
        }
    }

    fn load_element(&'a self, width: Type, (base, offset): (Value, i32)) -> Int<'a> {
        let value = self.with(|f| match width {
            I8 => f.ins().uload8(I64, MemFlagsData::trusted(), base, offset),
            I16 => f.ins().uload16(I64, MemFlagsData::trusted(), base, offset),
            I32 => f.ins().uload32(MemFlagsData::trusted(), base, offset),
            _ => f.ins().load(I64, MemFlagsData::trusted(), base, offset),
        });
        Int::Computed(value, self)
    }

    fn store_element(&self, width: Type, (base, offset): (Value, i32), value: Int<'a>) {
        let value = value.emit(self);
        self.with(|f| {
            let value = if width == I64 { value } else { f.ins().ireduce(width, value) };
            f.ins().store(MemFlagsData::trusted(), value, base, offset);
        });
    }

    fn wrap(&'a self, values: &[Value]) -> Vec<Int<'a>> {
        values.iter().map(|&value| Int::Computed(value, self)).collect()
    }

    fn emit_all(&self, values: &[Int<'a>]) -> Vec<Value> {
        values.iter().map(|value| value.emit(self)).collect()
    }

    fn block_arguments(&self, values: &[Int<'a>]) -> Vec<BlockArg> {
        values.iter().map(|value| value.emit(self).into()).collect()
    }
}

impl<'a> Deref for Builder<'a> {
    type Target = Function<'a>;

    fn deref(&self) -> &Function<'a> {
        &self.function
    }
}

/// A signature in which everything is a 64-bit integer.
pub fn signature(call_conv: CallConv, parameters: usize, results: usize) -> Signature {
    let integers = |count| iter::repeat_n(AbiParam::new(I64), count).collect();
    Signature { params: integers(parameters), returns: integers(results), call_conv }
}
