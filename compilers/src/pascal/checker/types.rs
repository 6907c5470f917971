//! Types, their sizes in words, and when two of them fit together.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::ir::{Number, Range};
use crate::pascal::dialect::Dialect;
use crate::pascal::token::Name;

/// The members that a set can have in Pascal-Autocode, where it is one word.
pub const SET_MEMBERS: Range = Range { low: 0, high: 47 };
/// The members and the words of a set in plain Pascal, where it must hold any character.
pub const WIDE_SET_MEMBERS: Range = Range { low: 0, high: 255 };
pub const WIDE_SET_WORDS: usize = 8;
pub const LARGEST_INTEGER: i64 = (1 << 40) - 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TypeId(usize);

impl TypeId {
    pub const ERROR: Self = Self(0);
    pub const INTEGER: Self = Self(1);
    pub const REAL: Self = Self(2);
    pub const BOOLEAN: Self = Self(3);
    pub const CHAR: Self = Self(4);
    pub const ALFA: Self = Self(5);
    /// The type of NIL, REF and PTR.
    pub const ANY_POINTER: Self = Self(6);
    /// The type of a set constructor.
    pub const ANY_SET: Self = Self(7);
    pub const TEXT: Self = Self(8);

    pub fn index(self) -> usize {
        self.0
    }
}

#[derive(Clone)]
pub enum Kind {
    Error,
    Integer,
    Real,
    Char,
    Alfa,
    Enumeration(Rc<[Name]>),
    Subrange(TypeId, Range),
    /// All sets fit together, so the base is not kept.
    Set,
    Pointer(TypeId),
    Array {
        index: TypeId,
        bounds: Range,
        element: TypeId,
    },
    Record(Rc<Record>),
    /// `bits` is how much a word of a component takes in the file.
    File {
        element: TypeId,
        bits: u32,
    },
}

pub struct Record {
    pub fields: FxHashMap<Name, Field>,
    pub shape: Shape,
}

#[derive(Clone, Copy)]
pub struct Field {
    pub offset: usize,
    pub ty: TypeId,
}

/// The size of a field list, and of each variant in it, from the start of the record.
#[derive(Default)]
pub struct Shape {
    pub size: usize,
    pub variants: Vec<(Vec<i64>, Shape)>,
}

struct Entry {
    kind: Kind,
    size: usize,
    name: Option<String>,
}

pub struct Types(Vec<Entry>);

impl Types {
    pub fn new(dialect: Dialect) -> Self {
        let standard = [
            (Kind::Error, "an error"),
            (Kind::Integer, "INTEGER"),
            (Kind::Real, "REAL"),
            (Kind::Enumeration([Name::new("FALSE"), Name::new("TRUE")].into()), "BOOLEAN"),
            (Kind::Char, "CHAR"),
            (Kind::Alfa, "ALFA"),
            (Kind::Pointer(TypeId::ERROR), "a pointer"),
            (Kind::Set, "a set"),
            (Kind::File { element: TypeId::CHAR, bits: 8 }, "TEXT"),
        ];
        let mut entries =
            standard.map(|(kind, name)| Entry { kind, size: 1, name: Some(name.into()) });
        if dialect == Dialect::Plain {
            entries[TypeId::ANY_SET.0].size = WIDE_SET_WORDS;
        }
        Self(entries.into())
    }

    /// The type of a string of plain Pascal.
    pub fn string(&mut self, length: usize) -> TypeId {
        let bounds = Range { low: 1, high: length as i64 };
        let ty = self.add(Kind::Array { index: TypeId::INTEGER, bounds, element: TypeId::CHAR });
        self.name(ty, &format!("a string of {length} characters"));
        ty
    }

    /// Whether the type is an array of characters with whole numbers for subscripts.
    pub fn is_string(&self, ty: TypeId) -> bool {
        matches!(*self.kind(ty), Kind::Array { index, element: TypeId::CHAR, .. } if self.base(index) == TypeId::INTEGER)
    }

    /// The size of a file is that of one component; its bookkeeping is added where it is declared.
    pub fn add(&mut self, kind: Kind) -> TypeId {
        let size = match &kind {
            Kind::Array { bounds, element, .. } => self
                .size(*element)
                .saturating_mul(usize::try_from(bounds.count()).unwrap_or(usize::MAX)),
            Kind::Record(record) => record.shape.size,
            Kind::File { element, .. } => self.size(*element),
            Kind::Set => self.size(TypeId::ANY_SET),
            _ => 1,
        };
        self.0.push(Entry { kind, size, name: None });
        TypeId(self.0.len() - 1)
    }

