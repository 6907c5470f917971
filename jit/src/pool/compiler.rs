//! Drives Cranelift, from a region to host code that can be placed anywhere, in any process.

use std::sync::Arc;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use crate::emit::{Builder, signature};
use crate::error::Error;
use crate::guest::Guest;
use crate::options::{Grade, Optimisation, Options};
use crate::source::Source;

pub struct Compiler {
    isa: Arc<dyn TargetIsa>,
    options: Options,
    /// The same host with the settings for drafts.
    draft_isa: Option<Arc<dyn TargetIsa>>,
    context: Context,
    scratch: FunctionBuilderContext,
}

/// Describes this host to Cranelift.
pub fn host_isa(options: &Options) -> Result<Arc<dyn TargetIsa>, Error> {
    isa_for(options, Grade::Final)
}

fn isa_for(options: &Options, grade: Grade) -> Result<Arc<dyn TargetIsa>, Error> {
    let options = options.for_grade(grade);
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", if options.has(Optimisation::Cranelift) { "speed" } else { "none" }),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
        // Tail calls need frame pointers on x86-64.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).map_err(|error| Error::Host(error.to_string()))?;
    }
    let isa = cranelift_native::builder().map_err(|cause| Error::Host(cause.into()))?;
    isa.finish(settings::Flags::new(flags)).map_err(|error| Error::Host(error.to_string()))
}

impl Compiler {
    pub fn new(isa: Arc<dyn TargetIsa>, options: Options) -> Self {
        Self {
            isa,
            options,
            draft_isa: None,
            context: Context::new(),
            scratch: FunctionBuilderContext::new(),
        }
    }

    pub fn region<M: Guest>(
        &mut self,
        region: &M::Region,
        source: &Source,
    ) -> Result<Vec<u8>, Error> {
        self.build_region::<M>(region, |builder| builder.use_meter(source.meter::<M>()));
        self.compile(source.grade)
    }

    /// The function by which the host enters a region:
    /// `(machine, context, region, &mut budget) -> exit code`.
    pub fn trampoline<M: Guest>(&mut self) -> Result<Vec<u8>, Error> {
        self.build_trampoline::<M>();
        self.compile(Grade::Final)
    }

    /// Emits a region's IR with a builder that `prepare` has seen first.
    pub fn build_region<M: Guest>(
        &mut self,
        region: &M::Region,
        prepare: impl FnOnce(&Builder),
    ) -> &Function {
        let options = self.options;
        self.build(Builder::region_signature(M::CARRIED), M::CARRIED, |builder| {
            prepare(builder);
            M::translate(region, builder, &builder.parameters()[3..], &options);
        })
    }

    pub fn build_trampoline<M: Guest>(&mut self) -> &Function {
        self.build(signature(self.isa.default_call_conv(), 4, 1), M::CARRIED, |builder| {
            let &[machine, context, region, budget_cell] = &builder.parameters()[..] else {
                unreachable!("the signature has four parameters")
            };
            let budget = builder.load_from(budget_cell, I64, 0.into());
            let arguments = [vec![machine, context, budget], M::load_carried(builder)].concat();
            let results = builder.call(Builder::region_signature(M::CARRIED), region, &arguments);
            M::store_carried(builder, &results[2..]);
            builder.store_to(budget_cell, I64, 0.into(), results[1]);
            let code = results[0].emit(builder);
            builder.with(|f| f.ins().return_(&[code]));
        })
    }

    fn build(
        &mut self,
        signature: Signature,
        carried: usize,
        body: impl for<'a> FnOnce(&'a Builder<'a>),
    ) -> &Function {
        self.context.clear();
        self.context.func.signature = signature;
        {
            let function = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
            let builder = Builder::new(function, self.isa.as_ref(), carried);
            body(&builder);
            builder.finish();
        }
        &self.context.func
    }

    fn compile(&mut self, grade: Grade) -> Result<Vec<u8>, Error> {
        let isa = match (grade, &mut self.draft_isa) {
            (Grade::Final, _) => &self.isa,
            (Grade::Draft, Some(isa)) => isa,
            (Grade::Draft, none) => none.insert(isa_for(&self.options, grade)?),
        };
        let compiled = self
            .context
            .compile(isa.as_ref(), &mut ControlPlane::default())
            .map_err(|error| Error::Compile(format!("{:?}", error.inner)))?;
        if !compiled.buffer.relocs().is_empty() {
            return Err(Error::Compile("the code refers to a library routine".into()));
        }
        Ok(compiled.code_buffer().to_vec())
    }
}
