//! Drives Cranelift, from a region to host code that can be placed anywhere, in any process.

use std::sync::Arc;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Function, InstBuilder, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use crate::emit::{Builder, Claims, signature};
use crate::error::Error;
use crate::guest::Guest;
use crate::options::{Optimisation, Options};

pub struct Compiler {
    isa: Arc<dyn TargetIsa>,
    options: Options,
    context: Context,
    scratch: FunctionBuilderContext,
}

/// Describes this host to Cranelift.
pub fn host_isa(options: &Options) -> Result<Arc<dyn TargetIsa>, Error> {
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
        Self { isa, options, context: Context::new(), scratch: FunctionBuilderContext::new() }
    }

    pub fn region<M: Guest>(&mut self, region: &M::Region) -> Result<Vec<u8>, Error> {
        self.build_region::<M>(region, None);
        self.compile()
    }

    /// The function by which the host enters a region:
    /// `(machine, context, region, &mut budget) -> exit code`.
    pub fn trampoline<M: Guest>(&mut self) -> Result<Vec<u8>, Error> {
        self.build_trampoline::<M>();
        self.compile()
    }

    /// Emits a region's IR, and with it the `claims` that are asked for.
    pub fn build_region<M: Guest>(
        &mut self,
        region: &M::Region,
        claims: Option<Claims>,
    ) -> &Function {
        let options = self.options;
        self.build(Builder::region_signature(M::CARRIED), M::CARRIED, |builder| {
            builder.collect_claims(claims);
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

    fn compile(&mut self) -> Result<Vec<u8>, Error> {
        let compiled = self
            .context
            .compile(self.isa.as_ref(), &mut ControlPlane::default())
            .map_err(|error| Error::Compile(format!("{:?}", error.inner)))?;
        if !compiled.buffer.relocs().is_empty() {
            return Err(Error::Compile("the code refers to a library routine".into()));
        }
        Ok(compiled.code_buffer().to_vec())
    }
}
