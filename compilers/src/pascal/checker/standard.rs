//! The standard functions and procedures, by name.

use crate::ir;
use crate::pascal::token::{Name, Symbol};

#[derive(Clone, Copy)]
pub(super) enum Function {
    Abs,
    Sqr,
    Elementary(ir::Function),
    Trunc,
    Round,
    Odd,
    Ord,
    Chr,
    Step(i64),
    Card,
    Minel,
    Eof,
    Eoln,
    Ref,
    Ptr,
    Shift,
    Sel,
}

impl Function {
    pub const ALL: &[(&str, Self)] = &[
        ("ABS", Self::Abs),
        ("SQR", Self::Sqr),
        ("SQRT", Self::Elementary(ir::Function::Sqrt)),
        ("SIN", Self::Elementary(ir::Function::Sin)),
        ("COS", Self::Elementary(ir::Function::Cos)),
        ("ARCTAN", Self::Elementary(ir::Function::Arctan)),
        ("ARCSIN", Self::Elementary(ir::Function::Arcsin)),
        ("LN", Self::Elementary(ir::Function::Ln)),
        ("EXP", Self::Elementary(ir::Function::Exp)),
        ("TRUNC", Self::Trunc),
        ("ROUND", Self::Round),
        ("ODD", Self::Odd),
        ("ORD", Self::Ord),
        ("CHR", Self::Chr),
        ("SUCC", Self::Step(1)),
        ("PRED", Self::Step(-1)),
        ("CARD", Self::Card),
        ("MINEL", Self::Minel),
        ("EOF", Self::Eof),
        ("EOLN", Self::Eoln),
        ("REF", Self::Ref),
        ("PTR", Self::Ptr),
        ("SHIFT", Self::Shift),
        ("SEL", Self::Sel),
    ];
}

#[derive(Clone, Copy)]
pub(super) enum FileAction {
    Get,
    Put,
    Reset,
    Rewrite,
}

#[derive(Clone, Copy)]
pub(super) enum Procedure {
    File(FileAction),
    Write {
        ends_line: bool,
    },
    Read {
        ends_line: bool,
    },
    New,
    Dispose,
    Setup,
    Rollup,
    Pck,
    Unpck,
    Ins,
    Exit,
    Halt,
    Pack,
    Map,
    Tnl,
    WriteBare,
    Printo,
    Bind,
    OpenBase,
    Entries,
    Delete,
    Page,
    /// INC or DEC, with the operator that it stands for.
    Step(Symbol),
}

impl Procedure {
    pub const ALL: &[(&str, Self)] = &[
        ("GET", Self::File(FileAction::Get)),
        ("PUT", Self::File(FileAction::Put)),
        ("RESET", Self::File(FileAction::Reset)),
        ("REWRITE", Self::File(FileAction::Rewrite)),
        ("WRITE", Self::Write { ends_line: false }),
        ("WRITELN", Self::Write { ends_line: true }),
        ("READ", Self::Read { ends_line: false }),
        ("READLN", Self::Read { ends_line: true }),
        ("NEW", Self::New),
        ("DISPOSE", Self::Dispose),
        ("SETUP", Self::Setup),
        ("ROLLUP", Self::Rollup),
        ("PCK", Self::Pck),
        ("UNPCK", Self::Unpck),
        ("INS", Self::Ins),
        ("EXIT", Self::Exit),
        ("HALT", Self::Halt),
        ("PACK", Self::Pack),
        ("UNPACK", Self::Pack),
        ("MAPIA", Self::Map),
        ("MAPAI", Self::Map),
        ("TNL", Self::Tnl),
        ("ГГ", Self::WriteBare),
        ("PRINTO", Self::Printo),
        ("МАРГА", Self::Map),
        ("МАРЯГА", Self::Map),
        ("BIND", Self::Bind),
        ("OPEND", Self::OpenBase),
        ("PUTD", Self::Entries),
        ("MODD", Self::Entries),
        ("GETD", Self::Entries),
        ("DELD", Self::Delete),
    ];

    /// Only plain Pascal has these routines.
    pub const PLAIN: &[(&str, Self)] = &[
        ("PAGE", Self::Page),
        ("INC", Self::Step(Symbol::Plus)),
        ("DEC", Self::Step(Symbol::Minus)),
    ];

    /// Whether it works on words of six characters in GOST, which plain Pascal does not have.
    pub fn needs_gost(self) -> bool {
        use Procedure::*;
        matches!(self, Pck | Unpck | Map | Tnl | WriteBare | Bind | OpenBase | Entries | Delete)
    }

    pub fn full_name(name: Name) -> &'static str {
        Self::ALL
            .iter()
            .chain(Self::PLAIN)
            .map(|&(full, _)| full)
            .find(|full| name.is(full))
            .expect("the name is a standard one")
    }
}