    pub fn all(&self) -> impl Iterator<Item = TypeId> {
        (0..self.0.len()).map(TypeId)
    }

    pub fn kind(&self, ty: TypeId) -> &Kind {
        &self.0[ty.0].kind
    }

    pub fn size(&self, ty: TypeId) -> usize {
        self.0[ty.0].size
    }

    /// Gives a pointer type its target, once that has been declared.
    pub fn point(&mut self, pointer: TypeId, target: TypeId) {
        self.0[pointer.0].kind = Kind::Pointer(target);
    }

    /// The first name that a type gets is the one that messages use.
    pub fn name(&mut self, ty: TypeId, name: &str) {
        self.0[ty.0].name.get_or_insert_with(|| name.into());
    }

    pub fn describe(&self, ty: TypeId) -> String {
        let shape = match self.kind(ty) {
            Kind::Subrange(base, _) => &format!("a subrange of {}", self.describe(*base)),
            Kind::Set => "a set",
            Kind::Pointer(_) => "a pointer",
            Kind::Array { .. } if self.is_string(ty) => {
                &format!("an array of {} characters", self.size(ty))
            }
            Kind::Array { .. } => "an array",
            Kind::Record(_) => "a record",
            Kind::File { .. } => "a file",
            _ => "an enumeration",
        };
        self.0[ty.0].name.clone().unwrap_or_else(|| shape.into())
    }

    /// The type itself, unless it is a subrange.
    pub fn base(&self, ty: TypeId) -> TypeId {
        match *self.kind(ty) {
            Kind::Subrange(base, _) => base,
            _ => ty,
        }
    }

    pub fn number(&self, ty: TypeId) -> Option<Number> {
        match self.base(ty) {
            TypeId::INTEGER => Some(Number::Integer),
            TypeId::REAL => Some(Number::Real),
            _ => None,
        }
    }

    /// The values of a discrete type other than INTEGER.
    pub fn range(&self, ty: TypeId) -> Option<Range> {
        match self.kind(ty) {
            Kind::Char => Some(Range { low: 0, high: 255 }),
            Kind::Enumeration(names) => Some(Range { low: 0, high: names.len() as i64 - 1 }),
            Kind::Subrange(_, range) => Some(*range),
            _ => None,
        }
    }

    pub fn is_discrete(&self, ty: TypeId) -> bool {
        ty == TypeId::INTEGER || self.range(ty).is_some()
    }

    pub fn is_file(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Kind::File { .. })
    }

    pub fn is_text(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Kind::File { element: TypeId::CHAR, .. })
    }

    pub fn is_set(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Kind::Set)
    }

    pub fn is_pointer(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Kind::Pointer(_))
    }

    pub fn is_structured(&self, ty: TypeId) -> bool {
        matches!(self.kind(ty), Kind::Array { .. } | Kind::Record(_) | Kind::File { .. })
    }

    /// Whether a value of the type fits into the accumulator.
    pub fn is_one_word(&self, ty: TypeId) -> bool {
        self.size(ty) == 1 && !self.is_file(ty)
    }

    /// Records and enumerations fit by identity, the others by structure, and CHAR fits ALFA.
    pub fn compatible(&self, mut a: TypeId, mut b: TypeId) -> bool {
        // Pointers can form a cycle; one that outlasts all the types has shown no difference.
        for _ in 0..self.0.len() {
            (a, b) = (self.base(a), self.base(b));
            (a, b) = match (self.kind(a), self.kind(b)) {
                _ if a == b => return true,
                (Kind::Error, _) | (_, Kind::Error) | (Kind::Set, Kind::Set) => return true,
                (Kind::Char | Kind::Alfa, Kind::Char | Kind::Alfa) => return true,
                (Kind::Pointer(a), Kind::Pointer(b)) => (*a, *b),
                (Kind::File { element: a, .. }, Kind::File { element: b, .. }) => (*a, *b),
                (
                    Kind::Array { index: i, bounds: m, element: a },
                    Kind::Array { index: j, bounds: n, element: b },
                ) if m == n && self.base(*i) == self.base(*j) => (*a, *b),
                _ => return false,
            };
        }
        true
    }
}
