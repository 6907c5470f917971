//! The three forms of text that the printer takes.

use super::Data;
use super::paper::{COLUMNS, Paper};
use crate::besm6::gost::{self, END_OF_LINE, END_OF_TEXT, SPACE};

const OVERPRINT: u8 = 0o212;

/// GOST 10859 text with control codes.
pub(super) fn gost(paper: &mut Paper, data: &mut Data) {
    let ends_text = |code| matches!(code, END_OF_TEXT | 0o231 | 0o377);
    let mut previous = SPACE;
    while !data.is_exhausted() {
        let code = data.byte();
        if ends_text(code) {
            break;
        }
        if paper.column == COLUMNS {
            paper.emit();
            // The 129th byte is lost if the end of the text is near.
            if data.current_bytes().into_iter().any(ends_text) {
                continue;
            }
        }
        // The overprint code stands second, but governs the first character too.
        paper.overprinting |= code == OVERPRINT || paper.column == 0 && data.peek() == OVERPRINT;

        match code {
            0o201 => paper.start_page(),
            END_OF_LINE | 0o214 => {
                if !paper.overprinting {
                    paper.emit_held();
                }
                paper.emit();
            }
            0o143 | 0o341 => {}
            0o173 | 0o200 => paper.column = usize::from(data.byte()) % COLUMNS,
            0o174 | 0o265 => (0..data.byte()).for_each(|_| repeat_into_gap(paper, previous)),
            _ => {
                previous = if matches!(code, OVERPRINT | 0o176 | 0o242) { SPACE } else { code };
                paper.put(previous);
            }
        }
    }
    data.skip_to_word();
}

fn repeat_into_gap(paper: &mut Paper, code: u8) {
    if paper.column == COLUMNS {
        paper.emit();
    }
    paper.put(if paper.is_blank_here() { code } else { SPACE });
}

/// Text in the code of the ITM autocode.
pub(super) fn itm(paper: &mut Paper, data: &mut Data) {
    let mut previous = SPACE;
    while !data.is_exhausted() {
        if paper.column == COLUMNS {
            if data.last.is_none() {
                break;
            }
            paper.emit();
        }
        match data.byte() {
            0o140 => break,
            0o040 => paper.put(SPACE),
            0o173 => match data.byte() {
                0o040 => {
                    paper.fill_line(previous);
                    paper.emit();
                }
                count => (0..count % 16).for_each(|_| paper.put(previous)),
            },
            code => {
                previous = gost::from_itm(code);
                paper.put(previous);
            }
        }
    }
    data.skip_to_word();
}

/// One line of the monitor's own: a carriage control byte, then text with packed blanks.
pub(super) fn compact(paper: &mut Paper, data: &mut Data) {
    if data.byte() != 0 {
        paper.emit_held();
    }
    while !data.is_exhausted() && paper.column < COLUMNS {
        match data.byte() {
            0o176 => return paper.emit(),
            code @ 0o200.. => paper.column = COLUMNS.min(paper.column + usize::from(code - 0o177)),
            code @ ..0o140 => paper.put(code),
            _ => {}
        }
    }
}
