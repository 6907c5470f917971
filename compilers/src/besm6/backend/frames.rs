//! Frames and the registers that point at them, as the 1988 Pascal-Autocode compiler has them.
//!
//! Words 0, 1 and 2 of a frame hold the caller's frame, the return address and the static link;
//! the slots follow. The stack grows upwards. M1 to M7 are the display: the visible frame of each
//! depth, M1 being the main program's.

use bezam_emu::besm6::Register;

use crate::diagnostic::Diagnostic;
use crate::ir::{Program, Reach, RoutineId};

pub const COUNTER: Register = Register::new(0o11);
pub const FRAME: Register = Register::new(0o13);
/// Holds a computed address.
pub const POINTER: Register = Register::new(0o14);
pub const LINK: Register = Register::new(0o15);
pub const SCRATCH: Register = Register::EXTRACODE;

pub const RETURN_ADDRESS: i64 = 1;
pub const STATIC_LINK: i64 = 2;
pub const HEADER_WORDS: usize = 3;

const MAX_DEPTH: usize = 6;

pub fn display(depth: usize) -> Register {
    Register::new(depth + 1)
}

pub struct Frames(Vec<Frame>);

struct Frame {
    depth: usize,
    /// The offset of each slot, and last the size of the frame.
    offsets: Vec<usize>,
    /// Only a routine with others or with assembly inside it needs its display register.
    has_children: bool,
    disturbs_display: bool,
}

impl Frames {
    pub fn lay_out(program: &Program, reach: &Reach) -> Result<Self, Diagnostic> {
        let mut frames: Vec<Frame> = Vec::new();
        for routine in &program.routines {
            let depth = routine.parent.map_or(0, |parent| {
                frames[parent.0].has_children = true;
                frames[parent.0].depth + 1
            });
            if depth > MAX_DEPTH {
                return Err(Diagnostic::new(
                    routine.span,
                    format!("routines nest at most {MAX_DEPTH} deep"),
                ));
            }
            let mut offsets = vec![HEADER_WORDS];
            for words in &routine.slots {
                offsets.push(offsets[offsets.len() - 1] + words);
            }
            let size = offsets[routine.slots.len()];
            if size > super::STACK_LIMIT {
                let message = format!(
                    "the variables of `{}` take {size} words, more than the BESM-6 has room for",
                    routine.name
                );
                return Err(Diagnostic::new(routine.span, message));
            }
            let has_children = super::inserts::pieces(routine).next().is_some();
            frames.push(Frame { depth, offsets, has_children, disturbs_display: false });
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
        Ok(Self(frames))
    }

    pub fn depth(&self, id: RoutineId) -> usize {
        self.0[id.0].depth
    }

    pub fn offset(&self, id: RoutineId, slot: usize) -> usize {
        self.0[id.0].offsets[slot]
    }

    pub fn size(&self, id: RoutineId) -> usize {
        self.offset(id, self.0[id.0].offsets.len() - 1)
    }

    pub fn has_children(&self, id: RoutineId) -> bool {
        self.0[id.0].has_children
    }

    /// Whether a call may change the display at the routine's own depth or below it.
    pub fn disturbs_display(&self, id: RoutineId) -> bool {
        self.0[id.0].disturbs_display
    }
}
