//! The intermediate form that every front end produces and every back end takes.
//!
//! Routines nest, and each has a frame of slots. A body is a flat list of statements over
//! expression trees, which is the shape that accumulator machines want. Memory is addressed in
//! words, and numbers are kept as numbers, so a back end is free to choose their representation.
//!
//! A language without recursion can do with *static* routines. They have no frame, parameters or
//! result, keep all their variables in slots of the main program, and are called only as statements.
//! So any jump may leave one.

mod build;
mod graph;
mod notes;
mod print;
mod query;
mod reach;
mod verify;
mod walk;

use bezam_emu::image::Shape;

pub use self::graph::{Entries, FlowGraph, Loop};
pub use self::reach::Reach;
pub use self::verify::verify;
pub use self::walk::{Node, rewrite, rewrite_statements, walk};
use crate::source::Span;

pub struct Program {
    /// What messages call the source.
    pub source: String,
    /// The main program comes first.
    pub routines: Vec<Routine>,
    pub data: Vec<Data>,
    /// The causes of the run-time faults.
    pub faults: Vec<String>,
    /// This routine is called before a fault stops the program, to flush its output.
    pub on_fault: RoutineId,
    /// Assembly text that defines the [`Callee::External`] names, in the target's own language.
    pub externals: String,
    /// The routines that assembly may enter, with the names that it knows them by.
    pub exports: Vec<(String, RoutineId)>,
    /// The level of each overlay. Those of one level share their place in core.
    pub parts: Vec<usize>,
    /// Whether the overlays have no place in core, and are moved to wherever they are loaded.
    pub parts_move: bool,
    /// No label has a higher number.
    pub labels: usize,
    pub shapes: Vec<Shape<Expr>>,
    /// Whether a fault is reported with the calls that led to it.
    pub post_mortem: bool,
}

