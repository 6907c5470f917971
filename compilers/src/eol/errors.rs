//! The translation errors of Appendix D, in the order of their numbers from 00.

use crate::diagnostic::Diagnostic;
use crate::source::Span;

#[derive(Clone, Copy)]
pub enum Code {
    NoSectionName,
    TooManyArguments,
    WrongArgument,
    NoTest,
    WrongTest,
    BlockStructure,
    DoubleLabel,
    DoubleStart,
    NoName,
    TooLarge,
    WrongInstruction,
    TableFull,
    UndeclaredLabel,
    UndeclaredSwitch,
    ForbiddenCharacter,
    ForbiddenInText,
    TooLong,
    WrongMacroHeading,
    DoubleMacro,
    UndeclaredParameter,
    UndeclaredMacro,
    ArgumentCount,
    TooManyCalls,
    JoinTooLong,
    WrongEndOfMacros,
    WrongEndOfProgram,
    WrongEndOfCall,
}

impl Code {
    pub fn at(self, span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic::new(span, message).with_code(self.name())
    }

    pub fn is_of(self, error: &Diagnostic) -> bool {
        error.code() == Some(&self.name())
    }

    fn name(self) -> String {
        format!("EOL {:02}", self as u8)
    }
}
