//! Lets several runs read the one standard input, which is read only as far as any of them needs.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};
use std::rc::Rc;

/// A clone reads on from where the original stands.
#[derive(Clone)]
pub struct Replay {
    recording: Rc<RefCell<Recording>>,
    offset: usize,
}

struct Recording {
    source: Box<dyn BufRead>,
    bytes: Vec<u8>,
    /// The end is remembered, because a terminal can be read again after its end of file.
    has_ended: bool,
}

impl Replay {
    pub fn new(source: Box<dyn BufRead>) -> Self {
        Self {
            recording: Rc::new(RefCell::new(Recording {
                source,
                bytes: Vec::new(),
                has_ended: false,
            })),
            offset: 0,
        }
    }
}

impl Read for Replay {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let Recording { source, bytes, has_ended } = &mut *self.recording.borrow_mut();
        if self.offset == bytes.len() && !*has_ended {
            *has_ended = source.read_until(b'\n', bytes)? == 0;
        }
        let count = (&bytes[self.offset..]).read(buffer)?;
        self.offset += count;
        Ok(count)
    }
}
