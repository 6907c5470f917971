//! One input of a guest, which can be taken up again where a snapshot left it.

use std::collections::VecDeque;
use std::io;

use serde::{Deserialize, Serialize};

use super::lines::Lines;
use super::queue::InputQueue;

pub(super) struct Input<'io> {
    pub source: Source<'io>,
    progress: Progress,
    /// The lines that have been read, if the console is rewindable. `None` is the end of the input.
    kept: Vec<Option<String>>,
    /// How many lines had been read before a snapshot from another run, and so are not in `kept`.
    not_kept: usize,
    /// Lines that are to be read before any more of the source.
    ahead: VecDeque<Option<String>>,
    /// Whether the source may start with what an earlier run has read.
    is_behind: bool,
}

pub(super) enum Source<'io> {
    Stream(Lines<'io>),
    Queue(InputQueue),
}

/// A checksum of each line that has been read.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Progress(Vec<u32>);

impl<'io> Input<'io> {
    pub fn new(source: Source<'io>) -> Self {
        let (kept, ahead) = Default::default();
        Self { source, progress: Progress::default(), kept, not_kept: 0, ahead, is_behind: false }
    }

    /// Whether the next line has yet to be put into a queue.
    pub fn must_wait(&self) -> bool {
        self.ahead.is_empty() && matches!(&self.source, Source::Queue(queue) if queue.must_wait())
    }

    pub fn next_line(&mut self, keeps: bool) -> io::Result<Option<String>> {
        if std::mem::take(&mut self.is_behind) && !self.source.is_interactive() {
            self.catch_up()?;
        }
        // The line is counted before it is read, so that an error can name its number.
        self.progress.0.push(0);
        let line = self.ahead.pop_front().map_or_else(|| self.source.next_line(), Ok)?;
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

    /// Skips the lines that an earlier run has read, if the text starts with them. Any other text
    /// is taken to follow those lines.
    fn catch_up(&mut self) -> io::Result<()> {
        for &expected in &self.progress.0 {
            let line = self.source.next_line()?;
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

impl Source<'_> {
    fn next_line(&mut self) -> io::Result<Option<String>> {
        match self {
            Self::Stream(lines) => lines.next().transpose(),
            Self::Queue(queue) => Ok(queue.pop_line()),
        }
    }

    /// Whether lines are given as the guest asks for them, and so never repeat an earlier run's.
    fn is_interactive(&self) -> bool {
        match self {
            Self::Stream(lines) => lines.is_terminal,
            Self::Queue(_) => true,
        }
    }
}

fn checksum(line: Option<&str>) -> u32 {
    line.map_or(1, |line| crc32fast::hash(line.as_bytes()))
}