impl Program {
    pub fn parts_by_level(&self) -> Vec<Vec<PartId>> {
        let mut levels = vec![Vec::new(); self.parts.iter().max().map_or(0, |highest| highest + 1)];
        for (part, &level) in self.parts.iter().enumerate() {
            levels[level].push(PartId(part));
        }
        levels
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PartId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RoutineId(pub usize);

impl RoutineId {
    pub const MAIN: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct DataId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FaultId(pub usize);

/// A place to jump to. No two in a program have the same number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(pub usize);

#[derive(Clone)]
pub struct Routine {
    pub name: String,
    pub span: Span,
    /// The routine whose frame this one can see. Only the main program has none.
    pub parent: Option<RoutineId>,
    /// The sizes of the frame's slots, in the order in which they lie: the result if there is one,
    /// then the parameters, then the rest. Results and parameters are single words.
    pub slots: Vec<usize>,
    pub returns: bool,
    pub parameters: usize,
    /// The line of the heading. A library routine has none: it is trusted not to recurse, and its
    /// faults are blamed on its caller.
    pub line: Option<u32>,
    pub is_static: bool,
    /// The overlay that it lies in. The program loads it itself.
    pub part: Option<PartId>,
    pub variables: Vec<Variable>,
    pub body: Vec<Statement>,
}

/// What the debugger and the post-mortem dump know of a variable.
#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub address: Expr,
    /// The index of its shape in [`Program::shapes`].
    pub shape: usize,
    /// The first and last line on which the name means it.
    pub lines: (u32, u32),
}

/// A slot, with the routine whose frame it lies in.
pub type Slot = (RoutineId, usize);

/// One of the index registers that a back end has offered to the optimiser, counted from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct IndexRegister(pub usize);

/// Words with a fixed address.
pub enum Data {
    Constant(Vec<u64>),
    Zeros(usize),
}

// A tag of its own is much quicker to match on than one that is packed into a field.
#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Statement {
    /// What follows comes from this source line.
    Line(u32),
    Label(Label),
    Jump(Label),
    /// Jumps if the condition has the value `when`.
    Branch {
        condition: Expr,
        when: bool,
        target: Label,
    },
    /// The cases are distinct constants.
    Switch {
        value: Expr,
        cases: Vec<(Expr, Label)>,
        default: Label,
    },
    /// Abandons every frame newer than the visible one of `routine`, and jumps within it.
    Escape {
        routine: RoutineId,
        target: Label,
    },
    /// A label that [`Statement::Resume`] can reach from newer frames.
    Landing(Label),
    /// Goes to an [`Expr::Resumption`], abandoning every newer frame.
    Resume(Expr),
    /// Text in the target's own language, which may see the frames and the accumulator.
    Assembly(String),
    /// Evaluates an [`Expr::Checked`] or an [`Expr::Index`] only for the fault that it may raise.
    Check(Expr),
    /// Sets an index register to an address.
    Point(IndexRegister, Expr),
    /// Moves an index register on by a number of words.
    Advance(IndexRegister, i64),
    Store {
        address: Expr,
        value: Expr,
    },
    Copy {
        to: Expr,
        from: Expr,
        words: usize,
    },
    Call(Call),
    Fault(FaultId),
    /// Ends the program normally.
    Halt,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Call {
    pub callee: Callee,
    /// They are evaluated from left to right.
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Callee {
    Routine(RoutineId),
    /// The routine in an [`Expr::Closure`].
    Closure {
        value: Box<Expr>,
        returns: bool,
    },
    /// The static routine that has this [`Landmark::Entry`].
    Entry(Box<Expr>),
    /// A routine in assembly, which has no frame.
    External(String),
}

/// Truth values are 0 and 1. Operands are evaluated from left to right.
#[derive(Clone, Debug, PartialEq)]
#[repr(u8)]
pub enum Expr {
    Integer(i64),
    Real(f64),
    /// A word given bit by bit.
    Bits(u64),
    /// The address of a slot in the frame of the running routine or of one that encloses it.
    Slot(RoutineId, usize),
    /// The address of a data block.
    Data(DataId),
    /// The address that an index register holds.
    Register(IndexRegister),
    /// The address `index * stride` words from `base`.
    Offset {
        base: Box<Expr>,
        index: Box<Expr>,
        stride: usize,
    },
    /// An address that is known once the program has been laid out.
    Landmark(Landmark),
    Load(Box<Expr>),
    /// On some machines a real takes more than one word.
    LoadReal(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    Compare(Relation, Number, Box<Expr>, Box<Expr>),
    /// Whether an integer lies in a range.
    Within(Box<Expr>, Range),
    /// The right operand is evaluated only if the left is true.
    AndThen(Box<Expr>, Box<Expr>),
    /// The right operand is evaluated only if the left is false.
    OrElse(Box<Expr>, Box<Expr>),
    /// The value, unless it fails the check.
    Checked(Box<Expr>, Check, FaultId),
    /// `value - low`, unless that is negative or reaches `length`, which is a constant or a variable.
    Index {
        value: Box<Expr>,
        low: Box<Expr>,
        length: Box<Expr>,
        fault: FaultId,
    },
    Call(Call),
    /// A routine together with the frames that it can see, in one word.
    Closure(RoutineId),
    /// A [`Statement::Landing`] of this routine together with its frame, in one word.
    Resumption(Label),
    /// What the last store or assembly has left there. It is only ever stored.
    Accumulator,
    /// Executes the statements, which must not jump, and then gives the value.
    After(Vec<Statement>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Landmark {
    /// The address at which a static routine starts.
    Entry(RoutineId),
    PartOnDrum(PartId),
    PartStart(PartId),
    PartEnd(PartId),
    /// The end of the table that follows a part that moves: the positions of its own addresses.
    RelocationsEnd(PartId),
    /// The first word of core that a program of static routines leaves free.
    FreeCore,
    EndOfCore,
    FreeDrum,
    /// Two words, whose integers a fault's cause may show as `{1}` and `{2}`.
    Details,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Number {
    Integer,
    Real,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    Negate(Number),
    Abs(Number),
    ToReal,
    /// The opposite truth value.
    Not,
    CountOnes,
    /// The number of zeros above the highest one; -1 if there is no one.
    HighestOne,
    Function(Function),
}

/// A function of a real. An argument outside the domain is a fault, and so is a result that is too large.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Sqrt,
    Ln,
    Exp,
    Sin,
    Cos,
    Arctan,
    Arcsin,
    /// This and `Round` give an integer. `Round` takes halves upwards.
    Floor,
    Round,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    Add(Number),
    Subtract(Number),
    Multiply(Number),
    /// Multiplies integers that are not negative.
    NaturalProduct,
    /// Divides reals.
    Divide,
    /// Divides integers, and rounds down.
    Quotient,
    /// It has the sign of the divisor.
    Remainder,
    /// Divides integers, and rounds towards zero. The divisor is not zero.
    TruncatedQuotient,
    /// It has the sign of the dividend.
    TruncatedRemainder,
    /// The short forms have a positive constant divisor, and a dividend that is not negative and whose
    /// product with the divisor fits in a word.
    ShortQuotient,
    ShortRemainder,
    And,
    Or,
    Xor,
    /// Shifts the whole word, and goes to the left for a negative count.
    ShiftRight,
}

/// Equality is that of whole words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Check {
    Within(Range),
    AtLeast(i64),
    AtMost(i64),
    /// The value is neither zero nor `nil`.
    Pointer {
        nil: i64,
    },
    NotZero,
    /// The integer operation that gives the value does not overflow.
    Fits,
}

/// A range of integers, which includes both its ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: i64,
    pub high: i64,
}

impl Relation {
    /// The relation that holds when the sides are exchanged.
    pub fn mirrored(self) -> Self {
        match self {
            Self::Less => Self::Greater,
            Self::LessOrEqual => Self::GreaterOrEqual,
            Self::Greater => Self::Less,
            Self::GreaterOrEqual => Self::LessOrEqual,
            Self::Equal | Self::NotEqual => self,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Equal => Self::NotEqual,
            Self::NotEqual => Self::Equal,
            Self::Less => Self::GreaterOrEqual,
            Self::LessOrEqual => Self::Greater,
            Self::Greater => Self::LessOrEqual,
            Self::GreaterOrEqual => Self::Less,
        }
    }
}

impl Range {
    pub fn contains(self, value: i64) -> bool {
        (self.low..=self.high).contains(&value)
    }

    pub fn count(self) -> i64 {
        self.high - self.low + 1
    }
}
