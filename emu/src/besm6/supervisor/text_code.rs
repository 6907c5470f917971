//! TEXT, the six-bit code in which the monitor keeps the names of modules and volumes.

const GLYPHS: &str = " .БЦДФГИ()*ЙЛЯЖ/0123456789Ь,П-+ЫЗABCDEFGHIJKLMNOPQRSTUVWXYZШЭЩЧЮ";

/// The character for the low six bits of `code`.
pub(super) fn decode(code: usize) -> char {
    GLYPHS.chars().nth(code % 64).unwrap_or(' ')
}
