//! The layout of frames, as the 1988 Pascal-Autocode compiler has them.
//!
//! Words 0, 1 and 2 of a frame hold the caller's frame, the return address and the static link;
//! the slots follow. The stack grows upwards.
//!
//! A short address reaches only 4,096 words either way. So in a larger frame the simple variables
//! come first, unless assembly or a segment counts on their order, and those that the optimiser has
//! added to the main frame lie below it.

use super::registers::MAX_DEPTH;
use crate::diagnostic::Diagnostic;
use crate::ir::{Program, Reach, RoutineId, Statement};

pub const RETURN_ADDRESS: i64 = 1;
pub const STATIC_LINK: i64 = 2;
pub const HEADER_WORDS: usize = 3;
pub const SHORT_REACH: usize = 0o10000;

pub struct Frames {
    frames: Vec<Frame>,
    /// How many words of slots lie below the main frame.
    pub words_below: usize,
}

struct Frame {
    depth: usize,
    offsets: Vec<i64>,
    size: usize,
    /// Only a routine with others or with assembly inside it needs its display register.
    has_children: bool,
    disturbs_display: bool,
}

impl Frames {
    /// The front end has made the first `declared` slots of the main frame.
    pub fn lay_out(program: &Program, reach: &Reach, declared: usize, may_reorder: bool) -> Self {
        let mut frames: Vec<Frame> = Vec::new();
        let mut words_below = 0;
        for routine in &program.routines {
            let depth = routine.parent.map_or(0, |parent| {
                frames[parent.0].has_children = true;
                frames[parent.0].depth + 1
            });
            let slots = &routine.slots;
            let is_large = HEADER_WORDS + slots.iter().sum::<usize>() > SHORT_REACH;
            let mut order: Vec<_> = (0..slots.len()).collect();
            if is_large && may_reorder {
                order.sort_by_key(|&slot| slots[slot] > 1);
            }
            let (mut offsets, mut size) = (vec![0; slots.len()], HEADER_WORDS);
            for slot in order {
                if is_large && depth == 0 && slot >= declared {
                    words_below += slots[slot];
                    offsets[slot] = -(words_below as i64);
                } else {
                    offsets[slot] = size as i64;
                    size += slots[slot];
                }
            }
            // The variables of a segment may start where those of the program end.
            offsets.push(size as i64);
            let has_children = routine.body.iter().any(|one| matches!(one, Statement::Assembly(_)));
            frames.push(Frame { depth, offsets, size, has_children, disturbs_display: false });
        }

        // The display is disturbed by whoever sets a register of it, and by all their callers.
        let mut callers = vec![Vec::new(); frames.len()];
        let mut disturbers = Vec::new();
        for (id, uses) in
            reach.routines.iter().enumerate().filter_map(|(id, uses)| Some((id, uses.as_ref()?)))
        {
            uses.callees.iter().for_each(|callee| callers[callee.0].push(id));
            if frames[id].has_children || uses.calls_closure {
                disturbers.push(id);
            }
        }
        while let Some(id) = disturbers.pop() {
            frames[id].disturbs_display = true;
            disturbers.append(&mut callers[id]);
        }
        Self { frames, words_below }
    }

    pub fn depth(&self, id: RoutineId) -> usize {
        self.frames[id.0].depth
    }

    pub fn offset(&self, id: RoutineId, slot: usize) -> i64 {
        self.frames[id.0].offsets[slot]
    }

    pub fn size(&self, id: RoutineId) -> usize {
        self.frames[id.0].size
    }

    pub fn has_children(&self, id: RoutineId) -> bool {
        self.frames[id.0].has_children
    }

    /// Whether a call may change the display at the routine's own depth or below it.
    pub fn disturbs_display(&self, id: RoutineId) -> bool {
        self.frames[id.0].disturbs_display
    }
}

/// How deep each routine lies within others.
pub fn depths(program: &Program) -> Vec<usize> {
    let mut depths = Vec::new();
    for routine in &program.routines {
        depths.push(routine.parent.map_or(0, |parent| depths[parent.0] + 1));
    }
    depths
}

/// Refuses a program that passes a limit as it is written, whatever the optimiser could make of it.
pub fn check_limits(program: &Program, most_words: usize) -> Result<(), Diagnostic> {
    for (routine, depth) in program.routines.iter().zip(depths(program)) {
        let size = HEADER_WORDS + routine.slots.iter().sum::<usize>();
        let message = if depth > MAX_DEPTH {
            format!("routines nest at most {MAX_DEPTH} deep")
        } else if size > most_words {
            let name = &routine.name;
            format!(
                "the variables of `{name}` take {size} words, more than the BESM-6 has room for"
            )
        } else {
            continue;
        };
        return Err(Diagnostic::new(routine.span, message));
    }
    Ok(())
}
