//! Turns one job after another into host code, and stores it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use cranelift_codegen::isa::TargetIsa;

use super::compiler::Compiler;
use super::queue::{Job, JobId};
use crate::error::Error;
use crate::guest::Guest;
use crate::options::Options;
use crate::source::Source;
use crate::stored::Writer;

pub struct Translation {
    pub id: JobId,
    pub source: Arc<Source>,
    pub code: Vec<u8>,
    pub time: Duration,
}

/// What all the workers of a pool have in common.
pub struct Workshop {
    pub isa: Arc<dyn TargetIsa>,
    pub options: Options,
    pub writer: Option<Writer>,
    /// It is loaded, or else made before the first translation is delivered.
    pub trampoline: OnceLock<Vec<u8>>,
    pub results: Sender<Result<Translation, Error>>,
    /// Whether `results` may hold something, which is quicker to ask than the channel.
    pub has_results: AtomicBool,
}

/// How far a worker has come with a job. The guest can tell each stage from the next.
pub enum Stage<Region> {
    /// The job has left the queue, and can no longer be withdrawn.
    Taken(Job<Region>),
    /// The result is in the channel. Unless it is an error, a copy is kept for storing.
    Sent(Option<(Arc<Source>, Vec<u8>)>),
    /// The guest has been told of it.
    Announced(Arc<Source>, Vec<u8>),
}

pub struct Worker {
    workshop: Arc<Workshop>,
    compiler: Compiler,
}

impl Worker {
    pub fn new(workshop: Arc<Workshop>) -> Self {
        Self { compiler: Compiler::new(workshop.isa.clone(), workshop.options), workshop }
    }

    pub fn serve<M: Guest>(&mut self, job: Job<M::Region>) {
        let mut stage = Some(Stage::Taken(job));
        while let Some(reached) = stage {
            stage = self.advance::<M>(reached);
        }
    }

    /// Takes the next step of a job, and gives the new stage unless that was the last.
    pub fn advance<M: Guest>(&mut self, stage: Stage<M::Region>) -> Option<Stage<M::Region>> {
        match stage {
            Stage::Taken(job) => {
                // The guest must hear of a panic, or it would wait for this job for ever.
                let result = panic::catch_unwind(AssertUnwindSafe(|| self.translate::<M>(job)))
                    .unwrap_or_else(|_| Err(Error::Compile("the translator has panicked".into())));
                let made =
                    result.as_ref().ok().map(|made| (made.source.clone(), made.code.clone()));
                // The engine may be gone by now, and the translation is still worth storing.
                _ = self.workshop.results.send(result);
                Some(Stage::Sent(made))
            }
            Stage::Sent(made) => {
                self.workshop.has_results.store(true, Ordering::Release);
                made.map(|(source, code)| Stage::Announced(source, code))
            }
            Stage::Announced(source, code) => {
                self.workshop.writer.as_ref()?.store_region::<M>(&source, &code);
                None
            }
        }
    }

    fn translate<M: Guest>(&mut self, job: Job<M::Region>) -> Result<Translation, Error> {
        let start = Instant::now();
        let Workshop { writer, trampoline, .. } = &*self.workshop;
        if trampoline.get().is_none() {
            let code = self.compiler.trampoline::<M>()?;
            writer.iter().for_each(|writer| writer.store_trampoline(&code));
            _ = trampoline.set(code);
        }
        let code = self.compiler.region::<M>(&job.region, &job.source)?;
        Ok(Translation { id: job.id, source: job.source, code, time: start.elapsed() })
    }
}
