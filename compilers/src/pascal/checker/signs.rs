//! The signs that a text was written for the compiler of 1988, and would run wrongly by the manual.

#[derive(Default)]
pub(super) struct Signs {
    /// Its CODE jumps into the system of that time, or reads the system's cells.
    pub names_system: bool,
    /// It has a construct that the manual of 1979 does not know.
    pub has_late_construct: bool,
    /// It has an ALFA of under six characters, which the two dialects fill on opposite sides.
    pub has_short_alfa: bool,
    pub has_bind: bool,
    /// It has the character with which a line from BIND ended in 1988.
    pub has_end_of_message: bool,
}

impl Signs {
    pub fn hint(&self) -> Option<String> {
        let reason = if self.names_system {
            "its CODE uses the system of that time"
        } else if self.has_bind && self.has_end_of_message {
            "it looks for code 377 and uses BIND"
        } else if self.has_late_construct && self.has_short_alfa {
            "it has constructs of that time, and short ALFAs, which that compiler filled on the left"
        } else {
            return None;
        };
        Some(format!(
            "this text seems to be for the compiler of 1988: {reason}; try --dialect 1988"
        ))
    }
}
