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

pub struct Worker {
    workshop: Arc<Workshop>,
    compiler: Compiler,
}

impl Worker {
    pub fn new(workshop: Arc<Workshop>) -> Self {
        Self { compiler: Compiler::new(workshop.isa.clone(), workshop.options), workshop }
    }

    pub fn serve<M: Guest>(&mut self, job: Job<M::Region>) {
        // The guest must hear of a panic, or it would wait for this job for ever.
        let translation = panic::catch_unwind(AssertUnwindSafe(|| self.translate::<M>(job)))
            .unwrap_or_else(|_| Err(Error::Compile("the translator has panicked".into())));
        let Workshop { writer, results, has_results, .. } = &*self.workshop;
        let made = translation.as_ref().ok().map(|made| (made.source.clone(), made.code.clone()));
        // The engine may be gone by now, and the translation is still worth storing.
        _ = results.send(translation);
        has_results.store(true, Ordering::Release);
        if let (Some(writer), Some((source, code))) = (writer, made) {
            writer.store_region::<M>(&source, &code);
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
        let code = self.compiler.region::<M>(&job.region)?;
        Ok(Translation { id: job.id, source: job.source, code, time: start.elapsed() })
    }
}
