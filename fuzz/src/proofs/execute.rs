//! Runs Cranelift's IR on unknown values, along every path, from the trampoline into a region and
//! back. The code must have no loop.
//!
//! This file is the meaning that the proofs give to the IR. Whatever it does not know is an error.

use bezam_jit::inspect::{self, Emitted};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{
    Block, BlockArg, BlockCall, Function, Inst, InstructionData, Opcode, Value,
};
use rustc_hash::FxHashMap;

use super::logic::Term;
use super::state::{Array, Home, State};
use super::subject::Subject;

/// One way through the code.
#[derive(Clone)]
pub struct Path {
    /// What makes the code go this way.
    pub conditions: Vec<Term>,
    /// What must be true for the code to be safe, and for the translator's claims to hold.
    pub duties: Vec<(&'static str, Term)>,
    pub state: State,
    pub budget: Term,
    pub calls_host: bool,
}

/// What a host register holds. A pointer is never a number, so each access is to a known array.
#[derive(Clone, Copy)]
enum Datum {
    Bits(Term),
    Pointer(Object, Term),
}

#[derive(Clone, Copy)]
enum Object {
    Machine,
    Array(Array),
    Context,
    /// The table of keys. It is taken to be empty, so that a region returns the key that it would
    /// chain to.
    Table,
    Budget,
    Region,
    HostFunction(usize),
}

/// One call of a function, on one path.
#[derive(Clone)]
struct Frame<'a> {
    function: &'a Function,
    claims: &'a [(Block, [Value; 2])],
    region: &'a Emitted,
    values: FxHashMap<Value, Datum>,
    visited: Vec<Block>,
    path: Path,
}

type Outcome<T> = Result<T, String>;
type Returns = Vec<(Path, Vec<Datum>)>;

/// Every path, with its exit code.
pub fn paths<M: Subject>(
    trampoline: &Function,
    region: &Emitted,
    state: State,
    budget: Term,
) -> Outcome<Vec<(Path, Term)>> {
    let path = Path { conditions: vec![], duties: vec![], state, budget, calls_host: false };
    let (values, visited) = Default::default();
    let frame = Frame { function: trampoline, claims: &[], region, values, visited, path };
    let arguments = [Object::Machine, Object::Context, Object::Region, Object::Budget];
    let returns = frame.call::<M>(&arguments.map(Datum::at))?;
    returns.into_iter().map(|(path, results)| Ok((path, results[0].bits()?))).collect()
}

impl Datum {
    fn at(object: Object) -> Self {
        Self::Pointer(object, Term::known(64, 0))
    }

    fn bits(self) -> Outcome<Term> {
        let Self::Bits(bits) = self else { return Err("a pointer is used as a number".into()) };
        Ok(bits)
    }
}

impl Frame<'_> {
    fn call<M: Subject>(self, arguments: &[Datum]) -> Outcome<Returns> {
        let entry = self.function.layout.entry_block().expect("a function has a block");
        self.enter::<M>(entry, arguments)
    }

    fn enter<M: Subject>(mut self, block: Block, arguments: &[Datum]) -> Outcome<Returns> {
        if self.visited.contains(&block) {
            return Err("the code has a loop".into());
        }
        self.visited.push(block);
        let parameters = self.function.dfg.block_params(block);
        self.values.extend(parameters.iter().copied().zip(arguments.iter().copied()));
        let first = self.function.layout.first_inst(block).expect("a block has an end");
        self.run::<M>(first)
    }

    fn follow<M: Subject>(self, edge: BlockCall) -> Outcome<Returns> {
        let lists = &self.function.dfg.value_lists;
        let datum = |argument| match argument {
            BlockArg::Value(value) => Ok(self.values[&value]),
            _ => Err("the code handles exceptions"),
        };
        let arguments = edge.args(lists).map(datum).collect::<Result<Vec<_>, _>>()?;
        self.enter::<M>(edge.block(lists), &arguments)
    }

    fn run<M: Subject>(mut self, mut instruction: Inst) -> Outcome<Returns> {
        let Function { stencil, .. } = self.function;
        let mut returns = Vec::new();
        loop {
            let data = stencil.dfg.insts[instruction];
            let arguments = stencil.dfg.inst_args(instruction).iter().map(|a| self.values[a]);
            let arguments: Vec<_> = arguments.collect();
            let (results, next) =
                (stencil.dfg.inst_results(instruction), stencil.layout.next_inst(instruction));
            let result = match (data, &arguments[..]) {
                (InstructionData::Jump { destination, .. }, _) => {
                    return self.follow::<M>(destination);
                }
                (InstructionData::Brif { blocks, .. }, &[condition]) => {
                    let is_taken = truth(condition.bits()?);
                    for (condition, edge) in [is_taken, !is_taken].into_iter().zip(blocks) {
                        if condition != false.into() {
                            let mut branch = self.clone();
                            branch.path.conditions.push(condition);
                            returns.extend(branch.follow::<M>(edge)?);
                        }
                    }
                    return Ok(returns);
                }
                _ if data.opcode() == Opcode::Return => return self.finish(arguments),
                (_, [Datum::Pointer(Object::Region, _), arguments @ ..])
                    if data.opcode() == Opcode::CallIndirect =>
                {
                    let Emitted { function, claims } = self.region;
                    let (values, visited) = Default::default();
                    let callee = Frame { function, claims, values, visited, ..self.clone() };
                    for (path, values) in callee.call::<M>(arguments)? {
                        let mut caller = Frame { path, ..self.clone() };
                        caller.values.extend(results.iter().copied().zip(values));
                        returns.extend(caller.run::<M>(next.expect("a call ends no block"))?);
                    }
                    return Ok(returns);
                }
                _ => {
                    let width = results.first().map_or(0, |&r| stencil.dfg.value_type(r).bits());
                    self.path.perform::<M>(data, &arguments, width)?
                }
            };
            self.values.extend(results.iter().copied().zip(result));
            instruction = next.ok_or("a block ends in an unknown way")?;
        }
    }

    fn finish(mut self, results: Vec<Datum>) -> Outcome<Returns> {
        for (_, [a, b]) in self.claims.iter().filter(|(block, _)| self.visited.contains(block)) {
            let claim = self.values[a].bits()?.equals(self.values[b].bits()?);
            self.path.duties.push(("the invariant of a lazy register", claim));
        }
        Ok(vec![(self.path, results)])
    }
}

