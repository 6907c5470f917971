//! One input of a guest, which can be taken up again where a snapshot left it.

use std::collections::VecDeque;
use std::io;

use serde::{Deserialize, Serialize};

use super::Lines;

pub(super) struct Input<'io> {
    pub lines: Lines<'io>,
    progress: Progress,
    /// The lines of `lines` so far, if they are kept, and how many a snapshot had read without them.
    kept: Vec<Option<String>>,
    not_kept: usize,
    /// Lines that are to be read before any more of `lines`.
    ahead: VecDeque<Option<String>>,
    /// Whether `lines` may start with what an earlier run has read.
    is_behind: bool,
}

/// A checksum of each line that has been read.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Progress(Vec<u32>);

impl<'io> Input<'io> {
    pub fn new(lines: Lines<'io>) -> Self {
        let (kept, ahead) = Default::default();
        Self { lines, progress: Progress::default(), kept, not_kept: 0, ahead, is_behind: false }
    }

    pub fn next_line(&mut self, keeps: bool) -> io::Result<Option<String>> {
        if std::mem::take(&mut self.is_behind) && !self.lines.is_terminal {
            self.catch_up()?;
        }
        // A line that cannot be read has a number too.
        self.progress.0.push(0);
        let line = self.ahead.pop_front().map_or_else(|| self.lines.next().transpose(), Ok)?;
        self.progress.0.pop();
        self.progress.0.push(checksum(line.as_deref()));
        if keeps {
            self.kept.push(line.clone());
        }
        Ok(line)
    }

    pub fn lines_read(&self) -> usize {
        self.progress.0.len()
    }

    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    pub fn resume(&mut self, progress: Progress) {
        let wanted = progress.0.len().saturating_sub(self.not_kept);
        while self.kept.len() > wanted {
            self.ahead.push_front(self.kept.pop().flatten());
        }
        while self.kept.len() < wanted
            && let Some(line) = self.ahead.pop_front()
        {
            self.kept.push(line);
        }
        if self.kept.len() < wanted {
            (self.not_kept, self.is_behind) = (progress.0.len() - self.kept.len(), true);
        }
        self.progress = progress;
    }

    /// Passes over what has been read, if the text starts with it. Any other text is its sequel.
    fn catch_up(&mut self) -> io::Result<()> {
        for &expected in &self.progress.0 {
            let line = self.lines.next().transpose()?;
            let is_same = checksum(line.as_deref()) == expected;
            self.ahead.push_back(line);
            if !is_same {
                return Ok(());
            }
        }
        self.ahead.clear();
        Ok(())
    }
}

fn checksum(line: Option<&str>) -> u32 {
    line.map_or(1, |line| crc32fast::hash(line.as_bytes()))
}
