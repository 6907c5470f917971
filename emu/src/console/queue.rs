//! Input that the host supplies bit by bit, for callers that cannot block.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::rc::Rc;

use crate::text::tidy;

/// Text that waits for a guest to read it. Clones share it.
///
/// Bind it with [`Console::with_queue`](crate::Console::with_queue). The guest sees a line once its
/// end has been pushed, and the end of the input once the queue has been closed.
#[derive(Clone, Debug, Default)]
pub struct InputQueue(Rc<RefCell<Queue>>);

#[derive(Debug, Default)]
struct Queue {
    lines: VecDeque<String>,
    unfinished: String,
    /// The last push ended in a carriage return, so a line feed that comes next ends no line.
    is_after_return: bool,
    is_closed: bool,
}

/// The error by which a read of an empty queue reaches the caller of the supervisor.
#[derive(Debug, thiserror::Error)]
#[error("the program is waiting for a line of input {channel}")]
pub(crate) struct EmptyQueue {
    pub channel: usize,
}

impl InputQueue {
    /// Adds text, which may hold any number of lines or a part of one.
    pub fn push(&self, text: &str) {
        let queue = &mut *self.0.borrow_mut();
        for character in text.chars() {
            match (character, std::mem::replace(&mut queue.is_after_return, character == '\r')) {
                ('\n', true) => {}
                ('\n' | '\r', _) => queue.end_line(),
                _ => queue.unfinished.push(character),
            }
        }
    }

    /// Ends the input after what has been pushed.
    pub fn close(&self) {
        let queue = &mut *self.0.borrow_mut();
        if !queue.unfinished.is_empty() {
            queue.end_line();
        }
        queue.is_closed = true;
    }

    /// Whether it has no whole line and has not been closed.
    pub fn must_wait(&self) -> bool {
        let queue = self.0.borrow();
        queue.lines.is_empty() && !queue.is_closed
    }

    pub(super) fn pop_line(&self) -> Option<String> {
        self.0.borrow_mut().lines.pop_front()
    }
}

impl Queue {
    fn end_line(&mut self) {
        let line = tidy(&(std::mem::take(&mut self.unfinished) + "\n"));
        self.lines.extend(line.split_terminator('\n').map(String::from));
    }
}