impl Path {
    /// Does an instruction that stays in its block. Its result has this `width`.
    fn perform<M: Subject>(
        &mut self,
        data: InstructionData,
        arguments: &[Datum],
        width: u32,
    ) -> Outcome<Option<Datum>> {
        use Datum::{Bits, Pointer};
        let offset = data.load_store_offset().unwrap_or(0) as usize;
        Ok(Some(match (data.opcode(), arguments) {
            (Opcode::Iadd, &[Pointer(object, a), Bits(b)]) => Pointer(object, a + b),
            (Opcode::Load, &[Pointer(object, at)]) if width == 64 => {
                self.load::<M>(object, offset, at, 8)?
            }
            (Opcode::Uload8, &[Pointer(object, at)]) => self.load::<M>(object, offset, at, 1)?,
            (Opcode::Uload16, &[Pointer(object, at)]) => self.load::<M>(object, offset, at, 2)?,
            (Opcode::Uload32, &[Pointer(object, at)]) => self.load::<M>(object, offset, at, 4)?,
            (Opcode::Store, &[Bits(value), Pointer(object, at)]) => {
                self.store::<M>(object, offset, at, value)?;
                return Ok(None);
            }
            (Opcode::CallIndirect, [Pointer(Object::HostFunction(function), _), rest @ ..]) => {
                let numbers: Vec<_> = rest.iter().filter_map(|datum| datum.bits().ok()).collect();
                self.calls_host = true;
                let result = M::call_host(*function, &numbers, &mut self.state);
                Bits(result.ok_or("the code calls a host function that has no model")?)
            }
            _ => {
                let operands = arguments.iter().map(|datum| datum.bits());
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                if data.opcode() == Opcode::Udiv {
                    self.duties.push(("a divisor of the host", operands[1].differs(0)));
                }
                let result = compute(data, &operands, width);
                Bits(result.ok_or(format!("`{}` has no encoding", data.opcode()))?)
            }
        }))
    }

    fn load<M: Subject>(
        &mut self,
        object: Object,
        offset: usize,
        at: Term,
        size: usize,
    ) -> Outcome<Datum> {
        let is_pointed_at = |array: &&Array| matches!(array.home, Home::Indirect { offset: place, .. } if place == offset);
        Ok(match (object, at.bits(), size, M::ARRAYS.iter().find(is_pointed_at)) {
            (Object::Budget, Some(0), 8, _) => Datum::Bits(self.budget),
            (Object::Context, Some(0), 8, _) if offset == inspect::TABLE => {
                Datum::at(Object::Table)
            }
            (Object::Context, Some(0), 8, _) => Datum::at(Object::HostFunction(offset)),
            (Object::Table, _, 4, _) => Datum::Bits(at.constant(0)),
            (Object::Machine, Some(0), 8, Some(&array)) => Datum::at(Object::Array(array)),
            _ => {
                let (array, index) = self.element::<M>(object, offset, at, size)?;
                Datum::Bits(self.state.read(array, index).zero_extend(64))
            }
        })
    }

