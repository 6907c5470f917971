//! Drives Cranelift, from a region to host code that can be placed anywhere.

use std::sync::Arc;

use cranelift_codegen::Context;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Signature};
use cranelift_codegen::isa::TargetIsa;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};

use crate::builder::{Builder, signature};
use crate::guest::Guest;
use crate::value::Int;
use crate::{Error, Optimisation, Options};

/// Host code with no relocations.
pub struct HostCode {
    pub bytes: Vec<u8>,
    pub alignment: u64,
}

/// What the code cache needs before it can run anything.
pub struct Host {
    pub isa: Arc<dyn TargetIsa>,
    /// The function by which the host enters a region: `(machine, region, &mut budget) -> exit code`.
    pub trampoline: HostCode,
}

pub struct Compiler {
    isa: Arc<dyn TargetIsa>,
    options: Options,
    table: usize,
    context: Context,
    scratch: FunctionBuilderContext,
}

fn host_isa(options: &Options) -> Result<Arc<dyn TargetIsa>, Error> {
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
    /// `table` is the address of the table through which regions find one another.
    pub fn new(options: Options, table: usize) -> Result<Self, Error> {
        Ok(Self {
            isa: host_isa(&options)?,
            options,
            table,
            context: Context::new(),
            scratch: FunctionBuilderContext::new(),
        })
    }

    pub fn host<M: Guest>(&mut self) -> Result<Host, Error> {
        Ok(Host { isa: self.isa.clone(), trampoline: self.trampoline::<M>()? })
    }

    pub fn region<M: Guest>(&mut self, region: &M::Region) -> Result<HostCode, Error> {
        let options = self.options;
        self.compile(Builder::region_signature(M::CARRIED), M::CARRIED, |builder| {
            M::translate(region, builder, &builder.parameters()[2..], &options);
        })
    }

    fn trampoline<M: Guest>(&mut self) -> Result<HostCode, Error> {
        self.compile(signature(self.isa.default_call_conv(), 3, 1), M::CARRIED, |builder| {
            let parameters = builder.parameters();
            let budget_cell = parameters[2].emit(builder);
            let budget =
                builder.with(|f| f.ins().load(I64, MemFlagsData::trusted(), budget_cell, 0));
            let arguments =
                [vec![builder.machine(), Int::Computed(budget, builder)], M::load_carried(builder)];
            let results = builder.call(
                Builder::region_signature(M::CARRIED),
                parameters[1],
                &arguments.concat(),
            );
            M::store_carried(builder, &results[2..]);
            let (code, budget) = (results[0].emit(builder), results[1].emit(builder));
            builder.with(|f| {
                f.ins().store(MemFlagsData::trusted(), budget, budget_cell, 0);
                f.ins().return_(&[code]);
            });
        })
    }

    fn compile(
        &mut self,
        signature: Signature,
        carried: usize,
        body: impl for<'a> FnOnce(&'a Builder<'a>),
    ) -> Result<HostCode, Error> {
        self.context.clear();
        self.context.func.signature = signature;
        {
            let function = FunctionBuilder::new(&mut self.context.func, &mut self.scratch);
            let builder = Builder::new(function, self.isa.as_ref(), carried, self.table);
            body(&builder);
            builder.finish();
        }
        let compiled = self
            .context
            .compile(self.isa.as_ref(), &mut ControlPlane::default())
            .map_err(|error| Error::Compile(format!("{:?}", error.inner)))?;
        if !compiled.buffer.relocs().is_empty() {
            return Err(Error::Compile("the code refers to a library routine".into()));
        }
        Ok(HostCode {
            bytes: compiled.code_buffer().to_vec(),
            alignment: compiled.buffer.alignment.into(),
        })
    }
}