    fn store<M: Subject>(
        &mut self,
        object: Object,
        offset: usize,
        at: Term,
        value: Term,
    ) -> Outcome<()> {
        if let (Object::Budget, Some(0)) = (object, at.bits()) {
            self.budget = value;
            return Ok(());
        }
        let (array, index) = self.element::<M>(object, offset, at, value.width as usize / 8)?;
        self.duties.push(("the width of a stored value", value.fits(array.bits)));
        let value = value.low(array.bits);
        if array == M::WORDS {
            let is_same = self.state.read(array, index).equals(value);
            self.duties.push(("a watch", self.state.read(M::WATCHED, index).implies(is_same)));
        }
        self.state.write(array, index, value);
        Ok(())
    }

    /// The element of `size` bytes that lies `offset + at` bytes into an object.
    fn element<M: Subject>(
        &mut self,
        object: Object,
        offset: usize,
        at: Term,
        size: usize,
    ) -> Outcome<(Array, Term)> {
        let start = |array: &Array| match (object, array.home) {
            (Object::Machine, Home::Inline { offset, size: own }) if own == size => Some(offset),
            (Object::Array(wanted), Home::Indirect { size: own, .. }) if own == size => {
                (wanted == *array).then_some(0)
            }
            _ => None,
        };
        let within = |array: &Array| {
            let bytes = offset.checked_sub(start(array)?)?;
            (bytes < array.length * size).then(|| (*array, at + bytes as i128))
        };
        let (array, bytes) = M::ARRAYS.iter().find_map(within).ok_or("an access is to no array")?;
        let is_aligned = (bytes & (size as i128 - 1)).equals(0);
        let is_inside = bytes.fits((array.length * size).ilog2().max(1));
        let index = bytes.slice(size.ilog2(), array.index_bits());
        let exists = if array.length == 1 { index.equals(0) } else { true.into() };
        self.duties.push(("the bounds of an array", is_aligned & is_inside & exists));
        Ok((array, index))
    }
}

/// Whether a branch or a `select` takes the value for true.
fn truth(value: Term) -> Term {
    if value.fits(1) == true.into() { value.bit(0) } else { value.differs(0) }
}

/// The result of an instruction that has no effect.
fn compute(data: InstructionData, operands: &[Term], width: u32) -> Option<Term> {
    use Opcode::*;
    let count = |count: Term| count.low(width.ilog2()).zero_extend(width);
    Some(match (data.opcode(), operands) {
        (Iconst, []) => {
            let InstructionData::UnaryImm { imm, .. } = data else { return None };
            Term::known(width, imm.bits() as u128)
        }
        (Iadd, &[a, b]) => a + b,
        (Isub, &[a, b]) => a - b,
        (Imul, &[a, b]) => a.times(b),
        (Smulhi, &[a, b]) => a.product(b).above(width),
        (Udiv, &[a, b]) => a.quotient(b),
        (Ineg, &[a]) => -a,
        (Iabs, &[a]) => a.abs(),
        (Smin, &[a, b]) => a.lt(b).select(a, b),
        (Smax, &[a, b]) => a.lt(b).select(b, a),
        (Band, &[a, b]) => a & b,
        (Bor, &[a, b]) => a | b,
        (Bxor, &[a, b]) => a ^ b,
        (Bnot, &[a]) => !a,
        (Ishl, &[a, b]) => a << count(b),
        (Ushr, &[a, b]) => a.ushr(count(b)),
        (Sshr, &[a, b]) => a >> count(b),
        (Clz, &[a]) => a.leading_zeros(),
        (Ctz, &[a]) => (!a & (a - 1)).count_ones(),
        (Popcnt, &[a]) => a.count_ones(),
        (Ireduce, &[a]) => a.low(width),
        (Uextend, &[a]) => a.zero_extend(width),
        (Sextend, &[a]) => a.sign_extend(width),
        (Select, &[condition, a, b]) => truth(condition).select(a, b),
        (Icmp, &[a, b]) => compare(data.cond_code()?, a, b).zero_extend(width),
        _ => return None,
    })
}

fn compare(relation: IntCC, a: Term, b: Term) -> Term {
    use IntCC::*;
    match relation {
        Equal => a.equals(b),
        NotEqual => a.differs(b),
        SignedLessThan => a.lt(b),
        SignedGreaterThan => b.lt(a),
        SignedLessThanOrEqual => !b.lt(a),
        SignedGreaterThanOrEqual => !a.lt(b),
        UnsignedLessThan => a.below(b),
        UnsignedGreaterThan => b.below(a),
        UnsignedLessThanOrEqual => !b.below(a),
        UnsignedGreaterThanOrEqual => !a.below(b),
    }
}
